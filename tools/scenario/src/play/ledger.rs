//! What a scenario's events have said about each of its orders, quotes and other requests.

use strikebook_shards::{
    Event, Filled, Modified, Modify, NewOrder, OrderState, Price, Quote, QuoteOutcome, Rejected,
    Request, Restatement, SeriesId, SessionId, Side, Status, TimeInForce, Why,
};

use super::message::Message;
use super::risk::{RiskNotes, level};
use crate::script::{Fill, Name, Scenario, Tripping};

/// Where an order or quote is, with its open size.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Standing {
    #[default]
    NeverAccepted,
    Queued(u32),
    Rests(u32, Price),
    Filled,
    Cancelled(Why),
    /// A modify gave it this id.
    Renamed(Name),
    /// It is a mass cancel, which took so many.
    Counted(u32),
}

/// What a queued order waits for. No event says.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Awaits {
    #[default]
    Opening,
    Stop(Price),
    Close,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Record {
    pub standing: Standing,
    /// Why the last statement that named it was refused, if it was.
    pub refusal: Option<Why>,
    /// Its session, series and side, once it has been accepted.
    pub home: Option<(SessionId, SeriesId, Side)>,
    pub total: Option<u32>,
    pub all_or_none: bool,
    pub awaits: Awaits,
}

impl Record {
    pub fn open(&self) -> Option<u32> {
        match self.standing {
            Standing::Queued(open) | Standing::Rests(open, _) => Some(open),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Ledger<'a> {
    pub scenario: &'a Scenario,
    records: Vec<Record>,
    pub risk: RiskNotes,
    /// The request of the last statement, if it was one of these.
    pub order_sent: Option<NewOrder>,
    pub modify_sent: Option<Modify>,
    pub message: Message,
    /// What the last statement caused.
    pub fills: Vec<Fill>,
    pub cancels: Vec<Name>,
    pub trips: Vec<Tripping>,
    /// The first report of a trade whose other report is next.
    pub first_side: Option<Filled>,
}

impl<'a> Ledger<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            records: vec![Record::default(); scenario.names.len()],
            risk: RiskNotes::new(scenario),
            order_sent: None,
            modify_sent: None,
            message: Message::default(),
            fills: Vec::new(),
            cancels: Vec::new(),
            trips: Vec::new(),
            first_side: None,
        }
    }

    pub fn record(&self, name: Name) -> Record {
        self.records[name.0]
    }

    pub fn begin_statement(&mut self) {
        (self.order_sent, self.modify_sent) = (None, None);
        self.fills.clear();
        self.cancels.clear();
        self.trips.clear();
    }

    /// Notes that the statement names an order or another request.
    pub fn naming(&mut self, name: Name) {
        self.records[name.0].refusal = None;
    }

    /// Notes that the statement names a quote.
    pub fn naming_quote(&mut self, name: Name, session: SessionId, quote: &Quote) {
        self.records[name.0].home = Some((session, quote.series(), quote.side()));
        self.naming(name);
    }

    /// Call this once all of the statement's events are in.
    pub fn end_statement(&mut self) {
        for (name, quote, result) in std::mem::take(&mut self.message).unreported {
            let record = &mut self.records[name.0];
            record.total = Some(quote.size());
            record.standing = match (result.outcome, record.standing) {
                (QuoteOutcome::Reduced, Standing::Rests(_, at)) => {
                    Standing::Rests(quote.size(), at)
                }
                (QuoteOutcome::Reduced, _) => Standing::Queued(quote.size()),
                _ if result.queued => Standing::Queued(quote.size()),
                _ => Standing::Rests(quote.size(), quote.price()),
            };
        }
    }

    pub fn name_of(&self, state: &OrderState) -> Name {
        if state.is_quote {
            self.scenario.quote_names[&(state.session, state.efid, state.series, state.side)]
        } else {
            state.id.into()
        }
    }

    /// All that a rejection refuses.
    pub fn refused_by(&self, rejected: &Rejected) -> Vec<Name> {
        let quotes = &self.message.quotes;
        match rejected.request {
            Request::Bulk => quotes.iter().map(|&(name, _)| name).collect(),
            Request::Quote => vec![quotes[usize::from(rejected.entry)].0],
            _ => vec![rejected.target_id.into(), rejected.id.into()],
        }
    }

    /// The buyer and the seller of the trade that these two reports are of.
    pub fn sides(&self, one: &Filled, other: &Filled) -> (Name, Name) {
        let names = (self.name_of(&one.order), self.name_of(&other.order));
        if one.order.side == Side::Buy { names } else { (names.1, names.0) }
    }

    /// What the order that was just sent waits for, if it queues.
    pub fn new_order_awaits(&self) -> Awaits {
        match self.order_sent {
            Some(order) if order.stop != Price::ZERO => Awaits::Stop(order.stop),
            Some(order) if order.terms.time_in_force == TimeInForce::AtClose => Awaits::Close,
            _ => Awaits::Opening,
        }
    }

    /// The same for one that was just modified.
    pub fn modified_order_awaits(&self, modified: &Modified) -> Awaits {
        let new_stop = self.modify_sent.map(|it| it.stop).filter(|&stop| stop != Price::ZERO);
        match self.record(modified.previous_id.into()).awaits {
            Awaits::Stop(old) => Awaits::Stop(new_stop.unwrap_or(old)),
            other => other,
        }
    }

    pub fn learn(&mut self, event: Event<'_>) {
        match event {
            Event::Accepted(it) => {
                self.records[Name::from(it.order.id).0].awaits = self.new_order_awaits();
                self.update(&it.order, it.order.open, false);
            }
            Event::Modified(it) => {
                let (old, new) = (Name::from(it.previous_id), Name::from(it.order.id));
                self.records[new.0].awaits = self.modified_order_awaits(it);
                self.records[old.0].standing = Standing::Renamed(new);
                self.update(&it.order, it.order.open, false);
            }
            Event::Restated(it) => {
                let name = self.update(&it.order, it.order.open, false);
                if it.cause == Restatement::Elected {
                    self.records[name.0].awaits = Awaits::Opening;
                }
            }
            Event::Cancelled(it) => {
                let name = self.update(&it.order, it.quantity, false);
                self.records[name.0].standing = Standing::Cancelled(it.why);
                self.cancels.push(name);
            }
            Event::Filled(it) => {
                self.update(&it.order, it.order.open + it.quantity, !it.resting);
                if let Some(first) = self.first_side.take() {
                    let (buyer, seller) = self.sides(&first, it);
                    self.fills.push(((buyer, seller, it.price), it.quantity.into()));
                } else {
                    self.first_side = Some(*it);
                }
            }
            Event::Rejected(it) => {
                for name in self.refused_by(it) {
                    self.records[name.0].refusal = Some(it.why);
                }
            }
            Event::Quoted(_, results) => self.message.answered(results),
            Event::MassCancelled(it) => {
                self.records[Name::from(it.request.id).0].standing = Standing::Counted(it.count);
            }
            Event::Tripped(it) => self.trips.push((it.firm, level(it.scope), it.measure)),
            Event::RiskReset(it) => self.risk.count_reset(it, self.scenario),
            _ => {}
        }
    }

    fn update(&mut self, state: &OrderState, open_before: u32, trades_on_arrival: bool) -> Name {
        let name = self.name_of(state);
        self.message.reported(name, state, open_before, trades_on_arrival);
        let record = &mut self.records[name.0];
        record.home = Some((state.session, state.series, state.side));
        (record.total, record.all_or_none) = (Some(state.quantity), state.all_or_none);
        match state.status {
            Status::Done => record.standing = Standing::Filled,
            Status::Queued => record.standing = Standing::Queued(state.open),
            Status::Resting => {
                record.standing = Standing::Rests(state.open, state.price);
                record.awaits = Awaits::Opening;
            }
            // It is passing through, and a later event says how it ends.
            _ => {}
        }
        name
    }
}
