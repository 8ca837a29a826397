//! How often, and for how long, a thread that does nothing but read the clock is kept from it.

use std::time::{Duration, Instant};
use std::{io, panic, thread};

use rustix::thread::{CpuSet, sched_setaffinity};
use serde::Serialize;
use strikebook_shards::allowed_cpus;

use super::facts::Cpus;

/// A gap between two readings of the clock that is this long is a stall.
pub(super) const STALL_NS: u64 = 10_000;

/// What one CPU's thread saw.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub(super) struct Jitter {
    pub(super) cpu: usize,
    pub(super) watched_ns: u64,
    pub(super) stalls: u64,
    /// The time in all the stalls.
    pub(super) lost_ns: u64,
    /// The longest gap, whether or not it is a stall.
    pub(super) longest_ns: u64,
    /// The mean gap outside the stalls, which is what one reading costs.
    pub(super) clock_ns: u64,
}

impl Jitter {
    /// Reads `clock`, in nanoseconds, until `duration_ns` have passed.
    pub(super) fn watch(cpu: usize, duration_ns: u64, mut clock: impl FnMut() -> u64) -> Self {
        let mut seen = Self { cpu, ..Self::default() };
        let (start, mut readings) = (clock(), 0);
        while seen.watched_ns < duration_ns {
            let gap = clock() - start - seen.watched_ns;
            seen.watched_ns += gap;
            seen.longest_ns = seen.longest_ns.max(gap);
            if gap < STALL_NS {
                readings += 1;
            } else {
                seen.stalls += 1;
                seen.lost_ns += gap;
            }
        }
        seen.clock_ns = (seen.watched_ns - seen.lost_ns) / u64::max(readings, 1);
        seen
    }

    pub(super) fn lost_percent(&self) -> f64 {
        100.0 * self.lost_ns as f64 / self.watched_ns as f64
    }

    pub(super) fn stalls_per_second(&self) -> f64 {
        1e9 * self.stalls as f64 / self.watched_ns as f64
    }
}

/// Watches all of `cpus` at once, as a run would use them.
pub(super) fn measure(cpus: &Cpus, duration: Duration) -> io::Result<Vec<Jitter>> {
    /// For the other threads to start, since each begins on its parent's CPU.
    const SETTLING: Duration = Duration::from_millis(50);
    let watch = |cpu| {
        allow([cpu])?;
        thread::sleep(SETTLING);
        let origin = Instant::now();
        Ok(Jitter::watch(cpu, duration.as_nanos() as u64, || origin.elapsed().as_nanos() as u64))
    };
    thread::scope(|scope| {
        let spawn = |&cpu| thread::Builder::new().spawn_scoped(scope, move || watch(cpu));
        let threads = cpus.iter().map(spawn).collect::<io::Result<Vec<_>>>()?;
        let results = threads.into_iter().map(|thread| thread.join());
        results.map(|result| result.unwrap_or_else(|cause| panic::resume_unwind(cause))).collect()
    })
}

/// The CPUs that the process's cpuset holds. A thread of its own asks for all, and sees what it gets.
pub(super) fn reachable_cpus() -> Cpus {
    let ask = || allow(0..CpuSet::MAX_CPU).map(|()| allowed_cpus());
    let granted =
        thread::Builder::new().spawn(ask).ok().and_then(|thread| thread.join().ok()?.ok());
    granted.into_iter().flatten().collect()
}

/// Sets the calling thread's CPUs. Unlike pinning, this can reach isolated ones.
fn allow(cpus: impl IntoIterator<Item = usize>) -> io::Result<()> {
    let mut set = CpuSet::new();
    cpus.into_iter().filter(|&cpu| cpu < CpuSet::MAX_CPU).for_each(|cpu| set.set(cpu));
    Ok(sched_setaffinity(None, &set)?)
}
