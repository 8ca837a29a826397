//! What events say of orders.

use std::ffi::c_char;

use strikebook_shards::{Accepted, Cancelled, Filled, Modified, OrderState, Rejected, Restated};

use crate::{
    SB_EFID_SIZE, SB_ID_SIZE, efid_field, id_fields, sb_auction_kind, sb_capacity, sb_date,
    sb_price, sb_request, sb_restatement, sb_series_id, sb_side, sb_status, size,
};

/// An order or quote as it stands after an event. The event has its session, and your id for it.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_order_state {
    /// The size of this struct.
    pub size: u32,
    /// Buy or sell.
    pub side: sb_side,
    /// Where it is.
    pub status: sb_status,
    /// For whose account it trades.
    pub capacity: sb_capacity,
    /// Whether it is a quote.
    pub is_quote: bool,
    /// The exchange's id for it.
    pub order_id: u64,
    /// Its series, or its strategy.
    pub series: sb_series_id,
    /// The price that its owner sent. A market order's is 0.
    pub limit: sb_price,
    /// The price at which it is ranked, and displayed unless it is all-or-none, if it is resting.
    /// Otherwise its limit.
    pub price: sb_price,
    /// An order's total size, or the size to which a quote was last set, counting what has traded.
    pub quantity: u32,
    /// The size that can still trade.
    pub open: u32,
    /// The EFID under which it trades.
    pub efid: [c_char; SB_EFID_SIZE],
    /// The routing firm that it was sent with.
    pub routing_firm: [c_char; SB_EFID_SIZE],
    /// Whether it bettered the NBBO when it took its present place in the book.
    pub set_nbbo: bool,
    /// Whether it is all-or-none, and so never displayed.
    pub all_or_none: bool,
}

impl From<&OrderState> for sb_order_state {
    #[inline(always)]
    fn from(it: &OrderState) -> Self {
        Self {
            size: size::<Self>(),
            side: it.side.into(),
            status: it.status.into(),
            capacity: it.capacity.into(),
            is_quote: it.is_quote,
            order_id: it.order_id.0,
            series: it.series.into(),
            limit: it.limit.into(),
            price: it.price.into(),
            quantity: it.quantity,
            open: it.open,
            efid: efid_field(it.efid),
            routing_firm: efid_field(it.routing_firm),
            set_nbbo: it.set_nbbo,
            all_or_none: it.all_or_none,
        }
    }
}

/// More on a new order.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_accepted {
    /// The size of this struct.
    pub size: u32,
    /// Whether trades follow.
    pub trades: bool,
}

impl From<&Accepted> for sb_accepted {
    #[inline(always)]
    fn from(it: &Accepted) -> Self {
        Self { size: size::<Self>(), trades: it.trades }
    }
}

/// More on a modify.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_modified {
    /// The size of this struct.
    pub size: u32,
    /// Whether trades follow.
    pub trades: bool,
    /// Whether it kept its time priority.
    pub kept_place: bool,
    /// The id that it had.
    pub previous_id: u64,
    /// Or that id as text.
    pub previous_id_text: [c_char; SB_ID_SIZE],
}

impl From<&Modified> for sb_modified {
    #[inline(always)]
    fn from(it: &Modified) -> Self {
        let (previous_id, previous_id_text) = id_fields(it.previous_id);
        Self {
            size: size::<Self>(),
            trades: it.trades,
            kept_place: it.kept_place,
            previous_id,
            previous_id_text,
        }
    }
}

/// What was refused. The event's id is the request's: for a modify, the new one.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_rejected {
    /// The size of this struct.
    pub size: u32,
    /// Its kind.
    pub request: sb_request,
    /// For one quote, its place in the bulk message, from 0.
    pub entry: u8,
    /// For a modify, the id of the order that it named. Otherwise the event's id.
    pub target_id: u64,
    /// Or that id as text.
    pub target_id_text: [c_char; SB_ID_SIZE],
    /// The request's EFID.
    pub efid: [c_char; SB_EFID_SIZE],
    /// The request's routing firm.
    pub routing_firm: [c_char; SB_EFID_SIZE],
}

impl From<&Rejected> for sb_rejected {
    #[inline(always)]
    fn from(it: &Rejected) -> Self {
        let (target_id, target_id_text) = id_fields(it.target_id);
        Self {
            size: size::<Self>(),
            request: it.request.into(),
            entry: it.entry,
            target_id,
            target_id_text,
            efid: efid_field(it.efid),
            routing_firm: efid_field(it.routing_firm),
        }
    }
}

/// One side of a trade.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_filled {
    /// The size of this struct.
    pub size: u32,
    /// Its size.
    pub quantity: u32,
    /// The id that both sides share.
    pub exec_id: u64,
    /// Its price.
    pub price: sb_price,
    /// The other side's EFID.
    pub contra_efid: [c_char; SB_EFID_SIZE],
    /// The trading date.
    pub date: sb_date,
    /// The other side's capacity.
    pub contra_capacity: sb_capacity,
    /// Whether this side was resting, and so added the liquidity.
    pub resting: bool,
    /// Whether it traded in an opening auction. Both sides then count as resting.
    pub opening: bool,
    /// Whether this side's resting size was not displayed: reserve size, or all-or-none.
    pub hidden: bool,
    /// Whether it is a complex order's fill against the legs' own books, or a simple one's against
    /// such an order. The former has no one contra: see its legs.
    pub legged: bool,
    /// The kind of auction that it concluded, if any.
    pub auction: sb_auction_kind,
}

impl From<&Filled> for sb_filled {
    #[inline(always)]
    fn from(it: &Filled) -> Self {
        Self {
            size: size::<Self>(),
            quantity: it.quantity,
            exec_id: it.exec_id.0,
            price: it.price.into(),
            contra_efid: efid_field(it.contra_efid),
            date: it.date.number(),
            contra_capacity: it.contra_capacity.into(),
            resting: it.resting,
            opening: it.opening,
            hidden: it.hidden,
            legged: it.legged,
            auction: it.auction.into(),
        }
    }
}

/// What the exchange changed.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_restated {
    /// The size of this struct.
    pub size: u32,
    /// What happened.
    pub cause: sb_restatement,
    /// Its price before: where it was ranked, or else its limit.
    pub previous_price: sb_price,
    /// For a refill, its new id in market data. Otherwise 0.
    pub display_id: u64,
}

impl From<&Restated> for sb_restated {
    #[inline(always)]
    fn from(it: &Restated) -> Self {
        Self {
            size: size::<Self>(),
            cause: it.cause.into(),
            previous_price: it.previous_price.into(),
            display_id: it.display_id.0,
        }
    }
}

/// What was cancelled.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_cancelled {
    /// The size of this struct.
    pub size: u32,
    /// The size that was left.
    pub quantity: u32,
    /// Whether an answer stands for this report: a quote's result, or the count of a mass cancel
    /// that asked for no single reports.
    pub in_answer: bool,
}

impl From<&Cancelled> for sb_cancelled {
    #[inline(always)]
    fn from(it: &Cancelled) -> Self {
        Self { size: size::<Self>(), quantity: it.quantity, in_answer: it.in_answer }
    }
}
