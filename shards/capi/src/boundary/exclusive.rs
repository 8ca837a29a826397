//! A value that one call at a time may use. A second call is refused, and never waits.

use std::cell::UnsafeCell;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{Acquire, Release};

use super::{Outcome, fail};

const FREE: u8 = 0;
const BUSY: u8 = 1;
/// A call panicked, and may have left the value half changed.
const BROKEN: u8 = 2;

#[derive(Debug)]
pub(crate) struct Exclusive<T> {
    state: AtomicU8,
    value: UnsafeCell<T>,
}

/// Ends a call's turn, however the call ends.
struct Turn<'a> {
    state: &'a AtomicU8,
    next: u8,
}

impl Drop for Turn<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.state.store(self.next, Release);
    }
}

impl<T: Send> Exclusive<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { state: AtomicU8::new(FREE), value: UnsafeCell::new(value) }
    }

    #[inline(always)]
    pub(crate) fn with<R>(&self, call: impl FnOnce(&mut T) -> Outcome<R>) -> Outcome<R> {
        if self.state.compare_exchange(FREE, BUSY, Acquire, Acquire).is_err() {
            return Err(match self.state.load(Acquire) {
                BROKEN => fail!(SB_PANIC, "an earlier call on this handle panicked"),
                _ => busy(),
            });
        }
        let mut turn = Turn { state: &self.state, next: BROKEN };
        // SAFETY: only the call that moved the state from free to busy gets here, until `turn` ends.
        let outcome = call(unsafe { &mut *self.value.get() });
        turn.next = FREE;
        outcome
    }

    /// Takes the last turn, so that the value can be dropped.
    pub(crate) fn close(&self) -> Outcome {
        match self.state.compare_exchange(FREE, BUSY, Acquire, Acquire) {
            Err(BUSY) => Err(busy()),
            _ => Ok(()),
        }
    }
}

fn busy() -> super::Fault {
    fail!(SB_BUSY, "the handle is inside another call: its own sb_poll, or one on another thread")
}
