//! What the feeds have said of each order, quote, series and strategy, now and a little while ago.

use std::collections::VecDeque;

use std::ops::Range;

use strikebook_shards::{
    ClassId, OrderId, Price, SeriesId, SetupError, Side, prefetch_item, touched,
};

use super::statuses::Standing;

/// How many changes can be undone, for a spin of the books as they were.
const UNDO: usize = 1 << 20;

/// An order or quote if it has size, and otherwise a status if it has a standing.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub(super) struct Entry {
    /// An order's id, or a digest of a series' last opening update.
    pub(super) id: u64,
    /// An order's turn, or the time of that update.
    pub(super) turn: u64,
    pub(super) price: Price,
    pub(super) size: u32,
    index: u32,
    class: ClassId,
    marks: u8,
    pub(super) standing: Option<Standing>,
}

const _: () = assert!(size_of::<Entry>() == 32);

impl Entry {
    pub(super) const EMPTY: Self = Self {
        id: 0,
        turn: 0,
        price: Price::ZERO,
        size: 0,
        index: 0,
        class: ClassId(0),
        marks: 0,
        standing: None,
    };
    const SELL: u8 = 1;
    const CUSTOMER: u8 = 2;
    const ALL_OR_NONE: u8 = 4;
    /// A spin has its earlier value.
    const UNDONE: u8 = 8;

    #[inline(always)]
    pub(super) fn of(book: SeriesId) -> Self {
        Self { index: book.index(), class: book.class(), ..Self::EMPTY }
    }

    #[inline(always)]
    pub(super) fn order(
        book: SeriesId,
        id: OrderId,
        (side, price, size): (Side, Price, u32),
    ) -> Self {
        Self { id: id.0, price, size, marks: u8::from(side == Side::Sell), ..Self::of(book) }
    }

    #[inline(always)]
    pub(super) fn marked(self, is_customer: bool, all_or_none: bool) -> Self {
        let marks =
            (u8::from(is_customer) * Self::CUSTOMER) | (u8::from(all_or_none) * Self::ALL_OR_NONE);
        Self { marks: self.marks | marks, ..self }
    }

    pub(super) fn sized(self, size: u32) -> Self {
        Self { size, ..self }
    }

    #[inline(always)]
    pub(super) fn book(&self) -> SeriesId {
        SeriesId::new(self.class, self.index)
    }

    pub(super) fn side_letter(&self) -> u8 {
        if self.marks & Self::SELL == 0 { b'B' } else { b'S' }
    }

    pub(super) fn is_customer(&self) -> bool {
        self.marks & Self::CUSTOMER != 0
    }

    #[inline(always)]
    pub(super) fn is_all_or_none(&self) -> bool {
        self.marks & Self::ALL_OR_NONE != 0
    }
}

pub(super) struct Mirror {
    entries: Vec<Entry>,
    turns: u64,
    /// Earlier values and their places, oldest first. Only a spin server that has a member needs
    /// them, and its pages are touched only then.
    undo: VecDeque<Entry>,
    undo_places: VecDeque<usize>,
    keeps_undo: bool,
    /// How many changes came before the first in `undo`.
    forgotten: u64,
}

impl Mirror {
    pub(super) fn new(places: usize) -> Result<Self, SetupError> {
        const WHAT: &str = "market data";
        let (mut undo, mut undo_places) = (VecDeque::new(), VecDeque::new());
        let reserved = undo.try_reserve_exact(UNDO).and(undo_places.try_reserve_exact(UNDO));
        reserved.map_err(|_| SetupError::OutOfMemory(WHAT))?;
        let entries = touched(places, Entry::EMPTY, WHAT)?;
        Ok(Self { entries, turns: 0, undo, undo_places, keeps_undo: false, forgotten: 0 })
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, place: usize) {
        prefetch_item(&self.entries, place);
    }

    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> Entry {
        self.entries[place]
    }

    /// For what no spin shows.
    pub(super) fn get_mut(&mut self, place: usize) -> &mut Entry {
        &mut self.entries[place]
    }

    #[inline(always)]
    pub(super) fn next_turn(&mut self) -> u64 {
        self.turns += 1;
        self.turns
    }

    #[inline(always)]
    pub(super) fn replace(&mut self, place: usize, entry: Entry) -> Entry {
        let old = std::mem::replace(&mut self.entries[place], entry);
        if self.keeps_undo {
            self.remember(place, old);
        }
        old
    }

    /// Changes an order that is displayed and stays so, and says whether it is one. It writes field
    /// by field, since copying an entry that has only just been built stalls the CPU.
    #[inline(always)]
    pub(super) fn modify(&mut self, place: usize, new: &Entry) -> bool {
        let old = &self.entries[place];
        if old.id != new.id || old.size == 0 || new.size == 0 {
            return false;
        }
        if self.keeps_undo {
            self.remember(place, *old);
        }
        let entry = &mut self.entries[place];
        (entry.turn, entry.price, entry.size, entry.marks) =
            (new.turn, new.price, new.size, new.marks);
        true
    }

    #[inline(never)]
    fn remember(&mut self, place: usize, old: Entry) {
        if self.undo.len() == UNDO {
            self.undo.pop_front();
            self.undo_places.pop_front();
            self.forgotten += 1;
        }
        self.undo.push_back(old);
        self.undo_places.push_back(place);
    }

    /// Forgets all but the statuses of series, and says which book each order was in.
    pub(super) fn clear(&mut self, places: Range<usize>, mut cleared: impl FnMut(SeriesId)) {
        for entry in &mut self.entries[places] {
            if entry.size > 0 {
                cleared(entry.book());
            }
            if entry.size > 0 || entry.book().is_strategy() {
                *entry = Entry::EMPTY;
            }
        }
        self.forget_the_past();
    }

    pub(super) fn keep_undo(&mut self, keeps: bool) {
        if std::mem::replace(&mut self.keeps_undo, keeps) != keeps {
            self.forget_the_past();
        }
    }

    fn forget_the_past(&mut self) {
        self.forgotten = self.moment() + 1;
        self.undo.clear();
        self.undo_places.clear();
    }

    /// Names the present, for [`Mirror::recall`].
    pub(super) fn moment(&self) -> u64 {
        self.forgotten + self.undo.len() as u64
    }

    pub(super) fn remembers(&self, moment: u64) -> bool {
        moment >= self.forgotten
    }

    /// Gives each order and status as it was at a moment that it remembers, in no useful order.
    pub(super) fn recall(&mut self, moment: u64, mut each: impl FnMut(Entry)) {
        let mut give = |entry: Entry| {
            if entry.size > 0 || entry.standing.is_some() {
                each(entry);
            }
        };
        let since = (moment - self.forgotten) as usize..;
        for (&old, &place) in self.undo.range(since.clone()).zip(self.undo_places.range(since)) {
            let marks = &mut self.entries[place].marks;
            if *marks & Entry::UNDONE == 0 {
                *marks |= Entry::UNDONE;
                give(old);
            }
        }
        for entry in &mut self.entries {
            if entry.marks & Entry::UNDONE == 0 {
                give(*entry)
            } else {
                entry.marks ^= Entry::UNDONE
            }
        }
    }
}
