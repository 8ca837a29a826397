//! What happens when a handle's ring has no room for its events.

use std::sync::atomic::Ordering::{Acquire, SeqCst};
use std::time::{Duration, Instant};

use crossbeam::utils::Backoff;

use super::Router;
use crate::Closed;

/// A longer gap between two looks means that this thread was not running either.
const LONGEST_LOOK: Duration = Duration::from_millis(10);

impl Router {
    /// Moves events to the backlog. If that is full too, it waits in the middle of a command for
    /// the handle to read, and cuts off one that does not.
    #[cold]
    pub(super) fn make_room(&mut self, handle: usize) {
        let (backoff, mut looked, mut waited) = (Backoff::new(), Instant::now(), None);
        loop {
            self.outboxes[handle].discards |= self.shared.handles[handle].is_gone();
            self.flush();
            let (outbox, signals) = (&mut self.outboxes[handle], &self.shared.shards[self.shard]);
            if !outbox.has_room() {
                outbox.make_room(self.never_waits || signals.stopping.load(SeqCst));
            }
            if outbox.has_room() {
                return;
            }
            let gap = std::mem::replace(&mut looked, Instant::now()).elapsed().min(LONGEST_LOOK);
            // A handle is not to blame while the journal keeps it from reading.
            let is_to_blame = signals.durable.load(Acquire) >= self.envelope.input;
            let waited = waited.get_or_insert_with(|| {
                if is_to_blame { outbox.unread_for() } else { Duration::ZERO }
            });
            // Nor are the risk totals ever cut off, since trading must not go on without them.
            if is_to_blame && self.shared.totals_handle != Some(handle) {
                *waited += gap;
                if *waited >= self.delivery.stall_timeout {
                    self.shared.handles[handle].close(Closed::CutOff);
                    self.shared.depart(handle);
                }
            }
            backoff.snooze();
        }
    }
}
