//! An axis: its range, its ticks and where a value falls on it.

use crate::study::figure::time;

const MOST_LABELS: usize = 9;

pub(super) struct Axis {
    pub(super) title: String,
    /// One with no label is a faint line.
    pub(super) ticks: Vec<(f64, String)>,
    low: f64,
    high: f64,
    is_log: bool,
}

impl Axis {
    /// From zero to a round number at or past `high`, with ticks at least `least_step` apart.
    fn linear(title: &str, high: f64, least_step: f64, label: fn(f64) -> String) -> Self {
        let high = high.clamp(least_step, 1e19);
        let step =
            round_numbers().find(|&step| step >= least_step && high / step <= 6.0).unwrap_or(high);
        let steps = (high / step - 1e-9).ceil();
        let ticks = (0..=steps as u32).map(|at| f64::from(at) * step).map(|at| (at, label(at)));
        Self {
            title: title.into(),
            ticks: ticks.collect(),
            low: 0.0,
            high: steps * step,
            is_log: false,
        }
    }

    /// Counts from zero, with some room above the largest.
    pub(super) fn count(title: &str, high: f64) -> Self {
        Self::linear(title, high * 1.05, 1.0, short)
    }

    /// Seconds from zero to `high`.
    pub(super) fn seconds(high: f64) -> Self {
        let high = high.clamp(0.001, 1e10);
        let mut axis = Self::linear("seconds into the measured time", high, 0.001, plain);
        axis.ticks.retain(|tick| tick.0 <= high * 1.001);
        Self { high, ..axis }
    }

    /// One slot for each number below `count`.
    pub(super) fn numbers(title: &str, count: usize) -> Self {
        let mut axis = Self::linear(title, count as f64 - 1.0, 1.0, plain);
        axis.ticks.retain(|tick| tick.0 < count as f64);
        Self { low: -0.5, high: count as f64 - 0.5, ..axis }
    }

    /// One slot for each of `count` rounds, from 1.
    pub(super) fn rounds(count: usize) -> Self {
        let mut axis = Self::linear("round", count as f64, 1.0, plain);
        axis.ticks.retain(|tick| (1.0..=count as f64).contains(&tick.0));
        Self { low: 0.5, high: count as f64 + 0.5, ..axis }
    }

    /// One slot for each name. The first is furthest from the origin.
    pub(super) fn names(names: &[&str]) -> Self {
        let ticks = (0..).zip(names).map(|(at, &name)| (f64::from(at), name.into())).collect();
        Self {
            title: String::new(),
            ticks,
            low: names.len() as f64 - 0.5,
            high: -0.5,
            is_log: false,
        }
    }

    /// A log scale between the round numbers on either side of `values`.
    pub(super) fn log(title: &str, values: &[f64], label: fn(f64) -> String) -> Self {
        let values = || values.iter().filter(|&&value| value > 0.0).map(|it| it.clamp(1.0, 1e17));
        let least = values().reduce(f64::min).unwrap_or(1.0);
        let most = values().fold(least, f64::max);
        let ends = || round_numbers().filter(|&at| at >= 1.0);
        let low = ends().take_while(|&at| at < least).last().unwrap_or(1.0);
        let high = ends().find(|&at| at > most).unwrap_or(most);
        let ticks: Vec<_> = ends().enumerate().filter(|at| (low..=high).contains(&at.1)).collect();
        // A power of ten is every third tick. Without room, only some of those get labels.
        let every = match ticks.len() {
            ..=MOST_LABELS => 1,
            count => 3 * count.div_ceil(3 * MOST_LABELS),
        };
        let label = |(index, at)| (at, if index % every == 0 { label(at) } else { String::new() });
        let ticks = ticks.into_iter().map(label).collect();
        Self { title: format!("{title} (log scale)"), ticks, low, high, is_log: true }
    }

    /// Nanoseconds on a log scale.
    pub(super) fn latency(title: &str, values: &[f64]) -> Self {
        Self::log(title, values, |ns| {
            let text = time(ns);
            text.replace(".00 ", " ").replace(".0 ", " ")
        })
    }

    /// Percentiles, each at its count of nines, up to `high` nines.
    pub(super) fn nines(high: f64) -> Self {
        let high = high.clamp(1.0, 12.0);
        let label = |nines: usize| match nines {
            0..=2 => ["0%", "90%", "99%"][nines].into(),
            _ => format!("99.{}%", "9".repeat(nines - 2)),
        };
        let mut ticks: Vec<_> = (0..=high as usize).map(|at| (at as f64, label(at))).collect();
        if high <= 5.5 {
            ticks[0] = (2f64.log10(), "50%".into());
        } else if high > 6.5 {
            ticks = ticks.into_iter().step_by(2).collect();
        }
        Self { title: "percentile (log scale)".into(), ticks, low: 0.0, high, is_log: false }
    }

    /// From 0 at the origin to 1 at the far end. What lies outside is at the nearer end.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.is_log { value.ln() } else { value };
        let fraction = (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low));
        if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) }
    }
}

/// 1, 2 and 5 times each power of ten, rising.
fn round_numbers() -> impl Iterator<Item = f64> {
    (-3..20).flat_map(|power| [1.0, 2.0, 5.0].map(|lead| lead * 10f64.powi(power)))
}

fn plain(value: f64) -> String {
    ((value * 1e3).round() / 1e3).to_string()
}

/// A count such as `250k` or `1.5M`.
pub(super) fn short(value: f64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (size, unit) = units.into_iter().find(|unit| value >= unit.0).unwrap_or((1.0, ""));
    format!("{}{unit}", plain(value / size))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> String {
        axis.ticks.iter().map(|tick| &tick.1[..]).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn ticks_are_few_and_round() {
        for (axis, expected) in [
            (Axis::count("", 200_000.0), "0|50k|100k|150k|200k|250k"),
            (Axis::count("", 0.0), "0|1"),
            (Axis::seconds(0.3), "0|0.05|0.1|0.15|0.2|0.25|0.3"),
            (Axis::seconds(1_200.0), "0|200|400|600|800|1000|1200"),
            (Axis::numbers("", 255), "0|50|100|150|200|250"),
            (Axis::rounds(3), "1|2|3"),
            (Axis::latency("", &[23_000.0, 0.0]), "20 µs|50 µs"),
            (Axis::latency("", &[9_000.0, 3e6]), "|10 µs|||100 µs|||1 ms||"),
            (Axis::latency("", &[]), "1 ns|2 ns"),
            (Axis::nines(3.4), "50%|90%|99%|99.9%"),
            (Axis::nines(7.4), "0%|99%|99.99%|99.9999%"),
        ] {
            assert_eq!(labels(&axis), expected);
        }
    }

    #[test]
    fn a_value_falls_where_its_tick_is() {
        let axis = Axis::latency("", &[1_500.0, 90_000.0]);
        let places = [0.0, 1e3, 1e4, 1e5, 1e9].map(|ns| (axis.fraction(ns) * 100.0).round());
        assert_eq!(places, [0.0, 0.0, 50.0, 100.0, 100.0]);
    }
}
