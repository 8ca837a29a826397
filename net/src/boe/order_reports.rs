//! Reports on orders, from the exchange.

use zerocopy::little_endian::{I64, U16, U32, U64};

use super::Header;
use crate::wire::message;

message! {
    /// An order was accepted (4.2.1). Sequenced.
    OrderAcknowledgment = 0x09C5, size 105 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 order_id: U64,
        50 side: u8,
        51 price: I64,
        59 symbol: [u8; 8],
        67 clearing_firm: [u8; 4],
        71 leaves_qty: U32,
        75 display_price: I64,
        83 working_price: I64,
        91 base_liquidity_indicator: u8,
        92 sub_liquidity_indicator: u8,
        93 routing_firm_id: [u8; 4],
        97 request_received_time: U64,
    }
}

message! {
    /// An order was refused (4.2.4). Unsequenced.
    OrderRejected = 0x09C7, size 111 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 clearing_firm: [u8; 4],
        46 routing_firm_id: [u8; 4],
        50 order_reject_reason: u8,
        51 text: [u8; 60],
    }
}

message! {
    /// A modify was accepted (4.2.7). Sequenced.
    OrderModified = 0x09CB, size 148 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 orig_cl_ord_id: [u8; 20],
        62 order_id: U64,
        70 clearing_firm: [u8; 4],
        74 routing_firm_id: [u8; 4],
        78 symbol: [u8; 8],
        86 order_qty: U32,
        90 price: I64,
        98 ord_type: u8,
        99 max_floor: U32,
        103 stop_px: I64,
        111 leaves_qty: U32,
        115 display_price: I64,
        123 working_price: I64,
        131 base_liquidity_indicator: u8,
        132 secondary_order_id: U64,
        140 request_received_time: U64,
    }
}

message! {
    /// The exchange changed an order unasked (4.2.8). Sequenced.
    OrderRestated = 0x09CD, size 120 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 order_id: U64,
        50 clearing_firm: [u8; 4],
        54 routing_firm_id: [u8; 4],
        58 symbol: [u8; 8],
        66 order_restatement_reason: u8,
        67 order_qty: U32,
        71 price: I64,
        79 leaves_qty: U32,
        83 display_price: I64,
        91 working_price: I64,
        99 base_liquidity_indicator: u8,
        100 secondary_order_id: U64,
        108 last_shares: U32,
        112 last_px: I64,
    }
}

message! {
    /// A modify was refused (4.2.10). Unsequenced.
    ModifyRejected = 0x09CC, size 131 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 clearing_firm: [u8; 4],
        46 routing_firm_id: [u8; 4],
        50 orig_cl_ord_id: [u8; 20],
        70 modify_reject_reason: u8,
        71 text: [u8; 60],
    }
}

message! {
    /// An order was cancelled, asked or not (4.2.11). Sequenced.
    OrderCancelled = 0x09D0, size 68 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 cancel_reason: u8,
        43 cancel_sub_reason: u8,
        44 clearing_firm: [u8; 4],
        48 routing_firm_id: [u8; 4],
        52 symbol: [u8; 8],
        60 request_received_time: U64,
    }
}

message! {
    /// A cancel was refused (4.2.14). Unsequenced.
    CancelRejected = 0x09D2, size 111 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 clearing_firm: [u8; 4],
        46 routing_firm_id: [u8; 4],
        50 cancel_reject_reason: u8,
        51 text: [u8; 60],
    }
}

message! {
    /// An order traded (4.2.15). Sequenced.
    OrderExecution = 0x09D3, size 128 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 exec_id: U64,
        50 last_shares: U32,
        54 last_px: I64,
        62 leaves_qty: U32,
        66 base_liquidity_indicator: u8,
        67 sub_liquidity_indicator: u8,
        68 contra_broker: [u8; 4],
        72 side: u8,
        73 symbol: [u8; 8],
        81 contra_trader: [u8; 4],
        85 clearing_firm: [u8; 4],
        89 contra_capacity: u8,
        90 fee_code: [u8; 2],
        92 marketing_fee_code: [u8; 2],
        94 routing_firm_id: [u8; 4],
        98 cross_exclusion_indicator: u8,
        99 trade_date: U32,
        103 multileg_reporting_type: u8,
        104 secondary_exec_id: U64,
        112 price_type: u8,
        113 trade_through_alert_type: u8,
        114 sender_location_id: u8,
        115 floor_trader_acronym: [u8; 3],
        118 floor_trade_time: U64,
        126 ex_destination: u8,
        127 equity_ex_destination: u8,
    }
}
