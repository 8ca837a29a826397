//! All that a folder still holds, for replaying it.

use std::path::{Path, PathBuf};

use strikebook_engine::image::ClassImage;

use super::DataError;
use super::engines::warily;
use super::follower::Follower;
use super::replica::Observer;
use super::snapshot::{Setup, Snapshot};
use super::survey::Survey;

/// A folder that is only read. It takes no lock.
#[doc(hidden)]
#[derive(Debug)]
pub struct History {
    folder: PathBuf,
    survey: Survey,
}

/// One start of the exchange, from its earliest snapshot that is still there.
#[doc(hidden)]
#[derive(Debug)]
pub struct Run<'a> {
    history: &'a History,
    snapshot: Snapshot,
}

impl History {
    /// Checks every file.
    pub fn open(folder: &Path) -> Result<Self, DataError> {
        let survey = Survey::new(folder)?;
        if survey.heads.is_empty() {
            return Err(DataError::damaged(folder, "it holds no journal"));
        }
        Ok(Self { folder: folder.into(), survey })
    }

    /// A line for each torn write, which is left out.
    pub fn notices(&self) -> Vec<String> {
        self.survey.notices(&self.folder)
    }

    /// Its runs, oldest first.
    pub fn runs(&self) -> impl Iterator<Item = Result<Run<'_>, DataError>> {
        self.survey.heads.chunk_by(|one, next| one.run == next.run).map(|heads| {
            let name = heads[0].name();
            let snapshot = warily(&name.path(&self.folder), || Snapshot::read(&self.folder, name))?;
            Ok(Run { history: self, snapshot })
        })
    }
}

impl Run<'_> {
    /// Its number, from 1.
    pub fn ordinal(&self) -> u32 {
        self.snapshot.head.run
    }

    /// Whether its first commands have been retired.
    pub fn is_cut(&self) -> bool {
        self.snapshot.head.number > 0
    }

    /// Builds its engines, as they stand where it begins.
    pub fn prepare(self) -> Result<Replay, DataError> {
        let lasts = self.history.survey.inputs_of(self.ordinal());
        Ok(Replay { follower: Follower::new(&self.history.folder, self.snapshot, 1 << 16)?, lasts })
    }
}

/// A run that is ready to be replayed.
#[doc(hidden)]
pub struct Replay {
    follower: Follower,
    lasts: Vec<u64>,
}

impl Replay {
    /// What its run was started with.
    pub fn setup(&self) -> &Setup {
        &self.follower.engines.setup
    }

    /// How many shards its run had.
    pub fn shards(&self) -> usize {
        self.lasts.len()
    }

    /// Replays a shard's journal, and checks its events against the recorded digests.
    pub fn show(&mut self, shard: usize, observer: &mut dyn Observer) -> Result<(), DataError> {
        self.follower.show(shard, self.lasts[shard], observer)
    }

    /// A shard's classes as they stand.
    pub fn classes(&self, shard: usize) -> impl Iterator<Item = ClassImage> {
        self.follower.engines.replicas[shard].engine.class_images()
    }
}
