//! Bulk quotes, from the member.

use zerocopy::little_endian::{I32, I64, U16, U32, U64};

use super::Header;
use crate::wire::{layout, message};

message! {
    /// Sets or deletes quotes in one class (4.1.9).
    QuoteUpdate = 0x07DC, size 72 {
        12 quote_update_id: [u8; 16],
        28 clearing_firm: [u8; 4],
        32 clearing_account: [u8; 4],
        36 cmta_number: U32,
        40 account: [u8; 16],
        56 custom_group_id: U16,
        58 send_time: U64,
        66 posting_instruction: u8,
        67 session_eligibility: u8,
        68 size_modifier: u8,
        69 scratch_pad: U16,
        71 quote_cnt: u8,
    } then QuoteEntry counted by quote_cnt
}

layout! {
    /// One side of one series in a [`QuoteUpdate`].
    QuoteEntry, size 22 {
        0 quote_symbol: [u8; 6],
        6 side: u8,
        7 open_close: u8,
        8 price: I64,
        16 order_qty: U32,
        20 scratch_pad: U16,
    }
}

message! {
    /// A [`QuoteUpdate`] with no account, and narrower prices and sizes (4.1.10).
    QuoteUpdateShort = 0x07DD, size 52 {
        12 quote_update_id: [u8; 16],
        28 clearing_firm: [u8; 4],
        32 clearing_account: [u8; 4],
        36 custom_group_id: U16,
        38 send_time: U64,
        46 posting_instruction: u8,
        47 session_eligibility: u8,
        48 size_modifier: u8,
        49 scratch_pad: U16,
        51 quote_cnt: u8,
    } then QuoteEntryShort counted by quote_cnt
}

layout! {
    /// One side of one series in a [`QuoteUpdateShort`].
    QuoteEntryShort, size 16 {
        0 quote_symbol: [u8; 6],
        6 side: u8,
        7 open_close: u8,
        8 price: I32,
        12 order_qty: U16,
        14 scratch_pad: U16,
    }
}
