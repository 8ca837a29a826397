//! A running digest of a shard's events, by which a replay is known to give the same ones.

use strikebook_engine::Event;

use crate::Envelope;
use crate::ring::{MAX_RECORD_WORDS, encode_event};

/// Journals store it, so it must never change. It finds faults, and is no defence against forgery.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Digest(pub(crate) u64);

impl Digest {
    #[inline(always)]
    pub(crate) fn mix(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }

    /// Takes an event of the engine: its kind and size, and then its words.
    #[inline(never)]
    pub(crate) fn add(&mut self, event: Event<'_>) {
        if !matches!(event, Event::Synced(_)) {
            let mut record = [0; MAX_RECORD_WORDS];
            let length = encode_event(&mut record, Envelope::BLANK, event);
            self.mix(record[0]);
            record[size_of::<Envelope>() / 8..length].iter().for_each(|&word| self.mix(word));
        }
    }
}
