//! The engine's outputs for strategies and auctions.

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::event::payload;
use super::{AuctionKind, Cross, Filled};
use crate::{AuctionId, Capacity, ClientId, Efid, OrderId, Price, SeriesId, SessionId, Side, Time};

payload! {
    /// See [`Event::LegFilled`](super::Event::LegFilled).
    pub struct LegFilled {
        /// The complex order after the whole fill, with this leg's trade id, price, size and contra.
        pub fill: Filled,
        /// The leg's series.
        pub series: SeriesId,
        /// The leg's ratio.
        pub ratio: u32,
        /// What the order did in the leg.
        pub side: Side,
        pub(crate) padding: [u8; 3],
    }
}

payload! {
    /// See [`Event::Defined`](super::Event::Defined).
    pub struct Defined {
        /// The id under which it trades.
        pub strategy: SeriesId,
        /// The request's id.
        pub id: ClientId,
        /// How many strategies its class has now.
        pub count: u32,
        /// The request's sender.
        pub session: SessionId,
        /// Whether this request made it.
        pub is_new: bool,
        /// Whether each leg has the side opposite to the one asked for. Buying what was asked is
        /// then selling this, at the negated price.
        pub reversed: bool,
        pub(crate) padding: [u8; 4],
    }
}

payload! {
    /// See [`Event::Crossed`](super::Event::Crossed).
    pub struct Crossed {
        /// What was asked.
        pub cross: Cross,
        /// The auction that it starts.
        pub auction: AuctionId,
        /// Its sender.
        pub session: SessionId,
        pub(crate) padding: [u8; 6],
    }
}

payload! {
    /// See [`Event::AuctionStarted`](super::Event::AuctionStarted).
    pub struct Auction {
        /// The id that a response names.
        pub id: AuctionId,
        /// Its strategy.
        pub strategy: SeriesId,
        /// The order that is auctioned.
        pub order_id: OrderId,
        /// When its timer ends it.
        pub ends: Time,
        /// The COA price, or the stop price.
        pub price: Price,
        /// The order's open size.
        pub quantity: u32,
        /// The order's EFID.
        pub efid: Efid,
        /// Its kind.
        pub kind: AuctionKind,
        /// The order's side.
        pub side: Side,
        /// The order's capacity.
        pub capacity: Capacity,
        /// Whether the order is all-or-none, as a C-SAM's always is.
        pub all_or_none: bool,
    }
}

/// What ended an auction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum EndCause {
    /// Its time was up.
    Timer = 0,
    /// An order or quote in a leg would have made a side of the SBBO better than its price.
    BetterSbbo = 1,
    /// One would have made a side equal to its price, with a customer on a leg.
    CustomerSbbo = 2,
    /// A complex order would have rested on its side: at a better price, or as a customer's at the
    /// price of a C-AIM or C-SAM.
    ComplexOrder = 3,
    /// Its class was halted, or changed phase. Nothing trades.
    Halt = 4,
    /// Its order was cancelled. Nothing trades.
    Cancelled = 5,
}

impl EndCause {
    /// Whether an order that came in ended it before its time.
    pub fn is_early(self) -> bool {
        matches!(self, Self::BetterSbbo | Self::CustomerSbbo | Self::ComplexOrder)
    }
}

payload! {
    /// See [`Event::AuctionEnded`](super::Event::AuctionEnded). The fields after `auction` and
    /// before `cause` are for an early end, and are otherwise zero or unknown.
    pub struct AuctionEnded {
        /// The auction, as it started.
        pub auction: Auction,
        /// The order or quote that ended it.
        pub trigger: OrderId,
        /// That one's series, or strategy.
        pub trigger_series: SeriesId,
        /// The first leg with a customer on the side that ended it, or [`SeriesId::UNKNOWN`].
        pub customer_leg: SeriesId,
        /// The price at which the trigger would rest.
        pub trigger_price: Price,
        /// The SBB that the trigger would make.
        pub sbb: Price,
        /// The SBO that it would make.
        pub sbo: Price,
        /// The side of the strategy that the trigger would be part of.
        pub trigger_side: Side,
        /// What ended it.
        pub cause: EndCause,
        pub(crate) padding: [u8; 2],
    }
}

impl AuctionEnded {
    /// The EDGX Options rule that ended it.
    pub fn rule(&self) -> &'static str {
        let is_same_side = self.trigger_side == self.auction.side;
        let by_leg = matches!(self.cause, EndCause::BetterSbbo | EndCause::CustomerSbbo);
        match (self.auction.kind, self.cause) {
            (AuctionKind::Aim, _) if by_leg && is_same_side => "21.22(d)(1)(D)",
            (AuctionKind::Aim, _) if by_leg => "21.22(d)(1)(E)",
            (AuctionKind::Aim, _) => "21.22(d)(1)",
            (AuctionKind::Sam, _) if by_leg && is_same_side => "21.23(d)(1)(D)",
            (AuctionKind::Sam, _) if by_leg => "21.23(d)(1)(E)",
            (AuctionKind::Sam, _) => "21.23(d)(1)",
            (_, EndCause::BetterSbbo) => "21.20(d)(3)(B)",
            (_, EndCause::CustomerSbbo) => "21.20(d)(3)(C)",
            (_, EndCause::ComplexOrder) => "21.20(d)(3)",
            _ => "21.20(d)",
        }
    }
}

payload! {
    /// See [`Event::Synthetic`](super::Event::Synthetic). Each array has the bid, then the offer.
    pub struct Synthetic {
        /// The strategy.
        pub strategy: SeriesId,
        /// The SBBO, from our own displayed prices.
        pub own: [Price; 2],
        /// The SNBBO, from the NBBO.
        pub national: [Price; 2],
        /// Whether each side of the SBBO has a Priority Customer.
        pub has_customer: [bool; 2],
        pub(crate) padding: [u8; 6],
    }
}
