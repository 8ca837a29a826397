//! From a message's place in the stream to the time at which it is due.

use super::{Arrival, Traffic};
use crate::dice::Dice;
use crate::load::Plan;

/// How much has been asked of the rate, in billionths of a third of a quote. A rate of one quote a
/// second does three of them in a nanosecond.
pub(in crate::load) type Work = u128;

const BILLION: u64 = 1_000_000_000;
/// Keeps the gaps' draws apart from the stream's.
const SEED_MASK: u64 = 0x9E37_79B9_7F4A_7C15;
/// The mean gap is taken from the messages so far, and from one more of ten quotes.
const PRIOR_THIRDS: u64 = 30;

/// A stretch of time at one rate.
#[derive(Debug, Clone, Copy)]
struct Stretch {
    start_ns: u64,
    end_ns: u64,
    rate: u64,
    /// What was done before it.
    done: Work,
}

/// It is asked about every message of the stream, in order. Its times count from the start of the
/// warm-up.
#[derive(Debug)]
pub(in crate::load) struct Schedule<'a> {
    traffic: &'a Traffic,
    rate: u64,
    measure_ns: u64,
    end_ns: u64,
    stretch: Stretch,
    dice: Dice,
    messages: u64,
    work: Work,
}

impl<'a> Schedule<'a> {
    pub(in crate::load) fn new(plan: &'a Plan) -> Self {
        let (measure_ns, rate) =
            (plan.warmup.as_nanos() as u64, plan.traffic.warmup_rate(plan.rate));
        Self {
            traffic: &plan.traffic,
            rate: plan.rate,
            measure_ns,
            end_ns: measure_ns + plan.duration.as_nanos() as u64,
            stretch: Stretch { start_ns: 0, end_ns: measure_ns, rate, done: 0 },
            dice: Dice::new(plan.stream.seed ^ SEED_MASK),
            messages: 0,
            work: 0,
        }
    }

    /// The work before the next message, which the stream puts at so many thirds of a quote.
    #[inline]
    pub(in crate::load) fn work(&mut self, thirds: u64) -> Work {
        if self.traffic.arrival == Arrival::Even {
            return Work::from(thirds) * Work::from(BILLION);
        }
        self.messages += 1;
        let mean = (thirds + PRIOR_THIRDS) as f64 / self.messages as f64;
        // `libm` gives the same draw on every platform.
        let gap = -libm::log(1.0 - self.dice.between(0.0, 1.0)) * mean;
        self.work += Work::from((gap * BILLION as f64) as u64);
        self.work
    }

    /// When so much work has been done, or the end of the run if that is sooner. `work` never falls.
    #[inline]
    pub(in crate::load) fn due_ns(&mut self, work: Work) -> u64 {
        while self.stretch.start_ns < self.end_ns {
            let Stretch { start_ns, end_ns, rate, done } = self.stretch;
            let pace = 3 * Work::from(rate);
            let by_its_end = done + pace * Work::from(end_ns - start_ns);
            if work < by_its_end {
                return start_ns + ((work - done) / pace) as u64;
            }
            self.begin(end_ns, by_its_end);
        }
        self.end_ns
    }

    /// Makes `work` due at the start of the measured time, and all later work after it.
    pub(in crate::load) fn restart(&mut self, work: Work) {
        self.begin(self.measure_ns, work);
    }

    fn begin(&mut self, start_ns: u64, done: Work) {
        let (rate, until_ns) = self.traffic.stretch_at(self.rate, start_ns - self.measure_ns);
        let end_ns = until_ns.saturating_add(self.measure_ns).min(self.end_ns);
        self.stretch = Stretch { start_ns, end_ns, rate, done };
    }
}
