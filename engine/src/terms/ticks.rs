//! Rule 21.5: minimum price increments.

use std::fmt;
use std::str::FromStr;

use super::{ParseError, Price, Side};

/// The price from which the wider increment applies: 3.00.
const BREAK: i32 = 30_000;

/// A class's schedule of valid prices.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ticks {
    /// `penny`: 0.01 below 3.00, and 0.05 from there.
    #[default]
    Penny,
    /// `penny-all`: 0.01 at every price.
    PennyAll,
    /// `nickel`: 0.05 below 3.00, and 0.10 from there.
    Nickel,
}

impl Ticks {
    /// The increments below 3.00 and from there, in price units.
    #[inline]
    pub(crate) const fn increments(self) -> [i32; 2] {
        match self {
            Self::Penny => [100, 500],
            Self::PennyAll => [100, 100],
            Self::Nickel => [500, 1_000],
        }
    }

    /// The increment at `price`.
    #[inline]
    pub fn increment(self, price: Price) -> Price {
        Price(self.increments()[usize::from(price.0 >= BREAK)])
    }

    /// Whether an order may have this limit.
    #[inline]
    pub fn allows(self, price: Price) -> bool {
        price.in_range().is_some() && price.0 % self.increment(price).0 == 0
    }

    /// The nearest valid price that is no more aggressive than `price` for `side`.
    #[inline]
    pub fn round_back(self, side: Side, price: Price) -> Option<Price> {
        let units = match side {
            Side::Buy => price.0.clamp(0, Price::MAX.0),
            Side::Sell => price.0.clamp(1, Price::MAX.0 + 1),
        };
        let increment = self.increment(Price(units)).0;
        let lift = if side == Side::Buy { 0 } else { increment - 1 };
        Price((units + lift) / increment * increment).in_range()
    }

    /// One tick away from `price`: the best valid price for `side` that does not reach it.
    #[inline]
    pub fn tick_back(self, side: Side, price: Price) -> Option<Price> {
        let step = if side == Side::Buy { -1 } else { 1 };
        self.round_back(side, Price(price.0.saturating_add(step)))
    }
}

/// [`Ticks::allows`] without a division, for the path that every quote takes.
///
/// For 32-bit `n` and `d`, `n` is a multiple of `d` exactly when `n * c` wraps to less than `c`,
/// where `c` is `2^64 / d` rounded up (Lemire, Kaser and Kurz, 2019).
#[derive(Debug, Clone, Copy)]
pub(crate) struct TickTest([u64; 2]);

impl TickTest {
    pub(crate) fn new(ticks: Ticks) -> Self {
        Self(ticks.increments().map(|increment| u64::MAX / increment as u64 + 1))
    }

    #[inline(always)]
    pub(crate) fn allows(&self, price: Price) -> bool {
        let inverse = self.0[usize::from(price.0 >= BREAK)];
        let units = price.0 as u32;
        (units.wrapping_sub(1) < Price::MAX.0 as u32)
            & (u64::from(units).wrapping_mul(inverse) < inverse)
    }
}

impl FromStr for Ticks {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text {
            "penny" => Ok(Self::Penny),
            "penny-all" => Ok(Self::PennyAll),
            "nickel" => Ok(Self::Nickel),
            _ => Err(ParseError::new(text, "a tick schedule", "use penny, penny-all or nickel")),
        }
    }
}

impl fmt::Display for Ticks {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Penny => "penny",
            Self::PennyAll => "penny-all",
            Self::Nickel => "nickel",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_tick_away_is_the_next_valid_price() {
        let cases = [
            (Ticks::Penny, Side::Buy, "3.00", Some("2.99")),
            (Ticks::Penny, Side::Buy, "3.05", Some("3.00")),
            (Ticks::Penny, Side::Buy, "3.07", Some("3.05")),
            (Ticks::Penny, Side::Buy, "0.01", None),
            (Ticks::Penny, Side::Sell, "2.99", Some("3.00")),
            (Ticks::Penny, Side::Sell, "3.00", Some("3.05")),
            (Ticks::PennyAll, Side::Sell, "3.00", Some("3.01")),
            (Ticks::Nickel, Side::Sell, "2.97", Some("3.00")),
            (Ticks::Nickel, Side::Buy, "0.04", None),
            (Ticks::Nickel, Side::Sell, "100000", None),
        ];
        for (ticks, side, from, to) in cases {
            let expected = to.map(|text| text.parse().unwrap());
            assert_eq!(ticks.tick_back(side, from.parse().unwrap()), expected, "{ticks} {from}");
        }
    }

    #[test]
    fn the_quick_test_agrees_with_division() {
        let top = Price::MAX.0;
        for ticks in [Ticks::Penny, Ticks::PennyAll, Ticks::Nickel] {
            let quick = TickTest::new(ticks);
            for units in
                (-2_000..60_000).chain(top - 5_000..top + 5_000).chain([i32::MIN, i32::MAX])
            {
                assert_eq!(quick.allows(Price(units)), ticks.allows(Price(units)), "{units}");
            }
        }
    }
}
