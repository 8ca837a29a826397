//! A network thread's longest cycle and, with stamps on, its stalls and its answers' times.

use std::sync::Arc;
use std::time::Duration;

use strikebook_shards::meters::{HandleMeter, Meters, ReturnStamp, Watch};
use strikebook_shards::{Clock, Time};

use crate::session::Gateway;

pub(super) struct Timing {
    clock: Clock,
    meter: Arc<HandleMeter>,
    watch: Option<Watch>,
}

impl Timing {
    /// Call it on the thread that has this number.
    pub(super) fn new(meters: &Meters, thread: usize) -> Self {
        let meter = meters.handles[thread].clone();
        let watch = meter.thread.attach::<ReturnStamp>(meters.stamps);
        Self { clock: meters.clock, meter, watch }
    }

    /// The loop has come round.
    #[inline(always)]
    pub(super) fn turn(&mut self, now: Time) {
        if let Some(watch) = &mut self.watch {
            watch.look(now.0);
        }
    }

    /// When bytes that have just been read were received, in a round that began at `now`. They may
    /// have been sent since then, so a stamp needs the time afresh.
    #[inline(always)]
    pub(super) fn receipt(&self, now: Time) -> Time {
        if self.watch.is_some() { self.clock.now() } else { now }
    }

    /// Stamps the answers that are about to be written.
    #[inline(always)]
    pub(super) fn before_writing(&mut self, gateway: &mut Gateway) {
        if let Some(watch) = self.watch.as_mut().filter(|_| !gateway.answers.is_empty()) {
            let ready_ns = self.clock.now().0;
            watch.look(ready_ns);
            for (session, number) in gateway.answers.take() {
                watch.stamp(&ReturnStamp { ready_ns, number, session: session.0.into() });
            }
        }
    }

    /// A round that did some work has ended.
    #[inline(always)]
    pub(super) fn cycle(&self, begun: Time) {
        self.meter.thread.cycle(self.clock.now().0 - begun.0);
    }

    /// Nothing tells when bytes came to a sleeping thread. So that one which fails to wake is seen
    /// to stall, it sleeps only briefly while stamps are on.
    pub(super) fn longest_sleep(&self) -> Option<Duration> {
        self.watch.as_ref().map(|_| Duration::from_millis(1))
    }

    pub(super) fn sleeps(&mut self, longest: Duration) {
        if let Some(watch) = &mut self.watch {
            watch.sleeps(longest.as_nanos() as u64);
        }
    }
}
