//! Reading events, and waiting for them.

use std::ffi::{c_int, c_void};
use std::os::fd::AsRawFd;
use std::time::Duration;

use super::call;
use crate::{Out, fail, present, sb_event, sb_handle, sb_result};

/// Takes one event, which is good only until it returns. It must return: do not throw or `longjmp`
/// out of it. It may use other handles, but not the one being polled.
pub type sb_on_event =
    Option<unsafe extern "C-unwind" fn(event: *const sb_event, context: *mut c_void)>;

/// Gives `on_event` a bounded batch of events from each shard, each with `context`. It never waits.
/// `count`, which may be NULL, is 0 only if there was nothing to read.
///
/// Once the handle is closed it still gives out the events that it has, and then the cause:
/// `SB_STOPPED`, `SB_CUT_OFF` or `SB_SHARD_FAILED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_poll(
    handle: *mut sb_handle,
    on_event: sb_on_event,
    context: *mut c_void,
    count: *mut usize,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract, and its function takes what its type says.
    unsafe {
        let out = Out::zeroed(count);
        call(handle, |handle| {
            let on_event = on_event.ok_or_else(|| fail!(SB_BAD_ARGUMENT, "on_event is NULL"))?;
            let give = |event: &sb_event<'_>| on_event(event, context);
            out.put(handle.poll(|envelope, event| present(envelope, event, give))?)
        })
    }
}

/// Sleeps until there may be something to poll, or room after `SB_FULL`, or for `timeout_ns`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_wait(handle: *mut sb_handle, timeout_ns: u64) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |handle| {
            handle.wait(Duration::from_nanos(timeout_ns));
            Ok(())
        })
    }
}

/// A descriptor for your own `epoll`, `poll` or `select`, level- or edge-triggered. It stays the
/// same until the handle is freed. Do not read, write or close it.
///
/// It is readable when there is something to poll, when there is room after `SB_FULL`, and once the
/// handle is closed. Then poll until the count is 0, which quiets it. Asking for it makes the shards
/// wake this handle with a system call, so a thread that only spins should not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_descriptor(
    handle: *mut sb_handle,
    descriptor: *mut c_int,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        call(handle, |it| Out::needed(descriptor, "descriptor")?.put(it.descriptor().as_raw_fd()))
    }
}
