//! Rule 21.5: valid prices.

use std::mem::MaybeUninit;

use strikebook_shards::{Price, Side, Ticks};

use crate::{Out, guard, sb_price, sb_result, sb_side, sb_ticks, word};

/// The increment at `price`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_tick_increment(
    ticks: MaybeUninit<sb_ticks>,
    price: sb_price,
    increment: *mut sb_price,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        let ticks = Ticks::from(word(ticks, "ticks")?);
        Out::needed(increment, "increment")?.put(ticks.increment(price.into()))
    })
}

/// The nearest valid price that is no more aggressive than `price` for `side`, or 0 if there is
/// none. An order may have `price` as its limit if this gives it back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_round_back(
    ticks: MaybeUninit<sb_ticks>,
    side: MaybeUninit<sb_side>,
    price: sb_price,
    valid: *mut sb_price,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { back(Ticks::round_back, ticks, side, price, valid) }
}

/// One tick away: the best valid price for `side` that does not reach `price`, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_tick_back(
    ticks: MaybeUninit<sb_ticks>,
    side: MaybeUninit<sb_side>,
    price: sb_price,
    valid: *mut sb_price,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { back(Ticks::tick_back, ticks, side, price, valid) }
}

unsafe fn back(
    find: fn(Ticks, Side, Price) -> Option<Price>,
    ticks: MaybeUninit<sb_ticks>,
    side: MaybeUninit<sb_side>,
    price: sb_price,
    valid: *mut sb_price,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        let found = find(word(ticks, "ticks")?.into(), word(side, "side")?.into(), price.into());
        Out::needed(valid, "valid")?.put(found.unwrap_or_default())
    })
}
