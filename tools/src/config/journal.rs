//! The sizes of a data folder's files.

use strikebook_shards::DataFolder;

use super::{Config, ConfigError};

/// What the file says under `[journal]`.
#[derive(Debug, Clone, Copy)]
pub struct JournalSizes([Option<u64>; 3]);

impl Config {
    /// The keys of `[journal]`.
    pub fn journal(&self) -> Result<JournalSizes, ConfigError> {
        let (source, sizes) = (&self.source, &self.file.journal);
        Ok(JournalSizes([
            source.count("segment_bytes", sizes.segment_bytes.as_ref(), 1 << 16..=1 << 30)?,
            source.count("snapshot_bytes", sizes.snapshot_bytes.as_ref(), 1 << 16..=1 << 50)?,
            source.count("history_bytes", sizes.history_bytes.as_ref(), 0..=1 << 60)?,
        ]))
    }
}

impl JournalSizes {
    /// How much is written between two snapshots.
    pub fn snapshot_bytes(self) -> u64 {
        self.0[1].unwrap_or(DataFolder::SNAPSHOT_BYTES)
    }

    /// Gives a folder those that are set.
    pub fn apply(self, folder: DataFolder) -> DataFolder {
        let setters =
            [DataFolder::segment_bytes, DataFolder::snapshot_bytes, DataFolder::history_bytes];
        let given = setters.into_iter().zip(self.0).filter_map(|(set, size)| Some((set, size?)));
        given.fold(folder, |folder, (set, size)| set(folder, size))
    }
}
