//! Self-trade prevention, as BOE's `PreventMatch` defines it.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::arrival::Incoming;
use super::matching::{Action, Step};
use crate::book::{At, Key, Who};
use crate::{Engine, Prevention, Reason, Restatement, SelfTrade, Sink};

impl Prevention {
    fn decrements(self) -> bool {
        matches!(self, Self::Decrement | Self::DecrementOpen)
    }
}

impl Engine {
    pub(crate) fn self_trade_of(&self, who: Who) -> SelfTrade {
        match who {
            Who::Order(order) => self.books.order(order).self_trade,
            Who::Quote(_) => {
                self.roster.settings(self.books.interest(who).session).quote_self_trade
            }
        }
    }

    /// Whether prevention applies between an arrival and a resting record.
    #[inline(always)]
    pub(crate) fn is_self_trade(&self, incoming: &Incoming, who: Who) -> bool {
        incoming.self_trade.mode != Prevention::Off && self.shares_owner(incoming, who)
    }

    fn shares_owner(&self, incoming: &Incoming, who: Who) -> bool {
        let (ours, theirs) = (incoming.self_trade, self.self_trade_of(who));
        let same_owner = match ours.by_efid {
            true => self.books.interest(who).efid == incoming.interest.efid,
            false => self.firm_of(who) == self.roster.settings(incoming.interest.session).firm,
        };
        let same_group = ours.group == theirs.group || ours.group == 0 || theirs.group == 0;
        theirs.mode != Prevention::Off && ours.by_efid == theirs.by_efid && same_owner && same_group
    }

    /// Plans what prevention does at one price, and says whether it cancels the arrival. If it does
    /// not, it cancels every match there.
    #[inline(never)]
    pub(crate) fn plan_self_trades(&mut self, at: At, key: Key, incoming: &mut Incoming) -> bool {
        let mut steps = std::mem::take(&mut self.steps);
        let (start, side) = (steps.len(), incoming.interest.side().opposite());
        let displayed = self.books.displayed_at(&self.classes[at.class()].slots, at, side, key);
        let resting = displayed.chain(self.books.all_or_none_at(at, side, key));
        let matches = resting
            .filter(|&who| self.may_meet(at, incoming, who) && self.shares_owner(incoming, who));
        steps.extend(matches.map(|who| Step::new(who, Action::Cancel, 0)));
        steps[start..].sort_unstable_by_key(|step| self.books.interest(step.who).stamp);
        let is_cancelled = self.resolve_self_trades(&mut steps, start, incoming);
        self.steps = steps;
        is_cancelled
    }

    /// Turns the steps from `start`, which cancel each match oldest first, into what the arrival's
    /// mode does, and says whether that cancels it.
    pub(crate) fn resolve_self_trades(
        &self,
        steps: &mut Vec<Step>,
        start: usize,
        incoming: &mut Incoming,
    ) -> bool {
        let (mode, mut end) = (incoming.self_trade.mode, None);
        for (place, step) in steps.iter_mut().enumerate().skip(start) {
            let (ours, theirs) = (incoming.interest.open, self.books.interest(step.who).open);
            match (mode, theirs.cmp(&ours)) {
                (Prevention::CancelNewest, _) | (Prevention::CancelSmallest, Greater) => {
                    end = Some(place)
                }
                (Prevention::CancelOldest, _) | (Prevention::CancelSmallest, Less) => {}
                (Prevention::CancelBoth, _) | (_, Equal) => end = Some(place + 1),
                (_, Less) => {
                    step.quantity = theirs;
                    incoming.interest.open -= theirs;
                    incoming.total -= if mode == Prevention::Decrement { theirs } else { 0 };
                }
                (_, Greater) => {
                    if self.self_trade_of(step.who).mode.decrements() {
                        *step = Step::new(step.who, Action::Decrement, ours);
                    }
                    end = Some(place + 1);
                }
            }
            if end.is_some() {
                break;
            }
        }
        steps.truncate(end.unwrap_or(steps.len()));
        end.is_some()
    }

    /// Takes `quantity` off an order, on behalf of `arrival`, and tells its owner.
    #[cold]
    pub(crate) fn decrement(
        &mut self,
        at: At,
        who: Who,
        arrival: Who,
        quantity: u32,
        sink: &mut dyn Sink,
    ) {
        self.books.cut(who, quantity);
        self.decrement_total(who, arrival, quantity);
        let state = self.state(at, who);
        state.restate(Restatement::Decremented, Reason::SelfTrade.into(), state.price, sink);
    }

    /// Takes `quantity` off an order's total, if the mode of `arrival` says so, and gives the total.
    #[cold]
    pub(crate) fn decrement_total(&mut self, who: Who, arrival: Who, quantity: u32) -> u32 {
        if let (Who::Order(order), Prevention::Decrement) = (who, self.self_trade_of(arrival).mode)
        {
            self.books.order_mut(order).quantity -= quantity;
        }
        self.books.total(who)
    }
}
