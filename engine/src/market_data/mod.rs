//! What market data is told beyond the books' own changes, and how it takes all of them.

mod auctions;
mod phases;
mod recital;
mod trades;

pub(crate) use self::recital::Recital;
use crate::{Change, Coverage, Engine, Places, SetupError, Time};

impl Engine {
    /// Starts a tape of all that market data needs. It begins with each series' phase.
    ///
    /// It has room for a change to everything in the books, and `room` more. If that runs out
    /// before they are taken, they are all dropped for a [`Change::Lost`], and the books are then
    /// told again.
    pub fn start_tape(
        &mut self,
        covers: Coverage,
        room: usize,
        now: Time,
    ) -> Result<Places, SetupError> {
        self.books.start_tape(covers, room.max(recital::SERIES))?;
        self.recital = Recital::new(self.classes.len());
        self.begin_tape_entry(now, 0);
        while self.recite() {}
        self.end_tape_entry();
        Ok(self.books.tape.places)
    }

    /// Call it before the commands up to `input`, if there is a tape.
    #[inline]
    pub fn begin_tape_entry(&mut self, time: Time, input: u64) {
        self.recital.clock = Change::Clock { time, input };
        self.books.tape.push(self.recital.clock);
    }

    /// Call it after them.
    #[inline]
    pub fn end_tape_entry(&mut self) {
        self.tape_strategy_phases();
        let tape = &mut self.books.tape;
        if std::mem::take(&mut tape.has_lost) {
            tape.changes.clear();
            tape.changes.extend([self.recital.clock, Change::Lost]);
            self.recital.restart();
        } else if matches!(tape.changes.back(), Some(Change::Clock { .. })) {
            tape.changes.pop_back();
        }
    }

    /// Whether the tape has anything to take, now or once there is room.
    #[inline]
    pub fn has_tape(&self) -> bool {
        !self.books.tape.changes.is_empty() || self.recital.is_under_way()
    }

    /// Offers `take` the oldest changes. It says how many it took.
    #[inline]
    pub fn take_tape(&mut self, take: impl FnOnce(&[Change]) -> usize) -> usize {
        if self.books.tape.changes.is_empty() && self.recite() {
            self.end_tape_entry();
        }
        let changes = &mut self.books.tape.changes;
        let taken = take(changes.as_slices().0);
        changes.drain(..taken);
        if changes.is_empty() {
            // The next ones then start on the pages that these touched.
            changes.clear();
        }
        taken
    }
}
