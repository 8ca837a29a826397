//! Rule 21.20: legging. A complex order trades whole ratio units with its legs' own books.

use arrayvec::ArrayVec;

use super::synthetic::Sbbo;
use crate::book::{Key, Marks, StrategyLeg, Who};
use crate::rules::{Action, Incoming, Step};
use crate::{
    AuctionKind, Capacity, Engine, Event, Filled, MAX_LEGS, Price, Reason, SelfTrade, Side, Sink,
    TradeKind, Why,
};

/// What one leg offers at one price.
#[derive(Debug, Clone, Copy)]
struct Offer {
    leg: StrategyLeg,
    /// The side of the leg's book that it is on.
    side: Side,
    key: Key,
    /// All of its size, and what customers display. Neither counts if the price is through the away.
    size: u64,
    customers: u64,
    has_own_order: bool,
}

type Offers = ArrayVec<Offer, MAX_LEGS>;

/// How many units an order can take at these prices.
fn units(offers: &Offers, taker: &Incoming) -> u32 {
    if offers.iter().any(|offer| offer.size == 0) {
        return 0;
    }
    let net: i64 = offers.iter().map(|offer| offer.leg.weight() * offer.key.price().units()).sum();
    if net.abs() > Price::MAX.units()
        || Key::of_net(taker.interest.side(), net) > taker.interest.goal
    {
        return 0;
    }
    let whole = offers.iter().map(|offer| offer.size / u64::from(offer.leg.ratio));
    whole.fold(taker.interest.open.into(), u64::min) as u32
}

impl Engine {
    fn may_leg(&self, order: u32) -> bool {
        let (interest, part) = (&self.books.order(order).interest, self.books.part(order));
        let legs = &self.books.strategy(part.strategy).legs;
        let is_one_sided = legs.iter().all(|leg| leg.side == legs[0].side);
        let is_put = |leg: &StrategyLeg| self.books.annex(leg.at).contract.is_put();
        let shape_allows = match &legs[..] {
            _ if !is_one_sided => true,
            [one, other] => {
                is_put(one) != is_put(other)
                    || part.ran_coa && interest.capacity == Capacity::Customer
            }
            _ => false,
        };
        let most_legs = self.classes[legs[0].at.class()].rules.complex.legging_legs;
        shape_allows
            && legs.len() <= most_legs.into()
            && !part.complex_only
            && !interest.marks.has(Marks::ALL_OR_NONE)
    }

    fn offer(&self, leg: StrategyLeg, key: Key, taker: &Incoming) -> Offer {
        let side = leg.side_for(taker.interest.side()).opposite();
        let mut offer = Offer { leg, side, key, size: 0, customers: 0, has_own_order: false };
        if key >= self.books.header(leg.at).away[side as usize] {
            for who in
                self.books.displayed_at(&self.classes[leg.at.class()].slots, leg.at, side, key)
            {
                let resting = self.books.interest(who);
                offer.size += u64::from(resting.open);
                offer.customers += if resting.capacity == Capacity::Customer {
                    self.books.shown(who).into()
                } else {
                    0
                };
                offer.has_own_order |= self.is_self_trade(taker, who);
            }
        }
        offer
    }

    fn best_offers(&self, order: u32, taker: &Incoming) -> Offers {
        let best = |&leg: &StrategyLeg| {
            let side = leg.side_for(taker.interest.side()).opposite();
            self.offer(leg, self.books.header(leg.at).displayed(side), taker)
        };
        self.books.strategy(self.books.part(order).strategy).legs.iter().map(best).collect()
    }

    /// How much of `taker` legging alone would fill, at every price that it reaches.
    pub(super) fn all_legging(&self, order: u32, taker: &Incoming) -> u32 {
        if !self.may_leg(order) {
            return 0;
        }
        let (mut offers, mut left) = (self.best_offers(order, taker), *taker);
        while let units @ 1.. = units(&offers, &left)
            && !offers.iter().any(|offer| offer.has_own_order)
        {
            left.interest.open -= units;
            for offer in &mut offers {
                offer.size -= u64::from(units * offer.leg.ratio);
                if offer.size == 0 {
                    let (at, slots) = (offer.leg.at, &self.classes[offer.leg.at.class()].slots);
                    *offer = self.offer(
                        offer.leg,
                        self.books.displayed_behind(slots, at, offer.side, offer.key),
                        taker,
                    );
                }
            }
        }
        taker.interest.open - left.interest.open
    }

    /// Legs an order once, at the SBO, and says how many units that was.
    pub(super) fn leg(
        &mut self,
        order: u32,
        sbbo: &Sbbo,
        auction: AuctionKind,
        sink: &mut dyn Sink,
    ) -> Result<u32, Why> {
        let taker = self.taker(order);
        let facing = taker.interest.side().opposite();
        if !taker.interest.goal.reaches(sbbo.key(facing)) || !self.may_leg(order) {
            return Ok(0);
        }
        let offers = self.best_offers(order, &taker);
        let for_customers =
            offers.iter().map(|offer| offer.customers.div_ceil(offer.leg.ratio.into())).max();
        let most = units(&offers, &taker);
        let units = for_customers
            .filter(|&units| units > 0)
            .map_or(most, |units| units.min(most.into()) as u32);
        if units == 0 {
            return Ok(0);
        }
        if offers.iter().any(|offer| offer.has_own_order) {
            return Err(Reason::SelfTrade.into());
        }
        let exec_id = self.classes[offers[0].leg.at.class()].counters.next_exec_id();
        let (terms, who) = ((exec_id, sbbo.price(facing), units), Who::Order(order));
        if self.books.tape.covers.complex {
            let has_reserve = self.books.shown(who) < taker.interest.open;
            let strategy = self.books.order(order).series;
            self.tape_trade(strategy, Some((who, has_reserve)), terms, TradeKind::Legged);
        }
        let package = self.fill_order(order, terms, true, auction);
        let package = Filled { legged: true, ..package };
        sink.event(Event::Filled(&package));
        offers.iter().for_each(|offer| self.take_offer(offer, &taker, &package, sink));
        Ok(units)
    }

    /// Trades one leg of a package.
    fn take_offer(
        &mut self,
        offer: &Offer,
        taker: &Incoming,
        package: &Filled,
        sink: &mut dyn Sink,
    ) {
        let (Offer { leg, side, key, .. }, at) = (*offer, offer.leg.at);
        let mut arrival =
            Incoming { total: leg.ratio * taker.total, self_trade: SelfTrade::default(), ..*taker };
        (arrival.interest.marks, arrival.interest.open) =
            (Marks::new(side.opposite()), leg.ratio * package.quantity);
        self.touch(at);
        self.steps.clear();
        self.allocate(at, key, &arrival, true, false);
        for index in 0..self.steps.len() {
            let Step { who, quantity, action, .. } = self.steps[index];
            let (state, hidden) = (self.state(at, who), action == Action::FillHidden);
            self.tape_sale(at, (who, hidden), (key.price(), quantity), TradeKind::Legged);
            self.books.fill(&self.classes[at.class()].slots, at, who, quantity, hidden);
            let fill = Filled {
                exec_id: self.record_sale(at, key.price()),
                price: key.price(),
                quantity,
                ..*package
            };
            let resting = Filled { order: state.less(quantity), resting: true, hidden, ..fill }
                .against(&package.order);
            self.count_fill(&resting, state.quantity);
            sink.event(Event::Filled(&resting));
            self.report_leg(&leg, fill.against(&state), sink);
        }
        self.refill(at, 0..self.steps.len(), sink);
    }
}
