//! The slowest messages of a run.

use std::collections::BTreeMap;

use strikebook_engine::Time;
use strikebook_shards::meters::{BatchStamp, Role};

use super::blame::{Blame, Culprit, blame};
use super::recorder::DriverStamp;
use super::stages::{Inside, Stages};
use super::{Settings, SlowMessage};
use crate::stream::Kind;

const KEPT: usize = 100;

/// A sample, with its stamps if they came.
#[derive(Debug, Clone, Copy)]
pub(super) struct Joined {
    pub(super) driver: usize,
    pub(super) sample: DriverStamp,
    pub(super) inside: Option<Inside>,
}

impl Joined {
    /// When it was due, on the driver's machine.
    pub(super) fn wall_time(&self, origin: Time) -> jiff::Timestamp {
        let since_epoch_ns = i128::from(origin.0) + i128::from(self.sample.due_ns);
        jiff::Timestamp::from_nanosecond(since_epoch_ns).unwrap_or_default()
    }

    pub(super) fn kind(&self) -> &'static str {
        Kind::ALL[self.sample.kind as usize].word()
    }

    pub(super) fn class(&self) -> Option<usize> {
        let stamped = self.inside.map(|inside| inside.batch.class);
        let mut known = [Some(self.sample.class), stamped].into_iter().flatten();
        known.find(|&class| class != BatchStamp::NO_CLASS).map(usize::from)
    }

    pub(super) fn stages(&self) -> Option<Stages<u64>> {
        self.inside.as_ref().map(|inside| Stages::of(&self.sample, inside))
    }
}

#[derive(Debug, Default)]
pub(super) struct Slowest {
    /// By latency, and then by the order of coming.
    kept: BTreeMap<(u64, u64), (Joined, Option<Blame>)>,
    offered: u64,
    /// The latency that a message must pass to be kept, once there are enough.
    bar_ns: Option<u64>,
}

impl Slowest {
    #[inline]
    pub(super) fn offer(&mut self, joined: &Joined) {
        let latency_ns = joined.sample.latency_ns();
        if Some(latency_ns) > self.bar_ns {
            self.offered += 1;
            self.kept.insert((latency_ns, self.offered), (*joined, None));
            if self.kept.len() > KEPT {
                self.bar_ns = self.kept.pop_first().map(|((latency_ns, _), _)| latency_ns);
            }
        }
    }

    /// Blames those that have come since the last call.
    pub(super) fn blame(&mut self, stalled: impl Fn(Role, u64, u64) -> u64) {
        for (Joined { driver, sample, inside }, verdict) in self.kept.values_mut() {
            let driver = Role::Driver(*driver);
            verdict.get_or_insert_with(|| blame(driver, sample, inside.as_ref(), &stalled));
        }
    }

    /// Those that have been blamed, slowest first.
    fn blamed(&self) -> impl Iterator<Item = (&Joined, Blame)> {
        self.kept.values().rev().filter_map(|(joined, blame)| Some((joined, (*blame)?)))
    }

    pub(super) fn rows(&self, settings: &Settings) -> Vec<SlowMessage> {
        let row = |(joined, blame): (&Joined, Blame)| SlowMessage {
            wall_time: format!("{:.9}", joined.wall_time(settings.wall)),
            kind: joined.kind(),
            class: joined.class().and_then(|class| settings.classes.get(class)).cloned(),
            shard: joined.inside.map(|inside| inside.shard),
            batch: joined.inside.map(|inside| inside.batch.batch),
            events: joined.inside.map(|inside| inside.batch.events),
            latency_ns: joined.sample.latency_ns(),
            stages_ns: joined.stages(),
            blame: blame.culprit.to_string(),
            stall_ns: blame.stall_ns,
        };
        self.blamed().map(row).collect()
    }

    /// Who is blamed most often, for how many of them, and its longest stall among those.
    pub(super) fn chief_culprit(&self) -> Option<(Culprit, usize, u64)> {
        let mut tally = BTreeMap::<Culprit, (usize, u64)>::new();
        for (_, Blame { culprit, stall_ns }) in self.blamed() {
            let (count, longest_ns) = tally.entry(culprit).or_default();
            (*count, *longest_ns) = (*count + 1, stall_ns.max(*longest_ns));
        }
        let chief = tally.into_iter().max_by_key(|&(_, figures)| figures);
        chief.map(|(culprit, (count, longest_ns))| (culprit, count, longest_ns))
    }
}
