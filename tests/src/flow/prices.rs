//! A flow's prices: mostly near the market, often on the edge of a check, and sometimes absurd.

use strikebook_engine::{AwayPrice, BestPrices, Phase, Price, SeriesId, Side, Ticks};

use super::{Flow, Kind, Shape, complex};
use crate::input::Input;
use crate::model::Model;

/// The fixed fat-finger buffers, in cents.
const BUFFERS: [i64; 12] = [5, 10, 20, 25, 50, 75, 100, 150, 200, 300, 400, 600];

/// Where a series trades, in cents.
pub(super) struct Ground {
    pub ticks: Ticks,
    pub centre: i64,
    pub tick: i64,
    nbbo: BestPrices,
}

impl Flow {
    /// A limit or a stop price.
    pub(super) fn limit(&mut self, model: &Model, series: SeriesId, side: Side) -> Price {
        if series.is_strategy() {
            return self.net_price(model, series, side);
        }
        let Ground { ticks, centre, tick, nbbo } = self.ground(model, series);
        let opposite = best_of(nbbo, side.opposite()).map_or(centre, |price| price.units() / 100);
        let (from, through) = match self.dice.within(0..200) {
            0 => {
                let top = Price::MAX.units();
                return Price::from_units(self.dice.pick(&[
                    0,
                    -100,
                    1,
                    top,
                    top + 1_000,
                    i64::MAX,
                ]));
            }
            1 => return Price::from_units(centre * 100 + self.dice.within(-300..300)),
            2..9 => (opposite, self.dice.pick(&BUFFERS) + tick * self.dice.within(-1..=1)),
            9..13 => {
                let buffer = opposite * self.dice.pick(&[4, 5, 8]) / 100;
                (opposite, buffer + tick * self.dice.within(-1..=1))
            }
            13..50 => (opposite, tick * self.dice.within(-1..=2)),
            50..190 if self.shape == Shape::Deep => (centre, -self.dice.within(0..centre)),
            50..65 => (opposite, tick * self.dice.within(2..=9)),
            _ => (centre, tick * self.dice.within(-4..=2)),
        };
        on_tick(ticks, if side == Side::Buy { from + through } else { from - through })
    }

    /// Makers mostly crowd at the best price, where entitlements are.
    pub(super) fn quote_price(&mut self, model: &Model, series: SeriesId, side: Side) -> Price {
        let Ground { ticks, centre, tick, nbbo } = self.ground(model, series);
        // Quotes that cross in the queue keep a series shut, so they are kept rare.
        if model.series_phase(self.focus) != Phase::Open && !self.dice.one_in(4) {
            let back = tick * self.dice.within(0..4);
            return on_tick(ticks, if side == Side::Buy { centre - back } else { centre + back });
        }
        let best = best_of(nbbo, side).and_then(|best| ticks.round_back(side, best));
        best.filter(|_| self.dice.one_in(2)).unwrap_or_else(|| self.limit(model, series, side))
    }

    pub(super) fn away_update(&mut self, model: &Model) -> Input {
        let count = self.dice.pick(&[1, 1, 1, 1, 2, 5]);
        Input::Away((0..count).map(|_| self.away(model)).collect())
    }

    /// An away market that may be one-sided, off tick, locked or crossed.
    pub(super) fn away(&mut self, model: &Model) -> AwayPrice {
        let series = self.series(model);
        let Ground { ticks, centre, tick, .. } = self.ground(model, series);
        let widest = self.dice.pick(&[4, 7, 7, 30]);
        let [bid, offer] = [-1, 1].map(|outward| {
            let cents = centre + outward * tick * self.dice.within(-2..=widest);
            match self.dice.within(0..16) {
                0..2 => None,
                2 => Some(Price::from_cents(cents + self.dice.within(-4..=4))),
                3 => Some(Price::from_units(cents * 100 + self.dice.within(-199..200))),
                _ => Some(on_tick(ticks, cents)),
            }
        });
        AwayPrice::new(series, BestPrices::new(bid, offer))
    }

    /// That of the series in focus, for one that is not listed.
    pub(super) fn ground(&self, model: &Model, series: SeriesId) -> Ground {
        let is_listed = model.series_of(series.class()).any(|listed| listed == series);
        let series = if is_listed { series } else { self.focus };
        let ticks = model.rules(series.class()).ticks;
        let premium = if self.kind == Kind::Complex { complex::premium(series) } else { 0 };
        let centre = self.centres[usize::from(series.class().0)] + premium;
        let tick = ticks.increment(Price::from_cents(centre)).units() / 100;
        Ground { ticks, centre, tick, nbbo: model.nbbo(series) }
    }
}

fn best_of(prices: BestPrices, side: Side) -> Option<Price> {
    if side == Side::Buy { prices.bid() } else { prices.offer() }
}

/// A valid price near `cents`.
pub(super) fn on_tick(ticks: Ticks, cents: i64) -> Price {
    let lowest = ticks.increment(Price::ZERO);
    ticks.round_back(Side::Buy, Price::from_cents(cents)).unwrap_or(lowest)
}
