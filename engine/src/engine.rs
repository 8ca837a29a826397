//! The engine: its state, and the way from a command to the rule that handles it.

use jiff::tz::TimeZone;

use crate::book::{At, Books, Sizes, Slots, Who, scratch};
use crate::complex::ComplexWork;
use crate::market_data::Recital;
use crate::risk::{ClassLimits, Standings};
use crate::rules::{HeldEvents, Step, Turns, Unsettled};
use crate::state::{ClassState, Roster};
use crate::{
    Capacities, ClassId, Command, EASTERN_TIME, Event, FirmId, Listing, Market, Members, RiskLimit,
    SeriesId, SetupError, Sink, Time,
};

/// The books of some classes, and the rules that change them.
#[derive(Debug)]
pub struct Engine {
    pub(crate) classes: Vec<ClassState>,
    pub(crate) books: Books,
    pub(crate) roster: Roster,
    pub(crate) limits: ClassLimits,
    pub(crate) standings: Standings,
    pub(crate) now: Time,
    pub(crate) eastern: TimeZone,
    pub(crate) unsettled: Unsettled,
    /// What the arrival or the auction that is being planned would do.
    pub(crate) steps: Vec<Step>,
    /// Orders that enter together. Each may move or cancel others, which are on the `worklist`.
    /// The `crowd` is for steps that lead to no other, so no list is needed twice at once.
    pub(crate) arrivals: Turns,
    pub(crate) worklist: Turns,
    pub(crate) crowd: Turns,
    pub(crate) complex: ComplexWork,
    pub(crate) held: HeldEvents,
    pub(crate) recital: Recital,
}

impl Engine {
    /// Builds the books of the classes that `hosts` picks, for tickets below `tickets`.
    ///
    /// It takes all the memory that it will ever use, so call it on the thread that
    /// will run it.
    pub fn new(
        market: &Market,
        members: &Members,
        capacities: &Capacities,
        tickets: usize,
        hosts: impl Fn(ClassId) -> bool,
    ) -> Result<Self, SetupError> {
        capacities.check()?;
        let mut classes = Vec::with_capacity(market.classes().len());
        let (mut rows, mut largest_class) = (0, 0);
        for (id, class) in market.classes() {
            class.rules.check()?;
            let room = if hosts(id) { capacities.series_room(class.series().len()) } else { 0 };
            let slots = Slots::new(rows as u32, room as u32, capacities.makers_per_class)?;
            classes.push(ClassState::new(id, class, market.date(), slots));
            (rows, largest_class) = (rows + room, largest_class.max(room));
        }
        let (orders, spare_rows) = (capacities.orders, capacities.pooled_groups(rows));
        let (sessions, firms) = (members.sessions().len(), members.firms());
        let sizes = Sizes {
            series: rows,
            spare_rows,
            expects_more_makers: capacities.makers_per_series.is_some(),
            orders,
            tickets,
            classes: classes.len(),
            sessions,
            strategies: capacities.strategies,
            auctions: capacities.auctions,
        };
        let quotes_in_a_series = 2 * capacities.makers_per_class as usize;
        let in_a_series = orders as usize + quotes_in_a_series;
        let quotes_in_a_class =
            (quotes_in_a_series * largest_class).min(8 * (largest_class + spare_rows));
        let is_hosted = |limit: &&RiskLimit| limit.scope().class().is_some_and(&hosts);
        let limits = members.risk_limits().iter().filter(is_hosted).count();
        let limits = limits + capacities.spare_risk_limits as usize;
        let mut engine = Self {
            books: Books::new(sizes)?,
            roster: Roster::new(members, classes.len())?,
            limits: ClassLimits::new(firms.len(), classes.len(), limits)?,
            standings: Standings::new(firms)?,
            classes,
            now: Time(0),
            eastern: TimeZone::posix(EASTERN_TIME).expect("the rule is well formed"),
            unsettled: Unsettled::new(rows)?,
            // A reserve order may have a fill of each kind.
            steps: scratch(in_a_series + orders as usize, Step::BLANK, "orders")?,
            arrivals: Turns::new(in_a_series)?,
            worklist: Turns::new(in_a_series + quotes_in_a_class)?,
            crowd: Turns::new(orders as usize)?,
            complex: ComplexWork::new(capacities)?,
            held: HeldEvents::new(capacities.bulk_reports as usize)?,
            recital: Recital::NONE,
        };
        for (id, series) in market.all_series() {
            let class = &mut engine.classes[usize::from(id.class().0)];
            if let Some(at) = class.add(id) {
                engine.books.list(at, &Listing::new(id, series), class.date, class.phase);
            }
        }
        for limit in members.risk_limits() {
            if let Some(unknown) = limit.scope().class().filter(|&id| market.class(id).is_none()) {
                return Err(SetupError::UnknownClass(unknown));
            }
            engine.set_risk_limit(limit);
        }
        Ok(engine)
    }

    /// Applies one command, and gives its events to `sink`.
    ///
    /// Times must never go back. Priority is by the order of commands, not by their times.
    #[inline(always)]
    pub fn apply(&mut self, time: Time, command: Command<'_>, sink: &mut impl Sink) {
        self.apply_in_place(time, &command, sink);
    }

    /// The same, for a command that need not be copied.
    #[inline(always)]
    pub fn apply_in_place(&mut self, time: Time, command: &Command<'_>, sink: &mut impl Sink) {
        self.now = time;
        let plain = match *command {
            Command::Order { session, ticket: Ok(ticket), order } => {
                self.books.advance_past_order();
                self.plain_order(session, ticket, order, sink)
            }
            Command::Cancel { session, ticket, cancel } => {
                self.books.advance_past_order();
                self.plain_cancel(session, ticket, cancel, sink)
            }
            _ => None,
        };
        if plain.is_none() {
            self.apply_any(command, sink);
        }
    }

    /// Only the short paths are compiled for each kind of sink.
    #[inline(never)]
    fn apply_any(&mut self, command: &Command<'_>, sink: &mut dyn Sink) {
        self.unsettled.next_step();
        match *command {
            Command::Quotes { session, bulk, quotes } => {
                self.bulk_message(session, bulk, quotes, sink)
            }
            Command::Away(prices) => self.away_prices(prices, sink),
            Command::Order { session, ticket, order } => {
                self.new_order(session, ticket, order, sink)
            }
            Command::Cancel { session, ticket, cancel } => {
                self.cancel_order(session, ticket, cancel, sink)
            }
            Command::Modify { session, ticket, refusal, modify } => {
                self.books.advance_past_order();
                self.modify_order(session, ticket, refusal, modify, sink);
            }
            Command::Refuse(rejected) => sink.event(Event::Rejected(rejected)),
            Command::PriorClose(close) => {
                if let Some(at) = self.locate(close.series) {
                    self.books.annex_mut(at).close = close.prices;
                }
            }
            Command::SetPhase { class, phase } => self.set_phase(class, phase, sink),
            Command::NextDay { class, date } => self.next_day(class, date, sink),
            Command::Appoint { firm, class } => self.appoint(firm, class, sink),
            Command::MassCancel { session, request } => self.mass_cancel(session, request, sink),
            Command::Define { session, request, legs } => self.define(session, request, legs, sink),
            Command::Cross { session, refusal, cross, parties } => {
                self.cross(session, refusal, cross, parties, sink)
            }
            Command::Reset { session, request } => self.reset(session, request, sink),
            Command::Disconnect(session) => self.disconnect(session, sink),
            Command::Timers => self.fire_timers(self.now, sink),
            Command::SetRiskLimit(limit) => self.set_risk_limit(limit),
            Command::Trip(trip) => self.trip(trip, sink),
            Command::NearClose(class) => self.near_close(class, sink),
            Command::List(listing) => self.list(listing, sink),
            Command::SetRules { class, rules } => self.set_rules(class, rules, sink),
            Command::ReadBook(series) if series.is_strategy() => self.read_strategy(series, sink),
            Command::ReadBook(series) => self.read_book(series, sink),
            Command::ReadPrices(class) => self.read_prices(class, sink),
            Command::ReadSeries(series) => self.read_series(series, sink),
            Command::TapeOpenings { first, count } => self.tape_openings(first, count),
        }
    }

    /// When [`Command::Timers`] next has something to do.
    #[inline]
    pub fn next_timer(&self) -> Option<Time> {
        self.books.next_timer()
    }

    /// Gives each class the unit by which a mass cancel can name it. Until then it has none.
    pub fn set_units(&mut self, unit: impl Fn(ClassId) -> u8) {
        self.class_ids().for_each(|id| self.classes[usize::from(id.0)].unit = unit(id));
    }

    /// Checks that every total, index and list agrees with the orders and quotes themselves.
    ///
    /// It visits every book, and allocates, so it is for tests.
    pub fn check(&self) -> Result<(), String> {
        let mut tally = Default::default();
        for (id, class) in (0..).map(ClassId).zip(&self.classes) {
            for at in class.series(id) {
                let checked = self.books.check_series(&class.slots, at, &mut tally);
                checked
                    .and_then(|()| self.check_settled(at))
                    .map_err(|fault| format!("{:?}: {fault}", at.series))?;
            }
            self.books.check_complex(id, &mut tally)?;
        }
        Ok(self.books.check_pools(&tally)?)
    }

    pub(crate) fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u16).map(ClassId)
    }

    #[inline(always)]
    pub(crate) fn firm_of(&self, who: Who) -> FirmId {
        self.roster.settings(self.books.interest(who).session).firm
    }

    /// Where a live order is.
    #[inline(always)]
    pub(crate) fn place_of(&self, order: u32) -> At {
        let class = self.books.order(order).series.class();
        self.books.series_of(&self.classes[usize::from(class.0)].slots, class, Who::Order(order))
    }

    #[inline(always)]
    pub(crate) fn class(&self, class: ClassId) -> Option<&ClassState> {
        self.classes.get(usize::from(class.0))
    }

    /// Whether a series is listed, on whichever shard.
    pub(crate) fn is_listed(&self, series: SeriesId) -> bool {
        self.class(series.class()).is_some_and(|class| series.index() < class.listed)
    }

    #[inline(always)]
    pub(crate) fn locate(&self, series: SeriesId) -> Option<At> {
        self.class(series.class())?.locate(series)
    }
}
