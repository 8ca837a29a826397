//! What `load` does around its runs: rounds, the sweep, the gates and the page.

mod condition;
pub(crate) mod figure;
mod floor;
mod page_file;
pub(crate) mod rounds;
mod sweep;
mod table;
#[cfg(test)]
pub(crate) mod tests;

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use serde_json::{Value, json};

pub(crate) use self::condition::{Condition, split_number};
use self::figure::{Figure, typical};
use self::page_file::PageFile;
use self::rounds::{MAX_ROUNDS, Rounds};
pub(crate) use self::sweep::Sweep;
pub(crate) use self::table::Table;
use crate::failure::Failure;
use crate::{output, page};

const DEFAULT_UNTIL: &str = "p99>1ms";

/// The flags of `load` that decide which runs are made, and what is done with them.
#[derive(clap::Args)]
#[group(id = "study")]
#[command(next_help_heading = "Rounds, gates and the page", about = None, long_about = None)]
pub(crate) struct Flags {
    /// Run this many times, up to 1000, each on a fresh server, and keep each round's figures
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_ROUNDS as u64))]
    pub(crate) rounds: Option<usize>,
    /// Exit 1 if this is true, as in 'p99>50us' or 'rate<99%'. It may be repeated
    #[arg(long, value_name = "CONDITION")]
    fail_if: Vec<Condition>,
    /// Raise the rate from --rate until the latency goal fails or the rate is not held
    #[arg(long)]
    sweep: bool,
    /// What fails a step of the sweep. It may be repeated [default: the latencies of --fail-if, or
    /// else 'p99>1ms']
    #[arg(long, value_name = "CONDITION", requires = "sweep")]
    until: Vec<Condition>,
    /// Write a self-contained HTML page. This turns stage stamps on, and adds a run on the floor
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl Flags {
    fn until(&self) -> Vec<Condition> {
        let latencies = self.fail_if.iter().filter(|condition| condition.figure != Figure::Rate);
        [self.until.clone(), latencies.cloned().collect()]
            .into_iter()
            .find(|conditions| !conditions.is_empty())
            .unwrap_or_else(|| vec![DEFAULT_UNTIL.parse().expect("the default is valid")])
    }
}

/// How one run differs from what the command line says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Run {
    /// Quotes a second, in place of `--rate`.
    pub(crate) rate: Option<u64>,
    /// Whether this is the page's run on the floor, which leaves `--hdr` and `--samples` alone.
    pub(crate) floor: bool,
    /// Whether the page needs stage stamps, whatever the flags say.
    pub(crate) stamps: bool,
    /// A bound on `--duration`.
    pub(crate) longest: Option<Duration>,
}

/// What one run found.
pub(crate) struct Finished {
    /// The report as `--json` prints it.
    pub(crate) json: Value,
    /// The report for a terminal, with no line end after it.
    pub(crate) text: String,
    /// Why the run failed, if it did.
    pub(crate) failure: Option<String>,
    /// Whether Ctrl-C cut it short.
    pub(crate) interrupted: bool,
}

type Once<'a> = dyn FnMut(Run) -> Result<Finished, Failure> + 'a;

/// All the runs as one report.
struct Study {
    json: Value,
    text: String,
    failures: Vec<String>,
}

/// Makes the runs that `flags` ask for, each with a call of `once`, and reports them.
pub(crate) fn run(
    flags: &Flags,
    json: bool,
    mut once: impl FnMut(Run) -> Result<Finished, Failure>,
) -> Result<(), Failure> {
    let file = flags.report.as_deref().map(PageFile::open).transpose()?;
    let mut study = Study::run(flags, &mut once)?;
    // Either output is still worth having when the other cannot be written.
    let written = file.map_or(Ok(()), |file| file.write(&page::render(&study.json)));
    if let (Some(path), Ok(())) = (&flags.report, &written) {
        study.text += &format!("\n\nthe page is in {}", path.display());
    }
    let printed = if json {
        output::note(&study.text);
        output::print(&study.json)
    } else {
        output::print(&study.text)
    };
    let unwritten = [written, printed].into_iter().filter_map(Result::err);
    study.failures.extend(unwritten.map(|cause| cause.to_string()));
    if study.failures.is_empty() { Ok(()) } else { Err(Failure::Run(study.failures.join("; "))) }
}

impl Study {
    fn run(flags: &Flags, once: &mut Once) -> Result<Self, Failure> {
        let count = flags.rounds.unwrap_or(1);
        let mut run =
            Run { rate: None, floor: false, stamps: flags.report.is_some(), longest: None };
        let (sweep, rounds) = if flags.sweep {
            let (sweep, rounds) = Sweep::run(&flags.until(), count, run, once)?;
            run.rate = sweep.best_rate;
            (Some(sweep), rounds)
        } else {
            (None, Rounds::run(count, run, once)?)
        };
        let floor = flags.report.is_some().then(|| floor::measure(&rounds, run, once));

        let Finished { json, text, .. } = &rounds.shown;
        let mut study = Self { json: json.clone(), text: text.clone(), failures: Vec::new() };
        if let Some(failure) = &rounds.failure {
            study.json["failure"] = failure.to_string().into();
            study.failures.push(failure.to_string());
        }
        if rounds.interrupted {
            study.json["interrupted"] = true.into();
        }
        if flags.rounds.is_some() {
            study.json["rounds"] = rounds.entries.clone().into();
            study.json["shown_round"] = rounds.shown_number.into();
            study.text += &format!("\n\n{}", rounds::table(&study.json, &Figure::LATENCIES));
            if rounds.entries.len() < count {
                study.text += &format!("\n{} of {count} rounds were run", rounds.entries.len());
            }
        }
        if let Some(sweep) = sweep {
            study.text += &format!("\n\n{}\n{}", sweep.table(&Figure::LATENCIES), sweep.verdict());
            study.json["sweep"] = json!(sweep);
        }
        if let Some(floor) = floor {
            study.json["floor_run"] = json!(floor.as_ref().ok());
            study.json["no_floor"] = json!(floor.err());
        }
        if !flags.fail_if.is_empty() {
            study.gate(&flags.fail_if, &rounds);
        }
        Ok(study)
    }

    fn gate(&mut self, conditions: &[Condition], rounds: &Rounds) {
        let figures = &rounds.figures;
        let mut entries = Vec::new();
        self.text.push('\n');
        for condition in conditions {
            let (figure, failed) = (condition.figure, condition.is_true(figures));
            let value = typical(figures, figure);
            let mut found = format!("{figure} is {}", figure.show(value));
            if figures.len() > 1 {
                found += &format!(", as the median of {} rounds", figures.len());
            }
            let result = if failed { "FAILED" } else { "passed" };
            self.text += &format!("\n--fail-if {condition} {result}: {found}");
            if failed {
                self.failures.push(format!("--fail-if {condition}: {found}"));
            }
            entries.push(json!({
                "condition": condition.to_string(),
                "figure": figure.key(),
                "value": value.round() as u64,
                "failed": failed,
            }));
        }
        if rounds.interrupted {
            self.failures.push("--fail-if cannot pass a run that was interrupted".into());
        }
        self.json["fail_if"] = entries.into();
    }
}
