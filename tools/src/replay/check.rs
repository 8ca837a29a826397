//! A replay at full speed, against the recorded checksums.

use std::time::Instant;

use indicatif::HumanCount;
use serde::Serialize;
use strikebook_shards::{Command, Event, History, Observer, Time};

use crate::failure::Failure;
use crate::output::{self, counted};

const FORMAT_VERSION: u32 = 1;

#[derive(Default, Serialize)]
struct Counts {
    commands: u64,
    quotes: u64,
    events: u64,
    trades: u64,
    #[serde(skip)]
    sides: u64,
}

impl Observer for Counts {
    fn command(&mut self, _: Time, command: &Command<'_>) {
        self.commands += 1;
        if let Command::Quotes { quotes, .. } = command {
            self.quotes += quotes.len() as u64;
        }
    }

    fn event(&mut self, event: Event<'_>) {
        self.events += 1;
        self.sides += u64::from(match event {
            Event::Filled(it) => !(it.legged && it.order.series.is_strategy()),
            Event::LegFilled(it) => it.fill.legged,
            _ => false,
        });
        self.trades = self.sides / 2;
    }
}

pub(super) fn run(history: &History, json: bool) -> Result<(), Failure> {
    let say = |line: String| {
        if !json {
            return output::print(line);
        }
        output::note(line);
        Ok(())
    };
    let (mut counts, mut seconds, mut runs) = (Counts::default(), 0.0, 0);
    for run in history.runs() {
        let run = run?;
        let (number, is_cut, before) = (run.ordinal(), run.is_cut(), counts.commands);
        let mut replay = run.prepare()?;
        let began = Instant::now();
        (0..replay.shards()).try_for_each(|shard| replay.show(shard, &mut counts))?;
        (seconds, runs) = (seconds + began.elapsed().as_secs_f64(), runs + 1);
        say(format!(
            "run {number}: {} commands on {}{}",
            HumanCount(counts.commands - before),
            counted(replay.shards(), "shard", "shards"),
            if is_cut { ", after those that were retired" } else { "" },
        ))?;
    }
    let rate = (counts.commands as f64 / seconds) as u64;
    let [commands, quotes, events, trades, shown_rate] =
        [counts.commands, counts.quotes, counts.events, counts.trades, rate].map(HumanCount);
    say(format!(
        "replayed {commands} commands with {quotes} quotes in {seconds:.3} s, at {shown_rate} commands a second"
    ))?;
    say(format!("ok: {events} events and {trades} trades match the recorded checksums"))?;
    if json {
        let mut all = serde_json::json!(counts);
        (all["format"], all["runs"], all["seconds"]) =
            (FORMAT_VERSION.into(), runs.into(), seconds.into());
        output::print(all)?;
    }
    Ok(())
}
