//! Rules 21.1(i) and 21.1(l): Price Adjust and Cancel Back.

use strikebook_engine::{Detail, OnLock, Price, Reason, Restatement, SeriesId, Why};

use super::arrival::End;
use super::book::{Interest, best, is_better, reaches, side_of};
use super::{Model, State, ticks};

impl Model {
    /// Where a Day remainder goes, given our best price against it after its trades.
    pub(super) fn place_remainder(&self, incoming: &Interest, own: Option<Price>) -> End {
        let State { series, side, limit, .. } = incoming.state;
        let away = side_of(self.book(series).away, side.opposite());
        let national = best(side.opposite(), own.into_iter().chain(away));
        let Some(locked) = national.filter(|&national| reaches(side, limit, national)) else {
            return End::Rests;
        };
        let detail = if away == Some(locked) {
            Detail::AwayQuote
        } else if incoming.terms.post_only {
            Detail::OwnBook
        } else {
            Detail::MarketMaker
        };
        let mut why = Why::new(Reason::WouldLock, detail);
        (why.price, why.reference) = (limit, locked);
        match ticks::one_short_of(self.class(series.class()).rules.ticks, side, locked) {
            Some(price) if incoming.terms.on_lock != OnLock::CancelBack => {
                End::Adjusted(price, why)
            }
            _ => End::Cancelled(why),
        }
    }

    /// Moves adjusted orders, oldest first, until none moves.
    pub(super) fn move_adjusted(&mut self, series: SeriesId) {
        loop {
            let mut all = self.book(series).interest.iter();
            let Some((state, price)) = all.find_map(|it| Some((it.state, self.next_price(it)?)))
            else {
                return;
            };
            let mut moved = self.take(&state);
            let set_nbbo = self.book(series).betters_nbbo(state.side, price);
            moved.state = State { price, set_nbbo, ..state };
            self.book_mut(series).interest.push(moved);
            self.restate(moved.state, Restatement::Moved, state.price, Why::NONE);
        }
    }

    /// The price that `interest` moves to now, if it moves.
    fn next_price(&self, interest: &Interest) -> Option<Price> {
        let locking_price = interest.locking_price?;
        let State { series, side, limit, price, .. } = interest.state;
        let schedule = self.class(series.class()).rules.ticks;
        let ceiling = match self.national_best(series, side.opposite()) {
            Some(national) => ticks::one_short_of(schedule, side, national)?,
            None => limit,
        };
        let target = if interest.terms.on_lock == OnLock::AdjustMultiple {
            if is_better(side, ceiling, limit) { limit } else { ceiling }
        } else {
            ticks::at_or_short_of(schedule, side, locking_price)?
        };
        (is_better(side, target, price) && !is_better(side, target, ceiling)).then_some(target)
    }
}
