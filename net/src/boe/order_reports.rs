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

message! {
    /// A GTC or GTD order is carried into a new trading day (4.2.26).
    CarriedRestatement = 0x09CE, size 252 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 order_id: U64,
        50 side: u8,
        51 price: I64,
        59 exec_inst: u8,
        60 ord_type: u8,
        61 time_in_force: u8,
        62 min_qty: U32,
        66 symbol: [u8; 8],
        74 capacity: u8,
        75 account: [u8; 16],
        91 clearing_firm: [u8; 4],
        95 clearing_account: [u8; 4],
        99 display_indicator: u8,
        100 max_floor: U32,
        104 order_qty: U32,
        108 prevent_match: [u8; 3],
        111 maturity_date: U32,
        115 strike_price: I64,
        123 put_or_call: u8,
        124 open_close: u8,
        125 leaves_qty: U32,
        129 display_price: I64,
        137 working_price: I64,
        145 expire_time: U64,
        153 attributed_quote: u8,
        154 stop_px: I64,
        162 routing_inst: [u8; 4],
        166 rout_strategy: [u8; 6],
        172 route_delivery_method: [u8; 3],
        175 ex_destination: u8,
        176 target_party_id: [u8; 4],
        180 auction_id: U64,
        188 cmta_number: U32,
        192 routing_firm_id: [u8; 4],
        196 clearing_optional_data: [u8; 16],
        212 cum_qty: U32,
        216 drill_thru_protection: I64,
        224 equity_party_id: [u8; 4],
        228 client_id_attr: [u8; 4],
        232 frequent_trader_id: [u8; 6],
        238 session_eligibility: u8,
        239 combo_order: u8,
        240 compression: u8,
        241 floor_destination: [u8; 4],
        245 floor_routing_inst: u8,
        246 order_origin: [u8; 3],
        249 price_type: u8,
        250 strategy_id: u8,
        251 held: u8,
    }
}

message! {
    /// A GTC or GTD order outlives the day that has just closed (4.2.27).
    DoneForDay = 0x09CF, size 58 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 cl_ord_id: [u8; 20],
        42 clearing_firm: [u8; 4],
        46 routing_firm_id: [u8; 4],
        50 symbol: [u8; 8],
    }
}
