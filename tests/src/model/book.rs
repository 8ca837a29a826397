//! One series or strategy: its orders and quotes in one list, and the best prices that follow.

use strikebook_engine::{BestPrices, Date, Osi, Price, PriceTable, Right, Series, Side, Status};

pub(super) use super::interest::Interest;

#[derive(Debug, Clone, Default)]
pub(super) struct Book {
    /// Both sides, resting or queued, oldest first.
    pub interest: Vec<Interest>,
    /// Its terms, unless it is a strategy's.
    pub osi: Option<Osi>,
    /// Its strike, if it is a put.
    pub put_strike: Option<Price>,
    /// Whether it has opened in its class's present phase.
    pub is_open: bool,
    pub is_expired: bool,
    pub away: BestPrices,
    pub close: BestPrices,
    /// The latest price that each side of the NBBO had today.
    pub last_nbbo: BestPrices,
    /// Our best displayed prices when it was last settled.
    pub settled_bbo: BestPrices,
    /// The day's latest sale in the regular session.
    pub last_sale: Option<Price>,
}

impl Book {
    pub fn new(series: &Series, today: Date) -> Self {
        let &Series { osi, away, close, .. } = series;
        let strike = Price::from_units(10 * i64::from(osi.strike().thousandths()));
        Self {
            interest: Vec::new(),
            osi: Some(osi),
            put_strike: (osi.right() == Right::Put).then_some(strike),
            is_open: false,
            is_expired: osi.expiry() < today,
            away,
            close,
            last_nbbo: away,
            settled_bbo: BestPrices::NONE,
            last_sale: None,
        }
    }

    /// Everything, oldest first.
    pub fn all(&self) -> impl Iterator<Item = &Interest> {
        self.interest.iter()
    }

    /// A copy of all that `wanted` picks, oldest first.
    pub fn those(&self, wanted: impl Fn(&Interest) -> bool) -> Vec<Interest> {
        self.all().filter(|it| wanted(it)).copied().collect()
    }

    /// What is in the book on one side, oldest first.
    pub fn resting(&self, side: Side) -> impl Iterator<Item = &Interest> {
        self.all().filter(move |it| it.side == side && it.status == Status::Resting)
    }

    pub fn displayed(&self, side: Side) -> impl Iterator<Item = &Interest> {
        self.resting(side).filter(|it| !it.all_or_none)
    }

    pub fn size_at(&self, side: Side, price: Price) -> u64 {
        self.displayed(side).filter(|it| it.price == price).map(|it| u64::from(it.shown)).sum()
    }

    pub fn own_best(&self, side: Side) -> Option<Price> {
        best(side, self.displayed(side).map(|it| it.price))
    }

    pub fn national_best(&self, side: Side) -> Option<Price> {
        best(side, self.own_best(side).into_iter().chain(side_of(self.away, side)))
    }

    pub fn nbbo(&self) -> BestPrices {
        BestPrices::new(self.national_best(Side::Buy), self.national_best(Side::Sell))
    }

    pub fn forget_the_day(&mut self) {
        (self.away, self.last_nbbo, self.last_sale) = (BestPrices::NONE, BestPrices::NONE, None);
    }

    pub fn remember_bbo(&mut self) {
        self.settled_bbo = BestPrices::new(self.own_best(Side::Buy), self.own_best(Side::Sell));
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

/// Whether `price` on `side` would better the national best price there.
pub(super) fn betters(side: Side, price: Price, national: Option<Price>) -> bool {
    national.is_none_or(|national| is_better(side, price, national))
}

/// Whether `price` on `side` locks or crosses `opposite` on the other.
pub(super) fn reaches(side: Side, price: Price, opposite: Price) -> bool {
    !is_better(side, opposite, price)
}

/// The most aggressive of `prices`, for `side`.
pub(super) fn best(side: Side, prices: impl IntoIterator<Item = Price>) -> Option<Price> {
    match side {
        Side::Buy => prices.into_iter().max(),
        Side::Sell => prices.into_iter().min(),
    }
}

/// The less aggressive of two prices, for `side`.
pub(super) fn lesser(side: Side, price: Price, other: Price) -> Price {
    if is_better(side, price, other) { other } else { price }
}

/// Each of `prices` once, the most aggressive for `side` first.
pub(super) fn best_first(side: Side, prices: impl Iterator<Item = Price>) -> Vec<Price> {
    let mut prices: Vec<Price> = prices.collect();
    prices.sort();
    prices.dedup();
    if side == Side::Buy {
        prices.reverse();
    }
    prices
}

pub(super) fn look_up(table: &PriceTable, price: Price) -> Price {
    let row = table.rows().iter().find(|(up_to, _)| price <= *up_to);
    row.expect("the last row covers every price").1
}
