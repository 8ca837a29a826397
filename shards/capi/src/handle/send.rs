//! A session's requests. Each one that is taken gets exactly one answer, as an event.

use arrayvec::ArrayVec;
use strikebook_shards::{MAX_CONTRAS, MAX_LEGS, MAX_QUOTES, SessionId};

use super::call;
use crate::{
    Crossing, Fault, Outcome, read, read_each, sb_bulk, sb_cancel, sb_cross, sb_cross_party,
    sb_handle, sb_leg, sb_mass_cancel, sb_modify, sb_order, sb_quote, sb_reset, sb_result,
    sb_session_id, sb_strategy,
};

/// Copies at most `ROOM` structs of an array. With room for one more than a request may have, the
/// exchange sees that there are too many, and rejects it in its turn.
#[inline(always)]
unsafe fn gather<C: Crossing, T: TryFrom<C, Error = Fault>, const ROOM: usize>(
    first: *const C,
    count: usize,
) -> Outcome<ArrayVec<T, ROOM>> {
    let mut items = ArrayVec::new();
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        read_each(first, count.min(ROOM), |item| T::try_from(item).map(|it| items.push(it)))
    }?;
    Ok(items)
}

/// Sends a new order, simple or complex, or a response to an auction. It is answered by
/// `SB_EVENT_ACCEPTED` or `SB_EVENT_REJECTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_order(
    handle: *mut sb_handle,
    session: sb_session_id,
    order: *const sb_order,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.order(SessionId::from(session), &read(order)?.try_into()?)?)) }
}

/// Changes a live order. It is answered by `SB_EVENT_MODIFIED`, `SB_EVENT_REJECTED`, or
/// `SB_EVENT_CANCELLED` if the new size leaves nothing open. Until the order and its last modify are
/// answered, only a cut in size under the same id is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_modify(
    handle: *mut sb_handle,
    session: sb_session_id,
    modify: *const sb_modify,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| Ok(it.modify(SessionId::from(session), &read(modify)?.try_into()?)?))
    }
}

/// Cancels a live order, which need not be answered yet. It is answered by `SB_EVENT_CANCELLED` or
/// `SB_EVENT_REJECTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_cancel(
    handle: *mut sb_handle,
    session: sb_session_id,
    cancel: *const sb_cancel,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| Ok(it.cancel(SessionId::from(session), &read(cancel)?.try_into()?)?))
    }
}

/// Sends a bulk message: 1 to `SB_MAX_QUOTES` quotes in one class. It is answered by
/// `SB_EVENT_QUOTED`, or by `SB_EVENT_REJECTED` if it is refused whole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_quotes(
    handle: *mut sb_handle,
    session: sb_session_id,
    bulk: *const sb_bulk,
    quotes: *const sb_quote,
    count: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let quotes = gather::<_, _, { MAX_QUOTES + 1 }>(quotes, count)?;
            Ok(it.quote(SessionId::from(session), &read(bulk)?.try_into()?, &quotes)?)
        })
    }
}

/// Defines a strategy, or finds the one that has these legs. It is answered by `SB_EVENT_DEFINED`,
/// with the id to send orders in, or by `SB_EVENT_REJECTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_strategy(
    handle: *mut sb_handle,
    session: sb_session_id,
    strategy: *const sb_strategy,
    legs: *const sb_leg,
    count: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let legs = gather::<_, _, { MAX_LEGS + 1 }>(legs, count)?;
            Ok(it.define(SessionId::from(session), &read(strategy)?.try_into()?, &legs)?)
        })
    }
}

/// Starts a C-AIM or C-SAM. `parties` is the agency order, and then each contra order. It is answered
/// by `SB_EVENT_CROSSED` or `SB_EVENT_CROSS_REJECTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_cross(
    handle: *mut sb_handle,
    session: sb_session_id,
    cross: *const sb_cross,
    parties: *const sb_cross_party,
    count: usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| {
            let parties = gather::<_, _, { MAX_CONTRAS + 2 }>(parties, count)?;
            Ok(it.cross(SessionId::from(session), &read(cross)?.try_into()?, &parties)?)
        })
    }
}

/// Cancels many of a session's orders and quotes or, from a purge port, its firm's. It is answered by
/// `SB_EVENT_MASS_CANCELLED`, after the cancels, or by `SB_EVENT_REJECTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_mass_cancel(
    handle: *mut sb_handle,
    session: sb_session_id,
    request: *const sb_mass_cancel,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(
            handle,
            |it| Ok(it.mass_cancel(SessionId::from(session), &read(request)?.try_into()?)?),
        )
    }
}

/// Lifts risk trips and lockouts. It is answered by `SB_EVENT_RISK_RESET` or `SB_EVENT_REJECTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_send_reset(
    handle: *mut sb_handle,
    session: sb_session_id,
    request: *const sb_reset,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| Ok(it.reset_risk(SessionId::from(session), &read(request)?.try_into()?)?))
    }
}

/// Says that a session's connection has ended, which cancels what its `cancel_on_disconnect` says.
/// As for `sb_sync`, `SB_EVENT_SYNCED` follows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_disconnect(
    handle: *mut sb_handle,
    session: sb_session_id,
    token: u64,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { call(handle, |it| Ok(it.disconnect(session.into(), token)?)) }
}
