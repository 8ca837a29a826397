//! Datagrams, and where their messages lie. Over TCP they follow one another in the stream.

use zerocopy::FromBytes;
use zerocopy::little_endian::{U16, U32};

use super::PitchMessage;
use crate::wire::layout;

layout! {
    /// The Sequenced Unit Header, which begins every datagram. With no messages it is a heartbeat.
    UnitHeader, size 8 {
        /// The datagram's size, counting this header.
        0 length: U16,
        2 count: u8,
        3 unit: u8,
        /// The number of its first message, or zero if they have none.
        4 sequence: U32,
    }
}

layout! {
    /// The start of every message.
    Header, size 2 {
        0 length: u8,
        1 message_type: u8,
    }
}

impl UnitHeader {
    /// The header of `count` messages that come to `bytes`, over TCP.
    pub(crate) fn unsequenced(count: u8, bytes: usize) -> Self {
        let length = ((size_of::<Self>() + bytes) as u16).into();
        Self { length, count, unit: 0, sequence: U32::ZERO }
    }
}

impl Header {
    pub(super) const fn new(message_type: u16, size: usize) -> Self {
        Self { length: size as u8, message_type: message_type as u8 }
    }
}

/// A field that holds as much of `text` as fits, padded on the right with spaces.
pub fn spaced<const N: usize>(text: impl AsRef<[u8]>) -> [u8; N] {
    std::array::from_fn(|place| text.as_ref().get(place).copied().unwrap_or(b' '))
}

/// A datagram whose lengths and count disagree with its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a PITCH datagram's lengths and count do not fit its bytes")]
#[non_exhaustive]
pub struct BadDatagram;

/// One datagram, borrowed from its buffer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Datagram<'a> {
    /// Its header.
    pub header: &'a UnitHeader,
    body: &'a [u8],
}

impl<'a> Datagram<'a> {
    /// The most bytes in one: what an Ethernet frame of 1,500 holds over IPv6.
    pub const LARGEST: usize = 1_452;

    /// Reads a whole datagram.
    pub fn read(bytes: &'a [u8]) -> Result<Self, BadDatagram> {
        let (header, body) = UnitHeader::ref_from_prefix(bytes).map_err(|_| BadDatagram)?;
        let datagram = Self { header, body };
        let (count, size) =
            datagram.frames().fold((0, 0), |(count, size), frame| (count + 1, size + frame.len()));
        let is_whole = usize::from(header.length.get()) == bytes.len() && size == body.len();
        (is_whole && count == usize::from(header.count)).then_some(datagram).ok_or(BadDatagram)
    }

    /// Reads the one at the front of a TCP stream, with its size in bytes. It gives `None` until
    /// that has all arrived.
    pub fn read_from_stream(stream: &'a [u8]) -> Result<Option<(Self, usize)>, BadDatagram> {
        let Some(&length) = stream.first_chunk() else { return Ok(None) };
        let size = usize::from(u16::from_le_bytes(length));
        stream.get(..size).map(|bytes| Ok((Self::read(bytes)?, size))).transpose()
    }

    /// The bytes of each of its messages.
    pub fn frames(self) -> impl Iterator<Item = &'a [u8]> {
        frames(self.body)
    }

    /// Its messages.
    pub fn messages(self) -> impl Iterator<Item = PitchMessage<'a>> {
        self.frames().map(PitchMessage::read)
    }
}

/// Splits bytes into messages, and stops at a length that none can have.
pub(crate) fn frames(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let size = Some(usize::from(*bytes.first()?)).filter(|&it| it >= size_of::<Header>())?;
        bytes.split_off(..size)
    })
}
