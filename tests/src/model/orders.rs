//! New orders, modifies and cancels, with their checks in the order in which they are made.

use strikebook_engine::{
    Cancel, ClientId, Detail, Modify, NewOrder, OrderId, Port, Reason, Request, SessionId, Status,
    Ticket, TimeInForce, Why,
};

use super::arrival::Plan;
use super::book::Interest;
use super::{Model, Refusal, Report, State, ticks};

pub(super) fn check_size(size: u32) -> Result<(), Why> {
    if (1..=999_999).contains(&size) { Ok(()) } else { Err(Reason::Size.into()) }
}

impl Model {
    pub(super) fn order(
        &mut self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        new: &NewOrder,
    ) {
        match self.admit_order(session, ticket, new) {
            Ok((mut incoming, plan)) => {
                incoming.state.order_id = self.next_order_id(new.series);
                let order = self.answer(&incoming.state, &plan);
                let (why, trades) = (plan.adjustment(), plan.trades());
                self.reports.push(Report::Accepted { order, why, trades });
                self.carry_out(&incoming, &plan);
                self.settle(new.series);
            }
            Err(why) => self.reports.push(Report::Rejected(Refusal {
                efid: new.efid,
                routing_firm: new.routing_firm,
                ..Refusal::new(session, Request::Order, new.id, why)
            })),
        }
    }

    fn admit_order(
        &self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        new: &NewOrder,
    ) -> Result<(Interest, Plan), Why> {
        if !self.lists(new.series) {
            return Err(Reason::UnknownSeries.into());
        }
        check_size(new.quantity)?;
        ticks::check(self.class(new.series.class()).rules.ticks, new.limit)?;
        let ticket = ticket?;
        if self.live_orders().any(|order| order.ticket == ticket) {
            return Err(Reason::Duplicate.into());
        }
        let state = State {
            order_id: OrderId(0),
            series: new.series,
            id: new.id,
            limit: new.limit,
            price: new.limit,
            quantity: new.quantity,
            open: new.quantity,
            ticket,
            efid: self.resolve_efid(session, new.efid).ok_or(Reason::Efid)?,
            routing_firm: new.routing_firm,
            session,
            side: new.side,
            status: Status::Passing,
            capacity: new.capacity,
            is_quote: false,
            set_nbbo: false,
        };
        let is_bulk = self.session(session).port == Port::Bulk;
        let incoming = Interest { state, terms: new.terms, is_bulk, locking_price: None };
        self.check_appointment(&incoming)?;
        if is_bulk && new.terms.time_in_force != TimeInForce::Day {
            return Err(Reason::Port.into());
        }
        self.check_phase(&incoming)?;
        self.check_order_price(&state)?;
        if self.live_orders().count() == self.capacities.orders as usize {
            return Err(Why::new(Reason::Capacity, Detail::ShardOrders));
        }
        Ok((incoming, self.plan(&incoming).for_new_interest()?))
    }

    pub(super) fn modify(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        refusal: Option<Why>,
        modify: &Modify,
    ) {
        let rejection = |why| {
            Report::Rejected(Refusal {
                target_id: modify.id,
                efid: modify.efid,
                routing_firm: modify.routing_firm,
                ..Refusal::new(session, Request::Modify, modify.new_id, why)
            })
        };
        let Some(order) = self.find_order(session, ticket, modify.id) else {
            return self.reports.push(rejection(refusal.unwrap_or(Reason::UnknownOrder.into())));
        };
        if let Err(why) = refusal.map_or_else(|| self.change(&order, modify), Err) {
            self.reports.push(rejection(why));
            if modify.cancel_on_reject {
                self.remove(&order, why, false);
            }
        }
        self.settle(order.series);
    }

    fn change(&mut self, order: &State, modify: &Modify) -> Result<(), Why> {
        let traded = order.quantity - order.open;
        if modify.quantity <= traded {
            self.remove(order, Reason::User.into(), false);
            return Ok(());
        }
        check_size(modify.quantity)?;
        let (quantity, open) = (modify.quantity, modify.quantity - traded);
        let changed = State { id: modify.new_id, limit: modify.limit, quantity, open, ..*order };
        let previous_id = order.id;

        if quantity < order.quantity && modify.limit == order.limit {
            self.cut(changed);
            let (order, why, trades) = (changed, Why::NONE, false);
            self.reports.push(Report::Modified {
                order,
                why,
                previous_id,
                trades,
                kept_place: true,
            });
            return Ok(());
        }
        ticks::check(self.class(order.series.class()).rules.ticks, modify.limit)?;
        self.check_order_price(&changed)?;

        let incoming = Interest { state: changed, ..self.take(order) };
        let plan = self.plan(&incoming);
        let (order, why, trades) = (self.answer(&changed, &plan), plan.adjustment(), plan.trades());
        self.reports.push(Report::Modified { order, why, previous_id, trades, kept_place: false });
        self.carry_out(&incoming, &plan);
        Ok(())
    }

    pub(super) fn cancel(&mut self, session: SessionId, ticket: Ticket, cancel: &Cancel) {
        match self.find_order(session, ticket, cancel.id) {
            Some(order) => {
                self.remove(&order, Reason::User.into(), false);
                self.settle(order.series);
            }
            None => self.reports.push(Report::Rejected(Refusal {
                efid: cancel.efid,
                routing_firm: cancel.routing_firm,
                ..Refusal::new(session, Request::Cancel, cancel.id, Reason::UnknownOrder.into())
            })),
        }
    }

    /// Gives something live a new state, in the place that it has.
    pub(super) fn cut(&mut self, state: State) {
        let book = self.book_mut(state.series);
        let place = book.place_of(state.order_id);
        book.interest[place].state = state;
    }

    /// Cancels something live.
    pub(super) fn remove(&mut self, state: &State, why: Why, in_answer: bool) {
        self.take(state);
        self.reports.push(Report::cancelled(*state, why, in_answer));
    }

    fn live_orders(&self) -> impl Iterator<Item = &State> {
        self.live().filter(|state| !state.is_quote)
    }

    fn find_order(&self, session: SessionId, ticket: Ticket, id: ClientId) -> Option<State> {
        self.live_orders()
            .find(|it| (it.session, it.ticket, it.id) == (session, ticket, id))
            .copied()
    }
}
