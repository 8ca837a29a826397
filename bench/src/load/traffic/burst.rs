//! Bursts, as `20x,5ms,every=1s` describes them.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use humantime::format_duration;

use crate::load::plan::MAX_TIME;

const FORM: &str = "write a factor, a length and a period, as in 20x,5ms,every=1s";
const MAX_FACTOR: f64 = 1_000_000.0;
const SHORTEST: Duration = Duration::from_micros(1);

/// The rate is multiplied for a while, once in each period. The first begins the measured time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Burst {
    factor_thousandths: u64,
    pub(in crate::load) length_ns: u64,
    pub(in crate::load) every_ns: u64,
}

impl Burst {
    pub(super) fn multiply(self, rate: u64) -> u64 {
        let product = (u128::from(rate) * u128::from(self.factor_thousandths) + 500) / 1_000;
        product.try_into().unwrap_or(u64::MAX)
    }

    /// Which burst a time is in, counted from 0.
    #[inline]
    pub(in crate::load) fn at(self, time_ns: u64) -> Option<u64> {
        (time_ns % self.every_ns < self.length_ns).then_some(time_ns / self.every_ns)
    }

    pub(in crate::load) fn end_ns(self, index: u64) -> u64 {
        index * self.every_ns + self.length_ns
    }

    /// How much of the time until `time_ns` is in bursts.
    pub(super) fn time_within(self, time_ns: u64) -> u64 {
        time_ns / self.every_ns * self.length_ns + (time_ns % self.every_ns).min(self.length_ns)
    }
}

impl FromStr for Burst {
    type Err = String;

    /// The three parts may come in any order.
    fn from_str(text: &str) -> Result<Self, String> {
        let (mut factor, mut length, mut every) = (None, None, None);
        let time = |text: &str| {
            humantime::parse_duration(text.trim())
                .map_err(|cause| format!("{text:?} is not a time ({cause}): {FORM}"))
        };
        for part in text.to_lowercase().split(',').map(str::trim) {
            let is_repeated = if let Some(period) = part.strip_prefix("every") {
                every.replace(time(period.trim_start().trim_start_matches('='))?).is_some()
            } else if let Some(number) = part.strip_suffix(['x', '×']) {
                let number = number.trim().parse::<f64>();
                factor
                    .replace(number.map_err(|_| format!("{part:?} is not a factor: {FORM}"))?)
                    .is_some()
            } else {
                length.replace(time(part)?).is_some()
            };
            if is_repeated {
                return Err(format!("{part:?} repeats a part: {FORM}"));
            }
        }
        let (Some(factor), Some(length), Some(every)) = (factor, length, every) else {
            return Err(format!("a part is missing: {FORM}"));
        };
        if !(1.0..=MAX_FACTOR).contains(&factor) {
            Err(format!("the factor must be from 1 to {MAX_FACTOR}, not {factor}"))
        } else if length < SHORTEST || length >= every {
            Err("a burst must last at least 1us, and be shorter than its period".into())
        } else if every > MAX_TIME {
            Err("the period must be at most 24 hours".into())
        } else {
            let [length_ns, every_ns] = [length, every].map(|time| time.as_nanos() as u64);
            Ok(Self { factor_thousandths: (factor * 1e3).round() as u64, length_ns, every_ns })
        }
    }
}

impl fmt::Display for Burst {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [length, every] =
            [self.length_ns, self.every_ns].map(|ns| format_duration(Duration::from_nanos(ns)));
        write!(out, "{}x,{length},every={every}", self.factor_thousandths as f64 / 1e3)
    }
}
