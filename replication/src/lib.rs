//! The journal on NATS JetStream, and the standby that follows it. `docs/replication.md` is its
//! manual.
//!
//! Nothing in this library is stable.
#![doc(hidden)]

mod appender;
mod chain;
pub mod cluster;
mod follower;
mod member;
mod nats;
mod pulse;
mod recent;
mod snapshots;
mod state;
mod tracker;

pub use member::Member;
pub use nats::{Servers, Settings};
pub use state::Progress;
use strikebook_shards::DataError;

/// Why a log cannot be followed or written.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting cannot be used, or does not fit the log.
    #[error("{0}")]
    Setting(String),
    /// NATS did not do as it was asked. It may yet.
    #[error("NATS cannot {action}: {cause}")]
    Nats {
        /// What it was asked.
        action: String,
        /// Its answer, or the lack of one.
        cause: String,
    },
    /// A fence had no answer.
    #[error("{0}; if its fence is stored after all, it will take over then")]
    Unsettled(String),
    /// Another server's claim is later, or came first.
    #[error("another server has taken over")]
    Deposed,
    /// What the log holds cannot be replayed.
    #[error("{0}")]
    Damaged(String),
    /// The system refused a thread or a descriptor.
    #[error("replication cannot start: {0}")]
    System(String),
}

impl From<DataError> for Error {
    fn from(error: DataError) -> Self {
        Self::Damaged(error.to_string())
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::System(error.to_string())
    }
}
