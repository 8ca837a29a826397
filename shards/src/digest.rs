//! A running digest of a shard's events, by which a replay is known to give the same ones.

use strikebook_engine::Event;

use crate::Envelope;
use crate::ring::{Packer, pack_event};

/// Journals store it, so it must never change. It finds faults, and is no defence against forgery.
#[derive(Debug, Clone, Copy)]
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
            pack_event(self, Envelope::BLANK, event);
        }
    }
}

/// It reads an event where it lies. Of the envelope it takes the first word, which begins with the
/// record's length.
impl Packer for Digest {
    #[inline(always)]
    fn pack<const PARTS: usize>(&mut self, parts: [&[u8]; PARTS]) -> usize {
        debug_assert!(parts.iter().all(|part| part.len() % 8 == 0));
        let length = parts.iter().map(|part| part.len() / 8).sum();
        let mut digest = *self;
        digest.mix(u64::from_le_bytes(parts[0].as_chunks().0[0]) | length as u64);
        for part in &parts[1..] {
            part.as_chunks().0.iter().for_each(|&word| digest.mix(u64::from_le_bytes(word)));
        }
        *self = digest;
        length
    }
}
