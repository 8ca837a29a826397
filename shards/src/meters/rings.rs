//! How full a ring is, and has been.

use std::sync::Arc;

use crossbeam::utils::CachePadded;

use super::Counter;
use crate::ring::SLOT_WORDS;

/// Depths up to twice this are told apart exactly, and greater ones to one part in this many.
const STEPS: u64 = 16;
/// Enough for the largest ring, of 2^20 slots.
const BANDS: usize = band(1 << 20) + 1;

/// The meters of the two rings between a handle and a shard.
#[derive(Debug, Clone, Default)]
pub struct RingMeters {
    /// To the shard.
    pub commands: Arc<RingMeter>,
    /// From the shard.
    pub events: Arc<RingMeter>,
}

/// One ring's meter. Each end writes its own half, so the depth is right while either is stuck.
#[derive(Debug, Default)]
pub struct RingMeter {
    writer: CachePadded<WriterHalf>,
    reader: CachePadded<ReaderHalf>,
}

#[derive(Debug, Default)]
struct WriterHalf {
    words: Counter,
    fulls: Counter,
    /// `words` when it was last found full.
    full_at: Counter,
}

#[derive(Debug)]
struct ReaderHalf {
    words: Counter,
    peak: Counter,
    /// How many reads found each band of depths.
    bands: [Counter; BANDS],
}

impl Default for ReaderHalf {
    fn default() -> Self {
        let (words, peak) = Default::default();
        Self { words, peak, bands: std::array::from_fn(|_| Counter::default()) }
    }
}

#[inline(always)]
const fn band(slots: u64) -> usize {
    let shift = (slots | STEPS).ilog2() - STEPS.ilog2();
    (shift as u64 * STEPS + (slots >> shift)) as usize
}

/// The least depth in a band.
fn floor_of(band: usize) -> u64 {
    let shift = (band as u64 / STEPS).saturating_sub(1);
    (band as u64 - shift * STEPS) << shift
}

impl RingMeter {
    #[inline(always)]
    pub(crate) fn wrote(&self, words: usize) {
        self.writer.words.add(words as u64);
    }

    /// The writer found no room. Tries with no write between them count once.
    #[cold]
    pub(crate) fn was_full(&self) {
        let WriterHalf { words, fulls, full_at } = &*self.writer;
        fulls.add(u64::from(full_at.get() != words.get()));
        full_at.set(words.get());
    }

    /// The reader took `words` of the `waiting` ones. A ring is at its deepest just before a read.
    #[inline(always)]
    pub(crate) fn took(&self, words: usize, waiting: usize) {
        let slots = waiting.div_ceil(SLOT_WORDS) as u64;
        self.reader.words.add(words as u64);
        self.reader.peak.raise(slots);
        self.reader.bands[band(slots).min(BANDS - 1)].add(1);
    }

    /// The slots in use now.
    pub fn depth(&self) -> u64 {
        // In this order a reader that is held up between the two sees too little, never too much.
        let written = self.writer.words.get();
        written.saturating_sub(self.reader.words.get()).div_ceil(SLOT_WORDS as u64)
    }

    /// The most slots that have been in use.
    pub fn peak(&self) -> u64 {
        self.reader.peak.get().max(self.depth())
    }

    /// How often it has filled up.
    pub fn fulls(&self) -> u64 {
        self.writer.fulls.get()
    }

    /// Adds its count of reads at each depth to `counts`, for [`peak_between`].
    pub fn add_depths(&self, counts: &mut Vec<u64>) {
        counts.resize(BANDS, 0);
        counts.iter_mut().zip(&self.reader.bands).for_each(|(sum, count)| *sum += count.get());
    }
}

/// The greatest depth that was seen between two looks at the counts of [`RingMeter::add_depths`].
/// Above 32 slots it is rounded down, by less than a sixteenth.
pub fn peak_between(earlier: &[u64], later: &[u64]) -> u64 {
    let mut counts = earlier.iter().zip(later).take(BANDS);
    counts.rposition(|(earlier, later)| later > earlier).map_or(0, floor_of)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_is_within_a_sixteenth_of_its_depths() {
        for slots in 0..=1 << 20 {
            let floor = floor_of(band(slots));
            assert!(floor <= slots && slots - floor <= slots / 16, "{slots}: {floor}");
            assert!(slots > 32 || floor == slots, "{slots}: {floor}");
        }
    }

    #[test]
    fn an_earlier_peak_does_not_hide_a_later_and_lower_one() {
        let (meter, mut earlier, mut later) = (RingMeter::default(), Vec::new(), Vec::new());
        meter.wrote(8_000);
        assert_eq!((meter.depth(), meter.peak()), (1_000, 1_000));
        meter.took(8_000, 8_000);
        meter.add_depths(&mut earlier);
        meter.wrote(50);
        meter.took(40, 50);
        meter.add_depths(&mut later);
        assert_eq!((meter.depth(), meter.peak(), peak_between(&earlier, &later)), (2, 1_000, 7));
    }

    #[test]
    fn a_writer_that_keeps_trying_finds_the_ring_full_once() {
        let meter = RingMeter::default();
        for _ in 0..2 {
            meter.wrote(512);
            (0..5).for_each(|_| meter.was_full());
        }
        assert_eq!(meter.fulls(), 2);
    }
}
