//! Wall time that never goes back.

use std::time::{Instant, SystemTime};

use strikebook_engine::Time;

/// The wall time when it was made, plus the monotonic time since.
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
}
