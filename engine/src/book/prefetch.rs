//! Hints to the CPU, with no effect on any result.
//!
//! A CPU drops prefetches when too many are in flight. So what a batch will read is listed first,
//! and each quote, price or order then asks for the lines of the one a fixed way behind it. Once an
//! order's links have come, they tell where its neighbours are, and those are asked for in turn.
//!
//! A prefetch holds up what follows it until its page is found. So a quote's lines are asked for as
//! they are listed too, in a loop so short that the CPU looks for many pages at once.

use super::pool::touched;
use super::rings::Node;
use super::{Books, Key, Maker, Slots};
use crate::{NewOrder, Quote, SetupError, Ticket};

/// What one quote, price or order reads. Only an order has a third line and a node.
#[derive(Debug, Clone, Copy)]
struct Coming {
    /// Addresses, through which nothing is read.
    lines: [usize; 3],
    /// The node whose neighbours it writes to.
    node: Node,
}

/// More than a ring's batch has, and a power of two. Past that, the list wraps and is of less use.
const ROOM: usize = 1_024;
/// How many turns early lines are asked for. Memory takes about that long.
const AHEAD: usize = 12;
const NEIGHBOURS_AHEAD: usize = 5;

#[derive(Debug)]
pub(crate) struct Foresight {
    coming: Box<[Coming; ROOM]>,
    listed: usize,
    asked: usize,
}

#[inline(always)]
#[allow(unsafe_code, reason = "the benchmarks earn it: see docs/performance.md")]
fn prefetch(address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch neither faults nor reads a value, whatever
    // its address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::without_provenance(address));
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Where `items[index]` is, whether or not there is such an item.
#[inline(always)]
fn address<T>(items: &[T], index: u32) -> usize {
    items.as_ptr().wrapping_add(index as usize).addr()
}

/// Asks for the cache line of `items[index]`, whether or not there is such an item.
#[inline(always)]
pub fn prefetch_item<T>(items: &[T], index: usize) {
    prefetch(items.as_ptr().wrapping_add(index).addr());
}

impl Foresight {
    pub(super) fn new() -> Result<Self, SetupError> {
        let nothing = Coming { lines: [0; 3], node: Node::in_queue(0) };
        let coming = touched(ROOM, nothing, "prefetches")?.try_into().expect("it has that length");
        Ok(Self { coming, listed: 0, asked: 0 })
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        (self.listed, self.asked) = (0, 0);
    }

    #[inline(always)]
    fn extend(&mut self, pairs: impl Iterator<Item = [usize; 2]>) {
        let (coming, mut listed) = (&mut *self.coming, self.listed);
        for pair in pairs {
            pair.into_iter().for_each(prefetch);
            coming[listed % ROOM].lines[..2].copy_from_slice(&pair);
            listed += 1;
        }
        self.listed = listed;
    }

    #[inline(always)]
    fn push(&mut self, order: Coming) {
        self.coming[self.listed % ROOM] = order;
        self.listed += 1;
    }

    /// Ends the list, and asks for its first lines.
    #[inline(always)]
    pub(crate) fn start(&mut self) {
        (0..self.listed.min(AHEAD)).for_each(|_| self.ask::<3>());
        self.asked = AHEAD;
    }

    #[inline(always)]
    fn ask<const LINES: usize>(&mut self) {
        if self.asked < self.listed {
            self.coming[self.asked % ROOM].lines[..LINES].iter().copied().for_each(prefetch);
        }
        self.asked += 1;
    }

    /// The turn of a quote or an away price has come.
    #[inline(always)]
    pub(crate) fn advance(&mut self) {
        self.ask::<2>();
    }
}

impl Books {
    /// A shard with no more series, or live orders, than these has them in its second-level cache.
    const FEW_SERIES: usize = 256;
    const FEW_ORDERS: usize = 2_048;

    /// A debug build never says so, or tests, whose books are small, would pass over this file.
    #[inline(always)]
    pub(crate) fn is_cached(&self) -> bool {
        !cfg!(debug_assertions)
            & (self.headers.len() <= Self::FEW_SERIES)
            & (self.orders.in_use() <= Self::FEW_ORDERS)
    }

    /// The turn of an order, a cancel or a modify has come.
    #[inline(always)]
    pub(crate) fn advance_past_order(&mut self) {
        let (foresight, links) = (&mut self.foresight, &self.ladders.rings);
        let soon = foresight.asked.wrapping_sub(AHEAD - NEIGHBOURS_AHEAD);
        if soon < foresight.listed {
            for neighbour in links.beside(foresight.coming[soon % ROOM].node) {
                prefetch(address(&links.links, neighbour));
            }
            foresight.ask::<3>();
        }
    }

    /// Asks at once for something that a message reads before its quotes.
    #[inline(always)]
    pub(crate) fn foresee<T>(item: &T) {
        prefetch(std::ptr::from_ref(item).addr());
    }

    #[inline(always)]
    pub(crate) fn foresee_away(&mut self, row: u32) {
        self.foresight.extend([[address(&self.headers, row); 2]].into_iter());
    }

    #[inline(always)]
    pub(crate) fn foresee_quotes(&mut self, slots: &Slots, maker: Maker, quotes: &[Quote]) {
        let (headers, records) = (&self.headers[..], &self.quotes[..]);
        self.foresight.extend(quotes.iter().map(|quote| {
            let header = address(headers, slots.first_row.wrapping_add(quote.index));
            [header, address(records, maker.slot(quote.index, quote.side()))]
        }));
    }

    #[inline(always)]
    pub(crate) fn foresee_order(&mut self, row: u32, ticket: Ticket, order: &NewOrder) {
        let level = self.ladders.hint(row, Key::new(order.side, order.limit));
        let node = self.ladders.rings.queue(level, 0);
        prefetch(address(&self.by_ticket, ticket.0));
        prefetch(address(&self.depths, row));
        let lines = [
            address(&self.headers, row),
            address(self.ladders.levels.items(), level),
            address(&self.ladders.rings.links, node.index()),
        ];
        self.foresight.push(Coming { lines, node });
    }

    #[inline(always)]
    pub(crate) fn foresee_holder(&mut self, ticket: Ticket) {
        let index = self.holder(ticket).unwrap_or(0);
        let (order, node) = (address(self.orders.items(), index), Node::in_queue(index));
        let lines = [order, order + 64, address(&self.ladders.rings.links, node.index())];
        self.foresight.push(Coming { lines, node });
    }
}
