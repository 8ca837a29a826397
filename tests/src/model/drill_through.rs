//! Rule 21.17: the drill-through cap, and its steps.

use std::time::Duration;

use strikebook_engine::{BestPrices, Price, Reason, SeriesId, Side, Time, Why};

use super::arrival::Way;
use super::book::{Interest, look_up, side_of};
use super::{Model, State, ticks, timers, with_numbers};

#[derive(Debug, Clone, Copy)]
pub(super) struct Cap {
    pub price: Price,
    pub amount: Price,
    /// The price that the amount was added to.
    reference: Price,
    /// When it next steps, and that timer's place among those that its class has set.
    pub next_step: Option<(Time, u64)>,
}

impl Cap {
    pub fn new(price: Price, reference: Price, amount: Price) -> Self {
        Self { price, amount, reference, next_step: None }
    }

    /// The same cap for an order that joins it, and so has no reference of its own.
    pub fn joined(self, side: Side) -> Self {
        let back = if side == Side::Buy { -self.amount.units() } else { self.amount.units() };
        Self { reference: Price::from_units(self.price.units() + back), ..self }
    }

    pub fn why(&self) -> Why {
        with_numbers(Reason::Drill, self.price, self.reference, self.amount)
    }
}

impl Model {
    /// Whether drill-through applies to an arrival at all.
    pub(super) fn is_capped(&self, interest: &Interest, way: Way) -> bool {
        let is_exempt = interest.is_bulk || (interest.is_iso && way.is_sent());
        self.rules(interest.series.class()).drill_through.is_some() && !is_exempt
    }

    /// The cap of something that meets `nbbo`.
    pub(super) fn cap(&self, interest: &Interest, nbbo: BestPrices, way: Way) -> Option<Cap> {
        let rule = self.rules(interest.series.class()).drill_through.as_ref()?;
        let reference = side_of(nbbo, interest.side.opposite())?;
        let amount = look_up(&rule.amounts, reference);
        self.is_capped(interest, way).then(|| self.cap_past(interest, reference, amount))
    }

    fn cap_past(&self, order: &State, reference: Price, amount: Price) -> Cap {
        let schedule = self.rules(order.series.class()).ticks;
        let (outward, last) = match order.side {
            Side::Buy => (amount.units(), Price::MAX),
            Side::Sell => (-amount.units(), ticks::lowest(schedule)),
        };
        let exact = Price::from_units(reference.units() + outward);
        let price = ticks::at_or_short_of(schedule, order.side.opposite(), exact).unwrap_or(last);
        Cap::new(price, reference, amount)
    }

    /// Sets the timer of an order that comes to rest at `cap`.
    pub(super) fn start_step(&mut self, series: SeriesId, cap: Cap) -> Cap {
        let rule = self.rules(series.class()).drill_through.as_ref();
        let due = timers::after(self.now, rule.map_or(Duration::from_secs(1), |it| it.interval));
        Cap { next_step: Some((due, self.next_time(series.class()))), ..cap }
    }

    pub(super) fn step(&mut self, state: &State) {
        let mut order = self.take(state);
        let cap = order.cap.expect("only an order with a cap steps");
        order.cap = Some(self.cap_past(state, cap.price, cap.amount));
        self.arrive_again(order, Way::Step(cap.price));
    }
}
