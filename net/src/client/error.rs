//! Why a blocking client's call failed.

use std::io;

use super::EncodeError;
use crate::pitch::BadDatagram;
use crate::wire::{FrameError, trimmed};

/// Why a blocking client's call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClientError {
    /// The socket failed.
    #[error(transparent)]
    Io(io::Error),
    /// The time limit passed. A client that was receiving can carry on.
    #[error("timed out waiting for the exchange")]
    TimedOut,
    /// The exchange closed the connection.
    #[error("the exchange closed the connection")]
    Closed,
    /// The exchange sent bytes that are not a message.
    #[error("the exchange sent a bad frame: {0}")]
    Frame(#[from] FrameError),
    /// The request cannot be put on the wire.
    #[error(transparent)]
    Encode(#[from] EncodeError),
    /// The exchange refused the login, or a spin.
    #[error("the exchange refused with status {status:?}: {text}")]
    Refused {
        /// The response's status letter.
        status: char,
        /// The response's text.
        text: String,
    },
    /// The exchange ended the session, with this text.
    #[error("the exchange ended the session: {0}")]
    LoggedOut(String),
    /// The exchange's answer is not what the protocol calls for.
    #[error("unexpected answer from the exchange: {0}")]
    Unexpected(&'static str),
}

impl ClientError {
    pub(super) fn refused(status: u8, text: &[u8]) -> Self {
        Self::Refused { status: status.into(), text: shown(text) }
    }

    pub(super) fn logged_out(text: &[u8]) -> Self {
        Self::LoggedOut(shown(text))
    }
}

impl From<BadDatagram> for ClientError {
    fn from(_: BadDatagram) -> Self {
        Self::Unexpected("a datagram that is not PITCH")
    }
}

impl From<io::Error> for ClientError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => Self::TimedOut,
            _ => Self::Io(error),
        }
    }
}

/// A peer's text, made safe for a terminal.
fn shown(field: &[u8]) -> String {
    let printable = |&byte: &u8| if matches!(byte, b' '..=b'~') { byte.into() } else { '?' };
    trimmed(field).iter().map(printable).collect()
}
