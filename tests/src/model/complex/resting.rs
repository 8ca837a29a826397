//! A complex order arrives and rests, and is looked at again after every command.

use std::cmp::Reverse;

use strikebook_engine::{Detail, OnLock, Price, Reason, Restatement, SeriesId, Side, Status, Why};

use super::orders::cap_past;
use super::sign;
use super::synthetic::Sbbo;
use crate::model::book::{Interest, best, reaches};
use crate::model::matching::Sweep;
use crate::model::price_adjust::would_lock;
use crate::model::{Model, Note, Report, State, reserve};

/// Why an order is ranked at its ceiling, if that is short of its working price.
fn held_by(sbbo: &Sbbo, order: &Interest) -> Option<Why> {
    let why =
        would_lock(sbbo.detail(order.side), order.working(), sbbo.price(order.side.opposite()));
    (sbbo.rank(order) != order.working()).then_some(why)
}

/// Best working price first, and then oldest.
fn turn(order: &Interest) -> (i64, u64) {
    (-sign(order.side) * order.working().units(), order.time)
}

fn backs_out(sbbo: &Sbbo, order: &Interest) -> Option<Why> {
    held_by(sbbo, order).filter(|_| order.terms.on_lock == OnLock::CancelBack)
}

impl Model {
    /// Brings in an order that is out of its book, with its cap set. After a step it gives the
    /// rank that it had.
    pub(super) fn arrive_complex(&mut self, mut order: Interest, stepped_from: Option<Price>) {
        order.state = order.unranked(Status::Passing);
        let sweep = self.sweep_complex(&mut order, None);
        self.finish(order, sweep, stepped_from);
    }

    /// Cancels or rests a remainder, or has it wait for the auctions that it ends.
    pub(super) fn finish(
        &mut self,
        mut order: Interest,
        sweep: Option<Sweep>,
        from: Option<Price>,
    ) {
        if order.open == 0 {
            return;
        }
        let sbbo = self.sbbo(order.series);
        let (rank, held) = (sbbo.rank(&order), held_by(&sbbo, &order));

        let may_rest = order
            .check_remainder(sweep)
            .and(self.check_post_only(&order))
            .and(backs_out(&sbbo, &order).map_or(Ok(()), Err));
        if let Err(why) = may_rest {
            return self.reports.push(Report::cancelled(order.state, why, false));
        }
        if self.mark_auctions_beaten_by(&order, rank) {
            return self.waiting.push_back((order, from));
        }
        let cap = order.cap.filter(|_| order.working() != order.furthest());
        order.cap = match cap {
            Some(cap) if order.extras.own_drill.is_none() => {
                Some(self.start_step(order.series, cap))
            }
            other => other,
        };
        (order.status, order.price) = (Status::Resting, rank);
        order.shown = reserve::first_display(&order);
        self.add(order);
        let cause = match (from, held) {
            (Some(_), _) => Restatement::Stepped,
            (None, Some(_)) => Restatement::Adjusted,
            (None, None) => Restatement::Entered,
        };
        let why = held.or(cap.map(|cap| cap.why())).unwrap_or(Why::NONE);
        self.restate(order.state, cause, from.unwrap_or(order.limit), why);
    }

    pub(in crate::model) fn step_complex(&mut self, state: &State) {
        let mut order = self.take(state);
        let cap = order.cap.expect("only an order with a cap steps");
        order.cap = Some(cap_past(order.side, cap.price.units(), [cap.amount; 2]));
        self.arrive_complex(order, Some(state.price));
        self.conclude_due();
    }

    /// Looks at each strategy, lowest first, until something happens. Returns whether it did.
    pub(in crate::model) fn look_at_strategies(&mut self) -> bool {
        let reports = self.reports.len();
        self.strategies().collect::<Vec<_>>().into_iter().any(|strategy| {
            if self.book(strategy).is_open {
                self.look_at(strategy);
            } else {
                self.try_to_open_strategy(strategy);
            }
            self.reports.len() > reports
        })
    }

    fn try_to_open_strategy(&mut self, strategy: SeriesId) {
        if !self.legs(strategy).iter().all(|leg| self.book(leg.series).is_open) {
            return;
        }
        self.book_mut(strategy).is_open = true;
        for queued in self.book(strategy).those(|it| self.is_eligible(it)) {
            if self.find(&queued).is_none() {
                continue;
            }
            if let Err(why) = self.check_market(&queued) {
                self.remove(&queued, why, false);
                continue;
            }
            let mut order = self.take(&queued);
            order.cap = self.complex_cap(&order);
            self.notes.push(Note::ComplexEntry);
            self.arrive_complex(order, None);
        }
    }

    fn look_at(&mut self, strategy: SeriesId) {
        if !self.book(strategy).all().any(|it| it.is_resting()) {
            return;
        }
        let sbbo = self.sbbo(strategy);
        for mut order in
            self.book(strategy).those(|it| it.is_resting() && it.price != sbbo.rank(it))
        {
            let from = order.price;
            order.price = sbbo.rank(&order);
            self.update(order);
            let why = held_by(&sbbo, &order).unwrap_or(Why::NONE);
            self.restate(order.state, Restatement::Moved, from, why);
        }
        let mut sides = Side::BOTH;
        sides.sort_by_cached_key(|&side| {
            Reverse(self.book(strategy).resting(side).min_by_key(|it| turn(it)).map(|it| it.time))
        });
        for side in sides {
            for state in self.marketable(strategy, side) {
                if self.find(&state).is_some() {
                    self.trade_in_place(&state);
                }
            }
        }
    }

    /// One side's orders that reach the far side of the SBBO or a complex order, in their turns.
    fn marketable(&self, strategy: SeriesId, side: Side) -> Vec<Interest> {
        let (sbbo, book, far) = (self.sbbo(strategy), self.book(strategy), side.opposite());
        let nearest = best(far, book.resting(far).map(|it| sbbo.rank(it)).chain([sbbo.price(far)]));
        let is_marketable =
            |it: &&Interest| nearest.is_some_and(|far| reaches(side, it.working(), far));
        let mut orders: Vec<Interest> = book.resting(side).filter(is_marketable).copied().collect();
        orders.sort_by_key(turn);
        orders
    }

    fn trade_in_place(&mut self, state: &State) {
        let mut order = self.take(state);
        let sweep = self.sweep_complex(&mut order, None);
        self.notes.extend(sweep.filter(|it| it.traded > 0).map(|_| Note::RestingTaker));
        order.shown = order.shown.min(order.open);
        let stopped = sweep.and_then(|sweep| sweep.stopped);
        match stopped.or_else(|| backs_out(&self.sbbo(order.series), &order)) {
            _ if order.open == 0 => {}
            Some(why) => self.reports.push(Report::cancelled(order.state, why, false)),
            None => self.put_back(order),
        }
    }

    /// Cancels an order that waited for auctions, if its firm tripped meanwhile.
    pub(in crate::model) fn cancel_if_tripped(&mut self, order: &Interest) -> bool {
        let why = Why::new(Reason::Risk, Detail::ClassLimit);
        let has_tripped = self.check_trips(order) == Err(why);
        if has_tripped {
            self.reports.push(Report::cancelled(order.state, why, false));
        }
        has_tripped
    }
}
