//! The fixed sizes of a shard's books.

use super::SetupError;

/// How much one shard can hold. All of it is allocated and touched at start-up.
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
    /// 4,096 and at most 65,536 groups of four.
    pub makers_per_series: Option<u32>,
    /// Reports that one bulk message can cause while its acknowledgement waits to go first. Past
    /// that, its remaining quotes are rejected (`capacity`). The default is 32,768.
    pub bulk_reports: u32,
}

impl Default for Capacities {
    fn default() -> Self {
        Self {
            orders: 250_000,
            makers_per_class: 64,
            makers_per_series: None,
            bulk_reports: 32_768,
        }
    }
}

impl Capacities {
    /// Checks that each size is within its limit.
    pub fn check(&self) -> Result<(), SetupError> {
        let limits = [
            ("orders", self.orders, 50_000_000),
            ("makers_per_class", self.makers_per_class, 1_024),
            ("makers_per_series", self.makers_per_series.unwrap_or(1), 1_024),
            ("bulk_reports", self.bulk_reports, 50_000_000),
        ];
        match limits.into_iter().find(|&(_, value, most)| !(1..=most).contains(&value)) {
            Some((name, value, most)) => Err(SetupError::Invalid(format!(
                "the capacity {name} is {value}, but must be from 1 to {most}"
            ))),
            None => Ok(()),
        }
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
