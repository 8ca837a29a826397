//! A thread's record of its own loop.

use std::sync::{Arc, OnceLock};

use crossbeam::utils::CachePadded;
use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::{Counter, Log};

/// A thread has stalled if this long passes between two of its looks at the clock.
pub const STALL_NS: u64 = 50_000;

/// Linux lets a timer fire this late on purpose, or by a thousandth of a long wait.
const TIMER_SLACK_NS: u64 = 50_000;

/// The stamps and the stalls that a log holds. Each lasts for over a second at usual rates.
const STAMPS: usize = 1 << 18;
const STALLS: usize = 1 << 15;

/// A time in which a thread's loop did not come round, and it had not chosen to sleep.
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Stall {
    /// When it began, on that thread's clock.
    pub from_ns: u64,
    /// When it ended.
    pub to_ns: u64,
}

/// One thread's logs.
#[derive(Debug)]
pub struct Logs {
    /// Its part in each message's way.
    pub stamps: Log,
    /// Its [`Stall`]s.
    pub stalls: Log,
}

/// The writer of one thread's logs. It neither allocates nor locks.
#[derive(Debug)]
pub struct Watch {
    logs: Arc<Logs>,
    looked_ns: u64,
    /// How long after that look the thread was meant to be asleep.
    excused_ns: u64,
}

impl Watch {
    /// A watch whose stamps are `T`s.
    pub fn new<T>() -> Self {
        let logs = Logs { stamps: Log::new::<T>(STAMPS), stalls: Log::new::<Stall>(STALLS) };
        Self { logs: Arc::new(logs), looked_ns: u64::MAX, excused_ns: 0 }
    }

    /// What it writes.
    pub fn logs(&self) -> Arc<Logs> {
        self.logs.clone()
    }

    /// The thread has looked at the clock.
    #[inline]
    pub fn look(&mut self, now_ns: u64) {
        let from_ns = self.looked_ns.saturating_add(self.excused_ns);
        if now_ns.saturating_sub(from_ns) >= STALL_NS {
            self.logs.stalls.push(&Stall { from_ns, to_ns: now_ns });
        }
        (self.looked_ns, self.excused_ns) = (now_ns, 0);
    }

    /// The thread means to sleep for at most so long after its last look. Any more is a stall.
    #[inline]
    pub fn sleeps(&mut self, longest_ns: u64) {
        self.excused_ns = longest_ns.saturating_add(TIMER_SLACK_NS + longest_ns / 1_000);
    }

    /// Another thread asked it to wake at this time, which counts if it is since the last look.
    pub(super) fn was_woken(&mut self, time_ns: u64) {
        if let Some(slept_ns) = time_ns.checked_sub(self.looked_ns) {
            self.excused_ns = self.excused_ns.min(slept_ns);
        }
    }

    /// Logs a stamp.
    #[inline]
    pub fn stamp<T: IntoBytes + Immutable>(&mut self, stamp: &T) {
        self.logs.stamps.push(stamp);
    }
}

/// What a shard or a network thread tells of its loop.
#[derive(Debug, Default)]
pub struct ThreadMeter {
    /// The longest time that one round of work took.
    pub longest_cycle_ns: CachePadded<Counter>,
    /// The sum of its rounds of work.
    pub busy_ns: CachePadded<Counter>,
    attached: OnceLock<(Option<i32>, Option<Arc<Logs>>)>,
}

impl ThreadMeter {
    /// Makes the calling thread the one that it is about. With `stamps`, gives that thread a watch.
    pub fn attach<T>(&self, stamps: bool) -> Option<Watch> {
        let watch = stamps.then(Watch::new::<T>);
        self.attached.get_or_init(|| (thread_id(), watch.as_ref().map(Watch::logs)));
        watch
    }

    /// A round of work has taken so long.
    #[inline(always)]
    pub fn cycle(&self, length_ns: u64) {
        self.busy_ns.add(length_ns);
        self.longest_cycle_ns.raise(length_ns);
    }

    pub(super) fn is_attached(&self) -> bool {
        self.attached.get().is_some()
    }

    /// The kernel's number for the thread.
    pub fn id(&self) -> Option<i32> {
        self.attached.get()?.0
    }

    /// Its logs, if stamps are on.
    pub fn logs(&self) -> Option<&Logs> {
        self.attached.get()?.1.as_deref()
    }
}

/// The kernel's number for the calling thread, where threads have one.
pub fn thread_id() -> Option<i32> {
    #[cfg(target_os = "linux")]
    return Some(rustix::thread::gettid().as_raw_nonzero().get());
    #[cfg(not(target_os = "linux"))]
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sleep_is_a_stall_only_past_its_time() {
        let mut watch = Watch::new::<u64>();
        // The first look, a short turn and a long one.
        [1_000_000, 1_049_999, 1_099_999].into_iter().for_each(|now_ns| watch.look(now_ns));
        // Woken early, and then late.
        for woke_ns in [3_000_000, 8_000_000] {
            watch.sleeps(3_000_000);
            watch.look(woke_ns);
        }
        // Asked to wake before this sleep, and then during one.
        for (asked_ns, woke_ns) in [(7_000_000, 9_000_000), (20_000_000, 21_000_000)] {
            watch.sleeps(u64::MAX);
            watch.was_woken(asked_ns);
            watch.look(woke_ns);
        }
        let stalls: Vec<[u64; 2]> = watch.logs().stalls.read(0).records().collect();
        assert_eq!(
            stalls,
            [[1_049_999, 1_099_999], [6_053_000, 8_000_000], [20_000_000, 21_000_000]]
        );
    }
}
