//! A whole exchange, built again from a snapshot and kept up from its journals. It is how an
//! exchange recovers, how snapshots are made while one runs, and how a journal is replayed.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::thread;

use super::DataError;
use super::replica::{Observer, Replica};
use super::snapshot::{Head, Setup, Snapshot};
use crate::ring::{decode_event, records};
use crate::risk_totals::Ledger;

/// How much of a journal is replayed before the shards' fills are summed.
const STRETCH: u64 = 4 << 20;

pub(super) struct Follower {
    head: Head,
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

impl Follower {
    pub(super) fn new(
        folder: &Path,
        snapshot: Snapshot,
        report_bytes: u64,
    ) -> Result<Self, DataError> {
        let Snapshot { head, setup, shards, ledger } = snapshot;
        warily(&head.name().path(folder), || {
            let replica = |(shard, image)| {
                Replica::new(
                    folder,
                    (head.run, shard, head.cursors[shard]),
                    &setup,
                    image,
                    report_bytes,
                )
            };
            let replicas: Vec<_> =
                shards.into_iter().enumerate().map(replica).collect::<Result<_, _>>()?;
            let ledger = Ledger::restored(&setup.members, replicas.len(), &ledger);
            Ok(Self { head, setup, replicas, ledger })
        })
    }

    /// How many commands of each shard it has applied.
    pub(super) fn inputs(&self) -> impl Iterator<Item = u64> {
        self.replicas.iter().map(|it| it.reader.cursor.input)
    }

    /// Replays a stretch of each journal that is short of its command in `lasts`, each on a thread.
    /// It says how many bytes that was, which is zero once it has caught up.
    pub(super) fn advance(&mut self, lasts: &[u64]) -> Result<u64, DataError> {
        let behind = self
            .replicas
            .iter_mut()
            .zip(lasts)
            .filter(|(it, last)| it.reader.cursor.input < **last);
        let mut work = behind.map(|(replica, &last)| {
            move || warily(&replica.reader.path(), || replica.advance(last, STRETCH, &mut ()))
        });
        let bytes = thread::scope(|scope| {
            let own = work.next();
            let others: Vec<_> = work.map(|it| scope.spawn(it)).collect();
            let own = own.map(|mut it| it());
            own.into_iter()
                .chain(others.into_iter().flat_map(|it| it.join()))
                .sum::<Result<u64, _>>()
        })?;
        self.count_totals();
        Ok(bytes)
    }

    /// Replays all that is left of journals that nobody writes, as far as `lasts`.
    pub(super) fn finish(&mut self, lasts: &[u64]) -> Result<(), DataError> {
        while self.advance(lasts)? > 0 {}
        self.replicas.iter_mut().try_for_each(|replica| replica.replay_frame(&mut ()).map(drop))
    }

    /// The same for one shard, under the eyes of `observer`.
    pub(super) fn show(
        &mut self,
        shard: usize,
        last: u64,
        observer: &mut dyn Observer,
    ) -> Result<(), DataError> {
        let replica = &mut self.replicas[shard];
        while warily(&replica.reader.path(), || replica.advance(last, STRETCH, observer))? > 0 {
            replica.take_for_totals();
        }
        replica.replay_frame(&mut ()).map(drop)
    }

    fn count_totals(&mut self) {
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

    /// The next snapshot of its run.
    pub(super) fn snapshot(&mut self) -> Snapshot {
        self.head.number += 1;
        self.head.cursors = self.replicas.iter().map(|it| it.reader.cursor).collect();
        Snapshot {
            head: self.head.clone(),
            setup: self.setup.clone(),
            shards: self.replicas.iter().map(Replica::image).collect(),
            ledger: self.ledger.image(),
        }
    }
}
