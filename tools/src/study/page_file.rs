//! The file of `--report`, which is opened before the first run and written after the last.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;

/// Until it is written, an older page stays as it was, and a new file is removed when dropped.
pub(super) struct PageFile {
    path: PathBuf,
    file: File,
    is_blank: bool,
}

impl PageFile {
    pub(super) fn open(path: &Path) -> Result<Self, Failure> {
        let is_blank = path.symlink_metadata().is_err();
        let file = File::options().write(true).create(true).truncate(false).open(path);
        let file = file.map_err(|cause| Failure::Input(unwritable(path, cause)))?;
        Ok(Self { path: path.into(), file, is_blank })
    }

    pub(super) fn write(mut self, page: &str) -> Result<(), Failure> {
        let mut replace = || {
            if self.file.metadata()?.is_file() {
                self.file.set_len(0)?;
            }
            self.file.write_all(page.as_bytes())
        };
        replace().map_err(|cause| Failure::Run(unwritable(&self.path, cause)))?;
        self.is_blank = false;
        Ok(())
    }
}

impl Drop for PageFile {
    fn drop(&mut self) {
        if self.is_blank {
            // The command is already failing for another cause.
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn unwritable(path: &Path, cause: io::Error) -> String {
    format!("cannot write the report to {}: {cause}", path.display())
}
