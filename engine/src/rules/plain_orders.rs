//! The short paths of orders and cancels that touch no rule but priority.
//!
//! A plain order is a limit order with no instructions, from an order port whose firm nothing
//! stops, in a series that is not special. Each path gives `None`, having changed nothing, for a
//! command that needs more. That includes every one that is rejected.

use std::mem::offset_of;

use zerocopy::IntoBytes;

use super::matching::Party;
use super::validation::is_valid_size;
use crate::book::{At, Interest, Key, Marks, Order, Sweep, Traits, Who};
use crate::{
    Accepted, Allocation, Cancel, Efid, Engine, Event, NewOrder, OrderId, OrderState, Port,
    Prevention, Reason, SessionId, Sink, Status, Ticket, TimeInForce, TradeKind, Why,
};

/// Who sent an order that has passed the checks, and its ticket.
#[derive(Clone, Copy)]
struct Sent {
    ticket: Ticket,
    efid: Efid,
    session: SessionId,
}

impl NewOrder {
    /// Whether every field is zero that only a market, stop, reserve, all-or-none, sweep or complex
    /// order uses.
    #[inline(always)]
    fn has_no_instructions(&self) -> bool {
        let word = |start: usize| {
            self.as_bytes()[start..].first_chunk().map_or(1, |&bytes| u64::from_ne_bytes(bytes))
        };
        let [sizes, flags] = [offset_of!(Self, auction), offset_of!(Self, market)];
        const { assert!(offset_of!(NewOrder, min_quantity) == offset_of!(NewOrder, auction) + 24) };
        const { assert!(offset_of!(NewOrder, own_drill) == offset_of!(NewOrder, market) + 5) };
        word(sizes) | word(sizes + 8) | word(sizes + 16) | word(flags) == 0
    }

    /// Its state as it arrives.
    #[inline(always)]
    fn plain_state(&self, sent: Sent, order_id: OrderId, status: Status) -> OrderState {
        OrderState {
            order_id,
            series: self.series,
            id: self.id,
            limit: self.limit,
            price: self.limit,
            quantity: self.quantity,
            open: self.quantity,
            ticket: sent.ticket,
            efid: sent.efid,
            routing_firm: self.routing_firm,
            session: sent.session,
            side: self.side,
            status,
            capacity: self.capacity,
            is_quote: false,
            set_nbbo: false,
            all_or_none: false,
        }
    }
}

impl Order {
    /// The state of a plain order, which rests at its limit.
    #[inline(always)]
    fn plain_state(&self) -> OrderState {
        let (interest, limit) = (&self.interest, self.interest.limit.price());
        OrderState {
            order_id: interest.order_id,
            series: self.series,
            id: interest.id,
            limit,
            price: limit,
            quantity: self.quantity,
            open: interest.open,
            ticket: self.ticket,
            efid: interest.efid,
            routing_firm: self.routing_firm,
            session: interest.session,
            side: interest.side(),
            status: Status::Resting,
            capacity: interest.capacity,
            is_quote: false,
            set_nbbo: interest.marks.has(Marks::SET_NBBO),
            all_or_none: false,
        }
    }
}

impl Engine {
    #[inline(always)]
    pub(crate) fn plain_order(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        order: &NewOrder,
        sink: &mut impl Sink,
    ) -> Option<()> {
        let sender = self.roster.sender(session)?;
        if !order.has_no_instructions()
            || !is_valid_size(order.quantity)
            || sender.settings.port != Port::Order
            || self.standings.restricted(sender.settings.firm).is_some()
            || !self.books.can_admit(ticket)
        {
            return None;
        }
        let sent = Sent { ticket, efid: sender.firm.trading_efid(order.efid)?, session };
        let class = self.classes.get_mut(usize::from(order.series.class().0))?;
        let at = class.locate(order.series)?;
        let (side, limit) = (order.side, Key::new(order.side, order.limit));
        let header = self.books.header(at);
        if !class.tick_test.allows(order.limit) || header.stops(side, limit) {
            return None;
        }
        let compared = header.compare(order.limit);
        if compared.reaches(side) {
            return self.fill_whole(at, sent, order, sink);
        }
        if !matches!(order.terms.time_in_force, TimeInForce::Day | TimeInForce::Gtc) {
            return None;
        }

        let (set_nbbo, order_id) = (compared.sets_nbbo(), class.counters.next_order_id());
        let (index, record) = self.books.admit_plain(ticket);
        record.interest = Interest {
            order_id,
            stamp: class.counters.next_stamp(),
            marks: Marks::new(side).with(Marks::RESTING, true).with(Marks::SET_NBBO, set_nbbo),
            ..order.interest(session, sent.efid, order.terms, false)
        };
        (record.series, record.ticket, record.quantity) = (order.series, ticket, order.quantity);
        (record.routing_firm, record.directed) = (order.routing_firm, order.directed);
        (record.custom_group, record.self_trade) = (order.custom_group, order.self_trade);
        record.traits = Traits::default();
        let state = OrderState { set_nbbo, ..order.plain_state(sent, order_id, Status::Resting) };
        sink.event(Event::Accepted(&Accepted {
            order: state,
            why: Why::NONE,
            trades: false,
            padding: [0; 7],
        }));
        self.books.show_plain(at, index, session, order);
        Some(())
    }

    /// Rule 21.8: a plain order that resting orders fill in full, by price and time. It never
    /// takes a place in the slab.
    #[inline(never)]
    fn fill_whole(
        &mut self,
        at: At,
        sent: Sent,
        order: &NewOrder,
        sink: &mut impl Sink,
    ) -> Option<()> {
        use TimeInForce::{Day, Fok, Gtc, Ioc};
        let (class, header) = (&self.classes[at.class()], self.books.header(at));
        if class.rules.allocation != Allocation::PriceTime
            || class.has_limits
            || order.terms.post_only
            || order.min_quantity > 0
            || order.self_trade.mode != Prevention::Off
            || !matches!(order.terms.time_in_force, Day | Gtc | Ioc | Fok)
        {
            return None;
        }
        let (side, limit) = (order.side, Key::new(order.side, order.limit));
        let (national, mut fills) = (header.national(side.opposite()), Sweep::new());
        let last =
            self.books.sweep(&class.slots, at, side.opposite(), order.quantity, &mut fills)?;
        let is_capped =
            || self.cap_past(at, side, national).is_some_and(|cap| !cap.price.reaches(last));
        if !limit.reaches(last)
            || last < header.away[side.opposite() as usize]
            || last != national && is_capped()
        {
            return None;
        }
        self.check_against_nbbo(at, self.roster.sender(sent.session)?, limit, national).ok()?;

        let order_id = self.classes[at.class()].counters.next_order_id();
        let mut taker = order.plain_state(sent, order_id, Status::Passing);
        sink.event(Event::Accepted(&Accepted {
            order: taker,
            why: Why::NONE,
            trades: true,
            padding: [0; 7],
        }));
        self.books.remember(at);
        for &(resting, quantity) in &fills {
            let state = self.books.order(resting).plain_state();
            let parties = [
                Party { state, resting: true, hidden: false },
                Party { state: taker, resting: false, hidden: false },
            ];
            self.tape_sale(
                at,
                (Who::Order(resting), false),
                (state.price, quantity),
                TradeKind::Regular,
            );
            self.report_trade(at, parties, state.price, quantity, sink);
            self.books.fill_plain(&self.classes[at.class()].slots, at, resting, quantity);
            taker.open -= quantity;
        }
        self.unsettled.next_step();
        self.move_if_woken(at, sink);
        Some(())
    }

    #[inline(always)]
    pub(crate) fn plain_cancel(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        cancel: &Cancel,
        sink: &mut impl Sink,
    ) -> Option<()> {
        let (index, order) = self.books.held_by(ticket)?;
        if order.interest.session != session || order.interest.id != cancel.id {
            return None;
        }
        self.books.plain_place(order)?;
        order.plain_state().cancel(Reason::User.into(), false, sink);
        if let Some(level) = self.books.remove_plain(index) {
            self.end_price(index, level, sink);
        }
        Some(())
    }

    /// Only the last order at a price can change the NBBO as it leaves.
    #[inline(never)]
    fn end_price(&mut self, order: u32, level: u32, sink: &mut dyn Sink) {
        let (at, side) = (self.place_of(order), self.books.order(order).interest.side());
        self.books.remember(at);
        self.books.drop_level(&self.classes[at.class()].slots, at, side, level);
        self.unsettled.next_step();
        self.move_if_woken(at, sink);
    }
}
