//! A scenario once it is read: an exchange to build, and steps with every name resolved.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use strikebook_shards::{
    AwayPrice, Bulk, Capacities, ClassId, ClassRules, ClientId, Cross, CrossParty, Date, Efid,
    FirmId, Leg, Market, MassCancel, Measure, Members, Modify, NewOrder, NewStrategy, Phase, Price,
    Quote, Reason, Reset, RiskLimit, RiskScope, Series, SeriesId, SessionId, Side, Time,
};

/// An order's, a quote's or a request's id in a scenario: a place in [`Scenario::names`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(pub usize);

impl From<Name> for ClientId {
    fn from(name: Name) -> Self {
        Self::from(name.0 as u64)
    }
}

impl From<ClientId> for Name {
    fn from(id: ClientId) -> Self {
        Self(id.number().expect("every request is sent under its name's number") as usize)
    }
}

/// One `strategy` line's name for a strategy: a place in [`Scenario::strategy_names`]. Which
/// strategy that is, and which way round, is known only once the exchange has answered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Alias(pub usize);

/// What an order trades.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Book {
    Series(SeriesId),
    Strategy(Alias),
}

/// All that tells one quote from another.
pub(crate) type QuoteSlot = (SessionId, Efid, SeriesId, Side);

#[derive(Debug)]
pub(crate) struct Scenario {
    /// Its `scenario` line, and where that is.
    pub title: String,
    pub line: usize,
    /// Everything that it declares, even late: no step can name a thing before its line.
    pub market: Market,
    pub members: Members,
    pub capacities: Capacities,
    pub start: Time,
    /// How many orders it sends.
    pub orders: u32,
    pub names: Vec<String>,
    pub quote_names: HashMap<QuoteSlot, Name>,
    /// The ids that may stand for a reserve order.
    pub reserves: HashSet<Name>,
    pub series_names: HashMap<SeriesId, String>,
    pub strategy_names: Vec<String>,
    /// By [`FirmId`].
    pub firm_names: Vec<String>,
    pub steps: Vec<Step>,
}

impl Scenario {
    /// The session that sends a cancel or modify of an id that is not live, and defines strategies.
    pub const STRANGER: SessionId = SessionId(0);

    pub fn name(&self, name: Name) -> &str {
        &self.names[name.0]
    }

    pub fn book_name(&self, book: Book) -> &str {
        match book {
            Book::Series(series) => &self.series_names[&series],
            Book::Strategy(alias) => &self.strategy_names[alias.0],
        }
    }

    pub fn firm_name(&self, firm: FirmId) -> &str {
        &self.firm_names[usize::from(firm.0)]
    }

    pub fn firm_of(&self, session: SessionId) -> FirmId {
        self.members.sessions()[usize::from(session.0)].firm
    }
}

#[derive(Debug)]
pub(crate) struct Step {
    pub line: usize,
    /// The statement, without its comment.
    pub text: String,
    pub action: Action,
}

/// Each range is of class numbers.
#[derive(Debug)]
pub(crate) enum Action {
    /// A declaration that is all in the exchange's set-up.
    Declare,
    SetRules(ClassId, Box<ClassRules>),
    List(ClassId, Series),
    /// A prior close, and then an update of away prices. Either may be missing.
    Prices(Option<AwayPrice>, Vec<AwayPrice>),
    Appoint(FirmId, ClassId),
    SetPhase(Range<u16>, Phase),
    NearClose(Range<u16>),
    NextDay(Range<u16>, Date),
    WaitUntil(Time),
    Define(SessionId, Alias, NewStrategy, Vec<Leg>),
    /// The order gets its series from the book when it is sent, and the auction of any order named.
    Order(SessionId, NewOrder, Book, Option<Name>),
    /// The response gets its strategy, side and auction from the order named.
    Respond(SessionId, NewOrder, Name),
    /// The cross gets its strategy from the book. The agency order is first.
    Cross(SessionId, Cross, Book, Vec<CrossParty>),
    Modify(Modify),
    Cancel(Name),
    /// The message gets its id when it is sent.
    Quotes(SessionId, Bulk, Vec<(Name, Quote)>),
    SetRiskLimit(RiskLimit),
    /// With the number of resets, if the statement gives it.
    Trip(RiskScope, Measure, Option<u64>),
    Reset(SessionId, Reset),
    MassCancel(SessionId, MassCancel),
    Disconnect(SessionId),
    Expect(Expectation),
}

/// A buyer, a seller and a price, with the contracts.
pub(crate) type Fill = ((Name, Name, Price), u64);

/// Contracts by buyer, seller and price.
pub(crate) type Trades = BTreeMap<(Name, Name, Price), u64>;

pub(crate) fn summed(fills: &[Fill]) -> Trades {
    let mut trades = Trades::new();
    for &(key, quantity) in fills {
        let total = trades.entry(key).or_default();
        *total = total.saturating_add(quantity);
    }
    trades
}

/// A displayed size and its price.
pub(crate) type Top = Option<(u64, Price)>;

/// The firm that was stopped, one of [`LEVELS`], and what the limit counts.
pub(crate) type Tripping = (FirmId, &'static str, Measure);

/// The words for the scopes of risk limits.
pub(crate) const LEVELS: [&str; 3] = ["class", "firm", "group"];

/// The words for how far an order's auction has come.
pub(crate) const RUNNING: &str = "running";
pub(crate) const NO_AUCTION: &str = "none";
pub(crate) const ENDINGS: [&str; 4] = ["timer", "early", "halt", "cancelled"];

/// What a trade between two complex orders printed in each leg.
pub(crate) type LegPrints = BTreeMap<SeriesId, (u64, Price)>;

/// Whose prices make a strategy's synthetic ones.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Source {
    Own,
    National,
}

#[derive(Debug)]
pub(crate) enum Expectation {
    Rests(Name, u64, Price),
    Queued(Name, u64),
    InAuction(Name, u64),
    Filled(Name),
    Rejected(Name, Reason),
    Cancelled(Name, Reason),
    Total(Name, u64),
    Count(Name, u64),
    Trades(Trades),
    Fills(Vec<Fill>),
    Cancels(Vec<Name>),
    Trips(Vec<Tripping>),
    /// The bid, then the offer.
    Bbo(Book, [Top; 2]),
    Synthetic(Alias, Source, [Price; 2]),
    Legs(LegPrints),
    /// With [`RUNNING`], [`NO_AUCTION`] or one of [`ENDINGS`].
    Auction(Name, &'static str),
    Phase(SeriesId, Phase),
    Says(String),
}
