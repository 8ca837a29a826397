//! New orders and cancels: what is checked, and in what order.

use crate::book::{At, Interest, Key, Marks, Order, Who};
use crate::state::ClassState;
use crate::{
    Accepted, Cancel, Capacity, ClientId, Detail, Engine, Event, MAX_QUANTITY, NewOrder, OrderId,
    Port, Price, Reason, Rejected, Request, SessionId, Sink, Ticket, TimeInForce, Why,
};

#[inline(always)]
pub(super) fn require(holds: bool, reason: Reason) -> Result<(), Why> {
    if holds { Ok(()) } else { Err(reason.into()) }
}

#[inline(always)]
pub(super) fn is_valid_size(quantity: u32) -> bool {
    (1..=MAX_QUANTITY).contains(&quantity)
}

/// Rule 21.5.
#[inline(always)]
pub(super) fn check_tick(class: &ClassState, price: Price) -> Result<(), Why> {
    if class.tick_test.allows(price) {
        return Ok(());
    }
    Err(Why { price, buffer: class.rules.ticks.increment(price), ..Reason::Tick.into() })
}

impl Engine {
    #[inline]
    pub(crate) fn new_order(
        &mut self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: &NewOrder,
        sink: &mut impl Sink,
    ) {
        if let Err(why) = self.accept_order(session, ticket, order, sink) {
            let rejected = Rejected::new(session, Request::Order, order.id, why);
            sink.event(Event::Rejected(&Rejected {
                efid: order.efid,
                routing_firm: order.routing_firm,
                ..rejected
            }));
        }
    }

    #[inline(always)]
    fn accept_order(
        &mut self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: &NewOrder,
        sink: &mut impl Sink,
    ) -> Result<(), Why> {
        let at = self.locate(order.series).ok_or(Reason::UnknownSeries)?;
        let class = &self.classes[at.class()];
        require(is_valid_size(order.quantity), Reason::Size)?;
        check_tick(class, order.limit)?;
        let ticket = ticket?;
        require(self.books.holder(ticket).is_none(), Reason::Duplicate)?;
        let sender = self.roster.sender(session).ok_or(Reason::Port)?;
        let efid = sender.efid(order.efid).ok_or(Reason::Efid)?;
        let bulk = sender.settings.port == Port::Bulk;
        if bulk {
            // Rule 21.1(j)(3): only an appointed maker may take liquidity through a bulk port.
            let is_maker = order.capacity == Capacity::MarketMaker;
            let appointed = is_maker && self.roster.is_appointed(sender.settings.firm, at.class());
            require(appointed || order.terms.post_only, Reason::NotAppointed)?;
            require(order.terms.time_in_force == TimeInForce::Day, Reason::Port)?;
        }
        require(class.phase.accepts(order.terms), Reason::Phase)?;
        let limit = Key::new(order.side, order.limit);
        self.check_order_price(at, sender, order.side, limit)?;
        if !self.books.has_room(ticket) {
            return Err(Why::new(Reason::Capacity, Detail::ShardOrders));
        }

        let mut interest = Interest {
            id: order.id,
            terms: order.terms,
            order_id: OrderId(0),
            stamp: 0,
            limit,
            rank: limit,
            goal: limit,
            open: order.quantity,
            efid,
            session,
            capacity: order.capacity,
            marks: Marks::new(order.side).with(Marks::BULK, bulk),
        };
        let plan = self.plan(at, &interest).unless_rejected()?;
        interest.order_id = self.classes[at.class()].counters.next_order_id();
        let who = Who::Order(self.books.admit(Order::new(
            interest,
            at.series,
            ticket,
            order.routing_firm,
        )));
        sink.event(Event::Accepted(&Accepted {
            order: plan.foretell(self.state(at, who)),
            why: plan.adjustment(),
            trades: plan.trades,
            padding: [0; 7],
        }));
        // An order that only adds to the book can neither empty a side nor free an adjusted order.
        if plan.trades {
            self.books.header_mut(at).remember();
        }
        self.commit(at, who, &plan, sink);
        if plan.trades {
            self.settle(at, sink);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn cancel_order(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        cancel: &Cancel,
        sink: &mut impl Sink,
    ) {
        let Some((at, order)) = self.find_order(session, ticket, cancel.id) else {
            let rejected =
                Rejected::new(session, Request::Cancel, cancel.id, Reason::UnknownOrder.into());
            let (efid, routing_firm) = (cancel.efid, cancel.routing_firm);
            return sink.event(Event::Rejected(&Rejected { efid, routing_firm, ..rejected }));
        };
        self.withdraw(at, Who::Order(order), Reason::User.into(), false, sink);
    }

    /// Cancels one record as a step of its own, and moves the adjusted orders that this frees.
    #[inline(always)]
    pub(super) fn withdraw(
        &mut self,
        at: At,
        who: Who,
        why: Why,
        in_answer: bool,
        sink: &mut impl Sink,
    ) {
        self.books.header_mut(at).remember();
        self.cancel(at, who, why, in_answer, sink);
        self.settle(at, sink);
    }

    /// The live order that holds `ticket`, if it is the one that the session means.
    #[inline(always)]
    pub(super) fn find_order(
        &self,
        session: SessionId,
        ticket: Ticket,
        id: ClientId,
    ) -> Option<(At, u32)> {
        let index = self.books.holder(ticket)?;
        let order = self.books.order(index);
        let meant = order.interest.session == session && order.interest.id == id;
        Some((self.locate(order.series).filter(|_| meant)?, index))
    }
}
