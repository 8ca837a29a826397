//! A made-up market, for runs with no chain file.
//!
//! Prices come from the pure-Rust `libm`, so they are the same on every platform.

use jiff::ToSpan;
use strikebook_engine::{
    BestPrices, ClassId, ClassRules, Date, Market, Osi, Price, Right, Series, SeriesId, SetupError,
    Side, Strike, Ticks,
};

use crate::dice::Dice;

/// The most series that [`generate_market`] lists.
pub const MAX_GENERATED_SERIES: usize = 2_000_000;

/// A Monday.
const TRADING_DATE: jiff::civil::Date = jiff::civil::date(2027, 1, 4);
const MAX_EXPIRIES: usize = 40;
const WEEKLY_EXPIRIES: usize = 6;
const STRIKE_STEPS: [f64; 7] = [0.5, 1.0, 2.5, 5.0, 10.0, 25.0, 50.0];

/// Counts that no market can have.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MarketError {
    /// Too few or too many classes.
    #[error("a generated market has 1 to {limit} classes, not {0}", limit = ClassId::LIMIT)]
    Classes(usize),
    /// Too few or too many series for the classes.
    #[error(
        "a generated market of {classes} classes has {classes} to {most} series in all, not {series}"
    )]
    Series {
        /// The classes asked for.
        classes: usize,
        /// The series asked for.
        series: usize,
        /// The most series that so many classes can have.
        most: usize,
    },
    /// The market refused a listing.
    #[error(transparent)]
    Setup(#[from] SetupError),
}

/// Lists exactly `classes` classes with `series_total` series among them, the first classes
/// largest. The same counts always give the same market.
pub fn generate_market(classes: usize, series_total: usize) -> Result<Market, MarketError> {
    if !(1..=ClassId::LIMIT).contains(&classes) {
        return Err(MarketError::Classes(classes));
    }
    let most = MAX_GENERATED_SERIES.min(classes.saturating_mul(SeriesId::LIMIT));
    if !(classes..=most).contains(&series_total) {
        return Err(MarketError::Series { classes, series: series_total, most });
    }
    let mut market = Market::new(date_after(0));
    for (rank, size) in class_sizes(classes, series_total).into_iter().enumerate() {
        list_class(&mut market, rank, size)?;
    }
    Ok(market)
}

/// Shares the series out by the inverse square root of rank, with at least one to each class.
fn class_sizes(classes: usize, series_total: usize) -> Vec<usize> {
    let weight = |rank: usize| 1.0 / ((rank + 1) as f64).sqrt();
    let mut weight_left: f64 = (0..classes).map(weight).sum();
    let mut left = series_total;
    let size = |rank: usize| {
        let later = classes - 1 - rank;
        let least = left.saturating_sub(later.saturating_mul(SeriesId::LIMIT)).max(1);
        let share = 1 + ((left - later - 1) as f64 * weight(rank) / weight_left).round() as usize;
        let size = share.clamp(least, (left - later).min(SeriesId::LIMIT));
        weight_left -= weight(rank);
        left -= size;
        size
    };
    (0..classes).map(size).collect()
}

fn list_class(market: &mut Market, rank: usize, size: usize) -> Result<(), SetupError> {
    let mut dice = Dice::new(rank as u64);
    let mut rules = ClassRules::default();
    // As in the real market, the busiest classes have the finest ticks.
    rules.ticks = match rank {
        0 | 3 | 6 => Ticks::PennyAll,
        _ if rank % 3 == 2 => Ticks::Nickel,
        _ => Ticks::Penny,
    };
    let ticks = rules.ticks;
    let root = root(rank);
    let class = market.add_class(&root, rules)?;

    let pairs = size.div_ceil(2);
    let expiries = (pairs.isqrt() * 2 / 3).clamp(1, MAX_EXPIRIES);
    let strikes = pairs.div_ceil(expiries);
    // The strikes span at most the underlying's price, so the lowest is about half of it.
    let least_spot = strikes as f64 * STRIKE_STEPS[0];
    let spot = libm::exp(dice.between(2.7, 6.4)).max(least_spot);
    let widest_step = spot * (1.0 / strikes as f64).min(0.025);
    let step = STRIKE_STEPS.into_iter().rfind(|&step| step <= widest_step);
    let step = step.unwrap_or(STRIKE_STEPS[0]);
    let lowest_strike = ((spot / step).round() - (strikes / 2) as f64) * step;
    let volatility = dice.between(0.18, 0.6);

    for index in 0..size {
        let right = if index % 2 == 0 { Right::Call } else { Right::Put };
        let days = days_to_expiry(index / 2 / strikes);
        let strike = lowest_strike + (index / 2 % strikes) as f64 * step;
        let value = black_scholes(right, spot, strike, volatility, f64::from(days) / 365.0);
        let strike = Strike::from_thousandths((strike * 1_000.0) as u32);
        let strike = strike.expect("strikes are within half of an underlying of under 10,000");
        let osi = Osi::new(&root, date_after(days), right, strike).expect("a root is four letters");
        market.add_series(class, Series::priced(osi, prices_around(value, ticks)))?;
    }
    Ok(())
}

/// Four letters. The multiplier shares no factor with 26, so no two ranks have the same root.
fn root(rank: usize) -> String {
    let number = (rank + 1) * 104_729;
    [17_576, 676, 26, 1]
        .map(|place| char::from(b'A' + (number / place % 26) as u8))
        .iter()
        .collect()
}

/// Fridays: weekly at first, then every fourth.
fn days_to_expiry(expiry: usize) -> i32 {
    let weeks = expiry + 3 * expiry.saturating_sub(WEEKLY_EXPIRIES);
    4 + 7 * weeks as i32
}

fn date_after(days: i32) -> Date {
    let date = TRADING_DATE + days.days();
    Date::new(date.year() as u32, date.month() as u32, date.day() as u32)
        .expect("expiries are within three years")
}

/// With no interest or dividends, and a volatility that is higher for low strikes.
fn black_scholes(right: Right, spot: f64, strike: f64, volatility: f64, years: f64) -> f64 {
    let normal = |x: f64| 0.5 * libm::erfc(-x * std::f64::consts::FRAC_1_SQRT_2);
    let moneyness = libm::log(spot / strike);
    let deviation = volatility * (1.0 + 0.3 * moneyness + moneyness * moneyness) * years.sqrt();
    let upper = moneyness / deviation + deviation / 2.0;
    let call = spot * normal(upper) - strike * normal(upper - deviation);
    match right {
        Right::Call => call,
        Right::Put => call - spot + strike,
    }
}

/// A worthless option has an offer and no bid.
fn prices_around(value: f64, ticks: Ticks) -> BestPrices {
    let half_width = 0.006 + 0.025 * value.max(0.0).sqrt();
    let on_tick =
        |side, dollars: f64| ticks.round_back(side, Price::from_units((dollars * 1e4) as i64));
    BestPrices::new(on_tick(Side::Buy, value - half_width), on_tick(Side::Sell, value + half_width))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn lists_exactly_the_counts_asked_for_at_valid_prices() {
        for (classes, series) in
            [(1, 1), (1, 19_000), (7, 7), (7, 8), (500, 19_001), (32_768, 40_000)]
        {
            let market = generate_market(classes, series).unwrap();
            assert_eq!((market.classes().len(), market.series_count()), (classes, series));
            for (_, class) in market.classes() {
                assert!(!class.series().is_empty());
                for series in class.series() {
                    let offer = series.away.offer().unwrap();
                    let on_tick = |price| class.rules.ticks.allows(price);
                    assert!(on_tick(offer) && series.osi.expiry() > market.date());
                    assert!(series.away.bid().is_none_or(|bid| on_tick(bid) && bid < offer));
                }
            }
        }
    }

    #[test]
    fn mixes_tick_schedules_and_expiries() {
        let market = generate_market(500, 19_000).unwrap();
        let ticks: HashSet<_> = market.classes().map(|(_, class)| class.rules.ticks).collect();
        assert_eq!(ticks.len(), 3);
        for (_, class) in market.classes() {
            let expiries: HashSet<_> = class.series().iter().map(|one| one.osi.expiry()).collect();
            assert!(expiries.len() >= 2, "{}", class.name());
        }
    }

    #[test]
    fn the_largest_markets_fit_their_classes() {
        for classes in [2, 3, 500, ClassId::LIMIT] {
            let sizes = class_sizes(classes, MAX_GENERATED_SERIES);
            assert_eq!(sizes.iter().sum::<usize>(), MAX_GENERATED_SERIES);
            assert!(sizes.iter().all(|size| (1..=SeriesId::LIMIT).contains(size)));
        }
        assert_eq!(generate_market(1, SeriesId::LIMIT).unwrap().series_count(), SeriesId::LIMIT);
    }

    #[test]
    fn refuses_counts_that_no_market_has() {
        let error = |classes, series| generate_market(classes, series).unwrap_err().to_string();
        assert!(error(0, 10).contains("1 to 32768 classes, not 0"));
        assert!(error(usize::MAX, usize::MAX).contains("classes"));
        assert!(error(5, 4).contains("5 to 2000000 series in all, not 4"));
        assert!(error(1, 2_000_000).contains("1 to 1048576 series"));
        assert!(error(500, 2_000_001).contains("not 2000001"));
    }
}
