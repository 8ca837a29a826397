//! The checks of complex orders and responses, and where they go once they pass.

use strikebook_engine::{
    Capacity, Detail, Price, Reason, SeriesId, Side, Status, TimeInForce, Why,
};

use super::{CENT, bounded, sign};
use crate::model::arrival::Way;
use crate::model::book::{Interest, reaches, side_of};
use crate::model::drill_through::Cap;
use crate::model::fat_finger::Exact;
use crate::model::price_adjust::would_lock;
use crate::model::{Model, with_numbers};

pub(super) fn check_net_price(price: Price) -> Result<(), Why> {
    if price.units() % CENT == 0 && price.units().abs() <= Price::MAX.units() {
        return Ok(());
    }
    Err(with_numbers(Why::new(Reason::Tick, Detail::NetPrice), price, Price::ZERO, Price::ZERO))
}

fn up_to_a_cent(units: i64) -> i64 {
    (units + CENT - 1).div_euclid(CENT) * CENT
}

/// `amount` past `reference`, widened to a cent. It reports `step` as its amount.
pub(super) fn cap_past(side: Side, reference: i64, [amount, step]: [Price; 2]) -> Cap {
    let outward = sign(side) * reference + amount.units();
    let widened = up_to_a_cent(outward);
    let cap = sign(side) * widened.max(-Price::MAX.units());
    Cap::new(Price::from_units(cap), bounded(cap - sign(side) * step.units()), step)
}

impl Model {
    pub(super) fn check_leg_size(&self, strategy: SeriesId, size: u32) -> Result<(), Why> {
        let fits = self.legs(strategy).iter().all(|leg| size * leg.ratio <= 999_999);
        if fits { Ok(()) } else { Err(Why::new(Reason::Size, Detail::LegSize)) }
    }

    /// The size of its legs, and its tick.
    pub(in crate::model) fn check_complex_numbers(&self, order: &Interest) -> Result<(), Why> {
        self.check_leg_size(order.series, order.quantity)?;
        check_net_price(order.limit)
    }

    pub(in crate::model) fn check_complex_instructions(order: &Interest) -> Result<(), Why> {
        let time_in_force = order.terms.time_in_force;
        let is_plain = !(order.is_market() || order.all_or_none || order.max_floor > 0)
            && time_in_force != TimeInForce::Fok;
        let detail = if order.stop.is_some()
            || order.is_iso
            || matches!(time_in_force, TimeInForce::AtOpen | TimeInForce::AtClose)
        {
            Detail::ComplexTerms
        } else if order.is_response() && !is_plain {
            Detail::ResponseTerms
        } else {
            return Ok(());
        };
        Err(Why::new(Reason::Instructions, detail))
    }

    /// What takes the place of the appointment check.
    pub(in crate::model) fn check_complex_sender(order: &Interest) -> Result<(), Why> {
        if order.is_bulk && !order.terms.post_only && !order.is_response() {
            return Err(Why::new(Reason::Port, Detail::BulkComplex));
        }
        Ok(())
    }

    pub(in crate::model) fn check_complex_only(order: &Interest) -> Result<(), Why> {
        if order.extras.complex_only && order.capacity != Capacity::MarketMaker {
            return Err(Why::new(Reason::NotAppointed, Detail::ComplexOnly));
        }
        Ok(())
    }

    /// The checks of its price, and the limit that they give a market order.
    pub(in crate::model) fn check_complex_price(&self, order: &mut Interest) -> Result<(), Why> {
        if order.is_response() {
            return Ok(());
        }
        let [least, most] = match self.rules(order.series.class()).complex.price_checks {
            true => self.strategy(order.series).worth,
            false => [Price::from_units(-Price::MAX.units()), Price::MAX],
        };
        if order.is_market() {
            order.market_limit = if order.side == Side::Buy { most } else { least };
            return if self.may_trade(order) { self.check_market(order) } else { Ok(()) };
        }
        let bound = order.limit.clamp(least, most);
        if bound != order.limit {
            return Err(with_numbers(Reason::ComplexPrice, order.limit, bound, Price::ZERO));
        }
        let reference = match self.is_in_regular_session(order.series) {
            true => self.national_against(order),
            false => self.net_of(order.series, order.side.opposite(), |book, side| {
                side_of(book.last_nbbo, side)
            }),
        };
        reference.map_or(Ok(()), |it| self.check_bands(order, Exact::of_units(it), Detail::Snbbo))
    }

    pub(super) fn check_market(&self, order: &Interest) -> Result<(), Why> {
        if order.is_market() && self.national_against(order).is_none() {
            return Err(Why::new(Reason::NoMarket, Detail::Snbbo));
        }
        Ok(())
    }

    /// Refuses a Post Only order whose limit reaches the other side.
    pub(in crate::model) fn check_post_only(&self, it: &Interest) -> Result<(), Why> {
        let applies = it.terms.post_only && !it.is_response() && self.may_trade(it);
        match self.best_complex(it.series, it.side.opposite()) {
            Some(best) if applies && reaches(it.side, it.limit, best) => {
                Err(would_lock(Detail::ComplexBook, it.limit, best))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn complex_cap(&self, order: &Interest) -> Option<Cap> {
        let reference = self.national_against(order).filter(|_| !order.is_bulk)?;
        let rules = self.rules(order.series.class());
        let usual = rules.drill_through.as_ref().map(|_| {
            let amount = Exact::of_units(reference)
                .abs()
                .tolerance(rules.complex.drill_through)
                .rounded_up();
            [amount, Price::from_units(up_to_a_cent(amount.units()))]
        });
        Some(cap_past(order.side, reference, order.extras.own_drill.map(|own| [own; 2]).or(usual)?))
    }

    /// Brings in a new or modified order, or a response, that has passed its checks.
    pub(in crate::model) fn send_complex(&mut self, mut order: Interest, way: Way) {
        if order.is_response() {
            (order.state, order.shown) = (order.unranked(Status::InAuction), order.open);
            self.answer(order.state, way);
            return self.add(order);
        }
        if !self.may_trade(&order) {
            self.answer(order.queued().state, way);
            return self.add(order.queued());
        }
        order.cap = self.complex_cap(&order);
        if self.starts_coa(&order) {
            order.state = order.unranked(Status::InAuction);
            self.answer(order.state, way);
            return self.start_coa(order);
        }
        self.answer(order.unranked(Status::Passing), way);
        self.arrive_complex(order, None);
        self.conclude_due();
    }
}
