//! The settings that the exchange chooses for each class.

use std::fmt;
use std::str::FromStr;

use super::SetupError;
use crate::{ParseError, Percent, Price, Ticks};

/// The rules of one class. The default is EDGX Options' for a penny class.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassRules {
    /// The valid prices.
    pub ticks: Ticks,
    /// How a trade is shared at one price.
    pub allocation: Allocation,
    /// The fat-finger buffer for quotes.
    pub quote_buffer: QuoteBuffer,
    /// The fat-finger buffers for limit orders.
    pub limit_bands: LimitBands,
    /// Whether the class trades in Global Trading Hours.
    pub global_hours: bool,
}

/// Rule 21.8: who gets a trade at one price.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Allocation {
    /// `customer-pro-rata`: Priority Customers oldest first, then the rest by size.
    #[default]
    CustomerProRata,
    /// `price-time`: oldest first.
    PriceTime,
}

impl FromStr for Allocation {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text {
            "customer-pro-rata" => Ok(Self::CustomerProRata),
            "price-time" => Ok(Self::PriceTime),
            _ => Err(ParseError::new(text, "an allocation", "use customer-pro-rata or price-time")),
        }
    }
}

impl fmt::Display for Allocation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::CustomerProRata => "customer-pro-rata",
            Self::PriceTime => "price-time",
        })
    }
}

/// Rule 21.17(a)(6): how far through the NBBO a quote may be priced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct QuoteBuffer {
    percent: Percent,
    minimum: Price,
    maximum: Price,
}

impl QuoteBuffer {
    /// A percentage of the reference price, held between a minimum and a maximum.
    pub fn new(percent: Percent, minimum: Price, maximum: Price) -> Result<Self, SetupError> {
        if minimum < Price::ZERO || minimum > maximum {
            return Err(SetupError::Invalid(format!(
                "a quote buffer's minimum ({minimum}) must be from zero to its maximum ({maximum})"
            )));
        }
        Ok(Self { percent, minimum, maximum })
    }

    /// The percentage of the reference price.
    pub fn percent(&self) -> Percent {
        self.percent
    }

    /// The narrowest buffer.
    pub fn minimum(&self) -> Price {
        self.minimum
    }

    /// The widest buffer.
    pub fn maximum(&self) -> Price {
        self.maximum
    }
}

impl Default for QuoteBuffer {
    /// 5%, held between 0.05 and 1.00.
    fn default() -> Self {
        let (minimum, maximum) = (Price::from_cents(5), Price::from_cents(100));
        Self { percent: Percent::whole(5), minimum, maximum }
    }
}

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
pub struct LimitBands(Box<[LimitBand]>);

impl LimitBands {
    /// A table whose bands rise in price and end at [`Price::MAX`].
    pub fn new(bands: Vec<LimitBand>) -> Result<Self, SetupError> {
        let negative = |buffer| matches!(buffer, Buffer::Amount(amount) if amount < Price::ZERO);
        let fault = if bands.last().is_none_or(|last| last.up_to != Price::MAX) {
            "the last limit band must cover every higher price"
        } else if !bands.is_sorted_by(|low, high| low.up_to < high.up_to) {
            "limit bands must rise in price"
        } else if bands.iter().any(|band| negative(band.pre_open) || negative(band.regular)) {
            "a limit band's buffer must not be negative"
        } else {
            return Ok(Self(bands.into()));
        };
        Err(SetupError::Invalid(fault.into()))
    }

    /// The band of a limit that is in range.
    pub(crate) fn band(&self, limit: Price) -> &LimitBand {
        &self.0[self.0.partition_point(|band| band.up_to < limit)]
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
        Self(Box::new([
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
