//! The tape: changes to what the books display, kept until market data takes them.
//!
//! While it is off, each change to a book costs one test of a flag.

use std::collections::VecDeque;

use super::pool::{scratch, touched};
use super::{At, Books, Marks, Who};
use crate::{AuctionId, Capacity, Change, Coverage, OrderId, Place, Places, SetupError};

/// The auction that is being concluded.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Concluding {
    pub(crate) auction: AuctionId,
    pub(crate) order: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub(crate) covers: Coverage,
    pub(crate) places: Places,
    /// It never grows. What finds it full is lost.
    pub(crate) changes: VecDeque<Change>,
    pub(crate) has_lost: bool,
    /// For each order, the id of the last one there that was refilled, and its id since.
    aliases: Vec<[OrderId; 2]>,
    /// There is none once its order is filled.
    pub(crate) concluding: Option<Concluding>,
}

impl Tape {
    #[inline(always)]
    pub(crate) fn push(&mut self, change: Change) {
        if self.changes.len() < self.changes.capacity() {
            self.changes.push_back(change);
        } else {
            self.has_lost = true;
        }
    }

    #[inline(always)]
    pub(crate) fn place(&self, who: Who) -> Place {
        match who {
            Who::Order(order) => order,
            Who::Quote(slot) => self.places.quotes + slot,
        }
    }
}

impl Books {
    /// Turns the tape on, with room for `room` changes beyond one for each place.
    pub(crate) fn start_tape(&mut self, covers: Coverage, room: usize) -> Result<(), SetupError> {
        const WHAT: &str = "market data";
        let orders = self.orders.items().len();
        let series = orders + self.strategies.pool.items().len();
        let rows = usize::from(covers.simple) * self.headers.len();
        let count = series + rows + usize::from(covers.simple) * self.quotes.capacity();
        self.tape = Tape {
            covers,
            places: Places {
                count: count.try_into().map_err(|_| SetupError::OutOfMemory(WHAT))?,
                strategies: orders as Place,
                series: series as Place,
                quotes: (series + rows) as Place,
            },
            changes: scratch(count + room, Change::Lost, WHAT)?.into(),
            aliases: touched(orders, [OrderId(0); 2], WHAT)?,
            ..Tape::default()
        };
        Ok(())
    }

    /// Records that a resting order or quote has a new turn.
    #[inline(never)]
    pub(crate) fn tape_shown(&mut self, at: At, who: Who) {
        let (interest, place) = (self.interest(who), self.tape.place(who));
        let all_or_none = interest.marks.has(Marks::ALL_OR_NONE);
        let id = match who {
            // The complex feed has no way to say that an order is all-or-none.
            Who::Order(_) if all_or_none && at.series.is_strategy() => return,
            Who::Order(order) => match self.tape.aliases[order as usize] {
                [own, alias] if own == interest.order_id => alias,
                _ => interest.order_id,
            },
            Who::Quote(_) => interest.order_id,
        };
        let shown = Change::Shown {
            place,
            book: at.series,
            id,
            side: interest.side(),
            price: interest.rank.net(interest.side()),
            size: self.shown(who),
            is_customer: interest.capacity == Capacity::Customer,
            all_or_none,
        };
        // What has only just left its place is moved, and not taken out and put back.
        match self.tape.changes.back_mut() {
            Some(last) if *last == (Change::Cut { place, size: 0 }) => *last = shown,
            _ => self.tape.push(shown),
        }
    }

    /// Records that one displays no more than `size`.
    #[inline(never)]
    pub(super) fn tape_cut(&mut self, who: Who, size: u32) {
        self.tape.push(Change::Cut { place: self.tape.place(who), size });
    }

    /// Records that a reserve order displays more, under a new id.
    pub(crate) fn tape_refilled(&mut self, at: At, order: u32, id: OrderId) {
        if self.is_taped(at) {
            self.tape.aliases[order as usize] = [self.orders[order].interest.order_id, id];
            self.tape_shown(at, Who::Order(order));
        }
    }

    #[inline(always)]
    pub(crate) fn is_taped(&self, at: At) -> bool {
        if at.series.is_strategy() { self.tape.covers.complex } else { self.tape.covers.simple }
    }
}
