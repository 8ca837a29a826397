//! The record that an order and a quote both have.

use super::Key;
use crate::{Capacity, ClientId, Efid, MAX_QUANTITY, OrderId, SessionId, Side, Terms};

/// Names a live order or quote by where it is stored. It never shows in an event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Who {
    Order(u32),
    Quote(u32),
}

impl Who {
    /// The order that it names, where only orders can be.
    #[inline(always)]
    pub(crate) fn order(self) -> u32 {
        let Self::Order(order) = self else { unreachable!("a quote is never complex") };
        order
    }
}

/// A record's side and its yes-or-no facts, in one byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Marks(u8);

impl Marks {
    /// It is a quote, or an order from a bulk port.
    pub(crate) const BULK: Self = Self(1 << 1);
    /// It is in the book: displayed, unless it is all-or-none.
    pub(crate) const RESTING: Self = Self(1 << 2);
    /// It waits for an opening, for its stop price or for the close.
    pub(crate) const QUEUED: Self = Self(1 << 3);
    pub(crate) const SET_NBBO: Self = Self(1 << 4);
    pub(crate) const ALL_OR_NONE: Self = Self(1 << 5);
    /// It is a quote that has traded since its size was set, so its note holds that size.
    pub(super) const TRADED: Self = Self(1 << 6);
    /// It is a quote whose note holds a custom group.
    pub(super) const GROUPED: Self = Self(1 << 7);
    /// Either of the marks that say where it is. A record with neither is arriving.
    pub(crate) const PLACED: Self = Self(Self::RESTING.0 | Self::QUEUED.0);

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
    /// Where it rests. Its limit while it does not.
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

/// What few quotes need. It counts only as far as the quote's marks say.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, packed)]
pub(super) struct QuoteNote {
    size: [u8; 3],
    pub(super) custom_group: u16,
}

const _: () = assert!(MAX_QUANTITY < 1 << 24);

impl QuoteNote {
    #[inline(always)]
    pub(super) fn size(self) -> u32 {
        let [low, middle, high] = self.size;
        u32::from_le_bytes([low, middle, high, 0])
    }

    #[inline(always)]
    pub(super) fn set_size(&mut self, size: u32) {
        let [bytes @ .., _] = size.to_le_bytes();
        self.size = bytes;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_holds_any_size_beside_its_group() {
        let mut note = QuoteNote { custom_group: u16::MAX, ..QuoteNote::default() };
        for size in [MAX_QUANTITY, 65_536, 256, 1] {
            note.set_size(size);
            assert_eq!((note.size(), note.custom_group), (size, u16::MAX));
        }
    }
}
