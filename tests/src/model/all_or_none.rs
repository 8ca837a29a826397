//! Rule 21.1(i)(1)(B): where an all-or-none order is ranked, and what pushes it back.

use strikebook_engine::{Detail, Price, Restatement, SeriesId, Why};

use super::arrival::Place;
use super::book::{Interest, best, is_better, lesser, reaches, side_of};
use super::price_adjust::would_lock;
use super::{Model, State, ticks};

/// A price on the other side that bounds an all-or-none order.
#[derive(Debug, Clone, Copy)]
struct Obstacle {
    detail: Detail,
    price: Price,
    /// The best rank that it leaves, if it leaves one.
    ceiling: Option<Price>,
}

impl Model {
    /// The obstacles that keep `order` from `wanted`.
    fn obstacles(&self, order: &State, wanted: Price, away: Option<Price>) -> Vec<Obstacle> {
        let (book, side) = (self.book(order.series), order.side);
        let schedule = self.rules(order.series.class()).ticks;
        let hidden = book.resting(side.opposite()).filter(|it| it.all_or_none).map(|it| it.price);
        let all = [
            (Detail::AwayQuote, away),
            (Detail::AllOrNone, best(side.opposite(), hidden)),
            (Detail::OwnBook, book.own_best(side.opposite())),
        ];
        let obstacles = all.into_iter().filter_map(|(detail, price)| {
            let round =
                if detail == Detail::OwnBook { ticks::one_short_of } else { ticks::at_or_short_of };
            let price = price.filter(|&price| reaches(side, wanted, price))?;
            Some(Obstacle { detail, price, ceiling: round(schedule, side, price) })
        });
        obstacles.filter(|it| it.ceiling != Some(wanted)).collect()
    }

    /// The best rank, up to `wanted`, that it may have now.
    pub(super) fn all_or_none_ceiling(
        &self,
        order: &State,
        wanted: Price,
        away: Option<Price>,
    ) -> Option<Price> {
        let mut ceilings = self.obstacles(order, wanted, away).into_iter().map(|it| it.ceiling);
        ceilings.try_fold(wanted, |so_far, ceiling| Some(lesser(order.side, so_far, ceiling?)))
    }

    /// Where Price Adjust puts an all-or-none remainder, if it has a say.
    pub(super) fn adjust_all_or_none(
        &self,
        incoming: &Interest,
        working: Price,
        away: Option<Price>,
    ) -> Result<Option<Place>, Why> {
        let obstacles = self.obstacles(incoming, working, away);
        let Some(nearest) = best(incoming.side.opposite(), obstacles.iter().map(|it| it.price))
        else {
            return Ok(None);
        };
        let (price, why) = self.rank_and_cause(incoming, working, away);
        self.held_back(incoming, price, nearest, why).map(Some)
    }

    /// The rank of an order that cannot have `wanted`, and the first obstacle that sets it.
    fn rank_and_cause(
        &self,
        order: &State,
        wanted: Price,
        away: Option<Price>,
    ) -> (Option<Price>, Why) {
        let price = self.all_or_none_ceiling(order, wanted, away);
        let cause = self.obstacles(order, wanted, away).into_iter().find(|it| it.ceiling == price);
        let cause = cause.expect("some obstacle sets the ceiling");
        (price, would_lock(cause.detail, wanted, cause.price))
    }

    /// Pushes what `placed` reaches, if it is displayed.
    pub(super) fn push_from(&mut self, placed: &Interest) {
        if placed.is_displayed() {
            let State { series, side, price, .. } = placed.state;
            self.push(series, |it| it.side != side && reaches(side, price, it.price));
        }
    }

    /// Pushes what the away market crosses.
    pub(super) fn push_from_away(&mut self, series: SeriesId) {
        let away = self.book(series).away;
        self.push(series, |it| {
            side_of(away, it.side.opposite()).is_some_and(|away| is_better(it.side, it.price, away))
        });
    }

    fn push(&mut self, series: SeriesId, is_reached: impl Fn(&Interest) -> bool) {
        let is_pushed = |it: &Interest| it.all_or_none && it.is_resting() && is_reached(it);
        for mut order in self.book(series).those(is_pushed) {
            let away = side_of(self.book(series).away, order.side.opposite());
            let held = order.price;
            let (price, why) = self.rank_and_cause(&order, held, away);
            match self.held_back(&order, price, order.regain.unwrap_or(held), why) {
                Err(why) => self.remove(&order, why, false),
                Ok(place) => {
                    self.take(&order);
                    (order.price, order.regain, order.cap) = (place.price, place.regain, None);
                    self.add(order);
                    self.restate(order.state, Restatement::Pushed, held, why);
                }
            }
        }
    }
}
