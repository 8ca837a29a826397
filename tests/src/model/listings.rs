//! Changes while trading: new series, new appointments and new rules.

use std::rc::Rc;

use strikebook_engine::{ClassId, ClassRules, Detail, FirmId, Price, Reason, Series, Ticks, Why};

use super::book::{Book, Interest};
use super::{Model, reserve, ticks};

/// Whether something may stay under a new tick schedule.
fn check_survival(interest: &Interest, schedule: Ticks) -> Result<(), Why> {
    if interest.is_market() {
        return Err(Why::new(Reason::Tick, Detail::NewTicks));
    }
    let prices: [Option<Price>; 4] =
        [Some(interest.limit), Some(interest.price), interest.stop, interest.regain];
    prices.into_iter().flatten().try_for_each(|price| ticks::check(schedule, price))
}

impl Model {
    pub(super) fn list(&mut self, id: ClassId, series: &Series) {
        if let Some(listed) = self.next_listing(id) {
            let class = self.class_mut(id);
            class.books.push(Book::new(series, class.date));
            self.touch(listed);
        }
    }

    pub(super) fn appoint(&mut self, firm: FirmId, class: ClassId) {
        if self.has_class(class) {
            self.class_mut(class).appointed.push(firm);
            self.touch_class(class);
        }
    }

    pub(super) fn set_rules(&mut self, id: ClassId, rules: &ClassRules) {
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        let old = std::mem::replace(&mut class.rules, Rc::new(rules.clone()));
        if rules.refill_seed != old.refill_seed {
            class.generator = reserve::generator(id, rules);
        }
        for series in self.series_of(id).filter(|_| rules.ticks != old.ticks) {
            for it in self.book(series).interest.clone() {
                if let Err(why) = check_survival(&it, rules.ticks) {
                    self.remove(&it, why, false);
                }
            }
        }
        // This ends Global Trading Hours, if the class has lost them.
        self.set_phase(id, self.class(id).phase);
        self.touch_class(id);
    }
}
