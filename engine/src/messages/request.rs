//! What members and the away market send.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, TryFromBytes};

use crate::{
    AuctionId, BestPrices, Capacity, ClassId, ClientId, Coa, Efid, FirmId, OnLock, Price,
    SelfTrade, SeriesId, Side, Time, TimeInForce,
};

/// The instructions that orders and quotes share.
///
/// The default is Book Only, Day, single Price Adjust, for the regular session.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(C)]
#[non_exhaustive]
pub struct Terms {
    /// How long it lives.
    pub time_in_force: TimeInForce,
    /// What happens if it would lock or cross the NBBO.
    pub on_lock: OnLock,
    /// Post Only: it never trades on arrival.
    pub post_only: bool,
    /// It may also trade in Global Trading Hours.
    pub global_hours: bool,
}

impl Terms {
    /// All of the terms as one number, to compare them at once.
    #[inline(always)]
    pub(crate) fn bits(&self) -> u32 {
        u32::from_le_bytes(*zerocopy::transmute_ref!(self))
    }
}

/// A new order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct NewOrder {
    /// What it trades: a series or, for a complex order, a strategy.
    pub series: SeriesId,
    /// The sender's id, which none of the session's live orders may have.
    pub id: ClientId,
    /// Its limit. A market order's is zero, and a complex order's is a signed net price.
    pub limit: Price,
    /// Its size in contracts.
    pub quantity: u32,
    /// The EFID to trade under. Blank is the firm's own.
    pub efid: Efid,
    /// The firm that routed it here. It is only echoed.
    pub routing_firm: Efid,
    /// Its instructions.
    pub terms: Terms,
    /// When a [`TimeInForce::Gtd`] order expires.
    pub expires: Time,
    /// Unless it is zero, this complex order is a response to that auction.
    pub auction: AuctionId,
    /// With `own_drill`, how far through the SNBBO this complex order may trade.
    pub drill_amount: Price,
    /// Unless it is zero, the order waits until the last sale or the NBBO reaches this price.
    pub stop: Price,
    /// Unless it is zero, this is a reserve order, which displays at most so many contracts.
    pub max_floor: u32,
    /// How far each refill of a reserve order may differ, at random, from its max floor.
    pub display_range: u32,
    /// An IOC trades only if it can trade at least so many contracts. Other orders ignore it.
    pub min_quantity: u32,
    /// The market maker that it is directed to, or [`FirmId::NONE`].
    pub directed: FirmId,
    /// Unless it is zero, a custom group by which a purge can name it.
    pub custom_group: u16,
    /// Buy or sell.
    pub side: Side,
    /// For whose account it trades.
    pub capacity: Capacity,
    /// What happens if it meets its own firm's interest.
    pub self_trade: SelfTrade,
    /// It is a market order.
    pub market: bool,
    /// All-or-none: it trades only whole, and is never displayed.
    pub all_or_none: bool,
    /// An intermarket sweep order, which ignores the away market as it arrives.
    pub iso: bool,
    /// Whether a complex order asks for a Complex Order Auction.
    pub coa: Coa,
    /// A complex order that never trades with the legs' own books.
    pub complex_only: bool,
    /// A complex order that gives its own `drill_amount`, and never steps.
    pub own_drill: bool,
    padding: [u8; 5],
}

impl NewOrder {
    /// A limit order with the default [`Terms`].
    #[inline]
    pub fn limit(
        id: impl Into<ClientId>,
        capacity: Capacity,
        side: Side,
        quantity: u32,
        series: SeriesId,
        limit: Price,
    ) -> Self {
        Self {
            series,
            id: id.into(),
            limit,
            quantity,
            efid: Efid::BLANK,
            routing_firm: Efid::BLANK,
            terms: Terms::default(),
            expires: Time(0),
            stop: Price::ZERO,
            max_floor: 0,
            display_range: 0,
            min_quantity: 0,
            directed: FirmId::NONE,
            custom_group: 0,
            side,
            capacity,
            self_trade: SelfTrade::default(),
            market: false,
            all_or_none: false,
            iso: false,
            auction: AuctionId(0),
            drill_amount: Price::ZERO,
            coa: Coa::Default,
            complex_only: false,
            own_drill: false,
            padding: [0; 5],
        }
    }

    /// A market order with the default [`Terms`].
    #[inline]
    pub fn market(
        id: impl Into<ClientId>,
        capacity: Capacity,
        side: Side,
        quantity: u32,
        series: SeriesId,
    ) -> Self {
        Self { market: true, ..Self::limit(id, capacity, side, quantity, series, Price::ZERO) }
    }
}

/// A change to a live order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Modify {
    /// The order's id now.
    pub id: ClientId,
    /// Its id once the change is accepted.
    pub new_id: ClientId,
    /// Its new limit. A market order's is zero.
    pub limit: Price,
    /// Its new total size, counting what has traded.
    pub quantity: u32,
    /// Echoed in a rejection.
    pub efid: Efid,
    /// Echoed in a rejection.
    pub routing_firm: Efid,
    /// The new stop price of a stop that is still waiting. Zero keeps the one that it has.
    pub stop: Price,
    /// Its new max floor. Zero keeps the one that it has.
    pub max_floor: u32,
    /// Cancel the order if the change is rejected.
    pub cancel_on_reject: bool,
    /// It is to be a market order.
    pub market: bool,
    padding: [u8; 6],
}

impl Modify {
    /// A change that keeps the order's id.
    #[inline]
    pub fn new(id: impl Into<ClientId>, quantity: u32, limit: Price) -> Self {
        let (id, efid, routing_firm) = (id.into(), Efid::BLANK, Efid::BLANK);
        Self {
            id,
            new_id: id,
            limit,
            quantity,
            efid,
            routing_firm,
            stop: Price::ZERO,
            max_floor: 0,
            cancel_on_reject: false,
            market: false,
            padding: [0; 6],
        }
    }
}

/// A request to cancel a live order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Cancel {
    /// The order's id, or that of a modify that is not answered yet.
    pub id: ClientId,
    /// Echoed in a rejection.
    pub efid: Efid,
    /// Echoed in a rejection.
    pub routing_firm: Efid,
    padding: [u8; 4],
}

impl Cancel {
    /// Cancels the order with this id.
    #[inline]
    pub fn new(id: impl Into<ClientId>) -> Self {
        Self { id: id.into(), efid: Efid::BLANK, routing_firm: Efid::BLANK, padding: [0; 4] }
    }
}

/// What the quotes of one bulk message share. Their capacity is always market maker.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Bulk {
    /// The sender's id for the message. Later reports on its quotes carry it.
    pub id: ClientId,
    /// The EFID to quote under. Blank is the firm's own.
    pub efid: Efid,
    /// The instructions for every quote. They must be Day or IOC.
    pub terms: Terms,
    /// Unless it is zero, a custom group by which a purge can name these quotes.
    pub custom_group: u16,
    /// Each size is an amount to take off the resting quote, not its new size.
    pub reduce: bool,
    padding: u8,
}

impl Bulk {
    /// A message with the default [`Terms`].
    #[inline]
    pub fn new(id: impl Into<ClientId>) -> Self {
        Self {
            id: id.into(),
            efid: Efid::BLANK,
            terms: Terms::default(),
            custom_group: 0,
            reduce: false,
            padding: 0,
        }
    }
}

/// One side of one series in a bulk message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C, align(8))]
pub struct Quote {
    pub(crate) index: u32,
    pub(crate) class: ClassId,
    side: u16,
    pub(crate) price: Price,
    pub(crate) size: u32,
}

impl Quote {
    /// Sets the sender's quote on that side. A zero price or size deletes it.
    #[inline]
    pub fn new(series: SeriesId, side: Side, size: u32, price: Price) -> Self {
        Self { index: series.index(), class: series.class(), side: side as u16, price, size }
    }

    /// Its series.
    #[inline]
    pub fn series(&self) -> SeriesId {
        SeriesId::new(self.class, self.index)
    }

    /// Bid or offer.
    #[inline]
    pub fn side(&self) -> Side {
        if self.side & 1 == 0 { Side::Buy } else { Side::Sell }
    }

    /// Its size in contracts.
    #[inline]
    pub fn size(&self) -> u32 {
        self.size
    }

    /// Its price.
    #[inline]
    pub fn price(&self) -> Price {
        self.price
    }
}

/// The best prices of the other exchanges in one series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct AwayPrice {
    /// The series.
    pub series: SeriesId,
    /// Its best away bid and offer. They may be off tick.
    pub prices: BestPrices,
}

impl AwayPrice {
    /// Replaces both sides of the series' away market.
    #[inline]
    pub fn new(series: SeriesId, prices: BestPrices) -> Self {
        Self { series, prices }
    }
}
