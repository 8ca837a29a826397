//! Rule 21.20: where a complex order's remainder rests, and the look that it gets as its legs move.

use std::cmp::Reverse;

use super::matching::Opposite;
use super::synthetic::Sbbo;
use crate::book::{At, Drill, Key, LegView, Role, Shelf, Traits, Who};
use crate::{Detail, Engine, OnLock, OrderState, Price, Reason, Restatement, Side, Sink, Why};

impl Sbbo {
    /// Why an order whose working price is above its ceiling is held there.
    fn holds(&self, side: Side, working: Key) -> Option<Why> {
        let facing = side.opposite();
        let detail = if self.has_customer(facing) { Detail::SbboCustomer } else { Detail::Sbbo };
        let (price, reference) = (working.net(side), self.price(facing));
        (working > self.ceiling(side)).then_some(Why {
            price,
            reference,
            ..Why::new(Reason::WouldLock, detail)
        })
    }
}

impl Engine {
    /// Takes an order that has just been sent or modified to its place. It gets its `answer` first.
    pub(super) fn send_complex<S: Sink>(
        &mut self,
        order: u32,
        is_response: bool,
        answer: impl FnOnce(OrderState, &mut S),
        sink: &mut S,
    ) {
        let (at, terms) = (self.books.strategy_of(order), self.books.order(order).interest.terms);
        if is_response || !self.strategy_phase(at.row).trades(terms) {
            self.take_role(order, if is_response { Role::Response } else { Role::Queued });
            answer(self.complex_state(order), sink);
        } else {
            self.set_complex_cap(order);
            let auction = self.start_coa(order);
            answer(self.complex_state(order), sink);
            match auction {
                Some(auction) => self.announce(auction, sink),
                None => self.arrive_complex(order, None, sink),
            }
        }
        self.settle_all(sink);
    }

    /// Gives an order a role, and a new time.
    pub(super) fn take_role(&mut self, order: u32, role: Role) {
        let stamp = self.classes[self.books.strategy_of(order).class()].counters.next_stamp();
        self.books.order_mut(order).interest.stamp = stamp;
        self.show_max_floor(Who::Order(order));
        self.books.set_role(order, role);
    }

    /// An order that has no place trades and rests, and the auctions that it ends are concluded.
    pub(super) fn arrive_complex(
        &mut self,
        order: u32,
        stepped_from: Option<Price>,
        sink: &mut impl Sink,
    ) {
        self.complex.waiting.push_back((order, stepped_from));
        self.conclude_ending(self.books.order(order).series.class(), sink);
    }

    /// Decides what becomes of an order that has traded all it can, unless `end` has.
    pub(super) fn land(
        &mut self,
        order: u32,
        end: Option<Why>,
        stepped_from: Option<Price>,
        sink: &mut impl Sink,
    ) {
        let (record, part) = (*self.books.order(order), *self.books.part(order));
        let (interest, side) = (&record.interest, record.interest.side());
        if interest.open == 0 {
            return;
        }
        let sbbo = self.sbbo(part.strategy);
        let held = sbbo.holds(side, interest.goal);
        let unfilled = |holds: bool, detail| holds.then_some(Why::new(Reason::Unfilled, detail));
        let fell_short = self.taker(order).least() > 0 && interest.open == record.quantity;
        let end = end
            .or(unfilled(
                interest.terms.time_in_force.is_immediate(),
                if fell_short { Detail::Minimum } else { Detail::None },
            ))
            .or(unfilled(
                record.traits.has(Traits::MARKET) && part.drill == Drill::Uncapped,
                Detail::NoCap,
            ))
            .or(self.check_post_only(part.strategy, &record).err())
            .or(held.filter(|_| interest.terms.on_lock == OnLock::CancelBack));
        if let Some(why) = end {
            return self.cancel_complex(order, why, false, sink);
        }
        let rank = interest.goal.min(sbbo.ceiling(side));
        if self.complex_order_ends_auctions(order, rank, &sbbo) {
            return self.complex.waiting.push_back((order, stepped_from));
        }

        let previous = stepped_from.unwrap_or(self.complex_state(order).limit);
        self.books.order_mut(order).interest.rank = rank;
        self.take_role(order, Role::Resting);
        let lowest = &mut self.books.strategy_mut(part.strategy).ceilings[side as usize];
        *lowest = sbbo.ceiling(side).min(*lowest);
        let capped = (interest.goal < interest.limit).then(|| {
            let (cap, buffer) = (interest.goal, self.books.extras(order).step);
            Why {
                price: cap.net(side),
                reference: cap.plus(-buffer.units()).net(side),
                buffer,
                ..Reason::Drill.into()
            }
        });
        if capped.is_some() && part.drill == Drill::Steps {
            self.books.set_timer(order, Some(self.next_step_time(record.series.class())));
        }
        let cause = match (stepped_from, held) {
            (Some(_), _) => Restatement::Stepped,
            (None, Some(_)) => Restatement::Adjusted,
            (None, None) => Restatement::Entered,
        };
        self.complex_state(order).restate(
            cause,
            held.or(capped).unwrap_or(Why::NONE),
            previous,
            sink,
        );
    }

    /// A complex order's timer ends its auction, or else moves its cap out.
    pub(crate) fn complex_timer(&mut self, order: u32, sink: &mut impl Sink) {
        let (part, before) = (*self.books.part(order), self.books.order(order).interest);
        self.mark_strategy(part.strategy);
        if part.role == Role::Resting {
            self.books.set_role(order, Role::Passing);
            let cap = before.goal.plus(self.books.extras(order).step.units());
            self.books.order_mut(order).interest.goal = before.limit.min(cap);
            self.arrive_complex(order, Some(before.rank.net(before.side())), sink);
        } else {
            self.end_on_time(part.auction, sink);
        }
        self.settle_all(sink);
    }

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
            for leg in 0..self.books.strategy(slot).legs.len() {
                let at = self.books.strategy(slot).legs[leg].at;
                self.books.annex_mut(at).seen = self.leg_view(at);
            }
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
    pub(crate) fn settle_a_strategy(&mut self, sink: &mut impl Sink) -> bool {
        let Some(Reverse((_, slot))) = self.complex.unsettled.pop() else { return false };
        self.look_at(slot, sink);
        true
    }

    #[inline(never)]
    fn look_at(&mut self, slot: u32, sink: &mut impl Sink) {
        let phase = self.strategy_phase(slot);
        let strategy = self.books.strategy_mut(slot);
        strategy.unsettled = false;
        if std::mem::replace(&mut strategy.phase, phase) != phase {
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

    fn rank_again(&mut self, slot: u32, sbbo: &Sbbo, sink: &mut impl Sink) {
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
            if let Some(why) = held.filter(|_| interest.terms.on_lock == OnLock::CancelBack) {
                self.cancel_complex(order, why, false, sink);
                continue;
            }
            self.books.order_mut(order).interest.rank = interest.goal.min(sbbo.ceiling(side));
            let (why, previous) = (held.unwrap_or(Why::NONE), interest.rank.net(side));
            self.complex_state(order).restate(Restatement::Moved, why, previous, sink);
        }
    }

    /// Lets each order of one side trade if it can, as if it were arriving.
    fn trade_resting(&mut self, slot: u32, side: Side, sink: &mut impl Sink) {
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
            let end = self.trade_complex(order, None, sink);
            if let Some(why) = end.filter(|_| self.books.order(order).interest.open > 0) {
                self.cancel_complex(order, why, false, sink);
            }
        }
    }
}
