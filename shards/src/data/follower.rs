//! Engines that are kept up from a folder's journals. It is how an exchange recovers, how snapshots
//! are made while one runs, and how a journal is replayed.

use std::path::Path;
use std::thread;

use super::DataError;
use super::engines::{Engines, warily};
use super::files::Contents;
use super::reader::{Cursor, Found, Reader};
use super::replica::{Fault, Observer, Replica};
use super::snapshot::{Head, Snapshot};

/// How much of a journal is replayed before the shards' fills are summed.
const STRETCH: u64 = 4 << 20;

/// A last command that stands for all that a journal has.
const TO_THE_END: u64 = u64::MAX;

pub(super) struct Follower {
    pub(super) engines: Engines,
    readers: Vec<Reader>,
}

/// One for each journal, at the place where a snapshot stands.
fn readers(folder: &Path, head: &Head) -> Result<Vec<Reader>, DataError> {
    let reader = |(shard, &at)| Reader::at(folder, head.run, shard, at);
    head.cursors.iter().enumerate().map(reader).collect()
}

/// Replays the next frame, if there is one, and gives its size. A run's last has only a digest.
fn replay_frame(
    reader: &mut Reader,
    replica: &mut Replica,
    observer: &mut (impl Observer + ?Sized),
) -> Result<Option<u64>, DataError> {
    let Found::Batches(words) = reader.next()? else { return Ok(None) };
    let size = 8 * words.len() as u64;
    match replica.replay(words, observer) {
        Ok(()) => Ok(Some(size)),
        Err(Fault::Diverged) if replica.input() == 0 => {
            Err(DataError::damaged(&reader.path(), "it does not belong with its snapshot"))
        }
        Err(Fault::Diverged) => {
            Err(DataError::Diverged { path: reader.path(), input: replica.input() })
        }
        Err(Fault::Malformed) => Err(reader.damaged("the record before holds what is no command")),
    }
}

/// Replays a stretch, but no further than command `last`, and says how many bytes that was.
fn advance(
    reader: &mut Reader,
    replica: &mut Replica,
    last: u64,
    observer: &mut (impl Observer + ?Sized),
) -> Result<u64, DataError> {
    warily(&reader.path(), || {
        let mut bytes = 0;
        while reader.cursor.input < last && bytes < STRETCH {
            match replay_frame(reader, replica, observer)? {
                Some(size) => bytes += size,
                None if last == TO_THE_END => break,
                None => return Err(reader.damaged("commands that were safe are missing")),
            }
        }
        Ok(bytes)
    })
}

impl Follower {
    pub(super) fn new(
        folder: &Path,
        snapshot: Snapshot,
        report_bytes: u64,
    ) -> Result<Self, DataError> {
        Self::reading(readers(folder, &snapshot.head)?, folder, snapshot, report_bytes)
    }

    fn reading(
        readers: Vec<Reader>,
        folder: &Path,
        snapshot: Snapshot,
        report_bytes: u64,
    ) -> Result<Self, DataError> {
        let path = snapshot.head.name().path(folder);
        Ok(Self { engines: warily(&path, || Engines::new(snapshot, report_bytes))?, readers })
    }

    /// The state at the end of a folder's last run, as far as its frames are whole.
    pub(super) fn recover(folder: &Path, report_bytes: u64) -> Result<Option<Snapshot>, DataError> {
        let Some((name, _)) = Contents::read(folder)?.snapshots.pop_last() else { return Ok(None) };
        let snapshot = warily(&name.path(folder), || Snapshot::read(folder, name))?;
        let (mut readers, mut has_more) = (readers(folder, &snapshot.head)?, false);
        for reader in &mut readers {
            has_more |= reader.has_batches()?;
        }
        if !has_more {
            return Ok(Some(snapshot));
        }
        let mut follower = Self::reading(readers, folder, snapshot, report_bytes)?;
        follower.finish(&vec![TO_THE_END; follower.readers.len()])?;
        let cursors = follower.cursors();
        Ok(Some(follower.engines.into_snapshot(cursors)))
    }

    /// How many commands of each shard it has applied.
    pub(super) fn inputs(&self) -> impl Iterator<Item = u64> {
        self.readers.iter().map(|it| it.cursor.input)
    }

    /// Replays a stretch of each journal that is short of its command in `lasts`, each on a thread.
    /// It says how many bytes that was, which is zero once it has caught up.
    pub(super) fn advance(&mut self, lasts: &[u64]) -> Result<u64, DataError> {
        let shards = self.readers.iter_mut().zip(&mut self.engines.replicas).zip(lasts);
        let behind = shards.filter(|((reader, _), last)| reader.cursor.input < **last);
        let mut work = behind
            .map(|((reader, replica), &last)| move || advance(reader, replica, last, &mut ()));
        let bytes = thread::scope(|scope| {
            let own = work.next();
            let others: Vec<_> = work.map(|it| scope.spawn(it)).collect();
            let own = own.map(|mut it| it());
            own.into_iter()
                .chain(others.into_iter().flat_map(|it| it.join()))
                .sum::<Result<u64, _>>()
        })?;
        self.engines.count_totals();
        Ok(bytes)
    }

    /// Replays all that is left of journals that nobody writes, as far as `lasts`.
    pub(super) fn finish(&mut self, lasts: &[u64]) -> Result<(), DataError> {
        while self.advance(lasts)? > 0 {}
        let mut shards = self.readers.iter_mut().zip(&mut self.engines.replicas);
        shards.try_for_each(|(reader, replica)| replay_frame(reader, replica, &mut ()).map(drop))
    }

    /// The same for one shard, under the eyes of `observer`.
    pub(super) fn show(
        &mut self,
        shard: usize,
        last: u64,
        observer: &mut dyn Observer,
    ) -> Result<(), DataError> {
        let (reader, replica) = (&mut self.readers[shard], &mut self.engines.replicas[shard]);
        while advance(reader, replica, last, observer)? > 0 {
            replica.take_for_totals();
        }
        replay_frame(reader, replica, &mut ()).map(drop)
    }

    /// The next snapshot of its run.
    pub(super) fn snapshot(&mut self) -> Snapshot {
        self.engines.snapshot(self.cursors())
    }

    fn cursors(&self) -> Vec<Cursor> {
        self.readers.iter().map(|it| it.cursor).collect()
    }
}
