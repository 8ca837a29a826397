//! What can go wrong for an embedder. A request that breaks a rule is not an error: it is
//! answered with [`Event::Rejected`](crate::Event::Rejected).

use std::ops::RangeInclusive;

use strikebook_engine::{SessionId, SetupError};

use crate::{DataError, PinError};

/// An exchange could not be started.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// A listing, member or setting cannot be used.
    #[error(transparent)]
    Setup(#[from] SetupError),
    /// A shard could not be pinned.
    #[error(transparent)]
    Pin(#[from] PinError),
    /// The data folder does not fit the exchange, or cannot be written.
    #[error(transparent)]
    Data(#[from] DataError),
    /// The system refused a thread or a descriptor.
    #[error("the system refused a thread or a descriptor: {0}")]
    System(#[from] std::io::Error),
}

impl StartError {
    pub(crate) fn within(
        what: &str,
        value: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize, Self> {
        if range.contains(&value) {
            return Ok(value);
        }
        let (least, most) = range.into_inner();
        Err(SetupError::Invalid(format!("{what} is {value}, but must be from {least} to {most}"))
            .into())
    }
}

/// Why a handle takes no more commands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Closed {
    /// The exchange was stopped. Every command that it took has been answered.
    #[error("the exchange has stopped")]
    Stopped,
    /// The handle was not polled, and its backlog filled up. It has lost events, and its sessions
    /// are disconnected.
    #[error("the handle was cut off, because it stopped polling and its backlog filled up")]
    CutOff,
    /// A shard or its journal failed. [`Handle::failure`](crate::Handle::failure) gives the cause.
    #[error("a shard has failed")]
    ShardFailed,
}

/// A command was not taken, and had no effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SubmitError {
    /// Back-pressure: the ring to the shard is full. Poll, and then try again.
    #[error("the ring to the shard is full")]
    Full,
    /// The handle takes no more commands.
    #[error(transparent)]
    Closed(#[from] Closed),
    /// The session is not one of this handle's.
    #[error("session {} does not belong to this handle", .0.0)]
    NotOurSession(SessionId),
    /// A command that has no answer names a class, series or firm that does not exist.
    #[error("the command names a class, series or firm that does not exist")]
    Unknown,
    /// More away prices were sent at once than a ring has slots.
    #[error("a batch may have at most as many away prices as a ring has slots")]
    TooMany,
    /// A series with that name is listed already.
    #[error("that series is listed already")]
    Listed,
    /// The room that was set aside for new series or risk limits is used up.
    #[error("the spare capacity for that is used up")]
    NoRoom,
    /// The rules or the limit cannot be used.
    #[error("those settings cannot be used")]
    Invalid,
}

/// A journal could not be written, or a shard stopped in the middle of its work. The second is a
/// fault in Strikebook.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ShardFailure(pub(crate) String);
