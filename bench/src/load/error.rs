//! Why a run could not start or could not go on.

use std::io;
use std::net::SocketAddr;

use strikebook_net::client::{ClientError, EncodeError};

use super::{LONG_CALL, PATIENCE};
use crate::stream::StreamError;
use crate::trace::TraceError;

/// Why a run could not start or could not go on.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// A setting is outside what it may be.
    #[error("{0}")]
    Setting(String),
    /// The stream cannot be made.
    #[error(transparent)]
    Stream(#[from] StreamError),
    /// A session could not connect or log in.
    #[error("{session} cannot log in at {address}: {cause}")]
    Login {
        /// Its login.
        session: String,
        /// Where it tried.
        address: SocketAddr,
        /// What went wrong.
        cause: ClientError,
    },
    /// A session ended, or was sent something that makes no sense.
    #[error("session {session} failed: {cause}")]
    Session {
        /// Its login.
        session: String,
        /// What went wrong.
        cause: ClientError,
    },
    /// The server stopped answering or reading.
    #[error(
        "the server kept session {session} waiting for {} s, with {unanswered} messages unanswered",
        PATIENCE.as_secs()
    )]
    Silent {
        /// Its login.
        session: String,
        /// How many of its messages have no answer.
        unanswered: usize,
    },
    /// The complex mix has nothing to trade.
    #[error("the server refused every strategy, the first with: {0}")]
    NoStrategies(String),
    /// So many auctions outlived their time.
    #[error("{0} auctions had not ended {wait} s after their time", wait = PATIENCE.as_secs())]
    EndlessAuctions(usize),
    /// An admin route failed, or its answer cannot be used.
    #[error("{call} at {address} failed: {cause}")]
    Admin {
        /// The admin server.
        address: SocketAddr,
        /// The method and the route.
        call: String,
        /// What went wrong.
        cause: String,
    },
    /// A handle takes no more commands.
    #[error(transparent)]
    Submit(#[from] strikebook_shards::SubmitError),
    /// An embedded exchange left a question unanswered.
    #[error("the exchange has not answered for {} s", LONG_CALL.as_secs())]
    Stuck,
    /// The open mix could not queue its orders.
    #[error("the server refused {0} of the orders queued for the opening, the first with: {1}")]
    NotQueued(usize, String),
    /// The run was asked to stop. It still has results, so no caller sees this.
    #[error("the run was interrupted")]
    Interrupted,
    /// The run cannot be traced.
    #[error(transparent)]
    Trace(#[from] TraceError),
    /// A message cannot be put on the wire.
    #[error(transparent)]
    Encode(#[from] EncodeError),
    /// A thread could not be started.
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
    /// A driver thread could not be pinned.
    #[error(transparent)]
    Pin(#[from] strikebook_shards::PinError),
}

impl LoadError {
    /// Whether the fault is in what was asked for, and not in the run.
    pub fn is_usage(&self) -> bool {
        match self {
            Self::Trace(cause) => cause.is_input(),
            _ => matches!(self, Self::Setting(_) | Self::Stream(_)),
        }
    }
}
