//! Running the shards: on threads of their own, or step by step on the caller's.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, JoinHandle};

use strikebook_engine::{Market, Members, Time};

use crate::data::{Planned, Running, Seats};
use crate::risk_totals::RiskTotals;
use crate::shard::{Shard, ShardParts};
use crate::signals::{ShardSignals, Shared};
use crate::{Builder, Idle, Idler, ShardFailure, StartError, pin_current_thread};

const TOTALS: &str = "the risk totals";

/// A running exchange. Dropping it stops it, as [`Exchange::stop`] does.
#[derive(Debug)]
pub struct Exchange {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
    data: Option<Box<Running>>,
}

impl Exchange {
    /// Begins to set up an exchange that lists `market` for `members`.
    pub fn builder(market: Market, members: Members) -> Builder {
        Builder::new(market, members)
    }

    pub(crate) fn spawn(
        shared: Arc<Shared>,
        parts: Vec<ShardParts>,
        totals: Option<RiskTotals>,
        cpus: &[usize],
        idle: Idle,
        share_cpus: bool,
    ) -> Result<Self, StartError> {
        let mut exchange = Self { shared, threads: Vec::new(), data: None };
        let (ready, readiness) = crossbeam::channel::bounded(parts.len());
        for parts in parts {
            let (shared, ready, number) = (exchange.shared.clone(), ready.clone(), parts.number);
            let cpu = cpus.get(number).copied();
            let body = move || {
                // Pin first, so that the books are in the memory nearest to that CPU.
                let pinned = cpu.map_or(Ok(()), pin_current_thread).map_err(StartError::from);
                let shard = pinned.and_then(|()| Shard::new(shared.clone(), parts));
                let _ = shared.shards[number].thread.set(thread::current());
                let mut shard = match shard {
                    Ok(shard) => shard,
                    Err(error) => return drop(ready.send(Err(error))),
                };
                let _ = ready.send(Ok(()));
                drop(ready);
                let idler = Idler::new(idle, share_cpus);
                shared.guard(format_args!("shard {number}"), || shard.run(idler));
            };
            exchange
                .threads
                .push(thread::Builder::new().name(format!("shard-{number}")).spawn(body)?);
        }
        drop(ready);
        for _ in 0..exchange.threads.len() {
            readiness
                .recv()
                .map_err(|_| std::io::Error::other("a shard ended as it started"))??;
        }
        if let Some(totals) = totals {
            let shared = exchange.shared.clone();
            let body = move || _ = shared.guard(TOTALS, || totals.run());
            exchange.threads.push(thread::Builder::new().name("risk-totals".into()).spawn(body)?);
        }
        Ok(exchange)
    }

    /// Begins to write the data folder, now that the shards have shown that what it holds fits.
    pub(crate) fn keep(&mut self, planned: Planned, seats: &Seats) -> Result<(), StartError> {
        self.data = Some(planned.start(&self.shared, seats)?.into());
        Ok(())
    }

    /// Refuses new commands, applies every one that was taken, and ends the threads. With a data
    /// folder, it also writes a last snapshot.
    ///
    /// It never waits for a handle to be polled. Each handle can afterwards poll all of its
    /// remaining events, and then gets [`Closed::Stopped`](crate::Closed::Stopped).
    pub fn stop(mut self) -> Result<(), ShardFailure> {
        self.join();
        self.shared.outcome()
    }

    /// Sets the clock of [`Builder::set_clock`], and waits until the risk totals have acted on all
    /// that they had been sent.
    #[doc(hidden)]
    pub fn set_time(&self, now: Time) {
        let Some(clock) = &self.shared.set_clock else { return };
        clock.now_ns.store(now.0, SeqCst);
        self.shared.shards.iter().for_each(ShardSignals::wake);
        let setting = clock.settings.fetch_add(1, SeqCst) + 1;
        let Some(totals) = self.shared.totals_handle.map(|it| &self.shared.handles[it]) else {
            return;
        };
        while clock.settings_seen.load(SeqCst) < setting && totals.closed().is_none() {
            totals.wake_if_waiting();
            thread::yield_now();
        }
    }

    /// Under that clock, when the next timer was due as of the last sync but one.
    #[doc(hidden)]
    pub fn next_timer(&self) -> Option<Time> {
        let due = self.shared.shards.iter().map(|shard| shard.next_timer_ns.load(SeqCst));
        due.filter(|&due| due > 0).min().map(Time)
    }

    fn join(&mut self) {
        self.shared.begin_stopping();
        for thread in self.threads.drain(..) {
            // A panic was caught on the thread, and recorded there.
            let _ = thread.join();
        }
        self.data = None;
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        self.join();
    }
}

/// An exchange whose shards the caller runs, with no threads and no clock.
///
/// Dropping it stops it, as [`Stepper::stop`] does.
pub struct Stepper {
    shared: Arc<Shared>,
    shards: Vec<Shard>,
    totals: Option<RiskTotals>,
}

impl Stepper {
    pub(crate) fn new(
        shared: Arc<Shared>,
        parts: Vec<ShardParts>,
        totals: Option<RiskTotals>,
    ) -> Result<Self, StartError> {
        let mut shards = Vec::new();
        for parts in parts {
            let mut shard = Shard::new(shared.clone(), parts)?;
            shard.never_wait();
            shards.push(shard);
        }
        Ok(Self { shared, shards, totals })
    }

    /// Fires the timers that are due at `now`, applies a bounded batch from each ring, and says how
    /// much it did. Step and poll in turn until both return zero.
    ///
    /// A time that goes back counts as the latest one given. It never waits for a handle or cuts
    /// one off, so it allocates if unread events outgrow a [backlog](Builder::backlog_bytes). If a
    /// shard fails, the handles are told, and no later step does anything.
    pub fn step(&mut self, now: Time) -> usize {
        let applied = self.each_shard(|shard| shard.step(|| now));
        let Some(totals) = &mut self.totals else { return applied };
        applied + self.shared.guard(TOTALS, || totals.step().unwrap_or(0)).unwrap_or(0)
    }

    /// Sums what `work` does with each shard, until one fails.
    fn each_shard(&mut self, work: impl Fn(&mut Shard) -> usize) -> usize {
        let shared = &self.shared;
        let run = |(number, shard)| shared.guard(format_args!("shard {number}"), || work(shard));
        let sound =
            self.shards.iter_mut().enumerate().take_while(|_| shared.failure.get().is_none());
        sound.filter_map(run).sum()
    }

    /// Refuses new commands, and applies every one that was taken. Each handle can afterwards poll
    /// its remaining events.
    pub fn stop(mut self) -> Result<(), ShardFailure> {
        self.finish();
        self.shared.outcome()
    }

    fn finish(&mut self) {
        self.shared.begin_stopping();
        self.each_shard(|shard| {
            shard.finish(|| Time(0));
            0
        });
        self.shards.clear();
    }

    /// When the next timer is due, if one is set: an auction's end, a drill-through step, an
    /// order's expiry or a forced opening.
    pub fn next_timer(&self) -> Option<Time> {
        let next = self.shards.iter().filter_map(Shard::next_timer).min();
        next.filter(|_| self.shared.failure.get().is_none())
    }
}

impl Drop for Stepper {
    fn drop(&mut self) {
        self.finish();
    }
}
