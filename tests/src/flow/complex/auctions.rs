//! A flow's crosses and responses.

use strikebook_engine::{
    AuctionKind, Cross, CrossParty, Port, Price, Side, Status, Ticket, TimeInForce,
};

use super::orders::past;
use crate::flow::Flow;
use crate::flow::orders::free_tickets;
use crate::input::Input;
use crate::model::Model;

impl Flow {
    pub(super) fn cross(&mut self, model: &Model) -> Input {
        use AuctionKind::{Aim, Coa, Sam};
        let (strategy, side) = (self.any_strategy(model), self.dice.pick(&Side::BOTH));
        let kind =
            if self.dice.one_in(100) { Coa } else { self.dice.pick(&[Aim, Aim, Aim, Sam, Sam]) };
        let stop = match self.dice.one_in(6) || !model.has_strategy(strategy) {
            true => self.net_price(model, strategy, side),
            false => {
                let [mut bid, mut offer] = model.synthetic_prices(strategy);
                for it in
                    model.live().filter(|it| it.series == strategy && it.status == Status::Resting)
                {
                    match it.side {
                        _ if it.all_or_none => {}
                        Side::Buy => bid = bid.max(it.price),
                        Side::Sell => offer = offer.min(it.price),
                    }
                }
                self.between(bid, offer)
            }
        };
        let mut cross = Cross::new(self.new_id(), kind, side, strategy, stop);
        cross.routing_firm = self.efid();
        if kind == Aim || self.dice.one_in(30) {
            (cross.auto_match, cross.last_priority) = (self.dice.one_in(2), self.dice.one_in(5));
            cross.limits_auto_match = cross.auto_match && self.dice.one_in(2);
            let limit = past(side, stop, -self.dice.within(-1..4)).units();
            cross.auto_match_limit = Price::from_units(limit + i64::from(self.dice.one_in(50)));
        }
        let size = match kind {
            Sam if !self.dice.one_in(20) => {
                self.dice.pick(&[250, 499, 500, 500, 500, 600, 600, 700])
            }
            _ => self.size().saturating_mul(self.dice.pick(&[1, 1, 4])),
        };
        let contras = if self.dice.one_in(40) {
            self.dice.pick(&[0, 10, 11])
        } else {
            self.dice.pick(&[1, 1, 2, 3])
        };
        let mut sizes = vec![size];
        sizes.extend((0..contras).map(|place| size / contras + u32::from(place < size % contras)));
        if !self.dice.one_in(20) {
            sizes.retain(|&part| part > 0);
        }
        if self.dice.one_in(60) {
            sizes.push(1);
        }
        let mut parties = Vec::new();
        for (size, free) in sizes.into_iter().zip(free_tickets(model)) {
            let mut party = CrossParty::new(self.new_id(), self.capacity(), size);
            (party.efid, party.ticket) = (self.efid(), free);
            parties.push(party);
        }
        if self.dice.one_in(100)
            && let Some(live) = self.dice.any(model.live().filter(|it| !it.is_quote))
            && let Some(party) = parties.last_mut()
        {
            party.ticket = live.ticket;
        }
        Input::Cross { session: self.session(Port::Order), refusal: self.refusal(), cross, parties }
    }

    pub(super) fn response(&mut self, model: &Model) -> Input {
        let (auction, mut to) = self.dice.any(model.auctions()).expect("an auction is running");
        let side = if self.dice.one_in(60) { auction.side } else { auction.side.opposite() };
        let (session, mut order) = self.instructed(model, auction.strategy, side);
        if !self.dice.one_in(15) {
            (order.market, order.all_or_none) = (false, false);
            (order.max_floor, order.display_range) = (0, 0);
            if order.terms.time_in_force == TimeInForce::Fok {
                order.terms.time_in_force = TimeInForce::Day;
            }
            if !self.dice.one_in(6) {
                order.limit =
                    past(side, auction.price, self.dice.pick(&[-1, 0, 0, 0, 0, 1, 1, 2, 3]));
            }
        }
        if self.dice.one_in(if auction.kind == AuctionKind::Sam { 1 } else { 4 }) {
            order.quantity = (auction.quantity * self.dice.within(1..6)).div_ceil(4);
        }
        match self.dice.within(0..100) {
            0 => to = Ticket(self.dice.within(0..8)),
            1 => order.series = self.dice.any(model.strategies()).unwrap_or(self.focus),
            _ => {}
        }
        Input::Respond { session, ticket: self.ticket(model), order, to }
    }
}
