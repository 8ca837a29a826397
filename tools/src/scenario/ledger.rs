//! What a scenario's events have said about each of its orders and quotes.

use std::collections::HashMap;

use strikebook_shards::{
    ClientId, Event, OrderState, Price, Quote, QuoteOutcome, Rejected, Request, SeriesId,
    SessionId, Side, Status, Why,
};

use super::script::{Name, Trades};

/// Where an order or quote is, with its open size.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Standing {
    #[default]
    NeverAccepted,
    Queued(u32),
    Rests(u32, Price),
    Filled,
    Cancelled(Why),
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Record {
    pub standing: Standing,
    /// Why the last statement that named it was refused, if it was.
    pub refusal: Option<Why>,
    /// Its session, series and side, once it has been accepted.
    pub home: Option<(SessionId, SeriesId, Side)>,
}

impl Record {
    pub fn open(&self) -> Option<u32> {
        match self.standing {
            Standing::Queued(open) | Standing::Rests(open, _) => Some(open),
            Standing::NeverAccepted | Standing::Filled | Standing::Cancelled(_) => None,
        }
    }
}

/// A bulk message on its way.
#[derive(Debug, Default)]
pub(super) struct Message {
    pub id: ClientId,
    /// Its quotes, each with the size that it asks to have open.
    pub quotes: Vec<(Name, Quote)>,
    /// Whether its class's phase sends its quotes to the queue. The answer does not say.
    pub queues: bool,
}

#[derive(Debug)]
pub(super) struct Ledger {
    records: Vec<Record>,
    quote_names: HashMap<(SessionId, SeriesId, Side), Name>,
    /// The trades of the last statement.
    pub trades: Trades,
    /// The resting side of a trade whose other report is next.
    pub resting_side: Option<Name>,
    pub message: Message,
    /// Accepted quotes on which no report has come. A message's answer goes ahead of reports on
    /// the quotes that it replaces, so these take effect last.
    unreported: Vec<(Name, Quote, QuoteOutcome)>,
}

impl Ledger {
    pub fn new(names: usize) -> Self {
        Self {
            records: vec![Record::default(); names],
            quote_names: HashMap::new(),
            trades: Trades::new(),
            resting_side: None,
            message: Message::default(),
            unreported: Vec::new(),
        }
    }

    pub fn record(&self, name: Name) -> Record {
        self.records[name.0]
    }

    /// Notes that a new statement names an order.
    pub fn naming(&mut self, name: Name) {
        self.records[name.0].refusal = None;
    }

    /// Notes that a new statement names a quote.
    pub fn naming_quote(&mut self, name: Name, session: SessionId, quote: &Quote) {
        let home = (session, quote.series(), quote.side());
        self.quote_names.insert(home, name);
        self.records[name.0].home = Some(home);
        self.naming(name);
    }

    pub fn name_of(&self, state: &OrderState) -> Name {
        if state.is_quote {
            self.quote_names[&(state.session, state.series, state.side)]
        } else {
            order_name(state.id)
        }
    }

    /// All that a rejection refuses.
    pub fn refused_by(&self, rejected: &Rejected) -> Vec<Name> {
        let quotes = &self.message.quotes;
        match rejected.request {
            Request::Bulk => quotes.iter().map(|&(name, _)| name).collect(),
            Request::Quote => vec![quotes[usize::from(rejected.entry)].0],
            _ => vec![order_name(rejected.target_id)],
        }
    }

    pub fn learn(&mut self, event: Event<'_>) {
        match event {
            Event::Accepted(it) => self.update(&it.order, None),
            Event::Modified(it) => self.update(&it.order, None),
            Event::Restated(it) => self.update(&it.order, None),
            Event::Cancelled(it) => self.update(&it.order, Some(it.why)),
            Event::Filled(it) => {
                self.update(&it.order, None);
                let name = self.name_of(&it.order);
                if it.resting {
                    self.resting_side = Some(name);
                } else if let Some(other) = self.resting_side.take() {
                    let (buyer, seller) = buyer_first(it.order.side, name, other);
                    *self.trades.entry((buyer, seller, it.price)).or_default() +=
                        u64::from(it.quantity);
                }
            }
            Event::Rejected(it) => {
                for name in self.refused_by(it) {
                    self.records[name.0].refusal = Some(it.why);
                }
            }
            Event::Quoted(_, results) => {
                let answers = self.message.quotes.iter().zip(results);
                self.unreported =
                    answers.map(|(&(name, quote), it)| (name, quote, it.outcome)).collect();
            }
            _ => {}
        }
    }

    /// Call this once all of a bulk message's events are in.
    pub fn end_message(&mut self) {
        for (name, quote, outcome) in self.unreported.drain(..) {
            let standing = &mut self.records[name.0].standing;
            *standing = match (outcome, *standing) {
                (QuoteOutcome::Reduced, Standing::Rests(_, price)) => {
                    Standing::Rests(quote.size(), price)
                }
                (QuoteOutcome::Deleted | QuoteOutcome::Rejected, _) => continue,
                _ if self.message.queues => Standing::Queued(quote.size()),
                _ => Standing::Rests(quote.size(), quote.price()),
            };
        }
    }

    fn update(&mut self, state: &OrderState, cancelled: Option<Why>) {
        let name = self.name_of(state);
        if state.is_quote && state.id == self.message.id {
            self.unreported.retain(|&(waiting, ..)| waiting != name);
        }
        let record = &mut self.records[name.0];
        record.home = Some((state.session, state.series, state.side));
        record.standing = match (cancelled, state.status) {
            (Some(why), _) => Standing::Cancelled(why),
            (None, Status::Done) => Standing::Filled,
            (None, Status::Queued) => Standing::Queued(state.open),
            (None, Status::Resting) => Standing::Rests(state.open, state.price),
            // It is passing through, and a later event says how it ends.
            (None, _) => return,
        };
    }
}

/// The two sides of a trade, given that `name` is on `side`.
pub(super) fn buyer_first(side: Side, name: Name, other: Name) -> (Name, Name) {
    if side == Side::Buy { (name, other) } else { (other, name) }
}

fn order_name(id: ClientId) -> Name {
    Name(id.number().expect("every order is sent under its name's number") as usize)
}
