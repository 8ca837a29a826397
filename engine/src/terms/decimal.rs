//! Exact decimal text. Nothing here rounds: a digit that does not fit is an error.

use std::fmt;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

/// Text that is not the value it was read as.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{text:?} is not {expected}: {cause}")]
pub struct ParseError {
    text: String,
    expected: &'static str,
    cause: &'static str,
}

impl ParseError {
    pub(crate) fn new(text: &str, expected: &'static str, cause: &'static str) -> Self {
        const SHOWN: usize = 48;
        let mut shown: String = text.chars().take(SHOWN).collect();
        if shown.len() < text.len() {
            shown.push_str("...");
        }
        Self { text: shown, expected, cause }
    }
}

/// Reads `text` as a whole number of `10^-places`, or gives the cause of failure.
pub(crate) fn parse_scaled(text: &str, places: u32) -> Result<i64, &'static str> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    if !all_digits || whole.len() + fraction.len() == 0 {
        return Err("write it as digits with at most one decimal point");
    }
    let significant = fraction.trim_end_matches('0').len();
    if significant > places as usize {
        return Err("it has too many decimal places");
    }
    if whole.trim_start_matches('0').len() + significant == 0 {
        return Ok(0);
    }
    Decimal::from_str_exact(&text[..text.len() - (fraction.len() - significant)])
        .ok()
        .and_then(|value| value.checked_mul(Decimal::from(10_i64.pow(places))))
        .and_then(|value| value.to_i64())
        .ok_or(TOO_LARGE)
}

pub(crate) const TOO_LARGE: &str = "it is out of range";

/// Writes `value * 10^-places` with at least `least_places` decimals. It does not allocate.
pub(crate) fn write_scaled(
    out: &mut fmt::Formatter<'_>,
    value: i64,
    places: u32,
    least_places: u32,
) -> fmt::Result {
    let mut decimal = Decimal::new(value, places).normalize();
    if decimal.scale() < least_places {
        decimal.rescale(least_places);
    }
    fmt::Display::fmt(&decimal, out)
}
