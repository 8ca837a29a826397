//! Tells the tape all that the books hold, a little at a time, while trading goes on.

use crate::book::{At, Key, Marks, Who};
use crate::{Change, ClassId, Engine, SeriesId, Side};

/// How many series are told at a time.
pub(super) const SERIES: usize = 256;

#[derive(Debug)]
pub(crate) struct Recital {
    /// The class and the index of the next series to tell.
    next: Option<(u16, u32)>,
    /// The tape's latest time.
    pub(super) clock: Change,
    /// The classes whose strategies may have a new phase, and for each class whether it is one.
    pub(super) moved: Vec<ClassId>,
    pub(super) has_moved: Vec<bool>,
}

impl Recital {
    pub(crate) const NONE: Self =
        Self { next: None, clock: Change::Lost, moved: Vec::new(), has_moved: Vec::new() };

    pub(super) fn new(classes: usize) -> Self {
        let (moved, has_moved) = (Vec::with_capacity(classes), vec![false; classes]);
        Self { next: Some((0, 0)), moved, has_moved, ..Self::NONE }
    }

    pub(super) fn restart(&mut self) {
        self.next = Some((0, 0));
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.next.is_some()
    }
}

impl Engine {
    /// Tells some more, and says whether there was any.
    pub(super) fn recite(&mut self) -> bool {
        let Some((mut id, mut index)) = self.recital.next.take() else { return false };
        for _ in 0..SERIES {
            let Some(class) = self.class(ClassId(id)) else { return true };
            let series = class.locate(SeriesId::new(ClassId(id), index));
            match series.filter(|_| self.books.tape.covers.simple) {
                Some(at) => {
                    self.recite_series(at);
                    index += 1;
                }
                None => {
                    self.recite_strategies(ClassId(id));
                    (id, index) = (id + 1, 0);
                }
            }
        }
        self.recital.next = Some((id, index));
        true
    }

    fn recite_series(&mut self, at: At) {
        self.tape_series_phase(at);
        let live = self.books.live(&self.classes[at.class()].slots, at);
        let rests = |&who: &Who| self.books.interest(who).marks.has(Marks::RESTING);
        self.worklist.clear();
        self.worklist.extend(&self.books, live.filter(rests));
        self.recite_worklist(at);
    }

    fn recite_strategies(&mut self, class: ClassId) {
        let mut last = None;
        while let Some(slot) = self.books.next_strategy(class, last)
            && self.books.tape.covers.complex
        {
            last = Some(slot);
            self.tape_strategy(slot);
            self.worklist.clear();
            for side in Side::BOTH {
                self.worklist.extend(&self.books, self.books.resting_in(slot, side, Key::NONE));
            }
            self.recite_worklist(At { series: self.books.strategy(slot).id, row: slot });
        }
    }

    fn recite_worklist(&mut self, at: At) {
        for turn in self.worklist.oldest_first() {
            self.books.tape_shown(at, self.worklist.get(turn));
        }
    }
}
