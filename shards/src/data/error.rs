//! Why a data folder cannot be used.

use std::io;
use std::path::{Path, PathBuf};

/// A data folder cannot be opened, or can no longer be written. One that is refused is left as it
/// was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DataError {
    /// Another exchange has the folder open.
    #[error("the data folder {0:?} is in use by another exchange")]
    InUse(PathBuf),
    /// A file was written by a later release.
    #[error(
        "{path:?} has {what} {found}, and this release knows only up to {known}: use a newer one"
    )]
    #[non_exhaustive]
    Newer {
        /// The file.
        path: PathBuf,
        /// What has the version.
        what: &'static str,
        /// Its version.
        found: u32,
        /// The latest that can be read.
        known: u32,
    },
    /// A file is not as it was written, or is missing.
    #[error("{path:?} is damaged: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong, and where.
        cause: String,
    },
    /// A journal's commands gave other events than they did when they were first applied.
    #[error("{path:?} does not replay as it ran: the events differ by command {input}")]
    #[non_exhaustive]
    Diverged {
        /// The segment.
        path: PathBuf,
        /// The shard's number for the last command that could be the cause.
        input: u64,
    },
    /// The exchange is not set up as the stored state needs.
    #[error("what is stored does not fit this exchange: {0}")]
    Mismatch(String),
    /// A log that stands in for the folder has failed.
    #[doc(hidden)]
    #[error("{0}")]
    Log(String),
    /// The system refused a read, a write or a sync.
    #[error("cannot {action} {path:?}: {cause}")]
    #[non_exhaustive]
    System {
        /// What was tried.
        action: &'static str,
        /// On what.
        path: PathBuf,
        /// The system's answer.
        cause: io::Error,
    },
}

impl DataError {
    pub(super) fn damaged(path: &Path, cause: impl ToString) -> Self {
        Self::Damaged { path: path.into(), cause: cause.to_string() }
    }

    pub(super) fn check_version(
        path: &Path,
        what: &'static str,
        found: u32,
        known: u32,
    ) -> Result<(), Self> {
        if found > known {
            Err(Self::Newer { path: path.into(), what, found, known })
        } else {
            Ok(())
        }
    }
}

/// Says what was tried on which file.
pub(super) trait Tried<T> {
    fn tried(self, action: &'static str, path: &Path) -> Result<T, DataError>;
}

impl<T, E: Into<io::Error>> Tried<T> for Result<T, E> {
    fn tried(self, action: &'static str, path: &Path) -> Result<T, DataError> {
        self.map_err(|cause| DataError::System { action, path: path.into(), cause: cause.into() })
    }
}
