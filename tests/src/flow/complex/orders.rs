//! A flow's complex orders, and their net prices.

use strikebook_engine::{
    Capacity, Coa, NewOrder, Port, Price, SeriesId, SessionId, Side, TimeInForce,
};

use crate::flow::Flow;
use crate::flow::orders::reconcile;
use crate::input::Input;
use crate::model::Model;

/// `price` made so many cents more aggressive for `side`.
pub(super) fn past(side: Side, price: Price, cents: i64) -> Price {
    Price::from_units(price.units() + if side == Side::Buy { cents * 100 } else { -cents * 100 })
}

impl Flow {
    pub(super) fn complex_order(&mut self, model: &Model) -> Input {
        let (strategy, side) = (self.any_strategy(model), self.dice.pick(&Side::BOTH));
        let (session, mut order) = self.instructed(model, strategy, side);
        if self.dice.one_in(100) {
            (order.series, order.limit) = (self.focus, self.limit(model, self.focus, side));
        }
        // Large enough to matter to a C-SAM.
        if self.dice.one_in(30) {
            order.quantity = self.dice.within(200..700);
        }
        Input::Order { session, ticket: self.ticket(model), order }
    }

    /// An order with each instruction by itself, mostly without those that it may not have.
    pub(super) fn instructed(
        &mut self,
        model: &Model,
        strategy: SeriesId,
        side: Side,
    ) -> (SessionId, NewOrder) {
        let on_bulk_port = self.dice.one_in(10);
        let session = self.session(if on_bulk_port { Port::Bulk } else { Port::Order });
        let (capacity, limit) = (self.capacity(), self.net_price(model, strategy, side));
        let mut order =
            NewOrder::limit(self.new_id(), capacity, side, self.size(), strategy, limit);
        (order.efid, order.routing_firm, order.terms) = (self.efid(), self.efid(), self.terms());
        self.instruct(&mut order, model);
        order.coa =
            self.dice.pick(&[Coa::Default, Coa::Default, Coa::Yes, Coa::No, Coa::No, Coa::No]);
        order.complex_only =
            self.dice.one_in(if capacity == Capacity::MarketMaker { 3 } else { 100 });
        order.own_drill = self.dice.one_in(10);
        order.drill_amount = match self.dice.within(0..40) {
            0 => Price::from_units(self.dice.pick(&[-100, 150, i64::MAX])),
            _ => Price::from_cents(self.dice.within(0..6)),
        };
        if !self.dice.one_in(15) {
            if matches!(order.terms.time_in_force, TimeInForce::AtOpen | TimeInForce::AtClose) {
                order.terms.time_in_force = TimeInForce::Gtc;
            }
            if order.market && self.dice.one_in(2) {
                (order.market, order.limit) = (false, limit);
            }
            (order.stop, order.iso) = (Price::ZERO, false);
            order.terms.post_only |= on_bulk_port;
            reconcile(&mut order, on_bulk_port);
        }
        (session, order)
    }

    pub(super) fn capacity(&mut self) -> Capacity {
        Capacity::from_letter(self.dice.pick(b"CCCCUMMMNFFBJ")).expect("Cboe's letters")
    }

    /// Mostly within the SBBO or at its edges, or near another order.
    pub(in crate::flow) fn net_price(
        &mut self,
        model: &Model,
        strategy: SeriesId,
        side: Side,
    ) -> Price {
        let strategy = if model.has_strategy(strategy) { strategy } else { self.strategy };
        let sbbo = model.synthetic_prices(strategy);
        let (near, far) = (sbbo[side as usize], sbbo[side.opposite() as usize]);
        let (from, cents) = match self.dice.within(0..200) {
            0 => {
                let top = Price::MAX.units();
                let absurd = [top, -top, top + 100, -top - 100, i64::MIN, far.units() + 50];
                return Price::from_units(self.dice.pick(&absurd));
            }
            1..6 => {
                (Price::from_cents(self.dice.pick(&[0, 0, 100, -100])), self.dice.within(-1..=1))
            }
            6..12 => (far, self.dice.pick(&[10, 20, 50, 75, 100, 150]) + self.dice.within(-1..=1)),
            12..50 => (far, self.dice.within(-2..=2)),
            50..70 => (far, self.dice.within(2..25)),
            70..90 => (near, self.dice.within(-2..=2)),
            90..140 => {
                let other = self.dice.any(model.live().filter(|it| it.series == strategy));
                (other.map_or(near, |it| it.price), self.dice.pick(&[-1, 0, 0, 0, 1]))
            }
            _ => (self.between(sbbo[0], sbbo[1]), 0),
        };
        past(side, from, cents)
    }

    /// A whole number of cents from one price to the other.
    pub(super) fn between(&mut self, one: Price, other: Price) -> Price {
        Price::from_cents(
            self.dice.within(one.min(other).units() / 100..=one.max(other).units() / 100),
        )
    }
}
