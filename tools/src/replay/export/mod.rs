//! One series' history as a scenario, which expects the trades that the journal made.
//!
//! A series usually stands alone. Where spreads, risk limits or random refills tie it to others, its
//! own statements do not give its trades, and the whole class is written.

mod names;
mod scribe;
mod start;

use std::fs;
use std::path::Path;

use strikebook_scenario::Script;
use strikebook_shards::{ClassId, History, Osi};

use self::scribe::Scribe;
use crate::failure::Failure;
use crate::output;
use crate::run::LARGEST_FILE_MIB;

pub(super) fn write(history: &History, osi: Osi, file: Option<&Path>) -> Result<(), Failure> {
    let class = find_class(history, osi)?;
    let too_long = || {
        Failure::Input(format!(
            "the history of {osi} is longer than a scenario's {LARGEST_FILE_MIB} MiB"
        ))
    };
    let mut text = scenario(history, class, osi, false)?.ok_or_else(too_long)?;
    if !holds(&text) {
        match scenario(history, class, osi, true)?.filter(|whole| holds(whole)) {
            Some(whole) => {
                output::note(format_args!(
                    "other series bear on {osi}, so the scenario has its whole class"
                ));
                text = whole;
            }
            None => output::warn(
                "some of the scenario's expectations fail: `strikebook run` shows which",
            ),
        }
    }
    match file {
        Some(path) => fs::write(path, text + "\n")
            .map_err(|cause| Failure::Input(format!("cannot write {}: {cause}", path.display()))),
        None => output::print(text),
    }
}

fn holds(text: &str) -> bool {
    let played = Script::read("", text).and_then(|script| script.play(true, |_| Ok(())));
    played.is_ok_and(|tally| tally.failures == 0)
}

fn find_class(history: &History, osi: Osi) -> Result<ClassId, Failure> {
    let unlisted = || Failure::Input(format!("the journal does not list {osi}"));
    let mut replay = history.runs().last().ok_or_else(unlisted)??.prepare()?;
    if let Some(series) = replay.setup().market.find_series(&osi) {
        return Ok(series.class());
    }
    for shard in 0..replay.shards() {
        replay.show(shard, &mut ())?;
        let lists = |class: &strikebook_shards::image::ClassImage| {
            class.series.iter().any(|it| it.listing.to_series().is_some_and(|it| it.osi == osi))
        };
        if let Some(class) = replay.classes(shard).find(lists) {
            return Ok(class.id);
        }
    }
    Err(unlisted())
}

/// `None` if it would be too long.
fn scenario(
    history: &History,
    class: ClassId,
    osi: Osi,
    is_whole: bool,
) -> Result<Option<String>, Failure> {
    let (mut scribe, mut last) = (Scribe::new(class, osi, is_whole), None);
    for run in history.runs() {
        let mut replay = run?.prepare()?;
        let Some(&(unit, shard)) = replay.setup().homes.get(usize::from(class.0)) else { continue };
        if usize::from(shard) >= replay.shards() {
            return Err(Failure::Input(format!(
                "{osi} is on unit {unit}, which the journal does not hold"
            )));
        }
        let image = |replay: &strikebook_shards::Replay| {
            replay.classes(shard.into()).find(|it| it.id == class)
        };
        let Some(first) = image(&replay) else { continue };
        scribe.begin_run(replay.setup(), unit, &first);
        replay.show(shard.into(), &mut scribe)?;
        scribe.end_command();
        last = image(&replay);
    }
    Ok(last.and_then(|last| scribe.finish(&last)))
}
