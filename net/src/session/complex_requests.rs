//! BOE's strategies, complex orders and crosses as the engine's. As with simple orders, a field that
//! would change the handling is either used or refused by name.

use arrayvec::ArrayVec;
use strikebook_shards::{
    AuctionId, AuctionKind, Capacity, ClientId, Coa, Cross, CrossParty, Efid, Handle, Leg,
    MAX_CONTRAS, MAX_LEGS, NewOrder, NewStrategy, Price, Request, Right, SeriesId, Side,
    SubmitError, TimeInForce,
};

use super::Gateway;
use super::codes::{Fault, require};
use super::member::Sender;
use super::names::Names;
use super::requests::{
    check_order_id, global_hours, lifetime, self_trade, series, side, wire_symbol,
};
use crate::boe;

type Parties = ArrayVec<CrossParty, { 1 + MAX_CONTRAS }>;

impl Gateway {
    pub(super) fn submit_strategy(
        &mut self,
        sender: Sender,
        message: &boe::NewComplexInstrument,
        entries: &[boe::LegEntry],
    ) -> Result<(), SubmitError> {
        let mut request = NewStrategy::new(ClientId::from_bytes(message.cl_ord_id));
        request.efid = Efid(message.clearing_firm);
        match sender.allowed.and_then(|()| legs(message, entries, &self.handle)) {
            Ok(legs) => {
                let named = legs.iter().map(|leg| leg.series).zip(entries.iter().copied());
                let submit = || self.handle.define(sender.origin(), &request, &legs);
                self.named_legs.keep(sender.key(), named.collect(), submit)
            }
            Err(fault) => {
                let firms = [request.efid, Efid::BLANK];
                self.refuse(sender, Request::Strategy, request.id, firms, fault)
            }
        }
    }

    pub(super) fn submit_complex_order(
        &mut self,
        sender: Sender,
        message: &boe::NewComplexOrder,
        effects: &[u8],
    ) -> Result<(), SubmitError> {
        match sender.allowed.and_then(|()| order(message, effects, &self.names)) {
            Ok(order) => self.send_order(sender, &order, || message.into()),
            Err(fault) => {
                let id = ClientId::from_bytes(message.cl_ord_id);
                let firms = [Efid(message.clearing_firm), Efid(message.routing_firm_id)];
                self.refuse(sender, Request::Order, id, firms, fault)
            }
        }
    }

    pub(super) fn submit_cross(
        &mut self,
        sender: Sender,
        message: &boe::NewOrderCrossMultileg,
        groups: &[u8],
    ) -> Result<(), SubmitError> {
        match sender.allowed.and_then(|()| cross(message, groups)) {
            Ok((cross, parties)) => self.handle.cross(sender.origin(), &cross, &parties),
            Err(fault) => {
                let id = ClientId::from_bytes(message.cross_id);
                let firms = [Efid::BLANK, Efid(message.routing_firm_id)];
                self.refuse(sender, Request::Cross, id, firms, fault)
            }
        }
    }
}

/// The strategy that a Symbol names. Any other text names one that no class has.
fn strategy(symbol: &[u8; 8]) -> SeriesId {
    let unknown = SeriesId::strategy(SeriesId::UNKNOWN.class(), 0);
    wire_symbol(symbol).filter(|it| it.is_strategy()).unwrap_or(unknown)
}

fn legs(
    message: &boe::NewComplexInstrument,
    entries: &[boe::LegEntry],
    handle: &Handle,
) -> Result<ArrayVec<Leg, MAX_LEGS>, Fault> {
    check_order_id(&message.cl_ord_id)?;
    require(
        entries.len() == usize::from(message.leg_cnt) && entries.len() <= MAX_LEGS,
        Fault::LegCnt,
    )?;
    let leg = |entry: &boe::LegEntry| {
        let series = leg_series(entry, handle)?;
        Ok(Leg::new(side(entry.side)?, entry.ratio_qty.get(), series.unwrap_or(SeriesId::UNKNOWN)))
    };
    entries.iter().map(leg).collect()
}

/// The series that a leg names, if there is one.
pub(super) fn leg_series(
    entry: &boe::LegEntry,
    handle: &Handle,
) -> Result<Option<SeriesId>, Fault> {
    let date = entry.maturity_date.get();
    // A leg has no PutOrCall, so the CFI code's second letter says which.
    let right = match &entry.cfi_code {
        b"OC" => Some(Right::Call),
        b"OP" => Some(Right::Put),
        b"O\0" | b"\0\0" if date == 0 => None,
        _ => return Err(Fault::CfiCode),
    };
    Ok(series((&entry.symbol, date, entry.strike_price.get(), right), handle))
}

fn order(message: &boe::NewComplexOrder, effects: &[u8], names: &Names) -> Result<NewOrder, Fault> {
    check_order_id(&message.cl_ord_id)?;
    require(
        effects.len() == usize::from(message.leg_cnt) && effects.len() <= MAX_LEGS,
        Fault::LegCnt,
    )?;
    let mut order = NewOrder::limit(
        ClientId::from_bytes(message.cl_ord_id),
        Capacity::from_letter(message.capacity).ok_or(Fault::Capacity)?,
        side(message.side)?,
        message.order_qty.get(),
        strategy(&message.symbol),
        Price::from_units(message.price.get()),
    );
    (order.efid, order.routing_firm) = (Efid(message.clearing_firm), Efid(message.routing_firm_id));

    require(matches!(message.ord_type, 0 | b'1' | b'2'), Fault::ComplexOrdType)?;
    order.market = message.ord_type == b'1';
    let can_live = matches!(message.time_in_force, 0 | b'0' | b'1' | b'3' | b'4' | b'6');
    require(can_live, Fault::ComplexTimeInForce)?;
    (order.terms.time_in_force, order.expires) =
        lifetime(message.time_in_force, message.expire_time.get())?;
    route(&mut order, message.routing_inst)?;
    order.terms.global_hours = global_hours(message.session_eligibility)?;
    require(matches!(message.exec_inst, 0 | b'G'), Fault::ComplexExecInst)?;
    order.all_or_none = message.exec_inst == b'G';
    (order.max_floor, order.display_range) = (message.max_floor.get(), message.display_range.get());
    order.custom_group = message.custom_group_id.get();
    if message.prevent_match != [0; 3] {
        order.self_trade = self_trade(message.prevent_match)?;
    }
    order.directed = names.firm(Efid(message.target_party_id));
    order.auction = AuctionId(message.auction_id.get());
    // Zero is also how the field is left blank, which takes the class's amount.
    order.drill_amount = Price::from_units(message.drill_thru_protection.get());
    order.own_drill = order.drill_amount != Price::ZERO;
    require(order.drill_amount >= Price::ZERO, Fault::DrillThruProtection)?;
    require(matches!(message.floor_routing_inst, 0 | b'E'), Fault::FloorRoutingInst)?;
    require(matches!(message.price_type, 0 | b'2'), Fault::PriceType)?;
    require(matches!(message.compression, 0 | b'N'), Fault::Compression)?;
    require(matches!(message.tied_hedge, 0 | b'N'), Fault::TiedHedge)?;
    Ok(order)
}

/// Applies a complex order's RoutingInst: the books that it may trade with, and then its COA.
fn route(order: &mut NewOrder, [book, exposure, ..]: [u8; 4]) -> Result<(), Fault> {
    require(matches!(book, 0 | b'B' | b'D' | b'P'), Fault::ComplexRoutingInst)?;
    (order.terms.post_only, order.complex_only) = (book == b'P', book == b'D');
    order.coa = match exposure {
        0 => Coa::Default,
        b'L' => Coa::No,
        b'S' if order.terms.post_only => return Err(Fault::PostOnlyCoa),
        b'S' => Coa::Yes,
        _ => return Err(Fault::ComplexRoutingInst),
    };
    let is_brief = matches!(order.terms.time_in_force, TimeInForce::Day | TimeInForce::Ioc);
    require(is_brief || !order.complex_only, Fault::ComplexOnlyTime)
}

fn cross(message: &boe::NewOrderCrossMultileg, groups: &[u8]) -> Result<(Cross, Parties), Fault> {
    check_order_id(&message.cross_id).map_err(|_| Fault::CrossId)?;
    let kind = match message.cross_type {
        b'1' => AuctionKind::Aim,
        b'3' => AuctionKind::Sam,
        _ => return Err(Fault::CrossType),
    };
    let mut cross = Cross::new(
        ClientId::from_bytes(message.cross_id),
        kind,
        side(message.cross_prioritization).map_err(|_| Fault::CrossPrioritization)?,
        strategy(&message.symbol),
        Price::from_units(message.price.get()),
    );
    cross.routing_firm = Efid(message.routing_firm_id);
    require(matches!(message.auto_match, 0 | b'0'..=b'2'), Fault::AutoMatch)?;
    cross.auto_match = matches!(message.auto_match, b'1' | b'2');
    cross.limits_auto_match = message.auto_match == b'2';
    if cross.limits_auto_match {
        cross.auto_match_limit = Price::from_units(message.auto_match_price.get());
    }
    cross.last_priority = match message.last_priority {
        0 | b'0' => false,
        b'1' if !cross.auto_match => true,
        _ => return Err(Fault::LastPriority),
    };
    require(message.exec_inst == 0, Fault::CrossExecInst)?;
    require(message.prevent_match == [0; 3], Fault::CrossPreventMatch)?;
    require(message.drill_thru_protection == 0, Fault::CrossDrillThru)?;
    require(matches!(message.compression, 0 | b'N'), Fault::Compression)?;
    let allocs = message.allocs(groups).ok_or(Fault::AllocCnt)?;
    Ok((cross, parties(allocs, cross.side, message.order_qty.get())?))
}

/// The agency order, wherever it is among the allocations, and then the contra orders in turn.
fn parties(allocs: &[boe::AllocEntry], agency: Side, quantity: u32) -> Result<Parties, Fault> {
    require((2..=1 + MAX_CONTRAS).contains(&allocs.len()), Fault::AllocCnt)?;
    let (mut parties, mut agencies) = (Parties::new(), 0);
    for alloc in allocs {
        check_order_id(&alloc.cl_ord_id)?;
        let capacity = Capacity::from_letter(alloc.capacity).ok_or(Fault::Capacity)?;
        let id = ClientId::from_bytes(alloc.cl_ord_id);
        let mut party = CrossParty::new(id, capacity, alloc.alloc_qty.get());
        party.efid = Efid(alloc.give_up_firm_id);
        let is_agency = side(alloc.side)? == agency;
        agencies += usize::from(is_agency);
        parties.insert(if is_agency { 0 } else { parties.len() }, party);
    }
    require(agencies == 1, Fault::AllocSide)?;
    let contras: u64 = parties[1..].iter().map(|party| u64::from(party.quantity)).sum();
    require(parties[0].quantity == quantity && contras == u64::from(quantity), Fault::AllocQty)?;
    Ok(parties)
}
