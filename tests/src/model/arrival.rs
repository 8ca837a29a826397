//! An order or quote arrives: what it trades with, and what becomes of the rest.

use strikebook_engine::{
    Capacity, ExecId, OrderId, Phase, Price, Reason, Restatement, SeriesId, Status, TimeInForce,
    Why,
};

use super::book::{Interest, best, reaches, side_of};
use super::{Model, Report, State, allocation, numbered};

/// What an arrival will do. Working it out changes nothing.
#[derive(Debug)]
pub(super) struct Plan {
    /// Each resting order or quote that it trades with, and the size.
    pub fills: Vec<(State, u32)>,
    pub end: End,
}

/// What becomes of an arrival once it has traded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Queues,
    Filled,
    Rests,
    Adjusted(Price, Why),
    Cancelled(Why),
}

impl Plan {
    pub fn trades(&self) -> bool {
        !self.fills.is_empty()
    }

    /// Why Price Adjust sets its price, if it does.
    pub fn adjustment(&self) -> Why {
        if let End::Adjusted(_, why) = self.end { why } else { Why::NONE }
    }

    /// New interest that can neither trade nor rest is rejected rather than cancelled.
    pub fn for_new_interest(self) -> Result<Self, Why> {
        match self.end {
            End::Cancelled(why) if why.reason == Reason::WouldLock && !self.trades() => Err(why),
            _ => Ok(self),
        }
    }
}

impl Model {
    /// Rule 21.1(j)(3): only an appointed maker's bulk interest may take liquidity.
    pub(super) fn check_appointment(&self, interest: &Interest) -> Result<(), Why> {
        let state = &interest.state;
        let firm = self.session(state.session).firm;
        let is_maker = state.capacity == Capacity::MarketMaker
            && self.class(state.series.class()).appointed.contains(&firm);
        if interest.is_bulk && !interest.terms.post_only && !is_maker {
            return Err(Reason::NotAppointed.into());
        }
        Ok(())
    }

    pub(super) fn check_phase(&self, interest: &Interest) -> Result<(), Why> {
        let is_closed = self.class(interest.state.series.class()).phase == Phase::Closed;
        let is_immediate = interest.terms.time_in_force == TimeInForce::Ioc;
        if is_closed || (is_immediate && !self.may_trade(interest)) {
            return Err(Reason::Phase.into());
        }
        Ok(())
    }

    pub(super) fn next_order_id(&mut self, series: SeriesId) -> OrderId {
        let class = self.class_mut(series.class());
        class.order_count += 1;
        OrderId(numbered(class.order_count, series.class()))
    }

    pub(super) fn plan(&self, incoming: &Interest) -> Plan {
        if !self.may_trade(incoming) {
            return Plan { fills: Vec::new(), end: End::Queues };
        }
        let fills = if incoming.terms.post_only { Vec::new() } else { self.sweep(incoming) };
        let end = if allocation::total(&fills) == incoming.state.open {
            End::Filled
        } else if incoming.terms.time_in_force == TimeInForce::Ioc {
            End::Cancelled(Reason::Unfilled.into())
        } else {
            self.place_remainder(incoming, self.best_left(&incoming.state, &fills))
        };
        Plan { fills, end }
    }

    fn sweep(&self, incoming: &Interest) -> Vec<(State, u32)> {
        let State { series, side, limit, open, .. } = incoming.state;
        let (book, opposite) = (self.book(series), side.opposite());
        let is_barred = |state: &State| incoming.is_bulk && state.capacity == Capacity::MarketMaker;
        let barred = book.resting(opposite).filter(|state| is_barred(state));
        let bounds = [
            Some(limit),
            side_of(book.away, opposite),
            best(opposite, barred.map(|state| state.price)),
        ];
        let rule = self.class(series.class()).rules.allocation;
        let mut fills = Vec::new();
        for price in book.prices(opposite) {
            if bounds.into_iter().flatten().all(|bound| reaches(side, bound, price)) {
                let there = book.resting(opposite).filter(|it| it.price == price && !is_barred(it));
                let there: Vec<State> = there.copied().collect();
                fills.extend(allocation::share(rule, &there, open - allocation::total(&fills)));
            }
        }
        fills
    }

    /// Our best price against `incoming` once `fills` are done.
    fn best_left(&self, incoming: &State, fills: &[(State, u32)]) -> Option<Price> {
        let opposite = incoming.side.opposite();
        let resting = self.book(incoming.series).resting(opposite);
        let left = resting.filter(|&&state| !fills.contains(&(state, state.open)));
        best(opposite, left.map(|state| state.price))
    }

    /// The arrival as its answer shows it: before its trades, at the price where it will rest.
    pub(super) fn answer(&self, incoming: &State, plan: &Plan) -> State {
        let price = match plan.end {
            End::Queues => return incoming.unranked(Status::Queued),
            End::Filled | End::Cancelled(_) => return incoming.unranked(Status::Passing),
            End::Rests => incoming.limit,
            End::Adjusted(price, _) => price,
        };
        let set_nbbo = self.book(incoming.series).betters_nbbo(incoming.side, price);
        State { status: Status::Resting, price, set_nbbo, ..*incoming }
    }

    /// Trades, and then rests, queues or cancels the remainder, which it returns if it is live.
    pub(super) fn carry_out(&mut self, incoming: &Interest, plan: &Plan) -> Option<State> {
        let mut state = self.answer(&incoming.state, plan);
        for (resting, quantity) in &plan.fills {
            self.trade(&mut state, resting, *quantity);
        }
        let locking_price = match plan.end {
            End::Filled => return None,
            End::Cancelled(why) => {
                self.reports.push(Report::cancelled(state, why, false));
                return None;
            }
            End::Queues | End::Rests => None,
            End::Adjusted(_, why) => Some(why.reference),
        };
        self.book_mut(state.series).interest.push(Interest { state, locking_price, ..*incoming });
        Some(state)
    }

    fn trade(&mut self, incoming: &mut State, resting: &State, quantity: u32) {
        let (series, price) = (resting.series, resting.price);
        let class = self.class_mut(series.class());
        class.trade_count += 1;
        let (exec_id, date) = (ExecId(numbered(class.trade_count, series.class())), class.date);

        let book = self.book_mut(series);
        let place = book.place_of(resting.order_id);
        book.interest[place].state.open -= quantity;
        let resting = book.interest[place].state;
        if resting.open == 0 {
            book.interest.remove(place);
        }
        incoming.open -= quantity;

        let incoming = State { set_nbbo: false, ..*incoming };
        for (mut order, contra, resting) in [(resting, incoming, true), (incoming, resting, false)]
        {
            if order.open == 0 {
                (order.status, order.price) = (Status::Done, order.limit);
            }
            let (contra_efid, contra_capacity) = (contra.efid, contra.capacity);
            self.reports.push(Report::Filled {
                order,
                exec_id,
                price,
                quantity,
                date,
                contra_efid,
                contra_capacity,
                resting,
            });
        }
    }

    pub(super) fn restate(&mut self, order: State, cause: Restatement, from: Price, why: Why) {
        self.reports.push(Report::Restated { order, why, previous_price: from, cause });
    }
}
