//! What the engine says of orders and quotes.

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

#[cfg(doc)]
use super::Event;
use super::event::payload;
use super::{AuctionKind, Detail, Reason, Why};
use crate::{
    Capacity, ClientId, Date, Efid, ExecId, OrderId, Price, SeriesId, SessionId, Side, Ticket,
};

/// Where an order or quote is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum Status {
    /// It has traded in full or been cancelled. This is its last event.
    Done = 0,
    /// It is not in the book, but waits: for an opening, for its stop price or for the close.
    Queued = 1,
    /// It is in the book. For one that is arriving: its remainder will be, once it has traded.
    Resting = 2,
    /// It is arriving, and the events that follow fill or cancel it or, if it is a complex order,
    /// say where it rests.
    Passing = 3,
    /// It is being auctioned, is paired with an order that is, or is a response.
    InAuction = 4,
}

payload! {
    /// An order or quote as it stands after an event.
    pub struct OrderState {
        /// The exchange's id for it.
        pub order_id: OrderId,
        /// Its series, or its strategy.
        pub series: SeriesId,
        /// Its owner's id for it. A quote has the id of the last bulk message that set its size.
        pub id: ClientId,
        /// The price that its owner sent. A market order's is zero.
        pub limit: Price,
        /// The price at which it is ranked, and displayed unless it is all-or-none, if it is
        /// [`Status::Resting`]. Otherwise its limit.
        pub price: Price,
        /// An order's total size, or the size to which a quote was last set, counting what has
        /// traded since.
        pub quantity: u32,
        /// The size that can still trade.
        pub open: u32,
        /// The order handle. A quote has [`Ticket::NONE`].
        #[doc(hidden)]
        pub ticket: Ticket,
        /// The EFID under which it trades.
        pub efid: Efid,
        /// The routing firm that it was sent with.
        pub routing_firm: Efid,
        /// Its owner.
        pub session: SessionId,
        /// Buy or sell.
        pub side: Side,
        /// Where it is.
        pub status: Status,
        /// For whose account it trades.
        pub capacity: Capacity,
        /// Whether it is a quote.
        pub is_quote: bool,
        /// Whether it bettered the NBBO when it took its present place in the book.
        pub set_nbbo: bool,
        /// Whether it is all-or-none, and so never displayed.
        pub all_or_none: bool,
    }
}

payload! {
    /// See [`Event::Accepted`].
    pub struct Accepted {
        /// The order before its trades, with the price at which any remainder rests.
        pub order: OrderState,
        /// `would-lock` or `drill-through` if that price is not its limit, and otherwise none.
        pub why: Why,
        /// Whether trades follow.
        pub trades: bool,
        pub(crate) padding: [u8; 7],
    }
}

payload! {
    /// See [`Event::Modified`].
    pub struct Modified {
        /// The changed order before its trades, with the price at which any remainder rests.
        pub order: OrderState,
        /// `would-lock` or `drill-through` if one of them set that price now, and otherwise none.
        pub why: Why,
        /// The id that it had.
        pub previous_id: ClientId,
        /// Whether trades follow.
        pub trades: bool,
        /// Whether it kept its time priority.
        pub kept_place: bool,
        pub(crate) padding: [u8; 2],
    }
}

payload! {
    /// See [`Event::Quoted`].
    pub struct Quoted {
        /// The message's id.
        pub id: ClientId,
        /// Its sender.
        pub session: SessionId,
        /// Its class.
        pub class: crate::ClassId,
    }
}

/// What became of one quote of a bulk message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum QuoteOutcome {
    /// Accepted, with no quote before it.
    New = 0,
    /// Accepted in place of the last one, whose time priority is lost.
    Replaced = 1,
    /// Only its size was cut, and it keeps its place.
    Reduced = 2,
    /// Accepted as an IOC. Any quote before it is gone.
    Immediate = 3,
    /// Deleted, as asked. An [`Event::Cancelled`] follows.
    Deleted = 4,
    /// Refused. An [`Event::Rejected`] follows, and then an [`Event::Cancelled`] for any quote
    /// that it would have replaced.
    Rejected = 5,
}

payload! {
    /// The answer to one quote of a bulk message.
    pub struct QuoteResult {
        /// The quote's id, or zero if it was rejected.
        pub order_id: OrderId,
        /// What became of it.
        pub outcome: QuoteOutcome,
        /// Why, if it was rejected.
        pub reason: Reason,
        /// Whether it traded on arrival.
        pub trades: bool,
        /// Whether it has just taken a place in the book that betters the NBBO.
        pub set_nbbo: bool,
        /// More about the reason.
        pub detail: Detail,
        /// Whether it waits for its series to open.
        pub queued: bool,
        pub(crate) padding: [u8; 2],
    }
}

/// What was rejected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum Request {
    /// A new order.
    Order = 0,
    /// A modify.
    Modify = 1,
    /// A cancel.
    Cancel = 2,
    /// A whole bulk message, which changed nothing.
    Bulk = 3,
    /// One quote of a bulk message that was otherwise applied.
    Quote = 4,
    /// A mass cancel or purge.
    MassCancel = 5,
    /// A risk reset.
    Reset = 6,
    /// The definition of a strategy.
    Strategy = 7,
    /// A C-AIM or C-SAM.
    Cross = 8,
}

payload! {
    /// See [`Event::Rejected`].
    pub struct Rejected {
        /// The request's id: for a modify, the new one.
        pub id: ClientId,
        /// For a modify, the id of the order that it named. Otherwise the same as `id`.
        pub target_id: ClientId,
        /// Why.
        pub why: Why,
        /// The request's EFID.
        pub efid: Efid,
        /// The request's routing firm.
        pub routing_firm: Efid,
        /// Its sender.
        pub session: SessionId,
        /// Its kind.
        pub request: Request,
        /// For one quote, its place in the bulk message, from 0.
        pub entry: u8,
        pub(crate) padding: [u8; 4],
    }
}

impl Rejected {
    /// The rejection of a request with no EFID or routing firm.
    #[doc(hidden)]
    #[inline]
    pub fn new(session: SessionId, request: Request, id: ClientId, why: Why) -> Self {
        let (efid, routing_firm) = (Efid::BLANK, Efid::BLANK);
        Self {
            id,
            target_id: id,
            why,
            efid,
            routing_firm,
            session,
            request,
            entry: 0,
            padding: [0; 4],
        }
    }
}

payload! {
    /// See [`Event::Filled`].
    pub struct Filled {
        /// The order or quote after the trade.
        pub order: OrderState,
        /// The trade's id.
        pub exec_id: ExecId,
        /// Its price.
        pub price: Price,
        /// Its size.
        pub quantity: u32,
        /// The trading date.
        pub date: Date,
        /// The other side's EFID.
        pub contra_efid: Efid,
        /// The other side's capacity.
        pub contra_capacity: Capacity,
        /// Whether this side was resting, and so added the liquidity.
        pub resting: bool,
        /// Whether it traded in an opening auction. Both sides then count as resting.
        pub opening: bool,
        /// Whether this side's resting size was not displayed: reserve size, or all-or-none.
        pub hidden: bool,
        /// Whether it is a complex order's fill against the legs' own books, or a simple one's
        /// against such an order. The former has no one contra: see its legs.
        pub legged: bool,
        /// The kind of auction that it concluded, if any.
        pub auction: AuctionKind,
        pub(crate) padding: [u8; 2],
    }
}

/// Why the exchange restated an order or quote.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum Restatement {
    /// Rule 21.1(i)(1): it rests one tick away from the NBBO. This follows any trades of a quote,
    /// or of an order that left the queue. Other orders learn their price in their answer.
    Adjusted = 0,
    /// Rule 21.1(i)(2): the NBBO retreated, and it moved toward its limit. Or it is a complex
    /// order that was ranked again as the SBBO moved.
    Moved = 1,
    /// It left the queue and, after any trades, rests at its limit or its drill-through cap.
    /// A complex order gets this, or `Adjusted`, whenever it has arrived.
    Entered = 2,
    /// It left the book for the queue, at its limit.
    Queued = 3,
    /// It was a stop or an at-the-close order, and now arrives. Its trades follow.
    Elected = 4,
    /// Its drill-through cap moved out, and it arrives again. Its trades follow, but a complex
    /// order's come first.
    Stepped = 5,
    /// It is all-or-none, and a displayed or away price pushed it back.
    Pushed = 6,
    /// It is a reserve order that displays more, under a new id and behind the others.
    Refilled = 7,
    /// Self-trade prevention cut its size.
    Decremented = 8,
}

payload! {
    /// See [`Event::Restated`].
    pub struct Restated {
        /// The order or quote afterwards.
        pub order: OrderState,
        /// Why it rests away from its limit if it has just arrived or been pushed, `self-trade`
        /// for [`Restatement::Decremented`], and otherwise none.
        pub why: Why,
        /// For [`Restatement::Refilled`], its new id in market data. Otherwise zero.
        pub display_id: OrderId,
        /// Its price before: where it was ranked, or else its limit.
        pub previous_price: Price,
        /// What happened.
        pub cause: Restatement,
        pub(crate) padding: [u8; 3],
    }
}

impl Restated {
    /// Whether its price changed.
    #[inline]
    pub fn repriced(&self) -> bool {
        self.order.price != self.previous_price
    }

    /// Whether BOE has a numbered report for it.
    #[doc(hidden)]
    #[inline]
    pub fn is_sequenced(&self) -> bool {
        self.repriced() || matches!(self.cause, Restatement::Refilled | Restatement::Decremented)
    }
}

payload! {
    /// See [`Event::Cancelled`].
    pub struct Cancelled {
        /// The order or quote afterwards.
        pub order: OrderState,
        /// Why. If a rejected modify or quote took it along, this is the rejection's.
        pub why: Why,
        /// The size that was cancelled.
        pub quantity: u32,
        /// Whether an answer stands for this report: a quote's [`QuoteResult`], or the count of a
        /// mass cancel that asked for no single reports.
        pub in_answer: bool,
        pub(crate) padding: [u8; 3],
    }
}

payload! {
    /// See `Event::Carried`.
    #[doc(hidden)]
    pub struct Carried {
        /// The order, which is queued.
        pub order: OrderState,
        /// When it expires, if it is GTD.
        pub expires: crate::Time,
        /// The stop price that it waits for, or zero.
        pub stop: Price,
        /// Its max floor, or zero.
        pub max_floor: u32,
        /// A complex order's own drill-through amount, or zero.
        pub drill_amount: Price,
        /// Its terms.
        pub terms: crate::Terms,

        /// Its self-trade prevention.
        pub self_trade: crate::SelfTrade,
        /// Whether it is a market order.
        pub market: bool,
        /// Whether a day has begun, and not ended.
        pub is_new_day: bool,
        pub(crate) padding: [u8; 3],
    }
}
