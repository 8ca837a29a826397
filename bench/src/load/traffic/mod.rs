//! When messages are due: evenly or by chance, at a rate that may follow a profile and have bursts.
//!
//! Nothing here reads a clock. Times count from the start of the measured time, unless they say
//! otherwise.

mod burst;
mod schedule;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use self::burst::Burst;
pub(super) use self::schedule::{Schedule, Work};
use super::plan::MAX_RATE;

/// The most bursts in a run. The time that each took to drain is kept.
const MAX_BURSTS: u64 = 1_000_000;

/// How messages are spaced.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Arrival {
    /// Each bulk message is followed by the time that its quotes take at the rate.
    #[default]
    Even,
    /// Gaps are independent and exponential.
    Poisson,
}

impl Arrival {
    /// Every kind.
    pub const ALL: [Self; 2] = [Self::Even, Self::Poisson];

    /// Its word in flags and reports.
    pub fn word(self) -> &'static str {
        ["even", "poisson"][self as usize]
    }
}

/// A rate that holds until the next step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    /// When it begins.
    pub at: Duration,
    /// Quotes a second, which may be none.
    pub rate: u64,
}

/// How a run's traffic departs from an even, steady rate.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Traffic {
    /// How messages are spaced.
    pub arrival: Arrival,
    /// Multiplies the rate now and then.
    pub burst: Option<Burst>,
    /// Takes the place of the plan's rate, unless it is empty. Its times rise from zero.
    pub profile: Vec<Step>,
}

impl Traffic {
    pub(super) fn check(&self, rate: u64, duration: Duration) -> Result<(), String> {
        let (peak, bursts) = (self.peak_rate(rate), self.bursts_within(duration));
        let starts = self.profile.first().is_none_or(|first| first.at.is_zero());
        if !starts || !self.profile.is_sorted_by(|one, next| one.at < next.at) {
            Err("a profile's times must rise from zero".into())
        } else if peak > MAX_RATE {
            Err(format!("the rate peaks at {peak} quotes a second, but may be at most {MAX_RATE}"))
        } else if bursts > MAX_BURSTS {
            Err(format!("the run would have {bursts} bursts, but may have at most {MAX_BURSTS}"))
        } else if self.quotes_until(rate, duration) == 0.0 {
            Err("the profile's rate is zero for the whole duration".into())
        } else {
            Ok(())
        }
    }

    /// The highest rate at any time.
    pub fn peak_rate(&self, rate: u64) -> u64 {
        let base = self.profile.iter().map(|step| step.rate).max().unwrap_or(rate);
        self.burst.map_or(base, |burst| burst.multiply(base))
    }

    /// How many bursts begin within `time`.
    pub(super) fn bursts_within(&self, time: Duration) -> u64 {
        self.burst.map_or(0, |burst| (time.as_nanos() as u64).div_ceil(burst.every_ns))
    }

    /// How many quotes are due within `time`, on average.
    pub(super) fn quotes_until(&self, rate: u64, time: Duration) -> f64 {
        let steady = [Step { at: Duration::ZERO, rate }];
        let steps = if self.profile.is_empty() { &steady[..] } else { &self.profile };
        let ends = steps.iter().skip(1).map(|next| next.at).chain([time]);
        let work =
            steps.iter().zip(ends).take_while(|(step, _)| step.at < time).map(|(step, end)| {
                let [from_ns, to_ns] = [step.at, end.min(time)].map(|time| time.as_nanos() as u64);
                let (burst_ns, burst_rate) = self.burst.map_or((0, 0), |burst| {
                    (
                        burst.time_within(to_ns) - burst.time_within(from_ns),
                        burst.multiply(step.rate),
                    )
                });
                u128::from(to_ns - from_ns - burst_ns) * u128::from(step.rate)
                    + u128::from(burst_ns) * u128::from(burst_rate)
            });
        work.sum::<u128>() as f64 / 1e9
    }

    /// The rate at a time, and until when it holds.
    fn stretch_at(&self, rate: u64, time_ns: u64) -> (u64, u64) {
        let next = self.profile.partition_point(|step| step.at.as_nanos() as u64 <= time_ns);
        let rate = self.profile[..next].last().map_or(rate, |step| step.rate);
        let end_ns = self.profile.get(next).map_or(u64::MAX, |step| step.at.as_nanos() as u64);
        let Some(burst) = self.burst.filter(|_| rate > 0) else { return (rate, end_ns) };
        match burst.at(time_ns) {
            Some(index) => (burst.multiply(rate), end_ns.min(burst.end_ns(index))),
            None => (rate, end_ns.min(time_ns.next_multiple_of(burst.every_ns))),
        }
    }

    /// The warm-up is steady, at the first rate that is not zero.
    fn warmup_rate(&self, rate: u64) -> u64 {
        self.profile.iter().map(|step| step.rate).find(|&rate| rate > 0).unwrap_or(rate)
    }
}
