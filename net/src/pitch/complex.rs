//! The messages of the complex feed. Numbers in brackets are the specification's tables.

use zerocopy::little_endian::{I32, I64, U32, U64};

use super::Header;
use crate::wire::{layout, message};

message! {
    /// The second from which later offsets count, since midnight in New York (4).
    Time = 0x20, size 6 {
        2 time: U32,
    }
}

message! {
    /// A strategy and its legs (8).
    ComplexInstrumentDefinition = 0x9A, size 25 {
        2 time_offset: U32,
        6 complex_instrument_id: [u8; 6],
        12 underlying: [u8; 8],
        20 instrument_type: [u8; 4],
        24 leg_count: u8,
    } then LegDefinition counted by leg_count
}

layout! {
    /// One leg of a [`ComplexInstrumentDefinition`]. A sold leg has a negative ratio.
    LegDefinition, size 13 {
        0 symbol: [u8; 8],
        8 ratio: I32,
        12 security_type: u8,
    }
}

message! {
    /// An auction takes responses (23).
    AuctionNotification = 0xAD, size 47 {
        2 time_offset: U32,
        6 complex_instrument_id: [u8; 6],
        12 auction_id: U64,
        20 auction_type: u8,
        21 side: u8,
        22 price: I64,
        30 quantity: U32,
        34 customer_indicator: u8,
        35 participant_id: [u8; 4],
        39 auction_end_offset: U32,
        43 client_id: [u8; 4],
    }
}

message! {
    /// An auction is over with some of its size not traded (24).
    AuctionCancel = 0xAE, size 14 {
        2 time_offset: U32,
        6 auction_id: U64,
    }
}

message! {
    /// An auction traded (25).
    AuctionTrade = 0xAF, size 34 {
        2 time_offset: U32,
        6 auction_id: U64,
        14 execution_id: U64,
        22 price: I64,
        30 quantity: U32,
    }
}

message! {
    /// The unit has shut down (29).
    EndOfSession = 0x2D, size 6 {
        2 time_offset: U32,
    }
}
