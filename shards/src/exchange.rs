//! Running the shards: on threads of their own, or step by step on the caller's.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use strikebook_engine::{Market, Members, Time};

use crate::risk_totals::RiskTotals;
use crate::shard::{Shard, ShardParts};
use crate::signals::Shared;
use crate::{Builder, Closed, Idle, Idler, ShardFailure, StartError, pin_current_thread};

/// A running exchange. Dropping it stops it, as [`Exchange::stop`] does.
#[derive(Debug)]
pub struct Exchange {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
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
        let mut exchange = Self { shared, threads: Vec::new() };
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
                if let Err(panic) = catch_unwind(AssertUnwindSafe(|| shard.run(idler))) {
                    report_failure(&shared, &format!("shard {number}"), &*panic);
                }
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
            let body = move || {
                if let Err(panic) = catch_unwind(AssertUnwindSafe(|| totals.run())) {
                    report_failure(&shared, "the risk totals", &*panic);
                }
            };
            exchange.threads.push(thread::Builder::new().name("risk-totals".into()).spawn(body)?);
        }
        Ok(exchange)
    }

    /// Refuses new commands, applies every one that was taken, and ends the threads.
    ///
    /// It never waits for a handle to be polled. Each handle can afterwards poll all of its
    /// remaining events, and then gets [`Closed::Stopped`].
    pub fn stop(mut self) -> Result<(), ShardFailure> {
        self.join();
        self.shared.failure.get().map_or(Ok(()), |cause| Err(ShardFailure(cause.clone())))
    }

    fn join(&mut self) {
        self.shared.begin_stopping();
        for thread in self.threads.drain(..) {
            // A panic was caught on the thread, and recorded there.
            let _ = thread.join();
        }
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        self.join();
    }
}

fn report_failure(shared: &Shared, thread: &str, panic: &(dyn std::any::Any + Send)) {
    let text = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    let _ = shared.failure.set(format!("{thread} failed: {}", text.unwrap_or("it panicked")));
    shared.handles.iter().for_each(|handle| handle.close(Closed::ShardFailed));
}

/// An exchange whose shards the caller runs, with no threads and no clock.
///
/// Dropping it applies the commands that are waiting, and stops the exchange.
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
    /// A time that goes back counts as the latest one given. It allocates only if one batch causes
    /// more events than a ring and 64 KiB hold, since nobody could make room meanwhile.
    pub fn step(&mut self, now: Time) -> usize {
        let applied: usize = self.shards.iter_mut().map(|shard| shard.step(|| now)).sum();
        applied + self.totals.as_mut().map_or(0, |totals| totals.step().unwrap_or(0))
    }

    /// When the next timer is due, if one is set: a drill-through step, an order's expiry or a
    /// forced opening.
    pub fn next_timer(&self) -> Option<Time> {
        self.shards.iter().filter_map(Shard::next_timer).min()
    }
}

impl Drop for Stepper {
    fn drop(&mut self) {
        self.shared.begin_stopping();
        if !thread::panicking() {
            self.shards.iter_mut().for_each(|shard| shard.finish(|| Time(0)));
        }
    }
}
