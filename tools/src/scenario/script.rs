//! A scenario once it is read: an exchange to build, and steps with every name resolved.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::time::Duration;

use strikebook_shards::{
    AwayPrice, Bulk, Capacities, ClassId, ClientId, Date, FirmId, Market, Members, Modify,
    NewOrder, Phase, Price, Quote, Reason, SeriesId, SessionId,
};

/// An order's or a quote's id in a scenario: a place in [`Scenario::names`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Name(pub usize);

impl From<Name> for ClientId {
    fn from(name: Name) -> Self {
        Self::from(name.0 as u64)
    }
}

#[derive(Debug)]
pub(super) struct Scenario {
    /// Its `scenario` line, and where that is.
    pub title: String,
    pub line: usize,
    /// Everything that it declares, even late: no step can name a thing before its line.
    pub market: Market,
    pub members: Members,
    pub capacities: Capacities,
    /// How many orders it sends.
    pub orders: u32,
    pub names: Vec<String>,
    pub series_names: HashMap<SeriesId, String>,
    pub steps: Vec<Step>,
}

impl Scenario {
    /// The session that sends a cancel or modify of an id that no order has had.
    pub const STRANGER: SessionId = SessionId(0);

    pub fn name(&self, name: Name) -> &str {
        &self.names[name.0]
    }
}

#[derive(Debug)]
pub(super) struct Step {
    pub line: usize,
    /// The statement, without its comment.
    pub text: String,
    pub action: Action,
}

#[derive(Debug)]
pub(super) enum Action {
    /// A declaration that is all in the exchange's set-up.
    Declare,
    PriorClose(AwayPrice),
    Appoint(FirmId, ClassId),
    Away(AwayPrice),
    /// The range is of class numbers.
    SetPhase(Range<u16>, Phase),
    NextDay(Range<u16>, Date),
    Wait(Duration),
    Order(Name, SessionId, NewOrder),
    Modify(Name, Modify),
    Cancel(Name),
    /// The message gets its id when it is sent.
    Quotes(SessionId, Bulk, Vec<(Name, Quote)>),
    Expect(Expectation),
}

/// Contracts by buyer, seller and price.
pub(super) type Trades = BTreeMap<(Name, Name, Price), u64>;

/// A displayed size and its price.
pub(super) type Top = Option<(u64, Price)>;

#[derive(Debug)]
pub(super) enum Expectation {
    Rests(Name, u64, Price),
    Queued(Name, u64),
    Filled(Name),
    Rejected(Name, Reason),
    Cancelled(Name, Reason),
    Trades(Trades),
    /// The bid, then the offer.
    Bbo(SeriesId, [Top; 2]),
}
