//! The same run several times, and the one that stands for them all.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::figure::{Figure, Round, typical};
use super::{Finished, Once, Run, Table};
use crate::failure::Failure;
use crate::output;

/// The most that `--rounds` makes, and that `compare` takes from a file.
pub(crate) const MAX_ROUNDS: usize = 1_000;

/// What an entry of `rounds` keeps of its run's JSON.
const KEYS: [&str; 14] = [
    "started",
    "sent",
    "answered",
    "target_rate",
    "achieved_rate",
    "limited_by",
    "latency_ns",
    "latency_from_send_ns",
    "peak_ring_depth",
    "bursts",
    "opening",
    "warnings",
    "interrupted",
    "failure",
];

/// One or more finished runs.
pub(super) struct Rounds {
    /// The run whose report is printed.
    pub(super) shown: Finished,
    /// Its place among the rounds, from 1.
    pub(super) shown_number: usize,
    /// Each round's entry in the JSON.
    pub(super) entries: Vec<Value>,
    /// The rounds that were whole, or else the shown one.
    pub(super) figures: Vec<Round>,
    pub(super) interrupted: bool,
    /// What ended them early, if not Ctrl-C.
    pub(super) failure: Option<Failure>,
}

impl Rounds {
    /// Stops at the first round that fails. It is an error only if no run has a report.
    pub(super) fn run(count: usize, run: Run, once: &mut Once) -> Result<Self, Failure> {
        let mut runs: Vec<(Finished, Round)> = Vec::new();
        let (mut interrupted, mut failure) = (false, None);
        while runs.len() < count && !interrupted && failure.is_none() {
            let number = runs.len() + 1;
            let in_round = |cause| match count {
                1 => Failure::Run(cause),
                _ => Failure::Run(format!("round {number}: {cause}")),
            };
            let finished = match once(run) {
                Ok(finished) => finished,
                Err(cause) if runs.is_empty() => return Err(cause),
                Err(cause) => {
                    failure = Some(in_round(cause.to_string()));
                    break;
                }
            };
            let round = Round::deserialize(&finished.json).map_err(Failure::run)?;
            interrupted = finished.interrupted;
            if interrupted && round.latency_ns.count == 0.0 && !runs.is_empty() {
                break;
            }
            failure = finished.failure.clone().map(in_round);
            if count > 1 {
                let [p50, p99] = [Figure::P50, Figure::P99].map(|it| it.show(round.get(it)));
                output::note(format_args!("round {number} of {count}: p50 {p50}, p99 {p99}"));
            }
            runs.push((finished, round));
        }

        let entries = runs.iter().map(|(finished, _)| entry(&finished.json)).collect();
        let mut whole: Vec<_> = (0..runs.len()).filter(|&at| runs[at].1.is_whole()).collect();
        let p50 = |at: usize| runs[at].1.get(Figure::P50);
        whole.sort_by(|&one, &other| p50(one).total_cmp(&p50(other)));
        let last = runs.len() - 1;
        let middle = whole.get(whole.len() / 2).filter(|_| runs[last].0.failure.is_none());
        let at = middle.copied().unwrap_or(last);
        if whole.is_empty() {
            whole.push(at);
        }
        let figures = whole.iter().map(|&at| runs[at].1.clone()).collect();
        let shown = runs.swap_remove(at).0;
        Ok(Self { shown, shown_number: at + 1, entries, figures, interrupted, failure })
    }
}

fn entry(run: &Value) -> Value {
    KEYS.into_iter()
        .filter_map(|key| Some((key.to_owned(), run.get(key)?.clone())))
        .collect::<Map<_, _>>()
        .into()
}

/// The rounds in a run's JSON.
pub(crate) fn stored(run: &Value) -> Vec<Round> {
    Vec::deserialize(&run["rounds"]).unwrap_or_default()
}

/// Each round in a run's JSON, and the median of the whole ones.
pub(crate) fn table(run: &Value, latencies: &[Figure]) -> Table {
    let figures = || latencies.iter().copied().chain([Figure::Rate]);
    let names = figures().map(|figure| figure.to_string());
    let mut table = Table::new(["round".into()].into_iter().chain(names).chain(["".into()]), 1);
    let mut rounds = stored(run);
    for (number, round) in (1u64..).zip(&rounds) {
        let notes = [
            (run["shown_round"] == number, "reported"),
            (round.limited_by.is_some(), "rate not held"),
            (round.interrupted, "interrupted"),
            (round.failure.is_some(), "failed"),
        ];
        let notes: Vec<_> = notes.iter().filter(|note| note.0).map(|note| note.1).collect();
        let cells = figures().map(|figure| figure.show(round.get(figure)));
        table.row(number, cells.chain([notes.join(", ")]));
    }
    rounds.retain(Round::is_whole);
    if rounds.len() > 1 {
        table.row("median", figures().map(|figure| figure.show(typical(&rounds, figure))));
    }
    table
}
