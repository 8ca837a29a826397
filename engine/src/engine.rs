//! The engine: its state, and the way from a command to the rule that handles it.

use crate::book::{At, Books, Slots, Who, empty_touched};
use crate::rules::{Fill, HeldEvents};
use crate::state::{ClassState, Roster};
use crate::{
    Capacities, ClassId, Command, Event, Market, Members, SeriesId, SetupError, Sink, Time,
};

/// The books of some classes, and the rules that change them.
#[derive(Debug)]
pub struct Engine {
    pub(crate) classes: Vec<ClassState>,
    pub(crate) books: Books,
    pub(crate) roster: Roster,
    /// The trades that the arrival being planned would make.
    pub(crate) fills: Vec<Fill>,
    /// Records to visit oldest first, each with its stamp.
    pub(crate) worklist: Vec<(u64, Who)>,
    pub(crate) held: HeldEvents,
}

impl Engine {
    /// Builds the books of the classes that `hosts` picks, for tickets below `tickets`.
    ///
    /// It takes and touches all the memory that it will ever use, so call it on the thread that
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
        let mut rows = 0;
        for (id, class) in market.classes() {
            let count = if hosts(id) { class.series().len() } else { 0 };
            let slots = Slots::new(rows as u32, count as u32, capacities.makers_per_class)?;
            classes.push(ClassState::new(id, class, market.date(), slots));
            rows += count;
        }
        let mut books =
            Books::new(rows, capacities.pooled_groups(rows), capacities.orders, tickets)?;
        for ((id, class), state) in market.classes().zip(&classes) {
            for (at, series) in state.series(id).zip(class.series()) {
                books.header_mut(at).set_away(series.away);
                books.set_close(at, series.close);
            }
        }
        let most_in_a_series = (capacities.orders + 2 * capacities.makers_per_class) as usize;
        Ok(Self {
            roster: Roster::new(members, classes.len())?,
            classes,
            books,
            fills: empty_touched(most_in_a_series, Fill::BLANK, "orders")?,
            worklist: empty_touched(most_in_a_series, (0, Who::Order(0)), "orders")?,
            held: HeldEvents::new(capacities.bulk_reports as usize)?,
        })
    }

    /// Applies one command, and gives its events to `sink`.
    ///
    /// Times must never go back. Priority is by the order of commands, not by their times.
    #[inline]
    pub fn apply(&mut self, _time: Time, command: Command<'_>, sink: &mut impl Sink) {
        match command {
            Command::Quotes { session, bulk, quotes } => {
                self.bulk_message(session, bulk, quotes, sink)
            }
            Command::Away(prices) => prices.iter().for_each(|price| self.away_price(price, sink)),
            Command::Order { session, ticket, order } => {
                self.new_order(session, ticket, order, sink)
            }
            Command::Cancel { session, ticket, cancel } => {
                self.cancel_order(session, ticket, cancel, sink)
            }
            Command::Modify { session, ticket, refusal, modify } => {
                self.modify_order(session, ticket, refusal, modify, sink);
            }
            Command::Refuse(rejected) => sink.event(Event::Rejected(rejected)),
            Command::PriorClose(close) => {
                if let Some(at) = self.locate(close.series) {
                    self.books.set_close(at, close.prices);
                }
            }
            Command::SetPhase { class, phase } => self.set_phase(class, phase, sink),
            Command::NextDay { class, date } => self.next_day(class, date, sink),
            Command::Appoint { firm, class } => {
                if self.class(class).is_some() {
                    self.roster.appoint(firm, class.0.into());
                }
            }
            Command::MassCancel { session, request } => {
                sink.event(Event::MassCancelled(&crate::MassCancelled::new(*request, session, 0)))
            }
            Command::Reset { session, request } => {
                sink.event(Event::RiskReset(&crate::RiskReset {
                    request: *request,
                    session,
                    padding: [0; 6],
                }))
            }
            Command::Disconnect(_)
            | Command::Timers
            | Command::SetRiskLimit(_)
            | Command::Trip(_)
            | Command::NearClose(_)
            | Command::List(_)
            | Command::SetRules { .. } => {}
            Command::ReadBook(series) => self.read_book(series, sink),
            Command::ReadPrices(class) => self.read_prices(class, sink),
        }
    }

    /// When [`Command::Timers`] next has something to do.
    pub fn next_timer(&self) -> Option<Time> {
        None
    }

    /// Gives each class the unit by which a mass cancel can name it. Until then it has none.
    pub fn set_units(&mut self, _unit: impl Fn(ClassId) -> u8) {}

    /// Starts to load what a coming command will read. It has no effect on any event.
    #[inline]
    pub fn prefetch(&self, command: Command<'_>) {
        match command {
            Command::Quotes { session, bulk, quotes } => {
                _ = self.prefetch_bulk(session, bulk, quotes)
            }
            Command::Away(prices) => {
                let listed = prices.iter().filter_map(|price| self.locate(price.series));
                listed.for_each(|at| self.books.prefetch_header(at.row));
            }
            Command::Order { order, .. } => {
                if let Some(at) = self.locate(order.series) {
                    self.books.prefetch_header(at.row);
                    self.books.prefetch_depth(at.row);
                }
            }
            _ => {}
        }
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
                    .and_then(|()| self.check_wake(at))
                    .map_err(|fault| format!("{:?}: {fault}", at.series))?;
            }
        }
        Ok(self.books.check_pools(&tally)?)
    }

    #[inline(always)]
    pub(crate) fn class(&self, class: ClassId) -> Option<&ClassState> {
        self.classes.get(usize::from(class.0))
    }

    #[inline(always)]
    pub(crate) fn locate(&self, series: SeriesId) -> Option<At> {
        self.class(series.class())?.locate(series)
    }
}
