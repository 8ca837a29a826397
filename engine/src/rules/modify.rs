//! Modifies, as BOE defines them: the new size is a total, and only a cut keeps the order's place.

use super::orders::{check_tick, is_valid_size, require};
use crate::book::{At, Key, Who};
use crate::{
    Engine, Event, Modified, Modify, Reason, Rejected, Request, SessionId, Sink, Ticket, Why,
};

impl Engine {
    pub(crate) fn modify_order(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        refusal: Option<Why>,
        modify: &Modify,
        sink: &mut impl Sink,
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
        if let (Some((at, order)), true) = (found, modify.cancel_on_reject) {
            self.withdraw(at, Who::Order(order), why, false, sink);
        }
    }

    fn change(
        &mut self,
        at: At,
        index: u32,
        modify: &Modify,
        sink: &mut impl Sink,
    ) -> Result<(), Why> {
        let (who, before) = (Who::Order(index), *self.books.order(index));
        let traded = before.quantity - before.interest.open;
        let open = modify.quantity.saturating_sub(traded);
        if open == 0 {
            self.withdraw(at, who, Reason::User.into(), false, sink);
            return Ok(());
        }
        require(is_valid_size(modify.quantity), Reason::Size)?;
        let kept_place =
            open < before.interest.open && modify.limit == before.interest.limit.price();
        let side = before.interest.side();
        if kept_place {
            self.books.shrink(who, before.interest.open - open);
        } else {
            check_tick(&self.classes[at.class()], modify.limit)?;
            let limit = Key::new(side, modify.limit);
            let sender = self.roster.sender(before.interest.session).ok_or(Reason::Port)?;
            self.check_order_price(at, sender, side, limit)?;
            self.books.header_mut(at).remember();
            self.books.hide(&self.classes[at.class()].slots, at, who);
            let interest = self.books.interest_mut(who);
            interest.set_limit(limit);
            interest.open = open;
        }
        let order = self.books.order_mut(index);
        (order.interest.id, order.quantity) = (modify.new_id, modify.quantity);
        let incoming = order.interest;

        let mut modified = Modified {
            order: self.state(at, who),
            why: Why::NONE,
            previous_id: modify.id,
            trades: false,
            kept_place,
            padding: [0; 2],
        };
        if kept_place {
            sink.event(Event::Modified(&modified));
            return Ok(());
        }
        let plan = self.plan(at, &incoming);
        (modified.order, modified.why, modified.trades) =
            (plan.foretell(modified.order), plan.adjustment(), plan.trades);
        sink.event(Event::Modified(&modified));
        self.commit(at, who, &plan, sink);
        self.settle(at, sink);
        Ok(())
    }
}
