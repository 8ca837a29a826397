//! One strategy, and its synthetic prices as the stream knows them. Net prices here are in cents.

use std::ops::RangeInclusive;

use strikebook_engine::{Leg, Price, SeriesId, Side};

use crate::stream::view::reaches;
use crate::stream::{Legs, World};

const CENT: i64 = Price::from_cents(1).units();
const HIGHEST_NET: i64 = 10_000_000;

/// 1 for a buyer and -1 for a seller: the direction in which a price gets more aggressive.
pub(super) fn toward(side: Side) -> i64 {
    if side == Side::Buy { 1 } else { -1 }
}

#[derive(Debug, Clone)]
pub(super) struct Spread {
    /// In canonical form, so that the exchange never reverses them.
    pub(super) legs: Legs,
    /// What the exchange's price checks allow.
    worth: RangeInclusive<i64>,
    /// What the exchange called it, or [`SeriesId::UNKNOWN`].
    pub(super) id: SeriesId,
}

/// An order in a leg.
#[derive(Debug, Clone, Copy)]
pub(super) struct LegPrice {
    pub(super) series: SeriesId,
    pub(super) side: Side,
    pub(super) price: Price,
}

impl Spread {
    /// Legs that cost their buyer something, and at most any strike gap, which is in thousandths.
    pub(super) fn debit(legs: &[Leg], gap: Option<u32>) -> Self {
        let most = gap.map_or(HIGHEST_NET, |gap| i64::from(gap / 10));
        let mut legs: Legs = legs.iter().copied().collect();
        legs.sort_by_key(|leg| leg.series);
        let mut worth = most.min(1)..=most;
        if legs[0].side == Side::Sell {
            legs.iter_mut().for_each(|leg| leg.side = leg.side.opposite());
            worth = -worth.end()..=-worth.start();
        }
        Self { legs, worth, id: SeriesId::UNKNOWN }
    }

    /// The nearest price that the strategy can be worth.
    pub(super) fn bounded(&self, cents: i64) -> i64 {
        cents.clamp(*self.worth.start(), *self.worth.end())
    }

    /// One side of the SNBBO.
    pub(super) fn national(&self, world: &World, side: Side) -> i64 {
        self.sum(world, side, |place, side| world.view.best(place, side))
    }

    /// One side of the SBBO.
    pub(super) fn own(&self, world: &World, side: Side) -> i64 {
        self.sum(world, side, |place, side| world.view.best_own(place, side))
    }

    /// A price for `side`, so many hundredths of the way across the SNBBO.
    pub(super) fn across(&self, world: &World, side: Side, percent: u32) -> i64 {
        let (near, far) = (self.national(world, side), self.national(world, side.opposite()));
        self.bounded(near + (far - near) * i64::from(percent) / 100)
    }

    /// What a side of the SBBO would be with its first leg one tick better.
    pub(super) fn one_tick_better(&self, world: &World, side: Side) -> Option<i64> {
        let leg = &self.legs[0];
        let best = world.view.best_own(world.pricing.place(leg.series), side)?;
        let better = world.pricing.fair(leg.series, 0).ticks.tick_back(side.opposite(), best)?;
        let gain = (better.units() - best.units()) / CENT * i64::from(leg.ratio);
        Some(self.own(world, side) + gain)
    }

    /// The orders, one in each leg that has room, that would rest and take a side of the SBBO to
    /// `net`: exactly, or else as little past it as the ticks allow.
    pub(super) fn ways_to<'a>(
        &'a self,
        world: &'a World,
        side: Side,
        net: i64,
        exactly: bool,
    ) -> impl Iterator<Item = LegPrice> + 'a {
        let needed = u64::try_from(toward(side) * (net - self.own(world, side))).ok();
        self.legs.iter().filter_map(move |leg| {
            let (series, side, ratio) = (leg.series, side_in(leg, side), u64::from(leg.ratio));
            let place = world.pricing.place(series);
            let gain = toward(side) * needed?.div_ceil(ratio) as i64 * CENT;
            let wanted = Price::from_units(world.view.best_own(place, side)?.units() + gain);
            let price = world.pricing.fair(series, 0).ticks.round_back(side.opposite(), wanted)?;
            let is_exact = price == wanted && needed?.is_multiple_of(ratio);
            let opposite = world.view.best(place, side.opposite());
            let locks = opposite.is_some_and(|opposite| reaches(side, price, opposite));
            (!locks && (is_exact || !exactly)).then_some(LegPrice { series, side, price })
        })
    }

    fn sum(&self, world: &World, side: Side, best: impl Fn(usize, Side) -> Option<Price>) -> i64 {
        let part = |leg: &Leg| {
            let side = side_in(leg, side);
            let price = best(world.pricing.place(leg.series), side)
                .unwrap_or_else(|| world.pricing.fair(leg.series, 0).price(side, 1.0, 0));
            toward(leg.side) * i64::from(leg.ratio) * (price.units() / CENT)
        };
        self.legs.iter().map(part).sum()
    }
}

/// The side of a leg's book that is part of a side of its strategy's.
fn side_in(leg: &Leg, side: Side) -> Side {
    if leg.side == Side::Buy { side } else { side.opposite() }
}
