//! A handle's table of client ids with no rings around it, so that its cost can be measured.

use strikebook_engine::{
    Cancel, Event, NewOrder, Session, SessionId, SetupError, Sink, Ticket, Why,
};

use super::orders::Orders;

/// Does for orders and cancels what a [`Handle`](super::Handle) does before and after a shard.
#[derive(Debug)]
pub struct ClientIds(Orders);

struct Following<'a, S>(&'a mut Orders, &'a mut S);

impl ClientIds {
    /// A table for so many live orders.
    pub fn new(sessions: &[Session], open_orders: usize) -> Result<Self, SetupError> {
        Orders::new(sessions, 0, open_orders).map(Self)
    }

    /// Gives a new order its ticket.
    #[inline(always)]
    pub fn open(&mut self, session: SessionId, order: &NewOrder) -> Result<Ticket, Why> {
        self.0.open(session, order.id, (order.limit, order.quantity), 0)
    }

    /// The ticket of the order that a cancel names.
    #[inline(always)]
    pub fn find(&mut self, session: SessionId, cancel: &Cancel) -> Ticket {
        self.0.find(session, cancel.id).map_or(Ticket::NONE, |found| found.ticket)
    }

    /// Follows each event on its way to `sink`. An order that is rejected keeps its ticket, since
    /// only an envelope names that.
    #[inline(always)]
    pub fn following<'a, S: Sink>(&'a mut self, sink: &'a mut S) -> impl Sink {
        Following(&mut self.0, sink)
    }
}

impl<S: Sink> Sink for Following<'_, S> {
    #[inline(always)]
    fn event(&mut self, event: Event<'_>) {
        let answered = if let Event::Accepted(accepted) = event {
            accepted.order.ticket
        } else {
            Ticket::NONE
        };
        self.0.observe(answered, event);
        self.1.event(event);
    }
}
