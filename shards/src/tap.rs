//! Market data's way out of the shards: a ring from each, which carries its engine's tape.
//!
//! A shard never waits for room in one. Its tape keeps the rest, and if that fills too, the books
//! are told afresh.

use std::sync::Arc;
use std::sync::atomic::Ordering::Acquire;

use strikebook_engine::{Change, Coverage, Places};

use crate::signals::Shared;

/// The changes that a ring holds.
const RING: usize = 16_384;

/// What [`Builder::market_data`](crate::Builder::market_data) asks for.
#[derive(Debug, Clone, Copy)]
pub struct MarketData {
    /// The handle that has the taps, and is woken for them.
    pub handle: usize,
    /// Which books.
    pub covers: Coverage,
    /// How many changes a shard keeps for a reader that is behind, beyond one for each place.
    pub backlog: usize,
}

/// A shard's end of a ring.
pub(crate) struct Spout {
    pub(crate) ring: rtrb::Producer<Change>,
    pub(crate) settings: MarketData,
}

/// The reading end of one shard's ring.
#[derive(Debug)]
pub struct Tap {
    ring: rtrb::Consumer<Change>,
    shared: Arc<Shared>,
    shard: usize,
}

impl Tap {
    pub(crate) fn new(shared: Arc<Shared>, shard: usize, settings: MarketData) -> (Spout, Self) {
        let (mut producer, ring) = rtrb::RingBuffer::new(RING);
        if let Ok(mut whole) = producer.write_chunk_uninit(RING) {
            whole.as_mut_slices().0.fill(std::mem::MaybeUninit::new(Change::Lost));
        }
        (Spout { ring: producer, settings }, Self { ring, shared, shard })
    }

    /// The places of its shard. One that keeps no books has none.
    pub fn places(&self) -> Places {
        self.shared.shards[self.shard].places.get().copied().unwrap_or_default()
    }

    /// Whether a read would give anything.
    pub fn is_readable(&mut self) -> bool {
        let durable = self.durable();
        self.ring.peek().is_ok_and(|first| !is_held(first, durable))
    }

    fn durable(&self) -> u64 {
        self.shared.shards[self.shard].durable.load(Acquire)
    }

    /// Gives `take` up to `most` changes whose inputs are safe, and says how many there were.
    #[inline]
    pub fn read(&mut self, most: usize, take: impl FnOnce(&[Change])) -> usize {
        let durable = self.durable();
        let Ok(chunk) = self.ring.read_chunk(most.min(self.ring.slots())) else { return 0 };
        let (mut changes, _) = chunk.as_slices();
        if durable != u64::MAX {
            changes = changes.split(|change| is_held(change, durable)).next().unwrap_or_default();
        }
        let count = changes.len();
        take(changes);
        chunk.commit(count);
        count
    }
}

/// Whether a change begins those of inputs that are not safe yet.
fn is_held(change: &Change, durable: u64) -> bool {
    matches!(*change, Change::Clock { input, .. } if input > durable)
}
