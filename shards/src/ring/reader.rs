//! The reading end of a ring.

use std::sync::Arc;

use zerocopy::IntoBytes;

use super::CommandHeader;
use crate::meters::RingMeter;

/// Splits `words` into records, and stops at one that is cut short.
#[inline(always)]
pub(crate) fn records(mut words: &[u64]) -> impl Iterator<Item = &[u64]> {
    std::iter::from_fn(move || {
        let length = words.first()?.as_bytes()[0];
        let record;
        (record, words) = words.split_at_checked(length.into())?;
        Some(record)
    })
}

/// Copies a bounded batch out of a ring, where no record wraps and the writer has its room back.
#[derive(Debug)]
pub(crate) struct Reader {
    ring: rtrb::Consumer<u64>,
    meter: Arc<RingMeter>,
    batch: Box<[u64]>,
    filled: usize,
}

impl Reader {
    /// The most words in a batch: about thirty bulk messages.
    pub(crate) const BATCH_WORDS: usize = 1_024;
    /// The most commands in one, since none is shorter than its header.
    pub(crate) const BATCH_RECORDS: usize = Self::BATCH_WORDS * 8 / size_of::<CommandHeader>();

    pub(crate) fn new(ring: rtrb::Consumer<u64>, meter: Arc<RingMeter>) -> Self {
        Self { ring, meter, batch: vec![u64::MAX; Self::BATCH_WORDS].into(), filled: 0 }
    }

    /// Tops the batch up from the ring, and returns it. It may end in part of a record.
    #[inline(always)]
    pub(crate) fn fill(&mut self) -> &[u64] {
        if !self.ring.is_empty() {
            let waiting = self.ring.slots();
            let taken = self.ring.pop_partial_slice(&mut self.batch[self.filled..]).0.len();
            self.meter.took(taken, waiting.max(taken));
            self.filled += taken;
        }
        &self.batch[..self.filled]
    }

    /// Tops the batch up from `words`, which follow all that the ring carried. Returns how many
    /// it took.
    pub(crate) fn fill_from(&mut self, words: &[u64]) -> usize {
        let taken = words.len().min(self.batch.len() - self.filled);
        if !self.ring.is_empty() {
            return 0;
        }
        self.batch[self.filled..][..taken].copy_from_slice(&words[..taken]);
        self.filled += taken;
        taken
    }

    /// Drops the first `words` of the batch.
    #[inline(always)]
    pub(crate) fn consume(&mut self, words: usize) {
        if words < self.filled {
            self.batch.copy_within(words..self.filled, 0);
        }
        self.filled -= words;
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.filled == 0 && self.ring.is_empty()
    }
}
