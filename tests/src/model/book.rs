//! One series: its orders and quotes in one list, and the best prices that follow from it.

use strikebook_engine::{BestPrices, OrderId, Price, Series, Side, Status, Terms};

use super::State;

/// An order or a quote.
#[derive(Debug, Clone, Copy)]
pub(super) struct Interest {
    pub state: State,
    pub terms: Terms,
    /// A quote, or an order from a bulk port.
    pub is_bulk: bool,
    /// The NBBO price that it met on entry, while Price Adjust holds it back.
    pub locking_price: Option<Price>,
}

#[derive(Debug)]
pub(super) struct Book {
    /// Both sides, resting or queued, oldest first. A new timestamp is a move to the end.
    pub interest: Vec<Interest>,
    pub away: BestPrices,
    pub close: BestPrices,
    /// The latest price that each side of the NBBO had today.
    pub last_nbbo: BestPrices,
}

impl Book {
    pub fn new(series: &Series) -> Self {
        let (away, close) = (series.away, series.close);
        Self { interest: Vec::new(), away, close, last_nbbo: away }
    }

    pub fn place_of(&self, order_id: OrderId) -> usize {
        let place = self.interest.iter().position(|it| it.state.order_id == order_id);
        place.expect("only live interest is looked for")
    }

    /// What is displayed on one side, oldest first.
    pub fn resting(&self, side: Side) -> impl Iterator<Item = &State> {
        let states = self.interest.iter().map(|interest| &interest.state);
        states.filter(move |state| state.side == side && state.status == Status::Resting)
    }

    /// Each displayed price on one side, best first.
    pub fn prices(&self, side: Side) -> Vec<Price> {
        let mut prices: Vec<Price> = self.resting(side).map(|state| state.price).collect();
        prices.sort();
        prices.dedup();
        if side == Side::Buy {
            prices.reverse();
        }
        prices
    }

    pub fn size_at(&self, side: Side, price: Price) -> u64 {
        let there = self.resting(side).filter(|state| state.price == price);
        there.map(|state| u64::from(state.open)).sum()
    }

    pub fn own_best(&self, side: Side) -> Option<Price> {
        best(side, self.resting(side).map(|state| state.price))
    }

    pub fn national_best(&self, side: Side) -> Option<Price> {
        best(side, self.own_best(side).into_iter().chain(side_of(self.away, side)))
    }

    pub fn nbbo(&self) -> BestPrices {
        BestPrices::new(self.national_best(Side::Buy), self.national_best(Side::Sell))
    }

    /// Whether a new price on `side` would better the NBBO.
    pub fn betters_nbbo(&self, side: Side, price: Price) -> bool {
        self.national_best(side).is_none_or(|national| is_better(side, price, national))
    }

    pub fn remember_nbbo(&mut self) {
        let latest = |side| self.national_best(side).or(side_of(self.last_nbbo, side));
        self.last_nbbo = BestPrices::new(latest(Side::Buy), latest(Side::Sell));
    }
}

pub(super) fn side_of(prices: BestPrices, side: Side) -> Option<Price> {
    match side {
        Side::Buy => prices.bid(),
        Side::Sell => prices.offer(),
    }
}

/// Whether `price` is more aggressive than `other`, for `side`.
pub(super) fn is_better(side: Side, price: Price, other: Price) -> bool {
    match side {
        Side::Buy => price > other,
        Side::Sell => price < other,
    }
}

/// Whether `price` on `side` locks or crosses `opposite` on the other.
pub(super) fn reaches(side: Side, price: Price, opposite: Price) -> bool {
    !is_better(side, opposite, price)
}

/// The most aggressive of `prices`, for `side`.
pub(super) fn best(side: Side, prices: impl Iterator<Item = Price>) -> Option<Price> {
    match side {
        Side::Buy => prices.max(),
        Side::Sell => prices.min(),
    }
}
