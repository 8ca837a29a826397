//! The rate and the latency over time.

use std::time::Duration;

use hdrhistogram::Histogram;
use serde::Serialize;

use crate::load::latency::BOUND_NS;
use crate::load::pace::Pace;

const MOST_POINTS: u64 = 250;
const SHORTEST_SPAN_NS: u64 = 1_000_000;
/// The histograms are coarse, so that all of them take 3 MB.
const FINEST_NS: u64 = 4;

/// One span of the measured time. Its latencies are from due, and are zero if no message was due.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct TimelinePoint {
    /// When it begins.
    pub at_ns: u64,
    /// Its length.
    pub span_ns: u64,
    /// The quotes that were due in it.
    pub quotes_due: u64,
    /// The quotes whose answers were read in it.
    pub quotes_answered: u64,
    /// The median latency of the messages that were due in it, to two significant figures.
    pub p50: u64,
    /// Their 99th percentile.
    pub p99: u64,
    /// Their longest.
    pub max: u64,
}

struct Span {
    quotes_due: u64,
    quotes_answered: u64,
    latency: Histogram<u32>,
    max_ns: u64,
}

pub(super) struct Timeline {
    span_ns: u64,
    spans: Vec<Span>,
}

impl Timeline {
    pub(super) fn new(duration: Duration) -> Self {
        let duration_ns = duration.as_nanos() as u64;
        let tens = std::iter::successors(Some(SHORTEST_SPAN_NS), |ns| ns.checked_mul(10));
        let mut round = tens.flat_map(|ns| [ns, 2 * ns, 5 * ns]);
        let span_ns =
            round.find(|ns| ns * MOST_POINTS >= duration_ns).expect("a run is a day at most");
        let span = |_| {
            let mut latency =
                Histogram::new_with_bounds(FINEST_NS, BOUND_NS, 2).expect("the bounds are valid");
            latency.reset();
            Span { quotes_due: 0, quotes_answered: 0, latency, max_ns: 0 }
        };
        Self { span_ns, spans: (0..duration_ns.div_ceil(span_ns)).map(span).collect() }
    }

    #[inline]
    fn at(&mut self, time_ns: u64) -> Option<&mut Span> {
        self.spans.get_mut((time_ns / self.span_ns) as usize)
    }

    #[inline]
    pub(super) fn sent(&mut self, due_ns: u64, quotes: u64) {
        if let Some(span) = self.at(due_ns) {
            span.quotes_due += quotes;
        }
    }

    #[inline]
    pub(super) fn answered(&mut self, due_ns: u64, latency_ns: u64, quotes: u64) {
        if let Some(span) = self.at(due_ns) {
            span.latency.saturating_record(latency_ns.min(BOUND_NS));
            span.max_ns = span.max_ns.max(latency_ns.min(BOUND_NS));
        }
        if let Some(span) = self.at(due_ns + latency_ns) {
            span.quotes_answered += quotes;
        }
    }

    pub(super) fn add(mut self, other: Self) -> Self {
        for (ours, theirs) in self.spans.iter_mut().zip(other.spans) {
            ours.quotes_due += theirs.quotes_due;
            ours.quotes_answered += theirs.quotes_answered;
            ours.latency.add(theirs.latency).expect("all have the same bounds");
            ours.max_ns = ours.max_ns.max(theirs.max_ns);
        }
        self
    }

    /// `asked` gives the quotes that the plan has due by a time, for spans that were not all sent.
    pub(super) fn points(&self, pace: Pace, asked: impl Fn(Duration) -> f64) -> Vec<TimelinePoint> {
        let measured_ns = pace.measured.as_nanos() as u64;
        let starts = (0..measured_ns).step_by(self.span_ns as usize);
        let point = |(at_ns, span): (u64, &Span)| {
            let span_ns = self.span_ns.min(measured_ns - at_ns);
            let [from, to] = [at_ns, at_ns + span_ns].map(Duration::from_nanos);
            let is_cut = pace.unsent_from.is_some_and(|unsent| unsent < to);
            let quotes_due =
                if is_cut { (asked(to) - asked(from)) as u64 } else { span.quotes_due };
            let [p50, p99] =
                [0.5, 0.99].map(|at| span.latency.value_at_quantile(at).min(span.max_ns));
            let (quotes_answered, max) = (span.quotes_answered, span.max_ns);
            TimelinePoint { at_ns, span_ns, quotes_due, quotes_answered, p50, p99, max }
        };
        starts.zip(&self.spans).map(point).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_duration_has_few_spans_of_a_round_length() {
        for (seconds, span_ms, spans) in
            [(0.000_1, 1, 1), (10.0, 50, 200), (86_400.0, 500_000, 173)]
        {
            let timeline = Timeline::new(Duration::from_secs_f64(seconds));
            assert_eq!((timeline.span_ns, timeline.spans.len()), (span_ms * 1_000_000, spans));
        }
    }

    #[test]
    fn latency_falls_where_it_was_due_and_what_was_never_sent_is_still_due() {
        let [mut one, mut other] = [(); 2].map(|()| Timeline::new(Duration::from_millis(10)));
        one.sent(500, 7);
        one.answered(500, 1_200_000, 7);
        other.sent(600, 3);
        other.answered(600, 100, 3);
        let (measured, unsent) = (Duration::from_micros(2_500), Duration::from_micros(2_100));
        let pace = Pace { measured, unsent_from: Some(unsent), ..Pace::default() };
        let points = one.add(other).points(pace, |time| time.as_micros() as f64);
        let row = |it: &TimelinePoint| (it.span_ns, it.quotes_due, it.quotes_answered, it.max);
        let expected = [(1_000_000, 10, 3, 1_200_000), (1_000_000, 0, 7, 0), (500_000, 500, 0, 0)];
        assert_eq!(points.iter().map(row).collect::<Vec<_>>(), expected);
        assert!(points[0].p50.abs_diff(100) <= FINEST_NS && points[0].p99 == 1_200_000);
    }
}
