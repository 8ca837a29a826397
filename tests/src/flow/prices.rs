//! A flow's prices: mostly near the market, often on the edge of a check, and sometimes absurd.

use rand::RngExt;
use strikebook_engine::{AwayPrice, BestPrices, Price, SeriesId, Side, Ticks};

use super::{Flow, Shape};
use crate::model::Model;

/// The fixed fat-finger buffers, in cents.
const BUFFERS: [i64; 12] = [5, 10, 20, 25, 50, 75, 100, 150, 200, 300, 400, 600];

impl Flow {
    /// A limit for an order or quote.
    pub(super) fn limit(&mut self, model: &Model, series: SeriesId, side: Side) -> Price {
        let Some(ticks) = self.ticks(series) else { return Price::from_cents(100) };
        let centre = self.venue.centre_cents(series);
        let opposite = model.national_best(series, side.opposite());
        let opposite = opposite.map_or(centre, |price| price.units() / 100);
        let tick = ticks.increment(Price::from_cents(centre)).units() / 100;
        let (from, through) = match self.random.random_range(0..100) {
            0 => {
                let top = Price::MAX.units();
                return Price::from_units(self.pick(&[0, -100, 1, top, top + 1_000, i64::MAX]));
            }
            1 => return Price::from_units(centre * 100 + self.random.random_range(-300..300)),
            2..9 => (opposite, self.pick(&BUFFERS) + tick * self.random.random_range(-1..=1)),
            9..14 => {
                let buffer = opposite * self.pick(&[4, 5, 8]) / 100;
                (opposite, buffer + tick * self.random.random_range(-1..=1))
            }
            14..30 => (opposite, tick * self.random.random_range(-1..=2)),
            30..95 if self.shape == Shape::Deep => (centre, -self.random.random_range(0..centre)),
            _ => (centre, tick * self.random.random_range(-5..=3)),
        };
        on_tick(ticks, if side == Side::Buy { from + through } else { from - through })
    }

    /// An away market that may be one-sided, off tick, locked or crossed.
    pub(super) fn away(&mut self) -> AwayPrice {
        let series = self.series();
        let ticks = self.ticks(series).unwrap_or_default();
        let centre = self.venue.centre_cents(series);
        let tick = ticks.increment(Price::from_cents(centre)).units() / 100;
        let widest = if self.shape == Shape::Deep { self.pick(&[6, 100]) } else { 6 };
        let [bid, offer] = [-1, 1].map(|outward| {
            let cents = centre + outward * tick * self.random.random_range(-2..=widest);
            match self.random.random_range(0..16) {
                0..3 => None,
                3 => Some(Price::from_cents(cents + self.random.random_range(-4..=4))),
                4 => Some(Price::from_units(cents * 100 + self.random.random_range(-199..200))),
                _ => Some(on_tick(ticks, cents)),
            }
        });
        AwayPrice::new(series, BestPrices::new(bid, offer))
    }

    fn ticks(&self, series: SeriesId) -> Option<Ticks> {
        self.venue.market.series(series)?;
        self.venue.market.class(series.class()).map(|class| class.rules.ticks)
    }
}

/// A valid price near `cents`.
fn on_tick(ticks: Ticks, cents: i64) -> Price {
    let lowest = ticks.increment(Price::ZERO);
    ticks.round_back(Side::Buy, Price::from_cents(cents)).unwrap_or(lowest)
}
