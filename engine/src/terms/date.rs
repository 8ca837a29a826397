//! Calendar dates, for expiries and the trading date.

use std::fmt;
use std::str::FromStr;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::ParseError;

/// A date from the year 2000 to 2099, which is all that an OSI symbol can name.
///
/// Its text form is `2027-01-15`.
#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, FromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(transparent)]
pub struct Date(u32);

impl Date {
    /// The date, if there is one such.
    pub const fn new(year: u32, month: u32, day: u32) -> Option<Self> {
        let days = match month {
            1 | 3 | 5 | 7 | 8 | 10 | 12 => 31,
            4 | 6 | 9 | 11 => 30,
            2 if year.is_multiple_of(4) => 29,
            2 => 28,
            _ => 0,
        };
        if year >= 2000 && year <= 2099 && day >= 1 && day <= days {
            Some(Self(year * 10_000 + month * 100 + day))
        } else {
            None
        }
    }

    /// The year, month and day.
    pub const fn parts(self) -> (u32, u32, u32) {
        (self.0 / 10_000, self.0 / 100 % 100, self.0 % 100)
    }

    /// The date as the number YYYYMMDD.
    pub const fn number(self) -> u32 {
        self.0
    }
}

/// Reads a field of exactly `length` digits.
pub(super) fn digits(text: &str, length: usize) -> Option<u32> {
    (text.len() == length && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

impl FromStr for Date {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let read = || {
            let (year, rest) = text.split_once('-')?;
            let (month, day) = rest.split_once('-')?;
            Self::new(digits(year, 4)?, digits(month, 2)?, digits(day, 2)?)
        };
        read().ok_or_else(|| {
            ParseError::new(text, "a date", "write a real day of 2000 to 2099 as YYYY-MM-DD")
        })
    }
}

impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.parts();
        write!(out, "{year:04}-{month:02}-{day:02}")
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_days_are_dates() {
        assert_eq!("2028-02-29".parse::<Date>().unwrap().number(), 20_280_229);
        for text in ["2027-02-29", "2027-13-01", "2027-04-31", "1999-12-31", "2027-1-5", ""] {
            assert!(text.parse::<Date>().is_err(), "{text}");
        }
    }
}
