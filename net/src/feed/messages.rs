//! The away feed's messages. Their layouts are released, and never change.

use zerocopy::little_endian::{I64, U16, U64};

use crate::wire::{Frame, layout, message};

/// The version of the protocol that a [`Login`] asks for.
pub const VERSION: u16 = 1;

/// The most entries in one [`Prices`].
pub const MAX_ENTRIES: usize = u8::MAX as usize;

layout! {
    /// The start of every message.
    Header, size 6 {
        0 start_of_message: [u8; 2],
        /// The message's size, less the two start bytes.
        2 message_length: U16,
        4 message_type: U16,
    }
}

impl Header {
    /// The value of `start_of_message`.
    pub const START: [u8; 2] = *b"SF";

    #[inline]
    const fn new(message_type: u16, size: usize) -> Self {
        Self {
            start_of_message: Self::START,
            message_length: U16::new(Frame::length_of(size)),
            message_type: U16::new(message_type),
        }
    }
}

message! {
    /// The feed's first message.
    Login = 1, size 26 {
        /// [`VERSION`].
        6 version: U16,
        8 id: [u8; 4],
        12 sub_id: [u8; 4],
        16 password: [u8; 10],
    }
}

message! {
    /// Accepts or refuses a [`Login`].
    LoginResponse = 2, size 67 {
        /// One of this struct's constants.
        6 status: u8,
        7 text: [u8; 60],
    }
}

impl LoginResponse {
    /// The session has begun.
    pub const ACCEPTED: u8 = b'A';
    /// Another connection has this login.
    pub const IN_USE: u8 = b'B';
    /// The id, sub-id or password is wrong.
    pub const NOT_AUTHORIZED: u8 = b'N';
    /// The exchange does not speak that version.
    pub const UNSUPPORTED_VERSION: u8 = b'V';
}

message! {
    /// A batch of 1 to 255 away markets, in any classes. Its length gives their number.
    Prices = 3, size 6 {} then PriceEntry
}

layout! {
    /// Both sides of one series' away market, in 1/10,000 dollar. Zero is no price.
    PriceEntry, size 22 {
        0 symbol: [u8; 6],
        6 bid: I64,
        14 offer: I64,
    }
}

message! {
    /// Asks to be told once every shard has applied the prices before it.
    Sync = 4, size 14 {
        6 token: U64,
    }
}

message! {
    /// Answers a [`Sync`].
    Synced = 5, size 22 {
        6 token: U64,
        /// How many entries this connection has had refused, for an unknown symbol or a price out
        /// of range.
        14 refused: U64,
    }
}

message! {
    /// Ends a second of silence, in either direction.
    Heartbeat = 6, size 6 {}
}

message! {
    /// Ends the session, in either direction.
    Logout = 7, size 66 {
        6 text: [u8; 60],
    }
}
