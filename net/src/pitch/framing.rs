//! Datagrams, and the messages in them. Later editions may add fields and types, so both are passed
//! over.

use zerocopy::FromBytes;
use zerocopy::little_endian::{U16, U32};

use super::*;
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

    fn frames(self) -> impl Iterator<Item = &'a [u8]> {
        let mut rest = self.body;
        std::iter::from_fn(move || {
            let size = Some(usize::from(*rest.first()?)).filter(|&it| it >= size_of::<Header>())?;
            rest.split_off(..size)
        })
    }

    /// Its messages, as those of the complex feed.
    pub fn complex_messages(self) -> impl Iterator<Item = ComplexMessage<'a>> {
        self.frames()
            .map(|frame| ComplexMessage::read(frame).unwrap_or(ComplexMessage::Unknown(frame)))
    }
}

/// A message of the complex feed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant is named for the struct that documents it")]
#[non_exhaustive]
pub enum ComplexMessage<'a> {
    Time(&'a Time),
    ComplexInstrumentDefinition(&'a ComplexInstrumentDefinition, &'a [LegDefinition]),
    AuctionNotification(&'a AuctionNotification),
    AuctionCancel(&'a AuctionCancel),
    AuctionTrade(&'a AuctionTrade),
    EndOfSession(&'a EndOfSession),
    /// All the bytes of a message that has any other type, or is too short for its own.
    Unknown(&'a [u8]),
}

impl<'a> ComplexMessage<'a> {
    fn read(frame: &'a [u8]) -> Option<Self> {
        fn leading<M: Message>(frame: &[u8]) -> Option<&M> {
            Some(M::ref_from_prefix(frame).ok()?.0)
        }
        match u16::from(*frame.get(1)?) {
            Time::TYPE => leading(frame).map(Self::Time),
            ComplexInstrumentDefinition::TYPE => {
                let (fixed, rest) = ComplexInstrumentDefinition::ref_from_prefix(frame).ok()?;
                let legs = FromBytes::ref_from_prefix_with_elems(rest, fixed.leg_count.into());
                Some(Self::ComplexInstrumentDefinition(fixed, legs.ok()?.0))
            }
            AuctionNotification::TYPE => leading(frame).map(Self::AuctionNotification),
            AuctionCancel::TYPE => leading(frame).map(Self::AuctionCancel),
            AuctionTrade::TYPE => leading(frame).map(Self::AuctionTrade),
            EndOfSession::TYPE => leading(frame).map(Self::EndOfSession),
            _ => None,
        }
    }
}
