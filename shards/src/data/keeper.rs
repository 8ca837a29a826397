//! The thread that follows the journals, writes snapshots and retires old files. It has the lowest
//! priority, and nothing waits for it but a stop.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Acquire;
use std::time::Duration;

use crossbeam::channel::{Receiver, RecvTimeoutError};

use super::error::Tried;
use super::files::{Contents, SegmentName};
use super::follower::Follower;
use super::snapshot::{Head, Snapshot};
use super::{DataError, Settings};
use crate::signals::Shared;

/// How long it lets the journals grow before it looks again.
const PAUSE: Duration = Duration::from_millis(200);

pub(super) struct Keeper {
    pub(super) shared: Arc<Shared>,
    pub(super) settings: Settings,
    /// The size of the last snapshot.
    pub(super) snapshot_size: u64,
}

impl Keeper {
    /// Works until `stop` is dropped, which is once the journals have ended.
    pub(super) fn run(mut self, first: Snapshot, stop: Receiver<()>) -> Result<(), DataError> {
        crate::lower_priority();
        retire(&self.settings.folder, self.settings.history_bytes)?;
        let mut follower = Follower::new(&self.settings.folder, first, self.settings.report_bytes)?;
        let (mut followed, mut pause) = (0, Duration::ZERO);
        while stop.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            let bytes = follower.advance(&self.safe_inputs())?;
            for (meter, input) in self.shared.meters.shards.iter().zip(follower.inputs()) {
                meter.journal.followed.set(input);
            }
            // A large exchange is not written out more than its journals are.
            followed += bytes;
            if followed >= self.settings.snapshot_bytes.max(self.snapshot_size) {
                self.write(&mut follower)?;
                followed = 0;
            }
            pause = if bytes < 1 << 20 { PAUSE } else { Duration::ZERO };
        }
        if self.shared.outcome().is_ok() {
            follower.finish(&self.safe_inputs())?;
            self.write(&mut follower)?;
        }
        Ok(())
    }

    fn safe_inputs(&self) -> Vec<u64> {
        self.shared.shards.iter().map(|shard| shard.durable.load(Acquire)).collect()
    }

    fn write(&mut self, follower: &mut Follower) -> Result<(), DataError> {
        let Settings { disk, folder, history_bytes, .. } = &self.settings;
        self.snapshot_size = follower.snapshot().write(disk, folder)?;
        self.shared.meters.snapshots.add(1);
        retire(folder, *history_bytes)
    }
}

/// Removes the oldest snapshots, and the segments that only they need, until the folder is within
/// `most_bytes` or has only its latest.
fn retire(folder: &Path, most_bytes: u64) -> Result<(), DataError> {
    let remove = |path: &Path| fs::remove_file(path).tried("retire", path);
    let mut contents = Contents::read(folder)?;
    while contents.bytes() > most_bytes
        && let Some((oldest, _)) = contents.snapshots.pop_first()
        && let Some(&next) = contents.snapshots.keys().next()
    {
        let head = Head::read(folder, next)?;
        remove(&oldest.path(folder))?;
        let is_past = |name: &SegmentName, _: &mut u64| {
            let cursor = head.cursors.get(name.shard as usize);
            name.run < head.run
                || name.run == head.run && cursor.is_some_and(|it| name.number < it.segment)
        };
        contents
            .segments
            .extract_if(.., is_past)
            .try_for_each(|(name, _)| remove(&name.path(folder)))?;
    }
    Ok(())
}
