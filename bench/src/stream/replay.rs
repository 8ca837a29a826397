//! Plays the standard mix straight into an engine, with no rings or sockets, and counts what comes out.

use std::collections::HashMap;
use std::convert::Infallible;
use std::hint::black_box;

use strikebook_engine::{
    Capacities, ClientId, Command, Efid, Engine, Event, Firm, Market, Members, Port, Reason,
    Restatement, Session, SessionId, SetupError, Sink, Ticket, Time, TimeInForce,
};

use super::{MOST_LIVE_ORDERS, Message, Stream};

const CUSTOMERS: SessionId = SessionId(0);

/// About how many orders and cancels a busy shard takes from a ring at once.
pub const ORDERS_IN_A_BATCH: usize = 64;
/// The same for the standard stream's bulk messages.
pub const BULKS_IN_A_BATCH: usize = 32;

/// A sink that looks at every event.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    /// Quotes answered.
    pub quotes: u64,
    /// Quotes that Price Adjust moved on arrival.
    pub quotes_adjusted: u64,
    /// Trades.
    pub trades: u64,
    /// Rejections as fat fingers.
    pub fat_fingers: u64,
    /// All other rejections.
    pub other_rejections: u64,
}

impl Sink for Tally {
    #[inline]
    fn event(&mut self, event: Event<'_>) {
        // Or the compiler could leave out the fields that are not counted.
        black_box(&event);
        match event {
            Event::Quoted(_, results) => self.quotes += results.len() as u64,
            Event::Restated(restated) => {
                let adjusted = restated.order.is_quote && restated.cause == Restatement::Adjusted;
                self.quotes_adjusted += u64::from(adjusted);
            }
            Event::Filled(filled) => self.trades += u64::from(filled.resting),
            Event::Rejected(rejected) if rejected.why.reason == Reason::FatFinger => {
                self.fat_fingers += 1;
            }
            Event::Rejected(_) => self.other_rejections += 1,
            _ => {}
        }
    }
}

/// An engine at its default capacities, with the stream's senders as its members.
pub struct Replay {
    /// The engine.
    pub engine: Engine,
    tickets: HashMap<ClientId, Ticket>,
    free_tickets: Vec<Ticket>,
}

impl Replay {
    /// Builds the engine with empty books. Session 0 is the customers', and the makers' follow.
    pub fn new(market: &Market, makers: usize) -> Result<Self, SetupError> {
        Self::with_room(market, makers, MOST_LIVE_ORDERS)
    }

    /// The customers' session, and then each maker's.
    pub fn members(makers: usize) -> Result<Members, SetupError> {
        let mut members = Members::new();
        for session in 0..=makers {
            let efid = Efid([b'F', b'0', b'0' + (session / 10) as u8, b'0' + (session % 10) as u8]);
            let (firm, port) = match session {
                0 => (Firm::new(efid), Port::Order),
                _ => (Firm::maker(efid), Port::Bulk),
            };
            let firm = members.add_firm(firm)?;
            members.add_session(Session::new(firm, port))?;
        }
        Ok(members)
    }

    /// The same as [`Replay::new`], with room for so many live orders.
    pub fn with_room(market: &Market, makers: usize, orders: usize) -> Result<Self, SetupError> {
        let (members, tickets) = (Self::members(makers)?, orders + 1);
        let engine = Engine::new(market, &members, &Capacities::default(), tickets, |_| true)?;
        let free_tickets = (0..tickets as u32).map(Ticket).collect();
        Ok(Self { engine, tickets: HashMap::new(), free_tickets })
    }

    /// Builds the engine, and plays the stream's opening into it.
    pub fn open(market: &Market, stream: &mut Stream) -> Result<Self, SetupError> {
        let mut replay = Self::new(market, stream.settings().makers)?;
        let mut apply = |message| {
            replay.apply(&message, &mut Tally::default());
            Ok::<(), Infallible>(())
        };
        let Ok(()) = stream.open_away(&mut apply);
        let Ok(()) = stream.open_quotes(&mut apply);
        Ok(replay)
    }

    /// Applies one message.
    pub fn apply(&mut self, message: &Message, sink: &mut impl Sink) {
        let command = self.command(message);
        self.engine.apply(Time(0), command, sink);
    }

    /// Applies commands as a shard applies a batch.
    #[inline(never)]
    pub fn apply_batch(&mut self, commands: &[Command<'_>], sink: &mut impl Sink) {
        self.engine.apply_batch(Time(0), commands, sink);
    }

    /// The command for a message. Ask for them in the stream's order.
    ///
    /// # Panics
    ///
    /// On a message that only the complex mix has, which needs an exchange's clock and tickets.
    pub fn command<'a>(&mut self, message: &'a Message) -> Command<'a> {
        let session = CUSTOMERS;
        match message {
            Message::Quotes { maker, bulk, quotes } => {
                Command::Quotes { session: SessionId(*maker as u16 + 1), bulk, quotes }
            }
            Message::Away(prices) => Command::Away(prices),
            Message::Order(order) => {
                let ticket = self.free_tickets.last().copied();
                if order.terms.time_in_force == TimeInForce::Day {
                    self.tickets.extend(self.free_tickets.pop().map(|ticket| (order.id, ticket)));
                }
                Command::Order { session, ticket: ticket.ok_or(Reason::Capacity.into()), order }
            }
            Message::Modify(modify) => {
                let ticket = self.tickets.remove(&modify.id);
                self.tickets.extend(ticket.map(|ticket| (modify.new_id, ticket)));
                let ticket = ticket.unwrap_or(Ticket::NONE);
                Command::Modify { session, ticket, refusal: None, modify }
            }
            Message::Cancel(cancel) => {
                let ticket = self.tickets.remove(&cancel.id);
                self.free_tickets.extend(ticket);
                Command::Cancel { session, ticket: ticket.unwrap_or(Ticket::NONE), cancel }
            }
            _ => panic!("a replay takes only the standard mix"),
        }
    }
}
