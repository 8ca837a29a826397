//! Events on their way into one handle's ring.

use strikebook_engine::{Event, SetupError, touched};

use crate::Envelope;
use crate::ring::{MAX_RECORD_WORDS, encode_event};

/// Gathers a batch's events so that the ring is committed once, and holds what it has no room for.
#[derive(Debug)]
pub(super) struct Outbox {
    ring: rtrb::Producer<u64>,
    staged: Vec<u64>,
    /// The words of `staged` that are not in the ring yet.
    start: usize,
    end: usize,
    /// Nobody will read its events.
    pub(super) discards: bool,
}

impl Outbox {
    const WORDS: usize = 8_192;

    pub(super) fn new(ring: rtrb::Producer<u64>) -> Result<Self, SetupError> {
        Ok(Self {
            ring,
            staged: touched(Self::WORDS, 0, "events")?,
            start: 0,
            end: 0,
            discards: false,
        })
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.end == 0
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
        let pushed = if self.discards {
            0
        } else {
            self.ring.push_partial_slice(&self.staged[self.start..self.end]).0.len()
        };
        self.start += pushed;
        if self.start == self.end || self.discards || self.ring.is_abandoned() {
            (self.start, self.end) = (0, 0);
        }
        pushed > 0
    }

    /// Reuses the room of the events that have gone, once that is worth the copy.
    pub(super) fn compact(&mut self) {
        if 2 * self.start >= self.end {
            self.staged.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
    }

    pub(super) fn grow(&mut self) {
        self.staged.resize(2 * self.staged.len(), 0);
    }

    pub(super) fn take_unsent(&mut self) -> Vec<u64> {
        let unsent = self.staged[self.start..self.end].to_vec();
        (self.start, self.end) = (0, 0);
        unsent
    }
}
