//! A log of fixed size, whose writer never waits for a reader.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, fence};

use crossbeam::utils::CachePadded;
use zerocopy::{FromBytes, Immutable, IntoBytes};

/// The latest records of one thread, each a whole number of words. New ones overwrite the oldest,
/// and a reader is told how many it has missed.
pub struct Log {
    /// How many records have been written.
    written: CachePadded<AtomicU64>,
    /// A power of two.
    capacity: u64,
    width: usize,
    words: Box<[AtomicU64]>,
}

/// What one read of a log gave.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Page {
    /// Where the next read begins.
    pub next: u64,
    /// How many records were overwritten before they were read.
    pub lost: u64,
    /// The records, end to end.
    pub words: Vec<u64>,
}

impl Log {
    /// The most records that one read gives.
    pub const PAGE: u64 = 8_192;

    /// A log of `T`s, whose every page has been touched.
    pub(super) fn new<T>(capacity: usize) -> Self {
        const { assert!(size_of::<T>().is_multiple_of(8)) };
        let (capacity, width) = (capacity.next_power_of_two(), size_of::<T>() / 8);
        let words = (0..capacity * width).map(|_| AtomicU64::new(u64::MAX)).collect();
        Self { written: Default::default(), capacity: capacity as u64, width, words }
    }

    #[inline(always)]
    fn record(&self, number: u64) -> &[AtomicU64] {
        &self.words[(number & (self.capacity - 1)) as usize * self.width..][..self.width]
    }

    #[inline]
    pub(super) fn push<T: IntoBytes + Immutable>(&self, record: &T) {
        debug_assert_eq!(size_of::<T>(), 8 * self.width);
        let number = self.written.load(Relaxed);
        // A reader that sees any of these words then sees that this record had been begun.
        fence(Release);
        for (word, bytes) in self.record(number).iter().zip(record.as_bytes().as_chunks().0) {
            word.store(u64::from_ne_bytes(*bytes), Relaxed);
        }
        self.written.store(number + 1, Release);
    }

    /// Reads from record number `from`, or from the end if that is sooner.
    pub fn read(&self, from: u64) -> Page {
        // The oldest record shares its place with the one that may be being written.
        let oldest_whole = |written: u64| (written + 1).saturating_sub(self.capacity);
        let written = self.written.load(Acquire);
        let from = from.min(written);
        let first = from.max(oldest_whole(written));
        let next = written.min(first + Self::PAGE);
        let mut words = Vec::with_capacity((next - first) as usize * self.width);
        for number in first..next {
            words.extend(self.record(number).iter().map(|word| word.load(Relaxed)));
        }
        fence(Acquire);
        let whole = oldest_whole(self.written.load(Relaxed)).clamp(first, next);
        words.drain(..(whole - first) as usize * self.width);
        Page { next, lost: whole - from, words }
    }
}

impl std::fmt::Debug for Log {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Log({} written)", self.written.load(Relaxed))
    }
}

impl Page {
    /// Its records, which were written as `T`s.
    pub fn records<T: FromBytes>(&self) -> impl Iterator<Item = T> {
        let records = self.words.as_bytes().chunks_exact(size_of::<T>());
        records.filter_map(|bytes| T::read_from_bytes(bytes).ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_that_falls_behind_is_told_how_much_it_lost() {
        let log = Log::new::<u64>(8);
        (0..3u64).for_each(|number| log.push(&number));
        assert_eq!(log.read(1), Page { next: 3, lost: 0, words: vec![1, 2] });
        (3..20u64).for_each(|number| log.push(&number));
        assert_eq!(log.read(3), Page { next: 20, lost: 10, words: (13..20).collect() });
        assert_eq!(log.read(u64::MAX), Page { next: 20, lost: 0, words: Vec::new() });
    }

    #[test]
    fn every_record_is_read_whole_or_counted_as_lost() {
        const RECORDS: u64 = 1_000_000;
        let log = Log::new::<[u64; 3]>(64);
        std::thread::scope(|scope| {
            scope.spawn(|| (0..RECORDS).for_each(|number| log.push(&[number; 3])));
            let mut next = 0;
            while next < RECORDS {
                let page = log.read(next);
                let expected = (next + page.lost..page.next).map(|number| [number; 3]);
                assert!(page.records::<[u64; 3]>().eq(expected), "from {next}: {page:?}");
                next = page.next;
            }
        });
    }
}
