//! Orders, cancels and modifies, from the member.

use strikebook_shards::SeriesId;
use zerocopy::little_endian::{I64, U16, U32, U64};

use super::Header;
use crate::wire::{Message, message};

message! {
    /// A single-leg order (4.1.1.1).
    NewOrder = 0x07D1, size 205 {
        12 cl_ord_id: [u8; 20],
        32 side: u8,
        33 order_qty: U32,
        37 clearing_firm: [u8; 4],
        41 clearing_account: [u8; 4],
        45 price: I64,
        53 exec_inst: u8,
        54 ord_type: u8,
        55 time_in_force: u8,
        56 min_qty: U32,
        60 max_floor: U32,
        64 symbol: [u8; 8],
        72 capacity: u8,
        73 routing_inst: [u8; 4],
        77 account: [u8; 16],
        93 display_indicator: u8,
        94 prevent_match: [u8; 3],
        97 expire_time: U64,
        105 maturity_date: U32,
        109 strike_price: I64,
        117 put_or_call: u8,
        118 open_close: u8,
        119 cmta_number: U32,
        123 target_party_id: [u8; 4],
        127 session_eligibility: u8,
        128 attributed_quote: u8,
        129 display_range: U32,
        133 stop_px: I64,
        141 rout_strategy: [u8; 6],
        147 route_delivery_method: [u8; 3],
        150 ex_destination: u8,
        151 auction_id: U64,
        159 routing_firm_id: [u8; 4],
        163 custom_group_id: U16,
        165 clearing_optional_data: [u8; 16],
        181 client_id_attr: [u8; 4],
        185 frequent_trader_id: [u8; 6],
        191 compression: u8,
        192 floor_destination: [u8; 4],
        196 floor_routing_inst: u8,
        197 order_origin: [u8; 3],
        200 order_router_subsidy: u8,
        201 price_type: u8,
        202 held: u8,
        203 scratch_pad: U16,
    }
}

message! {
    /// A [`NewOrder`] without its rarer fields (4.1.1.2).
    NewOrderShort = 0x07D2, size 129 {
        12 cl_ord_id: [u8; 20],
        32 side: u8,
        33 order_qty: U32,
        37 clearing_firm: [u8; 4],
        41 clearing_account: [u8; 4],
        45 price: I64,
        53 exec_inst: u8,
        54 ord_type: u8,
        55 time_in_force: u8,
        56 min_qty: U32,
        60 max_floor: U32,
        64 symbol: [u8; 8],
        72 capacity: u8,
        73 routing_inst: [u8; 4],
        77 account: [u8; 16],
        93 display_indicator: u8,
        94 prevent_match: [u8; 3],
        97 open_close: u8,
        98 cmta_number: U32,
        102 session_eligibility: u8,
        103 attributed_quote: u8,
        104 rout_strategy: [u8; 6],
        110 ex_destination: u8,
        111 auction_id: U64,
        119 custom_group_id: U16,
        121 frequent_trader_id: [u8; 6],
        127 scratch_pad: U16,
    }
}

message! {
    /// Cancels one order (4.1.6).
    CancelOrder = 0x07DA, size 42 {
        12 orig_cl_ord_id: [u8; 20],
        32 clearing_firm: [u8; 4],
        36 routing_firm_id: [u8; 4],
        40 scratch_pad: U16,
    }
}

message! {
    /// Restates the changeable fields of one order (4.1.8).
    ModifyOrder = 0x07DB, size 129 {
        12 cl_ord_id: [u8; 20],
        32 orig_cl_ord_id: [u8; 20],
        52 clearing_firm: [u8; 4],
        56 routing_firm_id: [u8; 4],
        60 order_qty: U32,
        64 price: I64,
        72 ord_type: u8,
        73 max_floor: U32,
        77 stop_px: I64,
        85 cancel_orig_on_reject: u8,
        86 reserved: [u8; 41],
        127 scratch_pad: U16,
    }
}

/// The Symbol of a series or strategy.
#[inline]
pub fn symbol(series: SeriesId) -> [u8; 8] {
    let [a, b, c, d, e, f] = series.symbol();
    [a, b, c, d, e, f, 0, 0]
}

/// The OrdType of a market, limit, stop or stop-limit order.
#[inline]
pub(crate) fn ord_type(market: bool, stop: bool) -> u8 {
    match (market, stop) {
        (true, false) => b'1',
        (false, false) => b'2',
        (true, true) => b'3',
        (false, true) => b'4',
    }
}

impl From<&NewOrderShort> for NewOrder {
    /// The long form of the same order, with the fields that the short one lacks left blank.
    #[inline]
    fn from(short: &NewOrderShort) -> Self {
        let blank = Self::new();
        let Header { message_length, message_type, .. } = blank.header;
        Self {
            header: Header { message_length, message_type, ..short.header },
            cl_ord_id: short.cl_ord_id,
            side: short.side,
            order_qty: short.order_qty,
            clearing_firm: short.clearing_firm,
            clearing_account: short.clearing_account,
            price: short.price,
            exec_inst: short.exec_inst,
            ord_type: short.ord_type,
            time_in_force: short.time_in_force,
            min_qty: short.min_qty,
            max_floor: short.max_floor,
            symbol: short.symbol,
            capacity: short.capacity,
            routing_inst: short.routing_inst,
            account: short.account,
            display_indicator: short.display_indicator,
            prevent_match: short.prevent_match,
            open_close: short.open_close,
            cmta_number: short.cmta_number,
            session_eligibility: short.session_eligibility,
            attributed_quote: short.attributed_quote,
            rout_strategy: short.rout_strategy,
            ex_destination: short.ex_destination,
            auction_id: short.auction_id,
            custom_group_id: short.custom_group_id,
            frequent_trader_id: short.frequent_trader_id,
            scratch_pad: short.scratch_pad,
            ..blank
        }
    }
}
