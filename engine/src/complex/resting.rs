//! Rule 21.20: how a complex order arrives, and where its remainder rests.

use super::synthetic::Sbbo;
use crate::book::{Drill, Key, Role, Traits, Who};
use crate::{Detail, Engine, OnLock, OrderState, Price, Reason, Restatement, Side, Sink, Why};

impl Sbbo {
    /// Why an order whose working price is above its ceiling is held there.
    pub(super) fn holds(&self, side: Side, working: Key) -> Option<Why> {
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
    pub(super) fn send_complex(
        &mut self,
        order: u32,
        is_response: bool,
        answer: impl FnOnce(OrderState, &mut dyn Sink),
        sink: &mut dyn Sink,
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
        sink: &mut dyn Sink,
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
        sink: &mut dyn Sink,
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
    pub(crate) fn complex_timer(&mut self, order: u32, sink: &mut dyn Sink) {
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
}
