//! What each driver thread measures besides the run's totals: by time, by burst and by second.
//!
//! All memory is taken and touched before the run, so its length does not matter.

mod bursts;
mod hdr;
mod seconds;
mod timeline;

use std::sync::Arc;
use std::time::Duration;

use self::bursts::{BurstMeter, Drains};
pub use self::bursts::{Bursts, Drain};
pub use self::hdr::HdrLog;
pub(super) use self::seconds::Collector;
pub use self::seconds::Interval;
use self::seconds::Outlet;
use self::timeline::Timeline;
pub use self::timeline::TimelinePoint;
use super::bell::Bell;
use super::pace::Pace;
use super::{Latency, Plan};
use crate::stream::{Kind, Message};

/// The answer to a measured message.
#[derive(Debug)]
pub(super) struct Answer<'a> {
    /// Its sender's place in the plan, and its sequence number there.
    pub(super) session: u16,
    pub(super) sequence: u32,
    pub(super) message: &'a Message,
    pub(super) kind: Kind,
    pub(super) due_ns: u64,
    pub(super) sent_ns: u64,
    pub(super) now_ns: u64,
}

impl Answer<'_> {
    #[inline]
    pub(super) fn latency_ns(&self) -> u64 {
        self.now_ns.saturating_sub(self.due_ns)
    }
}

/// What all the meters come to.
#[derive(Default)]
pub(super) struct Readings {
    pub(super) timeline: Vec<TimelinePoint>,
    pub(super) bursts: Option<Bursts>,
    /// Of the messages that were due while the classes opened.
    pub(super) while_opening: Latency,
}

pub(super) struct Meter {
    /// When the measured time begins. Its parts count from there.
    measure_ns: u64,
    timeline: Timeline,
    seconds: Outlet,
    bursts: Option<BurstMeter>,
    opening: Option<(Arc<Bell>, Latency)>,
}

impl Meter {
    /// One for each thread, and what gathers their seconds.
    pub(super) fn for_threads(plan: &Plan, bell: Option<&Arc<Bell>>) -> (Vec<Self>, Collector) {
        let mut collector = Collector::default();
        let drains = Drains::new(plan.traffic.bursts_within(plan.duration));
        let meter = |_| Self {
            measure_ns: 0,
            timeline: Timeline::new(plan.duration),
            seconds: collector.outlet(),
            bursts: plan.traffic.burst.map(|burst| BurstMeter::new(burst, drains.clone())),
            opening: bell.map(|bell| (bell.clone(), Latency::touched())),
        };
        ((0..plan.threads).map(meter).collect(), collector)
    }

    /// Says when the measured time begins and ends. An interruption brings the end forward.
    pub(super) fn set_times(&mut self, measure_ns: u64, end_ns: u64) {
        self.measure_ns = measure_ns;
        self.seconds.end_ns = end_ns.saturating_sub(measure_ns);
    }

    /// Hands over a second that has passed, even if it had no answers.
    #[inline]
    pub(super) fn tick(&mut self, now_ns: u64) {
        self.seconds.tick(now_ns.saturating_sub(self.measure_ns));
    }

    #[inline]
    pub(super) fn sent(&mut self, message: &Message, due_ns: u64) {
        self.timeline.sent(due_ns - self.measure_ns, message.quotes().len() as u64);
    }

    #[inline]
    pub(super) fn answered(&mut self, answer: &Answer<'_>) {
        let (due_ns, latency_ns) = (answer.due_ns - self.measure_ns, answer.latency_ns());
        let quotes = answer.message.quotes().len() as u64;
        self.timeline.answered(due_ns, latency_ns, quotes);
        self.seconds.answered(due_ns + latency_ns, latency_ns, quotes);
        if let Some(bursts) = &mut self.bursts {
            bursts.answered(due_ns, latency_ns, answer.now_ns.saturating_sub(answer.sent_ns));
        }
        if let Some((bell, latency)) = &mut self.opening
            && bell.was_opening(answer.due_ns)
        {
            latency.record(latency_ns);
        }
    }

    /// Sums the threads' meters, and gives the collector their last seconds.
    pub(super) fn read(
        meters: Vec<Self>,
        collector: &mut Collector,
        plan: &Plan,
        pace: Pace,
    ) -> Readings {
        let mut readings = Readings::default();
        let (mut timelines, mut bursts) = (Vec::new(), Vec::new());
        for meter in meters {
            collector.take_last(meter.seconds);
            timelines.push(meter.timeline);
            bursts.extend(meter.bursts);
            meter.opening.inspect(|(_, latency)| readings.while_opening.add(latency));
        }
        let asked = |time: Duration| plan.traffic.quotes_until(plan.rate, time);
        let timeline = timelines.into_iter().reduce(Timeline::add);
        readings.timeline = timeline.map_or(Vec::new(), |all| all.points(pace, asked));
        let count = plan.traffic.bursts_within(pace.measured);
        readings.bursts =
            bursts.into_iter().reduce(BurstMeter::add).map(|all| all.summary(count, pace));
        readings
    }
}
