//! Works out a class's underlying and deltas from its option prices, however ragged they are.
//!
//! An option that is `m` in the money is taken to be worth `(m + sqrt(m^2 + s^2)) / 2`. Its price
//! fixes `s`, and the slope of that curve is then `price / (2 price - m)`. So each series' delta
//! needs only its own price, and one bad price spoils no other. All amounts are in price units.

use std::collections::HashMap;

use strikebook_engine::{Class, Price, Right, Series, Ticks};

/// Leaves room under the highest valid price for the walk and for fat fingers.
const HIGHEST_VALUE: f64 = 500_000_000.0;

/// One series, with its underlying where it started.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Valuation {
    pub(super) value: f32,
    pub(super) half_width: f32,
    pub(super) delta: f32,
    /// A put's strike, which no bid may reach. A call has no such bar.
    pub(super) bid_bar: f32,
}

impl Valuation {
    pub(super) fn new(series: &Series, underlying: f64, ticks: Ticks) -> Self {
        let sign = if series.osi.right() == Right::Call { 1.0 } else { -1.0 };
        let in_the_money = sign * (underlying - strike(series));
        let value = midpoint(series).unwrap_or_else(|| {
            let spread = 0.05 * underlying;
            (in_the_money + (in_the_money * in_the_money + spread * spread).sqrt()) / 2.0
        });
        let value = value.clamp(1.0, HIGHEST_VALUE);
        // A stale price may be under the intrinsic value.
        let sane_value = value.max(in_the_money);
        let delta = sign * sane_value / (2.0 * sane_value - in_the_money);

        let tick = units(ticks.increment(Price::from_units(value as i64)));
        let half_width = match (series.away.bid(), series.away.offer()) {
            (Some(bid), Some(offer)) if bid < offer => (units(offer) - units(bid)) / 2.0,
            _ => 0.02 * value,
        };
        let half_width = half_width.min(0.1 * value).max(1.5 * tick);
        // Makers bid in every series, so even a worthless one needs a few ticks under it.
        let value = value.max(4.0 * tick);
        let bid_bar = if sign < 0.0 { strike(series) as f32 } else { f32::INFINITY };
        Self { value: value as f32, half_width: half_width as f32, delta: delta as f32, bid_bar }
    }

    /// Whether its bids stay below a put's strike, as it moves and whoever makes them.
    pub(super) fn is_clear_of_strike(&self) -> bool {
        1.25 * self.value + 8.0 * self.half_width < self.bid_bar
    }

    /// 1 at the money, falling to 0 far from it.
    pub(super) fn nearness(&self) -> f64 {
        let delta = f64::from(self.delta.abs());
        (4.0 * delta * (1.0 - delta)).clamp(0.0, 1.0)
    }
}

/// The median of what put-call parity gives at each strike. With no pair to go by, the tightest
/// bound that one option gives, and with no price at all the median strike.
pub(super) fn underlying_price(class: &Class) -> f64 {
    let priced = |right| {
        let of_right = class.series().iter().filter(move |series| series.osi.right() == right);
        of_right.filter_map(|series| Some((series, midpoint(series)?)))
    };
    fn pair(series: &Series) -> impl std::hash::Hash + Eq {
        (series.osi.root(), series.osi.expiry(), series.osi.strike())
    }
    let puts: HashMap<_, _> = priced(Right::Put).map(|(put, price)| (pair(put), price)).collect();
    let parity = priced(Right::Call)
        .filter_map(|(call, price)| Some(strike(call) + price - puts.get(&pair(call))?));
    let above = || priced(Right::Call).map(|(call, price)| strike(call) + price).reduce(f64::min);
    let below = || priced(Right::Put).map(|(put, price)| strike(put) - price).reduce(f64::max);
    median(parity)
        .or_else(above)
        .or_else(below)
        .filter(|&price| price > 0.0)
        .or_else(|| median(class.series().iter().map(strike)))
        .unwrap_or(1.0)
}

/// A missing bid counts as zero, and a missing offer as the bid.
fn midpoint(series: &Series) -> Option<f64> {
    let offer = series.away.offer().or(series.away.bid())?;
    Some((series.away.bid().map_or(0.0, units) + units(offer)) / 2.0)
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

fn strike(series: &Series) -> f64 {
    f64::from(series.osi.strike().thousandths()) * 10.0
}

fn units(price: Price) -> f64 {
    price.units() as f64
}

#[cfg(test)]
mod tests {
    use strikebook_engine::{BestPrices, ClassRules, Market};

    use super::*;

    fn class(rows: &[(&str, &str, &str)]) -> Class {
        let mut market = Market::new("2027-01-04".parse().unwrap());
        let class = market.add_class("XYZ", ClassRules::default()).unwrap();
        for (tail, bid, offer) in rows {
            let osi = format!("XYZ270115{tail}").parse().unwrap();
            let prices = BestPrices::new(bid.parse().ok(), offer.parse().ok());
            market.add_series(class, Series::priced(osi, prices)).unwrap();
        }
        market.class(class).unwrap().clone()
    }

    #[test]
    fn a_stale_price_moves_neither_the_underlying_nor_other_deltas() {
        let class = class(&[
            ("C00100000", "2.90", "3.10"),
            ("P00100000", "2.90", "3.10"),
            ("C00080000", "20.00", "20.40"),
            ("P00080000", "0.15", "0.25"),
            ("C00120000", "114.55", ""),
            ("P00120000", "20.40", "20.00"),
        ]);
        let underlying = underlying_price(&class);
        assert_eq!(underlying, 1_000_000.0);
        let percent = |index: usize| {
            (Valuation::new(&class.series()[index], underlying, Ticks::Penny).delta * 100.0).round()
        };
        assert_eq!([0, 1, 2, 3, 5].map(percent), [50.0, -50.0, 99.0, -1.0, -99.0]);
    }

    #[test]
    fn a_lone_series_still_has_an_underlying() {
        assert_eq!(underlying_price(&class(&[("C00050000", "1.00", "3.00")])), 520_000.0);
        assert_eq!(underlying_price(&class(&[("P00050000", "1.00", "3.00")])), 480_000.0);
        assert_eq!(underlying_price(&class(&[("P00050000", "70.00", "80.00")])), 500_000.0);
        assert_eq!(underlying_price(&class(&[("C00050000", "", "")])), 500_000.0);
    }
}
