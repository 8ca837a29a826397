//! Prices and percentages, as integers.

use std::fmt;
use std::str::FromStr;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::decimal::{ParseError, TOO_LARGE, parse_scaled, write_scaled};

/// A price, in units of 1/10,000 dollar.
#[derive(
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    FromBytes,
    IntoBytes,
    Immutable,
    KnownLayout,
)]
#[repr(transparent)]
pub struct Price(pub(crate) i32);

impl Price {
    /// No price. In a quote it means "delete".
    pub const ZERO: Self = Self(0);
    /// The highest price of an order, a quote or an away market: 100,000.00.
    pub const MAX: Self = Self(1_000_000_000);

    /// A price in units of 1/10,000 dollar.
    ///
    /// A value too far from zero to hold becomes one that is still out of range, so that the
    /// exchange rejects it.
    #[inline]
    pub const fn from_units(units: i64) -> Self {
        if units > i32::MAX as i64 {
            Self(i32::MAX)
        } else if units < -(i32::MAX as i64) {
            Self(-i32::MAX)
        } else {
            Self(units as i32)
        }
    }

    /// A price in cents.
    #[inline]
    pub const fn from_cents(cents: i64) -> Self {
        Self::from_units(cents.saturating_mul(100))
    }

    /// The price in units of 1/10,000 dollar.
    #[inline]
    pub const fn units(self) -> i64 {
        self.0 as i64
    }

    /// The price, if it is above zero and at most [`Price::MAX`].
    #[inline]
    pub const fn in_range(self) -> Option<Self> {
        if self.0 > 0 && self.0 <= Self::MAX.0 { Some(self) } else { None }
    }
}

impl FromStr for Price {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_scaled(text, 4)
            .and_then(|units| {
                let fits = units.unsigned_abs() <= i32::MAX as u64;
                fits.then_some(Self::from_units(units)).ok_or(TOO_LARGE)
            })
            .map_err(|cause| ParseError::new(text, "a price", cause))
    }
}

impl fmt::Display for Price {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(out, self.units(), 4, 2)
    }
}

impl fmt::Debug for Price {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// A market's best bid and offer. Either may be missing, and they may lock or cross.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(C)]
pub struct BestPrices {
    bid: Price,
    offer: Price,
}

impl BestPrices {
    /// Neither a bid nor an offer.
    pub const NONE: Self = Self { bid: Price::ZERO, offer: Price::ZERO };

    /// A price that is not [in range](Price::in_range) counts as missing.
    #[inline]
    pub fn new(bid: Option<Price>, offer: Option<Price>) -> Self {
        let kept = |price: Option<Price>| price.and_then(Price::in_range).unwrap_or_default();
        Self { bid: kept(bid), offer: kept(offer) }
    }

    /// The best bid.
    #[inline]
    pub fn bid(self) -> Option<Price> {
        self.bid.in_range()
    }

    /// The best offer.
    #[inline]
    pub fn offer(self) -> Option<Price> {
        self.offer.in_range()
    }
}

/// A percentage from 0 to 100, to four decimal places. Its text form is `5%`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Percent(pub(crate) u32);

impl Percent {
    pub(crate) const fn whole(percent: u32) -> Self {
        Self(percent * 10_000)
    }

    /// The percentage that is so many millionths, if that is at most 100%.
    pub const fn from_millionths(millionths: u32) -> Option<Self> {
        if millionths <= Self::whole(100).0 { Some(Self(millionths)) } else { None }
    }

    /// The fraction in millionths: 50,000 for 5%.
    pub const fn millionths(self) -> i64 {
        self.0 as i64
    }
}

impl FromStr for Percent {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        text.strip_suffix('%')
            .ok_or("it does not end in %")
            .and_then(|number| parse_scaled(number, 4))
            .and_then(|millionths| match millionths {
                0..=1_000_000 => Ok(Self(millionths as u32)),
                _ => Err("it is not from 0% to 100%"),
            })
            .map_err(|cause| ParseError::new(text, "a percentage", cause))
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(out, self.millionths(), 4, 0)?;
        out.write_str("%")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_price_is_never_rounded() {
        let long_fraction = format!("1.05{}1", "0".repeat(30));
        let cases = [
            (long_fraction.as_str(), "too many decimal places"),
            ("1.00001", "too many decimal places"),
            (&"9".repeat(40), "out of range"),
            ("214748.3648", "out of range"),
            ("1e4000000000", "digits"),
            ("1.05x", "digits"),
            ("1_000", "digits"),
            ("1.2.3", "digits"),
            ("--1", "digits"),
            (".", "digits"),
            ("", "digits"),
        ];
        for (text, cause) in cases {
            let error = text.parse::<Price>().unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn spellings_of_one_price_are_equal() {
        let zeros = "0".repeat(60);
        for text in ["1.05", "1.0500", "01.05", &format!("1.05{zeros}"), &format!("{zeros}1.05")] {
            assert_eq!(text.parse(), Ok(Price::from_cents(105)), "{text}");
        }
        for (text, cents) in [(".5", 50), ("5.", 500), ("10.0", 1000), (".0", 0), ("-0.8", -80)] {
            assert_eq!(text.parse(), Ok(Price::from_cents(cents)), "{text}");
        }
    }

    #[test]
    fn prices_print_with_two_to_four_places() {
        let shown = [0, 10_000, 5_250, 12_345, -8_000].map(|n| Price::from_units(n).to_string());
        assert_eq!(shown, ["0.00", "1.00", "0.525", "1.2345", "-0.80"]);
    }

    #[test]
    fn a_huge_price_stays_out_of_range() {
        for units in [i64::MAX, i64::MIN, (1 << 32) + 10_000] {
            assert_eq!(Price::from_units(units).in_range(), None);
        }
    }

    #[test]
    fn percentages_need_their_sign() {
        assert_eq!("2.5%".parse::<Percent>().unwrap().millionths(), 25_000);
        assert_eq!(Percent::whole(5).to_string(), "5%");
        for text in ["5", "-1%", "101%", "%"] {
            assert!(text.parse::<Percent>().is_err(), "{text}");
        }
    }
}
