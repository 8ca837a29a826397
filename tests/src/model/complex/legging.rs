//! A complex order trades with its legs' own books.

use strikebook_engine::{Efid, Leg, Price, Reason};

use super::synthetic::{part, side_in};
use crate::model::book::{Interest, reaches, side_of};
use crate::model::matching::{Party, Sweep};
use crate::model::self_trade::is_match;
use crate::model::{Model, Note, Report, allocation};
use crate::report::Fill;

impl Model {
    fn may_leg(&self, order: &Interest) -> bool {
        let legs = self.legs(order.series);
        let right = |leg: &Leg| self.osi(leg.series).right();
        let is_one_sided = legs.iter().all(|leg| leg.side == legs[0].side);
        let is_excused = order.is_customer() && order.extras.has_run_coa;
        legs.len() <= self.rules(order.series.class()).complex.legging_legs.into()
            && !(order.terms.post_only || order.extras.complex_only || order.all_or_none)
            && !(is_one_sided && legs.len() > 2)
            && !(is_one_sided && right(&legs[0]) == right(&legs[1]) && !is_excused)
    }

    /// Legs once, if it can.
    pub(super) fn leg(&mut self, taker: &mut Interest) -> Option<Sweep> {
        if !self.may_leg(taker) {
            return None;
        }
        let (mut levels, mut net, mut units, mut for_customers) = (Vec::new(), 0, taker.open, 0);
        for &leg in self.legs(taker.series) {
            let (book, side) = (self.book(leg.series), side_in(&leg, taker.side));
            let price = book.own_best(side.opposite())?;
            if side_of(book.away, side.opposite()).is_some_and(|it| !reaches(side, it, price)) {
                return None;
            }
            let there = book.those(|it| it.is_displayed() && it.side != side && it.price == price);
            let customers = there.iter().filter(|it| it.is_customer()).map(|it| it.shown);
            for_customers = customers.sum::<u32>().div_ceil(leg.ratio).max(for_customers);
            units = units.min(there.iter().map(|it| it.open).sum::<u32>() / leg.ratio);
            net += part(&leg, price);
            levels.push((leg, there));
        }
        let is_in_range = net.abs() <= Price::MAX.units();
        let net = Price::from_units(net);
        if units == 0 || !is_in_range || !reaches(taker.side, taker.working(), net) {
            return None;
        }
        if levels.iter().flat_map(|(_, there)| there).any(|it| is_match(taker, it)) {
            self.notes.push(Note::LeggingSelfTrade);
            return Some(Sweep { traded: 0, stopped: Some(Reason::SelfTrade.into()) });
        }
        if (1..units).contains(&for_customers) {
            units = for_customers;
            self.notes.push(Note::LeggingForCustomers);
        }
        taker.open -= units;
        let own = Party { state: taker.state, hidden: false };
        let [_, fill] = self.both_sides([own, own], net, units);
        self.reports.push(Report::Filled(Fill { contra_efid: Efid::BLANK, legged: true, ..fill }));
        levels.into_iter().for_each(|(leg, there)| self.fill_leg(taker, &leg, there, units));
        Some(Sweep { traded: units, stopped: None })
    }

    fn fill_leg(&mut self, taker: &Interest, leg: &Leg, mut there: Vec<Interest>, units: u32) {
        let mut seen = *taker;
        seen.quantity *= leg.ratio;
        let (claim, rule) = (self.claim(&seen, &there), self.rules(leg.series.class()).allocation);
        let lots = allocation::share(rule, &there, units * leg.ratio, claim, &mut self.notes);
        for lot in &lots {
            let resting = &mut there[lot.place];
            resting.open -= lot.size;
            resting.shown -= if lot.hidden { 0 } else { lot.size };
            self.store_filled(*resting);
            let parties = [
                Party { state: resting.state, hidden: lot.hidden },
                Party { state: taker.state, hidden: false },
            ];
            let [simple, complex] = self.both_sides(parties, resting.price, lot.size);
            self.report_fill(Fill { legged: true, ..simple });
            self.report_leg(leg, Fill { legged: true, ..complex });
        }
        self.refill_used_up(&there, &lots);
    }
}
