//! The messages of the gap request proxy and the spin servers, which go over TCP. A status of `A`
//! accepts a request, and any other refuses it.

use zerocopy::little_endian::{U16, U32};

use super::Header;
use crate::wire::message;

message! {
    /// A member's first message.
    Login = 0x01, size 22 {
        2 session_sub_id: [u8; 4],
        6 username: [u8; 4],
        10 filler: [u8; 2],
        12 password: [u8; 10],
    }
}

message! {
    /// Answers a [`Login`].
    LoginResponse = 0x02, size 3 {
        2 status: u8,
    }
}

message! {
    /// Asks for some of a unit's messages to be sent again.
    GapRequest = 0x03, size 9 {
        2 unit: u8,
        3 sequence: U32,
        7 count: U16,
    }
}

message! {
    /// Answers a [`GapRequest`].
    GapResponse = 0x04, size 10 {
        2 unit: u8,
        3 sequence: U32,
        7 count: U16,
        9 status: u8,
    }
}

message! {
    /// The books can be had as they stood after this message.
    SpinImageAvailable = 0x80, size 6 {
        2 sequence: U32,
    }
}

message! {
    /// Asks for them.
    SpinRequest = 0x81, size 6 {
        2 sequence: U32,
    }
}

message! {
    /// Answers a [`SpinRequest`], with the message after which the books are given.
    SpinResponse = 0x82, size 11 {
        2 sequence: U32,
        6 order_count: U32,
        10 status: u8,
    }
}

message! {
    /// Ends a spin.
    SpinFinished = 0x83, size 6 {
        2 sequence: U32,
    }
}

message! {
    /// Asks for a unit's symbol mappings and strategies. Its sequence is zero.
    InstrumentDefinitionRequest = 0x84, size 6 {
        2 sequence: U32,
    }
}

message! {
    /// Answers an [`InstrumentDefinitionRequest`].
    InstrumentDefinitionResponse = 0x85, size 11 {
        2 sequence: U32,
        6 instrument_count: U32,
        10 status: u8,
    }
}

message! {
    /// Ends the instruments.
    InstrumentDefinitionFinished = 0x86, size 2 {}
}
