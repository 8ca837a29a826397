//! Reserve orders: what they show, and their refills.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use strikebook_engine::{ClassId, ClassRules, Restatement, Why};

use super::book::Interest;
use super::{Model, Note, Report};

pub(super) fn generator(class: ClassId, rules: &ClassRules) -> SplitMix64 {
    SplitMix64::from_seed(rules.refill_seed.wrapping_add(class.0.into()).to_le_bytes())
}

/// What something shows on arriving, and counts as showing in the queue.
pub(super) fn first_display(interest: &Interest) -> u32 {
    if interest.max_floor == 0 { interest.open } else { interest.open.min(interest.max_floor) }
}

impl Model {
    pub(super) fn refill(&mut self, used_up: &Interest) {
        let mut order = self.take(used_up);
        let (floor, range) = (u64::from(order.max_floor), u64::from(order.display_range));
        let mut size = floor;
        if range > 0 {
            let step = if floor % 100 == 0 && range % 100 == 0 { 100 } else { 1 };
            let draw = self.class_mut(order.series.class()).generator.next_u64();
            size = floor - range + step * (draw % (2 * range / step + 1));
            self.notes.push(Note::RandomRefill);
        }
        order.shown = size.min(order.open.into()) as u32;
        order.set_nbbo = false;
        self.add(order);
        let display_id = self.next_order_id(order.series);
        self.reports.push(Report::Restated {
            order: order.state,
            why: Why::NONE,
            display_id,
            previous_price: order.price,
            cause: Restatement::Refilled,
        });
    }
}
