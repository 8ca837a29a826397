//! A shard's journal on its way to the disk. The shard fills a ring, and a thread of its own writes
//! all that is there as one frame, so that a slow disk makes larger commits and not more of them.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, fence};
use std::sync::{Arc, OnceLock};
use std::thread::{self, Thread};
use std::time::Duration;

use crossbeam::utils::CachePadded;
use strikebook_engine::touched;
use zerocopy::IntoBytes;

use super::DataError;
use super::seats::Waiting;
use super::segment::{BatchHead, FRAME_WORDS, FrameHead, Kind};
use crate::meters::ShardMeter;
use crate::ring::{SLOT_WORDS, ring};
use crate::{DurableMark, Journal, SealedBatch, StartError};

/// How far a shard can run ahead of its disk.
const RING_WORDS: usize = 4 * FRAME_WORDS;

#[derive(Debug, Default)]
struct Bell {
    asleep: CachePadded<AtomicBool>,
    /// The shard will add no more.
    ended: AtomicBool,
    thread: OnceLock<Thread>,
}

impl Bell {
    #[inline]
    fn ring(&self) {
        fence(SeqCst);
        self.ring_if_asleep();
    }

    /// With no fence it may miss a writer that is falling asleep.
    #[inline]
    fn ring_if_asleep(&self) {
        if self.asleep.load(Relaxed) && self.asleep.swap(false, Relaxed) {
            self.thread.get().map(Thread::unpark);
        }
    }
}

/// The shard's end.
pub(super) struct Feeder {
    ring: rtrb::Producer<u64>,
    bell: Arc<Bell>,
    meter: Arc<ShardMeter>,
}

impl Journal for Feeder {
    fn append(&mut self, batch: SealedBatch<'_>) {
        let SealedBatch { first_input, last_input, time, digest, records } = batch;
        let words = BatchHead::WORDS + records.len();
        while self.ring.cached_slots() < words && self.ring.slots() < words {
            // Only a writer that has failed is gone, and then nothing more is released.
            if self.ring.is_abandoned() {
                return;
            }
            thread::yield_now();
        }
        let commands = (last_input + 1 - first_input) as u32;
        let head = BatchHead { record_words: records.len() as u32, commands, time, digest };
        let head: [u64; BatchHead::WORDS] = zerocopy::transmute!(head);
        for part in [&head, records] {
            self.ring.push_entire_slice(part).expect("room was checked");
        }
        self.meter.journal.taken.set(last_input);
        // A fence here would wait for all that has just been copied.
        self.bell.ring_if_asleep();
    }

    fn applied(&mut self) {
        self.bell.ring();
    }
}

impl Drop for Feeder {
    fn drop(&mut self) {
        self.bell.ended.store(true, SeqCst);
        self.bell.ring();
    }
}

/// Where a writer's frames go. Each call is told how many commands came before it.
pub(super) trait Destination {
    /// Returns once a frame is safe.
    fn commit(&mut self, frame: &[u8], before: u64) -> Result<(), DataError>;

    /// The writer has slept for a while.
    fn idle(&mut self) {}

    fn end(self, before: u64) -> Result<(), DataError>;
}

pub(super) struct Writer {
    ring: rtrb::Consumer<u64>,
    bell: Arc<Bell>,
    mark: DurableMark,
    meter: Arc<ShardMeter>,
    /// The next frame, of which `filled` words are in place.
    frame: Vec<u64>,
    filled: usize,
    /// How many commands have been written.
    inputs: u64,
}

impl Writer {
    pub(super) fn new(mark: DurableMark, frame_bytes: usize) -> Result<(Feeder, Self), StartError> {
        let ((producer, ring), bell) = (ring(RING_WORDS / SLOT_WORDS), Arc::<Bell>::default());
        let meter = mark.shared.meters.shards[mark.shard].clone();
        let frame = touched(FRAME_WORDS.min(frame_bytes / 8), 0, "the journal")?;
        let feeder = Feeder { ring: producer, bell: bell.clone(), meter: meter.clone() };
        let filled = FrameHead::WORDS;
        Ok((feeder, Self { ring, bell, mark, meter, frame, filled, inputs: 0 }))
    }

    /// Writes until its shard has ended.
    pub(super) fn run(
        mut self,
        mut output: impl Destination,
        mut waiting: Waiting,
    ) -> Result<(), DataError> {
        let _ = self.bell.thread.set(thread::current());
        waiting.begin();
        loop {
            let has_ended = self.bell.ended.load(SeqCst);
            self.filled += self.ring.pop_partial_slice(&mut self.frame[self.filled..]).0.len();
            let batches = BatchHead::split(&self.frame[FrameHead::WORDS..self.filled]);
            let (words, commands) = batches.fold((0, 0), |(words, commands), (head, records)| {
                (words + BatchHead::WORDS + records.len(), commands + u64::from(head.commands))
            });
            if words > 0 {
                self.commit(FrameHead::WORDS + words, commands, &mut output)?;
            } else if has_ended {
                return output.end(self.inputs);
            }
            if waiting.should_sleep(words) && self.sleep() {
                output.idle();
            }
        }
    }

    fn commit(
        &mut self,
        words: usize,
        commands: u64,
        output: &mut impl Destination,
    ) -> Result<(), DataError> {
        let meter = &self.meter.journal;
        meter.committing_since.set(self.mark.shared.clock.now().0);
        FrameHead::seal(&mut self.frame[..words], Kind::Batches, self.inputs);
        output.commit(self.frame[..words].as_bytes(), self.inputs)?;
        self.inputs += commands;
        self.mark.advance(self.inputs);
        meter.committing_since.set(0);
        meter.safe.set(self.inputs);
        meter.commits.add(1);
        meter.bytes.add(8 * words as u64);
        self.frame.copy_within(words..self.filled, FrameHead::WORDS);
        self.filled -= words - FrameHead::WORDS;
        Ok(())
    }

    /// Says whether it woke by itself.
    fn sleep(&self) -> bool {
        self.bell.asleep.store(true, Relaxed);
        fence(SeqCst);
        if self.ring.is_empty() && !self.bell.ended.load(SeqCst) {
            thread::park_timeout(Duration::from_secs(1));
        }
        self.bell.asleep.swap(false, Relaxed) && self.ring.is_empty()
    }
}
