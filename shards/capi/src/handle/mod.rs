//! The only way into an exchange, and out of it.

mod poll;

mod send;

mod control;

mod lookup;

use strikebook_shards::{AwayPrice, Handle};

pub use self::control::*;
pub use self::lookup::*;
pub use self::poll::*;
pub use self::send::*;
use crate::{Exclusive, Fault, Outcome, free, guard, object, sb_result};

/// One thread's way to send commands to the shards, and to read their events.
///
/// Commands for one class are applied in the order sent. Classes on different shards are not
/// ordered with each other. It may move between threads, but takes one call at a time: a second
/// gets `SB_BUSY`.
pub struct sb_handle(Exclusive<Gateway>);

struct Gateway {
    handle: Handle,
    /// Where a batch of away prices is put together. It has room for the largest.
    away: Vec<AwayPrice>,
}

impl sb_handle {
    pub(crate) fn new(handle: Handle) -> Self {
        let away = Vec::with_capacity(handle.most_away_prices());
        Self(Exclusive::new(Gateway { handle, away }))
    }

    /// Lends the Rust handle, for the calls that only Strikebook's own tests make.
    #[doc(hidden)]
    pub fn with_rust<R>(&self, call: impl FnOnce(&mut Handle) -> R) -> Option<R> {
        self.0.with(|gateway| Ok(call(&mut gateway.handle))).ok()
    }
}

/// Runs the body of a call on a handle. If a shard has failed, the message gives the cause.
#[inline(always)]
unsafe fn enter(handle: *mut sb_handle, body: impl FnOnce(&mut Gateway) -> Outcome) -> sb_result {
    let explained = |gateway: &mut Gateway| {
        body(gateway).map_err(|fault| match fault.0 {
            sb_result::SB_SHARD_FAILED => {
                gateway.handle.failure().map_or(fault, |cause| Fault::new(fault.0, cause))
            }
            _ => fault,
        })
    };
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { object(handle, "handle") }?.0.with(explained))
}

#[inline(always)]
unsafe fn call(handle: *mut sb_handle, body: impl FnOnce(&mut Handle) -> Outcome) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { enter(handle, |gateway| body(&mut gateway.handle)) }
}

/// Frees a handle, or does nothing with NULL. The commands that it took are still applied, and then
/// its sessions are disconnected. Inside its own poll it is `SB_BUSY`, and frees nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_handle_free(handle: *mut sb_handle) -> sb_result {
    // SAFETY: the caller keeps the crate's contract, and `close` finds that no call is under way.
    guard(|| unsafe {
        handle.as_ref().map_or(Ok(()), |handle| handle.0.close())?;
        free(handle)
    })
}
