//! Series and strategies on the tape: that they exist, and their phases.

use crate::book::At;
use crate::{Change, ClassId, Engine, Leg, Place};

impl Engine {
    pub(super) fn series_place(&self, at: At) -> Place {
        self.books.tape.places.series + at.row
    }

    /// Call it once a series, or its class, has a new phase.
    pub(crate) fn tape_phase(&mut self, at: At) {
        self.tape_series_phase(at);
        if self.books.tape.covers.complex
            && !std::mem::replace(&mut self.recital.has_moved[at.class()], true)
        {
            self.recital.moved.push(at.series.class());
        }
    }

    pub(super) fn tape_series_phase(&mut self, at: At) {
        if self.books.tape.covers.simple {
            self.books.tape.push(Change::Phase {
                place: self.series_place(at),
                book: at.series,
                phase: self.books.phase(at),
                class_phase: self.classes[at.class()].phase,
            });
        }
    }

    /// A strategy's phase follows from its legs', so it is looked at once they have all moved.
    #[inline]
    pub(crate) fn tape_strategy_phases(&mut self) {
        while let Some(class) = self.recital.moved.pop() {
            self.tape_strategies_of(class);
        }
    }

    #[cold]
    fn tape_strategies_of(&mut self, class: ClassId) {
        self.recital.has_moved[usize::from(class.0)] = false;
        let mut last = None;
        while let Some(slot) = self.books.next_strategy(class, last) {
            last = Some(slot);
            self.tape_strategy_phase(slot);
        }
    }

    /// Records a strategy's legs and phase.
    pub(crate) fn tape_strategy(&mut self, slot: u32) {
        if !self.books.tape.covers.complex {
            return;
        }
        let strategy = self.books.strategy(slot).clone();
        let tape = &mut self.books.tape;
        for leg in &strategy.legs {
            tape.push(Change::Leg(Leg::new(leg.side, leg.ratio, leg.at.series)));
        }
        tape.push(Change::Defined { place: tape.places.strategies + slot, strategy: strategy.id });
        self.tape_strategy_phase(slot);
    }

    pub(crate) fn tape_strategy_phase(&mut self, slot: u32) {
        if self.books.tape.covers.complex {
            let book = self.books.strategy(slot).id;
            self.books.tape.push(Change::Phase {
                place: self.books.tape.places.strategies + slot,
                book,
                phase: self.strategy_phase(slot),
                class_phase: self.classes[usize::from(book.class().0)].phase,
            });
        }
    }
}
