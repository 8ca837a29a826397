//! Rule 21.8: who gets a trade at one price.

use std::cmp::Reverse;

use strikebook_engine::{Allocation, Capacity};

use super::State;

/// Shares up to `wanted` contracts among `resting`, which is oldest first. The fills come in the
/// order in which they are reported.
pub(super) fn share(allocation: Allocation, resting: &[State], wanted: u32) -> Vec<(State, u32)> {
    let mut fills = match allocation {
        Allocation::PriceTime => by_time(resting, wanted),
        Allocation::CustomerProRata => {
            let (customers, others): (Vec<State>, Vec<State>) =
                resting.iter().partition(|state| state.capacity == Capacity::Customer);
            let mut fills = by_time(&customers, wanted);
            fills.extend(pro_rata(&others, wanted - total(&fills)));
            fills
        }
        other => panic!("the model has no rule for {other:?}"),
    };
    fills.retain(|&(_, quantity)| quantity > 0);
    fills
}

pub(super) fn total(fills: &[(State, u32)]) -> u32 {
    fills.iter().map(|&(_, quantity)| quantity).sum()
}

fn by_time(resting: &[State], wanted: u32) -> Vec<(State, u32)> {
    let mut fills = Vec::new();
    for &state in resting {
        fills.push((state, state.open.min(wanted - total(&fills))));
    }
    fills
}

fn pro_rata(resting: &[State], wanted: u32) -> Vec<(State, u32)> {
    let displayed: u64 = resting.iter().map(|state| u64::from(state.open)).sum();
    if u64::from(wanted) >= displayed {
        return by_time(resting, wanted);
    }
    // Each share is this over `displayed`.
    let numerator = |state: &State| u64::from(wanted) * u64::from(state.open);
    let mut fills: Vec<(State, u32)> =
        resting.iter().map(|state| (*state, (numerator(state) / displayed) as u32)).collect();

    let mut by_size: Vec<usize> = (0..resting.len()).collect();
    by_size.sort_by_key(|&place| (Reverse(resting[place].open), place));
    by_size.retain(|&place| numerator(&resting[place]) % displayed > 0);
    let (half_or_more, smaller): (Vec<usize>, Vec<usize>) = by_size
        .iter()
        .partition(|&&place| 2 * (numerator(&resting[place]) % displayed) >= displayed);
    let spare = wanted - total(&fills);
    for place in half_or_more.into_iter().chain(smaller).take(spare as usize) {
        fills[place].1 += 1;
    }
    fills
}
