//! Reports on quotes, from the exchange.

use zerocopy::little_endian::{I64, U16, U32, U64};

use super::Header;
use crate::wire::{layout, message};

message! {
    /// A result for each quote of an update, in the same order (4.2.3). Unsequenced.
    QuoteUpdateAcknowledgment = 0x09D5, size 47 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 quote_update_id: [u8; 16],
        38 request_received_time: U64,
        46 quote_cnt: u8,
    } then QuoteResultEntry counted by quote_cnt
}

layout! {
    /// What became of one quote.
    QuoteResultEntry, size 11 {
        0 order_id: U64,
        8 quote_result: u8,
        9 sub_liquidity_indicator: u8,
        10 quote_reject_sub_reason: u8,
    }
}

message! {
    /// A whole update was refused, and changed nothing (4.2.6). Unsequenced.
    QuoteUpdateRejected = 0x09D6, size 39 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 quote_update_id: [u8; 16],
        38 quote_reject_reason: u8,
    }
}

message! {
    /// The exchange changed a quote unasked (4.2.9). Sequenced.
    QuoteRestated = 0x09D9, size 66 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 quote_update_id: [u8; 16],
        38 order_id: U64,
        46 leaves_qty: U32,
        50 working_price: I64,
        58 quote_symbol: [u8; 6],
        64 side: u8,
        65 restatement_reason: u8,
    }
}

message! {
    /// A quote was cancelled unasked (4.2.12). Unsequenced.
    QuoteCancelled = 0x09D7, size 55 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 quote_update_id: [u8; 16],
        38 order_id: U64,
        46 quote_symbol: [u8; 6],
        52 side: u8,
        53 cancel_reason: u8,
        54 cancel_sub_reason: u8,
    }
}

message! {
    /// A quote traded (4.2.16). Sequenced.
    QuoteExecution = 0x09D8, size 96 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 quote_update_id: [u8; 16],
        38 order_id: U64,
        46 exec_id: U64,
        54 quote_symbol: [u8; 6],
        60 clearing_firm: [u8; 4],
        64 last_shares: U32,
        68 last_px: I64,
        76 leaves_qty: U32,
        80 contra_trader: [u8; 4],
        84 contra_capacity: u8,
        85 side: u8,
        86 base_liquidity_indicator: u8,
        87 sub_liquidity_indicator: u8,
        88 fee_code: [u8; 2],
        90 marketing_fee_code: [u8; 2],
        92 trade_date: U32,
    }
}
