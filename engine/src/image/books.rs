//! The image of a class. Each pair is a bid's value and then an offer's.
#![allow(missing_docs, reason = "each field is the book's own, of the same name")]

use borsh::{BorshDeserialize, BorshSerialize};

use super::AccountImage;
use crate::book::{Drill, Role};
use crate::{
    Auction, AuctionId, BestPrices, Capacity, ClassId, ClientId, Cross, Date, Efid, FirmId, Leg,
    Listing, OrderId, PackedRules, Phase, Price, SelfTrade, SeriesId, SessionId, Side, Terms,
    Ticket, Time,
};

/// All that one class holds.
#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct ClassImage {
    pub id: ClassId,
    pub rules: PackedRules,
    pub date: Date,
    pub phase: Phase,
    pub near_close: bool,
    pub is_forced_open: bool,
    pub forced_open_at: Option<Time>,
    /// The last stamp, order id and trade id, and the state of its random numbers.
    pub counters: [u64; 4],
    pub appointed: Vec<FirmId>,
    /// Those that have quoted today, in the order in which they began.
    pub makers: Vec<(SessionId, Efid)>,
    /// How many groups of four slots it has taken from its shard's pool.
    pub pooled_groups: u32,
    pub series: Vec<SeriesImage>,
    /// Oldest first, as are its auctions and its orders.
    pub strategies: Vec<StrategyImage>,
    pub strategies_ever: u32,
    pub auctions: Vec<AuctionImage>,
    pub orders: Vec<OrderImage>,
    pub accounts: Vec<AccountImage>,
}

#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct SeriesImage {
    /// With its present away market and prior close.
    pub listing: Listing,
    pub phase: Phase,
    pub expired: bool,
    pub last_nbbo: BestPrices,
    pub last_sale: Option<Price>,
    pub quotes: Vec<InterestImage>,
}

/// What an order and a quote both have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct InterestImage {
    pub id: ClientId,
    pub order_id: OrderId,
    pub session: SessionId,
    pub efid: Efid,
    pub capacity: Capacity,
    pub side: Side,
    pub terms: Terms,
    pub stamp: u64,
    pub limit: Price,
    pub rank: Price,
    pub goal: Price,
    pub open: u32,
    pub total: u32,
    pub custom_group: u16,
    pub is_bulk: bool,
    /// If not, it is queued or in an auction.
    pub is_resting: bool,
    pub set_nbbo: bool,
    pub all_or_none: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct OrderImage {
    pub interest: InterestImage,
    pub series: SeriesId,
    pub ticket: Ticket,
    pub shown: u32,
    pub routing_firm: Efid,
    pub directed: FirmId,
    pub self_trade: SelfTrade,
    pub is_market: bool,
    pub is_iso: bool,
    pub expires: Option<Time>,
    /// A reserve order's max floor and display range.
    pub reserve: Option<(u32, u32)>,
    /// The price that it waits for.
    pub stop: Option<Price>,
    /// A simple order's drill-through amount while it steps, or a complex order's.
    pub step: Option<Price>,
    /// When it next steps or its auction ends, and its turn among the timers of that instant.
    pub timer: Option<(Time, u64)>,
    pub complex: Option<ComplexImage>,
}

impl OrderImage {
    /// The limit as its owner sent it.
    pub fn sent_limit(&self) -> Price {
        if self.is_market { Price::ZERO } else { self.interest.limit }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct ComplexImage {
    pub(super) role: Role,
    pub(super) drill: Drill,
    pub auction: Option<AuctionId>,
    pub minimum: u32,
    pub asks_for_coa: bool,
    pub ran_coa: bool,
    pub complex_only: bool,
    pub own_drill: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct StrategyImage {
    pub id: SeriesId,
    pub legs: Vec<Leg>,
    /// The least and the most.
    pub worth: [Price; 2],
    pub phase: Phase,
    pub ceilings: [Price; 2],
}

#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct AuctionImage {
    pub notice: Auction,
    pub cross: Option<Cross>,
    pub contras: Vec<OrderId>,
}
