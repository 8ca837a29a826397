//! What events say of strategies and auctions.

use std::ffi::c_char;

use strikebook_shards::{Auction, AuctionEnded};

use crate::{
    SB_EFID_SIZE, efid_field, sb_auction_kind, sb_capacity, sb_cross, sb_cross_party, sb_end_cause,
    sb_leg, sb_price, sb_series_id, sb_side, sb_time, size, text_field,
};

/// A strategy, with its legs in their canonical form.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_defined<'a> {
    /// The size of this struct.
    pub size: u32,
    /// How many legs it has.
    pub leg_count: u32,
    /// Each of them: `legs[0]->series`.
    pub legs: *const &'a sb_leg,
    /// The id under which it trades.
    pub strategy: sb_series_id,
    /// How many strategies its class has now.
    pub strategies: u32,
    /// Whether this request made it.
    pub is_new: bool,
    /// Whether each leg has the side opposite to the one asked for. Buying what was asked is then
    /// selling this, at the negated price.
    pub reversed: bool,
}

/// The answer to a C-AIM or C-SAM.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_crossed<'a> {
    /// The size of this struct.
    pub size: u32,
    /// How many orders it has.
    pub party_count: u32,
    /// The agency order, and then each contra order: `parties[0]->order_id`.
    pub parties: *const &'a sb_cross_party,
    /// What was asked.
    pub cross: &'a sb_cross,
    /// The auction that it starts, or 0 if it was refused.
    pub auction: u64,
}

/// An auction, as it started.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_auction {
    /// The size of this struct.
    pub size: u32,
    /// Its kind.
    pub kind: sb_auction_kind,
    /// The auctioned order's side.
    pub side: sb_side,
    /// The order's capacity.
    pub capacity: sb_capacity,
    /// Whether the order is all-or-none, as a C-SAM's always is.
    pub all_or_none: bool,
    /// The id that a response names.
    pub id: u64,
    /// Its strategy.
    pub strategy: sb_series_id,
    /// The exchange's id for the order.
    pub order_id: u64,
    /// When its timer ends it.
    pub ends: sb_time,
    /// The COA price, or the stop price.
    pub price: sb_price,
    /// The order's EFID.
    pub efid: [c_char; SB_EFID_SIZE],
    /// The order's open size.
    pub quantity: u32,
}

impl From<&Auction> for sb_auction {
    #[inline(always)]
    fn from(it: &Auction) -> Self {
        Self {
            size: size::<Self>(),
            kind: it.kind.into(),
            side: it.side.into(),
            capacity: it.capacity.into(),
            all_or_none: it.all_or_none,
            id: it.id.0,
            strategy: it.strategy.into(),
            order_id: it.order_id.0,
            ends: it.ends.0,
            price: it.price.into(),
            efid: efid_field(it.efid),
            quantity: it.quantity,
        }
    }
}

/// What ended an auction. The fields from `trigger_side` to `sbo` are only for an early end.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_auction_ended {
    /// The size of this struct.
    pub size: u32,
    /// What ended it.
    pub cause: sb_end_cause,
    /// Whether an order that came in ended it before its time.
    pub is_early: bool,
    /// The side of the strategy that the trigger would be part of.
    pub trigger_side: sb_side,
    /// The exchange's id for the order or quote that ended it.
    pub trigger: u64,
    /// That one's series, or strategy.
    pub trigger_series: sb_series_id,
    /// The first leg with a customer on the side that ended it, or 0.
    pub customer_leg: sb_series_id,
    /// The price at which the trigger would rest.
    pub trigger_price: sb_price,
    /// The SBB that the trigger would make.
    pub sbb: sb_price,
    /// The SBO that it would make.
    pub sbo: sb_price,
    /// The EDGX Options rule that ended it, such as "21.20(d)(3)(B)".
    pub rule: [c_char; 24],
}

impl From<&AuctionEnded> for sb_auction_ended {
    #[inline(always)]
    fn from(it: &AuctionEnded) -> Self {
        Self {
            size: size::<Self>(),
            cause: it.cause.into(),
            is_early: it.cause.is_early(),
            trigger_side: it.trigger_side.into(),
            trigger: it.trigger.0,
            trigger_series: it.trigger_series.into(),
            customer_leg: it.customer_leg.into(),
            trigger_price: it.trigger_price.into(),
            sbb: it.sbb.into(),
            sbo: it.sbo.into(),
            rule: text_field(it.rule()),
        }
    }
}
