//! The engine's outputs.

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::{
    Accepted, Auction, AuctionEnded, Cancelled, Cross, CrossParty, Crossed, Defined, Filled, Leg,
    LegFilled, MassCancel, Modified, OrderState, QuoteResult, Quoted, Rejected, Reset, Restated,
    Synthetic,
};
use crate::{
    BestPrices, ClientId, Date, FirmId, Measure, Phase, Price, RiskScope, SeriesId, SessionId, Side,
};

/// Takes the engine's events, in order.
pub trait Sink {
    /// Takes one event.
    fn event(&mut self, event: Event<'_>);
}

impl<F: FnMut(Event<'_>)> Sink for F {
    #[inline]
    fn event(&mut self, event: Event<'_>) {
        self(event);
    }
}

/// Something that the exchange did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A new order was accepted. Its trades follow.
    Accepted(&'a Accepted),
    /// A modify was accepted. Its trades follow.
    Modified(&'a Modified),
    /// A bulk message was applied, with one result for each quote. All that it caused follows.
    Quoted(&'a Quoted, &'a [QuoteResult]),
    /// A request, or one quote of a bulk message, was refused.
    Rejected(&'a Rejected),
    /// An order or quote traded. Each trade gives two: the resting side's, then the incoming one's.
    /// In an opening auction they are the buyer's, then the seller's.
    Filled(&'a Filled),
    /// The exchange changed an order's or a quote's price, size or place.
    Restated(&'a Restated),
    /// What was left of an order or quote was cancelled.
    Cancelled(&'a Cancelled),
    /// One leg of a complex order's fill. Each leg follows that order's [`Event::Filled`].
    LegFilled(&'a LegFilled),
    /// A strategy exists, with these legs. If it is new, every handle that has a session is told.
    Defined(&'a Defined, &'a [Leg]),
    /// A C-AIM or C-SAM was accepted, with the agency order and then each contra order.
    Crossed(&'a Crossed, &'a [CrossParty]),
    /// A C-AIM or C-SAM was refused, with all its orders.
    CrossRejected(&'a Rejected, &'a Cross, &'a [CrossParty]),
    /// An auction takes responses. Every handle that has a session is told.
    AuctionStarted(&'a Auction),
    /// An auction is over, and its trades follow. Every handle that has a session is told.
    AuctionEnded(&'a AuctionEnded),
    /// The synthetic prices of a strategy whose book was asked for. Its levels follow.
    Synthetic(&'a Synthetic),
    /// A mass cancel or purge is complete. It comes after the cancels.
    MassCancelled(&'a MassCancelled),
    /// How much a purge has cancelled on one unit, if its [`Reporting`](crate::Reporting) asks.
    Purged(&'a MassCancelled),
    /// A firm reached a risk limit. Its cancels follow. For a limit that spans shards, each shard
    /// sends one. It goes to every handle that has a session of the firm.
    Tripped(&'a Tripped),
    /// A risk reset was applied.
    RiskReset(&'a RiskReset),
    /// One price of a book that was asked for.
    Level(&'a Level),
    /// The prices of a series that was asked for, alone or with its class.
    Prices(&'a SeriesPrices),
    /// A command has left a series with another best bid or offer, or another size at one. It comes
    /// after the command's other events, to each handle that asked for these.
    Bbo(&'a Bbo),
    /// Every shard has applied what the handle sent before the sync with this token.
    Synced(u64),
    /// An order outlives the day, for a session that has `restate_carried`.
    #[doc(hidden)]
    Carried(&'a super::Carried),
}

impl<'a> Event<'a> {
    /// The order or quote that it reports on, as that stands afterwards.
    #[inline]
    pub fn order(self) -> Option<&'a OrderState> {
        match self {
            Self::Accepted(Accepted { order, .. })
            | Self::Modified(Modified { order, .. })
            | Self::Filled(Filled { order, .. })
            | Self::LegFilled(LegFilled { fill: Filled { order, .. }, .. })
            | Self::Restated(Restated { order, .. })
            | Self::Cancelled(Cancelled { order, .. }) => Some(order),
            Self::Carried(carried) => Some(&carried.order),
            _ => None,
        }
    }

    /// The session whose request or order it is about. Market data, a trip and a sync have none.
    pub fn session(self) -> Option<SessionId> {
        self.owner().map(|(session, _)| session)
    }

    /// The id that that session gave the request or the order.
    pub fn id(self) -> Option<ClientId> {
        self.owner().map(|(_, id)| id)
    }

    fn owner(self) -> Option<(SessionId, ClientId)> {
        match self {
            Self::Quoted(it, _) => Some((it.session, it.id)),
            Self::Rejected(it) | Self::CrossRejected(it, ..) => Some((it.session, it.id)),
            Self::Defined(it, _) => Some((it.session, it.id)),
            Self::Crossed(it, _) => Some((it.session, it.cross.id)),
            Self::MassCancelled(it) | Self::Purged(it) => Some((it.session, it.request.id)),
            Self::RiskReset(it) => Some((it.session, it.request.id)),
            _ => self.order().map(|order| (order.session, order.id)),
        }
    }
}

/// Declares an event's payload: plain bytes that may gain fields.
macro_rules! payload {
    ($(#[$doc:meta])* pub struct $name:ident $fields:tt) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[derive(TryFromBytes, IntoBytes, Immutable, KnownLayout)]
        #[repr(C, align(8))]
        #[non_exhaustive]
        pub struct $name $fields
    };
}
pub(super) use payload;

payload! {
    /// See [`Event::MassCancelled`] and [`Event::Purged`].
    pub struct MassCancelled {
        /// What was asked.
        pub request: MassCancel,
        /// How many orders and quotes were cancelled.
        pub count: u32,
        /// The session that is told.
        pub session: SessionId,
        pub(crate) padding: [u8; 2],
    }
}

impl MassCancelled {
    /// A count for one session.
    #[doc(hidden)]
    pub fn new(request: MassCancel, session: SessionId, count: u32) -> Self {
        Self { request, count, session, padding: [0; 2] }
    }
}

payload! {
    /// See [`Event::Tripped`].
    pub struct Tripped {
        /// Whose limit it was.
        pub scope: RiskScope,
        /// The firm that is stopped. A group's trip gives an event for each of its firms.
        pub firm: FirmId,
        /// What the limit counts.
        pub measure: Measure,
        pub(crate) padding: [u8; 7],
    }
}

payload! {
    /// See [`Event::RiskReset`].
    pub struct RiskReset {
        /// What was asked.
        pub request: Reset,
        /// Its sender.
        pub session: SessionId,
        pub(crate) padding: [u8; 6],
    }
}

payload! {
    /// See [`Event::Level`].
    pub struct Level {
        /// The series.
        pub series: SeriesId,
        /// The displayed size.
        pub size: u64,
        /// The price.
        pub price: Price,
        /// Bid or offer.
        pub side: Side,
        pub(crate) padding: [u8; 3],
    }
}

payload! {
    /// See [`Event::Prices`].
    pub struct SeriesPrices {
        /// The series.
        pub series: SeriesId,
        /// The best away prices.
        pub away: BestPrices,
        /// Our best displayed prices.
        pub displayed: BestPrices,
        /// The displayed size at our best bid.
        pub bid_size: u64,
        /// The displayed size at our best offer.
        pub offer_size: u64,
        /// Its class's trading date.
        pub date: Date,
        /// Its own phase: pre-open while it waits to open, and closed once it has expired.
        pub phase: Phase,
        /// Its class's phase.
        pub class_phase: Phase,
        pub(crate) padding: [u8; 2],
    }
}

payload! {
    /// See [`Event::Bbo`].
    pub struct Bbo {
        /// The series.
        pub series: SeriesId,
        /// Our best displayed prices.
        pub prices: BestPrices,
        /// The displayed size at the bid, or zero.
        pub bid_size: u64,
        /// The displayed size at the offer, or zero.
        pub offer_size: u64,
    }
}
