//! Hints to the CPU, with no effect on any result.
//!
//! A CPU drops prefetches when too many are in flight. So what a batch will read is listed first,
//! and each quote, price or order then asks for the lines of the one a fixed way behind it.

use super::pool::touched;
use super::{Books, Maker, Slots};
use crate::{Quote, SetupError, Ticket};

/// The addresses of the lines that one quote, price or order reads. Nothing is read through them.
type Lines = [usize; 3];

/// More than a ring's batch has, and a power of two. Past that, the list wraps and is of less use.
const ROOM: usize = 1_024;
/// How many turns early lines are asked for. Memory takes about that long.
const AHEAD: usize = 10;

#[derive(Debug)]
pub(crate) struct Foresight {
    lines: Box<[Lines; ROOM]>,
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

impl Foresight {
    pub(super) fn new() -> Result<Self, SetupError> {
        let lines = touched(ROOM, [0; 3], "prefetches")?.try_into().expect("it has that length");
        Ok(Self { lines, listed: 0, asked: 0 })
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        (self.listed, self.asked) = (0, 0);
    }

    #[inline(always)]
    fn extend(&mut self, coming: impl Iterator<Item = Lines>) {
        let (lines, mut listed) = (&mut *self.lines, self.listed);
        for item in coming {
            lines[listed % ROOM] = item;
            listed += 1;
        }
        self.listed = listed;
    }

    /// Ends the list, and asks for its first lines.
    #[inline(always)]
    pub(crate) fn start(&mut self) {
        (0..self.listed.min(AHEAD)).for_each(|_| self.advance::<3>());
    }

    /// Asks for so many of the next lines. Only a cancel's third is of use.
    #[inline(always)]
    pub(crate) fn advance<const LINES: usize>(&mut self) {
        if self.asked < self.listed {
            self.lines[self.asked % ROOM][..LINES].iter().copied().for_each(prefetch);
            self.asked += 1;
        }
    }
}

impl Books {
    /// A shard with no more series, or live orders, than these has them in its second-level cache.
    const FEW_SERIES: usize = 256;
    const FEW_ORDERS: usize = 2_048;

    #[inline(always)]
    pub(crate) fn is_cached(&self) -> bool {
        (self.headers.len() <= Self::FEW_SERIES) & (self.orders.in_use() <= Self::FEW_ORDERS)
    }

    /// For an order, or an away price.
    #[inline(always)]
    pub(crate) fn foresee_series<const WITH_DEPTH: bool>(&mut self, row: u32) {
        let header = address(&self.headers, row);
        let second = if WITH_DEPTH { address(&self.depths, row) } else { header };
        self.foresight.extend([[header, second, header]].into_iter());
    }

    #[inline(always)]
    pub(crate) fn foresee_quotes(&mut self, slots: &Slots, maker: Maker, quotes: &[Quote]) {
        let (headers, records) = (&self.headers[..], &self.quotes[..]);
        self.foresight.extend(quotes.iter().map(|quote| {
            let header = address(headers, slots.first_row.wrapping_add(quote.index));
            [header, address(records, maker.slot(quote.index, quote.side())), header]
        }));
    }

    #[inline(always)]
    pub(crate) fn foresee_holder(&mut self, ticket: Ticket) {
        let index = self.holder(ticket).unwrap_or(0);
        let order = address(self.orders.items(), index);
        let links = address(&self.ladders.rings.links, 2 * index);
        self.foresight.extend([[order, order + 64, links]].into_iter());
    }
}
