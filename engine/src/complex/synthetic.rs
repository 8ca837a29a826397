//! Rule 21.20: the synthetic best bid and offer of a strategy, from its legs' prices.

use arrayvec::ArrayVec;

use super::CENT;
use crate::book::{At, Key, StrategyLeg};
use crate::{Engine, Event, Level, MAX_LEGS, Phase, Price, SeriesId, Side, Sink, Synthetic, Ticks};

/// A strategy's SBBO. Each array is indexed by side.
#[derive(Debug, Clone)]
pub(super) struct Sbbo {
    /// In price units. A sum of many legs may be more than a price holds.
    pub(super) prices: [i64; 2],
    /// The first leg with a Priority Customer at its price in that side.
    pub(super) customers: [Option<SeriesId>; 2],
    /// Each leg's bid and offer, with those that are missing filled in.
    pub(super) legs: ArrayVec<[Price; 2], MAX_LEGS>,
}

/// What a leg has on one side: its best price, and whether a customer is there.
pub(super) type LegTop = (Key, bool);

impl Sbbo {
    pub(super) fn new(
        ticks: Ticks,
        legs: &[StrategyLeg],
        top: impl Fn(At, Side) -> LegTop,
    ) -> Self {
        let mut sbbo = Self { prices: [0; 2], customers: [None; 2], legs: ArrayVec::new() };
        for leg in legs {
            let tops = Side::BOTH.map(|side| top(leg.at, side));
            let [bid, offer] = tops.map(|(key, _)| key.present().map(Key::price));
            let bid = bid.unwrap_or(Price::from_units(CENT));
            let prices = [bid, offer.or_else(|| ticks.tick_back(Side::Sell, bid)).unwrap_or(bid)];
            for side in Side::BOTH {
                let used = leg.side_for(side) as usize;
                sbbo.prices[side as usize] += leg.weight() * prices[used].units();
                let customer = &mut sbbo.customers[side as usize];
                *customer = customer.or(tops[used].1.then_some(leg.at.series));
            }
            sbbo.legs.push(prices);
        }
        sbbo
    }

    pub(super) fn price(&self, side: Side) -> Price {
        Price::from_units(self.prices[side as usize])
    }

    /// One side's price, as that side sees it.
    pub(super) fn key(&self, side: Side) -> Key {
        Key::of_net(side, self.prices[side as usize])
    }

    pub(super) fn has_customer(&self, side: Side) -> bool {
        self.customers[side as usize].is_some()
    }

    /// The most that a buy may pay or be ranked at: the SBO, less a cent if it has a customer.
    pub(super) fn ceiling(&self, side: Side) -> Key {
        let facing = side.opposite();
        self.key(facing).flip().plus(if self.has_customer(facing) { -CENT } else { 0 })
    }

    /// Whether a net price is inside the SBBO, and clear of its customers.
    pub(super) fn allows(&self, price: Price) -> bool {
        Side::BOTH.into_iter().all(|side| Key::new(side, price) <= self.ceiling(side))
    }
}

impl Engine {
    /// One side of a leg as it is displayed.
    pub(super) fn leg_top(&self, at: At, side: Side) -> LegTop {
        let best = self.books.header(at).displayed(side);
        (best, self.books.has_customer_at(at, side, best))
    }

    pub(super) fn sbbo_from(&self, strategy: u32, top: impl Fn(At, Side) -> LegTop) -> Sbbo {
        let legs = &self.books.strategy(strategy).legs;
        Sbbo::new(self.classes[legs[0].at.class()].rules.ticks, legs, top)
    }

    /// An order that ends an auction may have emptied a side of its series first. While it waits,
    /// that side keeps its last price, so that the auction is priced against the books as they were.
    pub(super) fn sbbo(&self, strategy: u32) -> Sbbo {
        self.sbbo_from(strategy, |at, side| match self.leg_top(at, side) {
            (Key::NONE, _) if self.complex.waiting_row == Some(at.row) => {
                (self.books.annex(at).seen.prices[side as usize], false)
            }
            top => top,
        })
    }

    /// One side of the SNBBO in price units, unless a leg price in it is missing. Outside the
    /// regular session each leg's last national price counts if `or_last`.
    pub(super) fn snbbo(&self, strategy: u32, side: Side, or_last: bool) -> Option<i64> {
        let price = |leg: &StrategyLeg| {
            let (at, side) = (leg.at, leg.side_for(side));
            let key = if or_last {
                self.books.last_national(at, side)
            } else {
                self.books.header(at).national(side)
            };
            Some(leg.weight() * key.present()?.price().units())
        };
        self.books.strategy(strategy).legs.iter().map(price).sum()
    }

    /// Its class's phase, once all of its legs are in that.
    pub(crate) fn strategy_phase(&self, strategy: u32) -> Phase {
        let legs = &self.books.strategy(strategy).legs;
        let phase = self.classes[legs[0].at.class()].phase;
        if legs.iter().all(|leg| self.books.phase(leg.at) == phase) {
            phase
        } else {
            Phase::PreOpen
        }
    }

    #[cold]
    pub(crate) fn read_strategy(&self, series: SeriesId, sink: &mut dyn Sink) {
        let Some(slot) = self.books.find_strategy(series) else { return };
        let own = self.sbbo(slot);
        let national =
            self.sbbo_from(slot, |at, side| (self.books.header(at).national(side), false));
        sink.event(Event::Synthetic(&Synthetic {
            strategy: series,
            own: Side::BOTH.map(|side| own.price(side)),
            national: Side::BOTH.map(|side| national.price(side)),
            has_customer: Side::BOTH.map(|side| own.has_customer(side)),
            padding: [0; 6],
        }));
        for side in Side::BOTH {
            let ranked = |(key, size): (Key, u64)| (key.min(own.ceiling(side)), size);
            let mut levels = self.books.complex_levels(slot, side).map(ranked).peekable();
            while let Some((rank, mut size)) = levels.next() {
                while let Some((_, more)) = levels.next_if(|level| level.0 == rank) {
                    size += more;
                }
                let level = Level { series, size, price: rank.net(side), side, padding: [0; 3] };
                sink.event(Event::Level(&level));
            }
        }
    }
}
