//! The strategies that the feed repeats, for receivers that join late.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arrayvec::ArrayVec;
use strikebook_shards::{Date, Leg, MAX_LEGS, SeriesId, SetupError};

#[derive(Debug, Clone)]
pub(super) struct Definition {
    pub(super) strategy: SeriesId,
    pub(super) unit: u8,
    pub(super) legs: ArrayVec<Leg, MAX_LEGS>,
}

/// It has room for all that the shards can hold. Nothing says when a strategy expires, so past that
/// a new one takes the place of the one that expires first.
#[derive(Debug)]
pub(super) struct Definitions {
    all: Vec<Definition>,
    room: usize,
    /// Each place in `all` is in one of these two.
    by_expiry: BinaryHeap<Reverse<(Option<Date>, usize)>>,
    undated: Vec<usize>,
}

impl Definitions {
    pub(super) fn new(room: usize) -> Result<Self, SetupError> {
        let (all, by_expiry, undated) = (Vec::new(), BinaryHeap::new(), Vec::new());
        let mut new = Self { all, room, by_expiry, undated };
        let reserved = (new.all.try_reserve_exact(room))
            .and(new.by_expiry.try_reserve_exact(room))
            .and(new.undated.try_reserve_exact(room));
        reserved.map(|()| new).map_err(|_| SetupError::OutOfMemory("the complex feed"))
    }

    pub(super) fn all(&self) -> &[Definition] {
        &self.all
    }

    pub(super) fn keep(&mut self, definition: Definition) {
        if self.all.len() < self.room {
            self.undated.push(self.all.len());
            self.all.push(definition);
        } else if let Some(Reverse((_, place))) = self.by_expiry.pop() {
            self.undated.push(place);
            self.all[place] = definition;
        }
    }

    /// Looks up when the new ones expire, which cannot be done while the handle is being polled.
    #[inline]
    pub(super) fn date(&mut self, expiry_of: impl Fn(SeriesId) -> Option<Date>) {
        while let Some(place) = self.undated.pop() {
            let first = self.all[place].legs.iter().filter_map(|leg| expiry_of(leg.series)).min();
            self.by_expiry.push(Reverse((first, place)));
        }
    }
}

#[cfg(test)]
mod tests {
    use strikebook_shards::{ClassId, Side};

    use super::*;

    #[test]
    fn a_new_one_takes_the_place_of_the_first_to_expire() {
        let mut definitions = Definitions::new(3).unwrap();
        // A series expires on the day of the month that is its index.
        for (number, days) in (0..).zip([[9, 20], [25, 2], [5, 6], [7, 8], [10, 11]]) {
            let legs = days.map(|day| Leg::new(Side::Buy, 1, SeriesId::new(ClassId(0), day)));
            let strategy = SeriesId::strategy(ClassId(0), number);
            definitions.keep(Definition { strategy, unit: 1, legs: legs.into_iter().collect() });
            definitions.date(|series| Date::new(2027, 1, series.index()));
        }
        let kept: Vec<_> = definitions.all().iter().map(|it| it.strategy).collect();
        assert_eq!(kept, [0, 3, 4].map(|number| SeriesId::strategy(ClassId(0), number)));
    }
}
