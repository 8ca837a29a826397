//! Reading a file of one or more runs, as `load --json` prints them.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::setting::{Header, Setting, brief};
use crate::failure::Failure;
use crate::output::counted;
use crate::study::figure::{Figure, Round};
use crate::study::rounds::MAX_ROUNDS;
use crate::text_file;

const LIMIT_MIB: u64 = 256;
const RUN_LIMIT_MIB: usize = 16;
const FORMAT_VERSION: u64 = 1;

#[derive(Deserialize)]
struct Version {
    format: u64,
}

#[derive(Deserialize)]
struct Study {
    rounds: Option<Vec<Round>>,
    sweep: Option<IgnoredAny>,
}

/// One side of a comparison.
pub(super) struct Side {
    pub(super) name: String,
    pub(super) setting: Setting,
    /// The whole rounds, in the file's order.
    pub(super) rounds: Vec<Round>,
    /// Why its first failed round failed.
    pub(super) failure: Option<String>,
    pub(super) warnings: Vec<String>,
}

impl Side {
    pub(super) fn read(path: &Path) -> Result<Self, Failure> {
        let name = path.display().to_string();
        let text = text_file::read(path, LIMIT_MIB).map_err(|cause| match cause {
            text_file::TextError::NotText => "it is not the output of `load --json`".into(),
            other => other.to_string(),
        });
        text.and_then(|text| Self::parse(&name, &text))
            .map_err(|cause| Failure::Input(format!("{name}: {cause}")))
    }

    pub(super) fn parse(name: &str, text: &str) -> Result<Self, String> {
        let mut side: Option<Self> = None;
        let mut count = 0;
        for (number, run) in (1..).zip(Deserializer::from_str(text).into_iter::<&RawValue>()) {
            let run =
                run.map_err(|cause| format!("it is not the JSON of `load --json`: {cause}"))?;
            let (setting, rounds, failure) =
                read_run(run.get()).map_err(|cause| format!("run {number}: {cause}"))?;
            count += rounds.len();
            if count > MAX_ROUNDS {
                return Err(format!("it holds more than the limit of {MAX_ROUNDS} rounds"));
            }
            let Some(side) = &mut side else {
                side = Some(Self { name: name.into(), setting, rounds, failure, warnings: vec![] });
                continue;
            };
            if let Some(keys) = side.setting.other_workload(&setting) {
                return Err(format!("runs 1 and {number} are of different workloads: {keys}"));
            }
            if side.warnings.is_empty() {
                let mixed = side.setting.other_context(&setting);
                side.warnings
                    .extend(mixed.map(|it| format!("in runs 1 and {number} of {name}, {it}")));
            }
            side.rounds.extend(rounds);
            side.failure = side.failure.take().or(failure);
        }
        let mut side = side.ok_or("it is empty: `load --json` prints nothing if it cannot run")?;
        let cut = side.rounds.iter().filter(|round| round.interrupted).count();
        side.rounds.retain(Round::is_whole);
        if side.rounds.is_empty() && side.failure.is_none() {
            return Err("it was interrupted before any round was finished".into());
        }
        if cut > 0 {
            let cut = counted(cut, "interrupted round is", "interrupted rounds are");
            side.warnings.push(format!("in {name}, {cut} left out"));
        }
        Ok(side)
    }

    pub(super) fn values(&self, figure: Figure) -> Vec<f64> {
        self.rounds.iter().map(|round| round.get(figure)).collect()
    }
}

/// A run's setting, its rounds, and why it failed.
fn read_run(text: &str) -> Result<(Setting, Vec<Round>, Option<String>), String> {
    let foreign = |cause| format!("it is not a report of `load --json`: {}", brief(cause));
    if text.len() > RUN_LIMIT_MIB << 20 {
        return Err(format!("it is larger than the limit of {RUN_LIMIT_MIB} MiB"));
    }
    if !text.starts_with('{') {
        return Err("it is not a JSON object, as `load --json` prints".into());
    }
    let Version { format } = serde_json::from_str(text).map_err(foreign)?;
    if format != FORMAT_VERSION {
        return Err(format!("it is of format {format}, and this version reads {FORMAT_VERSION}"));
    }
    let header: Header = serde_json::from_str(text).map_err(foreign)?;
    let Study { rounds, sweep } = serde_json::from_str(text).map_err(foreign)?;
    let top: Round = serde_json::from_str(text).map_err(foreign)?;
    if sweep.is_some() {
        return Err("it is a sweep, and only runs at one rate can be compared".into());
    }
    let rounds = rounds.filter(|all| !all.is_empty()).unwrap_or(vec![top.clone()]);
    // A round that Ctrl-C cut short may fail for that alone.
    let mut finished = std::iter::once(&top).chain(&rounds).filter(|round| !round.interrupted);
    let failure = finished.find_map(|round| round.failure.as_ref()).map(brief);
    let is_measured = |round: &Round| {
        round.latency_ns.count > 0.0 && Figure::all().all(|it| round.get(it) >= 0.0)
    };
    if !rounds.iter().filter(|round| round.is_whole()).all(is_measured) {
        return Err("it has a round with no answers, or with a negative figure".into());
    }
    Ok((Setting::new(&header), rounds, failure))
}
