//! The search for the highest rate that meets a latency goal.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::figure::{Figure, grouped, held, time, typical};
use super::rounds::Rounds;
use super::{Condition, Once, Run, Table};
use crate::failure::Failure;
use crate::output;

const MAX_RATE: u64 = 1_000_000_000;
const DOUBLINGS: usize = 16;
const HALVINGS: usize = 4;
/// Each halves the gap on a log scale, so three leave a factor of two at 9%.
const REFINEMENTS: usize = 3;

/// The `sweep` key of the JSON.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub(crate) until: Vec<String>,
    /// The highest rate that passed.
    pub(crate) best_rate: Option<u64>,
    /// The lowest that did not.
    pub(crate) failing_rate: Option<u64>,
    /// Whether the search ran to its end.
    pub(crate) complete: bool,
    /// In the order in which they ran.
    pub(crate) steps: Vec<Step>,
}

/// One rate. Each figure is the median over its rounds.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Step {
    /// Its `--rate`. Bursts or a profile make the target another.
    pub(crate) rate: u64,
    target_rate: u64,
    achieved_rate: u64,
    rounds: usize,
    latency_ns: Map<String, Value>,
    /// Why it did not pass. Empty if it did.
    pub(crate) missed: Vec<String>,
}

impl Step {
    fn new(rounds: &Rounds, until: &[Condition]) -> Self {
        let figures = &rounds.figures;
        let middle = |figure| typical(figures, figure).round() as u64;
        let limit = figures.iter().find_map(|round| round.limited_by.as_ref());
        let not_held = limit.filter(|_| !held(figures)).map(|limit| format!("{limit} fell behind"));
        let goals = until.iter().filter(|condition| condition.is_true(figures));
        Self {
            rate: rounds.shown.json["settings"]["rate"].as_u64().unwrap_or(1),
            target_rate: figures[0].target_rate as u64,
            achieved_rate: middle(Figure::Rate),
            rounds: figures.len(),
            latency_ns: Figure::LATENCIES
                .iter()
                .map(|&it| (it.key().into(), middle(it).into()))
                .collect(),
            missed: goals.map(Condition::to_string).chain(not_held).collect(),
        }
    }

    pub(crate) fn latency(&self, figure: Figure) -> f64 {
        self.latency_ns.get(figure.key()).and_then(Value::as_f64).unwrap_or(0.0)
    }

    fn result(&self) -> String {
        if self.missed.is_empty() { "passed".into() } else { self.missed.join(", ") }
    }
}

impl Sweep {
    /// Also gives the rounds to report: those of a failed run, or else of the best step, or else
    /// of the last.
    pub(super) fn run(
        until: &[Condition],
        count: usize,
        mut run: Run,
        once: &mut Once,
    ) -> Result<(Self, Rounds), Failure> {
        let mut sweep =
            Self { until: until.iter().map(Condition::to_string).collect(), ..Self::default() };
        let mut shown = Rounds::run(count, run, once)?;
        if shown.interrupted || shown.failure.is_some() {
            return Ok((sweep, shown));
        }
        sweep.add(Step::new(&shown, until));
        while let Some(rate) = sweep.next_rate() {
            run.rate = Some(rate);
            let at_rate = |cause: Failure| {
                Failure::Run(format!("at {} quotes a second: {cause}", grouped(rate as f64)))
            };
            match Rounds::run(count, run, once) {
                Err(cause) => shown.failure = Some(at_rate(cause)),
                Ok(rounds) if rounds.interrupted => shown.interrupted = true,
                Ok(mut rounds) if rounds.failure.is_some() => {
                    rounds.failure = rounds.failure.map(at_rate);
                    shown = rounds;
                }
                Ok(rounds) => {
                    sweep.add(Step { rate, ..Step::new(&rounds, until) });
                    if sweep.best_rate.is_none_or(|best| best == rate) {
                        shown = rounds;
                    }
                    continue;
                }
            }
            return Ok((sweep, shown));
        }
        sweep.complete = true;
        if sweep.best_rate.is_none() {
            shown.failure = Some(Failure::Run(sweep.verdict()));
        }
        Ok((sweep, shown))
    }

    fn add(&mut self, step: Step) {
        let [p50, p99] = [Figure::P50, Figure::P99].map(|figure| time(step.latency(figure)));
        let (rate, result) = (grouped(step.rate as f64), step.result());
        output::note(format_args!("at {rate} quotes a second: p50 {p50}, p99 {p99}, {result}"));
        // Every step lies above all that passed, and below all that did not.
        let end = if step.missed.is_empty() { &mut self.best_rate } else { &mut self.failing_rate };
        *end = Some(step.rate);
        self.steps.push(step);
    }

    fn next_rate(&self) -> Option<u64> {
        let made = self.steps.len();
        match (self.best_rate, self.failing_rate) {
            (Some(best), None) => {
                (made <= DOUBLINGS && best < MAX_RATE).then_some((2 * best).min(MAX_RATE))
            }
            (None, Some(failing)) => (made <= HALVINGS && failing > 1).then_some(failing / 2),
            (Some(best), Some(failing)) => {
                let passed = |step: &Step| step.missed.is_empty();
                let before_turn =
                    self.steps.iter().take_while(|it| passed(it) == passed(&self.steps[0]));
                let refined = made - before_turn.count() - 1;
                let middle = three_figures((best as f64 * failing as f64).sqrt());
                (refined < REFINEMENTS && best < middle && middle < failing).then_some(middle)
            }
            (None, None) => None,
        }
    }

    /// The steps, by rate.
    pub(crate) fn by_rate(&self) -> Vec<&Step> {
        let mut steps: Vec<_> = self.steps.iter().collect();
        steps.sort_by_key(|step| step.rate);
        steps
    }

    pub(crate) fn table(&self, figures: &[Figure]) -> Table {
        let names = figures.iter().map(Figure::to_string);
        let headings = ["--rate".into(), "achieved".into()].into_iter().chain(names);
        let mut table = Table::new(headings.chain(["result".into()]), 1);
        for step in self.by_rate() {
            let times = figures.iter().map(|&figure| time(step.latency(figure)));
            let cells = [grouped(step.achieved_rate as f64)].into_iter().chain(times);
            table.row(grouped(step.rate as f64), cells.chain([step.result()]));
        }
        table
    }

    /// What it found, in a sentence.
    pub(crate) fn verdict(&self) -> String {
        let until = self.until.join(" or ");
        let [best, failing] =
            [self.best_rate, self.failing_rate].map(|rate| rate.map(|rate| grouped(rate as f64)));
        let found = match (best, failing) {
            (Some(best), Some(failing)) => {
                format!("{best} quotes a second were held without {until}, and {failing} were not")
            }
            (Some(best), None) => {
                format!("{best} quotes a second were held without {until}, and no more were tried")
            }
            (None, Some(failing)) => {
                format!("no rate was held without {until}, down to {failing} quotes a second")
            }
            (None, None) => "no step was finished".into(),
        };
        if self.complete { found } else { format!("the sweep ended early: {found}") }
    }
}

fn three_figures(rate: f64) -> u64 {
    let unit = 10u64.pow((rate as u64).max(1).ilog10().saturating_sub(2));
    (rate / unit as f64).round() as u64 * unit
}
