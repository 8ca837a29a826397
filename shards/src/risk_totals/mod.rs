//! Rule 21.16: the limits of a firm or a group, which span shards.
//!
//! Each shard sends a copy of the fills, trips and resets of the firms concerned, behind the
//! journal's gate. A reset reaches every shard at its own time, so each shard's events are counted
//! only once that shard has had all the resets that any has.

mod ledger;

use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

pub(crate) use self::ledger::{Ledger, LedgerImage, counts_toward_totals, watched_firms};
use crate::{Closed, Handle, SubmitError};

/// Sums the executions of every shard, and tells them all when a limit is reached.
#[derive(Debug)]
pub(crate) struct RiskTotals {
    handle: Handle,
    ledger: Ledger,
}

impl RiskTotals {
    pub(crate) fn new(handle: Handle, ledger: Ledger) -> Self {
        Self { handle, ledger }
    }

    /// Reads a batch from each shard and sends what has tripped. Says how much it did.
    pub(crate) fn step(&mut self) -> Result<usize, Closed> {
        let Self { handle, ledger } = self;
        let mut work = 0;
        for shard in 0..handle.shard_count() {
            work += handle.poll_shard(shard, &mut |envelope, event| {
                ledger.observe(shard, envelope.time, event);
            });
        }
        work += ledger.send_trips(|trip| handle.trip(trip) != Err(SubmitError::Full));
        handle.closed().map_or(Ok(work), Err)
    }

    /// Steps until the exchange stops.
    pub(crate) fn run(mut self) {
        loop {
            let clock = self.handle.shared().set_clock.as_ref();
            let settings = clock.map_or(0, |clock| clock.settings.load(SeqCst));
            let Ok(work) = self.step() else { return };
            if work == 0 {
                if let Some(clock) = &self.handle.shared().set_clock {
                    clock.settings_seen.store(settings, SeqCst);
                }
                self.handle.wait(Duration::from_secs(1));
            }
        }
    }
}
