//! Definitions, and how long a strategy lasts.

use std::rc::Rc;

use strikebook_engine::{
    ClassId, Detail, Leg, NewStrategy, Port, Price, Reason, Request, SeriesId, SessionId, Side, Why,
};

use super::{gcd, worth};
use crate::model::book::Book;
use crate::model::{Model, Report};
use crate::report::Refusal;

#[derive(Debug, Clone)]
pub(in crate::model) struct Strategy {
    pub legs: Rc<[Leg]>,
    /// The least and the most that it can be worth.
    pub worth: [Price; 2],
    pub book: Book,
}

impl Model {
    pub(in crate::model) fn define(&mut self, session: SessionId, new: &NewStrategy, legs: &[Leg]) {
        let answer = self.find_or_define(session, new, legs).unwrap_or_else(|why| {
            let refusal = Refusal::new(session, Request::Strategy, new.id, why);
            Report::Rejected(Refusal { efid: new.efid, ..refusal })
        });
        self.reports.push(answer);
    }

    fn find_or_define(
        &mut self,
        session: SessionId,
        new: &NewStrategy,
        asked: &[Leg],
    ) -> Result<Report, Why> {
        if self.session(session).port == Port::Purge {
            return Err(Why::new(Reason::Port, Detail::PurgePort));
        }
        self.resolve_efid(session, new.efid).ok_or(Reason::Efid)?;
        let (legs, reversed) = self.canonical(asked)?;
        let class = legs[0].series.class();
        let known = self.strategies_of(class).find(|&it| self.legs(it) == legs);
        let strategy = SeriesId::strategy(class, self.class(class).strategies.len() as u32);
        if known.is_none() {
            if self.strategies().count() == self.capacities.strategies as usize {
                return Err(Why::new(Reason::Capacity, Detail::Strategies));
            }
            let terms = legs.iter().map(|&leg| (leg, self.osi(leg.series)));
            let worth = worth::bounds(&terms.collect::<Vec<_>>());
            let is_open = legs.iter().all(|leg| self.book(leg.series).is_open);
            let book = Book { is_open, ..Book::default() };
            self.class_mut(class).strategies.push(Strategy { legs: legs[..].into(), worth, book });
        }
        Ok(Report::Defined {
            strategy: known.unwrap_or(strategy),
            id: new.id,
            count: self.strategies_of(class).count() as u32,
            session,
            is_new: known.is_none(),
            reversed,
            legs,
        })
    }

    /// The legs in their canonical form, and whether that is the reverse of what was asked.
    fn canonical(&self, asked: &[Leg]) -> Result<(Vec<Leg>, bool), Why> {
        let mut legs = asked.to_vec();
        legs.sort_by_key(|leg| leg.series);
        let divisor = legs.iter().fold(0, |so_far, leg| gcd(so_far, leg.ratio.into())) as u32;
        let (reason, detail) = if !(2..=16).contains(&legs.len()) {
            (Reason::Strategy, Detail::LegCount)
        } else if legs.iter().any(|leg| !self.lists(leg.series)) {
            (Reason::UnknownSeries, Detail::UnknownLeg)
        } else if legs.iter().any(|leg| leg.series.class() != legs[0].series.class()) {
            (Reason::MixedClasses, Detail::MixedLegs)
        } else if legs.iter().any(|leg| self.book(leg.series).is_expired) {
            (Reason::Expired, Detail::SeriesExpiry)
        } else if legs.windows(2).any(|pair| pair[0].series == pair[1].series) {
            (Reason::Strategy, Detail::RepeatedLeg)
        } else if legs.iter().any(|leg| leg.ratio == 0 || leg.ratio / divisor > 99) {
            (Reason::Strategy, Detail::Ratio)
        } else {
            let reversed = legs[0].side == Side::Sell;
            for leg in &mut legs {
                leg.ratio /= divisor;
                leg.side = if reversed { leg.side.opposite() } else { leg.side };
            }
            return Ok((legs, reversed));
        };
        Err(Why::new(reason, detail))
    }

    pub(in crate::model) fn strategy(&self, id: SeriesId) -> &Strategy {
        &self.class(id.class()).strategies[id.index() as usize - SeriesId::LIMIT]
    }

    pub(in crate::model) fn check_strategy(&self, id: SeriesId) -> Result<(), Why> {
        let unknown = Why::new(Reason::UnknownSeries, Detail::UnknownStrategy);
        if self.has_strategy(id) { Ok(()) } else { Err(unknown) }
    }

    /// After a change of phase, once the series have been dealt with.
    pub(in crate::model) fn empty_strategies(&mut self, class: ClassId) {
        for strategy in self.strategies_of(class).collect::<Vec<_>>() {
            let is_expired = self.legs(strategy).iter().any(|it| self.book(it.series).is_expired);
            let book = self.book_mut(strategy);
            (book.is_open, book.is_expired) = (false, is_expired);
            self.empty_book(strategy);
        }
    }

    /// The strategies that a class has now, lowest first.
    pub fn strategies_of(&self, class: ClassId) -> impl Iterator<Item = SeriesId> {
        let all = self.classes.get(usize::from(class.0)).map_or(&[][..], |it| &it.strategies);
        let lasting = (0..).zip(all).filter(|(_, it)| !it.book.is_expired);
        lasting.map(move |(number, _)| SeriesId::strategy(class, number))
    }

    /// Every class's strategies, lowest first.
    pub fn strategies(&self) -> impl Iterator<Item = SeriesId> {
        self.class_ids().flat_map(|class| self.strategies_of(class))
    }

    /// Whether a strategy has been defined, and still lasts.
    pub fn has_strategy(&self, id: SeriesId) -> bool {
        self.strategies_of(id.class()).any(|it| it == id)
    }

    /// A defined strategy's legs.
    pub fn legs(&self, strategy: SeriesId) -> &[Leg] {
        &self.strategy(strategy).legs
    }
}
