//! The messages about openings and auctions.

use zerocopy::little_endian::{I64, U32, U64};

use super::Header;
use crate::wire::message;

message! {
    /// What a series' opening would be if it were held now.
    OptionsAuctionUpdate = 0xD1, size 64 {
        2 time_offset: U32,
        6 symbol: [u8; 8],
        14 auction_type: u8,
        15 reference_price: I64,
        23 buy_contracts: U32,
        27 sell_contracts: U32,
        31 indicative_price: I64,
        39 auction_only_price: I64,
        47 opening_condition: u8,
        48 composite_bid: I64,
        56 composite_offer: I64,
    }
}

message! {
    /// What an opening traded.
    AuctionSummary = 0x96, size 27 {
        2 time_offset: U32,
        6 symbol: [u8; 8],
        14 auction_type: u8,
        15 price: I64,
        23 quantity: U32,
    }
}

message! {
    /// An auction takes responses.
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
    /// An auction is over with some of its size not traded.
    AuctionCancel = 0xAE, size 14 {
        2 time_offset: U32,
        6 auction_id: U64,
    }
}

message! {
    /// An auction traded.
    AuctionTrade = 0xAF, size 34 {
        2 time_offset: U32,
        6 auction_id: U64,
        14 execution_id: U64,
        22 price: I64,
        30 quantity: U32,
    }
}
