//! How far one set of rounds lies from another, by rank tests.
//!
//! The estimate is Hodges and Lehmann's, on logarithms. Its bounds invert Wilcoxon's signed-rank
//! test for rounds that ran in pairs, and Mann and Whitney's test for the rest. Neither assumes a
//! shape for the noise, and a few wild rounds move neither.

use std::f64::consts::SQRT_2;

use crate::study::figure::median;

/// Up to this many differences a test's distribution is counted, and past it taken as normal.
const EXACT_LIMIT: usize = 2_500;

/// How the rounds of two sides are set against each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Design {
    /// Each of so many rounds against the one that ran beside it.
    Paired(usize),
    /// Every round of one side against every round of the other.
    Apart(usize, usize),
}

/// B over A, less one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Shift {
    pub(super) change: f64,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Design {
    /// How many differences lie outside each bound, if the true change may be past it with a chance
    /// of `error_rate`. `None` if no result of so few rounds is that rare.
    pub(super) fn trim(self, error_rate: f64) -> Option<usize> {
        let (count, variance) = match self {
            Self::Paired(n) => (n * (n + 1) / 2, (n * (n + 1) * (2 * n + 1)) as f64 / 24.0),
            Self::Apart(m, n) => (m * n, (m * n * (m + n + 1)) as f64 / 12.0),
        };
        let rare = if count <= EXACT_LIMIT {
            let ways = self.ways(count);
            let allowed = error_rate * ways.iter().sum::<i128>() as f64;
            let sums = ways.iter().scan(0, |sum, ways| {
                *sum += ways;
                Some(*sum as f64)
            });
            sums.take_while(|&sum| sum <= allowed).count()
        } else {
            let distance = |at: usize| (count as f64 / 2.0 - at as f64 - 0.5) / variance.sqrt();
            (0..count)
                .take_while(|&at| libm::erfc(distance(at) / SQRT_2) / 2.0 <= error_rate)
                .count()
        };
        rare.checked_sub(1)
    }

    /// With no true change, in how many ways each number of the differences can be negative.
    fn ways(self, count: usize) -> Vec<i128> {
        let mut ways = vec![0; count + 1];
        ways[0] = 1;
        match self {
            // The coefficients of the product of every 1 + q^rank.
            Self::Paired(n) => (1..=n).for_each(|rank| {
                (rank..=count).rev().for_each(|at| ways[at] += ways[at - rank]);
            }),
            // Those of the product of every (1 - q^(n + rank)) / (1 - q^rank).
            Self::Apart(m, n) => (1..=m).for_each(|rank| {
                (n + rank..=count).rev().for_each(|at| ways[at] -= ways[at - n - rank]);
                (rank..=count).for_each(|at| ways[at] += ways[at - rank]);
            }),
        }
        ways
    }

    /// The shift from `a` to `b`, neither of which is empty.
    pub(super) fn shift(self, a: &[f64], b: &[f64], trim: usize) -> Shift {
        let [a, b] = [a, b].map(logarithms);
        let mut differences: Vec<f64> = match self {
            Self::Paired(_) => {
                let pairs: Vec<_> = a.iter().zip(&b).map(|(a, b)| b - a).collect();
                let means = |at: usize| pairs[at..].iter().zip(std::iter::repeat(pairs[at]));
                (0..pairs.len()).flat_map(means).map(|(one, other)| one.midpoint(other)).collect()
            }
            Self::Apart(..) => a.iter().flat_map(|a| b.iter().map(move |b| b - a)).collect(),
        };
        let change = median(&mut differences).exp_m1();
        let [low, high] = [trim, differences.len() - 1 - trim].map(|at| differences[at].exp_m1());
        Shift { change, low, high }
    }
}

/// The spread from round to round as a fraction: the median absolute deviation, scaled to match a
/// standard deviation. One round has none.
pub(super) fn noise(values: &[f64]) -> Option<f64> {
    let mut values = logarithms(values);
    let middle = median(&mut values);
    values.iter_mut().for_each(|value| *value = (*value - middle).abs());
    (values.len() > 1).then(|| 1.4826 * median(&mut values))
}

fn logarithms(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| value.clamp(1.0, 1e19).ln()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of all the equally likely outcomes have at most `trim` negative differences.
    fn share_within(design: Design, trim: usize) -> f64 {
        let ranks = |mask: u32| (0..16).filter(|bit| mask >> bit & 1 == 1).map(|bit| bit + 1).sum();
        let outcomes: Vec<usize> = match design {
            Design::Paired(n) => (0..1 << n).map(ranks).collect(),
            Design::Apart(m, n) => (0..1u32 << (m + n))
                .filter(|mask| mask.count_ones() as usize == m)
                .map(|mask| ranks(mask) - m * (m + 1) / 2)
                .collect(),
        };
        outcomes.iter().filter(|&&sum| sum <= trim).count() as f64 / outcomes.len() as f64
    }

    #[test]
    fn the_bounds_are_the_tightest_that_keep_the_error_rate() {
        let apart = (1..=7).flat_map(|m| (1..=8).map(move |n| Design::Apart(m, n)));
        for design in (1..=13).map(Design::Paired).chain(apart) {
            for rate in [0.01, 0.03] {
                let trim = design.trim(rate);
                assert!(trim.is_none_or(|trim| share_within(design, trim) <= rate), "{design:?}");
                assert!(share_within(design, trim.map_or(0, |trim| trim + 1)) > rate, "{design:?}");
            }
        }
    }

    #[test]
    fn the_normal_form_carries_on_from_the_exact_one() {
        for [exact, normal] in [
            [(Design::Paired(70), 2_485.0), (Design::Paired(71), 2_556.0)],
            [(Design::Apart(50, 50), 2_500.0), (Design::Apart(50, 51), 2_550.0)],
        ] {
            let share = |(design, count): (Design, f64)| design.trim(0.01).unwrap() as f64 / count;
            assert!((share(normal) - share(exact)).abs() < 0.002, "{exact:?}");
        }
    }

    #[test]
    fn one_wild_round_moves_neither_the_change_nor_the_noise() {
        let (a, mut b) = ([100.0; 9], [120.0; 9]);
        b[4] = 1e9;
        for design in [Design::Paired(9), Design::Apart(9, 9)] {
            assert!((design.shift(&a, &b, 0).change - 0.2).abs() < 1e-9);
        }
        assert_eq!((noise(&b), noise(&b[..1])), (Some(0.0), None));
    }
}
