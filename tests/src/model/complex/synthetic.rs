//! The SBBO and the SNBBO.

use strikebook_engine::{Detail, Leg, Price, SeriesId, Side};

use super::{CENT, bounded, sign};
use crate::model::book::{Book, Interest, best, is_better, lesser, side_of};
use crate::model::{Model, Report, ticks};

/// One side of a leg's BBO.
#[derive(Debug, Clone, Copy, Default)]
struct Top {
    price: Option<Price>,
    has_customer: bool,
}

impl Top {
    fn with(self, side: Side, price: Price, is_customer: bool) -> Self {
        match self.price {
            Some(top) if is_better(side, top, price) => self,
            Some(top) if top == price => {
                Self { has_customer: self.has_customer | is_customer, ..self }
            }
            _ => Self { price: Some(price), has_customer: is_customer },
        }
    }
}

/// Each array has the bid, and then the offer.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sbbo {
    pub prices: [Price; 2],
    /// The first leg that has a customer.
    pub customers: [Option<SeriesId>; 2],
}

impl Sbbo {
    pub fn price(&self, side: Side) -> Price {
        self.prices[side as usize]
    }

    /// The most aggressive price at which an order on `side` may trade or rest.
    pub fn ceiling(&self, side: Side) -> Price {
        let far = side.opposite() as usize;
        let inside = if self.customers[far].is_some() { sign(side) * CENT } else { 0 };
        bounded(bounded(self.prices[far].units()).units() - inside)
    }

    /// What sets that ceiling.
    pub fn detail(&self, side: Side) -> Detail {
        let has_customer = self.customers[side.opposite() as usize].is_some();
        if has_customer { Detail::SbboCustomer } else { Detail::Sbbo }
    }

    /// The price at which an order or a response counts.
    pub fn rank(&self, order: &Interest) -> Price {
        lesser(order.side, order.working(), self.ceiling(order.side))
    }

    /// Whether two complex orders may trade at `price`.
    pub fn allows(&self, price: Price) -> bool {
        (self.ceiling(Side::Sell)..=self.ceiling(Side::Buy)).contains(&price)
    }
}

/// What one who takes `side` of a strategy does in `leg`.
pub(super) fn side_in(leg: &Leg, side: Side) -> Side {
    if leg.side == Side::Buy { side } else { side.opposite() }
}

/// What `leg` adds to a net price.
pub(super) fn part(leg: &Leg, price: Price) -> i64 {
    sign(leg.side) * i64::from(leg.ratio) * price.units()
}

impl Model {
    fn tops(&self, series: SeriesId) -> [Top; 2] {
        let (book, mut tops) = (self.book(series), [Top::default(); 2]);
        for it in book.all().filter(|it| it.is_displayed()) {
            let top = &mut tops[it.side as usize];
            *top = top.with(it.side, it.price, it.is_customer());
        }
        for side in Side::BOTH.into_iter().filter(|_| self.ending_by == Some(series)) {
            let top = &mut tops[side as usize];
            top.price = top.price.or(side_of(book.settled_bbo, side));
        }
        tops
    }

    /// A leg's bid and offer, with a stand-in for each that is missing.
    fn completed(&self, series: SeriesId, [bid, offer]: [Option<Price>; 2]) -> [Price; 2] {
        let above = |bid| ticks::one_short_of(self.rules(series.class()).ticks, Side::Sell, bid);
        let bid = bid.unwrap_or(Price::from_units(CENT));
        [bid, offer.unwrap_or_else(|| above(bid).unwrap_or(bid))]
    }

    /// The bid and offer with which a leg counts in the SBBO.
    pub(super) fn leg_market(&self, series: SeriesId) -> [Price; 2] {
        self.completed(series, self.tops(series).map(|top| top.price))
    }

    pub(super) fn sbbo(&self, strategy: SeriesId) -> Sbbo {
        self.sbbo_with(strategy, None)
    }

    /// The SBBO, if `added` were also displayed at that price.
    pub(super) fn sbbo_with(&self, strategy: SeriesId, added: Option<(&Interest, Price)>) -> Sbbo {
        let (mut sums, mut customers) = ([0; 2], [None; 2]);
        for leg in self.legs(strategy) {
            let mut tops = self.tops(leg.series);
            if let Some((it, price)) = added.filter(|(it, _)| it.series == leg.series) {
                let top = &mut tops[it.side as usize];
                *top = top.with(it.side, price, it.is_customer());
            }
            let prices = self.completed(leg.series, tops.map(|top| top.price));
            for side in Side::BOTH {
                let own = side_in(leg, side) as usize;
                sums[side as usize] += part(leg, prices[own]);
                if tops[own].has_customer {
                    customers[side as usize].get_or_insert(leg.series);
                }
            }
        }
        Sbbo { prices: sums.map(Price::from_units), customers }
    }

    /// One side's net price in units, from each leg's `price`, unless one is missing.
    pub(super) fn net_of(
        &self,
        strategy: SeriesId,
        side: Side,
        price: impl Fn(&Book, Side) -> Option<Price>,
    ) -> Option<i64> {
        let of = |leg: &Leg| Some(part(leg, price(self.book(leg.series), side_in(leg, side))?));
        self.legs(strategy).iter().map(of).sum()
    }

    /// The side of the SNBBO that `order` would trade against, unless a leg price is missing.
    pub(super) fn national_against(&self, order: &Interest) -> Option<i64> {
        self.net_of(order.series, order.side.opposite(), Book::national_best)
    }

    /// The best rank of a strategy's displayed orders.
    pub(super) fn best_complex(&self, strategy: SeriesId, side: Side) -> Option<Price> {
        let sbbo = self.sbbo(strategy);
        best(side, self.book(strategy).displayed(side).map(|it| sbbo.rank(it)))
    }

    /// The SBB and the SBO of a strategy.
    pub fn synthetic_prices(&self, strategy: SeriesId) -> [Price; 2] {
        self.sbbo(strategy).prices
    }

    pub(in crate::model) fn read_synthetic(&self, strategy: SeriesId) -> Report {
        let (sbbo, mut national) = (self.sbbo(strategy), [0; 2]);
        for leg in self.legs(strategy) {
            let nbbo = self.book(leg.series).nbbo();
            let prices = self.completed(leg.series, [nbbo.bid(), nbbo.offer()]);
            for side in Side::BOTH {
                national[side as usize] += part(leg, prices[side_in(leg, side) as usize]);
            }
        }
        Report::Synthetic {
            strategy,
            own: sbbo.prices,
            national: national.map(Price::from_units),
            has_customer: sbbo.customers.map(|leg| leg.is_some()),
        }
    }
}
