//! What a limit order or quote does as it arrives: it trades (Rules 21.8 and 21.1(j)(3)), and its
//! remainder rests or is cancelled.
//!
//! An arrival is planned without changing a book, and then committed. Its answer goes out between
//! the two, and already knows where the remainder will rest.

use crate::book::{At, Interest, Key, Marks, Who};
use crate::{
    Detail, Engine, Event, Filled, OrderState, Reason, Restatement, Sink, Status, TimeInForce, Why,
};

/// What becomes of an arrival once it has traded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Filled,
    Queues,
    /// It is displayed at `rank`. Price Adjust may later move it as far as `goal`.
    Rests {
        rank: Key,
        goal: Key,
    },
    Cancelled,
}

/// What an arrival will do. Its trades are in [`Engine::fills`].
#[derive(Debug, Clone, Copy)]
pub(super) struct Plan {
    pub(super) fate: Fate,
    /// Why it is cancelled, or rests away from its limit.
    pub(super) why: Why,
    pub(super) trades: bool,
    pub(super) sets_nbbo: bool,
}

impl Plan {
    /// Rule 21.1(l): something new that would lock, and has not traded, is rejected outright.
    #[inline(always)]
    pub(super) fn unless_rejected(self) -> Result<Self, Why> {
        let rejected =
            self.fate == Fate::Cancelled && self.why.reason == Reason::WouldLock && !self.trades;
        if rejected { Err(self.why) } else { Ok(self) }
    }

    /// What an answer says of the price at which the remainder rests.
    #[inline(always)]
    pub(super) fn adjustment(&self) -> Why {
        if matches!(self.fate, Fate::Rests { .. }) { self.why } else { Why::NONE }
    }

    /// An arrival's state as its answer and its fills show it.
    #[inline(always)]
    pub(super) fn foretell(&self, state: OrderState) -> OrderState {
        let (status, price) = match self.fate {
            Fate::Rests { rank, .. } => (Status::Resting, rank.price()),
            Fate::Queues => (Status::Queued, state.limit),
            Fate::Filled | Fate::Cancelled => (Status::Passing, state.limit),
        };
        OrderState { status, price, set_nbbo: self.sets_nbbo, ..state }
    }
}

impl Engine {
    /// Plans the arrival of `incoming`, which is not in the book.
    #[inline(always)]
    pub(super) fn plan(&mut self, at: At, incoming: &Interest) -> Plan {
        let mut plan = Plan { fate: Fate::Queues, why: Why::NONE, trades: false, sets_nbbo: false };
        if !self.classes[at.class()].phase.trades(incoming.terms) {
            return plan;
        }
        let (side, limit) = (incoming.side(), incoming.limit);
        let header = self.books.header(at);
        let (away, same_side) = (header.away[side.opposite() as usize], header.national(side));
        let (mut left, mut own) = (incoming.open, header.displayed(side.opposite()));
        let bound = limit.min(away.flip());
        if bound.reaches(own) && !incoming.terms.post_only {
            (left, own) = self.plan_trades(at, incoming, bound, own);
            plan.trades = left < incoming.open;
        }

        if left == 0 {
            plan.fate = Fate::Filled;
        } else if incoming.terms.time_in_force == TimeInForce::Ioc {
            (plan.fate, plan.why) = (Fate::Cancelled, Reason::Unfilled.into());
        } else if limit.reaches(own.max(away)) {
            let detail = match incoming.terms.post_only {
                _ if away >= own => Detail::AwayQuote,
                true => Detail::OwnBook,
                false => Detail::MarketMaker,
            };
            (plan.fate, plan.why) = self.plan_lock(at, incoming, own.max(away), detail);
        } else {
            plan.fate = Fate::Rests { rank: limit, goal: limit };
        }
        plan.sets_nbbo = matches!(plan.fate, Fate::Rests { rank, .. } if rank > same_side);
        plan
    }

    /// Plans trades from the best offer, `own`, up to `bound`. Returns the size left and, if there
    /// is any, our best offer after those trades.
    fn plan_trades(&mut self, at: At, incoming: &Interest, bound: Key, mut own: Key) -> (u32, Key) {
        self.fills.clear();
        let (resting_side, mut left) = (incoming.side().opposite(), incoming.open);
        while bound.reaches(own) {
            // Rule 21.1(j)(3): bulk interest neither trades with a maker nor goes past one.
            let allocated =
                self.allocate(at, resting_side, own, left, incoming.marks.has(Marks::BULK));
            left = allocated.left;
            if left == 0 || allocated.passed_maker {
                break;
            }
            own =
                self.books.displayed_behind(&self.classes[at.class()].slots, at, resting_side, own);
        }
        (left, own)
    }

    /// Carries out the plan for `who`, and gives it a new place in time.
    #[inline(always)]
    pub(super) fn commit(&mut self, at: At, who: Who, plan: &Plan, sink: &mut impl Sink) {
        if plan.trades {
            self.trade(at, who, plan, sink);
        }
        match plan.fate {
            Fate::Filled => {}
            Fate::Rests { rank, goal } => self.display(at, who, rank, goal, plan.sets_nbbo),
            Fate::Cancelled => self.cancel(at, who, plan.why, false, sink),
            Fate::Queues => {
                self.books.interest_mut(who).stamp = self.classes[at.class()].counters.next_stamp();
                self.books.enqueue(at, who);
            }
        }
    }

    /// Says that `who`, whose answer gave no price, has come to rest away from its limit.
    #[inline(always)]
    pub(super) fn restate_adjusted(&self, at: At, who: Who, plan: &Plan, sink: &mut impl Sink) {
        if plan.adjustment().reason == Reason::WouldLock {
            self.restate(at, who, Restatement::Adjusted, plan.why, plan.why.price, sink);
        }
    }

    /// Displays a record, with a new timestamp. Every record takes its place through here, but for
    /// a quote that `post_quote` has shown to touch no rule.
    #[inline(always)]
    pub(super) fn display(&mut self, at: At, who: Who, rank: Key, goal: Key, sets_nbbo: bool) {
        let class = &mut self.classes[at.class()];
        let interest = self.books.interest_mut(who);
        (interest.rank, interest.goal, interest.stamp) = (rank, goal, class.counters.next_stamp());
        interest.marks = interest.marks.with(Marks::SET_NBBO, sets_nbbo);
        let queue = class.rules.allocation.queue(interest.capacity);
        self.books.show(&class.slots, at, who, queue);
        if goal > rank {
            self.watch(at, who);
        }
    }

    fn trade(&mut self, at: At, who: Who, plan: &Plan, sink: &mut impl Sink) {
        let mut incoming = OrderState { set_nbbo: false, ..plan.foretell(self.state(at, who)) };
        for index in 0..self.fills.len() {
            let (resting_who, quantity) = (self.fills[index].who, self.fills[index].quantity);
            let resting = self.state(at, resting_who);
            self.use_up(at, resting_who, quantity);
            incoming = incoming.less(quantity);
            let class = &mut self.classes[at.class()];
            let (exec_id, date) = (class.counters.next_exec_id(), class.date);
            let fill = |order, contra: &OrderState, is_resting| Filled {
                order,
                exec_id,
                price: resting.price,
                quantity,
                date,
                contra_efid: contra.efid,
                contra_capacity: contra.capacity,
                resting: is_resting,
                opening: false,
                hidden: false,
                padding: [0; 4],
            };
            sink.event(Event::Filled(&fill(resting.less(quantity), &incoming, true)));
            sink.event(Event::Filled(&fill(incoming, &resting, false)));
        }
        self.use_up(at, who, self.books.interest(who).open - incoming.open);
    }

    #[inline(always)]
    fn use_up(&mut self, at: At, who: Who, quantity: u32) {
        if quantity == self.books.interest(who).open {
            self.books.remove(&self.classes[at.class()].slots, at, who);
        } else {
            self.books.shrink(who, quantity);
        }
    }
}
