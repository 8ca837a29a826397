//! A flow's bulk messages.

use strikebook_engine::{Bulk, Port, Price, Quote, SeriesId, SessionId, Side, TimeInForce};

use super::setup::FIRMS;
use super::{Flow, session_of};
use crate::input::Input;
use crate::model::Model;

impl Flow {
    pub(super) fn quotes(&mut self, model: &Model) -> Input {
        let session = self.session(Port::Bulk);
        let mut bulk = Bulk::new(self.new_id());
        (bulk.efid, bulk.reduce) = (self.efid(), self.dice.one_in(20));
        if self.dice.one_in(2) {
            bulk.terms.global_hours = true;
        } else {
            (bulk.terms, bulk.custom_group) = (self.terms(), self.dice.pick(&[0, 0, 1, 2]));
        }
        // The last firm starts with no appointment.
        bulk.terms.post_only |=
            session == session_of(FIRMS - 1, Port::Bulk) && !self.dice.one_in(4);
        bulk.terms.time_in_force = match self.dice.within(0..150) {
            0 => self.dice.pick(&[TimeInForce::Fok, TimeInForce::Gtc, TimeInForce::AtClose]),
            1..10 => TimeInForce::Ioc,
            _ => TimeInForce::Day,
        };
        let counts: &[usize] =
            if self.dice.one_in(60) { &[0, 20, 20, 21] } else { &[1, 1, 2, 2, 4] };
        let mut quotes = Vec::new();
        for _ in 0..self.dice.pick(counts) {
            let series = match self.dice.within(0..20) {
                0..2 => self.series(model),
                2..5 => self.dice.any(model.series_of(self.focus.class())).unwrap_or(self.focus),
                _ => self.focus,
            };
            // The audit tells the entries of one message apart by their sizes and prices.
            let mut quote = self.quote(model, session, series);
            while quotes.contains(&quote) {
                quote = self.quote(model, session, series);
            }
            quotes.push(quote);
        }
        Input::Quotes { session, bulk, quotes }
    }

    fn quote(&mut self, model: &Model, session: SessionId, series: SeriesId) -> Quote {
        let side = self.dice.pick(&Side::BOTH);
        let key = (true, session, series, side);
        let old = model.live().find(|it| (it.is_quote, it.session, it.series, it.side) == key);
        let (size, price) = match (self.dice.within(0..60), old) {
            (0, _) | (1..4, Some(_)) => {
                self.dice.pick(&[(0, Price::ZERO), (0, Price::from_cents(1)), (5, Price::ZERO)])
            }
            (4..20, Some(old)) => (self.dice.within(1..=old.open + 1), old.limit),
            (20..23, Some(old)) => (self.dice.within(1..=old.open), old.price),
            _ => (self.size(), self.quote_price(model, series, side)),
        };
        Quote::new(series, side, size, price)
    }
}
