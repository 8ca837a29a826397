//! Commands that belong to no session: away prices, phases, changes, questions and syncs.

use std::mem::MaybeUninit;

use strikebook_shards::{RiskLimit, SubmitError};

use super::{Gateway, call, enter};
use crate::{
    Out, date, fail, read, read_each, sb_away_price, sb_class_id, sb_class_rules, sb_date,
    sb_firm_id, sb_handle, sb_phase, sb_result, sb_risk_limit, sb_series, sb_series_id, word,
};

/// Replaces the away market of some series, in any classes. It takes all of them or none, and at most
/// as many as `sb_settings.ring_slots`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_away(
    handle: *mut sb_handle,
    prices: *const sb_away_price,
    count: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        enter(handle, |Gateway { handle, away }| {
            if count > away.capacity() {
                return Err(SubmitError::TooMany.into());
            }
            away.clear();
            read_each(prices, count, |price| {
                away.push(price.into());
                Ok(())
            })?;
            Ok(handle.away(away)?)
        })
    }
}

/// Replaces a series' prior close, which the limit-order check falls back on before the open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_prior_close(
    handle: *mut sb_handle,
    close: *const sb_away_price,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.prior_close(&read(close)?.into())?)) }
}

/// Asks for `SB_EVENT_SYNCED` with `token`, which comes after every event of all that this handle has
/// sent. It tells you when a command that has no answer has been applied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_sync(handle: *mut sb_handle, token: u64) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.sync(token)?)) }
}

/// Moves a class to a phase. Naming the phase that it is in changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_phase(
    handle: *mut sb_handle,
    class_id: sb_class_id,
    phase: MaybeUninit<sb_phase>,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.set_phase(class_id.into(), word(phase, "phase")?.into())?)) }
}

/// Says that a class's close is near. Its at-the-close orders enter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_near_close(handle: *mut sb_handle, class_id: sb_class_id) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.near_close(class_id.into())?)) }
}

/// Closes a class, if it is not closed, and starts the trading day `trading_date` in pre-open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_next_day(
    handle: *mut sb_handle,
    class_id: sb_class_id,
    trading_date: sb_date,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.next_day(class_id.into(), date(trading_date)?)?)) }
}

/// Appoints a firm as a market maker in a class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_appoint(
    handle: *mut sb_handle,
    firm: sb_firm_id,
    class_id: sb_class_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.appoint(firm.into(), class_id.into())?)) }
}

/// Lists a series in a class, within `sb_capacities.spare_series`. This handle can use it at once,
/// and the others once a sync has come back. `series_id` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_list_series(
    handle: *mut sb_handle,
    class_id: sb_class_id,
    series: *const sb_series,
    series_id: *mut sb_series_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let series = read(series)?.try_into()?;
            Out::optional(series_id).put(it.list_series(class_id.into(), &series)?)
        })
    }
}

/// Replaces a class's rules. To change a few, start from `sb_get_rules`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_rules(
    handle: *mut sb_handle,
    class_id: sb_class_id,
    rules: *const sb_class_rules,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.set_rules(class_id.into(), &read(rules)?.try_into()?)?)) }
}

/// Sets a firm's limit in one class. It takes the place, and keeps the count, of one with the same
/// measure and interval. A limit that spans classes can only be set at the start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_risk_limit(
    handle: *mut sb_handle,
    limit: *const sb_risk_limit,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let limit = RiskLimit::try_from(read(limit)?)?;
            if limit.scope().class().is_none() {
                return Err(fail!(
                    SB_INVALID,
                    "a limit across classes can only be set at the start"
                ));
            }
            Ok(it.set_risk_limit(&limit)?)
        })
    }
}

/// Asks for `SB_EVENT_LEVEL` for each displayed price of a series: bids and then offers, best first.
/// A strategy's come after its `SB_EVENT_SYNTHETIC`. Follow it with `sb_sync` to learn when the last
/// has come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_read_book(handle: *mut sb_handle, series: sb_series_id) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.read_book(series.into())?)) }
}

/// Asks for `SB_EVENT_PRICES` for one series.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_read_series(handle: *mut sb_handle, series: sb_series_id) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.read_series(series.into())?)) }
}

/// Asks for `SB_EVENT_PRICES` for each series of a class, in the order of listing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_read_prices(
    handle: *mut sb_handle,
    class_id: sb_class_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.read_prices(class_id.into())?)) }
}
