//! The price levels of one side's orders, in pooled pages of 16 with a bitmap.
//!
//! The pages form a radix tree over the price in cents, and one exists only where two prices
//! part. So a side with one price owns no page, no search is more than seven pages deep, and
//! there are always fewer pages than levels: room for an order is room for its level and a page.
//!
//! Most orders join a displayed price that already has a level. A table of hints, indexed by series
//! and price, finds that with no search.

use super::Key;
use super::pool::{Pool, touched};
use super::rings::Rings;
use crate::SetupError;

const NO_ROW: u32 = u32::MAX;
const HINTS: usize = 1 << 16;

/// The orders at one price. It has one queue for Priority Customers, and one for the rest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    pub(super) key: Key,
    /// The row of the series that displays it. Any other level, or a free one, has none.
    pub(super) row: u32,
    /// What they display.
    pub(super) size: u64,
}

/// A tree of levels: nothing, one level, or a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Ladder(u32);

enum Node {
    Empty,
    Level(u32),
    Page(u32),
}

impl Ladder {
    pub(super) const EMPTY: Self = Self(u32::MAX);
    const LEVEL: u32 = 1 << 31;

    #[inline(always)]
    fn node(self) -> Node {
        match self.0 {
            u32::MAX => Node::Empty,
            index if index >= Self::LEVEL => Node::Level(index - Self::LEVEL),
            index => Node::Page(index),
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Page {
    /// The lowest rung that the page covers.
    first_rung: u32,
    /// Each child covers `1 << shift` rungs.
    shift: u8,
    occupied: u16,
    children: [Ladder; 16],
}

impl Page {
    /// The child that would hold `rung`, if the page covers it.
    #[inline(always)]
    fn digit(&self, rung: u32) -> Option<usize> {
        let digit = rung.wrapping_sub(self.first_rung) >> self.shift;
        (digit < 16).then_some(digit as usize)
    }

    #[inline(always)]
    fn set(&mut self, digit: usize, child: Ladder) {
        self.children[digit] = child;
        self.occupied |= 1 << digit;
    }

    /// The best child among those whose bit is in `mask`.
    #[inline(always)]
    fn best(&self, mask: u16) -> Option<Ladder> {
        (self.occupied & mask).checked_ilog2().map(|digit| self.children[digit as usize])
    }
}

/// The pages and levels of every ladder in a shard.
#[derive(Debug)]
pub(super) struct Ladders {
    pages: Pool<Page>,
    pub(super) levels: Pool<Level>,
    pub(super) rings: Rings,
    /// The displayed level that was last found for each place. It may be any level at all.
    hints: Box<[u32; HINTS]>,
}

impl Ladders {
    const BLANK_PAGE: Page =
        Page { first_rung: 0, shift: 0, occupied: 0, children: [Ladder::EMPTY; 16] };
    const BLANK_LEVEL: Level = Level { key: Key::NONE, row: NO_ROW, size: 0 };

    pub(super) fn new(orders: u32, owners: usize) -> Result<Self, SetupError> {
        Ok(Self {
            pages: Pool::growing(orders, Self::BLANK_PAGE, "price pages")?,
            levels: Pool::new(orders, Self::BLANK_LEVEL, "price levels")?,
            rings: Rings::new(orders, owners)?,
            hints: touched(HINTS, 0, "price levels")?.try_into().expect("it has that length"),
        })
    }

    /// Neighbouring prices of a series have neighbouring places.
    #[inline(always)]
    fn hint_place(row: u32, key: Key) -> usize {
        (key.cents_wrapping().wrapping_add(row.wrapping_mul(40_503))) as usize % HINTS
    }

    /// The level that may be at `key` in the displayed ladder of `row`.
    #[inline(always)]
    pub(super) fn hint(&self, row: u32, key: Key) -> u32 {
        self.hints[Self::hint_place(row, key)]
    }

    /// The level at `key` in the displayed ladder of `row`, if its hint has it.
    #[inline(always)]
    pub(super) fn hinted(&self, row: u32, key: Key) -> Option<u32> {
        let hint = self.hint(row, key);
        self.levels.get(hint).filter(|level| level.key == key && level.row == row).map(|_| hint)
    }

    /// Finds that level, or makes it, and leaves a hint.
    #[inline(always)]
    pub(super) fn displayed_level(&mut self, root: &mut Ladder, row: u32, key: Key) -> u32 {
        let level = self.find_or_insert(root, key);
        (self.levels[level].row, self.hints[Self::hint_place(row, key)]) = (row, level);
        level
    }

    #[inline]
    pub(super) fn find(&self, mut ladder: Ladder, key: Key) -> Option<u32> {
        loop {
            match ladder.node() {
                Node::Empty => return None,
                Node::Level(level) => return (self.levels[level].key == key).then_some(level),
                Node::Page(page) => {
                    let page = &self.pages[page];
                    ladder = page.children[page.digit(key.rung())?];
                }
            }
        }
    }

    /// The level at `key`, which is made if there is none.
    #[inline(always)]
    pub(super) fn find_or_insert(&mut self, root: &mut Ladder, key: Key) -> u32 {
        let rung = key.rung();
        let (mut parent, mut here) = (None, *root);
        let neighbour = loop {
            match here.node() {
                Node::Empty => break None,
                Node::Level(level) if self.levels[level].key == key => return level,
                Node::Level(level) => break Some(self.levels[level].key.rung()),
                Node::Page(index) => {
                    let page = &self.pages[index];
                    let Some(digit) = page.digit(rung) else { break Some(page.first_rung) };
                    (parent, here) = (Some((index, digit)), page.children[digit]);
                }
            }
        };
        let level = self.levels.take();
        self.levels[level] = Level { key, ..Self::BLANK_LEVEL };
        let mut grown = Ladder(Ladder::LEVEL | level);
        if let Some(neighbour) = neighbour {
            let shift = (rung ^ neighbour).ilog2() & !3;
            let index = self.pages.take_or_grow();
            let page = &mut self.pages[index];
            *page =
                Page { first_rung: rung & (!15 << shift), shift: shift as u8, ..Self::BLANK_PAGE };
            page.set((rung >> shift) as usize & 15, grown);
            page.set((neighbour >> shift) as usize & 15, here);
            grown = Ladder(index);
        }
        self.attach(root, parent, grown);
        level
    }

    /// Takes an empty level out of its ladder.
    #[inline]
    pub(super) fn remove(&mut self, root: &mut Ladder, level: u32) {
        let rung = self.levels[level].key.rung();
        self.levels[level].row = NO_ROW;
        self.levels.release(level);
        let (mut grandparent, mut parent, mut here) = (None, None, *root);
        while let Node::Page(index) = here.node() {
            let page = &self.pages[index];
            let digit = (rung >> page.shift) as usize & 15;
            (grandparent, parent, here) = (parent, Some((index, digit)), page.children[digit]);
        }
        let Some((index, digit)) = parent else { return *root = Ladder::EMPTY };
        let page = &mut self.pages[index];
        page.children[digit] = Ladder::EMPTY;
        page.occupied &= !(1 << digit);
        if page.occupied.is_power_of_two() {
            let only_child = page.children[page.occupied.trailing_zeros() as usize & 15];
            self.pages.release(index);
            self.attach(root, grandparent, only_child);
        }
    }

    #[inline(always)]
    fn attach(&mut self, root: &mut Ladder, parent: Option<(u32, usize)>, child: Ladder) {
        match parent {
            Some((page, digit)) => self.pages[page].set(digit, child),
            None => *root = child,
        }
    }

    #[inline]
    pub(super) fn best(&self, mut ladder: Ladder) -> Key {
        loop {
            match ladder.node() {
                Node::Empty => return Key::NONE,
                Node::Level(level) => return self.levels[level].key,
                Node::Page(page) => {
                    ladder = self.pages[page].best(u16::MAX).unwrap_or(Ladder::EMPTY)
                }
            }
        }
    }

    /// The best price that is worse than `key`.
    #[inline]
    pub(super) fn best_behind(&self, mut ladder: Ladder, key: Key) -> Key {
        let rung = key.rung();
        // The nearest tree passed so far whose prices are all worse.
        let mut behind = Ladder::EMPTY;
        loop {
            match ladder.node() {
                Node::Level(level) if self.levels[level].key < key => {
                    return self.levels[level].key;
                }
                Node::Empty | Node::Level(_) => return self.best(behind),
                Node::Page(page) => {
                    let page = &self.pages[page];
                    let Some(digit) = page.digit(rung) else {
                        return self.best(if page.first_rung < rung { ladder } else { behind });
                    };
                    behind = page.best((1 << digit) - 1).unwrap_or(behind);
                    ladder = page.children[digit];
                }
            }
        }
    }

    /// Every level, best first.
    pub(super) fn iter(&self, ladder: Ladder) -> impl Iterator<Item = u32> {
        self.down_from(ladder, Key::UNBOUNDED)
    }

    /// Every level that is no better than `key`, best first.
    pub(super) fn down_from(&self, ladder: Ladder, key: Key) -> impl Iterator<Item = u32> {
        let behind = move |key| self.find(ladder, self.best_behind(ladder, key));
        std::iter::successors(self.find(ladder, key).or_else(|| behind(key)), move |&level| {
            behind(self.levels[level].key)
        })
    }

    pub(super) fn pages_in_use(&self) -> usize {
        self.pages.in_use()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::{Price, Side};

    fn cents() -> impl Strategy<Value = i64> {
        prop_oneof![1..40_i64, 1..3_000_i64, 1..=10_000_000_i64, 9_999_990..=10_000_000_i64]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_ladder_agrees_with_a_sorted_map(
            sell: bool,
            steps in prop::collection::vec((cents(), cents()), 1..200),
        ) {
            let key = |cents| Key::new(Side::BOTH[usize::from(sell)], Price::from_cents(cents));
            let (mut ladders, mut root) = (Ladders::new(200, 0).unwrap(), Ladder::EMPTY);
            let mut plain = BTreeMap::new();
            for (toggled, probe) in steps.into_iter().map(|(a, b)| (key(a), key(b))) {
                if let Some(level) = plain.remove(&toggled) {
                    prop_assert_eq!(ladders.find_or_insert(&mut root, toggled), level);
                    ladders.remove(&mut root, level);
                } else {
                    plain.insert(toggled, ladders.find_or_insert(&mut root, toggled));
                }
                let behind = plain.range(..probe).next_back().map_or(Key::NONE, |(&key, _)| key);
                prop_assert_eq!(ladders.best_behind(root, probe), behind);
                prop_assert_eq!(ladders.find(root, probe).is_some(), plain.contains_key(&probe));
                prop_assert!(ladders.iter(root).map(|level| &ladders.levels[level].key).eq(plain.keys().rev()));
                prop_assert!(ladders.pages_in_use() < plain.len().max(1));
            }
            for level in plain.into_values() {
                ladders.remove(&mut root, level);
            }
            prop_assert_eq!((root, ladders.pages_in_use()), (Ladder::EMPTY, 0));
        }
    }
}
