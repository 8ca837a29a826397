//! Timers. None is stored: the next one is found by looking at everything that is live.

use std::time::Duration;

use strikebook_engine::{ClassId, Detail, Reason, Time, TimeInForce, Why};

use super::{Model, State};

pub(super) fn after(time: Time, wait: Duration) -> Time {
    Time(time.0 + wait.as_nanos() as u64)
}

/// In the order in which those of one class that are due together fire.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Expiry {
        order_id: u64,
    },
    ForcedOpening,
    /// A drill-through step, or the end of an auction.
    Set {
        place: u64,
        is_auction: bool,
    },
}

type Timer<'a> = ((Time, ClassId, Kind), Option<&'a State>);

impl Model {
    /// Moves the clock to `until`, and fires each timer on the way.
    pub(super) fn run_clock(&mut self, until: Time) {
        while let Some(((due, class, kind), order)) = self.first_timer(until) {
            let order = order.copied();
            self.now = due;
            match (kind, order) {
                (Kind::Set { is_auction: true, .. }, Some(order)) => self.time_up(&order),
                (Kind::Set { .. }, Some(order)) if order.series.is_strategy() => {
                    self.step_complex(&order)
                }
                (Kind::Set { .. }, Some(order)) => self.step(&order),
                (_, Some(order)) => {
                    self.remove(&order, Why::new(Reason::Expired, Detail::ExpiryTime), false);
                }
                (_, None) => {
                    self.class_mut(class).force_at = None;
                    self.touch_class(class);
                }
            }
            self.settle();
        }
        self.now = until;
    }

    fn first_timer(&self, until: Time) -> Option<Timer<'_>> {
        let mut due: Vec<Timer<'_>> = Vec::new();
        for id in self.class_ids() {
            let mut offer = |time, kind, order| {
                if time <= until {
                    due.push(((time, id, kind), order));
                }
            };
            if let Some(time) = self.class(id).force_at {
                offer(time, Kind::ForcedOpening, None);
            }
            for it in self.auctions.iter().filter(|it| it.notice.strategy.class() == id) {
                offer(
                    it.notice.ends,
                    Kind::Set { place: it.set, is_auction: true },
                    it.orders.first(),
                );
            }
            for it in self.class(id).all() {
                if it.terms.time_in_force == TimeInForce::Gtd {
                    offer(it.expires, Kind::Expiry { order_id: it.order_id.0 }, Some(&it.state));
                }
                if let Some((time, place)) = it.cap.and_then(|cap| cap.next_step) {
                    offer(time, Kind::Set { place, is_auction: false }, Some(&it.state));
                }
            }
        }
        due.into_iter().min_by_key(|&(key, _)| key)
    }
}
