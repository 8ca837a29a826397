//! What follows from a command: openings, moves and elections, drained in a fixed order.

use std::cmp::Reverse;
use std::ops::Range;

use super::price_adjust::next_step;
use crate::book::{At, Books, Marks, Who, scratch};
use crate::{Engine, Phase, SeriesId, SetupError, Side, Sink};

/// Records to visit in turn, each with the stamp that it had when it was listed.
#[derive(Debug)]
pub(crate) struct Turns(pub(crate) Vec<(u64, Who)>);

impl Turns {
    pub(crate) fn new(capacity: usize) -> Result<Self, SetupError> {
        scratch(capacity, (0, Who::Order(0)), "orders").map(Self)
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, books: &Books, who: Who) {
        self.0.push((books.interest(who).stamp, who));
    }

    pub(crate) fn extend(&mut self, books: &Books, records: impl Iterator<Item = Who>) {
        records.for_each(|who| self.push(books, who));
    }

    /// Sorts them, and gives the turns.
    pub(crate) fn oldest_first(&mut self) -> Range<usize> {
        self.0.sort_unstable_by_key(|&(stamp, _)| stamp);
        0..self.0.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, turn: usize) -> Who {
        self.0[turn].1
    }

    /// The record whose turn it is, unless it has since ended or taken a new place.
    #[inline(always)]
    pub(crate) fn unchanged(&self, turn: usize, books: &Books) -> Option<Who> {
        let (stamp, who) = self.0[turn];
        Some(who).filter(|&who| books.interest(who).stamp == stamp && books.interest(who).open > 0)
    }
}

/// The series that the present command has changed, and that are still to be settled.
#[derive(Debug)]
pub(crate) struct Unsettled {
    /// Lowest last, if `is_sorted`.
    series: Vec<At>,
    is_sorted: bool,
    /// Counts commands, timers and bulk entries. The NBBO is published between two.
    step: u64,
    /// Whether a series has joined them that the present bulk entry did not name.
    has_spread: bool,
}

impl Unsettled {
    pub(crate) fn new(series: usize) -> Result<Self, SetupError> {
        let series = scratch(series, At { series: SeriesId::UNKNOWN, row: 0 }, "series")?;
        Ok(Self { series, is_sorted: true, step: 0, has_spread: false })
    }

    #[inline(always)]
    pub(crate) fn next_step(&mut self) {
        self.step += 1;
    }

    fn sort(&mut self) {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.series.sort_unstable_by_key(|at| Reverse(at.row));
        }
    }
}

impl Engine {
    /// Notes that a series must be settled. Its NBBO before this step is already remembered.
    pub(crate) fn mark(&mut self, at: At) {
        let annex = self.books.annex_mut(at);
        annex.changed_in = self.unsettled.step;
        if !std::mem::replace(&mut annex.unsettled, true) {
            self.unsettled.series.push(at);
            self.unsettled.is_sorted = false;
        }
    }

    /// Call it before a change to a series that the command did not name.
    pub(crate) fn touch(&mut self, at: At) {
        if self.books.annex(at).changed_in != self.unsettled.step {
            self.books.remember(at);
        }
        self.unsettled.has_spread = true;
        self.mark(at);
    }

    #[inline(always)]
    pub(super) fn move_if_woken(&mut self, at: At, sink: &mut dyn Sink) {
        if self.books.header(at).wakes_any() {
            self.move_adjusted(at, sink);
        }
    }

    /// Ends a command that named one series.
    #[inline(always)]
    pub(crate) fn settle(&mut self, at: At, sink: &mut dyn Sink) {
        if self.books.header(at).is_special() | !self.unsettled.series.is_empty() {
            self.mark(at);
            return self.settle_all(sink);
        }
        self.move_if_woken(at, sink);
    }

    /// Ends one entry of a bulk message. Nothing but moves may come between two.
    #[inline(always)]
    pub(crate) fn settle_entry(&mut self, at: At, sink: &mut dyn Sink) {
        if !(self.unsettled.has_spread | self.books.header(at).is_special()) {
            return self.move_if_woken(at, sink);
        }
        self.mark(at);
        if !self.unsettled.has_spread {
            self.move_adjusted(at, sink);
        }
        while std::mem::take(&mut self.unsettled.has_spread) {
            self.unsettled.sort();
            for place in (0..self.unsettled.series.len()).rev() {
                self.move_adjusted(self.unsettled.series[place], sink);
            }
        }
    }

    /// Ends a bulk message.
    #[inline(always)]
    pub(crate) fn settle_message(&mut self, sink: &mut dyn Sink) {
        if !self.unsettled.series.is_empty() {
            self.unsettled.next_step();
            for place in 0..self.unsettled.series.len() {
                self.touch(self.unsettled.series[place]);
            }
            self.settle_all(sink);
        }
    }

    /// Settles every series that has changed, lowest first, and between those the strategies.
    #[inline(never)]
    pub(crate) fn settle_all(&mut self, sink: &mut dyn Sink) {
        loop {
            self.unsettled.sort();
            let at = match self.unsettled.series.pop() {
                Some(at) => at,
                None if self.settle_a_strategy(sink) => continue,
                None => break,
            };
            self.try_opening(at, sink);
            self.move_adjusted(at, sink);
            while self.elect(at, sink) {}
            self.books.annex_mut(at).unsettled = false;
            self.notify_strategies(at);
        }
        self.unsettled.has_spread = false;
    }

    /// Nothing may be left that could move or be elected, and each adjusted order must be looked
    /// at in time. It is for tests.
    pub(crate) fn check_settled(&self, at: At) -> Result<(), &'static str> {
        let (class, header) = (&self.classes[at.class()], self.books.header(at));
        for adjusted in self.books.live(&class.slots, at).map(|who| self.books.interest(who)) {
            let (side, step) = (adjusted.side(), next_step(class.rules.ticks, adjusted));
            let is_late = match adjusted.marks.has(Marks::ALL_OR_NONE) {
                true => {
                    self.books.annex(at).all_or_none_wake[side as usize] > step
                        || self.all_or_none_ceiling(at, side) >= step
                }
                false => header.wake[side as usize] > step,
            };
            if adjusted.is_adjusted() && is_late {
                return Err("an adjusted order would be looked at too late");
            }
        }
        let is_due =
            |side| self.books.stops_reached(at, side, self.trigger(at, side)).next().is_some();
        if self.books.phase(at) == Phase::Open && Side::BOTH.into_iter().any(is_due) {
            return Err("a stop was not elected");
        }
        Ok(())
    }
}
