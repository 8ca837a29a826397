//! The driver's clock. No other is ever read.

use std::time::{Duration, Instant, SystemTime};

use strikebook_engine::Time;

/// Nanoseconds since a run began.
#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    pub(super) origin: Instant,
    /// The time of day at the origin.
    pub(super) wall: Time,
}

impl Clock {
    pub(super) fn start() -> Self {
        let wall = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self { origin: Instant::now(), wall: Time(wall.as_nanos() as u64) }
    }

    #[inline]
    pub(super) fn now_ns(&self) -> u64 {
        self.origin.elapsed().as_nanos() as u64
    }

    pub(super) fn time_of_day(&self, time_ns: u64) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_nanos(self.wall.0 + time_ns)
    }
}
