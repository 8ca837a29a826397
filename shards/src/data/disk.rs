//! The way from bytes to a file that lasts.

use std::fmt::Debug;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::DataError;
use super::error::Tried;
use super::files::PARTIAL;

/// What takes a folder's writes and syncs. Tests put in one that fails, or that loses power.
#[doc(hidden)]
pub trait Disk: Debug + Send + Sync {
    /// Writes all of `bytes`.
    fn write(&self, file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        file.write_all_at(bytes, offset)
    }

    /// Returns once what was written to a file would survive a loss of power.
    fn sync(&self, file: &File) -> io::Result<()> {
        file.sync_data()
    }
}

#[derive(Debug)]
pub(super) struct SystemDisk;

impl Disk for SystemDisk {}

/// A file that is written from one end to the other.
#[derive(Debug)]
pub(super) struct Output {
    disk: Arc<dyn Disk>,
    pub(super) file: File,
    pub(super) path: PathBuf,
    pub(super) offset: u64,
}

impl Output {
    /// Makes a file, which has its name only once `fill` is done and it is safe.
    pub(super) fn create(
        disk: &Arc<dyn Disk>,
        path: PathBuf,
        fill: impl FnOnce(&mut Self) -> Result<(), DataError>,
    ) -> Result<Self, DataError> {
        let partial = path.with_added_extension(PARTIAL);
        let file =
            File::options().write(true).create(true).truncate(true).mode(0o600).open(&partial);
        let file = file.tried("create", &partial)?;
        let mut output = Self { disk: disk.clone(), file, path, offset: 0 };
        if let Err(error) = fill(&mut output).and_then(|()| output.sync()) {
            let _ = fs::remove_file(&partial);
            return Err(error);
        }
        fs::rename(&partial, &output.path).tried("name", &output.path)?;
        let folder = output.path.parent().unwrap_or(Path::new("."));
        File::open(folder).and_then(|it| it.sync_all()).tried("sync", folder)?;
        Ok(output)
    }

    /// Opens a file, to go on from `offset`.
    pub(super) fn resume(
        disk: &Arc<dyn Disk>,
        path: PathBuf,
        offset: u64,
    ) -> Result<Self, DataError> {
        let file = File::options().write(true).open(&path).tried("open", &path)?;
        Ok(Self { disk: disk.clone(), file, path, offset })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), DataError> {
        self.disk.write(&self.file, self.offset, bytes).tried("write", &self.path)?;
        self.offset += bytes.len() as u64;
        Ok(())
    }

    pub(super) fn sync(&self) -> Result<(), DataError> {
        self.disk.sync(&self.file).tried("sync", &self.path)
    }
}
