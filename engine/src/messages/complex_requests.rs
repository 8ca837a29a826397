//! What members send to define a strategy, and to pair orders in it.

use std::fmt;

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use crate::{Capacity, ClientId, Efid, OrderId, Price, SeriesId, Side, Ticket};

/// One leg of a strategy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Leg {
    /// Its series.
    pub series: SeriesId,
    /// Its contracts in one unit of the strategy.
    pub ratio: u32,
    /// What a buyer of the strategy does in it.
    pub side: Side,
    padding: [u8; 3],
}

impl Leg {
    /// A buyer of the strategy takes `side` of `ratio` contracts of `series`.
    pub fn new(side: Side, ratio: u32, series: SeriesId) -> Self {
        Self { series, ratio, side, padding: [0; 3] }
    }
}

/// A request for the strategy that has some legs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct NewStrategy {
    /// The sender's id for the request.
    pub id: ClientId,
    /// The EFID that asks. Blank is the firm's own.
    pub efid: Efid,
}

impl NewStrategy {
    /// A request under the firm's own EFID.
    pub fn new(id: impl Into<ClientId>) -> Self {
        Self { id: id.into(), efid: Efid::BLANK }
    }
}

/// Whether a complex order asks for a Complex Order Auction. A Post Only one never does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum Coa {
    /// It does, unless it is IOC or FOK.
    Default = 0,
    /// It does.
    Yes = 1,
    /// It does not.
    No = 2,
}

/// The three complex auctions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum AuctionKind {
    /// No auction.
    None = 0,
    /// Rule 21.20(d): the Complex Order Auction, of one order.
    Coa = 1,
    /// Rule 21.22: the Complex Automated Improvement Mechanism, of a pair.
    Aim = 2,
    /// Rule 21.23: the Complex Solicitation Auction Mechanism, of a large pair, all or none.
    Sam = 3,
}

impl fmt::Display for AuctionKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(["no auction", "COA", "C-AIM", "C-SAM"][*self as usize])
    }
}

/// What the orders of a C-AIM or C-SAM share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Cross {
    /// Their strategy.
    pub strategy: SeriesId,
    /// The sender's id for the request.
    pub id: ClientId,
    /// The net price at which the contra orders stop the agency order.
    pub stop: Price,
    /// With `limits_auto_match`, the best price for the agency order that they match.
    pub auto_match_limit: Price,
    /// The firm that routed them here. It is only echoed.
    pub routing_firm: Efid,
    /// [`AuctionKind::Aim`] or [`AuctionKind::Sam`].
    pub kind: AuctionKind,
    /// The agency order's side.
    pub side: Side,
    /// In a C-AIM, the contra orders also match others' size at better prices.
    pub auto_match: bool,
    /// Whether `auto_match_limit` counts.
    pub limits_auto_match: bool,
    /// In a C-AIM, the contra orders give up their percentage.
    pub last_priority: bool,
    padding: [u8; 3],
}

impl Cross {
    /// A cross whose agency order takes `side`.
    pub fn new(
        id: impl Into<ClientId>,
        kind: AuctionKind,
        side: Side,
        strategy: SeriesId,
        stop: Price,
    ) -> Self {
        Self {
            strategy,
            id: id.into(),
            stop,
            auto_match_limit: Price::ZERO,
            routing_firm: Efid::BLANK,
            kind,
            side,
            auto_match: false,
            limits_auto_match: false,
            last_priority: false,
            padding: [0; 3],
        }
    }
}

/// One order of a cross. The contra orders' sizes add up to the agency order's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct CrossParty {
    /// In an answer that accepts it, the exchange's id for it.
    pub order_id: OrderId,
    /// The sender's id, which none of the session's live orders may have.
    pub id: ClientId,
    /// Its size.
    pub quantity: u32,
    /// The EFID to trade under. Blank is the firm's own.
    pub efid: Efid,
    /// The order handle.
    #[doc(hidden)]
    pub ticket: Ticket,
    /// For whose account it trades.
    pub capacity: Capacity,
    padding: [u8; 7],
}

impl CrossParty {
    /// An order under the firm's own EFID.
    pub fn new(id: impl Into<ClientId>, capacity: Capacity, quantity: u32) -> Self {
        let (order_id, efid, ticket) = (OrderId(0), Efid::BLANK, Ticket::NONE);
        Self { order_id, id: id.into(), quantity, efid, ticket, capacity, padding: [0; 7] }
    }
}
