//! What a scenario's events have said about each of its orders, quotes and other requests.

use std::collections::HashMap;

use strikebook_shards::{
    Event, Modified, Modify, NewOrder, OrderId, OrderState, Price, Quote, QuoteOutcome, Rejected,
    Request, Restatement, SeriesId, SessionId, Side, Status, TimeInForce, Why,
};

use super::complex::AuctionNote;
use super::message::Message;
use super::risk::{RiskNotes, level};
use super::trades::{Report, Tape};
use super::view::View;
use crate::script::{Name, Scenario, Tripping};

/// Where an order or quote is, with its open size.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Standing {
    #[default]
    NeverAccepted,
    Queued(u32),
    InAuction(u32),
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
    /// Its session, book and side, once it has been accepted.
    pub home: Option<(SessionId, View, Side)>,
    pub total: Option<u32>,
    pub all_or_none: bool,
    pub awaits: Awaits,
    pub auction: Option<AuctionNote>,
}

impl Record {
    pub fn open(&self) -> Option<u32> {
        match self.standing {
            Standing::Queued(open) | Standing::InAuction(open) | Standing::Rests(open, _) => {
                Some(open)
            }
            _ => None,
        }
    }

    pub fn view(&self) -> Option<View> {
        self.home.map(|(_, view, _)| view)
    }
}

#[derive(Debug)]
pub(super) struct Ledger<'a> {
    pub scenario: &'a Scenario,
    records: Vec<Record>,
    pub order_names: HashMap<OrderId, Name>,
    /// By alias, once the exchange has defined it.
    pub strategies: Vec<Option<View>>,
    /// The first name that each strategy was given.
    pub first_views: HashMap<SeriesId, View>,
    pub risk: RiskNotes,
    /// The request of the last statement, if it was one of these.
    pub order_sent: Option<NewOrder>,
    pub modify_sent: Option<Modify>,
    pub message: Message,
    /// The book that the last statement's order, cross or definition named.
    pub view_sent: Option<View>,
    /// What the last statement caused.
    pub tape: Tape,
    pub cancels: Vec<Name>,
    pub trips: Vec<Tripping>,
    /// The last order or quote that ended an auction early.
    pub trigger: Option<OrderId>,
}

impl<'a> Ledger<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            records: vec![Record::default(); scenario.names.len()],
            order_names: HashMap::new(),
            strategies: vec![None; scenario.strategy_names.len()],
            first_views: HashMap::new(),
            risk: RiskNotes::new(scenario),
            order_sent: None,
            modify_sent: None,
            message: Message::default(),
            view_sent: None,
            tape: Tape::default(),
            cancels: Vec::new(),
            trips: Vec::new(),
            trigger: None,
        }
    }

    pub fn record(&self, name: Name) -> Record {
        self.records[name.0]
    }

    pub fn record_mut(&mut self, name: Name) -> &mut Record {
        &mut self.records[name.0]
    }

    pub fn begin_statement(&mut self) {
        (self.order_sent, self.modify_sent, self.view_sent) = (None, None, None);
        (self.tape, self.trigger) = (Tape::default(), None);
        self.cancels.clear();
        self.trips.clear();
    }

    /// Notes that the statement names an order or another request.
    pub fn naming(&mut self, name: Name) {
        self.records[name.0].refusal = None;
    }

    /// Notes that the statement names a quote.
    pub fn naming_quote(&mut self, name: Name, session: SessionId, quote: &Quote) {
        self.records[name.0].home = Some((session, View::of_series(quote.series()), quote.side()));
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

    /// `event` has the sides and prices of the name that its order was sent on.
    pub fn learn(&mut self, event: Event<'_>) {
        match event {
            Event::Accepted(it) => {
                self.records[Name::from(it.order.id).0] = Record {
                    home: self.view_sent.map(|view| (it.order.session, view, it.order.side)),
                    awaits: self.new_order_awaits(),
                    ..Record::default()
                };
                self.update(&it.order, it.order.open, false);
            }
            Event::Modified(it) => {
                let (old, new) = (Name::from(it.previous_id), Name::from(it.order.id));
                let awaits = self.modified_order_awaits(it);
                self.records[new.0] = Record { awaits, ..self.record(old) };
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
                let name = self.update(&it.order, it.order.open + it.quantity, !it.resting);
                self.tape.filled(Report { name, fill: *it });
            }
            Event::LegFilled(it) => self.tape.leg_filled(it.fill.order.id.into(), it),
            Event::Defined(it, _) => self.defined(it),
            Event::Crossed(it, parties) => self.crossed(it, parties),
            Event::CrossRejected(it, _, parties) => {
                for party in parties {
                    self.records[Name::from(party.id).0].refusal = Some(it.why);
                }
            }
            Event::AuctionStarted(it) => self.auction_started(it),
            Event::AuctionEnded(it) => self.auction_ended(it),
            Event::Rejected(it) => {
                for name in self.refused_by(it) {
                    self.records[name.0].refusal = Some(it.why);
                }
            }
            Event::Quoted(_, results) => {
                let ids = results.iter().map(|result| result.order_id);
                self.order_names.extend(ids.zip(self.message.quotes.iter().map(|&(name, _)| name)));
                self.message.answered(results);
            }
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
        self.order_names.insert(state.order_id, name);
        let record = &mut self.records[name.0];
        (record.total, record.all_or_none) = (Some(state.quantity), state.all_or_none);
        match state.status {
            Status::Done => record.standing = Standing::Filled,
            Status::Queued => record.standing = Standing::Queued(state.open),
            Status::InAuction => record.standing = Standing::InAuction(state.open),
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
