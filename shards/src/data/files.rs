//! The names of a folder's files. Each start of an exchange is a run, and runs count from 1.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::DataError;
use super::error::Tried;

/// The extension of a file that is still being made.
pub(super) const PARTIAL: &str = "partial";

/// A run's first snapshot is number 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SnapshotName {
    pub(super) run: u32,
    pub(super) number: u32,
}

/// A shard's first segment in a run is number 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SegmentName {
    pub(super) run: u32,
    pub(super) shard: u32,
    pub(super) number: u32,
}

impl SnapshotName {
    pub(super) fn path(self, folder: &Path) -> PathBuf {
        folder.join(format!("{:06}-{:06}.snapshot", self.run, self.number))
    }
}

impl SegmentName {
    pub(super) fn path(self, folder: &Path) -> PathBuf {
        folder.join(format!("{:06}-{:03}-{:06}.journal", self.run, self.shard, self.number))
    }

    pub(super) fn next(self) -> Self {
        Self { number: self.number.wrapping_add(1), ..self }
    }
}

/// What a folder holds of ours, oldest first, with each file's size. Other files are left alone.
#[derive(Debug, Default)]
pub(super) struct Contents {
    pub(super) snapshots: BTreeMap<SnapshotName, u64>,
    pub(super) segments: BTreeMap<SegmentName, u64>,
    pub(super) partial: BTreeSet<PathBuf>,
}

impl Contents {
    pub(super) fn read(folder: &Path) -> Result<Self, DataError> {
        let mut contents = Self::default();
        for entry in fs::read_dir(folder).tried("read", folder)? {
            let entry = entry.tried("read", folder)?;
            // A file may be renamed or retired meanwhile.
            let (path, Ok(metadata)) = (entry.path(), entry.metadata()) else { continue };
            let is_partial = path.extension().is_some_and(|it| it == PARTIAL);
            let whole = if is_partial { path.with_extension("") } else { path.clone() };
            let stem = whole.file_stem().and_then(|it| it.to_str()).unwrap_or_default();
            let numbers: Option<Vec<u32>> = stem.split('-').map(|it| it.parse().ok()).collect();
            let (snapshot, segment) = match numbers.as_deref() {
                Some(&[run, number]) => (Some(SnapshotName { run, number }), None),
                Some(&[run, shard, number]) => (None, Some(SegmentName { run, shard, number })),
                _ => continue,
            };
            let snapshot = snapshot.filter(|it| it.path(folder) == whole);
            let segment = segment.filter(|it| it.path(folder) == whole);
            if is_partial {
                contents.partial.extend((snapshot.is_some() || segment.is_some()).then_some(path));
            } else {
                contents.snapshots.extend(snapshot.map(|it| (it, metadata.len())));
                contents.segments.extend(segment.map(|it| (it, metadata.len())));
            }
        }
        Ok(contents)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.snapshots.values().chain(self.segments.values()).sum()
    }
}
