//! Finding a message at the front of a byte stream.
//!
//! Both protocols begin each message with two start bytes, a length that counts all but those two,
//! and a type.

use std::ops::RangeInclusive;

use zerocopy::FromBytes;

use super::{Group, Message};

/// The message at the front of a stream and its size in bytes, or `None` until more bytes arrive.
pub type Framed<M> = Result<Option<(M, usize)>, FrameError>;

/// Bytes that are not a message. The stream cannot be read any further.
///
/// Each text fits the 60 characters of a logout. A length is the value of the header's field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// The first two bytes are not the protocol's.
    #[error(
        "bad start of message {:02X} {:02X}, expected {:02X} {:02X}",
        .found[0], .found[1], .expected[0], .expected[1]
    )]
    BadStart {
        /// What arrived.
        found: [u8; 2],
        /// The protocol's start bytes.
        expected: [u8; 2],
    },
    /// No message has this length.
    #[error("message length {length} is not from {least} to {most}")]
    BadLength {
        /// What arrived.
        length: u16,
        /// The length of the shortest message.
        least: u16,
        /// The length of the longest.
        most: u16,
    },
    /// The protocol has no such type in this direction.
    #[error("unknown message type {0:#06X}")]
    UnknownType(u16),
    /// The protocol has this type, but Strikebook does not take it.
    #[error("{name} ({message_type:#06X}) is not supported")]
    UnsupportedType {
        /// What arrived.
        message_type: u16,
        /// The message's name.
        name: &'static str,
    },
    /// No message of this type has this length.
    #[error("length {length} is wrong for message type {message_type:#06X}")]
    WrongLength {
        /// The type that arrived.
        message_type: u16,
        /// The length that arrived.
        length: u16,
    },
}

type Read<T> = Result<Option<T>, FrameError>;
type Entries<'a, G> = (&'a G, &'a [<G as Group>::Entry]);

/// A message whose start, length and type have arrived.
///
/// Each way to read it checks the length first, so that a bad one is reported without waiting for
/// a body that may never come.
pub(crate) struct Frame<'a> {
    pub(crate) message_type: u16,
    /// The whole message's size in bytes.
    pub(crate) size: usize,
    /// The whole message, once it has arrived.
    pub(crate) bytes: Option<&'a [u8]>,
}

impl<'a> Frame<'a> {
    /// Looks at the front of `stream` for a message of one of `sizes`.
    #[inline]
    pub(crate) fn find(
        stream: &'a [u8],
        start: [u8; 2],
        sizes: RangeInclusive<usize>,
    ) -> Read<Self> {
        let pair_at = |offset: usize| stream.get(offset..)?.first_chunk::<2>().copied();
        let Some(found) = pair_at(0) else { return Ok(None) };
        if found != start {
            return Err(FrameError::BadStart { found, expected: start });
        }
        let Some(length) = pair_at(2).map(u16::from_le_bytes) else { return Ok(None) };
        let size = usize::from(length) + 2;
        if !sizes.contains(&size) {
            let (least, most) = (Self::length_of(*sizes.start()), Self::length_of(*sizes.end()));
            return Err(FrameError::BadLength { length, least, most });
        }
        let message_type = pair_at(4).map(u16::from_le_bytes);
        Ok(message_type.map(|message_type| Self { message_type, size, bytes: stream.get(..size) }))
    }

    /// The most bytes that a length field can describe.
    pub(crate) const LARGEST: usize = u16::MAX as usize + 2;

    /// The length field of a message of `size` bytes.
    #[inline]
    pub(crate) const fn length_of(size: usize) -> u16 {
        (size - 2) as u16
    }

    /// Reads a message that must have exactly the size of `M`.
    #[inline]
    pub(crate) fn exact<M: Message>(&self) -> Read<&'a M> {
        self.require(self.size == size_of::<M>())?;
        self.leading()
    }

    /// Reads an `M`, ignoring any bytes after it.
    #[inline]
    pub(crate) fn leading<M: Message>(&self) -> Read<&'a M> {
        self.require(self.size >= size_of::<M>())?;
        Ok(self.bytes.and_then(|bytes| Some(M::ref_from_prefix(bytes).ok()?.0)))
    }

    /// Reads an `M` and the bytes after it.
    pub(crate) fn with_rest<M: Message>(&self) -> Read<(&'a M, &'a [u8])> {
        self.require(self.size >= size_of::<M>())?;
        Ok(self.bytes.and_then(|bytes| M::ref_from_prefix(bytes).ok()))
    }

    /// Reads a message that is filled exactly by `least` to 255 entries, whatever its count says.
    #[inline]
    pub(crate) fn filled<G: Group>(&self, least: u8) -> Read<Entries<'a, G>> {
        self.require((G::size_with(least)..=G::size_with(u8::MAX)).contains(&self.size))?;
        self.require((self.size - size_of::<G>()).is_multiple_of(size_of::<G::Entry>()))?;
        Ok(self.bytes.and_then(|bytes| {
            let (message, rest) = G::ref_from_prefix(bytes).ok()?;
            Some((message, FromBytes::ref_from_bytes(rest).ok()?))
        }))
    }

    /// Reads a message with as many entries as `count` finds in it, ignoring any bytes after them.
    #[inline]
    pub(crate) fn counted<G: Group>(&self, count: impl Fn(&G) -> u8) -> Read<Entries<'a, G>> {
        let (Some(message), Some(bytes)) = (self.leading::<G>()?, self.bytes) else {
            return Ok(None);
        };
        let entries = bytes.get(size_of::<G>()..G::size_with(count(message)));
        let entries = entries.and_then(|entries| FromBytes::ref_from_bytes(entries).ok());
        self.require(entries.is_some())?;
        Ok(entries.map(|entries| (message, entries)))
    }

    #[inline]
    fn require(&self, fits: bool) -> Result<(), FrameError> {
        let (message_type, length) = (self.message_type, Self::length_of(self.size));
        if fits { Ok(()) } else { Err(FrameError::WrongLength { message_type, length }) }
    }
}
