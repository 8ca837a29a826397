//! A shard's books, and the only ways in and out of them.

use std::ops::Range;

use super::header::{EMPTY_GROUP, GROUP, GroupKeys};
use super::ladder::{Ladder, Ladders};
use super::list::{AdjustedList, PlaceList};
use super::pool::{Pool, touched};
use super::prefetch::prefetch;
use super::slots::{ROW, row_and_lane, slot};
use super::{Header, Interest, Key, Marks, Order, Queue, Slots, Who};
use crate::{BestPrices, Efid, SeriesId, SetupError, Side, Ticket};

const NO_ORDER: u32 = u32::MAX;

/// A listed series, and where its book is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct At {
    pub(crate) series: SeriesId,
    pub(crate) row: u32,
}

impl At {
    #[inline(always)]
    pub(crate) fn class(self) -> usize {
        self.series.class().0.into()
    }
}

/// The part of a series' book that a quote does not need. Each array is indexed by side.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub(super) struct Depth {
    pub(super) ladders: [Ladder; 2],
    pub(super) adjusted: [AdjustedList; 2],
    pub(super) queued: PlaceList,
    close: BestPrices,
}

/// The books of every series on a shard.
#[derive(Debug)]
pub(crate) struct Books {
    headers: Vec<Header>,
    pub(super) depths: Vec<Depth>,
    /// The displayed prices of the rows past the headers'.
    further_keys: Vec<GroupKeys>,
    pub(crate) spare_rows: Range<u32>,
    quotes: Vec<Interest>,
    pub(super) orders: Pool<Order>,
    pub(super) by_ticket: Vec<u32>,
    pub(super) ladders: Ladders,
}

impl Books {
    pub(crate) fn new(
        series: usize,
        spare_rows: usize,
        orders: u32,
        tickets: usize,
    ) -> Result<Self, SetupError> {
        let rows = series + spare_rows;
        if u32::try_from(rows * ROW).is_err() {
            return Err(SetupError::OutOfMemory("quotes"));
        }
        let depth = Depth {
            ladders: [Ladder::EMPTY; 2],
            adjusted: [AdjustedList::EMPTY; 2],
            queued: PlaceList::EMPTY,
            close: BestPrices::NONE,
        };
        let order = Order::new(Interest::vacant(), SeriesId::UNKNOWN, Ticket::NONE, Efid::BLANK);
        Ok(Self {
            headers: touched(series, Header::EMPTY, "series")?,
            depths: touched(series, depth, "series")?,
            further_keys: touched(spare_rows, EMPTY_GROUP, "quotes")?,
            spare_rows: series as u32..rows as u32,
            quotes: touched(rows * ROW, Interest::vacant(), "quotes")?,
            orders: Pool::new(orders, order, "orders")?,
            by_ticket: touched(tickets, NO_ORDER, "order handles")?,
            ladders: Ladders::new(orders)?,
        })
    }

    #[inline(always)]
    pub(crate) fn header(&self, at: At) -> &Header {
        &self.headers[at.row as usize]
    }

    #[inline(always)]
    pub(crate) fn header_mut(&mut self, at: At) -> &mut Header {
        &mut self.headers[at.row as usize]
    }

    pub(crate) fn close(&self, at: At) -> BestPrices {
        self.depths[at.row as usize].close
    }

    pub(crate) fn set_close(&mut self, at: At, close: BestPrices) {
        self.depths[at.row as usize].close = close;
    }

    #[inline(always)]
    pub(crate) fn interest(&self, who: Who) -> &Interest {
        match who {
            Who::Order(order) => &self.orders[order].interest,
            Who::Quote(slot) => &self.quotes[slot as usize],
        }
    }

    /// Change a displayed record's price or size through [`Books::hide`] or [`Books::shrink`].
    #[inline(always)]
    pub(crate) fn interest_mut(&mut self, who: Who) -> &mut Interest {
        match who {
            Who::Order(order) => &mut self.orders[order].interest,
            Who::Quote(slot) => &mut self.quotes[slot as usize],
        }
    }

    #[inline(always)]
    pub(crate) fn order(&self, order: u32) -> &Order {
        &self.orders[order]
    }

    #[inline(always)]
    pub(crate) fn order_mut(&mut self, order: u32) -> &mut Order {
        &mut self.orders[order]
    }

    /// The live order that holds `ticket`.
    #[inline(always)]
    pub(crate) fn holder(&self, ticket: Ticket) -> Option<u32> {
        self.by_ticket.get(ticket.0 as usize).copied().filter(|&order| order != NO_ORDER)
    }

    /// Whether an order with this ticket, and all that it can later need, would fit.
    #[inline(always)]
    pub(crate) fn has_room(&self, ticket: Ticket) -> bool {
        !self.orders.is_full() && (ticket.0 as usize) < self.by_ticket.len()
    }

    /// Stores an order, neither displayed nor queued yet.
    #[inline(always)]
    pub(crate) fn admit(&mut self, order: Order) -> u32 {
        let index = self.orders.take();
        self.by_ticket[order.ticket.0 as usize] = index;
        self.orders[index] = order;
        index
    }

    /// Displays a record at its rank, behind the others at that price.
    #[inline(always)]
    pub(crate) fn show(&mut self, slots: &Slots, at: At, who: Who, queue: Queue) {
        let interest = self.interest_mut(who);
        interest.marks = interest.marks.with(Marks::DISPLAYED, true);
        let (side, rank, open) = (interest.side(), interest.rank, interest.open);
        let adjusted = interest.is_adjusted();
        let order = match who {
            Who::Quote(slot) => return self.set_quote_key(slots, at, slot, side, rank),
            Who::Order(order) => order,
        };
        let depth = &mut self.depths[at.row as usize];
        let index = self.ladders.find_or_insert(&mut depth.ladders[side as usize], rank);
        let level = &mut self.ladders.levels[index];
        level.size += u64::from(open);
        level.queues[queue as usize].push(&mut self.orders, order);
        let record = &mut self.orders[order];
        (record.level, record.queue) = (index, queue);
        if adjusted {
            depth.adjusted[side as usize].push(&mut self.orders, order);
        }
        let others = &mut self.headers[at.row as usize].others[side as usize];
        *others = rank.max(*others);
    }

    /// Puts a record among those that wait for an opening.
    pub(crate) fn enqueue(&mut self, at: At, who: Who) {
        let interest = self.interest_mut(who);
        interest.marks = interest.marks.with(Marks::QUEUED, true);
        if let Who::Order(order) = who {
            self.depths[at.row as usize].queued.push(&mut self.orders, order);
        }
    }

    /// Takes a record off display, or out of the queue. It stays live.
    #[inline(always)]
    pub(crate) fn hide(&mut self, slots: &Slots, at: At, who: Who) {
        let interest = self.interest_mut(who);
        let (side, marks) = (interest.side(), interest.marks);
        interest.marks = Marks::new(side).with(Marks::BULK, marks.has(Marks::BULK));
        match who {
            Who::Quote(slot) => self.set_quote_key(slots, at, slot, side, Key::NONE),
            Who::Order(order) if marks.has(Marks::DISPLAYED) => self.unlink(slots, at, order),
            Who::Order(order) if marks.has(Marks::QUEUED) => {
                self.depths[at.row as usize].queued.remove(&mut self.orders, order);
            }
            Who::Order(_) => {}
        }
    }

    #[inline(always)]
    fn unlink(&mut self, slots: &Slots, at: At, order: u32) {
        let Order { ref interest, level: index, queue, .. } = self.orders[order];
        let (side, rank, adjusted) = (interest.side(), interest.rank, interest.is_adjusted());
        let depth = &mut self.depths[at.row as usize];
        let level = &mut self.ladders.levels[index];
        level.size -= u64::from(interest.open);
        level.queues[queue as usize].remove(&mut self.orders, order);
        if adjusted {
            depth.adjusted[side as usize].remove(&mut self.orders, order);
        }
        if level.size == 0 {
            self.ladders.remove(&mut depth.ladders[side as usize], index);
            if rank == self.header(at).others[side as usize] {
                self.find_others(slots, at, side);
            }
        }
    }

    /// Takes `quantity` off a record that is left with some, and keeps its place.
    #[inline(always)]
    pub(crate) fn shrink(&mut self, who: Who, quantity: u32) {
        let interest = self.interest_mut(who);
        debug_assert!(quantity < interest.open);
        interest.open -= quantity;
        if let (Who::Order(order), true) = (who, interest.marks.has(Marks::DISPLAYED)) {
            self.ladders.levels[self.orders[order].level].size -= u64::from(quantity);
        }
    }

    /// Ends a record's life. Every order and quote leaves through here.
    #[inline(always)]
    pub(crate) fn remove(&mut self, slots: &Slots, at: At, who: Who) {
        self.hide(slots, at, who);
        self.interest_mut(who).open = 0;
        if let Who::Order(order) = who {
            self.by_ticket[self.orders[order].ticket.0 as usize] = NO_ORDER;
            self.orders.release(order);
        }
    }

    /// Sets the displayed price of a quote slot.
    #[inline(always)]
    pub(crate) fn set_quote_key(&mut self, slots: &Slots, at: At, slot: u32, side: Side, key: Key) {
        let (row, lane) = row_and_lane(slot);
        if row == at.row as usize {
            self.headers[row].first_group[side as usize][lane] = key;
        } else {
            self.further_keys[row - self.headers.len()][side as usize][lane] = key;
            self.find_others(slots, at, side);
        }
    }

    #[inline(never)]
    fn find_others(&mut self, slots: &Slots, at: At, side: Side) {
        self.header_mut(at).others[side as usize] = self.others(slots, at, side);
    }

    #[inline(always)]
    pub(super) fn others(&self, slots: &Slots, at: At, side: Side) -> Key {
        let orders = self.ladders.best(self.depths[at.row as usize].ladders[side as usize]);
        self.groups(slots, at, side).skip(1).flat_map(|(_, keys)| keys).fold(orders, Key::max)
    }

    /// The row and the displayed prices of each group of makers on one side.
    #[inline(always)]
    fn groups(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
    ) -> impl Iterator<Item = (u32, [Key; GROUP])> {
        let further = slots.further_groups.iter().map(move |first_row| {
            let row = first_row + at.series.index();
            (row, self.further_keys[row as usize - self.headers.len()][side as usize])
        });
        std::iter::once((at.row, self.header(at).first_group[side as usize])).chain(further)
    }

    /// Visits each displayed quote on one side with its price, in no useful order.
    #[inline(always)]
    pub(crate) fn each_quote(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
        mut visit: impl FnMut(Who, Key),
    ) {
        self.groups(slots, at, side).for_each(|(row, keys)| {
            for (lane, key) in keys.into_iter().enumerate().filter(|&(_, key)| key != Key::NONE) {
                visit(Who::Quote(slot(row, lane, side)), key);
            }
        });
    }

    /// The orders in each queue at one price, oldest first.
    #[inline(always)]
    pub(crate) fn orders_at(&self, at: At, side: Side, key: Key) -> [impl Iterator<Item = Who>; 2] {
        let level = self.ladders.find(self.depths[at.row as usize].ladders[side as usize], key);
        let queues = level.map_or([PlaceList::EMPTY; 2], |level| level.queues);
        queues.map(|queue| queue.iter(&self.orders).map(Who::Order))
    }

    /// The displayed size at one price.
    pub(crate) fn size_at(&self, slots: &Slots, at: At, side: Side, key: Key) -> u64 {
        let level = self.ladders.find(self.depths[at.row as usize].ladders[side as usize], key);
        let mut size = level.map_or(0, |level| level.size);
        self.each_quote(slots, at, side, |who, rank| {
            size += if rank == key { self.interest(who).open.into() } else { 0 };
        });
        size
    }

    /// The best displayed price that is worse than `key`.
    #[inline]
    pub(crate) fn displayed_behind(&self, slots: &Slots, at: At, side: Side, key: Key) -> Key {
        let ladder = self.depths[at.row as usize].ladders[side as usize];
        let mut best = self.ladders.best_behind(ladder, key);
        self.each_quote(slots, at, side, |_, rank| {
            best = if rank < key { best.max(rank) } else { best }
        });
        best
    }

    /// Visits each adjusted order and quote on one side, in no useful order.
    #[inline]
    pub(crate) fn each_adjusted(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
        mut visit: impl FnMut(Who),
    ) {
        let orders = self.depths[at.row as usize].adjusted[side as usize].iter(&self.orders);
        orders.map(Who::Order).for_each(&mut visit);
        self.each_quote(slots, at, side, |who, _| {
            if self.interest(who).is_adjusted() {
                visit(who);
            }
        });
    }

    /// Everything live in a series, in no useful order.
    pub(crate) fn live(&self, slots: &Slots, at: At) -> impl Iterator<Item = Who> {
        let depth = &self.depths[at.row as usize];
        let levels = depth.ladders.into_iter().flat_map(|ladder| self.ladders.iter(ladder));
        let lists = levels.flat_map(|level| level.queues).chain([depth.queued]);
        let orders = lists.flat_map(|list| list.iter(&self.orders)).map(Who::Order);
        let quotes =
            Side::BOTH.into_iter().flat_map(move |side| slots.bound(at.series.index(), side));
        orders.chain(quotes.map(Who::Quote).filter(|&who| self.interest(who).open > 0))
    }

    #[inline(always)]
    pub(crate) fn prefetch_header(&self, row: u32) {
        prefetch(&self.headers, row as usize);
    }

    #[inline(always)]
    pub(crate) fn prefetch_depth(&self, row: u32) {
        prefetch(&self.depths, row as usize);
    }

    #[inline(always)]
    pub(crate) fn prefetch_quote(&self, slot: u32) {
        prefetch(&self.quotes, slot as usize);
    }
}
