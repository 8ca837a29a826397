//! BOE requests as the engine's. A field that would change an order's handling is either used or
//! refused by name. Routing, step-up and clearing fields are passed over.

use strikebook_shards::{
    Bulk, Cancel, Capacity, ClientId, Date, Efid, MAX_QUOTES, Market, Modify, NewOrder, OnLock,
    Osi, Price, Quote, Right, SeriesId, Side, Strike, TimeInForce,
};

use super::codes::Fault;
use crate::boe::{self, trimmed};

#[inline(always)]
fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

/// Visible ASCII but `,;|@"`, padded with zeros.
#[inline(always)]
fn is_valid_id<const N: usize>(id: &[u8; N]) -> bool {
    let usable =
        |byte: u8| byte.is_ascii_graphic() & !matches!(byte, b',' | b';' | b'|' | b'@' | b'"');
    let characters = id.iter().fold(true, |all, &byte| all & (usable(byte) | (byte == 0)));
    let gaps = id.windows(2).fold(false, |any, pair| any | ((pair[0] == 0) & (pair[1] != 0)));
    characters & !gaps & (id[0] != 0)
}

/// The exchange keeps ids that start with `~` for itself.
#[inline(always)]
fn check_order_id(id: &[u8; 20]) -> Result<(), Fault> {
    require(is_valid_id(id) && id[0] != b'~', Fault::ClOrdId)
}

#[inline(always)]
fn global_hours(session_eligibility: u8) -> Result<bool, Fault> {
    require(matches!(session_eligibility, 0 | b'R' | b'A' | b'B'), Fault::SessionEligibility)?;
    Ok(session_eligibility == b'A')
}

/// The fields that orders and modifies share, which must describe a plain limit order.
#[inline(always)]
fn check_plain_limit(
    ord_type: u8,
    stop_px: i64,
    max_floor: u32,
    order_qty: u32,
) -> Result<(), Fault> {
    require(matches!(ord_type, 0 | b'2'), Fault::OrdType)?;
    require(stop_px == 0, Fault::StopPx)?;
    require(max_floor == 0 || max_floor >= order_qty, Fault::MaxFloor)
}

/// The series of an order: by its wire symbol, or with a maturity date by its OSI parts.
#[inline(always)]
fn series(order: &boe::NewOrder, market: &Market) -> Option<SeriesId> {
    if order.maturity_date == 0 {
        let (symbol, rest) = order.symbol.split_first_chunk()?;
        return SeriesId::from_symbol(symbol).filter(|_| rest == [0, 0]);
    }
    let (date, root) = (order.maturity_date.get(), trimmed(&order.symbol));
    let expiry = Date::new(date / 10_000, date / 100 % 100, date % 100)?;
    let thousandths = Some(order.strike_price.get()).filter(|units| units % 10 == 0)? / 10;
    let strike = Strike::from_thousandths(thousandths.try_into().ok()?)?;
    let right = match order.put_or_call {
        b'0' => Right::Put,
        b'1' => Right::Call,
        _ => return None,
    };
    market.find_series(&Osi::from_parts(root, expiry, right, strike)?)
}

#[inline]
pub(super) fn order(message: &boe::NewOrder, market: &Market) -> Result<NewOrder, Fault> {
    check_order_id(&message.cl_ord_id)?;
    let side = match message.side {
        b'1' => Side::Buy,
        b'2' => Side::Sell,
        _ => return Err(Fault::Side),
    };
    let capacity = Capacity::from_letter(message.capacity).ok_or(Fault::Capacity)?;
    let (id, quantity) = (ClientId::from_bytes(message.cl_ord_id), message.order_qty.get());
    let series = series(message, market).unwrap_or(SeriesId::UNKNOWN);
    let mut order = NewOrder::limit(
        id,
        capacity,
        side,
        quantity,
        series,
        Price::from_units(message.price.get()),
    );
    (order.efid, order.routing_firm) = (Efid(message.clearing_firm), Efid(message.routing_firm_id));

    check_plain_limit(message.ord_type, message.stop_px.get(), message.max_floor.get(), quantity)?;
    order.terms.time_in_force = match message.time_in_force {
        0 | b'0' => TimeInForce::Day,
        b'3' => TimeInForce::Ioc,
        _ => return Err(Fault::TimeInForce),
    };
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
    require(message.exec_inst == 0, Fault::ExecInst)?;
    // The specification ignores MinQty on any order but an IOC.
    require(
        message.min_qty.get() <= 1 || order.terms.time_in_force != TimeInForce::Ioc,
        Fault::MinQty,
    )?;
    require(message.display_range == 0, Fault::DisplayRange)?;
    require(message.prevent_match == [0; 3], Fault::PreventMatch)?;
    require(message.target_party_id == [0; 4], Fault::TargetPartyId)?;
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
    let usable = check_order_id(&message.cl_ord_id)
        .and(check_plain_limit(
            message.ord_type,
            message.stop_px.get(),
            message.max_floor.get(),
            quantity,
        ))
        .and(require(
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

/// What the long and the short Quote Update share.
pub(super) struct QuoteFields {
    quote_update_id: [u8; 16],
    clearing_firm: [u8; 4],
    posting_instruction: u8,
    session_eligibility: u8,
    size_modifier: u8,
    quote_cnt: u8,
}

impl QuoteFields {
    #[inline(always)]
    pub(super) fn id(&self) -> ClientId {
        let mut bytes = [0; 20];
        bytes[..16].copy_from_slice(&self.quote_update_id);
        ClientId::from_bytes(bytes)
    }
}

/// An entry of either Quote Update.
pub(super) trait WireQuote {
    /// The entry, and whether its side is one.
    fn read(&self) -> (Quote, bool);
}

macro_rules! quote_form {
    ($message:ident, $entry:ident) => {
        impl From<&boe::$message> for QuoteFields {
            #[inline(always)]
            fn from(message: &boe::$message) -> Self {
                let boe::$message { quote_update_id, clearing_firm, quote_cnt, .. } = *message;
                let boe::$message {
                    posting_instruction, session_eligibility, size_modifier, ..
                } = *message;
                Self {
                    quote_update_id,
                    clearing_firm,
                    posting_instruction,
                    session_eligibility,
                    size_modifier,
                    quote_cnt,
                }
            }
        }

        impl WireQuote for boe::$entry {
            #[inline(always)]
            fn read(&self) -> (Quote, bool) {
                let series = SeriesId::from_symbol(&self.quote_symbol).unwrap_or(SeriesId::UNKNOWN);
                let side = if self.side == b'1' { Side::Buy } else { Side::Sell };
                let price = Price::from_units(self.price.get().into());
                (
                    Quote::new(series, side, self.order_qty.get().into(), price),
                    matches!(self.side, b'1' | b'2'),
                )
            }
        }
    };
}

quote_form!(QuoteUpdate, QuoteEntry);
quote_form!(QuoteUpdateShort, QuoteEntryShort);

/// Reads a Quote Update, and puts its entries at the start of `quotes`.
#[inline(always)]
pub(super) fn bulk(
    fields: &QuoteFields,
    entries: &[impl WireQuote],
    quotes: &mut [Quote; MAX_QUOTES],
) -> Result<Bulk, Fault> {
    require(is_valid_id(&fields.quote_update_id), Fault::QuoteUpdateId)?;
    require(
        entries.len() <= MAX_QUOTES && entries.len() == usize::from(fields.quote_cnt),
        Fault::QuoteCnt,
    )?;
    let mut bulk = Bulk::new(fields.id());
    bulk.efid = Efid(fields.clearing_firm);
    match fields.posting_instruction {
        0 | b'B' => {}
        b'P' => bulk.terms.post_only = true,
        b'N' => bulk.terms.on_lock = OnLock::CancelBack,
        b'R' => (bulk.terms.post_only, bulk.terms.on_lock) = (true, OnLock::CancelBack),
        b'I' => bulk.terms.time_in_force = TimeInForce::Ioc,
        _ => return Err(Fault::PostingInstruction),
    }
    bulk.terms.global_hours = global_hours(fields.session_eligibility)?;
    require(matches!(fields.size_modifier, 0 | b'R'), Fault::SizeModifier)?;
    bulk.reduce = fields.size_modifier == b'R';
    let mut sides_valid = true;
    for (quote, entry) in quotes.iter_mut().zip(entries) {
        let side_valid;
        (*quote, side_valid) = entry.read();
        sides_valid &= side_valid;
    }
    require(sides_valid, Fault::Side)?;
    Ok(bulk)
}
