//! One risk limit, and what has been counted against it.

use crate::image::MeterImage;
use crate::{Measure, Price, RiskLimit, Time};

/// An interval's fills are kept one instant at a time up to this many. Past that, those within
/// this fraction of the interval share an entry, which lasts as long as the latest of them.
const EXACT: usize = 32;
const ENTRIES: usize = 2 * EXACT + 4;

const PRICE_UNITS: u64 = 10_000;
const PERCENT_UNITS: u64 = 1_000_000;

/// A running count, over a sliding interval or until it is cleared.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct RiskMeter {
    limit: RiskLimit,
    /// The limit in the units of [`RiskMeter::amount`].
    threshold: u64,
    /// In nanoseconds, and zero for the day.
    interval: u64,
    total: u128,
    /// A ring of times and amounts, oldest first.
    entries: [(u64, u64); ENTRIES],
    first: usize,
    length: usize,
    /// When the newest entry began.
    newest_began: u64,
}

impl RiskMeter {
    /// A meter that has counted nothing.
    pub fn new(limit: RiskLimit) -> Self {
        let mut meter = Self {
            limit,
            threshold: 0,
            interval: limit.interval().map_or(0, |interval| interval.as_nanos() as u64),
            total: 0,
            entries: [(0, 0); ENTRIES],
            first: 0,
            length: 0,
            newest_began: 0,
        };
        meter.set_limit(limit);
        meter
    }

    /// What one fill of an order or quote of `size` adds to a measure.
    pub fn amount(measure: Measure, price: Price, quantity: u32, size: u32) -> u64 {
        let quantity = u64::from(quantity);
        match measure {
            Measure::Contracts => quantity,
            Measure::Notional => quantity * price.units() as u64,
            Measure::Executions => 1,
            Measure::Percent => (100 * PERCENT_UNITS * quantity).div_ceil(size.max(1).into()),
            Measure::Trips => 0,
        }
    }

    /// Its limit.
    pub fn limit(&self) -> &RiskLimit {
        &self.limit
    }

    /// Takes a limit of the same kind, and keeps the count.
    pub(crate) fn set_limit(&mut self, limit: RiskLimit) {
        let units = match limit.measure() {
            Measure::Notional => PRICE_UNITS,
            Measure::Percent => PERCENT_UNITS,
            Measure::Contracts | Measure::Executions | Measure::Trips => 1,
        };
        (self.limit, self.threshold) = (limit, limit.amount() * units);
    }

    /// What it has counted.
    pub fn image(&self) -> MeterImage {
        let entries = (0..self.length).map(|age| self.entries[(self.first + age) % ENTRIES]);
        MeterImage {
            limit: self.limit,
            total: self.total,
            entries: entries.map(|(time, amount)| (Time(time), amount)).collect(),
            newest_began: Time(self.newest_began),
        }
    }

    /// Takes the count of a meter of the same kind.
    pub fn restore(&mut self, image: &MeterImage) {
        (self.total, self.newest_began) = (image.total, image.newest_began.0);
        (self.first, self.length) = (0, image.entries.len().min(ENTRIES));
        for (entry, &(time, amount)) in self.entries.iter_mut().zip(&image.entries) {
            *entry = (time.0, amount);
        }
    }

    /// Forgets all that it has counted.
    pub fn clear(&mut self) {
        (self.total, self.length) = (0, 0);
    }

    /// Counts `amount`. A time before the last one counts as that one.
    pub fn add(&mut self, time: Time, amount: u64) {
        if self.interval == 0 || amount == 0 {
            self.total += u128::from(amount);
            return;
        }
        self.forget_before(time);
        let newest = (self.first + self.length + ENTRIES - 1) % ENTRIES;
        let is_close = time.0.saturating_sub(self.newest_began) < self.interval / EXACT as u64;
        let joins = self.length > 0 && time.0 <= self.entries[newest].0
            || self.length >= EXACT && is_close
            || self.length == ENTRIES;
        if joins {
            let (last, sum) = self.entries[newest];
            self.entries[newest] = (last.max(time.0), sum.saturating_add(amount));
            self.total += u128::from(self.entries[newest].1 - sum);
        } else {
            self.entries[(newest + 1) % ENTRIES] = (time.0, amount);
            (self.length, self.newest_began) = (self.length + 1, time.0);
            self.total += u128::from(amount);
        }
    }

    /// Whether the count at `time`, with `more` on top, reaches the limit.
    pub fn is_reached(&mut self, time: Time, more: u64) -> bool {
        self.forget_before(time);
        self.total + u128::from(more) >= self.threshold.into()
    }

    fn forget_before(&mut self, time: Time) {
        while self.length > 0 && time.0.saturating_sub(self.entries[self.first].0) >= self.interval
        {
            self.total -= u128::from(self.entries[self.first].1);
            (self.first, self.length) = ((self.first + 1) % ENTRIES, self.length - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::{FirmId, RiskScope};

    const INTERVAL: u64 = 3_200_000;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_fill_counts_for_its_interval_and_at_most_a_32nd_longer(
            scale in prop::sample::select(vec![1, 100, 1_000, 20_000]),
            fills in prop::collection::vec((0..100_u64, 1..10_u64), 1..400),
        ) {
            let (scope, interval) = (RiskScope::of_firm(FirmId(0)), Duration::from_nanos(INTERVAL));
            let limit = RiskLimit::new(scope, Measure::Contracts, 1, Some(interval)).unwrap();
            let (mut meter, mut now, mut past) = (RiskMeter::new(limit), 0, Vec::new());
            for (gap, amount) in fills {
                now += gap * scale;
                meter.add(Time(now), amount);
                past.push((now, amount));
                let within = |span| -> u128 {
                    past.iter().filter(|fill| now - fill.0 < span).map(|fill| fill.1 as u128).sum()
                };
                let slack = if scale == 20_000 { 0 } else { INTERVAL / 32 };
                prop_assert!((within(INTERVAL)..=within(INTERVAL + slack)).contains(&meter.total));
            }
        }
    }
}
