//! Modifies, as BOE defines them: the new size is a total, and few changes keep the order's place.

use super::validation::{Instructions, is_valid_size, require};
use crate::book::{At, Extras, Key, Marks, Order, Traits, Who};
use crate::{
    Engine, Event, Modified, Modify, Price, Reason, Rejected, Request, SessionId, Sink, Ticket, Why,
};

impl Instructions {
    /// An order's instructions as they stand.
    pub(crate) fn of(order: &Order, extras: &Extras) -> Self {
        let has = |fact| order.traits.has(fact);
        let reserve = has(Traits::RESERVE).then_some(extras);
        Self {
            terms: order.interest.terms,
            limit: if has(Traits::MARKET) {
                Price::ZERO
            } else {
                order.interest.limit.net(order.interest.side())
            },
            stop: if has(Traits::STOP) { extras.stop } else { Price::ZERO },
            max_floor: reserve.map_or(0, |extras| extras.max_floor),
            display_range: reserve.map_or(0, |extras| extras.display_range),
            market: has(Traits::MARKET),
            iso: has(Traits::ISO),
            all_or_none: order.interest.marks.has(Marks::ALL_OR_NONE),
        }
    }

    /// Whether an order keeps its place as it takes the `new` instructions and open size.
    pub(crate) fn keeps_place(&self, new: &Self, was_open: u32, open: u32) -> bool {
        let only_trims =
            open < was_open || (new.max_floor, new.stop) != (self.max_floor, self.stop);
        (new.limit, new.market) == (self.limit, self.market) && open <= was_open && only_trims
    }

    /// An order as it would be with these terms and this limit.
    pub(crate) fn given_to(&self, mut order: Order) -> Order {
        order.interest.terms = self.usable_terms();
        order.interest.set_limit(Key::new(order.interest.side(), self.limit));
        order.traits.set(Traits::MARKET, self.market);
        order
    }

    pub(crate) fn after(self, modify: &Modify) -> Self {
        let moves_stop = self.stop != Price::ZERO && modify.stop != Price::ZERO;
        Self {
            limit: modify.limit,
            market: modify.market,
            stop: if moves_stop { modify.stop } else { self.stop },
            max_floor: if modify.max_floor > 0 { modify.max_floor } else { self.max_floor },
            ..self
        }
    }
}

impl Engine {
    pub(crate) fn modify_order(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        refusal: Option<Why>,
        modify: &Modify,
        sink: &mut dyn Sink,
    ) {
        let found = self.find_order(session, ticket, modify.id);
        let why = match (refusal, found) {
            (Some(why), _) => why,
            (None, None) => Reason::UnknownOrder.into(),
            (None, Some((at, order))) => match self.change(at, order, modify, sink) {
                Ok(()) => return,
                Err(why) => why,
            },
        };
        sink.event(Event::Rejected(&Rejected {
            target_id: modify.id,
            efid: modify.efid,
            routing_firm: modify.routing_firm,
            ..Rejected::new(session, Request::Modify, modify.new_id, why)
        }));
        if let (Some((at, order)), true) = (found, modify.cancel_on_reject)
            && !self.is_paired(order)
        {
            self.withdraw(at, order, why, sink);
        }
    }

    fn change(
        &mut self,
        at: At,
        index: u32,
        modify: &Modify,
        sink: &mut dyn Sink,
    ) -> Result<(), Why> {
        if at.series.is_strategy() {
            return self.change_complex(index, modify, sink);
        }
        let (who, before) = (Who::Order(index), self.books.order(index));
        let was_open = before.interest.open;
        let open = modify.quantity.saturating_sub(before.quantity - was_open);
        if open == 0 {
            self.withdraw(at, index, Reason::User.into(), sink);
            return Ok(());
        }
        require(is_valid_size(modify.quantity), Reason::Size)?;
        let old = Instructions::of(before, self.books.extras(index));
        let new = old.after(modify);
        new.check(&self.classes[at.class()])?;
        let kept_place = old.keeps_place(&new, was_open, open);

        self.books.remember(at);
        if !kept_place {
            self.take_out(at, index, &new, open)?;
        } else if open < was_open {
            self.books.cut(who, was_open - open);
        }
        if new.max_floor != old.max_floor {
            self.set_max_floor(index, new.max_floor, new.display_range);
        }
        if new.stop != old.stop {
            self.move_stop(at, index, new.stop);
        }
        let order = self.books.order_mut(index);
        (order.interest.id, order.quantity) = (modify.new_id, modify.quantity);
        let order = *order;

        let plan = (!kept_place).then(|| self.plan_sent(at, &order, 0));
        let state = self.state(at, who);
        sink.event(Event::Modified(&Modified {
            order: plan.map_or(state, |plan| plan.foretell(state)),
            why: plan.map_or(Why::NONE, |plan| plan.adjustment()),
            previous_id: modify.id,
            trades: plan.is_some_and(|plan| plan.trades),
            kept_place,
            padding: [0; 2],
        }));
        if let Some(plan) = plan {
            self.commit(at, who, &plan, None, sink);
        }
        self.settle(at, sink);
        Ok(())
    }

    /// Checks an order as if it were new. If it passes, it leaves its place with its new terms.
    fn take_out(&mut self, at: At, index: u32, new: &Instructions, open: u32) -> Result<(), Why> {
        let mut checked = new.given_to(*self.books.order(index));
        let sender = self.roster.sender(checked.interest.session).ok_or(Reason::Port)?;
        let firm = sender.settings.firm;
        self.check_admission(at, firm, &checked.interest, checked.custom_group, None)?;
        self.check_price(at, sender, &mut checked)?;

        self.books.hide(&self.classes[at.class()].slots, at, Who::Order(index));
        self.take_terms(index, &checked, open);
        Ok(())
    }

    /// Gives an order that has no place the terms with which it was `checked`.
    pub(crate) fn take_terms(&mut self, index: u32, checked: &Order, open: u32) {
        let order = self.books.order_mut(index);
        (order.interest.terms, order.interest.open) = (checked.interest.terms, open);
        order.interest.set_limit(checked.interest.limit);
        order.traits.set(Traits::MARKET, checked.traits.has(Traits::MARKET));
        self.books.set_shown(index, open);
    }
}
