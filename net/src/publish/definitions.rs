//! The strategies that the feed repeats, for receivers that join late.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arrayvec::ArrayVec;
use strikebook_shards::{Date, Handle, Leg, MAX_LEGS, SeriesId, SetupError};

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
    pub(super) fn date(&mut self, handle: &Handle) {
        while let Some(place) = self.undated.pop() {
            let legs = self.all[place].legs.iter().filter_map(|leg| handle.series(leg.series));
            self.by_expiry.push(Reverse((legs.map(|series| series.osi.expiry()).min(), place)));
        }
    }
}
