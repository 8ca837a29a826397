//! Rule 21.17: drill-through protection. An order goes through the NBBO one step at a time.

use std::cmp::Reverse;
use std::time::Duration;

use super::arrival::Incoming;
use crate::book::{At, Key, Marks, Who};
use crate::{ClassId, Engine, Price, Reason, Restatement, Side, Sink, Ticks, Time, Why};

/// The furthest that an order may go for now.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cap {
    pub(super) price: Key,
    reference: Price,
    amount: Price,
}

impl Cap {
    /// `amount` past `reference`, widened to a valid tick. Past the last of those there is no bound.
    fn past(ticks: Ticks, side: Side, reference: Price, amount: Price) -> Self {
        let step = if side == Side::Buy { amount.units() } else { -amount.units() };
        let widened =
            ticks.round_back(side.opposite(), Price::from_units(reference.units() + step));
        let price = widened.map_or(Key::UNBOUNDED, |price| Key::new(side, price));
        Self { price, reference, amount }
    }

    pub(super) fn why(self) -> Why {
        let Self { price, reference, amount } = self;
        Why { price: price.price(), reference, buffer: amount, ..Reason::Drill.into() }
    }
}

impl Engine {
    /// The cap of an order that meets the NBO `national`. One that is below it needs none.
    #[inline(always)]
    pub(super) fn first_cap(&self, at: At, incoming: &Incoming, national: Key) -> Option<Cap> {
        let interest = &incoming.interest;
        if !(interest.limit.reaches(national) | incoming.market) || interest.marks.has(Marks::BULK)
        {
            return None;
        }
        self.cap_past(at, interest.side(), national)
    }

    pub(super) fn cap_past(&self, at: At, side: Side, national: Key) -> Option<Cap> {
        let (rules, reference) = (&self.classes[at.class()].rules, national.present()?.price());
        let amount = rules.drill_through.as_ref()?.amounts.amount(reference);
        Some(Cap::past(rules.ticks, side, reference, amount))
    }

    /// The best cap at which orders are stepping on one side, for an elected order to join.
    pub(super) fn cap_to_join(&self, at: At, side: Side) -> Option<Cap> {
        self.classes[at.class()].rules.drill_through.as_ref()?;
        let leader = self.books.stepping(at, side).max_by_key(|&order| {
            let stepping = &self.books.order(order).interest;
            (stepping.rank, Reverse(stepping.stamp))
        })?;
        let (price, amount) =
            (self.books.order(leader).interest.rank, self.books.extras(leader).step);
        let reference = Price::from_units((price.units() - amount.units()).abs());
        Some(Cap { price, reference, amount })
    }

    #[cold]
    pub(super) fn start_stepping(&mut self, at: At, order: u32, amount: Price) {
        self.books.start_stepping(at, order, amount, self.next_step_time(at.series.class()));
    }

    /// When an order that comes to rest at its cap now takes its next step.
    pub(crate) fn next_step_time(&self, class: ClassId) -> Time {
        let settings = self.classes[usize::from(class.0)].rules.drill_through.as_ref();
        self.now.after(settings.map_or(Duration::from_secs(1), |settings| settings.interval))
    }

    /// Moves an order's cap out, and lets it arrive again.
    pub(super) fn step(&mut self, at: At, order: u32, sink: &mut dyn Sink) {
        let (class, before) = (&self.classes[at.class()], self.books.order(order).interest);
        let amount = self.books.extras(order).step;
        let cap = Cap::past(class.rules.ticks, before.side(), before.rank.price(), amount);
        self.books.remember(at);
        self.books.hide(&class.slots, at, Who::Order(order));
        self.books.order_mut(order).interest.set_limit(before.limit);
        self.arrive_again(at, order, Some(cap), (Restatement::Stepped, before.rank.price()), sink);
        self.settle(at, sink);
    }
}
