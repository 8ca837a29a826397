//! Rule 21.20: a complex order's way through the complex book and the legs, one step at a time.

use std::iter::empty;

use super::fills::Trade;
use super::leg_prices::LegPrices;
use super::synthetic::Sbbo;
use crate::book::{Key, Marks, Shelf, Who};
use crate::rules::{Action, Incoming, Sharing, Step};
use crate::{Allocation, AuctionKind, Detail, Engine, Prevention, Reason, Side, Sink, Why};

/// The interest that an order can meet: one side of a strategy, and its own auction's responses.
#[derive(Debug, Clone, Copy)]
pub(super) struct Opposite {
    pub(super) strategy: u32,
    pub(super) side: Side,
    pub(super) auction: Option<u32>,
    pub(super) with_all_or_none: bool,
}

impl Opposite {
    fn shelves(self) -> impl Iterator<Item = Shelf> {
        let whole = self.with_all_or_none.then_some(Shelf::AllOrNone(self.strategy, self.side));
        let displayed = Some(Shelf::Displayed(self.strategy, self.side));
        [displayed, self.auction.map(Shelf::Responses), whole].into_iter().flatten()
    }
}

impl Step {
    fn fills(&self) -> u32 {
        if matches!(self.action, Action::Fill | Action::FillHidden) { self.quantity } else { 0 }
    }
}

impl Engine {
    /// The best price at which opposite interest counts that is worse than `passed`.
    pub(super) fn next_price(&self, opposite: Opposite, sbbo: &Sbbo, passed: Key) -> Key {
        let next = |shelf| match self.books.best_on(shelf).min(sbbo.ceiling(opposite.side)) {
            best if best < passed => best,
            _ => self.books.behind_on(shelf, passed),
        };
        opposite.shelves().map(next).fold(Key::NONE, Key::max)
    }

    /// Makes the crowd of all that counts at `key`, oldest first. Each queue is read only until it
    /// displays `enough`.
    pub(super) fn gather_crowd(&mut self, opposite: Opposite, sbbo: &Sbbo, key: Key, enough: u64) {
        let best = if key == sbbo.ceiling(opposite.side) { Key::UNBOUNDED } else { key };
        self.crowd.clear();
        for shelf in opposite.shelves() {
            let enough = if matches!(shelf, Shelf::AllOrNone(..)) { u64::MAX } else { enough };
            for mut queue in self.books.queues_on(shelf, best, key) {
                let mut shown = 0;
                queue.all(|who| {
                    self.crowd.push(&self.books, who);
                    shown += u64::from(self.books.shown(who));
                    shown < enough
                });
            }
        }
        self.crowd.oldest_first();
    }

    /// Plans an order's steps at one price, and says whether self-trade prevention cancels it.
    fn plan_complex_price(
        &mut self,
        opposite: Opposite,
        sbbo: &Sbbo,
        key: Key,
        taker: &mut Incoming,
    ) -> bool {
        let class = self.books.strategy(opposite.strategy).id.class();
        let pro_rata = self.classes[usize::from(class.0)].rules.complex.pro_rata;
        let reads_all = pro_rata || taker.self_trade.mode != Prevention::Off;
        self.gather_crowd(
            opposite,
            sbbo,
            key,
            if reads_all { u64::MAX } else { taker.interest.open.into() },
        );

        let mut steps = std::mem::take(&mut self.steps);
        steps.clear();
        let crowd = || self.crowd.0.iter().map(|&(_, who)| who);
        steps.extend(
            crowd()
                .filter(|&who| self.is_self_trade(taker, who))
                .map(|who| Step::new(who, Action::Cancel, 0)),
        );
        let is_cancelled = self.resolve_self_trades(&mut steps, 0, taker);
        if !is_cancelled {
            let (arrival, books) = (&*taker, &self.books);
            let of_kind = |is_whole| {
                let is_wanted =
                    move |&who: &Who| books.interest(who).marks.has(Marks::ALL_OR_NONE) == is_whole;
                crowd().filter(is_wanted).filter(|&who| !self.is_self_trade(arrival, who))
            };
            let allocation =
                if pro_rata { Allocation::CustomerProRata } else { Allocation::PriceTime };
            let mut sharing = Sharing { steps: &mut steps, books, allocation };
            let mut left = taker.interest.open.into();
            for action in [Action::Fill, Action::FillHidden] {
                // Customers have no priority here, so nobody is in their queue.
                let queues = [0, usize::MAX].map(|count| of_kind(false).take(count));
                left = sharing.share(action, queues, empty(), left, |_, _| None);
            }
            taker.interest.open = sharing.whole_orders(of_kind(true), left) as u32;
        }
        self.steps = steps;
        is_cancelled
    }

    pub(super) fn taker(&self, order: u32) -> Incoming {
        Incoming { minimum: self.books.part(order).minimum, ..self.books.order(order).arriving() }
    }

    /// What an order is sure to trade: the complex interest within its ceiling, and then legging.
    fn sure_size(&mut self, order: u32, opposite: Opposite) -> u32 {
        let (mut taker, sbbo) = (self.taker(order), self.sbbo(opposite.strategy));
        let bound = taker.interest.goal.min(sbbo.ceiling(taker.interest.side()));
        let (mut size, mut key) = (0, self.next_price(opposite, &sbbo, Key::UNBOUNDED));
        while bound.reaches(key) && taker.interest.open > 0 {
            if self.leg_prices(opposite.strategy, &sbbo, key.net(opposite.side)).is_some() {
                if self.plan_complex_price(opposite, &sbbo, key, &mut taker) {
                    return size;
                }
                size += self.steps.iter().map(Step::fills).sum::<u32>();
            }
            key = self.next_price(opposite, &sbbo, key);
        }
        size + self.all_legging(order, &taker)
    }

    /// Trades an order as far as it can go, with the responses to its `auction` if it has one. If
    /// what is left of it must be cancelled, says why.
    pub(super) fn trade_complex(
        &mut self,
        order: u32,
        auction: Option<u32>,
        sink: &mut dyn Sink,
    ) -> Option<Why> {
        let (taker, at) = (self.taker(order), self.books.strategy_of(order));
        let (side, working, least) = (taker.interest.side(), taker.interest.goal, taker.least());
        let opposite =
            Opposite { strategy: at.row, side: side.opposite(), auction, with_all_or_none: true };
        if taker.interest.terms.post_only || least > 0 && self.sure_size(order, opposite) < least {
            return None;
        }
        let kind = auction.map_or(AuctionKind::None, |_| AuctionKind::Coa);
        let (mut passed, mut traded, mut has_legged, mut end) = (Key::UNBOUNDED, 0, false, None);
        while end.is_none() && self.books.order(order).interest.open > 0 {
            let sbbo = self.sbbo(at.row);
            let key = self.next_price(opposite, &sbbo, passed);
            if working.min(sbbo.ceiling(side)).reaches(key) {
                passed = key;
                let Some(legs) = self.leg_prices(at.row, &sbbo, key.net(opposite.side)) else {
                    continue;
                };
                let is_cancelled =
                    self.plan_complex_price(opposite, &sbbo, key, &mut self.taker(order));
                // Prevention here was not foreseen, and must not leave it short of its least size.
                let prevents = is_cancelled || self.steps.iter().any(|step| step.fills() == 0);
                if prevents && has_legged && traded < least {
                    continue;
                }
                traded += self.take_complex_steps(order, (key, &legs), kind, sink);
                end = is_cancelled.then_some(Reason::SelfTrade.into());
            } else {
                match self.leg(order, &sbbo, kind, sink) {
                    Ok(0) => break,
                    Ok(units) => {
                        (traded, has_legged, passed) = (traded + units, true, Key::UNBOUNDED)
                    }
                    Err(why) => end = Some(why),
                }
            }
            if traded >= least {
                // A trip may move the SBBO, and so bring interest to a price that is already passed.
                if self.test_complex_limits(at.row, sink) {
                    passed = Key::UNBOUNDED;
                }
                let is_tripped =
                    self.limits.is_tripped(self.firm_of(Who::Order(order)), at.series.class());
                end = end.or(is_tripped.then_some(Why::new(Reason::Risk, Detail::ClassLimit)));
            }
        }
        debug_assert!(traded >= least);
        end
    }

    /// Carries out the steps at one price, and says how much they traded.
    fn take_complex_steps(
        &mut self,
        taker: u32,
        (key, legs): (Key, &LegPrices),
        auction: AuctionKind,
        sink: &mut dyn Sink,
    ) -> u32 {
        let (at, arrival) = (self.books.strategy_of(taker), Who::Order(taker));
        let price = key.net(self.books.interest(arrival).side().opposite());
        for index in 0..self.steps.len() {
            let Step { who, quantity, action, .. } = self.steps[index];
            match action {
                Action::Fill | Action::FillHidden => {
                    let trade = Trade { price, legs, quantity, auction };
                    self.cross_orders(
                        (who.order(), action == Action::FillHidden),
                        taker,
                        &trade,
                        sink,
                    );
                }
                Action::Cancel => {
                    self.cancel_complex(who.order(), Reason::SelfTrade.into(), false, sink);
                    if quantity > 0 {
                        self.decrement(at, arrival, arrival, quantity, sink);
                    }
                }
                Action::Decrement => self.decrement(at, who, arrival, quantity, sink),
            }
        }
        self.refill(at, 0..self.steps.len(), sink);
        self.steps.iter().map(Step::fills).sum()
    }
}
