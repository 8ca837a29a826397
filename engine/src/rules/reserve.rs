//! Reserve orders, which display their max floor and refill it.

use std::ops::Range;

use super::matching::Action;
use crate::book::{At, Extras, Marks, Traits, Who};
use crate::{Engine, Event, Restated, Restatement, Sink, Why};

const ROUND_LOT: u32 = 100;

impl Engine {
    /// Makes a reserve order display a whole max floor, as it does whenever it arrives or queues.
    #[inline(always)]
    pub(crate) fn show_max_floor(&mut self, who: Who) {
        if let Who::Order(order) = who
            && self.books.order(order).traits.has(Traits::RESERVE)
        {
            self.books.set_shown(order, self.books.extras(order).max_floor);
        }
    }

    /// A lower max floor applies at once. In the book, a higher one waits for the next refill.
    pub(crate) fn set_max_floor(&mut self, order: u32, max_floor: u32, display_range: u32) {
        let was_reserve = self.books.order(order).traits.has(Traits::RESERVE);
        let (who, extras) = (Who::Order(order), self.books.extras_mut(order));
        let is_lower = !was_reserve || max_floor < extras.max_floor;
        (extras.max_floor, extras.display_range) = (max_floor, display_range);
        self.books.order_mut(order).traits.set(Traits::RESERVE, true);
        if is_lower && max_floor < self.books.shown(who)
            || !self.books.interest(who).marks.has(Marks::RESTING)
        {
            self.books.set_shown(order, max_floor);
        }
    }

    /// Refills the reserve orders whose display the steps at one price have used up.
    #[inline(always)]
    pub(crate) fn refill(&mut self, at: At, steps: Range<usize>, sink: &mut dyn Sink) {
        for index in steps {
            let step = self.steps[index];
            if let (Who::Order(order), Action::Fill) = (step.who, step.action)
                && self.books.interest(step.who).open > 0
                && self.books.shown(step.who) == 0
            {
                self.refill_order(at, order, sink);
            }
        }
    }

    #[inline(never)]
    fn refill_order(&mut self, at: At, order: u32, sink: &mut dyn Sink) {
        let Extras { max_floor, display_range, .. } = *self.books.extras(order);
        let counters = &mut self.classes[at.class()].counters;
        let mut size = u64::from(max_floor - display_range);
        if display_range > 0 {
            let in_lots = max_floor % ROUND_LOT == 0 && display_range % ROUND_LOT == 0;
            let lot = u64::from(if in_lots { ROUND_LOT } else { 1 });
            size += lot * (counters.next_random() % (2 * u64::from(display_range) / lot + 1));
        }
        self.books.set_shown(order, size.try_into().unwrap_or(u32::MAX));
        self.books.send_to_back(order);
        let interest = &mut self.books.order_mut(order).interest;
        interest.stamp = counters.next_stamp();
        interest.marks = interest.marks.with(Marks::SET_NBBO, false);
        let display_id = counters.next_order_id();
        self.books.tape_refilled(at, order, display_id);

        let state = self.state(at, Who::Order(order));
        let restated = Restated::new(state, Restatement::Refilled, Why::NONE, state.price);
        sink.event(Event::Restated(&Restated { display_id, ..restated }));
    }
}
