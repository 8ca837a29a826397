//! The messages about orders, quotes and trades. A short price is signed on the complex feed.

use zerocopy::little_endian::{I64, U16, U32, U64};

use super::Header;
use crate::wire::message;

message! {
    /// An order or quote is displayed. Bit 3 of its flags says that it is all-or-none.
    AddOrderLong = 0x21, size 34 {
        2 time_offset: U32,
        6 order_id: U64,
        14 side: u8,
        15 quantity: U32,
        19 symbol: [u8; 6],
        25 price: I64,
        33 flags: u8,
    }
}

message! {
    /// An [`AddOrderLong`] whose size and price fit two bytes each.
    AddOrderShort = 0x22, size 26 {
        2 time_offset: U32,
        6 order_id: U64,
        14 side: u8,
        15 quantity: U16,
        17 symbol: [u8; 6],
        23 price: U16,
        25 flags: u8,
    }
}

message! {
    /// An [`AddOrderLong`] that also says whether it is a customer's.
    AddOrderExpanded = 0x2F, size 50 {
        2 time_offset: U32,
        6 order_id: U64,
        14 side: u8,
        15 quantity: U32,
        19 symbol: [u8; 8],
        27 price: I64,
        35 flags: u8,
        36 participant_id: [u8; 4],
        40 customer_indicator: u8,
        41 client_id: [u8; 4],
        45 reserved: [u8; 5],
    }
}

message! {
    /// A displayed order traded at its own price.
    OrderExecuted = 0x23, size 27 {
        2 time_offset: U32,
        6 order_id: U64,
        14 quantity: U32,
        18 execution_id: U64,
        26 trade_condition: u8,
    }
}

message! {
    /// One traded at another price.
    OrderExecutedAtPrice = 0x24, size 39 {
        2 time_offset: U32,
        6 order_id: U64,
        14 quantity: U32,
        18 remaining_quantity: U32,
        22 execution_id: U64,
        30 price: I64,
        38 trade_condition: u8,
    }
}

message! {
    /// An order displays so much less, and keeps its turn.
    ReduceSizeLong = 0x25, size 18 {
        2 time_offset: U32,
        6 order_id: U64,
        14 quantity: U32,
    }
}

message! {
    /// A [`ReduceSizeLong`] whose size fits two bytes.
    ReduceSizeShort = 0x26, size 16 {
        2 time_offset: U32,
        6 order_id: U64,
        14 quantity: U16,
    }
}

message! {
    /// An order has this size and price. It keeps its turn only with bit 1 of the flags.
    ModifyOrderLong = 0x27, size 27 {
        2 time_offset: U32,
        6 order_id: U64,
        14 quantity: U32,
        18 price: I64,
        26 flags: u8,
    }
}

message! {
    /// A [`ModifyOrderLong`] whose size and price fit two bytes each.
    ModifyOrderShort = 0x28, size 19 {
        2 time_offset: U32,
        6 order_id: U64,
        14 quantity: U16,
        16 price: U16,
        18 flags: u8,
    }
}

message! {
    /// An order has left the book. It may come back under the same id.
    DeleteOrder = 0x29, size 14 {
        2 time_offset: U32,
        6 order_id: U64,
    }
}

message! {
    /// Size that was not displayed has traded. No book changes.
    TradeLong = 0x2A, size 42 {
        2 time_offset: U32,
        6 order_id: U64,
        14 side: u8,
        15 quantity: U32,
        19 symbol: [u8; 6],
        25 price: I64,
        33 execution_id: U64,
        41 trade_condition: u8,
    }
}

message! {
    /// A [`TradeLong`] whose size and price fit two bytes each.
    TradeShort = 0x2B, size 34 {
        2 time_offset: U32,
        6 order_id: U64,
        14 side: u8,
        15 quantity: U16,
        17 symbol: [u8; 6],
        23 price: U16,
        25 execution_id: U64,
        33 trade_condition: u8,
    }
}

message! {
    /// A [`TradeLong`] with a longer symbol.
    TradeExpanded = 0x30, size 44 {
        2 time_offset: U32,
        6 order_id: U64,
        14 side: u8,
        15 quantity: U32,
        19 symbol: [u8; 8],
        27 price: I64,
        35 execution_id: U64,
        43 trade_condition: u8,
    }
}

message! {
    /// A trade has been undone.
    TradeBreak = 0x2C, size 14 {
        2 time_offset: U32,
        6 execution_id: U64,
    }
}
