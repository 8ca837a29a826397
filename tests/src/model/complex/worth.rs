//! What a strategy can be worth, from its legs' terms alone.

use strikebook_engine::{Leg, Osi, Price, Right, Side};

use super::sign;

type Part = (Leg, Osi);

/// The least and the most.
pub(super) fn bounds(parts: &[Part]) -> [Price; 2] {
    let furthest = gap(parts).unwrap_or(Price::MAX.units());
    Side::BOTH.map(|side| {
        Price::from_units(if is_debit(parts, side) { 0 } else { -sign(side) * furthest })
    })
}

fn strike(osi: Osi) -> i64 {
    10 * i64::from(osi.strike().thousandths())
}

/// Whether whoever takes `side` of the strategy gets something that is never worth less than zero.
fn is_debit(parts: &[Part], side: Side) -> bool {
    let (bought, sold): (Vec<Part>, Vec<Part>) = parts.iter().partition(|it| it.0.side == side);
    let covers = |long: Osi, short: Osi| {
        let better = if long.right() == Right::Call { -1 } else { 1 };
        (long.root(), long.right()) == (short.root(), short.right())
            && long.expiry() >= short.expiry()
            && better * (strike(long) - strike(short)) >= 0
    };
    // A pairing exists if each set of sold legs has as many bought contracts that cover one of them.
    let can_pair = (0..1_u32 << sold.len()).all(|set| {
        let chosen = || sold.iter().enumerate().filter(|(place, _)| set >> place & 1 == 1);
        let cover = bought.iter().filter(|long| chosen().any(|(_, it)| covers(long.1, it.1)));
        cover.map(|it| it.0.ratio).sum::<u32>() >= chosen().map(|(_, it)| it.0.ratio).sum()
    });
    can_pair || (parts.len() == 3 && bought.len() == 2 && gap(parts).is_some())
}

/// The strike gap of a vertical, an even butterfly or a box.
fn gap(parts: &[Part]) -> Option<i64> {
    let first = parts[0].1;
    if parts.iter().any(|it| (it.1.root(), it.1.expiry()) != (first.root(), first.expiry())) {
        return None;
    }
    // Each right's strikes, lowest first, with their signed ratios.
    let of = |right| {
        let those = parts.iter().filter(|it| it.1.right() == right);
        let signed = |&(leg, osi): &Part| (strike(osi), sign(leg.side) * i64::from(leg.ratio));
        let mut those: Vec<(i64, i64)> = those.map(signed).collect();
        those.sort_unstable();
        those
    };
    match (&of(Right::Call)[..], &of(Right::Put)[..]) {
        (&[(low, one), (high, other)], []) | ([], &[(low, one), (high, other)]) => {
            (one == -other).then_some(high - low)
        }
        (&[low, body, high], []) | ([], &[low, body, high]) => {
            let is_even = body.0 - low.0 == high.0 - body.0;
            (is_even && low.1 == high.1 && body.1 == -2 * low.1).then_some(body.0 - low.0)
        }
        (&[(low, one), (high, other)], puts) => {
            (one == -other && puts == [(low, other), (high, one)]).then_some(high - low)
        }
        _ => None,
    }
}
