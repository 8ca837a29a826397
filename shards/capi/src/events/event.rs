//! The kinds of event, and the struct that carries any of them.

use std::ffi::c_char;

use crate::{
    SB_ID_SIZE, sb_accepted, sb_auction, sb_auction_ended, sb_bbo, sb_cancelled, sb_crossed,
    sb_defined, sb_filled, sb_leg, sb_level, sb_mass_cancelled, sb_modified, sb_order_state,
    sb_prices, sb_quoted, sb_rejected, sb_reset, sb_restated, sb_session_id, sb_synthetic, sb_time,
    sb_tripped, sb_why,
};

/// What the exchange did, and the parts of `sb_event` that tell of it. Pass over a kind that you do
/// not know.
/// cbindgen:rename-all=None
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum sb_event_kind {
    /// A new order was accepted, and its trades follow: `order`, `accepted`, and `why` its
    /// remainder rests away from its limit.
    SB_EVENT_ACCEPTED = 1,
    /// A modify was accepted, and its trades follow: `order`, `modified`, `why`.
    SB_EVENT_MODIFIED = 2,
    /// A bulk message was applied, and all that it caused follows: `quoted`.
    SB_EVENT_QUOTED = 3,
    /// A request, or one quote of a bulk message, was refused: `rejected`, `why`.
    SB_EVENT_REJECTED = 4,
    /// An order or quote traded: `order`, `filled`. Each trade gives two: the resting side's, then
    /// the incoming one's. In an opening auction they are the buyer's, then the seller's.
    SB_EVENT_FILLED = 5,
    /// The exchange changed an order's or a quote's price, size or place: `order`, `restated`,
    /// `why`.
    SB_EVENT_RESTATED = 6,
    /// What was left of an order or quote was cancelled: `order`, `cancelled`, `why`.
    SB_EVENT_CANCELLED = 7,
    /// One leg of a complex order's fill, after that fill: `order`, `leg`, and `filled` with the
    /// leg's trade.
    SB_EVENT_LEG_FILLED = 8,
    /// A strategy exists: `defined`. If it is new, every handle that has a session is told.
    SB_EVENT_DEFINED = 9,
    /// A C-AIM or C-SAM was accepted: `crossed`.
    SB_EVENT_CROSSED = 10,
    /// A C-AIM or C-SAM was refused, with all its orders: `crossed`, `rejected`, `why`.
    SB_EVENT_CROSS_REJECTED = 11,
    /// An auction takes responses: `auction`. Every handle that has a session is told.
    SB_EVENT_AUCTION_STARTED = 12,
    /// An auction is over, and its trades follow: `auction`, `ended`. The same handles are told.
    SB_EVENT_AUCTION_ENDED = 13,
    /// The prices of a strategy whose book was asked for, before its levels: `synthetic`.
    SB_EVENT_SYNTHETIC = 14,
    /// A mass cancel or purge is complete: `mass_cancelled`.
    SB_EVENT_MASS_CANCELLED = 15,
    /// How much a purge has cancelled on one unit, if its `reporting` asks: `mass_cancelled`.
    SB_EVENT_PURGED = 16,
    /// A firm reached a risk limit, and its cancels follow: `tripped`. Every handle that has a
    /// session of the firm is told, by each shard that the limit spans.
    SB_EVENT_TRIPPED = 17,
    /// A risk reset was applied: `reset`.
    SB_EVENT_RISK_RESET = 18,
    /// One price of a book that was asked for: `level`.
    SB_EVENT_LEVEL = 19,
    /// The prices of a series that was asked for: `prices`.
    SB_EVENT_PRICES = 20,
    /// A command has left a series with another best bid or offer, or another size at one: `bbo`.
    SB_EVENT_BBO = 21,
    /// Every shard has applied what the handle sent before a sync or a disconnect: `token`.
    SB_EVENT_SYNCED = 22,
}

/// Something that the exchange did. The parts that its kind does not name are NULL.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_event<'a> {
    /// The size of this struct.
    pub size: u32,
    /// What happened.
    pub kind: sb_event_kind,
    /// Whether it is the one answer to a session's request.
    pub is_answer: bool,
    /// The session whose request or order it is about. Market data, a trip and a sync have 0.
    pub session: sb_session_id,
    /// The id that that session gave the request or the order, if it was a number. A quote has the
    /// id of the last bulk message that set its size.
    pub id: u64,
    /// That id if it was text, and otherwise empty.
    pub id_text: [c_char; SB_ID_SIZE],
    /// The time that the shard gave the command that caused it. It never goes back.
    pub time: sb_time,
    /// The shard's number for that command, counted from 1.
    pub input: u64,
    /// The report's number, counted from 1 for each session and unit, or 0 if BOE gives it none.
    pub sequence: u32,
    /// The unit of its class, from 1. A rejection or a sync has 0.
    pub unit: u8,
    /// A sync's token.
    pub token: u64,
    /// The order or quote afterwards.
    pub order: Option<&'a sb_order_state>,
    /// The reason. It is `SB_REASON_NONE` if there is nothing to explain.
    pub why: Option<&'a sb_why>,
    /// More on a new order.
    pub accepted: Option<&'a sb_accepted>,
    /// More on a modify.
    pub modified: Option<&'a sb_modified>,
    /// What became of each quote.
    pub quoted: Option<&'a sb_quoted<'a>>,
    /// What was refused.
    pub rejected: Option<&'a sb_rejected>,
    /// The trade.
    pub filled: Option<&'a sb_filled>,
    /// What was changed.
    pub restated: Option<&'a sb_restated>,
    /// What was cancelled.
    pub cancelled: Option<&'a sb_cancelled>,
    /// The leg that traded.
    pub leg: Option<&'a sb_leg>,
    /// The strategy.
    pub defined: Option<&'a sb_defined<'a>>,
    /// The cross.
    pub crossed: Option<&'a sb_crossed<'a>>,
    /// The auction.
    pub auction: Option<&'a sb_auction>,
    /// What ended it.
    pub ended: Option<&'a sb_auction_ended>,
    /// A strategy's prices.
    pub synthetic: Option<&'a sb_synthetic>,
    /// What a mass cancel took.
    pub mass_cancelled: Option<&'a sb_mass_cancelled<'a>>,
    /// The limit that was reached.
    pub tripped: Option<&'a sb_tripped>,
    /// The reset that was asked for.
    pub reset: Option<&'a sb_reset>,
    /// One price of a book.
    pub level: Option<&'a sb_level>,
    /// A series' prices.
    pub prices: Option<&'a sb_prices>,
    /// A series' new best prices.
    pub bbo: Option<&'a sb_bbo>,
}
