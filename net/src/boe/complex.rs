//! Strategies, complex orders and crosses, from the member.

use zerocopy::FromBytes;
use zerocopy::little_endian::{I64, U16, U32, U64};

use super::Header;
use crate::wire::{Group, layout, message};

message! {
    /// Asks for the strategy that has some legs (4.1.3).
    NewComplexInstrument = 0x07D5, size 39 {
        12 cl_ord_id: [u8; 20],
        32 clearing_firm: [u8; 4],
        36 scratch_pad: U16,
        38 leg_cnt: u8,
    } then LegEntry counted by leg_cnt
}

layout! {
    /// One leg of a strategy, as example 10.1.4 and section 4.2.24 lay it out.
    LegEntry, size 27 {
        0 symbol: [u8; 8],
        8 maturity_date: U32,
        12 strike_price: I64,
        20 cfi_code: [u8; 2],
        22 ratio_qty: U32,
        26 side: u8,
    }
}

message! {
    /// An order in a strategy (4.1.4.1). Each entry is a LegPositionEffect.
    NewComplexOrder = 0x07D6, size 186 {
        12 cl_ord_id: [u8; 20],
        32 side: u8,
        33 order_qty: U32,
        37 clearing_firm: [u8; 4],
        41 clearing_account: [u8; 4],
        45 price: I64,
        53 exec_inst: u8,
        54 ord_type: u8,
        55 time_in_force: u8,
        56 symbol: [u8; 8],
        64 capacity: u8,
        65 routing_inst: [u8; 4],
        69 account: [u8; 16],
        85 prevent_match: [u8; 3],
        88 expire_time: U64,
        96 cmta_number: U32,
        100 target_party_id: [u8; 4],
        104 attributed_quote: u8,
        105 auction_id: U64,
        113 routing_firm_id: [u8; 4],
        117 drill_thru_protection: I64,
        125 custom_group_id: U16,
        127 equity_party_id: [u8; 4],
        131 clearing_optional_data: [u8; 16],
        147 client_id_attr: [u8; 4],
        151 frequent_trader_id: [u8; 6],
        157 session_eligibility: u8,
        158 max_floor: U32,
        162 display_range: U32,
        166 combo_order: u8,
        167 compression: u8,
        168 equity_ex_destination: u8,
        169 equity_leg_short_sell: u8,
        170 floor_destination: [u8; 4],
        174 floor_routing_inst: u8,
        175 order_origin: [u8; 3],
        178 order_router_subsidy: u8,
        179 price_type: u8,
        180 strategy_id: u8,
        181 tied_hedge: u8,
        182 held: u8,
        183 scratch_pad: U16,
        185 leg_cnt: u8,
    } then u8 counted by leg_cnt
}

message! {
    /// A [`NewComplexOrder`] without its rarer fields (4.1.4.2).
    NewComplexOrderShort = 0x07D7, size 133 {
        12 cl_ord_id: [u8; 20],
        32 side: u8,
        33 order_qty: U32,
        37 clearing_firm: [u8; 4],
        41 clearing_account: [u8; 4],
        45 price: I64,
        53 exec_inst: u8,
        54 ord_type: u8,
        55 time_in_force: u8,
        56 symbol: [u8; 8],
        64 capacity: u8,
        65 routing_inst: [u8; 4],
        69 account: [u8; 16],
        85 prevent_match: [u8; 3],
        88 cmta_number: U32,
        92 target_party_id: [u8; 4],
        96 auction_id: U64,
        104 routing_firm_id: [u8; 4],
        108 custom_group_id: U16,
        110 equity_party_id: [u8; 4],
        114 frequent_trader_id: [u8; 6],
        120 session_eligibility: u8,
        121 max_floor: U32,
        125 floor_destination: [u8; 4],
        129 floor_routing_inst: u8,
        130 scratch_pad: U16,
        132 leg_cnt: u8,
    } then u8 counted by leg_cnt
}

message! {
    /// An agency order and its contra orders (4.1.5). After all the entries come `alloc_leg_cnt`
    /// bytes of LegPositionEffect.
    NewOrderCrossMultileg = 0x07D8, size 129 {
        12 cross_id: [u8; 20],
        32 cross_type: u8,
        33 cross_prioritization: u8,
        34 price: I64,
        42 order_qty: U32,
        46 symbol: [u8; 8],
        54 exec_inst: u8,
        55 attributed_quote: u8,
        56 target_party_id: [u8; 4],
        60 prevent_match: [u8; 3],
        63 auto_match: u8,
        64 auto_match_price: I64,
        72 last_priority: u8,
        73 routing_firm_id: [u8; 4],
        77 client_id_attr: [u8; 4],
        81 equity_trade_price: I64,
        89 equity_trade_size: U32,
        93 equity_trade_venue: u8,
        94 equity_transact_time: U64,
        102 equity_buy_clearing_firm: [u8; 4],
        106 equity_sell_clearing_firm: [u8; 4],
        110 drill_thru_protection: I64,
        118 equity_ex_destination: u8,
        119 compression: u8,
        120 order_router_subsidy: u8,
        121 cross_initiator: [u8; 4],
        125 scratch_pad: U16,
        127 alloc_cnt: u8,
        128 alloc_leg_cnt: u8,
    } then AllocEntry counted by alloc_cnt
}

layout! {
    /// One order of a [`NewOrderCrossMultileg`].
    AllocEntry, size 81 {
        0 side: u8,
        1 alloc_qty: U32,
        5 cl_ord_id: [u8; 20],
        25 capacity: u8,
        26 give_up_firm_id: [u8; 4],
        30 account: [u8; 16],
        46 cmta_number: U32,
        50 clearing_account: [u8; 4],
        54 clearing_optional_data: [u8; 16],
        70 equity_party_id: [u8; 4],
        74 equity_leg_short_sell: u8,
        75 frequent_trader_id: [u8; 6],
    }
}

impl NewOrderCrossMultileg {
    /// Its orders, if the bytes that follow it are as many as its two counts say.
    pub fn allocs<'a>(&self, groups: &'a [u8]) -> Option<&'a [AllocEntry]> {
        let (allocs, effects) =
            <[AllocEntry]>::ref_from_prefix_with_elems(groups, self.alloc_cnt.into()).ok()?;
        (effects.len() == usize::from(self.alloc_leg_cnt)).then_some(allocs)
    }
}

impl From<&NewComplexOrderShort> for NewComplexOrder {
    /// The long form of the same order, with the fields that the short one lacks left blank.
    fn from(short: &NewComplexOrderShort) -> Self {
        let blank = Self::with_entries(short.leg_cnt);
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
            symbol: short.symbol,
            capacity: short.capacity,
            routing_inst: short.routing_inst,
            account: short.account,
            prevent_match: short.prevent_match,
            cmta_number: short.cmta_number,
            target_party_id: short.target_party_id,
            auction_id: short.auction_id,
            routing_firm_id: short.routing_firm_id,
            custom_group_id: short.custom_group_id,
            equity_party_id: short.equity_party_id,
            frequent_trader_id: short.frequent_trader_id,
            session_eligibility: short.session_eligibility,
            max_floor: short.max_floor,
            floor_destination: short.floor_destination,
            floor_routing_inst: short.floor_routing_inst,
            scratch_pad: short.scratch_pad,
            ..blank
        }
    }
}
