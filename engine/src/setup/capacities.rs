//! The fixed sizes of a shard's books.

use super::SetupError;
use crate::SeriesId;

/// How much one shard can hold. All of it is allocated at start-up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacities {
    /// Live orders. One more is rejected (`capacity`). The default is 250,000.
    pub orders: u32,
    /// The most pairs of port and EFID that may quote one class in a day. The default is 64.
    pub makers_per_class: u32,
    /// How many makers can quote every series at once. Each class has room for four, and takes
    /// room for each further four from a shared pool, whose size this sets.
    ///
    /// With `None`, the default, the pool holds twelve more makers for each series, but at least
    /// 4,096 and at most 65,536 groups of four. That pool takes memory as classes draw on it. One
    /// that is set here takes all of it at start-up.
    pub makers_per_series: Option<u32>,
    /// Reports that one bulk message can cause while its acknowledgement waits to go first. Past
    /// that, its remaining quotes are rejected (`capacity`). The default is 32,768.
    pub bulk_reports: u32,
    /// How many more series each class can list while it trades. With `None`, the default, it is
    /// 8, and one more for each 16 that it starts with.
    pub spare_series: Option<u32>,
    /// How many more class risk limits can be set while trading. The default is 256.
    pub spare_risk_limits: u32,
    /// Strategies. One more is rejected (`capacity`). The default is 10,000.
    pub strategies: u32,
    /// Auctions that run at once. The default is 1,024.
    pub auctions: u32,
}

impl Default for Capacities {
    fn default() -> Self {
        Self {
            orders: 250_000,
            makers_per_class: 64,
            makers_per_series: None,
            bulk_reports: 32_768,
            spare_series: None,
            spare_risk_limits: 256,
            strategies: 10_000,
            auctions: 1_024,
        }
    }
}

impl Capacities {
    /// Checks that each size is within its limit.
    pub fn check(&self) -> Result<(), SetupError> {
        let limits = [
            ("orders", self.orders, 1, 50_000_000),
            ("makers_per_class", self.makers_per_class, 1, 1_024),
            ("makers_per_series", self.makers_per_series.unwrap_or(1), 1, 1_024),
            ("bulk_reports", self.bulk_reports, 1, 50_000_000),
            ("spare_series", self.spare_series.unwrap_or(0), 0, SeriesId::LIMIT as u32),
            ("spare_risk_limits", self.spare_risk_limits, 0, 1_000_000),
            ("strategies", self.strategies, 0, 10_000_000),
            ("auctions", self.auctions, 0, 1_000_000),
        ];
        match limits.into_iter().find(|&(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => Err(SetupError::Invalid(format!(
                "the capacity {name} is {value}, but must be from {least} to {most}"
            ))),
            None => Ok(()),
        }
    }

    /// The most series that a class can hold if it starts with `listed`.
    #[doc(hidden)]
    pub fn series_room(&self, listed: usize) -> usize {
        let spare = self.spare_series.map_or(8 + listed / 16, |spare| spare as usize);
        (listed + spare).min(SeriesId::LIMIT)
    }

    /// The pooled groups of four makers' quotes for a shard with so many series.
    pub(crate) fn pooled_groups(&self, series: usize) -> usize {
        let further_groups = |makers: u32| makers.div_ceil(4) as usize - 1;
        let wanted = match self.makers_per_series {
            Some(makers) => series * further_groups(makers),
            None => (3 * series).clamp(4_096, 65_536),
        };
        wanted.min(series * further_groups(self.makers_per_class))
    }
}
