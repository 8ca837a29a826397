//! GTC and GTD orders are restated as a day ends, and again as the next begins (BOE 1.6.3, 1.6.4).

use super::validation::Instructions;
use crate::book::Who;
use crate::{Carried, ClassId, Engine, Event, Price, Sink, Time, TimeInForce};

impl Engine {
    /// Restates each order of a class to the sessions that ask, oldest first.
    pub(super) fn restate_carried(&self, class: ClassId, is_new_day: bool, sink: &mut dyn Sink) {
        let sessions = self.roster.firms().flat_map(|firm| self.roster.sessions_of(firm));
        for &session in sessions.filter(|&&it| self.roster.settings(it).restate_carried) {
            for index in self.books.owned(session, class).map(Who::order) {
                sink.event(Event::Carried(&self.carried(index, is_new_day)));
            }
        }
    }

    fn carried(&self, index: u32, is_new_day: bool) -> Carried {
        let (order, extras) = (self.books.order(index), self.books.extras(index));
        let Instructions { terms, stop, max_floor, market, .. } = Instructions::of(order, extras);
        let part = order.series.is_strategy().then(|| self.books.part(index));
        Carried {
            order: self.state(self.place_of(index), Who::Order(index)),
            expires: if terms.time_in_force == TimeInForce::Gtd { extras.expires } else { Time(0) },
            stop,
            max_floor,
            drill_amount: if part.is_some_and(|it| it.own_drill) {
                extras.step
            } else {
                Price::ZERO
            },
            terms,

            self_trade: order.self_trade,
            market,
            is_new_day,
            padding: [0; 3],
        }
    }
}
