//! Seeded random commands that keep to the places where the rules have edges.

mod complex;
mod controls;
mod day;
mod dice;
mod orders;
mod prices;
mod quotes;
mod setup;

use strikebook_engine::{
    ClassId, ClientId, Efid, Phase, Port, Reason, Rejected, Request, SeriesId, SessionId,
};

use crate::input::Input;
use crate::model::Model;
use crate::venue::Venue;
use dice::Dice;
use orders::Odds;

/// What a flow trades.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Simple orders and quotes alone.
    Single,
    /// Strategies and their auctions, among orders and quotes in their legs.
    Complex,
}

/// What a flow is like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Every kind of command, over one or two small classes.
    Mixed,
    /// The same, with the phase and the rules changing all the time.
    Restless,
    /// The same, with room for only a few orders, makers, reports, series and limits.
    Cramped,
    /// Hundreds of orders in one class, over a wide range of prices.
    Deep,
}

impl Shape {
    /// The shape of the flow that `seed` gives.
    pub fn of(seed: u64) -> Self {
        match seed % 8 {
            0 if seed % 128 == 8 => Self::Deep,
            1 | 5 => Self::Restless,
            3 => Self::Cramped,
            _ => Self::Mixed,
        }
    }
}

/// An endless flow of commands. A seed always gives the same one.
#[derive(Debug)]
pub struct Flow {
    /// The exchange that the commands are meant for.
    pub venue: Venue,
    kind: Kind,
    shape: Shape,
    dice: Dice,
    odds: Odds,
    /// The price in cents around which each class trades.
    centres: Vec<i64>,
    /// The series that most commands go to for a while, so that they meet each other.
    focus: SeriesId,
    /// The same among strategies.
    strategy: SeriesId,
    last_id: u64,
}

impl Flow {
    /// Starts a flow.
    pub fn new(kind: Kind, seed: u64) -> Self {
        let (shape, mut dice) = (Shape::of(seed), Dice::new(seed));
        let (venue, centres) = match kind {
            Kind::Single => setup::venue(shape, &mut dice),
            Kind::Complex => complex::venue(shape, &mut dice),
        };
        let (odds, focus) = (Odds::new(shape, &mut dice), SeriesId::new(ClassId(0), 0));
        let strategy = SeriesId::strategy(ClassId(0), 0);
        Self { venue, kind, shape, dice, odds, centres, focus, strategy, last_id: 0 }
    }

    /// The next command. It aims at what `model` holds: its live orders, and its best prices.
    pub fn next(&mut self, model: &Model) -> Input {
        let is_dead = model.series_phase(self.focus) == Phase::Closed;
        if self.dice.one_in(if is_dead { 1 } else { 40 }) {
            self.focus = self.any_series(model);
        }
        if let Some(input) = self.day(model).or_else(|| self.recovery(model)) {
            return input;
        }
        if self.kind == Kind::Complex
            && let Some(input) = self.complex(model)
        {
            return input;
        }
        let is_deep = self.shape == Shape::Deep;
        let is_crowded = !is_deep && self.kind == Kind::Single && model.live().nth(30).is_some();
        match self.dice.within(0..1_000) {
            0..150 if is_crowded => self.cancel(model),
            0..420 => self.order(model),
            420..560 | 975..995 if is_deep => self.order(model),
            420..630 => self.quotes(model),
            630..750 => self.modify(model),
            750..785 => self.cancel(model),
            785..895 => self.away_update(model),
            895..972 => self.wait(),
            972..975 => Input::PriorClose(self.away(model)),
            975..995 => self.control(model),
            995..997 => Input::ReadBook(self.series(model)),
            997 => Input::ReadPrices(self.series(model).class()),
            _ => {
                let (session, id) = (self.session(Port::Order), self.new_id());
                Input::Refuse(Rejected::new(session, Request::Order, id, Reason::Invalid.into()))
            }
        }
    }

    /// Mostly the series in focus, and now and then one that is not listed.
    fn series(&mut self, model: &Model) -> SeriesId {
        let class = self.focus.class();
        match self.dice.within(0..400) {
            0 => SeriesId::UNKNOWN,
            1 => SeriesId::new(class, model.series_of(class).count() as u32),
            2 => SeriesId::new(ClassId(self.centres.len() as u16), 0),
            3..20 => self.any_series(model),
            _ => self.focus,
        }
    }

    fn any_series(&mut self, model: &Model) -> SeriesId {
        let class = ClassId(self.dice.within(0..self.centres.len() as u16));
        self.dice.any(model.series_of(class)).expect("each class lists a series")
    }

    /// Some firm's port of this kind, and now and then one of any kind.
    fn session(&mut self, port: Port) -> SessionId {
        let port = if self.dice.one_in(100) { self.dice.pick(&setup::PORTS) } else { port };
        let firm = self.dice.within(0..self.odds.firms);
        session_of(firm, port)
    }

    fn efid(&mut self) -> Efid {
        match self.dice.within(0..100) {
            0 => Efid(*b"F1\0\0"),
            1..12 => setup::SECOND_EFID,
            _ => Efid::BLANK,
        }
    }

    fn new_id(&mut self) -> ClientId {
        self.last_id += 1;
        self.last_id.into()
    }
}

fn session_of(firm: u16, port: Port) -> SessionId {
    let place = setup::PORTS.iter().position(|&kind| kind == port).expect("one of each kind");
    SessionId(firm * setup::PORTS.len() as u16 + place as u16)
}
