//! What one of the driver's threads logs.

use std::sync::{Arc, OnceLock};
use std::thread::Thread;

use strikebook_engine::ClassId;
use strikebook_net::meters::ThreadCounts;
use strikebook_shards::meters::{BatchStamp, Logs, Watch, thread_id};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::stream::Kind;

/// A measured message that has been answered. Its times are on the driver's clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sample {
    /// Its session's place in [`Settings::sessions`](super::Settings::sessions).
    pub session: u16,
    /// The number that its session gave it, which in BOE is its sequence number.
    pub number: u32,
    /// Its kind.
    pub kind: Kind,
    /// Its class, if it names one.
    pub class: Option<ClassId>,
    /// When it was due.
    pub due_ns: u64,
    /// When it was sent.
    pub sent_ns: u64,
    /// When its answer was read.
    pub answered_ns: u64,
}

/// A sample as it is logged.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct DriverStamp {
    pub(super) due_ns: u64,
    pub(super) sent_ns: u64,
    pub(super) answered_ns: u64,
    pub(super) number: u32,
    pub(super) session: u16,
    pub(super) class: u16,
    pub(super) kind: u32,
    /// 1 if the exchange had no room for a message at some time since this one was due.
    pub(super) held_back: u32,
}

impl DriverStamp {
    pub(super) fn latency_ns(&self) -> u64 {
        self.answered_ns.saturating_sub(self.due_ns)
    }
}

/// What the collector sees of one of the driver's threads.
#[derive(Debug)]
pub(super) struct Driver {
    pub(super) logs: Arc<Logs>,
    /// The kernel's number for the thread, and when its measured time starts.
    pub(super) begun: OnceLock<(Option<i32>, u64)>,
    /// Its counts as it ended, since they go when it does.
    pub(super) ended: OnceLock<ThreadCounts>,
}

/// The log of one of the driver's threads, to be called on that thread. Only [`Recorder::end`]
/// allocates or locks.
#[derive(Debug)]
pub struct Recorder {
    watch: Watch,
    driver: Arc<Driver>,
    collector: Thread,
    held_back_ns: Option<u64>,
}

impl Recorder {
    pub(super) fn new(collector: Thread) -> (Self, Arc<Driver>) {
        let watch = Watch::new::<DriverStamp>();
        let driver =
            Arc::new(Driver { logs: watch.logs(), begun: OnceLock::new(), ended: OnceLock::new() });
        (Self { watch, driver: driver.clone(), collector, held_back_ns: None }, driver)
    }

    /// The timed loop is about to start, and its measured time will at `measure_ns`.
    pub fn begin(&mut self, measure_ns: u64) {
        self.driver.begun.get_or_init(|| (thread_id(), measure_ns));
        self.collector.unpark();
    }

    /// The loop has come round.
    #[inline]
    pub fn turn(&mut self, now_ns: u64) {
        self.watch.look(now_ns);
    }

    /// The thread is about to sleep on purpose.
    #[inline]
    pub fn sleeps(&mut self, now_ns: u64, longest_ns: u64) {
        self.watch.look(now_ns);
        self.watch.sleeps(longest_ns);
    }

    /// A message is due, and the exchange has no room for it.
    #[inline]
    pub fn held_back(&mut self, now_ns: u64) {
        self.held_back_ns = Some(now_ns);
    }

    /// Logs a sample.
    #[inline]
    pub fn record(&mut self, sample: Sample) {
        let Sample { session, number, kind, class, due_ns, sent_ns, answered_ns } = sample;
        self.watch.look(answered_ns);
        self.watch.stamp(&DriverStamp {
            due_ns,
            sent_ns,
            answered_ns,
            number,
            session,
            class: class.map_or(BatchStamp::NO_CLASS, |class| class.0),
            kind: kind as u32,
            held_back: self.held_back_ns.is_some_and(|at_ns| at_ns >= due_ns).into(),
        });
    }

    /// The timed loop is over.
    pub fn end(&mut self) {
        self.driver.ended.get_or_init(|| ThreadCounts::read(thread_id()));
        self.collector.unpark();
    }
}
