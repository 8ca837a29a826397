//! The Options Symbology Initiative's name for a series.

use std::fmt;
use std::str::FromStr;

use super::date::digits;
use super::decimal::{parse_scaled, write_scaled};
use super::{Date, ParseError};

/// Call or put.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Right {
    /// The right to buy the underlying.
    Call,
    /// The right to sell it.
    Put,
}

/// A strike price, from 0.001 to 99,999.999.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Strike(u32);

impl Strike {
    /// The strike of so many thousandths of a dollar, if it is in range.
    pub const fn from_thousandths(thousandths: u32) -> Option<Self> {
        if matches!(thousandths, 1..=99_999_999) { Some(Self(thousandths)) } else { None }
    }

    /// The strike in thousandths of a dollar.
    pub const fn thousandths(self) -> u32 {
        self.0
    }
}

impl FromStr for Strike {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_scaled(text, 3)
            .and_then(|thousandths| {
                let strike = u32::try_from(thousandths).ok().and_then(Self::from_thousandths);
                strike.ok_or("it is not from 0.001 to 99999.999")
            })
            .map_err(|cause| ParseError::new(text, "a strike", cause))
    }
}

impl fmt::Display for Strike {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(out, self.0.into(), 3, 0)
    }
}

/// A root, expiry, right and strike.
///
/// It is read with or without the blanks that pad the root, and printed without them:
/// `XYZ270115C00012500`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Osi {
    root: [u8; 6],
    expiry: Date,
    right: Right,
    strike: Strike,
}

impl Osi {
    /// Names a series. The root is 1 to 6 letters or digits, in either case.
    pub fn new(root: &str, expiry: Date, right: Right, strike: Strike) -> Result<Self, ParseError> {
        Self::from_parts(root.as_bytes(), expiry, right, strike)
            .ok_or_else(|| ParseError::new(root, "an option root", "use 1 to 6 letters or digits"))
    }

    /// [`Osi::new`] for a caller that must not allocate an error.
    #[doc(hidden)]
    pub fn from_parts(root: &[u8], expiry: Date, right: Right, strike: Strike) -> Option<Self> {
        let mut padded = [0; 6];
        padded.get_mut(..root.len())?.copy_from_slice(root);
        padded.make_ascii_uppercase();
        let is_root = !root.is_empty() && root.iter().all(u8::is_ascii_alphanumeric);
        is_root.then_some(Self { root: padded, expiry, right, strike })
    }

    /// The root, such as `SPXW`.
    pub fn root(&self) -> &str {
        str::from_utf8(&self.root).unwrap_or_default().trim_end_matches('\0')
    }

    /// The day on which the series expires.
    pub fn expiry(&self) -> Date {
        self.expiry
    }

    /// Call or put.
    pub fn right(&self) -> Right {
        self.right
    }

    /// The strike price.
    pub fn strike(&self) -> Strike {
        self.strike
    }
}

impl FromStr for Osi {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let read = || {
            // A root may end in a digit, so the fixed-width part is found from the end.
            let (root, tail) = text.split_at_checked(text.len().checked_sub(15)?)?;
            let number = |from: usize, length| digits(tail.get(from..from + length)?, length);
            let expiry = Date::new(2000 + number(0, 2)?, number(2, 2)?, number(4, 2)?)?;
            let right = match tail.as_bytes()[6] {
                b'C' | b'c' => Right::Call,
                b'P' | b'p' => Right::Put,
                _ => return None,
            };
            let strike = Strike::from_thousandths(number(7, 8)?)?;
            Self::new(root.trim_end_matches(' '), expiry, right, strike).ok()
        };
        read().ok_or_else(|| {
            let form = "write a root, YYMMDD, C or P, and 8 strike digits: XYZ270115C00012500";
            ParseError::new(text, "an OSI symbol", form)
        })
    }
}

impl fmt::Display for Osi {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let right = match self.right {
            Right::Call => 'C',
            Right::Put => 'P',
        };
        let date = self.expiry.number() % 1_000_000;
        write!(out, "{}{date:06}{right}{:08}", self.root(), self.strike.0)
    }
}

impl fmt::Debug for Osi {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_digit_in_the_root_makes_another_root() {
        let adjusted: Osi = "XYZ1  270115C00012500".parse().unwrap();
        let standard: Osi = "XYZ   270115C00012500".parse().unwrap();
        assert_eq!((adjusted.root(), standard.root()), ("XYZ1", "XYZ"));
        assert_eq!(adjusted.to_string(), "XYZ1270115C00012500");
        assert_eq!("XYZ1270115C00012500".parse(), Ok(adjusted));
        assert_eq!("xyz270115c00012500".parse(), Ok(standard));
    }

    #[test]
    fn strikes_are_compared_by_value() {
        let [short, long, whole] = ["12.5", "12.50", "12"].map(|s| s.parse::<Strike>().unwrap());
        assert_eq!(short, long);
        assert_ne!(short, whole);
        assert_eq!(long.to_string(), "12.5");
    }

    #[test]
    fn broken_symbols_are_errors() {
        for text in [
            "",
            "270115C00012500",
            "XYZ271315C00012500",
            "XYZ270115X00012500",
            "XYZ270115C00000000",
            "TOOLONG270115C00012500",
            "XYZ27011\u{e9}00012500",
            "X\u{e9}70115C00012500",
        ] {
            assert!(text.parse::<Osi>().is_err(), "{text}");
        }
    }
}
