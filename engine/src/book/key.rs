//! Prices as one side sees them, so that one code path serves bids and offers.

use crate::{Price, Side};

/// A bid's price, or an offer's price negated: for either side, greater is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(i32);

impl Key {
    /// Worse than every price: an empty side. The sum of any two keys fits an `i32`.
    pub(crate) const NONE: Self = Self(-(1 << 30));
    /// Better than every price. It reaches even an empty side.
    pub(crate) const UNBOUNDED: Self = Self(1 << 30);

    /// The key of a price that is in range.
    #[inline(always)]
    pub(crate) fn new(side: Side, price: Price) -> Self {
        let negate = -(side as i32);
        Self((price.0 ^ negate).wrapping_sub(negate))
    }

    #[inline(always)]
    pub(crate) fn or_none(side: Side, price: Option<Price>) -> Self {
        price.map_or(Self::NONE, |price| Self::new(side, price))
    }

    /// The key of a signed net price in price units. One past the range of prices stays just past it.
    #[inline(always)]
    pub(crate) fn of_net(side: Side, units: i64) -> Self {
        const FURTHEST: i64 = Price::MAX.units() + 200;
        Self::new(side, Price(units.clamp(-FURTHEST, FURTHEST) as i32))
    }

    /// A net price that is `units` more aggressive.
    #[inline(always)]
    pub(crate) fn plus(self, units: i64) -> Self {
        Self::of_net(Side::Buy, self.units() + units)
    }

    /// Its price on `side`, with the sign that a net price may have.
    #[inline(always)]
    pub(crate) fn net(self, side: Side) -> Price {
        Price(Self::new(side, Price(self.0)).0)
    }

    /// The price of a series, which is never negative.
    #[inline(always)]
    pub(crate) fn price(self) -> Price {
        Price(self.0.abs())
    }

    #[inline(always)]
    pub(crate) fn present(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    /// The same price as the other side sees it. An empty side sets no bound.
    #[inline(always)]
    pub(crate) fn flip(self) -> Self {
        Self(-self.0)
    }

    /// Whether this price locks or crosses a price of the other side.
    #[inline(always)]
    pub(crate) fn reaches(self, opposite: Self) -> bool {
        self.0 + opposite.0 >= 0
    }

    /// The key in price units, with its sign.
    #[inline(always)]
    pub(crate) fn units(self) -> i64 {
        self.0.into()
    }

    /// The key in cents, modulo 2^30. An exact division by 25 is a product with its inverse.
    #[inline(always)]
    pub(super) fn cents_wrapping(self) -> u32 {
        (self.0 as u32).wrapping_mul(0xc28f_5c29) >> 2
    }

    /// A small number that keeps the order of keys. Every valid price is a whole number of cents.
    #[inline(always)]
    pub(super) fn rung(self) -> u32 {
        self.0.wrapping_sub(Self::NONE.0) as u32 / 100
    }
}
