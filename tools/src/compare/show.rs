//! A comparison for a terminal, and as JSON.

use std::fmt;

use serde_json::{Map, Value, json};

use super::judge::{Comparison, Row, Verdict, percent};
use super::shift::{Shift, noise};
use super::stored::Side;
use crate::output::counted;
use crate::study::Table;
use crate::study::figure::{Figure, typical};

const FORMAT_VERSION: u32 = 1;

fn rounds_held(side: &Side) -> usize {
    side.rounds.iter().filter(|round| round.limited_by.is_none()).count()
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (letter, side) in ["A", "B"].into_iter().zip(&self.sides) {
            let rounds = counted(side.rounds.len(), "round", "rounds");
            writeln!(
                out,
                "{letter}  {}: {rounds}, the rate held in {}",
                side.name,
                rounds_held(side)
            )?;
        }
        if !self.rows.is_empty() {
            writeln!(out, "\n{}\n", self.table())?;
        }
        if self.paired {
            writeln!(out, "the rounds took turns, and are compared in pairs")?;
        }
        self.warnings.iter().try_for_each(|warning| writeln!(out, "warning: {warning}"))?;
        match &self.regressions[..] {
            [] => write!(out, "no regression"),
            found => write!(out, "REGRESSION: {}", found.join("; ")),
        }
    }
}

impl Comparison {
    fn table(&self) -> Table {
        let bounds = match self.error_rate {
            Some(rate) => format!("{:.0}% interval", 100.0 - 200.0 * rate),
            None => "range".into(),
        };
        let mut table =
            Table::new(["", "A", "noise", "B", "noise", "change", &bounds, "threshold", ""], 1);
        for &Row { figure, shift, threshold, verdict } in &self.rows {
            let sides = self.sides.iter().flat_map(|side| {
                let noise = noise(&side.values(figure));
                let noise = noise.map_or("-".into(), |noise| format!("±{:.1}%", 100.0 * noise));
                [figure.show(typical(&side.rounds, figure)), noise]
            });
            let [change, low, high] =
                [shift.change, shift.low, shift.high].map(|it| format!("{:+.1}%", 100.0 * it));
            let verdict = match verdict {
                Verdict::Regression => "REGRESSION",
                Verdict::Worse => "worse",
                Verdict::WithinNoise => "within noise",
                Verdict::Better => "better",
                Verdict::Unknown => "",
            };
            let threshold = threshold.map_or("-".into(), percent);
            table.row(
                figure,
                sides.chain([change, format!("{low} to {high}"), threshold, verdict.into()]),
            );
        }
        table
    }

    /// Scripts rely on it, so a key may be added but never changed.
    pub(super) fn json(&self) -> Value {
        let [a, b] = &self.sides;
        let file = |side: &Side| {
            let (rounds, held) = (side.rounds.len(), rounds_held(side));
            json!({ "file": side.name, "rounds": rounds, "rounds_held": held })
        };
        let of = |side: &Side, figure: Figure| {
            let noise = noise(&side.values(figure));
            json!({ "median": typical(&side.rounds, figure), "noise": noise })
        };
        let figures = self.rows.iter().map(|&Row { figure, shift, threshold, verdict }| {
            let Shift { change, low, high } = shift;
            let row = json!({
                "a": of(a, figure),
                "b": of(b, figure),
                "change": change,
                "low": low,
                "high": high,
                "threshold": threshold,
                "verdict": verdict,
            });
            (figure.key().to_owned(), row)
        });
        json!({
            "format": FORMAT_VERSION,
            "a": file(a),
            "b": file(b),
            "paired": self.paired,
            "error_rate": self.error_rate,
            "figures": figures.collect::<Map<_, _>>(),
            "regression": !self.regressions.is_empty(),
            "regressions": self.regressions,
            "warnings": self.warnings,
        })
    }
}
