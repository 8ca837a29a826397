//! A slow, plain exchange, written from the rules alone, against which the engine is checked.
//!
//! It shares the engine's vocabulary and settings, and none of its matching or arithmetic. Each
//! book is one list, oldest first, and every question is answered by scanning it. One rule is one
//! file, so a new rule is a new file and a call from [`arrival`] or [`settle`].

mod all_or_none;
mod allocation;
mod arrival;
mod book;
mod complex;
mod drill_through;
mod fat_finger;
mod interest;
mod listings;
mod market_orders;
mod mass_cancel;
mod matching;
mod modify;
mod notes;
mod opening;
mod orders;
mod phases;
mod price_adjust;
mod quotes;
mod reads;
mod reserve;
mod risk;
mod self_trade;
mod settle;
mod stops;
mod store;
mod ticks;
mod timers;

use std::collections::VecDeque;
use std::rc::Rc;

use rand_xoshiro::SplitMix64;
use strikebook_engine::{
    Appointments, AuctionKind, Capacities, ClassId, ClassRules, Date, Efid, Firm, FirmId, Members,
    Osi, Phase, Price, SeriesId, Session, SessionId, Side, Time, Why,
};

use crate::input::Input;
use crate::report::{Report, State};
use crate::venue::Venue;
use book::{Book, Interest};
use complex::{Auction, Strategy};
pub use mass_cancel::{Lockout, Reach};
pub use notes::Note;

/// One shard that lists a whole market.
#[derive(Debug, Clone)]
pub struct Model {
    members: Rc<Members>,
    capacities: Capacities,
    classes: Vec<Class>,
    risk: risk::Monitor,
    lockouts: Vec<Lockout>,
    now: Time,
    /// The series that the present command has changed, and that are not settled yet.
    changed: Vec<SeriesId>,
    /// The running auctions, in the order in which they began.
    auctions: Vec<Auction>,
    /// The complex orders that wait for auctions to conclude, each with its rank if it has stepped.
    waiting: VecDeque<(Interest, Option<Price>)>,
    /// The kind of auction that is trading now.
    concluding: AuctionKind,
    /// The series of the order or quote for which auctions are being ended.
    ending_by: Option<SeriesId>,
    reports: Vec<Report>,
    /// What happened that no event names. Whoever reads it clears it.
    pub notes: Vec<Note>,
}

#[derive(Debug, Clone)]
struct Class {
    rules: Rc<ClassRules>,
    phase: Phase,
    date: Date,
    books: Vec<Book>,
    /// Every strategy that it has ever defined.
    strategies: Vec<Strategy>,
    /// The most series that it can list.
    room: usize,
    appointed: Vec<FirmId>,
    /// Each port and EFID that has sent a bulk message since the last close.
    makers: Vec<(SessionId, Efid)>,
    /// Until this time comes, no series is forced open.
    force_at: Option<Time>,
    is_near_close: bool,
    generator: SplitMix64,
    order_count: u64,
    trade_count: u64,
    /// The count from which times are taken.
    time_count: u64,
}

impl Class {
    /// Every live order and quote, simple and then complex.
    fn all(&self) -> impl Iterator<Item = &Interest> {
        self.books.iter().chain(self.strategies.iter().map(|it| &it.book)).flat_map(Book::all)
    }
}

impl Model {
    /// An exchange with empty books.
    pub fn new(venue: &Venue) -> Self {
        let Venue { market, members, capacities } = venue;
        let classes = market.classes().map(|(id, class)| {
            let phase = phases::as_observed(class.phase, &class.rules);
            let book = |series| Book {
                is_open: phases::trades(phase),
                ..Book::new(series, market.date())
            };
            Class {
                rules: Rc::new(class.rules.clone()),
                phase,
                date: market.date(),
                books: class.series().iter().map(book).collect(),
                strategies: Vec::new(),
                room: capacities.series_room(class.series().len()),
                appointed: appointed_in(id, members),
                makers: Vec::new(),
                force_at: None,
                is_near_close: false,
                generator: reserve::generator(id, &class.rules),
                order_count: 0,
                trade_count: 0,
                time_count: 0,
            }
        });
        Self {
            members: Rc::new(members.clone()),
            capacities: *capacities,
            classes: classes.collect(),
            risk: risk::Monitor::new(members, capacities),
            lockouts: Vec::new(),
            now: Venue::START,
            changed: Vec::new(),
            auctions: Vec::new(),
            waiting: VecDeque::new(),
            concluding: AuctionKind::None,
            ending_by: None,
            reports: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Applies one input and fires the timers that are then due. Returns all that it caused.
    pub fn apply(&mut self, input: &Input) -> Vec<Report> {
        let mut until = self.now;
        match *input {
            Input::Order { session, ticket, ref order } => self.order(session, ticket, order),
            Input::Respond { session, ticket, order, to } => {
                self.order(session, ticket, &self.response(order, to))
            }
            Input::Define { session, ref request, ref legs } => self.define(session, request, legs),
            Input::Cross { session, refusal, cross, ref parties } => {
                self.cross(session, refusal, cross, parties)
            }
            Input::Modify { session, ticket, refusal, ref modify } => {
                self.modify(session, ticket, refusal, modify);
            }
            Input::Cancel { session, ticket, ref cancel } => self.cancel(session, ticket, cancel),
            Input::Quotes { session, ref bulk, ref quotes } => self.bulk(session, bulk, quotes),
            Input::MassCancel { session, ref request } => self.mass_cancel(session, request),
            Input::Reset { session, ref request } => self.reset(session, request),
            Input::Disconnect(session) => self.disconnect(session),
            Input::Wait(wait) => until = timers::after(self.now, wait),
            Input::SetRiskLimit(limit) => self.risk.set_limit(limit),
            Input::Trip(ref trip) => self.trip(trip),
            Input::NearClose(class) => self.near_close(class),
            Input::List { class, ref series } => self.list(class, series),
            Input::SetRules { class, ref rules } => self.set_rules(class, rules),
            Input::Refuse(ref rejected) => self.reports.push(Report::Rejected(rejected.into())),
            Input::Away(ref prices) => prices.iter().for_each(|price| self.away(price)),
            Input::PriorClose(close) => {
                if self.lists(close.series) {
                    self.book_mut(close.series).close = close.prices;
                }
            }
            Input::SetPhase { class, phase } => self.set_phase(class, phase),
            Input::NextDay { class, date } => self.next_day(class, date),
            Input::Appoint { firm, class } => self.appoint(firm, class),
            Input::ReadBook(series) => return self.read_book(series),
            Input::ReadPrices(class) => return self.read_prices(class),
        }
        self.settle();
        self.run_clock(until);
        std::mem::take(&mut self.reports)
    }

    /// The EFID that a request trades under, if its firm may use it.
    fn resolve_efid(&self, session: SessionId, sent: Efid) -> Option<Efid> {
        let firm = self.firm(self.session(session).firm);
        if sent == Efid::BLANK || sent == firm.efid {
            return Some(firm.efid);
        }
        firm.other_efids.as_ref().is_none_or(|others| others.contains(&sent)).then_some(sent)
    }

    fn firm(&self, firm: FirmId) -> &Firm {
        &self.members.firms()[usize::from(firm.0)]
    }

    fn session(&self, session: SessionId) -> &Session {
        &self.members.sessions()[usize::from(session.0)]
    }

    fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u16).map(ClassId)
    }

    fn has_class(&self, class: ClassId) -> bool {
        usize::from(class.0) < self.classes.len()
    }

    fn lists(&self, series: SeriesId) -> bool {
        self.series_of(series.class()).any(|listed| listed == series)
    }

    fn class(&self, class: ClassId) -> &Class {
        &self.classes[usize::from(class.0)]
    }

    fn class_mut(&mut self, class: ClassId) -> &mut Class {
        &mut self.classes[usize::from(class.0)]
    }

    fn book(&self, series: SeriesId) -> &Book {
        if series.is_strategy() {
            return &self.strategy(series).book;
        }
        &self.class(series.class()).books[series.index() as usize]
    }

    fn osi(&self, series: SeriesId) -> Osi {
        self.book(series).osi.expect("a series has terms")
    }

    fn book_mut(&mut self, series: SeriesId) -> &mut Book {
        let (class, index) = (self.class_mut(series.class()), series.index() as usize);
        match index.checked_sub(SeriesId::LIMIT) {
            Some(number) => &mut class.strategies[number].book,
            None => &mut class.books[index],
        }
    }

    fn national_best(&self, series: SeriesId, side: Side) -> Option<Price> {
        self.book(series).national_best(side)
    }
}

fn appointed_in(class: ClassId, members: &Members) -> Vec<FirmId> {
    let firms = (0..).map(FirmId).zip(members.firms());
    let appointed = firms.filter(|(_, firm)| match &firm.appointments {
        Appointments::All => true,
        Appointments::Classes(classes) => classes.contains(&class),
        other => panic!("the model has no rule for {other:?}"),
    });
    appointed.map(|(id, _)| id).collect()
}

/// The `count`th id of its kind in `class`.
fn numbered(count: u64, class: ClassId) -> u64 {
    count * ClassId::LIMIT as u64 + u64::from(class.0)
}

/// A reason with its numbers.
fn with_numbers(why: impl Into<Why>, price: Price, reference: Price, buffer: Price) -> Why {
    let mut why = why.into();
    (why.price, why.reference, why.buffer) = (price, reference, buffer);
    why
}
