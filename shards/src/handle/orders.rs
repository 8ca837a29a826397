//! A handle's live orders: their client ids, their tickets and their unanswered requests.
//!
//! An id is listed when its order is sent, so a cancel right behind the order finds it and a
//! duplicate is caught on any shard. It is freed when the order's last event is read.

use strikebook_engine::{
    ClientId, CrossParty, Detail, Event, Modify, Price, Reason, Session, SessionId, SetupError,
    Status, Ticket, Why,
};

use super::ids::IdTable;

/// Entries beyond the open orders, for the new ids of modifies that are not answered yet.
const PENDING_IDS: usize = 4_096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Live,
    /// The order has ended, but keeps its ticket until its requests are answered.
    Ended,
    /// The new id that a modify asks for.
    PendingId,
}

#[derive(Debug, Clone, Copy)]
struct Tracked {
    role: Role,
    shard: u8,
    /// Its order and modifies that have no answer yet.
    unanswered: u32,
    /// An order's pending id, or a pending id's order.
    partner: Option<u32>,
    /// The limit and total size as last sent.
    sent: (Price, u32),
    /// The same, as last accepted.
    accepted: (Price, u32),
}

#[derive(Debug)]
struct Allowance {
    orders_left: u32,
    modify_keeps_id: bool,
}

#[derive(Debug)]
pub(super) struct Orders {
    table: IdTable<Tracked>,
    first_ticket: u32,
    live: usize,
    most_live: usize,
    sessions: Vec<Allowance>,
}

/// Where a live order is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Found {
    pub(super) ticket: Ticket,
    pub(super) shard: u8,
}

const NO_ROOM: Why = Why::new(Reason::Capacity, Detail::OpenOrders);

impl Orders {
    pub(super) fn new(
        sessions: &[Session],
        first_ticket: u32,
        open_orders: usize,
    ) -> Result<Self, SetupError> {
        let terms = (Price::ZERO, 0);
        let blank = Tracked {
            role: Role::Ended,
            shard: 0,
            unanswered: 0,
            partner: None,
            sent: terms,
            accepted: terms,
        };
        let allowance = |session: &Session| Allowance {
            orders_left: session.open_orders.unwrap_or(u32::MAX),
            modify_keeps_id: session.modify_keeps_id,
        };
        Ok(Self {
            table: IdTable::new(open_orders + open_orders.min(PENDING_IDS), blank)?,
            first_ticket,
            live: 0,
            most_live: open_orders,
            sessions: sessions.iter().map(allowance).collect(),
        })
    }

    pub(super) fn tickets(&self) -> usize {
        self.table.capacity()
    }

    #[inline(always)]
    pub(super) fn live(&self) -> usize {
        self.live
    }

    /// Gives a new order its ticket.
    #[inline(always)]
    pub(super) fn open(
        &mut self,
        session: SessionId,
        id: ClientId,
        sent: (Price, u32),
        shard: u8,
    ) -> Result<Ticket, Why> {
        let name = self.table.name(session, id);
        if self.table.find(&name).is_some() {
            return Err(Reason::Duplicate.into());
        }
        let allowance = &mut self.sessions[usize::from(session.0)];
        if allowance.orders_left == 0 || self.live == self.most_live {
            return Err(NO_ROOM);
        }

        let tracked =
            Tracked { role: Role::Live, shard, unanswered: 1, partner: None, sent, accepted: sent };
        let index = self.table.insert(name, tracked).ok_or(NO_ROOM)?;
        allowance.orders_left -= 1;
        self.live += 1;
        Ok(Ticket(self.first_ticket + index))
    }

    /// Gives one to an order that an earlier run accepted.
    pub(super) fn adopt(
        &mut self,
        session: SessionId,
        id: ClientId,
        terms: (Price, u32),
        shard: u8,
    ) -> Option<Ticket> {
        let ticket = self.open(session, id, terms, shard).ok()?;
        self.table.value(ticket.0 - self.first_ticket).unanswered = 0;
        Some(ticket)
    }

    /// The order with this id, or with a modify that asks for it.
    #[inline(always)]
    pub(super) fn find(&mut self, session: SessionId, id: ClientId) -> Option<Found> {
        let index = self.table.find(&self.table.name(session, id))?;
        let tracked = self.table.value(index);
        let order = tracked.partner.filter(|_| tracked.role == Role::PendingId).unwrap_or(index);
        Some(Found { ticket: Ticket(self.first_ticket + order), shard: tracked.shard })
    }

    /// Notes a modify, which holds both of its ids until it is answered.
    pub(super) fn begin_modify(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        modify: &Modify,
    ) -> Result<(), Why> {
        let index = ticket.0 - self.first_ticket;
        let order = *self.table.value(index);
        let keeps_id = modify.new_id == modify.id;
        let only_cuts = keeps_id && modify.limit == order.sent.0 && modify.quantity < order.sent.1;
        if order.unanswered > 0 && !only_cuts {
            return Err(Reason::Pending.into());
        }
        if keeps_id && !only_cuts && !self.sessions[usize::from(session.0)].modify_keeps_id {
            return Err(Reason::Duplicate.into());
        }
        if !keeps_id {
            let name = self.table.name(session, modify.new_id);
            if self.table.find(&name).is_some() {
                return Err(Reason::Duplicate.into());
            }
            let pending = Tracked { role: Role::PendingId, partner: Some(index), ..order };
            self.table.value(index).partner =
                Some(self.table.insert(name, pending).ok_or(NO_ROOM)?);
        }
        let order = self.table.value(index);
        (order.unanswered, order.sent) = (order.unanswered + 1, (modify.limit, modify.quantity));
        Ok(())
    }

    /// Follows an event. `answered` is the ticket whose order or modify it answers, if any.
    #[inline(always)]
    pub(super) fn observe(&mut self, answered: Ticket, event: Event<'_>) {
        if answered != Ticket::NONE {
            self.answer(answered.0 - self.first_ticket, event);
        }
        let order = match event {
            Event::Filled(filled) => &filled.order,
            Event::Cancelled(cancelled) => &cancelled.order,
            Event::Crossed(_, parties) => return self.answer_cross(parties, true),
            Event::CrossRejected(_, _, parties) => return self.answer_cross(parties, false),
            _ => return,
        };
        // The risk totals have no orders of their own, and read copies of other handles' fills.
        if order.status == Status::Done && !order.is_quote && self.tickets() > 0 {
            self.end(order.ticket.0 - self.first_ticket);
        }
    }

    /// Follows the one answer to all the orders of a cross.
    #[cold]
    fn answer_cross(&mut self, parties: &[CrossParty], accepted: bool) {
        for party in parties.iter().filter(|party| party.ticket != Ticket::NONE) {
            let index = party.ticket.0 - self.first_ticket;
            self.table.value(index).unanswered -= 1;
            if !accepted {
                self.end(index);
            }
        }
    }

    #[inline(always)]
    fn answer(&mut self, index: u32, event: Event<'_>) {
        let order = self.table.value(index);
        if matches!(event, Event::Accepted(_)) && order.unanswered == 1 && order.role == Role::Live
        {
            return order.unanswered = 0;
        }
        // A modify with a new id overlaps no earlier request, so this answer is that modify's.
        if let Some(pending) = self.table.value(index).partner.take() {
            let new_name = self.table.unlist(pending);
            self.table.release(pending);
            if matches!(event, Event::Modified(_)) {
                self.table.unlist(index);
                self.table.list(index, new_name);
            }
        }
        let order = self.table.value(index);
        order.unanswered -= 1;
        if let Event::Modified(modified) = event {
            order.accepted = (modified.order.limit, modified.order.quantity);
        }
        if order.unanswered == 0 {
            order.sent = order.accepted;
        }
        match event {
            Event::Rejected(rejected) if rejected.request == strikebook_engine::Request::Order => {
                self.end(index)
            }
            _ if order.role == Role::Ended && order.unanswered == 0 => self.table.release(index),
            _ => {}
        }
    }

    #[inline(always)]
    fn end(&mut self, index: u32) {
        let session = self.table.unlist(index).session;
        self.sessions[usize::from(session.0)].orders_left += 1;
        self.live -= 1;
        let order = self.table.value(index);
        order.role = Role::Ended;
        if order.unanswered == 0 {
            self.table.release(index);
        }
    }
}
