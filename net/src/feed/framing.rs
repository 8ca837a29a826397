//! Framing the away feed: strict toward the exchange, and tolerant of additions from it.

use zerocopy::FromBytes;

use super::{
    Header, Heartbeat, Login, LoginResponse, Logout, MAX_ENTRIES, PriceEntry, Prices, Sync, Synced,
};
use crate::wire::{Frame, FrameError, Framed, Message};

/// A message from a feed, borrowed from the stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FromFeed<'a> {
    /// See [`Login`].
    Login(&'a Login),
    /// The entries of a [`Prices`].
    Prices(&'a [PriceEntry]),
    /// See [`Sync`].
    Sync(&'a Sync),
    /// See [`Heartbeat`].
    Heartbeat,
    /// See [`Logout`].
    Logout(&'a Logout),
}

impl<'a> FromFeed<'a> {
    /// The size in bytes of the largest message: a full [`Prices`].
    pub const LARGEST: usize = size_of::<Prices>() + MAX_ENTRIES * size_of::<PriceEntry>();

    /// Reads the message at the front of `stream`.
    ///
    /// A bad start, length or type is an error once its own two bytes have arrived.
    #[inline]
    pub fn read(stream: &'a [u8]) -> Framed<Self> {
        let sizes = size_of::<Header>()..=Self::LARGEST;
        let Some(frame) = Frame::find(stream, Header::START, sizes)? else { return Ok(None) };
        let message = match frame.message_type {
            Login::TYPE => frame.exact()?.map(Self::Login),
            Prices::TYPE => frame.filled::<Prices>(1)?.map(|(_, entries)| Self::Prices(entries)),
            Sync::TYPE => frame.exact()?.map(Self::Sync),
            Heartbeat::TYPE => frame.exact::<Heartbeat>()?.map(|_| Self::Heartbeat),
            Logout::TYPE => frame.exact()?.map(Self::Logout),
            other => return Err(FrameError::UnknownType(other)),
        };
        Ok(message.map(|message| (message, frame.size)))
    }
}

/// A message from the exchange to a feed, borrowed from the stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FromExchange<'a> {
    /// See [`LoginResponse`].
    LoginResponse(&'a LoginResponse),
    /// See [`Synced`].
    Synced(&'a Synced),
    /// See [`Heartbeat`].
    Heartbeat,
    /// See [`Logout`].
    Logout(&'a Logout),
    /// A message of any other type, with the bytes after its header.
    Unknown(&'a Header, &'a [u8]),
}

impl<'a> FromExchange<'a> {
    /// Reads the message at the front of `stream`.
    #[inline]
    pub fn read(stream: &'a [u8]) -> Framed<Self> {
        let sizes = size_of::<Header>()..=Frame::LARGEST;
        let Some(frame) = Frame::find(stream, Header::START, sizes)? else { return Ok(None) };
        let message = match frame.message_type {
            LoginResponse::TYPE => frame.leading()?.map(Self::LoginResponse),
            Synced::TYPE => frame.leading()?.map(Self::Synced),
            Heartbeat::TYPE => frame.bytes.map(|_| Self::Heartbeat),
            Logout::TYPE => frame.leading()?.map(Self::Logout),
            _ => {
                let parts = frame.bytes.and_then(|bytes| Header::ref_from_prefix(bytes).ok());
                parts.map(|(header, body)| Self::Unknown(header, body))
            }
        };
        Ok(message.map(|message| (message, frame.size)))
    }
}
