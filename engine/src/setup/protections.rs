//! The shapes of a class's price protections.

use std::time::Duration;

use arrayvec::ArrayVec;

use super::SetupError;
use crate::{Percent, Price};

/// A percentage of a reference price, held between a minimum and a maximum.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tolerance {
    pub(super) percent: Percent,
    pub(super) minimum: Price,
    pub(super) maximum: Price,
}

impl Tolerance {
    /// The tolerance, if its minimum is from zero to its maximum.
    pub fn new(percent: Percent, minimum: Price, maximum: Price) -> Result<Self, SetupError> {
        if minimum < Price::ZERO || minimum > maximum {
            return Err(SetupError::Invalid(format!(
                "the minimum ({minimum}) must be from zero to the maximum ({maximum})"
            )));
        }
        Ok(Self { percent, minimum, maximum })
    }

    pub(super) const fn whole(percent: u32, least_cents: i64, most_cents: i64) -> Self {
        let (minimum, maximum) = (Price::from_cents(least_cents), Price::from_cents(most_cents));
        Self { percent: Percent::whole(percent), minimum, maximum }
    }

    /// The percentage of the reference price.
    pub fn percent(&self) -> Percent {
        self.percent
    }

    /// The narrowest that it gets.
    pub fn minimum(&self) -> Price {
        self.minimum
    }

    /// The widest that it gets.
    pub fn maximum(&self) -> Price {
        self.maximum
    }
}

/// An amount for each range of prices.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PriceTable(pub(super) ArrayVec<(Price, Price), { Self::LIMIT }>);

impl PriceTable {
    /// The most rows in a table.
    pub const LIMIT: usize = 12;

    /// A table from rows of the highest price that each covers, and its amount. The prices rise
    /// and end at [`Price::MAX`], and each amount is above zero.
    pub fn new(rows: &[(Price, Price)]) -> Result<Self, SetupError> {
        let fault = if rows.last().is_none_or(|last| last.0 != Price::MAX) {
            "a table's last row must cover every higher price".into()
        } else if !rows.is_sorted_by(|low, high| low.0 < high.0) {
            "a table's rows must rise in price".into()
        } else if rows.iter().any(|row| row.1.in_range().is_none()) {
            format!("a table's amounts must be above zero and at most {}", Price::MAX)
        } else if rows.len() > Self::LIMIT {
            format!("a table may have at most {} rows", Self::LIMIT)
        } else {
            return Ok(Self(rows.iter().copied().collect()));
        };
        Err(SetupError::Invalid(fault))
    }

    pub(super) fn cents(rows: &[(i64, i64)], above: i64) -> Self {
        let rows = rows.iter().map(|&(up_to, amount)| (Price::from_cents(up_to), amount));
        let all = rows.chain([(Price::MAX, above)]);
        Self(all.map(|(up_to, amount)| (up_to, Price::from_cents(amount))).collect())
    }

    /// The rows, lowest first.
    pub fn rows(&self) -> &[(Price, Price)] {
        &self.0
    }

    /// The amount for a price of at most [`Price::MAX`].
    pub(crate) fn amount(&self, price: Price) -> Price {
        self.0[self.0.partition_point(|row| row.0 < price)].1
    }
}

/// Rule 21.17: how far through the NBBO an order trades at once, and how fast it goes on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrillThrough {
    /// The size of each step, by the NBBO that the order met.
    pub amounts: PriceTable,
    /// The time between steps: one second.
    pub interval: Duration,
}

impl Default for DrillThrough {
    fn default() -> Self {
        let rows = [(500, 10), (2_000, 20), (5_000, 30), (10_000, 40)];
        Self { amounts: PriceTable::cents(&rows, 50), interval: Duration::from_secs(1) }
    }
}
