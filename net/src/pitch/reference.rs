//! The messages about time, units and instruments.

use zerocopy::little_endian::{I32, U32};

use super::Header;
use crate::wire::{layout, message};

message! {
    /// The second from which later offsets count, since midnight in New York.
    Time = 0x20, size 6 {
        2 time: U32,
    }
}

message! {
    /// The midnight from which a [`Time`] counts, and the trading date.
    TimeReference = 0xB1, size 18 {
        2 midnight_reference: U32,
        6 time: U32,
        10 time_offset: U32,
        14 trade_date: U32,
    }
}

message! {
    /// All of the unit's orders are gone.
    UnitClear = 0x97, size 6 {
        2 time_offset: U32,
    }
}

message! {
    /// Begins messages that belong together.
    TransactionBegin = 0xBC, size 6 {
        2 time_offset: U32,
    }
}

message! {
    /// Ends them.
    TransactionEnd = 0xBD, size 6 {
        2 time_offset: U32,
    }
}

message! {
    /// The unit has shut down.
    EndOfSession = 0x2D, size 6 {
        2 time_offset: U32,
    }
}

message! {
    /// A series' OSI name. It has no sequence number.
    SymbolMapping = 0x2E, size 38 {
        2 feed_symbol: [u8; 6],
        8 osi_symbol: [u8; 21],
        29 symbol_condition: u8,
        30 underlying: [u8; 8],
    }
}

message! {
    /// Whether a series or strategy is halted (`H`), queuing (`Q`), opening (`R`) or trading (`T`).
    TradingStatus = 0x31, size 18 {
        2 time_offset: U32,
        6 symbol: [u8; 6],
        12 reserved: [u8; 2],
        14 trading_status: u8,
        15 reserved_2: u8,
        16 gth_trading_status: u8,
        17 reserved_3: u8,
    }
}

message! {
    /// A class's opening width has a new multiplier, in tenths.
    WidthUpdate = 0xD2, size 19 {
        2 time_offset: U32,
        6 underlying: [u8; 8],
        14 width_type: u8,
        15 multiplier: U32,
    }
}

message! {
    /// A strategy and its legs.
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
