//! BOE's orders, modifies and cancels as the engine's. A field that would change an order's handling
//! is either used or refused by name. Routing, step-up and clearing fields are passed over.

use strikebook_shards::{
    Cancel, Capacity, ClientId, Date, Efid, Handle, Modify, NewOrder, OnLock, Osi, Prevention,
    Price, Right, SelfTrade, SeriesId, Side, Strike, Time, TimeInForce,
};

use super::codes::{Fault, require};
use super::names::Names;
use crate::boe::{self, trimmed};

/// A QuoteUpdateID or a RiskStatusID.
#[inline(always)]
pub(super) fn short_id(field: [u8; 16]) -> ClientId {
    let mut bytes = [0; 20];
    bytes[..16].copy_from_slice(&field);
    ClientId::from_bytes(bytes)
}

/// Visible ASCII but `,;|@"`, padded with zeros.
#[inline(always)]
pub(super) fn is_valid_id<const N: usize>(id: &[u8; N]) -> bool {
    let usable =
        |byte: u8| byte.is_ascii_graphic() & !matches!(byte, b',' | b';' | b'|' | b'@' | b'"');
    let characters = id.iter().fold(true, |all, &byte| all & (usable(byte) | (byte == 0)));
    let gaps = id.windows(2).fold(false, |any, pair| any | ((pair[0] == 0) & (pair[1] != 0)));
    characters & !gaps & (id[0] != 0)
}

/// The exchange keeps ids that start with `~` for itself.
#[inline(always)]
pub(super) fn check_order_id(id: &[u8; 20]) -> Result<(), Fault> {
    require(is_valid_id(id) && id[0] != b'~', Fault::ClOrdId)
}

#[inline(always)]
pub(super) fn global_hours(session_eligibility: u8) -> Result<bool, Fault> {
    require(matches!(session_eligibility, 0 | b'R' | b'A' | b'B'), Fault::SessionEligibility)?;
    Ok(session_eligibility == b'A')
}

/// Whether it is a market order, and its stop price or zero.
#[inline(always)]
fn order_type(ord_type: u8, stop_px: i64) -> Result<(bool, Price), Fault> {
    require(matches!(ord_type, 0 | b'1'..=b'4'), Fault::OrdType)?;
    require(matches!(ord_type, b'3' | b'4') == (stop_px != 0), Fault::StopPx)?;
    Ok((matches!(ord_type, b'1' | b'3'), Price::from_units(stop_px)))
}

#[inline(always)]
pub(super) fn side(side: u8) -> Result<Side, Fault> {
    match side {
        b'1' => Ok(Side::Buy),
        b'2' => Ok(Side::Sell),
        _ => Err(Fault::Side),
    }
}

/// A time in force, and when it expires if it is GTD.
#[inline(always)]
pub(super) fn lifetime(time_in_force: u8, expire_time: u64) -> Result<(TimeInForce, Time), Fault> {
    let time_in_force = match time_in_force {
        0 | b'0' => TimeInForce::Day,
        b'1' => TimeInForce::Gtc,
        b'2' => TimeInForce::AtOpen,
        b'3' => TimeInForce::Ioc,
        b'4' => TimeInForce::Fok,
        b'6' if expire_time == 0 => return Err(Fault::ExpireTime),
        b'6' => return Ok((TimeInForce::Gtd, Time(expire_time))),
        b'7' => TimeInForce::AtClose,
        _ => return Err(Fault::TimeInForce),
    };
    Ok((time_in_force, Time(0)))
}

pub(super) fn self_trade([modifier, level, group]: [u8; 3]) -> Result<SelfTrade, Fault> {
    let mut self_trade = SelfTrade::new(match modifier {
        b'N' => Prevention::CancelNewest,
        b'O' => Prevention::CancelOldest,
        b'B' => Prevention::CancelBoth,
        b'S' => Prevention::CancelSmallest,
        b'D' => Prevention::Decrement,
        b'd' => Prevention::DecrementOpen,
        _ => return Err(Fault::PreventMatch),
    });
    let group_valid = group == 0 || group.is_ascii_alphanumeric();
    require(matches!(level, b'F' | b'M') && group_valid, Fault::PreventMatch)?;
    (self_trade.by_efid, self_trade.group) = (level == b'M', group);
    Ok(self_trade)
}

/// The series or strategy that a Symbol would name.
#[inline(always)]
pub(super) fn wire_symbol(field: &[u8; 8]) -> Option<SeriesId> {
    let (symbol, rest) = field.split_first_chunk()?;
    SeriesId::from_symbol(symbol).filter(|_| rest == [0, 0])
}

/// A series by its wire symbol, or with a maturity date by its OSI parts. It is never a strategy.
#[inline(always)]
pub(super) fn series(
    (symbol, date, strike_price, right): (&[u8; 8], u32, i64, Option<Right>),
    handle: &Handle,
) -> Option<SeriesId> {
    if date == 0 {
        return wire_symbol(symbol).filter(|series| !series.is_strategy());
    }
    let expiry = Date::new(date / 10_000, date / 100 % 100, date % 100)?;
    let thousandths = Some(strike_price).filter(|units| units % 10 == 0)? / 10;
    let strike = Strike::from_thousandths(thousandths.try_into().ok()?)?;
    handle.find_series(&Osi::from_parts(trimmed(symbol), expiry, right?, strike)?)
}

#[inline(always)]
pub(super) fn order_series(message: &boe::NewOrder, handle: &Handle) -> Option<SeriesId> {
    let right = match message.put_or_call {
        b'0' => Some(Right::Put),
        b'1' => Some(Right::Call),
        _ => None,
    };
    series(
        (&message.symbol, message.maturity_date.get(), message.strike_price.get(), right),
        handle,
    )
}

#[inline]
pub(super) fn order(
    message: &boe::NewOrder,
    handle: &Handle,
    names: &Names,
) -> Result<NewOrder, Fault> {
    check_order_id(&message.cl_ord_id)?;
    let side = side(message.side)?;
    let capacity = Capacity::from_letter(message.capacity).ok_or(Fault::Capacity)?;
    let (id, quantity) = (ClientId::from_bytes(message.cl_ord_id), message.order_qty.get());
    let series = order_series(message, handle).unwrap_or(SeriesId::UNKNOWN);
    let mut order = NewOrder::limit(
        id,
        capacity,
        side,
        quantity,
        series,
        Price::from_units(message.price.get()),
    );
    (order.efid, order.routing_firm) = (Efid(message.clearing_firm), Efid(message.routing_firm_id));

    (order.market, order.stop) = order_type(message.ord_type, message.stop_px.get())?;
    (order.terms.time_in_force, order.expires) =
        lifetime(message.time_in_force, message.expire_time.get())?;
    // Section 5 makes a market order IOC, and 1.6.7.2 lets it ask for Day.
    if (message.ord_type, message.time_in_force) == (b'1', 0) {
        order.terms.time_in_force = TimeInForce::Ioc;
    }
    order.terms.post_only = match message.routing_inst[0] {
        0 | b'B' | b'R' | b'S' | b'X' => false,
        b'P' => true,
        _ => return Err(Fault::RoutingInst),
    };
    order.terms.on_lock = match message.display_indicator {
        0 | b'V' | b'P' => OnLock::Adjust,
        b'm' => OnLock::AdjustMultiple,
        b'R' => OnLock::CancelBack,
        _ => return Err(Fault::DisplayIndicator),
    };
    order.terms.global_hours = global_hours(message.session_eligibility)?;
    require(matches!(message.exec_inst, 0 | b'f' | b'G'), Fault::ExecInst)?;
    (order.iso, order.all_or_none) = (message.exec_inst == b'f', message.exec_inst == b'G');
    (order.max_floor, order.display_range) = (message.max_floor.get(), message.display_range.get());
    (order.min_quantity, order.custom_group) =
        (message.min_qty.get(), message.custom_group_id.get());
    if message.prevent_match != [0; 3] {
        order.self_trade = self_trade(message.prevent_match)?;
    }
    order.directed = names.firm(Efid(message.target_party_id));
    require(message.auction_id == 0, Fault::AuctionId)?;
    require(matches!(message.floor_routing_inst, 0 | b'E'), Fault::FloorRoutingInst)?;
    require(matches!(message.price_type, 0 | b'2'), Fault::PriceType)?;
    require(matches!(message.compression, 0 | b'N'), Fault::Compression)?;
    Ok(order)
}

/// A modify, and whether it can be used. One that cannot may still cancel its order.
pub(super) fn modify(message: &boe::ModifyOrder) -> (Modify, Result<(), Fault>) {
    let (id, quantity) = (ClientId::from_bytes(message.orig_cl_ord_id), message.order_qty.get());
    let mut modify = Modify::new(id, quantity, Price::from_units(message.price.get()));
    modify.new_id = ClientId::from_bytes(message.cl_ord_id);
    (modify.efid, modify.routing_firm) =
        (Efid(message.clearing_firm), Efid(message.routing_firm_id));
    modify.cancel_on_reject = message.cancel_orig_on_reject == b'Y';
    modify.max_floor = message.max_floor.get();
    let order_type = order_type(message.ord_type, message.stop_px.get());
    (modify.market, modify.stop) = order_type.unwrap_or((false, Price::ZERO));
    let usable = check_order_id(&message.cl_ord_id).and(order_type).and(require(
        matches!(message.cancel_orig_on_reject, 0 | b'N' | b'Y'),
        Fault::CancelOrigOnReject,
    ));
    (modify, usable)
}

#[inline]
pub(super) fn cancel(message: &boe::CancelOrder) -> Cancel {
    let mut cancel = Cancel::new(ClientId::from_bytes(message.orig_cl_ord_id));
    (cancel.efid, cancel.routing_firm) =
        (Efid(message.clearing_firm), Efid(message.routing_firm_id));
    cancel
}
