//! Latency histograms.

use hdrhistogram::Histogram;
use serde::Serialize;

/// The longest latency that is recorded as it is: one minute.
pub(super) const BOUND_NS: u64 = 60_000_000_000;

const CURVE_STEPS: u32 = 100;

/// Latencies, kept to three significant figures. Recording never allocates.
#[derive(Debug, Clone)]
pub struct Latency {
    pub(super) histogram: Histogram<u64>,
    clamped: u64,
}

/// A histogram's summary, in nanoseconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[expect(missing_docs, reason = "the percentiles name themselves")]
pub struct Percentiles {
    /// How many latencies there are.
    pub count: u64,
    pub p50: u64,
    pub p90: u64,
    pub p95: u64,
    pub p99: u64,
    pub p999: u64,
    pub max: u64,
    /// How many were over a minute, and count as one minute.
    pub clamped: u64,
}

/// One point of the percentile curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct CurvePoint {
    /// From 0 to 100.
    pub percentile: f64,
    /// The latency there.
    pub ns: u64,
}

impl Default for Latency {
    fn default() -> Self {
        let histogram = Histogram::new_with_max(BOUND_NS, 3).expect("the bounds are valid");
        Self { histogram, clamped: 0 }
    }
}

impl Latency {
    /// Adds one latency.
    #[inline]
    pub fn record(&mut self, latency_ns: u64) {
        self.clamped += u64::from(latency_ns > BOUND_NS);
        self.histogram.saturating_record(latency_ns.min(BOUND_NS));
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.histogram.add(&other.histogram).expect("all histograms have the same bounds");
        self.clamped += other.clamped;
    }

    /// One whose memory the system has mapped already, so that recording causes no page fault.
    pub(super) fn touched() -> Self {
        let mut latency = Self::default();
        latency.clear();
        latency
    }

    pub(super) fn clear(&mut self) {
        self.histogram.reset();
        self.clamped = 0;
    }

    /// Points that are even on a log scale of 1/(1-p), from the least latency to the greatest.
    pub(super) fn curve(&self) -> Vec<CurvePoint> {
        let count = self.histogram.len() as f64;
        let steps = if count > 1.0 { 0..=CURVE_STEPS } else { 0..=0 };
        let point = |step: u32| {
            let quantile = 1.0 - count.powf(-f64::from(step) / f64::from(CURVE_STEPS));
            let rank = if step == CURVE_STEPS { 1.0 } else { quantile };
            CurvePoint { percentile: 100.0 * quantile, ns: self.histogram.value_at_quantile(rank) }
        };
        steps.filter(|_| count > 0.0).map(point).collect()
    }

    /// The summary. With no latencies every figure is zero.
    pub fn percentiles(&self) -> Percentiles {
        let at = |quantile| self.histogram.value_at_quantile(quantile);
        Percentiles {
            count: self.histogram.len(),
            p50: at(0.5),
            p90: at(0.9),
            p95: at(0.95),
            p99: at(0.99),
            p999: at(0.999),
            max: self.histogram.max(),
            clamped: self.clamped,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_runs_from_the_least_to_the_greatest_by_even_nines() {
        let mut latency = Latency::default();
        assert_eq!(latency.curve(), []);
        (0..10_000).for_each(|index| latency.record(1 + index / 10));
        let curve = latency.curve();
        let at = |step: usize| ((curve[step].percentile * 100.0).round() / 100.0, curve[step].ns);
        assert_eq!([at(0), at(100)], [(0.0, 1), (99.99, 1_000)]);
        assert!(at(50).0 == 99.0 && at(50).1.abs_diff(990) <= 1, "{:?}", at(50));
        assert!(curve.is_sorted_by_key(|point| point.ns));
    }

    #[test]
    fn a_latency_past_the_bound_is_clamped_and_flagged() {
        let mut latency = Latency::default();
        latency.record(0);
        assert_eq!((latency.percentiles().count, latency.percentiles().max), (1, 0));
        latency.record(5_000_000_000);
        assert_eq!(latency.percentiles().clamped, 0);
        latency.record(2 * BOUND_NS);

        let mut sum = Latency::default();
        sum.add(&latency);
        let summary = sum.percentiles();
        assert_eq!((summary.count, summary.clamped), (3, 1));
        assert!(summary.p50.abs_diff(5_000_000_000) <= 5_000_000, "{summary:?}");
        assert!(summary.max.abs_diff(BOUND_NS) <= BOUND_NS / 1_000, "{summary:?}");
    }
}
