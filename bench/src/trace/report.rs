//! A finished trace, and the figures that it is made from.

use serde::Serialize;

use super::samples::SampleWriter;
use super::slowest::{Joined, Slowest};
use super::{Settings, Stages, text};
use crate::load::{Latency, Percentiles};

/// Where a run's time went. Its text form is a part of the load report.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// How many samples were read.
    pub samples: u64,
    /// How many more were overwritten before they could be.
    pub samples_lost: u64,
    /// How many of those read have no stamps, although stamps were on.
    pub stamps_lost: u64,
    /// How many stalls were overwritten before they were read.
    pub stalls_lost: u64,
    /// The time in each stage, if any sample has stamps.
    pub stages: Option<Stages<Percentiles>>,
    /// The 100 slowest messages, slowest first.
    pub slowest: Vec<SlowMessage>,
    /// The driver's threads, the network threads and the shards.
    pub threads: Vec<ThreadReport>,
    /// One sentence on the cause of the slowest messages.
    pub verdict: String,
    #[serde(skip)]
    pub(super) read_failure: Option<String>,
    #[serde(skip)]
    failure: Option<String>,
}

/// One of the slowest messages. What only stamps can tell is `None` without them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SlowMessage {
    /// When it was due, in RFC 3339.
    pub wall_time: String,
    /// Its kind.
    pub kind: &'static str,
    /// Its class.
    pub class: Option<String>,
    /// Its shard.
    pub shard: Option<usize>,
    /// How many commands its batch had.
    pub batch: Option<u16>,
    /// How many events it caused, with its answer.
    pub events: Option<u32>,
    /// From when it was due to its answer.
    pub latency_ns: u64,
    /// How that divides.
    pub stages_ns: Option<Stages<u64>>,
    /// A thread's name, `socket` or `unknown`.
    pub blame: String,
    /// How long a stall of that thread held it up, or 0 if no stall explains it.
    pub stall_ns: u64,
}

/// What befell one thread in the measured time. What could not be read is `None`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ThreadReport {
    /// Its name.
    pub name: String,
    /// The CPU that it last ran on.
    pub cpu: Option<u32>,
    /// How often it lost its CPU while it could still run.
    pub involuntary_switches: Option<u64>,
    /// Its page faults that needed no disk.
    pub minor_faults: Option<u64>,
    /// Those that did.
    pub major_faults: Option<u64>,
    /// How often its loop stalled.
    pub stalls: Option<u64>,
    /// The longest of those.
    pub longest_stall_ns: Option<u64>,
    /// Its CPU's interrupts.
    pub interrupts: Option<u64>,
    /// Its CPU's steal time.
    pub steal_ns: Option<u64>,
}

impl Trace {
    /// Why the samples file is not whole, if it is not.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }
}

/// What is kept of the samples so far. Its size does not depend on their number.
#[derive(Debug)]
pub(super) struct Figures {
    has_stamps: bool,
    samples: u64,
    stamped: u64,
    stages: [Latency; 5],
    writer: Option<SampleWriter>,
    pub(super) slowest: Slowest,
    pub(super) samples_lost: u64,
    /// Why the exchange's logs first could not be read.
    pub(super) read_failure: Option<String>,
}

impl Figures {
    pub(super) fn new(settings: &Settings, has_stamps: bool) -> Self {
        Self {
            has_stamps,
            samples: 0,
            stamped: 0,
            stages: Default::default(),
            writer: settings.samples.as_ref().map(|file| SampleWriter::new(file, settings)),
            slowest: Slowest::default(),
            samples_lost: 0,
            read_failure: None,
        }
    }

    pub(super) fn add(&mut self, joined: &Joined) {
        self.samples += 1;
        if let Some(stages) = joined.stages() {
            self.stamped += 1;
            for (histogram, time_ns) in self.stages.iter_mut().zip(stages.into_array()) {
                histogram.record(time_ns);
            }
        }
        self.slowest.offer(joined);
        if let Some(writer) = &mut self.writer {
            writer.write(joined);
        }
    }

    pub(super) fn flush(&mut self) {
        if let Some(writer) = &mut self.writer {
            writer.flush();
        }
    }

    pub(super) fn finish(
        self,
        settings: &Settings,
        threads: Vec<ThreadReport>,
        stalls_lost: u64,
    ) -> Trace {
        let slowest = self.slowest.rows(settings);
        let lost = self.samples_lost;
        let incomplete = || format!("the samples file lacks {lost} samples: it could not keep up");
        Trace {
            samples: self.samples,
            samples_lost: lost,
            stamps_lost: if self.has_stamps { self.samples - self.stamped } else { 0 },
            stalls_lost,
            stages: (self.stamped > 0)
                .then(|| self.stages.each_ref().map(Latency::percentiles).into()),
            verdict: text::verdict(self.slowest.chief_culprit(), slowest.len(), self.has_stamps),
            slowest,
            threads,
            read_failure: self.read_failure,
            failure: self
                .writer
                .and_then(|it| it.failure().or_else(|| (lost > 0).then(incomplete))),
        }
    }
}
