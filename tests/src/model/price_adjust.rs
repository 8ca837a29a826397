//! Rules 21.1(i) and 21.1(l): Price Adjust and Cancel Back.

use strikebook_engine::{Detail, OnLock, Price, Reason, Restatement, SeriesId, Why};

use super::arrival::Place;
use super::book::{Interest, best, betters, is_better, lesser, reaches, side_of};
use super::{Model, Note, State, ticks, with_numbers};

pub(super) fn would_lock(detail: Detail, price: Price, locked: Price) -> Why {
    with_numbers(Why::new(Reason::WouldLock, detail), price, locked, Price::ZERO)
}

impl Model {
    /// Where Price Adjust puts a displayed remainder, if it has a say.
    pub(super) fn adjust(
        &self,
        incoming: &Interest,
        working: Price,
        away: Option<Price>,
    ) -> Result<Option<Place>, Why> {
        let State { series, side, .. } = incoming.state;
        let own = self.book(series).own_best(side.opposite());
        let national = best(side.opposite(), own.into_iter().chain(away));
        let Some(locked) = national.filter(|&national| reaches(side, working, national)) else {
            return Ok(None);
        };
        let detail = if away == Some(locked) {
            Detail::AwayQuote
        } else if incoming.terms.post_only {
            Detail::OwnBook
        } else {
            Detail::MarketMaker
        };
        let price = ticks::one_short_of(self.rules(series.class()).ticks, side, locked);
        self.held_back(incoming, price, locked, would_lock(detail, working, locked)).map(Some)
    }

    /// The place of something that is held back at `price`, and that if single may regain `single`.
    pub(super) fn held_back(
        &self,
        interest: &Interest,
        price: Option<Price>,
        single: Price,
        why: Why,
    ) -> Result<Place, Why> {
        let State { series, side, .. } = interest.state;
        let price = price.filter(|_| interest.terms.on_lock != OnLock::CancelBack).ok_or(why)?;
        let regain = if interest.terms.on_lock == OnLock::AdjustMultiple {
            Some(interest.furthest())
        } else {
            ticks::at_or_short_of(self.rules(series.class()).ticks, side, single)
        };
        Ok(Place { price, why, regain: regain.filter(|&regain| is_better(side, regain, price)) })
    }

    /// Moves adjusted orders, in rounds, until none can move.
    pub(super) fn move_adjusted(&mut self, series: SeriesId) {
        loop {
            let round = self.book(series).those(|it| self.next_price(it).is_some());
            if round.is_empty() {
                return;
            }
            for chosen in round {
                let unpushed = self.find(&chosen).filter(|it| it.time == chosen.time);
                if let Some(price) = unpushed.and_then(|it| self.next_price(&it)) {
                    if self.end_auctions_before(&chosen, price, Note::EndedByMove) {
                        break;
                    }
                    self.move_to(&chosen, price);
                }
            }
        }
    }

    fn move_to(&mut self, state: &State, price: Price) {
        let mut moved = self.take(state);
        let national = self.national_best(state.series, state.side);
        moved.price = price;
        moved.set_nbbo = !moved.all_or_none && betters(state.side, price, national);
        moved.regain = moved.regain.filter(|&regain| regain != price);
        self.add(moved);
        self.restate(moved.state, Restatement::Moved, state.price, Why::NONE);
        self.push_from(&moved);
    }

    /// The price that `interest` moves to now, if it moves.
    fn next_price(&self, interest: &Interest) -> Option<Price> {
        let regain = interest.regain?;
        let State { series, side, price, .. } = interest.state;
        let allowed = if interest.all_or_none {
            let away = side_of(self.book(series).away, side.opposite());
            self.all_or_none_ceiling(interest, regain, away)?
        } else if let Some(national) = self.national_best(series, side.opposite()) {
            let ceiling = ticks::one_short_of(self.rules(series.class()).ticks, side, national)?;
            lesser(side, ceiling, regain)
        } else {
            regain
        };
        let may_go_part_way = interest.terms.on_lock == OnLock::AdjustMultiple;
        (is_better(side, allowed, price) && (allowed == regain || may_go_part_way))
            .then_some(allowed)
    }
}
