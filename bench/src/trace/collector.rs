//! The thread that reads every log as the run goes.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Acquire;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use strikebook_net::meters::{KernelCounts, ThreadPages};
use strikebook_shards::meters::{Log, Role};

use super::join::Join;
use super::recorder::{Driver, DriverStamp};
use super::report::Figures;
use super::slowest::Joined;
use super::threads::Threads;
use super::{Settings, Source, Trace, TraceError};

/// How often the logs are read. Short rounds take a shared CPU only briefly.
const LOCAL_ROUND_NS: u64 = 5_000_000;
const REMOTE_ROUND_NS: u64 = 20_000_000;
/// How long a sample waits for its stamps.
const PATIENCE_NS: u64 = 1_000_000_000;
/// Enough to read a whole log in one round.
const MOST_PAGES: usize = 64;

/// What a tracer shares with its collector.
#[derive(Debug, Default)]
pub(super) struct Shared {
    drivers: Mutex<Vec<Arc<Driver>>>,
    pub(super) finishing: AtomicBool,
}

impl Shared {
    pub(super) fn drivers(&self) -> MutexGuard<'_, Vec<Arc<Driver>>> {
        self.drivers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Collector {
    source: Source,
    settings: Settings,
    shared: Arc<Shared>,
    /// The exchange's threads, and where to read on in their logs. With no stamps they have none.
    roles: Vec<Role>,
    cursors: Vec<u64>,
    /// The same for the driver's.
    drivers: Vec<(Arc<Driver>, [u64; 2])>,
    /// When the measured time began, while stalls count toward it.
    measured_from_ns: Option<u64>,
    /// Samples that have no stamps yet, each with the time at which it was read.
    waiting: Vec<(usize, DriverStamp, u64)>,
    join: Join,
    threads: Threads,
    figures: Figures,
}

impl Collector {
    pub(super) fn new(
        source: Source,
        settings: Settings,
        shared: Arc<Shared>,
    ) -> Result<Self, TraceError> {
        let totals = source.totals()?;
        Ok(Self {
            roles: totals.threads.iter().map_while(|name| name.parse().ok()).collect(),
            cursors: source.pages(&[])?.cursors(),
            drivers: Vec::new(),
            measured_from_ns: None,
            waiting: Vec::new(),
            join: Join::new(&source, &totals, &settings)?,
            threads: Threads::default(),
            figures: Figures::new(&settings, totals.stamps),
            source,
            settings,
            shared,
        })
    }

    pub(super) fn has_stamps(&self) -> bool {
        !self.cursors.is_empty()
    }

    pub(super) fn run(mut self) -> Trace {
        let round_ns = match self.source {
            Source::Local(_) => LOCAL_ROUND_NS,
            Source::Admin(_) => REMOTE_ROUND_NS,
        };
        let nap = |longest_ns: u64| thread::park_timeout(Duration::from_nanos(longest_ns));
        let measure_ns = loop {
            self.round();
            let now_ns = self.now_ns();
            self.meet_drivers();
            let starts = || self.drivers.iter().map(|(driver, _)| Some(driver.begun.get()?.1));
            let measure_ns = starts().flatten().min().unwrap_or(u64::MAX);
            if self.is_over() || (measure_ns <= now_ns && starts().all(|start| start.is_some())) {
                break measure_ns;
            } else if now_ns < measure_ns {
                // No sample will claim the stamps of the warm-up.
                self.join.clear();
            }
            nap(measure_ns.checked_sub(now_ns).map_or(round_ns, |left_ns| left_ns.min(round_ns)));
        };
        let before = self.kernel_counts();
        self.measured_from_ns = Some(measure_ns);
        while !self.is_over() {
            self.round();
            nap(round_ns);
        }
        let after = self.kernel_counts();
        self.round();
        self.measured_from_ns = None;
        // The slowest of the last round are blamed in the next.
        loop {
            let was_done = self.waiting.is_empty();
            self.round();
            if was_done && self.waiting.is_empty() {
                break;
            }
            nap(round_ns);
        }

        let drivers = (0..self.drivers.len()).map(Role::Driver);
        let mut threads = self.threads.reports(drivers, [&before[0], &after[0]]);
        threads.extend(self.threads.reports(self.roles.iter().copied(), [&before[1], &after[1]]));
        self.figures.finish(&self.settings, threads, self.threads.stalls_lost)
    }

    fn now_ns(&self) -> u64 {
        self.settings.origin.elapsed().as_nanos() as u64
    }

    /// Takes up the logs of the recorders that have been made since the last call.
    fn meet_drivers(&mut self) {
        let (drivers, known) = (self.shared.drivers(), self.drivers.len());
        self.drivers.extend(drivers[known..].iter().map(|driver| (driver.clone(), [0; 2])));
    }

    fn is_over(&self) -> bool {
        let finishing = self.shared.finishing.load(Acquire);
        let has_ended = |(driver, _): &(Arc<Driver>, _)| driver.ended.get().is_some();
        finishing || (!self.drivers.is_empty() && self.drivers.iter().all(has_ended))
    }

    /// On the driver's machine, and on the exchange's.
    fn kernel_counts(&self) -> [KernelCounts; 2] {
        let ids = self.drivers.iter().map(|(driver, _)| driver.begun.get().and_then(|it| it.0));
        let mut own = KernelCounts::of_threads(ids);
        for (counts, (driver, _)) in own.threads.iter_mut().zip(&self.drivers) {
            *counts = driver.ended.get().copied().unwrap_or(*counts);
        }
        [own, self.source.kernel().unwrap_or_default()]
    }

    /// The driver's logs are read first, since a message's stamps are written before its sample.
    fn round(&mut self) {
        self.read_drivers();
        if self.has_stamps()
            && let Err(error) = self.read_exchange()
        {
            self.figures.read_failure.get_or_insert(error.to_string());
        }
        // A stall is logged as it ends, which may be just after an answer has left.
        self.figures.slowest.blame(|role, from, to| self.threads.stalled(role, from, to));
        let (now_ns, has_stamps) = (self.now_ns(), self.has_stamps());
        self.waiting.retain(|&(driver, sample, since_ns)| {
            let inside = self.join.take(&sample);
            let waits = inside.is_none() && has_stamps && now_ns - since_ns < PATIENCE_NS;
            if !waits {
                self.figures.add(&Joined { driver, sample, inside });
            }
            waits
        });
        self.join.tidy();
        self.figures.flush();
    }

    fn read_drivers(&mut self) {
        self.meet_drivers();
        let now_ns = self.now_ns();
        for (index, (driver, [stamps, stalls])) in self.drivers.iter_mut().enumerate() {
            // A stall that is read early may still be in the measured time.
            let measured_from_ns = driver.begun.get().map(|&(_, measure_ns)| measure_ns);
            for _ in 0..MOST_PAGES {
                let pages = ThreadPages {
                    stamps: driver.logs.stamps.read(*stamps),
                    stalls: driver.logs.stalls.read(*stalls),
                };
                self.waiting.extend(pages.stamps.records().map(|sample| (index, sample, now_ns)));
                self.figures.samples_lost += pages.stamps.lost;
                self.threads.add(Role::Driver(index), &pages.stalls, measured_from_ns);
                let next = [pages.stamps.next, pages.stalls.next];
                let has_more = has_more(&[*stamps, *stalls], &next);
                [*stamps, *stalls] = next;
                if !has_more {
                    break;
                }
            }
        }
    }

    fn read_exchange(&mut self) -> Result<(), TraceError> {
        for _ in 0..MOST_PAGES {
            let pages = self.source.pages(&self.cursors)?;
            // The measured time began as long ago on that clock as on ours.
            let ago_ns = self.measured_from_ns.map(|from_ns| self.now_ns().saturating_sub(from_ns));
            let measured_from_ns = ago_ns.map(|ago_ns| pages.now_ns.saturating_sub(ago_ns));
            for (&role, ThreadPages { stamps, stalls }) in self.roles.iter().zip(&pages.threads) {
                self.threads.add(role, stalls, measured_from_ns);
                match role {
                    Role::Shard(shard) => {
                        stamps.records().for_each(|stamp| self.join.add_batch(shard, stamp))
                    }
                    _ => stamps.records().for_each(|stamp| self.join.add_return(stamp)),
                }
            }
            let next = pages.cursors();
            if next.len() != self.cursors.len() {
                break;
            }
            if !has_more(&std::mem::replace(&mut self.cursors, next), &self.cursors) {
                break;
            }
        }
        Ok(())
    }
}

/// Whether any log gave as much as one read can.
fn has_more(cursors: &[u64], next: &[u64]) -> bool {
    cursors.iter().zip(next).any(|(from, next)| next.saturating_sub(*from) >= Log::PAGE)
}
