//! How the driver threads keep time together, and how well each kept its schedule.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::Duration;

use super::Plan;

/// How well the schedule was kept, by the thread that kept it worst.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pace {
    /// The length of the measured time.
    pub(super) measured: Duration,
    /// When in it the first message was due that was never sent.
    pub(super) unsent_from: Option<Duration>,
    /// The measured time in which a message was due and the server had no room for it.
    pub(super) held_back: Duration,
    /// How long after the end the last message was sent, and the last answer came.
    pub(super) send_overrun: Duration,
    pub(super) answer_overrun: Duration,
}

impl Pace {
    /// Whether that was for long enough to blame the server.
    pub(super) fn was_held_back(&self, duration: Duration) -> bool {
        self.held_back > duration / 10
    }

    pub(super) fn worse(self, other: Self) -> Self {
        Self {
            measured: self.measured.max(other.measured),
            unsent_from: self.unsent_from.into_iter().chain(other.unsent_from).min(),
            held_back: self.held_back.max(other.held_back),
            send_overrun: self.send_overrun.max(other.send_overrun),
            answer_overrun: self.answer_overrun.max(other.answer_overrun),
        }
    }
}

/// What the threads share, none of it on the timed path.
#[derive(Debug)]
pub(super) struct Shared<'a> {
    pub(super) ready: AtomicUsize,
    /// The thread that watches the run counts too.
    pub(super) finished: AtomicUsize,
    pub(super) failed: AtomicBool,
    pub(super) start_ns: OnceLock<u64>,
    pub(super) stop: &'a AtomicBool,
    pub(super) stop_ns: AtomicU64,
    pub(super) quotes: AtomicU64,
}

impl<'a> Shared<'a> {
    pub(super) fn new(stop: &'a AtomicBool) -> Self {
        let (ready, finished, failed, start_ns, quotes) = Default::default();
        Self { ready, finished, failed, start_ns, stop, stop_ns: AtomicU64::new(u64::MAX), quotes }
    }

    /// When the measured time begins, once the threads are ready.
    pub(super) fn measure_ns(&self, plan: &Plan) -> Option<u64> {
        self.start_ns.get().map(|start_ns| start_ns + plan.warmup.as_nanos() as u64)
    }
}
