//! A unit's latest messages, for gap requests.

use strikebook_shards::{SetupError, touched};

use crate::pitch::frames;

const PAGE_BYTES: usize = 16 * 1_024;

/// A ring of pages, each of whole messages.
pub(super) struct History {
    pages: Vec<[u8; PAGE_BYTES]>,
    /// For each page, the position of its first message and how many bytes it holds.
    contents: Vec<(u64, usize)>,
    /// How many pages have been begun.
    begun: usize,
}

impl History {
    pub(super) fn new(bytes: usize) -> Result<Self, SetupError> {
        let count = (bytes / PAGE_BYTES).max(2);
        let pages = touched(count, [0; PAGE_BYTES], "gap requests")?;
        Ok(Self { pages, contents: vec![(u64::MAX, PAGE_BYTES); count], begun: 0 })
    }

    /// Keeps the next messages, in place of the oldest if need be.
    #[inline]
    pub(super) fn keep(&mut self, first: u64, messages: &[u8]) {
        let mut page = (self.begun + self.pages.len() - 1) % self.pages.len();
        if self.contents[page].1 + messages.len() > PAGE_BYTES {
            page = self.begun % self.pages.len();
            (self.contents[page], self.begun) = ((first, 0), self.begun + 1);
        }
        let filled = &mut self.contents[page].1;
        self.pages[page][*filled..][..messages.len()].copy_from_slice(messages);
        *filled += messages.len();
    }

    /// The pages in use, oldest first.
    fn kept(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        (self.begun.saturating_sub(self.pages.len())..self.begun).map(|it| it % self.pages.len())
    }

    pub(super) fn has(&self, position: u64) -> bool {
        self.kept().next().is_some_and(|oldest| self.contents[oldest].0 <= position)
    }

    /// The messages from one that it has.
    pub(super) fn from(&self, position: u64) -> impl Iterator<Item = &[u8]> {
        let before = self.kept().rposition(|page| self.contents[page].0 <= position).unwrap_or(0);
        let mut pages = self.kept().skip(before).peekable();
        let skipped =
            pages.peek().map_or(0, |&page| position.saturating_sub(self.contents[page].0));
        pages
            .flat_map(|page| frames(&self.pages[page][..self.contents[page].1]))
            .skip(skipped as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_latest_and_finds_each() {
        let message = |position: u64| [[9].as_slice(), &position.to_le_bytes()].concat();
        let mut history = History::new(3 * PAGE_BYTES).unwrap();
        assert!(!history.has(1));
        for first in (1..20_000).step_by(100) {
            history.keep(first, &(first..first + 100).flat_map(message).collect::<Vec<_>>());
        }
        let oldest = (1..).find(|&position| history.has(position)).unwrap();
        assert_eq!(oldest, 20_001 - 2 * 1_800 - 200);
        for position in [oldest, oldest + 1_799, oldest + 1_800, 20_000] {
            assert!(history.from(position).eq((position..=20_000).map(message)), "{position}");
        }
    }
}
