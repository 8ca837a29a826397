//! What an order or quote does as it arrives: it trades, and its remainder rests or is cancelled.
//!
//! An arrival is planned without changing a book, and then committed. Its answer goes out between
//! the two, and already knows where the remainder will rest.

use super::drill_through::Cap;
use super::matching::Matched;
use crate::book::{At, Interest, Key, Marks, Order, Traits, Who};
use crate::{
    Detail, Engine, FirmId, OrderState, Price, Reason, Restatement, SelfTrade, Sink, Status,
    TimeInForce, Why,
};

/// An order or quote that is arriving, and is not in the book.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Incoming {
    pub(crate) interest: Interest,
    /// Its total size.
    pub(crate) total: u32,
    /// An IOC's minimum quantity.
    pub(crate) minimum: u32,
    pub(crate) directed: FirmId,
    pub(crate) self_trade: SelfTrade,
    pub(crate) iso: bool,
    pub(crate) market: bool,
    pub(crate) cap: Option<Cap>,
}

impl Incoming {
    #[inline(always)]
    pub(crate) fn new(interest: Interest, total: u32, self_trade: SelfTrade) -> Self {
        let directed = FirmId::NONE;
        Self {
            interest,
            total,
            minimum: 0,
            directed,
            self_trade,
            iso: false,
            market: false,
            cap: None,
        }
    }

    /// The least that it must trade to trade at all.
    #[inline(always)]
    pub(crate) fn least(&self) -> u32 {
        let Interest { marks, terms, open, .. } = self.interest;
        let is_whole = marks.has(Marks::ALL_OR_NONE) | (terms.time_in_force == TimeInForce::Fok);
        if is_whole { open.max(self.minimum) } else { self.minimum }
    }
}

impl Order {
    #[inline(always)]
    pub(crate) fn arriving(&self) -> Incoming {
        let (directed, market) = (self.directed, self.traits.has(Traits::MARKET));
        Incoming {
            directed,
            market,
            ..Incoming::new(self.interest, self.quantity, self.self_trade)
        }
    }
}

/// What becomes of an arrival once it has traded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Filled,
    Queues,
    /// It rests at `rank`. Price Adjust may later move it as far as `goal`.
    Rests {
        rank: Key,
        goal: Key,
    },
    Cancelled,
}

/// What an arrival will do.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) fate: Fate,
    /// Why it is cancelled, or rests away from its limit.
    pub(crate) why: Why,
    /// Whether it has [`Engine::steps`], and whether any is a fill.
    pub(crate) acts: bool,
    pub(crate) trades: bool,
    pub(crate) sets_nbbo: bool,
    /// What it arrived with, in case an auction's end has it looked at again.
    cap: Option<Cap>,
    pub(super) iso: bool,
}

impl Plan {
    pub(crate) const QUEUES: Self = Self {
        fate: Fate::Queues,
        why: Why::NONE,
        acts: false,
        trades: false,
        sets_nbbo: false,
        cap: None,
        iso: false,
    };

    /// Rule 21.1(l): something new that would lock, and has done nothing, is rejected outright.
    #[inline(always)]
    pub(crate) fn unless_rejected(self) -> Result<Self, Why> {
        let rejected =
            self.fate == Fate::Cancelled && self.why.reason == Reason::WouldLock && !self.acts;
        if rejected { Err(self.why) } else { Ok(self) }
    }

    /// What an answer says of the price at which the remainder rests.
    #[inline(always)]
    pub(crate) fn adjustment(&self) -> Why {
        if matches!(self.fate, Fate::Rests { .. }) { self.why } else { Why::NONE }
    }

    /// An arrival's state as its answer and its fills show it.
    #[inline(always)]
    pub(crate) fn foretell(&self, state: OrderState) -> OrderState {
        let (status, price) = match self.fate {
            Fate::Rests { rank, .. } => (Status::Resting, rank.price()),
            Fate::Queues => (Status::Queued, state.limit),
            Fate::Filled | Fate::Cancelled => (Status::Passing, state.limit),
        };
        OrderState { status, price, set_nbbo: self.sets_nbbo, ..state }
    }
}

impl Engine {
    #[inline(always)]
    pub(crate) fn plan(&mut self, at: At, incoming: &Incoming) -> Plan {
        let interest = &incoming.interest;
        if !self.books.phase(at).trades(interest.terms) {
            return Plan::QUEUES;
        }
        let (side, header) = (interest.side(), self.books.header(at));
        let away = if incoming.iso { Key::NONE } else { header.away[side.opposite() as usize] };
        let same_side = header.national(side);
        let working = incoming.cap.map_or(interest.limit, |cap| cap.price.min(interest.limit));
        let bound = working.min(away.flip());
        let mut matched = Matched::nothing(header.displayed(side.opposite()));
        let best = matched.own.max(self.books.best_all_or_none(at, side.opposite()));
        if bound.reaches(best) && !interest.terms.post_only {
            matched = self.plan_trades(at, incoming, bound).unwrap_or(matched);
        }

        let is_hidden = interest.marks.has(Marks::ALL_OR_NONE);
        let (fate, why) = match matched.end {
            Some(end) => end,
            None if interest.terms.time_in_force.is_immediate() => {
                let fell_short = !matched.trades && incoming.least() > 0;
                let detail = if fell_short { Detail::Minimum } else { Detail::None };
                (Fate::Cancelled, Why::new(Reason::Unfilled, detail))
            }
            None if incoming.market && incoming.cap.is_none() => {
                (Fate::Cancelled, Why::new(Reason::Unfilled, Detail::NoCap))
            }
            None => {
                let locked = match is_hidden {
                    true => self.lock_all_or_none(at, side, working, away),
                    false => self.lock_displayed(at, interest, working, matched.own, away),
                };
                match (locked, incoming.cap) {
                    (Some(lock), _) => lock.outcome(interest, working),
                    (None, Some(cap)) if working < interest.limit => {
                        (Fate::Rests { rank: working, goal: working }, cap.why())
                    }
                    (None, _) => (Fate::Rests { rank: working, goal: working }, Why::NONE),
                }
            }
        };
        let sets_nbbo = !is_hidden && matches!(fate, Fate::Rests { rank, .. } if rank > same_side);
        Plan {
            fate,
            why,
            acts: matched.acts,
            trades: matched.trades,
            sets_nbbo,
            cap: incoming.cap,
            iso: incoming.iso,
        }
    }

    /// Carries out the plan for `who`, and gives it a new place in time. One that has left the
    /// queue passes the price that it had there, and is told where it rests.
    #[inline(always)]
    pub(crate) fn commit(
        &mut self,
        at: At,
        who: Who,
        plan: &Plan,
        queued_at: Option<Price>,
        sink: &mut dyn Sink,
    ) {
        if !self.carry_out(at, who, plan, queued_at, sink) {
            self.commit_after_auctions(at, who, *plan, queued_at, sink);
        }
    }

    /// Returns false if the remainder has no place yet, because it ends auctions.
    #[inline(always)]
    fn carry_out(
        &mut self,
        at: At,
        who: Who,
        plan: &Plan,
        told: Option<Price>,
        sink: &mut dyn Sink,
    ) -> bool {
        if plan.acts {
            self.take_steps(at, who, plan, sink);
        }
        match plan.fate {
            Fate::Filled => {}
            Fate::Cancelled => self.cancel(at, who, plan.why, false, sink),
            Fate::Queues => {
                self.books.interest_mut(who).stamp = self.classes[at.class()].counters.next_stamp();
                self.queue(at, who);
            }
            Fate::Rests { rank, goal } => {
                self.show_max_floor(who);
                if !self.display(at, who, rank, goal, plan.sets_nbbo) {
                    return false;
                }
                let is_adjusted = plan.why.reason == Reason::WouldLock;
                // A quote's answer gives no price.
                let untold =
                    (is_adjusted && matches!(who, Who::Quote(_))).then_some(plan.why.price);
                if let Some(previous) = told.or(untold) {
                    let cause =
                        if is_adjusted { Restatement::Adjusted } else { Restatement::Entered };
                    self.restate(at, who, cause, plan.why, previous, sink);
                }
                if let (Who::Order(order), Reason::Drill) = (who, plan.why.reason) {
                    self.start_stepping(at, order, plan.why.buffer);
                }
                self.push_from_display(at, who, sink);
            }
        }
        true
    }

    /// Concludes the auctions that a remainder ends, and looks at it again, until it has a place.
    #[cold]
    fn commit_after_auctions(
        &mut self,
        at: At,
        who: Who,
        first: Plan,
        queued_at: Option<Price>,
        sink: &mut dyn Sink,
    ) {
        let foretold = first.foretell(self.state(at, who)).price;
        loop {
            self.conclude_before_display(at, sink);
            if self.limits.is_tripped(self.firm_of(who), at.series.class()) {
                return self.cancel(
                    at,
                    who,
                    Why::new(Reason::Risk, Detail::ClassLimit),
                    false,
                    sink,
                );
            }
            let plan =
                self.plan(at, &Incoming { cap: first.cap, iso: first.iso, ..self.incoming(who) });
            let has_moved = matches!(who, Who::Order(_))
                && plan.foretell(self.state(at, who)).price != foretold;
            if self.carry_out(at, who, &plan, queued_at.or(has_moved.then_some(foretold)), sink) {
                return;
            }
        }
    }

    /// The arrival of a record that has no place, with no cap.
    pub(crate) fn incoming(&self, who: Who) -> Incoming {
        match who {
            Who::Order(order) => self.books.order(order).arriving(),
            Who::Quote(_) => Incoming::new(
                *self.books.interest(who),
                self.books.total(who),
                self.self_trade_of(who),
            ),
        }
    }

    /// Gives a record its place in the book, with a new timestamp. Every one takes its place through
    /// here, but for a plain order or quote, which touches no rule.
    ///
    /// If that would end auctions it changes nothing, and returns false: they must be concluded
    /// first, and the record looked at again.
    #[inline(always)]
    #[must_use]
    pub(crate) fn display(
        &mut self,
        at: At,
        who: Who,
        rank: Key,
        goal: Key,
        sets_nbbo: bool,
    ) -> bool {
        if self.ends_auctions(at, who, rank) {
            return false;
        }
        let class = &mut self.classes[at.class()];
        if self.books.interest(who).marks.has(Marks::RESTING) {
            self.books.hide(&class.slots, at, who);
        }
        let interest = self.books.interest_mut(who);
        (interest.rank, interest.goal, interest.stamp) = (rank, goal, class.counters.next_stamp());
        interest.marks = interest.marks.with(Marks::SET_NBBO, sets_nbbo);
        self.books.show(&class.slots, at, who);
        if goal > rank {
            self.watch(at, who);
        }
        true
    }

    /// Says that an order, which has no place, arrives again for `cause`, and then lets it.
    pub(crate) fn arrive_again(
        &mut self,
        at: At,
        order: u32,
        cap: Option<Cap>,
        (cause, previous_price): (Restatement, Price),
        sink: &mut dyn Sink,
    ) {
        let who = Who::Order(order);
        let plan = self.plan(at, &Incoming { cap, ..self.books.order(order).arriving() });
        let state = plan.foretell(self.state(at, who));
        state.restate(cause, plan.adjustment(), previous_price, sink);
        self.commit(at, who, &plan, None, sink);
    }
}
