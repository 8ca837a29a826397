//! What the passing of time does: expiries, forced openings, drill-through steps and auctions' ends.

use crate::book::Alarm;
use crate::{Detail, Engine, Reason, Sink, Time, Why};

impl Engine {
    /// Fires each timer that is due by `time`, at the time that it was set for.
    #[cold]
    pub(crate) fn fire_timers(&mut self, time: Time, sink: &mut dyn Sink) {
        while let Some((due, alarm)) = self.books.take_timer(time) {
            self.now = due;
            self.unsettled.next_step();
            match alarm {
                Alarm::ForceOpening(class) => self.force_opening(class, sink),
                Alarm::Step(order) if self.books.order(order).series.is_strategy() => {
                    self.complex_timer(order, sink)
                }
                Alarm::Step(order) => self.step(self.place_of(order), order, sink),
                Alarm::Expire(order) => {
                    let why = Why::new(Reason::Expired, Detail::ExpiryTime);
                    self.withdraw(self.place_of(order), order, why, sink);
                }
            }
        }
    }
}
