//! The rule that says whether B is slower than A.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::Serialize;

use super::Threshold;
use super::shift::{Design, Shift};
use super::stored::Side;
use crate::failure::Failure;
use crate::output::counted;
use crate::study::figure::{Figure, held};

/// The chance that noise alone passes the rank test at any gate. The gates share it equally.
const ERROR_RATE: f64 = 0.03;
/// The further out a percentile is, the more it moves from round to round.
const DEFAULT_GATES: [(Figure, f64); 3] =
    [(Figure::P50, 0.10), (Figure::P90, 0.25), (Figure::P99, 1.0)];
const DEFAULT_RATE_GATE: f64 = 0.10;
/// With fewer pairs than this, the test that ignores pairs is the stronger.
const MIN_PAIRS: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Verdict {
    /// Worse beyond the noise, and by more than its threshold.
    Regression,
    /// Worse beyond the noise, but within its threshold or not gated.
    Worse,
    WithinNoise,
    Better,
    /// There are too few rounds to tell the change from noise.
    Unknown,
}

pub(super) struct Row {
    pub(super) figure: Figure,
    pub(super) shift: Shift,
    pub(super) threshold: Option<f64>,
    pub(super) verdict: Verdict,
}

pub(super) struct Comparison {
    pub(super) sides: [Side; 2],
    pub(super) paired: bool,
    /// The chance that the true change is past each bound. Too few rounds have no such bounds.
    pub(super) error_rate: Option<f64>,
    pub(super) rows: Vec<Row>,
    pub(super) regressions: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl Comparison {
    pub(super) fn new(a: Side, b: Side, thresholds: &[Threshold]) -> Result<Self, Failure> {
        if let Some(keys) = a.setting.other_workload(&b.setting) {
            let (a, b) = (a.name, b.name);
            return Err(Failure::Input(format!("{a} and {b} are of different workloads: {keys}")));
        }
        if let Some(cause) = &a.failure {
            return Err(Failure::Input(format!(
                "{}: a failed run is no baseline: {cause}",
                a.name
            )));
        }
        let warnings = a.warnings.iter().chain(&b.warnings).cloned();
        let mut comparison = Self {
            paired: false,
            error_rate: None,
            rows: Vec::new(),
            regressions: b.failure.iter().map(|cause| format!("B failed: {cause}")).collect(),
            warnings: warnings.chain(a.setting.other_context(&b.setting)).collect(),
            sides: [a, b],
        };
        if !comparison.sides[1].rounds.is_empty() {
            comparison.judge(thresholds);
        }
        Ok(comparison)
    }

    fn judge(&mut self, thresholds: &[Threshold]) {
        let [a, b] = &self.sides;
        let mut gates = BTreeMap::from(DEFAULT_GATES);
        match (held(&a.rounds), held(&b.rounds)) {
            (true, true) => {}
            (true, false) => self.regressions.push("A held the rate, and B does not".into()),
            (false, true) => self.warnings.push("A did not hold the rate, and B does".into()),
            (false, false) => {
                self.warnings.push(
                    "neither held the rate, so the latencies measure a backlog: lower --rate"
                        .into(),
                );
                gates.insert(Figure::Rate, DEFAULT_RATE_GATE);
            }
        }
        let with_thresholds = |mut gates: BTreeMap<Figure, f64>| {
            for &Threshold { figure, fraction } in thresholds {
                match fraction {
                    Some(fraction) => gates.insert(figure, fraction),
                    None => gates.remove(&figure),
                };
            }
            gates
        };

        let (m, n) = (a.rounds.len(), b.rounds.len());
        let order = Order::of(a, b);
        self.paired = order == Order::InPairs && n >= MIN_PAIRS;
        let design = if self.paired { Design::Paired(n) } else { Design::Apart(m, n) };
        let error_rate = ERROR_RATE / with_thresholds(gates.clone()).len().max(1) as f64;
        let trim = design.trim(error_rate);
        self.error_rate = trim.map(|_| error_rate);
        if trim.is_none() {
            gates.retain(|figure, _| matches!(figure, Figure::P50 | Figure::Rate));
            let enough = (1..).find(|&n| Design::Apart(n, n).trim(error_rate).is_some());
            self.warnings.push(format!(
                "{} against {n} cannot tell a change from noise, so an alarm may be false and the \
                 tail has no default gate: run at least {} of each",
                counted(m, "round", "rounds"),
                enough.unwrap_or_default(),
            ));
        } else if order == Order::OneAfterTheOther {
            self.warnings.push(
                "the rounds of A and B did not take turns, so any drift of the machine between \
                 them counts as a change"
                    .into(),
            );
        }

        let gates = with_thresholds(gates);
        for figure in Figure::all() {
            let shift = design.shift(&a.values(figure), &b.values(figure), trim.unwrap_or(0));
            let threshold = gates.get(&figure).copied();
            // A lower rate is the worse one.
            let (loss, least, most) = match figure {
                Figure::Rate => (-shift.change, -shift.high, -shift.low),
                _ => (shift.change, shift.low, shift.high),
            };
            let verdict = match threshold.filter(|limit| least > 0.0 && loss > limit + 1e-9) {
                Some(limit) => {
                    let (change, limit) = (100.0 * shift.change, percent(limit));
                    self.regressions.push(format!("{figure} is {change:+.1}%, past {limit}"));
                    Verdict::Regression
                }
                None if trim.is_none() => Verdict::Unknown,
                None if least > 0.0 => Verdict::Worse,
                None if most < 0.0 => Verdict::Better,
                None => Verdict::WithinNoise,
            };
            self.rows.push(Row { figure, shift, threshold, verdict });
        }
    }
}

/// A threshold as it was typed.
pub(super) fn percent(fraction: f64) -> String {
    format!("{}%", (fraction * 1e6).round() / 1e4)
}

/// When the rounds of two sides ran.
#[derive(PartialEq, Eq)]
enum Order {
    /// Each side's first rounds came before either's second, and so on.
    InPairs,
    OneAfterTheOther,
    /// Mixed in some other way, or not stated.
    Other,
}

impl Order {
    fn of(a: &Side, b: &Side) -> Self {
        let starts = |side: &Side| -> Option<Vec<Timestamp>> {
            side.rounds.iter().map(|round| round.started.as_ref()?.parse().ok()).collect()
        };
        let Some((a, b)) = starts(a).zip(starts(b)) else { return Self::Other };
        let in_turn = |at: usize| a[at - 1].max(b[at - 1]) < a[at].min(b[at]);
        if a.len() == b.len() && (1..a.len()).all(in_turn) {
            Self::InPairs
        } else if a.iter().max() < b.iter().min() || b.iter().max() < a.iter().min() {
            Self::OneAfterTheOther
        } else {
            Self::Other
        }
    }
}
