//! Rule 21.7: what the phases of the day do to strategies and their auctions.

use super::auctions::AUCTION_OVER;
use crate::book::{Key, Role, Traits, Who};
use crate::{ClassId, EndCause, Engine, Phase, Reason, Restatement, Side, Sink, Why};

impl Engine {
    /// Ends a class's auctions with no trade, as it enters `phase`.
    pub(crate) fn stop_auctions(&mut self, class: ClassId, phase: Phase, sink: &mut dyn Sink) {
        while let Some(auction) = self.books.next_auction(class, None) {
            let running = self.books.auction(auction).clone();
            self.abandon(auction, EndCause::Halt, sink);
            let reason = match phase {
                Phase::Halted => Reason::Halt,
                Phase::Closed => Reason::Expired,
                _ => Reason::Phase,
            };
            if running.cross.is_some() {
                self.cancel_pair(&running, reason.into(), sink);
            } else if self.books.order(running.order).interest.terms.time_in_force.is_immediate() {
                self.books.set_role(running.order, Role::Passing);
                self.cancel_complex(running.order, AUCTION_OVER, false, sink);
            } else {
                self.queue_complex(running.order, sink);
            }
        }
    }

    /// Cancels the complex orders that a class's new phase does not keep, and queues the rest.
    pub(crate) fn change_complex_phase(
        &mut self,
        class: ClassId,
        phase: Phase,
        sink: &mut dyn Sink,
    ) {
        let mut strategy = None;
        while let Some(slot) = self.books.next_strategy(class, strategy) {
            strategy = Some(slot);
            self.books.strategy_mut(slot).phase = Phase::PreOpen;
            let resting = Side::BOTH
                .into_iter()
                .flat_map(|side| self.books.resting_in(slot, side, Key::NONE));
            self.worklist.clear();
            self.worklist.extend(&self.books, resting.chain(self.books.queued_in(slot)));
            for turn in self.worklist.oldest_first() {
                let who = self.worklist.get(turn);
                match self.ends_with_phase(who, phase, self.books.has_expired_leg(slot)) {
                    Some(why) => self.cancel_complex(who.order(), why, false, sink),
                    None if self.books.part(who.order()).role == Role::Resting => {
                        self.queue_complex(who.order(), sink)
                    }
                    None => {}
                }
            }
        }
        self.mark_strategies(class);
    }

    /// Notes that every strategy of a class that has orders must be looked at.
    pub(crate) fn mark_strategies(&mut self, class: ClassId) {
        let mut strategy = None;
        while let Some(slot) = self.books.next_strategy(class, strategy) {
            strategy = Some(slot);
            if self.books.strategy(slot).has_orders() {
                self.mark_strategy(slot);
            }
        }
    }

    /// An order queues at the limit that it was sent with, and keeps its time.
    fn queue_complex(&mut self, order: u32, sink: &mut dyn Sink) {
        let previous = self.complex_state(order).price;
        self.books.set_role(order, Role::Queued);
        let interest = &mut self.books.order_mut(order).interest;
        interest.set_limit(interest.limit);
        self.complex_state(order).restate(Restatement::Queued, Why::NONE, previous, sink);
    }

    /// Lets the queued orders that can trade in a strategy's new phase arrive, oldest first.
    pub(super) fn enter_complex_queue(&mut self, slot: u32, phase: Phase, sink: &mut dyn Sink) {
        self.mark_strategy(slot);
        let trades = |&who: &Who| phase.trades(self.books.interest(who).terms);
        self.arrivals.clear();
        self.arrivals.extend(&self.books, self.books.queued_in(slot).filter(trades));
        for turn in self.arrivals.oldest_first() {
            let Some(order) = self.arrivals.unchanged(turn, &self.books).map(Who::order) else {
                continue;
            };
            self.books.set_role(order, Role::Passing);
            let record = self.books.order(order);
            if record.traits.has(Traits::MARKET)
                && let Err(why) = self.check_for_snbbo(slot, record.interest.side())
            {
                self.cancel_complex(order, why, false, sink);
                continue;
            }
            self.set_complex_cap(order);
            self.arrive_complex(order, None, sink);
        }
    }
}
