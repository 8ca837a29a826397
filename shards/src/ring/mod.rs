//! The single-producer rings, and the records that they carry.
//!
//! A record is a whole number of 8-byte words with no pointer in it. Its first byte is its length
//! in words.

mod command;
mod event;
mod reader;

use zerocopy::{Immutable, KnownLayout, TryFromBytes};

pub(crate) use command::{CommandHeader, CommandKind, Input, PhaseChange, memo};
pub use event::Envelope;
pub(crate) use event::{Packer, decode_event, encode_event, pack_event};
pub(crate) use reader::{Reader, records};

/// Words in one ring slot, which is a cache line.
pub(crate) const SLOT_WORDS: usize = 8;

/// No record is longer. The smallest ring holds five such.
pub(crate) const MAX_RECORD_WORDS: usize = 96;

/// A ring whose every page has been touched.
pub(crate) fn ring(slots: usize) -> (rtrb::Producer<u64>, rtrb::Consumer<u64>) {
    let (mut producer, consumer) = rtrb::RingBuffer::new(slots * SLOT_WORDS);
    if let Ok(mut whole) = producer.write_chunk(slots * SLOT_WORDS) {
        std::hint::black_box(whole.as_mut_slices());
    }
    (producer, consumer)
}

#[inline(always)]
fn view<T: TryFromBytes + KnownLayout + Immutable + ?Sized>(bytes: &[u8]) -> Option<&T> {
    T::try_ref_from_bytes(bytes).ok()
}

/// Lays `parts` end to end at the start of `words`, and returns how many words they took.
#[inline(always)]
pub(crate) fn pack<const PARTS: usize>(words: &mut [u64], parts: [&[u8]; PARTS]) -> usize {
    let bytes = zerocopy::IntoBytes::as_mut_bytes(words);
    let mut length = 0;
    for part in parts {
        bytes[length..length + part.len()].copy_from_slice(part);
        length += part.len();
    }
    debug_assert!(length % 8 == 0 && length / 8 <= MAX_RECORD_WORDS);
    bytes[0] = (length / 8) as u8;
    length / 8
}
