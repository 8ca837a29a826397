//! Rule 21.20: the look that a strategy's resting orders get whenever a leg's BBO moves.

use std::cmp::Reverse;

use super::matching::Opposite;
use super::synthetic::Sbbo;
use crate::book::{At, Key, LegView, Shelf, Who};
use crate::{Engine, OnLock, Restatement, Side, Sink, Why};

impl Engine {
    /// Notes that a strategy must be looked at.
    pub(crate) fn mark_strategy(&mut self, slot: u32) {
        let strategy = self.books.strategy_mut(slot);
        if !std::mem::replace(&mut strategy.unsettled, true) {
            self.complex.unsettled.push(Reverse((strategy.id, slot)));
        }
    }

    /// Has a strategy that has just been given an order follow its legs.
    pub(super) fn wake_strategy(&mut self, slot: u32) {
        self.mark_strategy(slot);
        if self.books.link_if_live(slot) {
            self.books.strategy_mut(slot).phase = self.strategy_phase(slot);
            self.see_legs(slot);
        }
    }

    /// Notes how a strategy's legs stand now.
    pub(crate) fn see_legs(&mut self, slot: u32) {
        for leg in 0..self.books.strategy(slot).legs.len() {
            let at = self.books.strategy(slot).legs[leg].at;
            self.books.annex_mut(at).seen = self.leg_view(at);
        }
    }

    fn leg_view(&self, at: At) -> LegView {
        let (header, slots) = (self.books.header(at), &self.classes[at.class()].slots);
        let prices = Side::BOTH.map(|side| header.displayed(side));
        let size = |side: Side| self.books.size_at(slots, at, side, prices[side as usize]);
        LegView {
            prices,
            sizes: Side::BOTH.map(|side| size(side).try_into().unwrap_or(u32::MAX)),
            has_customer: Side::BOTH.map(|side| self.leg_top(at, side).1),
            is_national: Side::BOTH.map(|side| prices[side as usize] >= header.away[side as usize]),
            phase: self.books.phase(at),
            has_new_reserve: false,
        }
    }

    /// Marks the live strategies that a series is a leg of, if its BBO has changed.
    #[inline]
    pub(crate) fn notify_strategies(&mut self, at: At) {
        let mut next = self.books.next_use(at, None);
        if next.is_none() {
            return;
        }
        let view = self.leg_view(at);
        if std::mem::replace(&mut self.books.annex_mut(at).seen, view) != view {
            while let Some((link, strategy)) = next {
                self.mark_strategy(strategy);
                next = self.books.next_use(at, Some(link));
            }
        }
    }

    /// Looks at the lowest strategy that is marked, and says whether there was one.
    #[inline]
    pub(crate) fn settle_a_strategy(&mut self, sink: &mut dyn Sink) -> bool {
        let Some(Reverse((_, slot))) = self.complex.unsettled.pop() else { return false };
        self.look_at(slot, sink);
        true
    }

    #[inline(never)]
    fn look_at(&mut self, slot: u32, sink: &mut dyn Sink) {
        let phase = self.strategy_phase(slot);
        let strategy = self.books.strategy_mut(slot);
        strategy.unsettled = false;
        if std::mem::replace(&mut strategy.phase, phase) != phase {
            self.tape_strategy_phase(slot);
            return self.enter_complex_queue(slot, phase, sink);
        }
        let sbbo = self.sbbo(slot);
        self.rank_again(slot, &sbbo, sink);
        let can_trade = Side::BOTH
            .map(|side| self.first_order(slot, side, self.reach(slot, side, &sbbo)).is_some());
        if can_trade != [false; 2] {
            let mut sides = Side::BOTH;
            sides.sort_unstable_by_key(|&side| Reverse(self.first_order(slot, side, Key::NONE)));
            sides.into_iter().for_each(|side| self.trade_resting(slot, side, sink));
        }
        self.books.link_if_live(slot);
    }

    /// The lowest working price at which a bid could trade.
    fn reach(&self, strategy: u32, side: Side, sbbo: &Sbbo) -> Key {
        let opposite =
            Opposite { strategy, side: side.opposite(), auction: None, with_all_or_none: true };
        self.next_price(opposite, sbbo, Key::UNBOUNDED).max(sbbo.key(opposite.side)).flip()
    }

    /// The time of a side's oldest order at its best working price, if that is `worst` or better.
    fn first_order(&self, strategy: u32, side: Side, worst: Key) -> Option<u64> {
        let shelves = [Shelf::Displayed(strategy, side), Shelf::AllOrNone(strategy, side)];
        let best = shelves
            .iter()
            .map(|&shelf| self.books.best_on(shelf))
            .max()
            .filter(|&best| best >= worst)?;
        let queues = shelves.into_iter().flat_map(|shelf| self.books.queues_on(shelf, best, best));
        queues.filter_map(|mut queue| queue.next()).map(|who| self.books.interest(who).stamp).min()
    }

    fn rank_again(&mut self, slot: u32, sbbo: &Sbbo, sink: &mut dyn Sink) {
        self.arrivals.clear();
        for side in Side::BOTH {
            let ceiling = sbbo.ceiling(side);
            let before = std::mem::replace(
                &mut self.books.strategy_mut(slot).ceilings[side as usize],
                ceiling,
            );
            let moves = |&who: &Who| {
                self.books.interest(who).rank != self.books.interest(who).goal.min(ceiling)
            };
            self.arrivals.extend(
                &self.books,
                self.books.resting_in(slot, side, ceiling.min(before)).filter(moves),
            );
        }
        for turn in self.arrivals.oldest_first() {
            let order = self.arrivals.get(turn).order();
            let interest = self.books.order(order).interest;
            let (side, held) = (interest.side(), sbbo.holds(interest.side(), interest.goal));
            self.books.order_mut(order).interest.rank = interest.goal.min(sbbo.ceiling(side));
            if self.books.tape.covers.complex {
                self.books.tape_shown(self.books.strategy_of(order), Who::Order(order));
            }
            let (why, previous) = (held.unwrap_or(Why::NONE), interest.rank.net(side));
            self.complex_state(order).restate(Restatement::Moved, why, previous, sink);
        }
    }

    /// Lets each order of one side trade if it can, as if it were arriving. What is then left of a
    /// Cancel Back order goes, if its ceiling holds it.
    fn trade_resting(&mut self, slot: u32, side: Side, sink: &mut dyn Sink) {
        let reach = self.reach(slot, side, &self.sbbo(slot));
        self.arrivals.clear();
        self.arrivals.extend(&self.books, self.books.resting_in(slot, side, reach));
        self.arrivals
            .0
            .sort_unstable_by_key(|&(stamp, who)| (Reverse(self.books.interest(who).goal), stamp));
        for turn in 0..self.arrivals.0.len() {
            let Some(order) = self.arrivals.unchanged(turn, &self.books).map(Who::order) else {
                continue;
            };
            let interest = self.books.order(order).interest;
            let end = self.trade_complex(order, None, sink).or_else(|| {
                let backs_out = interest.terms.on_lock == OnLock::CancelBack;
                backs_out.then(|| self.sbbo(slot).holds(side, interest.goal))?
            });
            if let Some(why) = end.filter(|_| self.books.order(order).interest.open > 0) {
                self.cancel_complex(order, why, false, sink);
            }
        }
    }
}
