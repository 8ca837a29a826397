//! New orders, modifies and cancels.

use std::ffi::c_char;

use strikebook_shards::{AuctionId, Cancel, Modify, NewOrder, Time};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{
    Fault, Outcome, SB_EFID_SIZE, SB_ID_SIZE, Zero, client_id, crossing, efid, sb_capacity, sb_coa,
    sb_firm_id, sb_on_lock, sb_prevention, sb_price, sb_series_id, sb_side, sb_time,
    sb_time_in_force, self_trade,
};

/// A new order. It needs an id, `series`, `side`, `capacity`, `quantity`, and `limit` or `market`.
/// With the rest zero it is Book Only and Day, with single Price Adjust.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_order {
    /// The size of this struct.
    pub size: u32,
    /// Its size in contracts.
    pub quantity: u32,
    /// Your id for it, which none of the session's live orders may have.
    pub id: u64,
    /// Or your id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// What it trades: a series or, for a complex order, a strategy.
    pub series: sb_series_id,
    /// Its limit. A market order's is 0, and a complex order's is a signed net price.
    pub limit: sb_price,
    /// Buy or sell.
    pub side: sb_side,
    /// For whose account it trades.
    pub capacity: sb_capacity,
    /// It is a market order.
    pub market: bool,
    /// How long it lives.
    pub time_in_force: sb_time_in_force,
    /// What happens if it would lock or cross the NBBO.
    pub on_lock: sb_on_lock,
    /// Post Only: it never trades on arrival.
    pub post_only: bool,
    /// It may also trade in Global Trading Hours.
    pub global_hours: bool,
    /// All-or-none: it trades only whole, and is never displayed.
    pub all_or_none: bool,
    /// An intermarket sweep order, which ignores the away market as it arrives.
    pub iso: bool,
    /// What happens if it meets its own firm's interest.
    pub self_trade: sb_prevention,
    /// For that, the two must share an EFID, not a firm. Both must say the same.
    pub self_trade_by_efid: bool,
    /// For that, a trading group, or 0. If both give one, it must be the same.
    pub self_trade_group: u8,
    /// The market maker that it is directed to, or 0.
    pub directed: sb_firm_id,
    /// Unless it is 0, a custom group by which a purge can name it.
    pub custom_group: u16,
    /// The EFID to trade under. Empty is the firm's own.
    pub efid: [c_char; SB_EFID_SIZE],
    /// The firm that routed it here. It is only echoed.
    pub routing_firm: [c_char; SB_EFID_SIZE],
    /// When a GTD order expires.
    pub expires: sb_time,
    /// Unless it is 0, the order waits until the last sale or the NBBO reaches this price.
    pub stop: sb_price,
    /// Unless it is 0, this is a reserve order, which displays at most so many contracts.
    pub max_floor: u32,
    /// How far each refill of a reserve order may differ, at random, from its max floor.
    pub display_range: u32,
    /// An IOC trades only if it can trade at least so many contracts. Other orders ignore it.
    pub min_quantity: u32,
    /// Whether a complex order asks for a Complex Order Auction.
    pub coa: sb_coa,
    /// A complex order that never trades with the legs' own books.
    pub complex_only: bool,
    /// A complex order that gives its own `drill_amount`, and never steps.
    pub own_drill: bool,
    /// Zero.
    pub reserved: [Zero; 1],
    /// With `own_drill`, how far through the SNBBO it may trade.
    pub drill_amount: sb_price,
    /// Unless it is 0, this complex order is a response to that auction.
    pub auction: u64,
}
crossing!(sb_order; side, capacity, market, time_in_force, on_lock, post_only, global_hours,
    all_or_none, iso, self_trade, self_trade_by_efid, coa, complex_only, own_drill, reserved);

impl TryFrom<sb_order> for NewOrder {
    type Error = Fault;

    #[inline(always)]
    fn try_from(given: sb_order) -> Outcome<Self> {
        let mut order = Self::limit(
            client_id(given.id, &given.id_text, "sb_order.id_text")?,
            given.capacity.into(),
            given.side.into(),
            given.quantity,
            given.series.into(),
            given.limit.into(),
        );
        order.efid = efid(&given.efid, "sb_order.efid")?;
        order.routing_firm = efid(&given.routing_firm, "sb_order.routing_firm")?;
        let terms = &mut order.terms;
        (terms.time_in_force, terms.on_lock) = (given.time_in_force.into(), given.on_lock.into());
        (terms.post_only, terms.global_hours) = (given.post_only, given.global_hours);
        (order.expires, order.stop) = (Time(given.expires), given.stop.into());
        (order.max_floor, order.display_range) = (given.max_floor, given.display_range);
        (order.min_quantity, order.custom_group) = (given.min_quantity, given.custom_group);
        order.directed = given.directed.into();
        order.self_trade =
            self_trade(given.self_trade, given.self_trade_by_efid, given.self_trade_group);
        (order.market, order.all_or_none, order.iso) = (given.market, given.all_or_none, given.iso);
        (order.auction, order.drill_amount) = (AuctionId(given.auction), given.drill_amount.into());
        (order.complex_only, order.own_drill) = (given.complex_only, given.own_drill);
        order.coa = given.coa.into();
        Ok(order)
    }
}

/// A change to a live order. It needs the order's id, `quantity`, and `limit` or `market`.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_modify {
    /// The size of this struct.
    pub size: u32,
    /// Its new total size, counting what has traded.
    pub quantity: u32,
    /// The order's id now.
    pub id: u64,
    /// Or that id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// Its id once the change is accepted. With 0 and no text, it keeps the one that it has.
    pub new_id: u64,
    /// Or that id as text.
    pub new_id_text: [c_char; SB_ID_SIZE],
    /// Its new limit. A market order's is 0.
    pub limit: sb_price,
    /// The new stop price of a stop that is still waiting. 0 keeps the one that it has.
    pub stop: sb_price,
    /// Echoed in a rejection.
    pub efid: [c_char; SB_EFID_SIZE],
    /// Echoed in a rejection.
    pub routing_firm: [c_char; SB_EFID_SIZE],
    /// Its new max floor. 0 keeps the one that it has.
    pub max_floor: u32,
    /// Cancel the order if the change is rejected.
    pub cancel_on_reject: bool,
    /// It is to be a market order.
    pub market: bool,
    /// Take `new_id` as its new id, even if that is the number 0.
    pub has_new_id: bool,
    /// Zero.
    pub reserved: [Zero; 1],
}
crossing!(sb_modify; cancel_on_reject, market, has_new_id, reserved);

impl TryFrom<sb_modify> for Modify {
    type Error = Fault;

    #[inline(always)]
    fn try_from(given: sb_modify) -> Outcome<Self> {
        let id = client_id(given.id, &given.id_text, "sb_modify.id_text")?;
        let mut modify = Self::new(id, given.quantity, given.limit.into());
        if given.has_new_id || given.new_id != 0 || given.new_id_text[0] != 0 {
            modify.new_id = client_id(given.new_id, &given.new_id_text, "sb_modify.new_id_text")?;
        }
        modify.efid = efid(&given.efid, "sb_modify.efid")?;
        modify.routing_firm = efid(&given.routing_firm, "sb_modify.routing_firm")?;
        (modify.stop, modify.max_floor) = (given.stop.into(), given.max_floor);
        (modify.cancel_on_reject, modify.market) = (given.cancel_on_reject, given.market);
        Ok(modify)
    }
}

/// A request to cancel a live order.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_cancel {
    /// The size of this struct.
    pub size: u32,
    /// Zero.
    pub reserved: [Zero; 4],
    /// The order's id, or that of a modify that is not answered yet.
    pub id: u64,
    /// Or that id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// Echoed in a rejection.
    pub efid: [c_char; SB_EFID_SIZE],
    /// Echoed in a rejection.
    pub routing_firm: [c_char; SB_EFID_SIZE],
}
crossing!(sb_cancel; reserved);

impl TryFrom<sb_cancel> for Cancel {
    type Error = Fault;

    #[inline(always)]
    fn try_from(given: sb_cancel) -> Outcome<Self> {
        let mut cancel = Self::new(client_id(given.id, &given.id_text, "sb_cancel.id_text")?);
        cancel.efid = efid(&given.efid, "sb_cancel.efid")?;
        cancel.routing_firm = efid(&given.routing_firm, "sb_cancel.routing_firm")?;
        Ok(cancel)
    }
}
