//! Rule 21.17(b): the fat-finger buffers for limit orders.

use std::str::FromStr;

use arrayvec::ArrayVec;

use super::SetupError;
use crate::{ParseError, Percent, Price};

/// One fat-finger buffer for limit orders. Its text form is `0.50` or `4%`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Buffer {
    /// A fixed amount.
    Amount(Price),
    /// A percentage of the reference price.
    Percent(Percent),
}

impl FromStr for Buffer {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text.ends_with('%') {
            text.parse().map(Self::Percent)
        } else {
            text.parse().map(Self::Amount)
        }
    }
}

/// The buffers for limits up to one price.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LimitBand {
    /// The highest limit in the band. The last band has [`Price::MAX`].
    pub up_to: Price,
    /// The buffer until the regular session has opened, and in a halt.
    pub pre_open: Buffer,
    /// The buffer in the open regular session.
    pub regular: Buffer,
}

impl LimitBand {
    /// A band for limits up to and including `up_to`.
    pub const fn new(up_to: Price, pre_open: Buffer, regular: Buffer) -> Self {
        Self { up_to, pre_open, regular }
    }
}

/// Rule 21.17(b): how far through its reference a limit order may be priced, by limit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LimitBands(pub(super) ArrayVec<LimitBand, { Self::LIMIT }>);

impl LimitBands {
    /// The most bands in a table.
    pub const LIMIT: usize = 14;

    /// A table whose bands rise in price and end at [`Price::MAX`].
    pub fn new(bands: &[LimitBand]) -> Result<Self, SetupError> {
        let negative = |buffer| matches!(buffer, Buffer::Amount(amount) if amount < Price::ZERO);
        let fault = if bands.last().is_none_or(|last| last.up_to != Price::MAX) {
            "the last limit band must cover every higher price"
        } else if !bands.is_sorted_by(|low, high| low.up_to < high.up_to) {
            "limit bands must rise in price"
        } else if bands.iter().any(|band| negative(band.pre_open) || negative(band.regular)) {
            "a limit band's buffer must not be negative"
        } else if bands.len() > Self::LIMIT {
            return Err(SetupError::Invalid(format!(
                "there may be at most {} limit bands",
                Self::LIMIT
            )));
        } else {
            return Ok(Self(bands.iter().copied().collect()));
        };
        Err(SetupError::Invalid(fault.into()))
    }

    /// The band of a limit that is in range.
    pub(crate) fn band(&self, limit: Price) -> &LimitBand {
        &self.0[self.0.iter().take_while(|band| band.up_to < limit).count()]
    }

    /// The bands, lowest first.
    pub fn bands(&self) -> &[LimitBand] {
        &self.0
    }
}

impl Default for LimitBands {
    /// EDGX Options' table.
    fn default() -> Self {
        let amount = |cents| Buffer::Amount(Price::from_cents(cents));
        let percent = |whole| Buffer::Percent(Percent::whole(whole));
        let band = |up_to, pre_open, regular| {
            LimitBand::new(Price::from_cents(up_to), amount(pre_open), amount(regular))
        };
        Self(ArrayVec::from_iter([
            band(199, 100, 50),
            band(500, 150, 75),
            band(1_000, 200, 100),
            band(2_000, 300, 150),
            band(5_000, 400, 200),
            band(10_000, 600, 300),
            LimitBand::new(Price::MAX, percent(8), percent(4)),
        ]))
    }
}
