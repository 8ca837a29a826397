//! Rule 21.20: strategies. The same legs in any order, or all reversed, are one strategy.

use arrayvec::ArrayVec;

use super::price_checks::worth;
use crate::book::{Legs, StrategyLeg};
use crate::{
    Defined, Detail, Engine, Event, Leg, MAX_LEGS, MAX_RATIO, NewStrategy, Port, Reason, Rejected,
    Request, SessionId, Side, Sink, Why,
};

fn refuse_if(holds: bool, reason: Reason, detail: Detail) -> Result<(), Why> {
    if holds { Err(Why::new(reason, detail)) } else { Ok(()) }
}

fn common_factor(mut one: u32, mut other: u32) -> u32 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}

impl Engine {
    #[cold]
    pub(crate) fn define(
        &mut self,
        session: SessionId,
        request: &NewStrategy,
        legs: &[Leg],
        sink: &mut dyn Sink,
    ) {
        match self.find_or_add(session, request, legs) {
            Ok((slot, defined)) => {
                if defined.is_new {
                    self.tape_strategy(slot);
                }
                let legs = self.books.strategy(slot).legs.iter();
                let legs: ArrayVec<_, MAX_LEGS> =
                    legs.map(|leg| Leg::new(leg.side, leg.ratio, leg.at.series)).collect();
                sink.event(Event::Defined(&defined, &legs));
            }
            Err(why) => {
                let rejected = Rejected::new(session, Request::Strategy, request.id, why);
                sink.event(Event::Rejected(&Rejected { efid: request.efid, ..rejected }));
            }
        }
    }

    fn find_or_add(
        &mut self,
        session: SessionId,
        request: &NewStrategy,
        legs: &[Leg],
    ) -> Result<(u32, Defined), Why> {
        let sender = self.roster.sender(session).ok_or(Reason::Port)?;
        refuse_if(sender.settings.port == Port::Purge, Reason::Port, Detail::PurgePort)?;
        sender.firm.trading_efid(request.efid).ok_or(Reason::Efid)?;
        let (legs, reversed) = self.canonical(legs)?;
        let (class, found) = (legs[0].at.series.class(), self.books.strategy_with(&legs));
        let slot = found.or_else(|| {
            let terms = legs.iter().map(|leg| (self.books.annex(leg.at).contract, leg.weight()));
            let worth = worth(terms.collect());
            self.books.add_strategy(class, legs, worth)
        });
        let slot = slot.ok_or(Why::new(Reason::Capacity, Detail::Strategies))?;
        let (strategy, count) = (self.books.strategy(slot).id, self.books.strategy_count(class));
        let (id, is_new) = (request.id, found.is_none());
        Ok((slot, Defined { strategy, id, count, session, is_new, reversed, padding: [0; 4] }))
    }

    /// The legs in order of listing and in lowest terms, with the first bought, and whether that
    /// reversed them.
    fn canonical(&self, asked: &[Leg]) -> Result<(Legs, bool), Why> {
        const UNKNOWN: Why = Why::new(Reason::UnknownSeries, Detail::UnknownLeg);
        refuse_if(!(2..=MAX_LEGS).contains(&asked.len()), Reason::Strategy, Detail::LegCount)?;
        let is_listed = |leg: &Leg| self.is_listed(leg.series);
        refuse_if(!asked.iter().all(is_listed), UNKNOWN.reason, UNKNOWN.detail)?;
        let is_mixed = asked.iter().any(|leg| leg.series.class() != asked[0].series.class());
        refuse_if(is_mixed, Reason::MixedClasses, Detail::MixedLegs)?;
        let place =
            |leg: &Leg| Some(StrategyLeg::new(self.locate(leg.series)?, leg.ratio, leg.side));
        let mut legs = asked.iter().map(place).collect::<Option<Legs>>().ok_or(UNKNOWN)?;
        let has_expired = legs.iter().any(|leg| self.books.annex(leg.at).expired);
        refuse_if(has_expired, Reason::Expired, Detail::SeriesExpiry)?;

        legs.sort_unstable_by_key(|leg| leg.at.row);
        let repeats = legs.windows(2).any(|pair| pair[0].at.row == pair[1].at.row);
        refuse_if(repeats, Reason::Strategy, Detail::RepeatedLeg)?;
        let factor = legs.iter().fold(0, |factor, leg| common_factor(leg.ratio, factor));
        let is_bad = |leg: &StrategyLeg| leg.ratio == 0 || leg.ratio / factor > MAX_RATIO;
        refuse_if(legs.iter().any(is_bad), Reason::Strategy, Detail::Ratio)?;
        let first_side = legs[0].side;
        for leg in &mut legs {
            (leg.ratio, leg.side) = (leg.ratio / factor, leg.side_for(first_side));
        }
        Ok((legs, first_side == Side::Sell))
    }
}
