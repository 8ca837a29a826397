//! Each second's answers, handed from the driver threads to the one that watches the run.
//!
//! Histograms go round between the two on rings, so a driver thread neither allocates nor waits. If
//! the watcher falls behind, seconds are merged, and no answer is lost.

use std::time::{Duration, SystemTime};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::load::Latency;

const SECOND_NS: u64 = 1_000_000_000;
const SPARES: usize = 3;

/// The answers that were read in one stretch of the measured time, which is usually a second. The
/// last also has those that came after the end.
#[derive(Debug, Clone, Copy)]
pub struct Interval<'a> {
    /// The time of day at which the measured time began.
    pub origin: SystemTime,
    /// When it begins, from there.
    pub from: Duration,
    /// When it ends.
    pub to: Duration,
    /// The quotes that were answered.
    pub quotes: u64,
    /// The messages' latency from due.
    pub latency: &'a Latency,
}

struct Tally {
    /// The second at which it ends.
    until: u64,
    quotes: u64,
    latency: Latency,
}

impl Default for Tally {
    fn default() -> Self {
        Self { until: 1, quotes: 0, latency: Latency::touched() }
    }
}

impl Tally {
    fn take(&mut self, other: &mut Self) {
        self.quotes += std::mem::take(&mut other.quotes);
        self.latency.add(&other.latency);
        other.latency.clear();
    }
}

/// A driver thread's end.
pub(super) struct Outlet {
    tally: Tally,
    full: Producer<Tally>,
    spare: Consumer<Tally>,
    /// No interval begins from here on.
    pub(super) end_ns: u64,
}

impl Outlet {
    #[inline]
    pub(super) fn answered(&mut self, now_ns: u64, latency_ns: u64, quotes: u64) {
        self.tick(now_ns);
        self.tally.quotes += quotes;
        self.tally.latency.record(latency_ns);
    }

    #[inline]
    pub(super) fn tick(&mut self, now_ns: u64) {
        if now_ns >= self.tally.until * SECOND_NS {
            self.hand_over(now_ns);
        }
    }

    #[cold]
    fn hand_over(&mut self, now_ns: u64) {
        let second = now_ns.min(self.end_ns.saturating_sub(1)) / SECOND_NS;
        if second >= self.tally.until
            && let Ok(spare) = self.spare.pop()
        {
            let full = std::mem::replace(&mut self.tally, Tally { until: second + 1, ..spare });
            let pushed = self.full.push(Tally { until: second, ..full });
            assert!(pushed.is_ok(), "the ring has room for every spare");
        }
    }
}

struct Inlet {
    /// The second up to which its answers have been taken.
    reached: u64,
    full: Consumer<Tally>,
    spare: Producer<Tally>,
}

/// The watcher's end.
#[derive(Default)]
pub(in crate::load) struct Collector {
    inlets: Vec<Inlet>,
    /// The second up to which intervals have been given out.
    given: u64,
    sum: Tally,
    last: Tally,
}

impl Collector {
    pub(super) fn outlet(&mut self) -> Outlet {
        let ((full_in, full), (mut spare, spare_out)) =
            (RingBuffer::new(SPARES), RingBuffer::new(SPARES));
        while !spare.is_full() {
            let _ = spare.push(Tally::default());
        }
        self.inlets.push(Inlet { reached: 0, full, spare });
        Outlet { tally: Tally::default(), full: full_in, spare: spare_out, end_ns: 0 }
    }

    /// Gives out the intervals that every thread has finished.
    pub(in crate::load) fn collect(
        &mut self,
        origin: SystemTime,
        mut give: impl FnMut(Interval<'_>),
    ) {
        loop {
            for inlet in self.inlets.iter_mut().filter(|inlet| inlet.reached <= self.given) {
                if let Ok(mut tally) = inlet.full.pop() {
                    inlet.reached = tally.until;
                    self.sum.take(&mut tally);
                    let _ = inlet.spare.push(tally);
                }
            }
            match self.inlets.iter().map(|inlet| inlet.reached).min() {
                Some(reached) if reached > self.given => {
                    self.give(origin, Duration::from_secs(reached), &mut give);
                    self.given = reached;
                }
                _ => return,
            }
        }
    }

    pub(super) fn take_last(&mut self, mut outlet: Outlet) {
        self.last.take(&mut outlet.tally);
    }

    /// Gives out all that is left once the threads have ended, as an interval that ends at `end`.
    pub(in crate::load) fn finish(
        mut self,
        origin: SystemTime,
        end: Duration,
        mut give: impl FnMut(Interval<'_>),
    ) {
        self.collect(origin, &mut give);
        for inlet in &mut self.inlets {
            while let Ok(mut tally) = inlet.full.pop() {
                self.sum.take(&mut tally);
            }
        }
        self.sum.take(&mut self.last);
        if !end.is_zero() {
            self.give(origin, end.max(Duration::from_secs(self.given)), &mut give);
        }
    }

    fn give(&mut self, origin: SystemTime, to: Duration, give: &mut impl FnMut(Interval<'_>)) {
        let (from, quotes) =
            (Duration::from_secs(self.given), std::mem::take(&mut self.sum.quotes));
        give(Interval { origin, from, to, quotes, latency: &self.sum.latency });
        self.sum.latency.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_are_merged_and_never_lost_when_the_watcher_falls_behind() {
        let (mut collector, mut seen) = (Collector::default(), Vec::new());
        let mut outlets = [collector.outlet(), collector.outlet()];
        let mut note = |it: Interval<'_>| {
            assert_eq!(it.quotes, 10 * it.latency.percentiles().count);
            seen.push((it.from.as_secs(), it.to.as_secs(), it.quotes));
        };
        // The last two answers come after the end.
        for second in 0..10 {
            for outlet in &mut outlets {
                outlet.end_ns = 9 * SECOND_NS;
                outlet.answered(second * SECOND_NS + 5, 1_000, 10);
            }
            if second >= 5 {
                collector.collect(SystemTime::UNIX_EPOCH, &mut note);
            }
        }
        outlets.into_iter().for_each(|outlet| collector.take_last(outlet));
        collector.finish(SystemTime::UNIX_EPOCH, Duration::from_secs(10), &mut note);
        let expected =
            [(0, 1, 20), (1, 2, 20), (2, 3, 20), (3, 6, 60), (6, 7, 20), (7, 8, 20), (8, 10, 40)];
        assert_eq!(seen, expected);
    }
}
