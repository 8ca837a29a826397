//! Gives each input to the engine and to the model, and checks all that the engine does.

use std::collections::HashMap;
use std::fmt::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use strikebook_engine::{
    BboWatch, BestPrices, Change, ClassId, Command, Coverage, Engine, Event, Listing, PackedRules,
    Places, SeriesId, Time,
};

use crate::audit::Audit;
use crate::input::Input;
use crate::model::Model;
use crate::report::Report;
use crate::venue::Venue;

/// What the engine did with one input.
#[derive(Debug, Clone, Default)]
pub struct Outcome {
    /// Its events, with those of the timers that were then due.
    pub events: Vec<Report>,
    /// Afterwards, class by class: the prices of each series, then each one's levels, and then
    /// each strategy's synthetic prices and levels.
    pub reads: Vec<Report>,
}

/// A check that the engine failed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    /// Which check.
    pub check: Check,
    /// What was seen.
    pub evidence: String,
}

/// What is checked after each input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Check {
    /// The engine does not panic.
    Panic,
    /// Its events are the model's.
    Events,
    /// Its prices and levels are the model's.
    Reads,
    /// Each BBO event is a change, and the last one of each series is its BBO.
    Bbo,
    /// [`Engine::check`] passes, and no timer is left due.
    Consistency,
    /// Our displayed book is never locked or crossed.
    LockedBook,
    /// Only an ISO, or a resting order that the away market crossed, trades through it.
    TradeThrough,
    /// No displayed customer is passed over in a pro-rata class.
    CustomerPriority,
    /// Each contract that was accepted is open, traded or cancelled, and the book shows it.
    Conservation,
    /// Arriving bulk interest never takes from capacity M.
    BulkAgainstMaker,
    /// No trade between complex orders is outside the SBBO, or at a side that has a customer.
    Sbbo,
    /// A complex trade's legs sum to its net price, each above zero and inside its BBO.
    LegPrices,
    /// A complex order trades its ratio of every leg.
    WholeUnits,
    /// Legging never trades through a leg's away quote.
    LegTradeThrough,
}

impl Check {
    pub(crate) fn fault(self, evidence: impl Into<String>) -> Fault {
        Fault { check: self, evidence: evidence.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the {:?} check failed: {}", self.check, self.evidence)
    }
}

/// Best prices, with the sizes at the bid and the offer.
type Top = (BestPrices, u64, u64);
const NO_TOP: Top = (BestPrices::NONE, 0, 0);

/// An engine and a model, side by side.
#[derive(Debug)]
pub struct Simulator {
    /// The model, which a flow aims by.
    pub model: Model,
    engine: Engine,
    audit: Audit,
    watch: BboWatch,
    /// The last BBO event of each series, and one that only repeated the one before it.
    bbos: HashMap<SeriesId, Top>,
    repeated: Option<SeriesId>,
    classes: u16,
    /// Every strategy that the engine has defined.
    strategies: Vec<SeriesId>,
    now: Time,
    prefetches: bool,
    outcome: Outcome,
    has_tape: bool,
    venue: Venue,
}

impl Simulator {
    /// Both start from `venue`.
    pub fn new(venue: &Venue) -> Self {
        let engine = new_engine(venue);
        Self {
            model: Model::new(venue),
            watch: BboWatch::new(&engine).expect("a small venue"),
            bbos: HashMap::new(),
            repeated: None,
            engine,
            audit: Audit::new(venue),
            classes: venue.market.classes().len() as u16,
            strategies: Vec::new(),
            now: Venue::START,
            prefetches: false,
            outcome: Outcome::default(),
            has_tape: false,
            venue: venue.clone(),
        }
    }

    /// Goes on with a new engine, which is restored from the stored image of the present one.
    pub fn restart(&mut self) {
        let save = |engine: &Engine| {
            let classes: Vec<_> = engine.class_images().collect();
            (classes, engine.standing_images(), engine.listed_counts())
        };
        let Venue { market, members, capacities } = &self.venue;
        let saved = save(&self.engine);
        let bytes = borsh::to_vec(&(market, members, capacities, &saved)).expect("a vector grows");
        let (market, members, capacities, read) = borsh::from_slice(&bytes).expect("it reads back");
        assert_eq!(saved, read);
        self.engine = new_engine(&Venue { market, members, capacities });
        let (classes, standings, listed) = &saved;
        classes.iter().for_each(|class| self.engine.restore_class(class).expect("it had room"));
        self.engine.restore_shard(standings, listed);
        self.watch = BboWatch::new(&self.engine).expect("a small venue");
        assert_eq!(save(&self.engine), read);
    }

    /// Starts the engine's tape of both feeds afresh, with this much spare room.
    pub fn start_tape(&mut self, room: usize) -> Places {
        self.has_tape = true;
        let covers = Coverage { simple: true, complex: true };
        self.engine.start_tape(covers, room, self.now).expect("a small venue")
    }

    /// Takes all of the tape.
    pub fn take_tape(&mut self) -> Vec<Change> {
        let mut all = Vec::new();
        while self.engine.has_tape() {
            self.engine.take_tape(|changes| {
                all.extend(changes);
                changes.len()
            });
        }
        all
    }

    /// Puts on the tape the opening of each series that waits for one.
    pub fn tape_openings(&mut self) {
        for class in (0..self.classes).map(ClassId) {
            self.apply(Command::TapeOpenings { first: SeriesId::new(class, 0), count: u32::MAX });
        }
    }

    /// Applies one input to both, and makes every check. After a fault it is of no more use.
    pub fn step(&mut self, input: &Input) -> Result<&Outcome, Fault> {
        self.outcome.events.clear();
        self.outcome.reads.clear();
        catch_unwind(AssertUnwindSafe(|| self.drive(input))).map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            Check::Panic.fault(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default())
        })??;
        compare(Check::Events, &self.model.apply(input), &self.outcome.events)?;

        let mut expected = Vec::with_capacity(self.outcome.reads.len());
        for class in (0..self.classes).map(ClassId) {
            expected.extend(self.model.read_prices(class));
            let books = self.model.series_of(class).chain(self.model.strategies_of(class));
            expected.extend(books.flat_map(|it| self.model.read_book(it)));
        }
        compare(Check::Reads, &expected, &self.outcome.reads)?;
        self.check_bbos()?;
        self.audit.check(input, &self.outcome)?;
        Ok(&self.outcome)
    }

    fn check_bbos(&self) -> Result<(), Fault> {
        if let Some(series) = self.repeated {
            return Err(Check::Bbo.fault(format!("{series:?} was sent with no change")));
        }
        for read in &self.outcome.reads {
            if let Report::Prices { series, displayed, bid_size, offer_size, .. } = *read
                && let sent = self.bbos.get(&series).copied().unwrap_or(NO_TOP)
                && sent != (displayed, bid_size, offer_size)
            {
                return Err(Check::Bbo.fault(format!("{sent:?} was last sent for {read:?}")));
            }
        }
        Ok(())
    }

    /// The engine's part of a step.
    fn drive(&mut self, input: &Input) -> Result<(), Fault> {
        self.send(input);
        // As on a shard, timers fire only if the engine says that one is due.
        let is_due = |this: &Self| this.engine.next_timer().is_some_and(|due| due <= this.now);
        if is_due(self) {
            self.apply(Command::Timers);
        }
        if is_due(self) {
            return Err(Check::Consistency.fault("a timer is still due after the timers fired"));
        }
        self.engine.check().map_err(|fault| Check::Consistency.fault(fault))?;

        if let Some(&Report::Defined { strategy, is_new: true, .. }) = self.outcome.events.first() {
            self.strategies.push(strategy);
        }
        let reads = &mut self.outcome.reads;
        for class in (0..self.classes).map(ClassId) {
            let first = reads.len();
            self.engine.apply(self.now, Command::ReadPrices(class), &mut collect(reads));
            for place in first..reads.len() {
                if let Report::Prices { series, .. } = reads[place] {
                    self.engine.apply(self.now, Command::ReadBook(series), &mut collect(reads));
                }
            }
            for &strategy in self.strategies.iter().filter(|it| it.class() == class) {
                self.engine.apply(self.now, Command::ReadBook(strategy), &mut collect(reads));
            }
        }
        Ok(())
    }

    fn send(&mut self, input: &Input) {
        let command = match *input {
            Input::Order { session, ticket, ref order } => {
                Command::Order { session, ticket, order }
            }
            Input::Respond { session, ticket, order, to } => {
                Command::Order { session, ticket, order: &self.model.response(order, to) }
            }
            Input::Define { session, ref request, ref legs } => {
                Command::Define { session, request, legs }
            }
            Input::Cross { session, refusal, ref cross, ref parties } => {
                Command::Cross { session, refusal, cross, parties }
            }
            Input::Modify { session, ticket, refusal, ref modify } => {
                Command::Modify { session, ticket, refusal, modify }
            }
            Input::Cancel { session, ticket, ref cancel } => {
                Command::Cancel { session, ticket, cancel }
            }
            Input::Quotes { session, ref bulk, ref quotes } => {
                Command::Quotes { session, bulk, quotes }
            }
            Input::MassCancel { session, ref request } => Command::MassCancel { session, request },
            Input::Reset { session, ref request } => Command::Reset { session, request },
            Input::Disconnect(session) => Command::Disconnect(session),
            Input::Wait(wait) if wait.is_zero() => Command::Timers,
            Input::Wait(wait) => return self.now.0 += wait.as_nanos() as u64,
            Input::SetRiskLimit(ref limit) => Command::SetRiskLimit(limit),
            Input::Trip(ref trip) => Command::Trip(trip),
            Input::NearClose(class) => Command::NearClose(class),
            Input::List { class, ref series } => match self.model.next_listing(class) {
                Some(id) => Command::List(&Listing::new(id, series)),
                None => return,
            },
            Input::SetRules { class, ref rules } => {
                Command::SetRules { class, rules: &PackedRules::new(rules).expect("valid rules") }
            }
            Input::Refuse(ref rejected) => Command::Refuse(rejected),
            Input::Away(ref prices) => Command::Away(prices),
            Input::PriorClose(ref close) => Command::PriorClose(close),
            Input::SetPhase { class, phase } => Command::SetPhase { class, phase },
            Input::NextDay { class, date } => Command::NextDay { class, date },
            Input::Appoint { firm, class } => Command::Appoint { firm, class },
            Input::ReadBook(series) => Command::ReadBook(series),
            Input::ReadPrices(class) => Command::ReadPrices(class),
        };
        self.apply(command);
    }

    fn apply(&mut self, command: Command<'_>) {
        // A prefetch is only a hint, so it must change nothing whether or not it is given.
        self.prefetches = !self.prefetches;
        if self.prefetches {
            self.engine.look_over(&[command]);
        }
        self.watch.note_command(command);
        if self.has_tape {
            self.engine.begin_tape_entry(self.now, 0);
        }
        self.engine.apply(self.now, command, &mut |event: Event<'_>| {
            self.watch.note_event(event);
            self.outcome.events.push(event.into());
        });
        if self.has_tape {
            self.engine.end_tape_entry();
        }
        self.watch.publish(&self.engine, &mut |event: Event<'_>| {
            let Event::Bbo(bbo) = event else { panic!("the watch gave {event:?}") };
            let top = (bbo.prices, bbo.bid_size, bbo.offer_size);
            if self.bbos.insert(bbo.series, top).unwrap_or(NO_TOP) == top {
                self.repeated = Some(bbo.series);
            }
        });
    }
}

fn new_engine(Venue { market, members, capacities }: &Venue) -> Engine {
    let engine = Engine::new(market, members, capacities, Venue::TICKETS as usize, |_| true);
    let mut engine = engine.expect("a valid venue");
    engine.set_units(Venue::unit);
    engine
}

fn collect(reports: &mut Vec<Report>) -> impl FnMut(Event<'_>) {
    |event| reports.push(event.into())
}

fn compare(check: Check, expected: &[Report], actual: &[Report]) -> Result<(), Fault> {
    if expected == actual {
        return Ok(());
    }
    let agreed = expected.iter().zip(actual).take_while(|(one, other)| one == other).count();
    let mut text = format!("the first {agreed} agree, and then");
    for (whose, reports) in [("model", expected), ("engine", actual)] {
        write!(text, "\nthe {whose} has {} more", reports.len() - agreed).expect("a string");
        for report in reports[agreed..].iter().take(2) {
            write!(text, "\n  {report:?}").expect("a string");
        }
    }
    Err(check.fault(text))
}
