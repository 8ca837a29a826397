//! Seeded random commands that keep to the places where the rules have edges.

mod prices;
mod requests;
mod venue;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_engine::{
    AwayPrice, Bulk, Cancel, ClassId, Command, Date, FirmId, Modify, NewOrder, Phase, Quote,
    Reason, Rejected, Request, SeriesId, SessionId, Ticket, Why,
};

use crate::model::Model;
pub use venue::Venue;

/// What a flow is like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Every kind of command, over several small classes.
    Mixed,
    /// The same, with the phase changing all the time.
    Restless,
    /// The same, with room for only a few orders, makers and reports.
    Cramped,
    /// Hundreds of orders in two series, over a wide range of prices.
    Deep,
}

/// A [`Command`] that owns its payload.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "each variant is the command of the same name")]
pub enum Input {
    Order {
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: NewOrder,
    },
    Modify {
        session: SessionId,
        ticket: Ticket,
        refusal: Option<Why>,
        modify: Modify,
    },
    Cancel {
        session: SessionId,
        ticket: Ticket,
        cancel: Cancel,
    },
    Quotes {
        session: SessionId,
        bulk: Bulk,
        quotes: Vec<Quote>,
    },
    Refuse(Rejected),
    Away(Vec<AwayPrice>),
    PriorClose(AwayPrice),
    /// Any command that has no payload.
    Plain(Command<'static>),
}

impl Input {
    /// The command to apply.
    pub fn command(&self) -> Command<'_> {
        match *self {
            Self::Order { session, ticket, ref order } => Command::Order { session, ticket, order },
            Self::Modify { session, ticket, refusal, ref modify } => {
                Command::Modify { session, ticket, refusal, modify }
            }
            Self::Cancel { session, ticket, ref cancel } => {
                Command::Cancel { session, ticket, cancel }
            }
            Self::Quotes { session, ref bulk, ref quotes } => {
                Command::Quotes { session, bulk, quotes }
            }
            Self::Refuse(ref rejected) => Command::Refuse(rejected),
            Self::Away(ref prices) => Command::Away(prices),
            Self::PriorClose(ref close) => Command::PriorClose(close),
            Self::Plain(command) => command,
        }
    }
}

/// An endless flow of commands. A shape and a seed always give the same one.
#[derive(Debug)]
pub struct Flow {
    /// The exchange that the commands are meant for.
    pub venue: Venue,
    shape: Shape,
    random: Xoshiro256PlusPlus,
    /// The series that most commands go to for a while, so that they meet each other.
    focus: SeriesId,
    last_id: u64,
}

impl Flow {
    /// Starts a flow.
    pub fn new(shape: Shape, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let venue = Venue::new(shape, &mut random);
        Self { venue, shape, random, focus: SeriesId::new(ClassId(0), 0), last_id: 0 }
    }

    /// The next command. It aims at what `model` holds: its live orders, and its best prices.
    pub fn next(&mut self, model: &Model) -> Input {
        if self.one_in(30) {
            self.focus = self.any_series();
        }
        let phase_odds = match self.shape {
            Shape::Restless => 12,
            Shape::Mixed | Shape::Cramped => 80,
            Shape::Deep => 700,
        };
        if self.one_in(phase_odds) {
            return Input::Plain(self.phase_change());
        }
        match self.random.random_range(0..100) {
            0..38 => self.order(model),
            38..56 if self.shape == Shape::Deep => self.order(model),
            38..64 => self.quotes(model),
            64..77 => self.modify(model),
            77..83 => self.cancel(model),
            83..95 => {
                let count = self.pick(&[1, 1, 1, 2, 5]);
                Input::Away((0..count).map(|_| self.away()).collect())
            }
            95..97 => Input::Plain(Command::ReadBook(self.series())),
            97 => Input::Plain(Command::ReadPrices(self.series().class())),
            98 => Input::PriorClose(self.away()),
            _ if self.one_in(8) => {
                let firm = FirmId(self.random.random_range(0..Venue::FIRMS));
                Input::Plain(Command::Appoint { firm, class: self.series().class() })
            }
            _ => {
                let (session, id) = (self.any_session(), self.new_id());
                Input::Refuse(Rejected::new(session, Request::Order, id, Reason::Invalid.into()))
            }
        }
    }

    fn phase_change(&mut self) -> Command<'static> {
        let class = self.series().class();
        let phase = match self.random.random_range(0..20) {
            0..2 if self.shape != Shape::Deep => {
                let date = Date::new(2026, 12, self.random.random_range(1..=31));
                return Command::NextDay { class, date: date.expect("December has 31 days") };
            }
            2 if self.shape != Shape::Deep => Phase::Closed,
            3..5 => Phase::Halted,
            5..7 => Phase::PreOpen,
            7..10 => Phase::GlobalHours,
            _ => Phase::Open,
        };
        Command::SetPhase { class, phase }
    }

    /// Mostly the series in focus, and now and then one that is not listed.
    fn series(&mut self) -> SeriesId {
        match self.random.random_range(0..200) {
            0 => SeriesId::UNKNOWN,
            1 => SeriesId::new(self.focus.class(), Venue::SERIES_PER_CLASS),
            2 => SeriesId::new(ClassId(self.venue.market.classes().len() as u16), 0),
            3..20 => self.any_series(),
            _ => self.focus,
        }
    }

    fn any_series(&mut self) -> SeriesId {
        let listed: Vec<SeriesId> = self.venue.market.all_series().map(|(id, _)| id).collect();
        self.pick(&listed)
    }

    fn any_session(&mut self) -> SessionId {
        SessionId(self.random.random_range(0..self.venue.members.sessions().len() as u16))
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.random.random_ratio(1, odds)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        pick(&mut self.random, choices)
    }
}

fn pick<T: Copy>(random: &mut Xoshiro256PlusPlus, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}
