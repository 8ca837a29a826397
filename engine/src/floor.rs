//! The floor: a stand-in for the engine that answers without touching a book.
//!
//! Measured through the same sockets, threads and rings, it shows what the engine itself adds.

use crate::book::touched;
use crate::{
    Accepted, Command, Detail, Event, MAX_QUOTES, MassCancelled, Modified, NewOrder, OrderId,
    OrderState, QuoteOutcome, QuoteResult, Quoted, Reason, Rejected, Request, RiskReset, SessionId,
    SetupError, Sink, Status, Ticket, TimeInForce, Why,
};

/// Accepts every order and quote, and cancels every IOC. Nothing trades or is displayed.
#[derive(Debug)]
pub struct Floor {
    /// The live orders by ticket, which is all that a cancel's answer needs.
    orders: Vec<Option<OrderState>>,
    last_id: u64,
}

impl Floor {
    /// A floor for tickets below `tickets`.
    pub fn new(tickets: usize) -> Result<Self, SetupError> {
        Ok(Self { orders: touched(tickets, None, "order handles")?, last_id: 0 })
    }

    /// Answers a session's command with an event of the size that the engine would send.
    #[inline]
    pub fn apply(&mut self, command: Command<'_>, sink: &mut impl Sink) {
        let (session, request, id, answered) = match command {
            Command::Quotes { session, bulk, quotes }
                if (1..=MAX_QUOTES).contains(&quotes.len()) =>
            {
                let results =
                    [QuoteResult::new(self.next_id(), QuoteOutcome::Replaced); MAX_QUOTES];
                let quoted = Quoted { id: bulk.id, session, class: quotes[0].class };
                return sink.event(Event::Quoted(&quoted, &results[..quotes.len()]));
            }
            Command::Quotes { session, bulk, .. } => {
                (session, Request::Bulk, bulk.id, Err(Reason::QuoteCount.into()))
            }
            Command::Order { session, ticket, order } => (
                session,
                Request::Order,
                order.id,
                ticket.map(|ticket| self.accept(session, ticket, order, sink)),
            ),
            Command::Cancel { session, ticket, cancel } => {
                let order =
                    self.slot(ticket).and_then(Option::take).ok_or(Reason::UnknownOrder.into());
                (
                    session,
                    Request::Cancel,
                    cancel.id,
                    order.map(|order| order.cancel(Reason::User.into(), false, sink)),
                )
            }
            Command::Modify { session, ticket, refusal, modify } => {
                let order =
                    self.slot(ticket).and_then(Option::as_mut).ok_or(Reason::UnknownOrder.into());
                let changed = refusal.map_or(order, Err).map(|order| {
                    (order.id, order.limit, order.price) =
                        (modify.new_id, modify.limit, modify.limit);
                    (order.quantity, order.open) = (modify.quantity, modify.quantity);
                    let (order, why, previous_id) = (*order, Why::NONE, modify.id);
                    sink.event(Event::Modified(&Modified {
                        order,
                        why,
                        previous_id,
                        trades: false,
                        kept_place: false,
                        padding: [0; 2],
                    }));
                });
                (session, Request::Modify, modify.new_id, changed)
            }
            Command::MassCancel { session, request } => {
                return sink.event(Event::MassCancelled(&MassCancelled::new(*request, session, 0)));
            }
            Command::Define { session, request, .. } => (
                session,
                Request::Strategy,
                request.id,
                Err(Why::new(Reason::Capacity, Detail::Strategies)),
            ),
            Command::Cross { session, cross, parties, .. } => {
                let why = Why::new(Reason::UnknownSeries, Detail::UnknownStrategy);
                let rejected = Rejected::new(session, Request::Cross, cross.id, why);
                return sink.event(Event::CrossRejected(&rejected, cross, parties));
            }
            Command::Reset { session, request } => {
                let answer = RiskReset { request: *request, session, padding: [0; 6] };
                return sink.event(Event::RiskReset(&answer));
            }
            Command::Refuse(rejected) => return sink.event(Event::Rejected(rejected)),
            _ => return,
        };
        if let Err(why) = answered {
            sink.event(Event::Rejected(&Rejected::new(session, request, id, why)));
        }
    }

    fn next_id(&mut self) -> OrderId {
        self.last_id += 1;
        OrderId(self.last_id)
    }

    fn slot(&mut self, ticket: Ticket) -> Option<&mut Option<OrderState>> {
        self.orders.get_mut(ticket.0 as usize)
    }

    fn accept(
        &mut self,
        session: SessionId,
        ticket: Ticket,
        order: &NewOrder,
        sink: &mut impl Sink,
    ) {
        let rests = order.terms.time_in_force != TimeInForce::Ioc;
        let order = OrderState {
            order_id: self.next_id(),
            series: order.series,
            id: order.id,
            limit: order.limit,
            price: order.limit,
            quantity: order.quantity,
            open: order.quantity,
            ticket,
            efid: order.efid,
            routing_firm: order.routing_firm,
            session,
            side: order.side,
            status: if rests { Status::Resting } else { Status::Passing },
            capacity: order.capacity,
            is_quote: false,
            set_nbbo: false,
            all_or_none: false,
        };
        sink.event(Event::Accepted(&Accepted {
            order,
            why: Why::NONE,
            trades: false,
            padding: [0; 7],
        }));
        match self.slot(ticket).filter(|_| rests) {
            Some(slot) => *slot = Some(order),
            None => order.cancel(Reason::Unfilled.into(), false, sink),
        }
    }
}
