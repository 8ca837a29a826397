//! Numbers as brokers and spreadsheets write them.

use std::str::FromStr;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use strikebook_shards::{Price, Strike};

/// What files put where they have no price.
const MISSING: [&str; 15] = [
    "", "-", "--", "---", "\u{2013}", "\u{2014}", "n/a", "na", "#n/a", "<na>", "nan", "null",
    "none", "<empty>", "n.a.",
];
/// Marks that only ever group thousands.
const SPACERS: [char; 5] = [' ', '\'', '\u{a0}', '\u{2019}', '\u{202f}'];

/// A decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// This mark, and the one that then groups thousands.
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// What one cell says, by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Number {
    Missing,
    Unreadable,
    /// A value, with the decimal mark that its spelling proves.
    Certain(Decimal, Option<Mark>),
    /// Such as `1,234`: the value for each decimal mark.
    Either {
        point: Decimal,
        comma: Decimal,
    },
}

impl Number {
    pub(crate) fn read(cell: &str) -> Self {
        let text = cell.trim_start_matches("USD").trim_start_matches("US$").trim_end_matches("USD");
        let text = text.trim_matches(['$', ' ', '\u{a0}']);
        if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) {
            return Self::Missing;
        }
        match (read_with(text, Mark::Point), read_with(text, Mark::Comma)) {
            (Some(point), Some(comma)) if point == comma => Self::Certain(point, None),
            (Some(point), Some(comma)) => Self::Either { point, comma },
            (Some(value), None) => Self::Certain(value, Some(Mark::Point)),
            (None, Some(value)) => Self::Certain(value, Some(Mark::Comma)),
            (None, None) => Self::Unreadable,
        }
    }

    pub(super) fn is_number(self) -> bool {
        !matches!(self, Self::Missing | Self::Unreadable)
    }
}

fn read_with(text: &str, mark: Mark) -> Option<Decimal> {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (decimal, grouping) = mark.characters();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));

    let mut groups = whole.split(|character| character == grouping || SPACERS.contains(&character));
    let first = groups.next()?;
    let may_lead = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let grouped = groups.all(|group| may_lead && group.len() == 3 && digits(group));
    if !(grouped && digits(first) && digits(fraction)) || first.len() + fraction.len() == 0 {
        return None;
    }
    let mut plain = String::from(if text.starts_with('-') { "-0" } else { "0" });
    plain.extend(whole.chars().filter(char::is_ascii_digit));
    plain.push('.');
    // Places past these are far below any float's noise, and more than a decimal holds.
    plain.extend(fraction.chars().take(20));
    let value = Decimal::from_str(&plain).ok()?;
    match exponent.parse::<i8>().ok()? {
        0 => Some(value),
        power @ 1..=18 => value.checked_mul(10_i64.pow(power as u32).into()),
        power @ -28..0 => value.checked_mul(Decimal::new(1, power.unsigned_abs().into())),
        _ => None,
    }
}

/// `value` as a whole number of `10^-places`, if it is one but for a float's noise.
fn scaled(value: Decimal, places: u32) -> Option<i64> {
    // Two steps of a 32-bit float, which is what Cboe's own JSON passes prices through.
    let noise = (value.abs() * Decimal::new(24, 8)).max(Decimal::new(1, 9));
    let candidates = [(places, Decimal::ZERO), (2, noise), (places, noise)];
    let exact = candidates.into_iter().find_map(|(places, noise)| {
        Some(value.round_dp(places)).filter(|rounded| (rounded - value).abs() <= noise)
    })?;
    exact.checked_mul(10_i64.pow(places).into())?.to_i64()
}

/// The price of that value, where zero is no price, or why there is none such.
pub(super) fn price(value: Decimal) -> Result<Option<Price>, &'static str> {
    const RANGE: &str = "is not from 0 to 100,000";
    match scaled(value, 4) {
        Some(0) => Ok(None),
        Some(units) => Price::from_units(units).in_range().map(Some).ok_or(RANGE),
        None if value.abs() > Decimal::from(100_000) => Err(RANGE),
        None => Err("has more than four decimal places"),
    }
}

pub(super) fn strike(value: Decimal) -> Option<Strike> {
    Strike::from_thousandths(scaled(value, 3)?.try_into().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn price_of(cell: &str) -> Result<Option<Price>, &'static str> {
        match Number::read(cell) {
            Number::Certain(value, _) => price(value),
            _ => Err("not certain"),
        }
    }

    #[test]
    fn spellings_of_one_price_are_equal() {
        let plain = ["1234.5", "1234,50", "$1,234.50", "1.234,5", "1 234,50 $", "1'234.5"];
        for cell in plain.into_iter().chain([
            "+1.2345E+03",
            "123450e-2",
            "1234.500000001",
            "US$1234.5",
            "1234,5 USD",
        ]) {
            assert_eq!(price_of(cell), Ok(Some(Price::from_cents(123_450))), "{cell}");
        }
    }

    #[test]
    fn only_noise_is_rounded_away() {
        let noisy = [
            ("1.1000000001", 11_000),
            ("0.0500000007450581", 500),
            ("2487.60009765625", 24_876_000),
        ];
        for (cell, units) in noisy {
            assert_eq!(price_of(cell), Ok(Some(Price::from_units(units))), "{cell}");
        }
        assert_eq!(price_of("0.525"), Ok(Some(Price::from_units(5_250))));
        assert_eq!(price_of("1.23456"), Err("has more than four decimal places"));
    }

    #[test]
    fn three_digits_after_one_mark_can_be_read_two_ways() {
        let (small, large) = (Decimal::new(1_234, 3), Decimal::from(1_234));
        assert_eq!(Number::read("1,234"), Number::Either { point: large, comma: small });
        assert_eq!(Number::read("1.234"), Number::Either { point: small, comma: large });
    }

    #[test]
    fn other_text_is_no_price() {
        let nines = "9".repeat(28);
        for cell in ["1.05x", "1e4000000000", "1,23,4", "1 5", ".", "e5", "-1", "100001", &nines] {
            assert!(price_of(cell).is_err(), "{cell}");
        }
    }
}
