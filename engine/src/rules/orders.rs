//! New orders and cancels: what is checked, and in what order.

use super::arrival::Plan;
use super::validation::{Instructions, is_valid_size, require};
use crate::book::{At, Extras, Interest, Key, Marks, Order, Traits, Who};
use crate::state::Sender;
use crate::{
    Accepted, AuctionId, Cancel, Capacity, ClientId, Coa, Detail, Efid, Engine, Event, NewOrder,
    OrderId, Port, Price, Reason, Rejected, Request, SessionId, Sink, Terms, Ticket, Time,
    TimeInForce, Why,
};

impl NewOrder {
    #[inline(always)]
    pub(crate) fn instructions(&self) -> Instructions {
        let &Self {
            terms, limit, stop, max_floor, display_range, market, iso, all_or_none, ..
        } = self;
        Instructions { terms, limit, stop, max_floor, display_range, market, iso, all_or_none }
    }

    #[inline(always)]
    pub(crate) fn expiry(&self) -> Option<Time> {
        (self.terms.time_in_force == TimeInForce::Gtd).then_some(self.expires)
    }

    #[inline(always)]
    pub(crate) fn interest(
        &self,
        session: SessionId,
        efid: Efid,
        terms: Terms,
        is_bulk: bool,
    ) -> Interest {
        let (limit, marks) =
            (Key::new(self.side, self.limit), Marks::new(self.side).with(Marks::BULK, is_bulk));
        Interest {
            id: self.id,
            terms,
            order_id: OrderId(0),
            stamp: 0,
            limit,
            rank: limit,
            goal: limit,
            open: self.quantity,
            efid,
            session,
            capacity: self.capacity,
            marks: marks.with(Marks::ALL_OR_NONE, self.all_or_none),
        }
    }

    #[inline(always)]
    pub(crate) fn record(&self, interest: Interest, ticket: Ticket) -> Order {
        let mut order = Order::new(interest, self.series, ticket);
        (order.routing_firm, order.directed) = (self.routing_firm, self.directed);
        (order.custom_group, order.self_trade) = (self.custom_group, self.self_trade);
        order.traits.set(Traits::MARKET, self.market);
        order.traits.set(Traits::ISO, self.iso);
        order.traits.set(Traits::RESERVE, self.max_floor > 0);
        order.traits.set(Traits::STOP, self.stop != Price::ZERO);
        order
    }
}

impl Order {
    /// Whether it waits for its stop price or for the close.
    #[inline(always)]
    pub(super) fn is_held(&self) -> bool {
        self.traits.has(Traits::STOP) | (self.interest.terms.time_in_force == TimeInForce::AtClose)
    }
}

impl Engine {
    #[inline(never)]
    pub(crate) fn new_order(
        &mut self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: &NewOrder,
        sink: &mut dyn Sink,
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
        sink: &mut dyn Sink,
    ) -> Result<(), Why> {
        let Some(at) = self.locate(order.series) else {
            require(order.series.is_strategy(), Reason::UnknownSeries)?;
            return self.accept_complex(session, ticket, order, sink);
        };
        let mut record = self.check_order(at, session, ticket, order)?;
        let minimum =
            if order.terms.time_in_force == TimeInForce::Ioc { order.min_quantity } else { 0 };
        let plan = self.plan_sent(at, &record, minimum).unless_rejected()?;

        record.interest.order_id = self.classes[at.class()].counters.next_order_id();
        let index = self.books.admit(record);
        let &NewOrder { expires, max_floor, display_range, stop, .. } = order;
        if (max_floor > 0) | (stop != Price::ZERO) | order.expiry().is_some() {
            let step = Price::ZERO;
            *self.books.extras_mut(index) =
                Extras { expires, max_floor, display_range, stop, step };
            self.books.set_timer(index, None);
        }
        sink.event(Event::Accepted(&Accepted {
            order: plan.foretell(self.state(at, Who::Order(index))),
            why: plan.adjustment(),
            trades: plan.trades,
            padding: [0; 7],
        }));
        self.books.remember(at);
        self.commit(at, Who::Order(index), &plan, None, sink);
        self.settle(at, sink);
        Ok(())
    }

    /// Makes every check but Cancel Back's, and gives the order's record.
    #[inline(always)]
    fn check_order(
        &self,
        at: At,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: &NewOrder,
    ) -> Result<Order, Why> {
        let (class, instructions) = (&self.classes[at.class()], order.instructions());
        require(is_valid_size(order.quantity), Reason::Size)?;
        instructions.check(class)?;
        if (order.auction != AuctionId(0))
            | (order.coa == Coa::Yes)
            | order.complex_only
            | order.own_drill
        {
            return Err(Why::new(Reason::Instructions, Detail::SimpleTerms));
        }
        let (ticket, sender, efid) = self.check_sender(session, ticket, order.efid)?;
        let (firm, bulk) = (sender.settings.firm, sender.settings.port == Port::Bulk);
        if bulk {
            // Rule 21.1(j)(3): only an appointed maker may take liquidity through a bulk port.
            let is_maker = order.capacity == Capacity::MarketMaker;
            let appointed = is_maker && self.roster.is_appointed(firm, at.class());
            require(appointed || order.terms.post_only, Reason::NotAppointed)?;
            require(self.is_for_today(order.terms.time_in_force, order.expires), Reason::Port)?;
        }

        let mut terms = instructions.usable_terms();
        if terms.time_in_force == TimeInForce::AtClose && class.near_close {
            terms.time_in_force = TimeInForce::Day;
        }
        let interest = order.interest(session, efid, terms, bulk);
        self.check_admission(at, firm, &interest, order.custom_group, order.expiry())?;
        let mut record = order.record(interest, ticket);
        self.check_price(at, sender, &mut record)?;
        if !self.books.has_room(ticket) {
            return Err(Why::new(Reason::Capacity, Detail::ShardOrders));
        }
        Ok(record)
    }

    /// The price checks of an order that is sent or modified. They give a market order its limit.
    #[inline(always)]
    pub(super) fn check_price(
        &self,
        at: At,
        sender: &Sender,
        order: &mut Order,
    ) -> Result<(), Why> {
        if order.traits.has(Traits::MARKET) {
            return self.check_market_order(at, order);
        }
        let (side, limit) = (order.interest.side(), order.interest.limit);
        self.check_put(at, side, limit)?;
        if order.is_held() { Ok(()) } else { self.check_order_price(at, sender, side, limit) }
    }

    /// Plans the arrival of an order that has just been sent or modified.
    #[inline(always)]
    pub(super) fn plan_sent(&mut self, at: At, order: &Order, minimum: u32) -> Plan {
        if order.is_held() {
            return Plan::QUEUES;
        }
        let mut incoming = order.arriving();
        (incoming.minimum, incoming.iso) = (minimum, order.traits.has(Traits::ISO));
        if !incoming.iso {
            let national = self.books.header(at).national(order.interest.side().opposite());
            incoming.cap = self.first_cap(at, &incoming, national);
        }
        self.plan(at, &incoming)
    }

    #[inline(never)]
    pub(crate) fn cancel_order(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        cancel: &Cancel,
        sink: &mut dyn Sink,
    ) {
        let reason = match self.find_order(session, ticket, cancel.id) {
            Some((_, order)) if self.is_paired(order) => Reason::Auction,
            Some((at, order)) => return self.withdraw(at, order, Reason::User.into(), sink),
            None => Reason::UnknownOrder,
        };
        let rejected = Rejected::new(session, Request::Cancel, cancel.id, reason.into());
        let (efid, routing_firm) = (cancel.efid, cancel.routing_firm);
        sink.event(Event::Rejected(&Rejected { efid, routing_firm, ..rejected }));
    }

    /// Cancels one order as a step of its own, and settles its series or strategy.
    #[inline(always)]
    pub(crate) fn withdraw(&mut self, at: At, order: u32, why: Why, sink: &mut dyn Sink) {
        if at.series.is_strategy() {
            self.cancel_complex(order, why, false, sink);
            return self.settle_all(sink);
        }
        self.books.remember(at);
        self.cancel(at, Who::Order(order), why, false, sink);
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
        meant.then(|| (self.place_of(index), index))
    }
}
