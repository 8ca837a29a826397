//! Latency inside and outside bursts, and how long each took to drain.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use serde::Serialize;

use crate::load::pace::Pace;
use crate::load::{Burst, Latency, Percentiles};

/// What the bursts did. A message is inside one if it was due in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Bursts {
    /// How many began in the measured time.
    pub count: u64,
    /// Latency from due, inside them.
    pub inside: Percentiles,
    /// The same messages' latency from the send.
    pub inside_from_send: Percentiles,
    /// Latency from due, outside them.
    pub outside: Percentiles,
    /// From the end of each until its last message was answered.
    pub drain_ns: Drain,
    /// How many had not drained when the next began, or were never sent whole.
    pub undrained: u64,
}

/// Times to drain, over the bursts that had a message and were sent whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[expect(missing_docs, reason = "the percentiles name themselves")]
pub struct Drain {
    pub p50: u64,
    pub max: u64,
}

/// For each burst, when its last answer came on any thread, or zero.
#[derive(Clone)]
pub(super) struct Drains(Arc<[AtomicU64]>);

impl Drains {
    pub(super) fn new(bursts: u64) -> Self {
        Self((0..bursts).map(|_| AtomicU64::new(0)).collect())
    }
}

pub(super) struct BurstMeter {
    burst: Burst,
    inside: Latency,
    inside_from_send: Latency,
    outside: Latency,
    drains: Drains,
    /// The burst that was last answered, and when. Threads share `drains`, so it is written seldom.
    latest: (u64, u64),
}

impl BurstMeter {
    pub(super) fn new(burst: Burst, drains: Drains) -> Self {
        let [inside, inside_from_send, outside] = [(); 3].map(|()| Latency::touched());
        Self { burst, inside, inside_from_send, outside, drains, latest: (0, 0) }
    }

    #[inline]
    pub(super) fn answered(&mut self, due_ns: u64, latency_ns: u64, from_send_ns: u64) {
        let Some(index) = self.burst.at(due_ns) else { return self.outside.record(latency_ns) };
        self.inside.record(latency_ns);
        self.inside_from_send.record(from_send_ns);
        if index != self.latest.0 {
            self.publish();
        }
        self.latest = (index, due_ns + latency_ns);
    }

    fn publish(&self) {
        if let Some(drain) = self.drains.0.get(self.latest.0 as usize) {
            drain.fetch_max(self.latest.1, Relaxed);
        }
    }

    pub(super) fn add(mut self, other: Self) -> Self {
        other.publish();
        self.inside.add(&other.inside);
        self.inside_from_send.add(&other.inside_from_send);
        self.outside.add(&other.outside);
        self
    }

    pub(super) fn summary(&self, count: u64, pace: Pace) -> Bursts {
        self.publish();
        let Self { burst, drains, .. } = self;
        let unsent_ns = pace.unsent_from.map_or(u64::MAX, |time| time.as_nanos() as u64);
        let whole = (0..count).take_while(|&index| burst.end_ns(index) <= unsent_ns).count();
        let answered =
            (0..).zip(&drains.0[..whole]).map(|(index, last)| (index, last.load(Relaxed)));
        let mut times: Vec<u64> = (answered.filter(|&(_, last_ns)| last_ns > 0))
            .map(|(index, last_ns)| last_ns.saturating_sub(burst.end_ns(index)))
            .collect();
        times.sort_unstable();
        let late = times.iter().filter(|&&ns| ns > burst.every_ns - burst.length_ns).count();
        let [p50, max] = [times.get(times.len().saturating_sub(1) / 2), times.last()];
        Bursts {
            count,
            inside: self.inside.percentiles(),
            inside_from_send: self.inside_from_send.percentiles(),
            outside: self.outside.percentiles(),
            drain_ns: Drain { p50: p50.copied().unwrap_or(0), max: max.copied().unwrap_or(0) },
            undrained: count - whole as u64 + late as u64,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_burst_has_drained_when_its_last_message_is_answered_on_any_thread() {
        let (burst, drains) = ("2x,10us,every=100us".parse().unwrap(), Drains::new(5));
        let [mut one, mut other] = [(); 2].map(|()| BurstMeter::new(burst, drains.clone()));
        one.answered(1_000, 2_000, 1);
        one.answered(10_000, 50_000, 1);
        one.answered(109_000, 3_000, 1);
        other.answered(101_000, 16_000, 1);
        other.answered(200_000, 105_000, 1);
        let pace = Pace { unsent_from: Some(Duration::from_micros(405)), ..Pace::default() };
        let bursts = one.add(other).summary(5, pace);
        assert_eq!((bursts.inside.count, bursts.outside.count), (4, 1));
        assert_eq!(bursts.drain_ns, Drain { p50: 7_000, max: 95_000 });
        assert_eq!((bursts.count, bursts.undrained), (5, 2));
    }
}
