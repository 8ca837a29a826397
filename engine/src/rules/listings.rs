//! Changes to what a class lists, and to its rules, while it trades.

use std::cmp::Reverse;

use super::price_adjust::next_step;
use super::validation::check_tick;
use crate::book::{At, Traits, Who};
use crate::{ClassId, Detail, Engine, Listing, PackedRules, Price, Reason, Sink, Why};

impl Engine {
    /// Two handles' listings may come in either order, so each names its own index.
    #[cold]
    pub(crate) fn list(&mut self, listing: &Listing, sink: &mut dyn Sink) {
        let Some(class) = self.classes.get_mut(usize::from(listing.series.class().0)) else {
            return;
        };
        if let Some(at) = class.add(listing.series) {
            self.books.list(at, listing, class.date, class.phase.until_opened());
            self.tape_phase(at);
            self.mark(at);
            self.settle_all(sink);
        }
    }

    #[cold]
    pub(crate) fn set_rules(&mut self, id: ClassId, rules: &PackedRules, sink: &mut dyn Sink) {
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        let (old_ticks, phase) = (class.rules.ticks, class.phase);
        class.set_rules(id, rules.unpack());
        let has_new_ticks = class.rules.ticks != old_ticks;
        for at in class.series(id) {
            self.touch(at);
            if has_new_ticks {
                self.apply_ticks(at, sink);
            }
        }
        self.mark_strategies(id);
        self.set_phase(id, phase, sink);
        self.settle_all(sink);
    }

    /// Cancels what a new tick schedule has no price for, and lists the adjusted orders afresh.
    fn apply_ticks(&mut self, at: At, sink: &mut dyn Sink) {
        for turn in self.list_live(at) {
            let who = self.worklist.get(turn);
            if let Err(why) = self.check_prices_held(at, who) {
                self.cancel(at, who, why, false, sink);
            }
        }
        let (books, ticks) = (&self.books, self.classes[at.class()].rules.ticks);
        self.worklist
            .0
            .retain(|&(_, who)| books.interest(who).open > 0 && books.interest(who).is_adjusted());
        self.worklist
            .0
            .sort_unstable_by_key(|&(_, who)| Reverse(next_step(ticks, books.interest(who))));
        for &(_, who) in &self.worklist.0 {
            if let Who::Order(order) = who {
                self.books.unwatch(at, order);
            }
        }
        for turn in 0..self.worklist.0.len() {
            self.watch(at, self.worklist.get(turn));
        }
    }

    fn check_prices_held(&self, at: At, who: Who) -> Result<(), Why> {
        let (class, interest) = (&self.classes[at.class()], self.books.interest(who));
        let mut stop = None;
        if let Who::Order(order) = who {
            let traits = self.books.order(order).traits;
            if traits.has(Traits::MARKET) {
                return Err(Why::new(Reason::Tick, Detail::NewTicks));
            }
            stop = traits.has(Traits::STOP).then(|| self.books.extras(order).stop);
        }
        let held = [interest.limit, interest.rank, interest.goal].map(|key| key.price());
        held.into_iter().chain(stop).try_for_each(|price: Price| check_tick(class, price))
    }
}
