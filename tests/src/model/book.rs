//! One series: its orders and quotes in one list, and the best prices that follow from it.

use std::ops::{Deref, DerefMut};

use strikebook_engine::{
    BestPrices, Capacity, Date, FirmId, Price, PriceTable, Right, SelfTrade, Series, Side, Status,
    Terms, Time, TimeInForce,
};

use super::State;
use super::drill_through::Cap;

/// An order or a quote: what its events show of it, and all that they do not.
#[derive(Debug, Clone, Copy)]
pub(super) struct Interest {
    pub state: State,
    pub terms: Terms,
    pub firm: FirmId,
    /// A quote, or an order from a bulk port.
    pub is_bulk: bool,
    pub time: u64,
    /// The limit that a market order was given when it was sent or modified.
    pub market_limit: Price,
    pub is_iso: bool,
    /// Its stop price, until it is elected.
    pub stop: Option<Price>,
    pub expires: Time,
    pub max_floor: u32,
    pub display_range: u32,
    /// The size that it displays, if it rests.
    pub shown: u32,
    pub min_quantity: u32,
    pub directed: FirmId,
    pub custom_group: u16,
    pub self_trade: SelfTrade,
    /// The price that Price Adjust may give back to it.
    pub regain: Option<Price>,
    /// Its drill-through cap, while it arrives or steps.
    pub cap: Option<Cap>,
}

impl Deref for Interest {
    type Target = State;

    fn deref(&self) -> &State {
        &self.state
    }
}

impl DerefMut for Interest {
    fn deref_mut(&mut self) -> &mut State {
        &mut self.state
    }
}

impl Interest {
    /// Interest with no instruction but `terms`.
    pub fn plain(state: State, terms: Terms, firm: FirmId, is_bulk: bool) -> Self {
        Self {
            state,
            terms,
            firm,
            is_bulk,
            time: 0,
            market_limit: Price::ZERO,
            is_iso: false,
            stop: None,
            expires: Time(0),
            max_floor: 0,
            display_range: 0,
            shown: 0,
            min_quantity: 0,
            directed: FirmId::NONE,
            custom_group: 0,
            self_trade: SelfTrade::default(),
            regain: None,
            cap: None,
        }
    }

    pub fn is_market(&self) -> bool {
        self.limit == Price::ZERO
    }

    /// The furthest price at which it may trade or rest.
    pub fn furthest(&self) -> Price {
        if self.is_market() { self.market_limit } else { self.limit }
    }

    pub fn is_customer(&self) -> bool {
        self.capacity == Capacity::Customer
    }

    pub fn is_displayed(&self) -> bool {
        self.status == Status::Resting && !self.all_or_none
    }

    pub fn is_immediate(&self) -> bool {
        matches!(self.terms.time_in_force, TimeInForce::Ioc | TimeInForce::Fok)
    }

    pub fn outlives_the_day(&self) -> bool {
        matches!(self.terms.time_in_force, TimeInForce::Gtc | TimeInForce::Gtd)
    }

    /// Whether it is a stop or an at-the-close order that is not elected yet.
    pub fn awaits_election(&self) -> bool {
        self.stop.is_some() || self.terms.time_in_force == TimeInForce::AtClose
    }

    /// The same interest in the queue.
    pub fn queued(self) -> Self {
        Self { state: self.unranked(Status::Queued), regain: None, cap: None, ..self }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Book {
    /// Both sides, resting or queued, oldest first.
    pub interest: Vec<Interest>,
    pub expiry: Date,
    /// Its strike, if it is a put.
    pub put_strike: Option<Price>,
    /// Whether it has opened in its class's present phase.
    pub is_open: bool,
    pub is_expired: bool,
    pub away: BestPrices,
    pub close: BestPrices,
    /// The latest price that each side of the NBBO had today.
    pub last_nbbo: BestPrices,
    /// The day's latest sale in the regular session.
    pub last_sale: Option<Price>,
}

impl Book {
    pub fn new(series: &Series, today: Date) -> Self {
        let &Series { osi, away, close, .. } = series;
        let strike = Price::from_units(10 * i64::from(osi.strike().thousandths()));
        Self {
            interest: Vec::new(),
            expiry: osi.expiry(),
            put_strike: (osi.right() == Right::Put).then_some(strike),
            is_open: false,
            is_expired: osi.expiry() < today,
            away,
            close,
            last_nbbo: away,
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
