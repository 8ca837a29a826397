//! Events on their way into one handle's ring.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use strikebook_engine::{Event, SetupError, touched};

use crate::Envelope;
use crate::meters::RingMeter;
use crate::ring::{MAX_RECORD_WORDS, encode_event};

/// Gathers a batch's events so that the ring is committed once, and holds what it has no room for.
#[derive(Debug)]
pub(super) struct Outbox {
    ring: rtrb::Producer<u64>,
    meter: Arc<RingMeter>,
    staged: Vec<u64>,
    /// The words of `staged` that are not in the ring yet.
    start: usize,
    end: usize,
    /// What comes between the ring and `staged`. Its pages are touched only if it is needed.
    backlog: VecDeque<u64>,
    /// Since when the handle has read nothing, if it is behind.
    unread_since: Option<Instant>,
    /// Nobody will read its events.
    pub(super) discards: bool,
}

impl Outbox {
    const WORDS: usize = 8_192;

    pub(super) fn new(
        ring: rtrb::Producer<u64>,
        meter: Arc<RingMeter>,
        backlog_bytes: usize,
    ) -> Result<Self, SetupError> {
        let mut backlog = VecDeque::new();
        backlog
            .try_reserve_exact(backlog_bytes / 8)
            .map_err(|_| SetupError::OutOfMemory("a handle's backlog"))?;
        Ok(Self {
            ring,
            meter,
            staged: touched(Self::WORDS, 0, "events")?,
            start: 0,
            end: 0,
            backlog,
            unread_since: None,
            discards: false,
        })
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.end == 0 && self.backlog.is_empty()
    }

    #[inline(always)]
    pub(super) fn has_room(&self) -> bool {
        self.end + MAX_RECORD_WORDS <= self.staged.len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, envelope: Envelope, event: Event<'_>) {
        self.end += encode_event(&mut self.staged[self.end..][..MAX_RECORD_WORDS], envelope, event);
    }

    /// Moves what it can into the ring, and says whether that was anything.
    #[inline]
    pub(super) fn flush(&mut self) -> bool {
        if self.discards || !self.backlog.is_empty() {
            return self.flush_backlog();
        }
        let pushed = self.ring.push_partial_slice(&self.staged[self.start..self.end]).0.len();
        self.meter.wrote(pushed);
        self.start += pushed;
        if self.start == self.end {
            (self.start, self.end) = (0, 0);
        } else {
            self.meter.was_full();
        }
        pushed > 0
    }

    #[cold]
    fn flush_backlog(&mut self) -> bool {
        if self.discards {
            (self.start, self.end) = (0, 0);
            self.backlog.clear();
            return false;
        }
        let pushed = self.ring.push_partial_slice(self.backlog.as_slices().0).0.len();
        self.meter.wrote(pushed);
        if self.ring.is_full() {
            self.meter.was_full();
        }
        self.backlog.drain(..pushed);
        if pushed > 0 {
            self.unread_since = None;
        }
        if self.backlog.is_empty() {
            // The next burst then starts on the pages that this one touched.
            self.backlog.clear();
        }
        pushed > 0
    }

    /// Frees room for another event if it can, or with `at_any_cost` by growing the backlog.
    pub(super) fn make_room(&mut self, at_any_cost: bool) {
        let unsent = &self.staged[self.start..self.end];
        if 2 * self.start >= self.end {
            self.staged.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        } else if at_any_cost || self.backlog.len() + unsent.len() <= self.backlog.capacity() {
            self.backlog.extend(unsent);
            (self.start, self.end) = (0, 0);
            self.unread_since.get_or_insert_with(Instant::now);
        }
    }

    /// For how long the backlog has grown with nothing read.
    pub(super) fn unread_for(&self) -> Duration {
        self.unread_since.map_or(Duration::ZERO, |since| since.elapsed())
    }

    pub(super) fn take_unsent(&mut self) -> Vec<u64> {
        let mut unsent = Vec::from(std::mem::take(&mut self.backlog));
        unsent.extend(&self.staged[self.start..self.end]);
        (self.start, self.end) = (0, 0);
        unsent
    }
}
