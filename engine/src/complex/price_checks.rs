//! Rule 21.17: the price checks and the drill-through cap of a complex order.

use std::cmp::Reverse;

use arrayvec::ArrayVec;

use super::CENT;
use crate::book::{Drill, Key, Marks, Order, Traits};
use crate::state::Sender;
use crate::{Contract, Detail, Engine, MAX_LEGS, Phase, Price, Reason, Side, Why};

/// Each leg's terms, and its ratio, negated if it is sold.
pub(super) type Position = ArrayVec<(Contract, i64), MAX_LEGS>;

/// Of two options that are otherwise alike, the greater is worth more.
fn strike_merit(contract: &Contract) -> i64 {
    if contract.is_put() { contract.strike.units() } else { -contract.strike.units() }
}

/// Whether each contract that is sold has one bought that is worth at least as much.
fn is_covered(mut position: Position) -> bool {
    // The latest is covered first, by the poorest strike that will do, which spares the rest most.
    position
        .sort_unstable_by_key(|(contract, _)| (Reverse(contract.expiry), strike_merit(contract)));
    while let Some(sold) = position.iter().position(|leg| leg.1 < 0) {
        let short = position[sold].0;
        let covers = |&bought: &usize| {
            let (long, count) = position[bought];
            let is_alike = (long.root, long.is_put()) == (short.root, short.is_put());
            count > 0
                && is_alike
                && long.expiry >= short.expiry
                && strike_merit(&long) >= strike_merit(&short)
        };
        let poorest =
            (0..position.len()).filter(covers).min_by_key(|&leg| strike_merit(&position[leg].0));
        let Some(bought) = poorest else { return false };
        let paired = position[bought].1.min(-position[sold].1);
        position[bought].1 -= paired;
        position[sold].1 += paired;
    }
    true
}

/// The most that a position can be worth, if it cannot be worth less than nothing.
fn debit_bound(mut position: Position) -> Option<i64> {
    position.sort_unstable_by_key(|(contract, _)| contract.strike);
    let (low, high) = (position[0].0, position[position.len() - 1].0);
    let gap = high.strike.units() - low.strike.units();
    let one_expiry =
        position.iter().all(|(leg, _)| (leg.root, leg.expiry) == (low.root, low.expiry));
    if let [(_, 1), (body, -2), (_, 1)] = position[..]
        && one_expiry
        && [body, high].iter().all(|leg| leg.is_put() == low.is_put())
        && 2 * (body.strike.units() - low.strike.units()) == gap
    {
        return Some(gap / 2);
    }
    // Once covered, these are one vertical, or a call and a put vertical that make a box.
    let is_spread = one_expiry
        && position.iter().all(|(leg, count)| {
            count.abs() == 1 && [low.strike, high.strike].contains(&leg.strike)
        })
        && position.iter().map(|leg| leg.1).sum::<i64>() == 0;
    is_covered(position).then_some(if is_spread { gap } else { Price::MAX.units() })
}

/// The least and the most that a strategy can be worth.
pub(super) fn worth(position: Position) -> [Price; 2] {
    let reversed = position.iter().map(|&(contract, count)| (contract, -count)).collect();
    let bounds = match (debit_bound(position), debit_bound(reversed)) {
        (Some(most), _) => [0, most],
        (None, Some(most)) => [-most, 0],
        (None, None) => [-Price::MAX.units(), Price::MAX.units()],
    };
    bounds.map(|units| Price::from_units(units / CENT * CENT))
}

pub(super) fn check_net_price(price: Price) -> Result<(), Why> {
    if price.units() % CENT == 0 && price.units().abs() <= Price::MAX.units() {
        return Ok(());
    }
    Err(Why { price, ..Why::new(Reason::Tick, Detail::NetPrice) })
}

/// `units`, rounded up to a cent.
fn widen(units: i64) -> i64 {
    units + (-units).rem_euclid(CENT)
}

impl Engine {
    /// The price checks of an order that is sent or modified. They give a market order its limit.
    pub(super) fn check_complex_price(
        &self,
        strategy: u32,
        sender: &Sender,
        order: &mut Order,
    ) -> Result<(), Why> {
        let (side, phase) = (order.interest.side(), self.strategy_phase(strategy));
        let rules = &self.classes[usize::from(order.series.class().0)].rules;
        let unchecked = [Price::from_units(-Price::MAX.units()), Price::MAX];
        let [least, most] = if rules.complex.price_checks {
            self.books.strategy(strategy).worth
        } else {
            unchecked
        };
        if order.traits.has(Traits::MARKET) {
            order.interest.set_limit(Key::new(side, if side == Side::Buy { most } else { least }));
            return if phase == Phase::Open {
                self.check_for_snbbo(strategy, side)
            } else {
                Ok(())
            };
        }
        let price = order.interest.limit.net(side);
        let reference = price.clamp(least, most);
        if reference != price {
            return Err(Why { price, reference, ..Reason::ComplexPrice.into() });
        }
        let Some(snbo) = self.snbbo(strategy, side.opposite(), phase != Phase::Open) else {
            return Ok(());
        };
        sender.check_net_limit(rules, phase, side, price, snbo)
    }

    pub(super) fn check_for_snbbo(&self, strategy: u32, side: Side) -> Result<(), Why> {
        let snbo = self.snbbo(strategy, side.opposite(), false);
        snbo.map(drop).ok_or(Why::new(Reason::NoMarket, Detail::Snbbo))
    }

    /// Gives an arriving order its working price.
    pub(super) fn set_complex_cap(&mut self, index: u32) {
        let (interest, part) = (self.books.order(index).interest, *self.books.part(index));
        let (side, rules) =
            (interest.side(), &self.classes[self.books.strategy_of(index).class()].rules);
        let is_capped =
            (part.own_drill || rules.drill_through.is_some()) && !interest.marks.has(Marks::BULK);
        let (mut drill, mut cap) = (Drill::Uncapped, Key::UNBOUNDED);
        if let Some(snbo) = self.snbbo(part.strategy, side.opposite(), false).filter(|_| is_capped)
        {
            let (tolerance, step) =
                (rules.complex.drill_through, &mut self.books.extras_mut(index).step);
            let share =
                (snbo.unsigned_abs() * tolerance.percent().millionths() as u64).div_ceil(1_000_000);
            let mut amount =
                (share as i64).clamp(tolerance.minimum().units(), tolerance.maximum().units());
            if part.own_drill {
                (drill, amount) = (Drill::Stays, step.units());
            } else {
                (drill, *step) = (Drill::Steps, Price::from_units(widen(amount)));
            }
            let facing = if side == Side::Buy { snbo } else { -snbo };
            cap = Key::of_net(Side::Buy, widen(facing + amount).max(-Price::MAX.units()));
        }
        self.books.part_mut(index).drill = drill;
        self.books.order_mut(index).interest.goal = interest.limit.min(cap);
    }
}
