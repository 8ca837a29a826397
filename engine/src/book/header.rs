//! The one cache line of a series that every command reads.

use super::Key;
use crate::{BestPrices, Side};

/// Makers in one group of slots.
pub(super) const GROUP: usize = 4;

/// The displayed prices of one group of makers, by side.
pub(super) type GroupKeys = [[Key; GROUP]; 2];

pub(super) const EMPTY_GROUP: GroupKeys = [[Key::NONE; GROUP]; 2];

/// A series' best prices. Each array is indexed by side.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Header {
    /// The displayed quotes of the class's first four makers.
    pub(super) first_group: GroupKeys,
    /// The best displayed price of everything else: orders, and further makers' quotes.
    pub(super) others: [Key; 2],
    pub(crate) away: [Key; 2],
    /// No adjusted order can move while the other side reaches this price. It may be lower than
    /// it need be, since an order that leaves does not raise it.
    pub(crate) wake: [Key; 2],
    /// The price from which a quote needs every rule: a put's strike, or any in a special series.
    pub(super) gate: [Key; 2],
}

const _: () = assert!(size_of::<Header>() == 64);

impl Header {
    pub(super) const EMPTY: Self = Self {
        first_group: EMPTY_GROUP,
        others: [Key::NONE; 2],
        away: [Key::NONE; 2],
        wake: [Key::UNBOUNDED; 2],
        gate: [Key::NONE; 2],
    };

    /// The best price of the first four makers.
    #[inline(always)]
    pub(super) fn quoted(&self, side: Side) -> Key {
        let [a, b, c, d] = self.first_group[side as usize];
        a.max(b).max(c.max(d))
    }

    /// Our best displayed price.
    #[inline(always)]
    pub(crate) fn displayed(&self, side: Side) -> Key {
        self.quoted(side).max(self.others[side as usize])
    }

    /// The national best price.
    #[inline(always)]
    pub(crate) fn national(&self, side: Side) -> Key {
        self.displayed(side).max(self.away[side as usize])
    }

    /// Whether an adjusted order on `side` may be free to move.
    #[inline(always)]
    pub(crate) fn wakes(&self, side: Side) -> bool {
        !self.wake[side as usize].reaches(self.national(side.opposite()))
    }

    /// The same for either side. Most series have no adjusted order, and need no look at a price.
    #[inline(always)]
    pub(crate) fn wakes_any(&self) -> bool {
        self.wake != [Key::UNBOUNDED; 2] && self.wakes(Side::Buy) | self.wakes(Side::Sell)
    }

    /// Whether the series is not open, holds all-or-none orders or stops, or is a leg of a strategy
    /// that has orders. If it is not special, its [`Annex`](super::Annex) has no say in an arrival.
    #[inline(always)]
    pub(crate) fn is_special(&self) -> bool {
        self.gate[Side::Sell as usize] == Key::NONE
    }

    /// Whether more than the NBBO has a say in what a quote at `limit` does.
    #[inline(always)]
    pub(crate) fn stops(&self, side: Side, limit: Key) -> bool {
        limit >= self.gate[side as usize]
    }

    #[inline(always)]
    pub(crate) fn set_away(&mut self, prices: BestPrices) {
        self.away =
            [Key::or_none(Side::Buy, prices.bid()), Key::or_none(Side::Sell, prices.offer())];
    }

    /// Both sides of one of the series' best prices.
    pub(crate) fn both(&self, best: impl Fn(&Self, Side) -> Key) -> BestPrices {
        let [bid, offer] = Side::BOTH.map(|side| best(self, side).present().map(Key::price));
        BestPrices::new(bid, offer)
    }
}
