//! Rules 21.22 and 21.23: who trades with the agency order of a C-AIM or a C-SAM.

use super::fills::Trade;
use super::leg_prices::LegPrices;
use super::matching::Opposite;
use super::synthetic::Sbbo;
use crate::book::{Key, Who};
use crate::rules::{Action, Sharing, Step};
use crate::{Allocation, AuctionKind, Capacity, Cross, Engine, FirmId, Sink};

/// What the contra orders do at one price.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Contra {
    StandsBy,
    /// They match the others' size, unless that would complete the order.
    Matches,
    /// They take their percentage, and whatever the others leave.
    Completes,
}

/// One auction as it is concluded. The legs' books do not change meanwhile.
struct Conclusion<'a> {
    auction: u32,
    agency: u32,
    cross: &'a Cross,
    opposite: Opposite,
    sbbo: Sbbo,
    /// The stop price, as the contra side sees it.
    stop: Key,
}

impl Engine {
    pub(super) fn allocate_cross(&mut self, auction: u32, cross: &Cross, sink: &mut dyn Sink) {
        let (running, side) = (self.books.auction(auction), cross.side.opposite());
        let (strategy, agency) = (running.strategy, running.order);
        let opposite = Opposite { strategy, side, auction: Some(auction), with_all_or_none: false };
        let (sbbo, stop) = (self.sbbo(strategy), Key::new(side, cross.stop));
        let end = Conclusion { auction, agency, cross, opposite, sbbo, stop };
        if cross.kind == AuctionKind::Aim {
            let limit = if cross.limits_auto_match {
                Key::new(side, cross.auto_match_limit)
            } else {
                Key::UNBOUNDED
            };
            let contra = |key| {
                if cross.auto_match && key <= limit { Contra::Matches } else { Contra::StandsBy }
            };
            self.share_better_prices(&end, contra, sink);
            return self.share_price(&end, stop, Contra::Completes, sink);
        }

        let (quantity, mut better) = (u64::from(self.books.order(agency).interest.open), 0);
        let mut key = self.next_price(opposite, &end.sbbo, Key::UNBOUNDED);
        while key > stop {
            better += self.size_at_price(&end, key);
            key = self.next_price(opposite, &end.sbbo, key);
        }
        let has_customer =
            stop <= end.sbbo.ceiling(side) && self.has_complex_customer(strategy, side, stop);
        if better >= quantity || has_customer && better + self.size_at_price(&end, stop) >= quantity
        {
            self.share_better_prices(&end, |_| Contra::StandsBy, sink);
            self.share_price(&end, stop, Contra::StandsBy, sink);
        } else if let Some(legs) = self.prices_at(&end, stop).filter(|_| !has_customer) {
            let trade = Trade {
                price: cross.stop,
                legs: &legs,
                quantity: quantity as u32,
                auction: cross.kind,
            };
            self.fill_contras(&end, trade, sink);
        }
    }

    fn prices_at(&mut self, end: &Conclusion<'_>, key: Key) -> Option<LegPrices> {
        self.leg_prices(end.opposite.strategy, &end.sbbo, key.net(end.opposite.side))
    }

    /// The size that could trade at one price.
    fn size_at_price(&mut self, end: &Conclusion<'_>, key: Key) -> u64 {
        if self.prices_at(end, key).is_none() {
            return 0;
        }
        self.gather_crowd(end.opposite, &end.sbbo, key, u64::MAX);
        self.open_size(&self.crowd.0)
    }

    fn open_size(&self, orders: &[(u64, Who)]) -> u64 {
        orders.iter().map(|&(_, who)| u64::from(self.books.interest(who).open)).sum()
    }

    fn share_better_prices(
        &mut self,
        end: &Conclusion<'_>,
        contra: impl Fn(Key) -> Contra,
        sink: &mut dyn Sink,
    ) {
        let mut key = self.next_price(end.opposite, &end.sbbo, Key::UNBOUNDED);
        while key > end.stop && self.books.order(end.agency).interest.open > 0 {
            self.share_price(end, key, contra(key), sink);
            key = self.next_price(end.opposite, &end.sbbo, key);
        }
    }

    /// Customers share as no firm does.
    fn sharing_firm(&self, who: Who) -> Option<FirmId> {
        (self.books.interest(who).capacity != Capacity::Customer).then(|| self.firm_of(who))
    }

    /// Sorts the crowd by firm, customers first, and makes a step of each other firm's size, oldest
    /// first. Says how much customers have.
    fn claim_by_firm(&mut self, cap: u32) -> u64 {
        let (mut crowd, mut customers) = (std::mem::take(&mut self.crowd.0), 0);
        crowd.sort_unstable_by_key(|&(stamp, who)| (self.sharing_firm(who), stamp));
        let mut steps = std::mem::take(&mut self.steps);
        steps.clear();
        for orders in
            crowd.chunk_by(|one, other| self.sharing_firm(one.1) == self.sharing_firm(other.1))
        {
            let (oldest, size) = (orders[0].1, self.open_size(orders));
            match self.sharing_firm(oldest) {
                Some(_) => steps.push(Step::new(oldest, Action::Fill, size.min(cap.into()) as u32)),
                None => customers = size,
            }
        }
        steps.sort_unstable_by_key(|step| self.books.interest(step.who).stamp);
        (self.crowd.0, self.steps) = (crowd, steps);
        customers
    }

    fn share_price(
        &mut self,
        end: &Conclusion<'_>,
        key: Key,
        mut contra: Contra,
        sink: &mut dyn Sink,
    ) {
        let agency = *self.books.order(end.agency);
        let Some(legs) = self.prices_at(end, key).filter(|_| agency.interest.open > 0) else {
            return;
        };
        self.gather_crowd(end.opposite, &end.sbbo, key, u64::MAX);
        let (customers, open) =
            (self.claim_by_firm(agency.quantity), u64::from(agency.interest.open));
        let interest = customers + self.steps.iter().map(|step| u64::from(step.size)).sum::<u64>();
        if contra == Contra::Matches && 2 * interest >= open {
            contra = Contra::Completes;
        }

        let left = open - customers.min(open);
        let first_share = match contra {
            Contra::StandsBy => 0,
            Contra::Matches => interest,
            Contra::Completes => self.percentage(end, left),
        };
        let mut sharing = Sharing {
            steps: &mut self.steps,
            books: &self.books,
            allocation: Allocation::CustomerProRata,
        };
        let unshared = sharing.by_size(0, left - first_share);
        let contra_share = first_share + if contra == Contra::Completes { unshared } else { 0 };

        let price = key.net(end.opposite.side);
        let trade = |quantity: u64| Trade {
            price,
            legs: &legs,
            quantity: quantity as u32,
            auction: end.cross.kind,
        };
        let firms = self.steps.len();
        self.fill_firm(end, None, trade(open - left), sink);
        self.fill_contras(end, trade(contra_share), sink);
        for index in 0..firms {
            let Step { who, quantity, .. } = self.steps[index];
            self.fill_firm(end, self.sharing_firm(who), trade(quantity.into()), sink);
        }
        self.refill(self.books.strategy_of(end.agency), firms..self.steps.len(), sink);
    }

    /// The contra orders' part of the `left` that customers have not taken.
    fn percentage(&self, end: &Conclusion<'_>, left: u64) -> u64 {
        let initiator = self.firm_of(Who::Order(end.agency));
        let rules = &self.classes[usize::from(end.cross.strategy.class().0)].rules.complex;
        let percent =
            match self.steps.iter().filter(|step| self.firm_of(step.who) != initiator).count() {
                _ if end.cross.last_priority => return 0,
                0 => return 0,
                1 => rules.contra_against_one,
                _ => rules.contra_against_more,
            };
        (left * percent.millionths() as u64 / 1_000_000).max(1).min(left)
    }

    /// Gives a trade to one firm's orders in the crowd, or to customers', oldest first.
    fn fill_firm(
        &mut self,
        end: &Conclusion<'_>,
        firm: Option<FirmId>,
        mut trade: Trade<'_>,
        sink: &mut dyn Sink,
    ) {
        let mut turn = self.crowd.0.partition_point(|&(_, who)| self.sharing_firm(who) < firm);
        while trade.quantity > 0 {
            let who = self.crowd.get(turn);
            let quantity = self.give(end, who.order(), &mut trade, sink);
            self.steps.push(Step::new(who, Action::Fill, quantity));
            turn += 1;
        }
    }

    fn fill_contras(&mut self, end: &Conclusion<'_>, mut trade: Trade<'_>, sink: &mut dyn Sink) {
        for contra in self.books.auction(end.auction).contras.clone() {
            self.give(end, contra, &mut trade, sink);
        }
    }

    /// Gives an order as much of a trade as it can take, and says how much that was.
    fn give(
        &mut self,
        end: &Conclusion<'_>,
        order: u32,
        trade: &mut Trade<'_>,
        sink: &mut dyn Sink,
    ) -> u32 {
        let quantity = trade.quantity.min(self.books.order(order).interest.open);
        if quantity > 0 {
            self.cross_orders((order, false), end.agency, &Trade { quantity, ..*trade }, sink);
            trade.quantity -= quantity;
        }
        quantity
    }
}
