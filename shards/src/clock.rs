//! The clocks of a threaded exchange.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Instant, SystemTime};

use strikebook_engine::Time;

/// The wall time when it was made, plus the monotonic time since. It never goes back.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    started: Instant,
    started_ns: u64,
}

impl Clock {
    pub(crate) fn start() -> Self {
        let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self { started: Instant::now(), started_ns: since_epoch.as_nanos() as u64 }
    }

    /// The time now.
    #[inline]
    pub fn now(&self) -> Time {
        Time(self.started_ns + self.started.elapsed().as_nanos() as u64)
    }

    /// When it was made.
    pub fn started(&self) -> Time {
        Time(self.started_ns)
    }

    /// Its time at an instant, which may be before it was made.
    pub fn at(&self, instant: Instant) -> Time {
        let [after, before] = [
            instant.saturating_duration_since(self.started),
            self.started.saturating_duration_since(instant),
        ];
        Time((self.started_ns + after.as_nanos() as u64).saturating_sub(before.as_nanos() as u64))
    }
}

/// A clock that stands still until it is set, so that tests can run real threads on virtual time.
#[derive(Debug, Default)]
pub(crate) struct SetClock {
    pub(crate) now_ns: AtomicU64,
    /// How often it has been set, and how often the risk totals have since found nothing to do.
    pub(crate) settings: AtomicU64,
    pub(crate) settings_seen: AtomicU64,
}

impl SetClock {
    pub(crate) fn now(&self) -> Time {
        Time(self.now_ns.load(SeqCst))
    }
}
