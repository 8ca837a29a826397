//! The records of orders and quotes.

use super::list::Link;
use super::{Key, Queue};
use crate::{Capacity, ClientId, Efid, OrderId, SeriesId, SessionId, Side, Terms, Ticket};

/// Names a live order or quote by where it is stored. It never shows in an event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Who {
    Order(u32),
    Quote(u32),
}

/// A record's side and its yes-or-no facts, in one byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Marks(u8);

impl Marks {
    /// It is a quote, or an order from a bulk port.
    pub(crate) const BULK: Self = Self(1 << 1);
    pub(crate) const DISPLAYED: Self = Self(1 << 2);
    pub(crate) const QUEUED: Self = Self(1 << 3);
    pub(crate) const SET_NBBO: Self = Self(1 << 4);

    #[inline(always)]
    pub(crate) fn new(side: Side) -> Self {
        Self(side as u8)
    }

    #[inline(always)]
    pub(crate) fn has(self, mark: Self) -> bool {
        self.0 & mark.0 != 0
    }

    #[inline(always)]
    pub(crate) fn with(self, mark: Self, on: bool) -> Self {
        Self(self.0 & !mark.0 | if on { mark.0 } else { 0 })
    }
}

/// What orders and quotes have in common, in one cache line. It is live while `open` is not zero.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Interest {
    pub(crate) id: ClientId,
    pub(crate) terms: Terms,
    pub(crate) order_id: OrderId,
    /// Its time priority: a number that its class never repeats.
    pub(crate) stamp: u64,
    pub(crate) limit: Key,
    /// Where it is displayed. Its limit while it is not.
    pub(crate) rank: Key,
    /// The best price that Price Adjust may still give it: `rank`, unless it is adjusted.
    pub(crate) goal: Key,
    pub(crate) open: u32,
    pub(crate) efid: Efid,
    pub(crate) session: SessionId,
    pub(crate) capacity: Capacity,
    pub(crate) marks: Marks,
}

const _: () = assert!(size_of::<Interest>() == 64);

impl Interest {
    pub(crate) fn vacant() -> Self {
        Self {
            id: ClientId::default(),
            terms: Terms::default(),
            order_id: OrderId(0),
            stamp: 0,
            limit: Key::NONE,
            rank: Key::NONE,
            goal: Key::NONE,
            open: 0,
            efid: Efid::BLANK,
            session: SessionId(0),
            capacity: Capacity::MarketMaker,
            marks: Marks(0),
        }
    }

    #[inline(always)]
    pub(crate) fn side(&self) -> Side {
        if self.marks.0 & 1 == 0 { Side::Buy } else { Side::Sell }
    }

    #[inline(always)]
    pub(crate) fn is_adjusted(&self) -> bool {
        self.goal > self.rank
    }

    /// Gives it a limit, and forgets any adjustment.
    #[inline(always)]
    pub(crate) fn set_limit(&mut self, limit: Key) {
        (self.limit, self.rank, self.goal) = (limit, limit, limit);
    }
}

/// An order in the slab.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Order {
    pub(crate) interest: Interest,
    pub(crate) series: SeriesId,
    pub(crate) ticket: Ticket,
    /// Its total size, counting what has traded.
    pub(crate) quantity: u32,
    pub(crate) routing_firm: Efid,
    /// Its price level and its queue there, while it is displayed.
    pub(super) level: u32,
    pub(super) queue: Queue,
    pub(super) links: [Link; 2],
}

impl Order {
    #[inline(always)]
    pub(crate) fn new(
        interest: Interest,
        series: SeriesId,
        ticket: Ticket,
        routing_firm: Efid,
    ) -> Self {
        let (quantity, links) = (interest.open, [Link::default(); 2]);
        Self {
            interest,
            series,
            ticket,
            quantity,
            routing_firm,
            level: 0,
            queue: Queue::ByTime,
            links,
        }
    }
}
