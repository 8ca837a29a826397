//! Reports on strategies and crosses, from the exchange.

use zerocopy::little_endian::{I64, U16, U32, U64};

use super::{Header, LegEntry};
use crate::wire::{layout, message};

message! {
    /// A strategy exists, with these legs (4.2.24). Sequenced.
    NewComplexInstrumentAccepted = 0x09C9, size 55 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 symbol: [u8; 8],
        50 no_of_securities: U32,
        54 leg_cnt: u8,
    } then LegEntry counted by leg_cnt
}

message! {
    /// A strategy was refused (4.2.25). Unsequenced.
    NewComplexInstrumentRejected = 0x09CA, size 107 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 no_of_securities: U32,
        46 order_reject_reason: u8,
        47 text: [u8; 60],
    }
}

message! {
    /// A cross was accepted, and its auction has begun (4.2.2). Sequenced.
    CrossOrderAcknowledgment = 0x09C6, size 83 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cross_id: [u8; 20],
        42 auction_id: U64,
        50 price: I64,
        58 symbol: [u8; 8],
        66 order_qty: U32,
        70 routing_firm_id: [u8; 4],
        74 request_received_time: U64,
        82 alloc_cnt: u8,
    } then AcceptedAlloc counted by alloc_cnt
}

layout! {
    /// One order of a [`CrossOrderAcknowledgment`].
    AcceptedAlloc, size 37 {
        0 cl_ord_id: [u8; 20],
        20 order_id: U64,
        28 side: u8,
        29 alloc_qty: U32,
        33 give_up_firm_id: [u8; 4],
    }
}

message! {
    /// A cross was refused (4.2.5). Unsequenced.
    CrossOrderRejected = 0x09C8, size 107 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cross_id: [u8; 20],
        42 routing_firm_id: [u8; 4],
        46 order_reject_reason: u8,
        47 text: [u8; 60],
    }
}

message! {
    /// Orders of a cross were cancelled (4.2.13). Sequenced.
    CrossOrderCancelled = 0x09D1, size 48 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cross_id: [u8; 20],
        42 routing_firm_id: [u8; 4],
        46 cancel_reason: u8,
        47 alloc_cnt: u8,
    } then CancelledAlloc counted by alloc_cnt
}

layout! {
    /// One order of a [`CrossOrderCancelled`].
    CancelledAlloc, size 24 {
        0 cl_ord_id: [u8; 20],
        20 give_up_firm_id: [u8; 4],
    }
}
