//! A whole exchange, built again from a snapshot. It has no threads, rings or files.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::DataError;
use super::reader::Cursor;
use super::replica::Replica;
use super::snapshot::{Head, Setup, ShardImage, Snapshot};
use crate::ring::{decode_event, records};
use crate::risk_totals::Ledger;

pub(super) struct Engines {
    pub(super) head: Head,
    pub(super) setup: Setup,
    pub(super) replicas: Vec<Replica>,
    ledger: Ledger,
}

/// Runs work on a file that has passed its checksum, but may yet hold what no exchange wrote.
pub(super) fn warily<T>(
    path: &Path,
    work: impl FnOnce() -> Result<T, DataError>,
) -> Result<T, DataError> {
    let failed = |_| Err(DataError::damaged(path, "what it holds cannot be applied"));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(failed)
}

impl Engines {
    pub(super) fn new(snapshot: Snapshot, report_bytes: u64) -> Result<Self, DataError> {
        let Snapshot { head, setup, shards, ledger } = snapshot;
        let replica = |(shard, image): (usize, _)| {
            Replica::new((shard, head.cursors[shard].input), &setup, image, report_bytes)
        };
        let replicas: Vec<_> =
            shards.into_iter().enumerate().map(replica).collect::<Result<_, _>>()?;
        let ledger = Ledger::restored(&setup.members, replicas.len(), &ledger);
        Ok(Self { head, setup, replicas, ledger })
    }

    /// Sums the fills that the shards have had since the last call.
    pub(super) fn count_totals(&mut self) {
        let copies: Vec<_> = self.replicas.iter_mut().map(Replica::take_for_totals).collect();
        let of_shard =
            |(shard, words)| records(words).filter_map(decode_event).map(move |it| (shard, it));
        let mut events: Vec<_> =
            copies.iter().map(Vec::as_slice).enumerate().flat_map(of_shard).collect();
        events.sort_by_key(|(_, (envelope, _))| envelope.time);
        for (shard, (envelope, event)) in events {
            self.ledger.observe(shard, envelope.time, event);
        }
    }

    /// Takes from the shards what belongs to the whole exchange.
    fn gather(&mut self) {
        self.count_totals();
        for (class, rules) in self.replicas.iter_mut().flat_map(Replica::take_configured) {
            self.setup.market.class_mut(class).into_iter().for_each(|it| it.rules = rules.unpack());
        }
    }

    /// The next snapshot of its run.
    pub(super) fn snapshot(&mut self, cursors: Vec<Cursor>) -> Snapshot {
        self.gather();
        let shards = self.replicas.iter().map(Replica::image).collect();
        self.snapshot_of(shards, cursors)
    }

    /// The last, which takes less time and memory.
    pub(super) fn into_snapshot(mut self, cursors: Vec<Cursor>) -> Snapshot {
        self.gather();
        let shards = self.replicas.drain(..).map(Replica::into_image).collect();
        self.snapshot_of(shards, cursors)
    }

    fn snapshot_of(&mut self, shards: Vec<ShardImage>, cursors: Vec<Cursor>) -> Snapshot {
        (self.head.number, self.head.cursors) = (self.head.number + 1, cursors);
        let (head, setup) = (self.head.clone(), self.setup.clone());
        Snapshot { head, setup, shards, ledger: self.ledger.image() }
    }
}
