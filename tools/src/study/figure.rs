//! The figures that can be gated, and the part of a run's JSON that holds them.

use std::fmt;
use std::str::FromStr;

use indicatif::HumanCount;
use serde::Deserialize;

/// A latency from due, or the rate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Figure {
    P50,
    P90,
    P95,
    P99,
    P999,
    Max,
    Rate,
}

impl Figure {
    pub(crate) const LATENCIES: [Self; 6] =
        [Self::P50, Self::P90, Self::P95, Self::P99, Self::P999, Self::Max];

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::LATENCIES.into_iter().chain([Self::Rate])
    }

    /// Its name in JSON.
    pub(crate) fn key(self) -> &'static str {
        ["p50", "p90", "p95", "p99", "p999", "max", "rate"][self as usize]
    }

    /// A value of it, with its unit.
    pub(crate) fn show(self, value: f64) -> String {
        if self == Self::Rate { format!("{}/s", grouped(value)) } else { time(value) }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::P999 { "p99.9" } else { self.key() })
    }
}

impl FromStr for Figure {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let name = word.trim().to_lowercase();
        Self::all().find(|figure| name == figure.key() || name == figure.to_string()).ok_or_else(
            || format!("{word:?} is not one of p50, p90, p95, p99, p99.9, max and rate"),
        )
    }
}

/// One run on one server: the top level of its JSON, or an entry of `rounds`.
#[derive(Debug, Clone, Default, Deserialize)]
pub(crate) struct Round {
    pub(crate) started: Option<String>,
    pub(crate) target_rate: f64,
    pub(crate) achieved_rate: f64,
    pub(crate) limited_by: Option<String>,
    pub(crate) latency_ns: Latency,
    #[serde(default)]
    pub(crate) interrupted: bool,
    pub(crate) failure: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, Deserialize)]
pub(crate) struct Latency {
    pub(crate) count: f64,
    p50: f64,
    p90: f64,
    p95: f64,
    p99: f64,
    p999: f64,
    max: f64,
}

impl Round {
    pub(crate) fn get(&self, figure: Figure) -> f64 {
        let Latency { p50, p90, p95, p99, p999, max, .. } = self.latency_ns;
        [p50, p90, p95, p99, p999, max, self.achieved_rate][figure as usize]
    }

    /// Whether it ran to its end and passed its checks.
    pub(crate) fn is_whole(&self) -> bool {
        !self.interrupted && self.failure.is_none()
    }
}

/// A figure's median over some rounds.
pub(crate) fn typical(rounds: &[Round], figure: Figure) -> f64 {
    median(&mut rounds.iter().map(|round| round.get(figure)).collect::<Vec<_>>())
}

/// Whether at least half of the rounds held their rate.
pub(crate) fn held(rounds: &[Round]) -> bool {
    2 * rounds.iter().filter(|round| round.limited_by.is_none()).count() >= rounds.len()
}

/// Sorts `values`, and gives their median, or zero if there are none.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    values[last / 2].midpoint(values[last.div_ceil(2)])
}

/// A time to three significant figures, in the unit that suits it.
pub(crate) fn time(ns: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let Some((size, unit)) = units.into_iter().find(|(size, _)| ns >= size * 0.9995) else {
        return format!("{ns:.0} ns");
    };
    let value = ns / size;
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$} {unit}")
}

/// The nearest whole number, with a comma between each three digits.
pub(crate) fn grouped(number: f64) -> String {
    HumanCount(number.round() as u64).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_keeps_three_figures_across_units() {
        let shown =
            [0.0, 999.0, 999.6, 9_996.0, 23_140.0, 999_700.0, 1_289_000.0, 1.2e12].map(time);
        let expected =
            ["0 ns", "999 ns", "1.00 µs", "10.0 µs", "23.1 µs", "1.00 ms", "1.29 ms", "1200 s"];
        assert_eq!(shown, expected);
    }
}
