//! Rule 21.5: valid prices, found by trying one cent after another.

use strikebook_engine::{Price, Reason, Side, Ticks, Why};

use super::book::is_better;
use super::with_numbers;

const CENT: i64 = 100;
const HIGHEST_CENTS: i64 = 10_000_000;

fn increment(ticks: Ticks, price: Price) -> Price {
    let below_three_dollars = price < Price::from_cents(300);
    Price::from_cents(match (ticks, below_three_dollars) {
        (Ticks::Penny, true) | (Ticks::PennyAll, _) => 1,
        (Ticks::Penny, false) | (Ticks::Nickel, true) => 5,
        (Ticks::Nickel, false) => 10,
        (other, _) => panic!("the model has no rule for {other:?}"),
    })
}

fn is_valid(ticks: Ticks, price: Price) -> bool {
    (CENT..=HIGHEST_CENTS * CENT).contains(&price.units())
        && price.units() % increment(ticks, price).units() == 0
}

pub(super) fn check(ticks: Ticks, price: Price) -> Result<(), Why> {
    if is_valid(ticks, price) {
        return Ok(());
    }
    Err(with_numbers(Reason::Tick, price, Price::ZERO, increment(ticks, price)))
}

pub(super) fn lowest(ticks: Ticks) -> Price {
    increment(ticks, Price::ZERO)
}

/// Every valid price from `low` to `high`.
pub(super) fn between(ticks: Ticks, low: Price, high: Price) -> impl Iterator<Item = Price> {
    let cents = (low.units() / CENT..=high.units() / CENT).map(Price::from_cents);
    cents.filter(move |&price| price >= low && is_valid(ticks, price))
}

/// One tick away from `price`: the best valid price for `side` that falls short of it.
pub(super) fn one_short_of(ticks: Ticks, side: Side, price: Price) -> Option<Price> {
    let cents = price.units().clamp(0, (HIGHEST_CENTS + 1) * CENT) / CENT;
    let back = if side == Side::Buy { -1 } else { 1 };
    // No increment is as wide as twenty cents.
    let mut nearby = (0..20).map(|step| Price::from_cents(cents + back * step));
    nearby.find(|&near| is_valid(ticks, near) && is_better(side, price, near))
}

/// `price` if it is valid, and otherwise the next less aggressive tick.
pub(super) fn at_or_short_of(ticks: Ticks, side: Side, price: Price) -> Option<Price> {
    if is_valid(ticks, price) { Some(price) } else { one_short_of(ticks, side, price) }
}
