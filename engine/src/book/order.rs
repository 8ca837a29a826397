//! What an order has that a quote has not.

use super::rings::Link;
use super::{ComplexPart, Interest};
use crate::{Capacity, Efid, FirmId, Price, SelfTrade, SeriesId, Ticket, Time};

/// An order's yes-or-no facts, beyond its [`Marks`](super::Marks).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Traits(u8);

impl Traits {
    pub(crate) const MARKET: Self = Self(1);
    pub(crate) const ISO: Self = Self(1 << 1);
    pub(crate) const RESERVE: Self = Self(1 << 2);
    /// It is a stop that has not been elected.
    pub(crate) const STOP: Self = Self(1 << 3);
    /// It is in its side's list of adjusted orders.
    pub(super) const WATCHED: Self = Self(1 << 4);
    /// It rests at its drill-through cap, and is in its side's list of those.
    pub(crate) const STEPPING: Self = Self(1 << 5);
    /// It is a complex order that is auctioned, paired or a response.
    pub(crate) const IN_AUCTION: Self = Self(1 << 6);

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(crate) fn has(self, fact: Self) -> bool {
        self.0 & fact.0 != 0
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, fact: Self, on: bool) {
        self.0 = self.0 & !fact.0 | if on { fact.0 } else { 0 };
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
    /// The part of its open size that is not in reserve.
    pub(super) shown: u32,
    pub(crate) routing_firm: Efid,
    /// Its level, while it is on a ladder.
    pub(super) level: u32,
    pub(crate) directed: FirmId,
    pub(crate) custom_group: u16,
    pub(crate) self_trade: SelfTrade,
    pub(crate) traits: Traits,
    /// Each of these counts only for an order in a [`List`](super::list::List), or a complex one.
    pub(super) link: Link,
    pub(super) part: ComplexPart,
}

const _: () = assert!(size_of::<Order>() == 128);

impl Order {
    /// A plain limit order.
    #[inline(always)]
    pub(crate) fn new(interest: Interest, series: SeriesId, ticket: Ticket) -> Self {
        Self {
            interest,
            series,
            ticket,
            quantity: interest.open,
            shown: interest.open,
            routing_firm: Efid::BLANK,
            level: 0,
            directed: FirmId::NONE,
            custom_group: 0,
            self_trade: SelfTrade::default(),
            traits: Traits::default(),
            link: Link::default(),
            part: ComplexPart::default(),
        }
    }

    /// Whether it can outlive its command. Even a complex IOC may be auctioned.
    #[inline(always)]
    pub(super) fn can_wait(&self) -> bool {
        !self.interest.terms.time_in_force.is_immediate() | self.series.is_strategy()
    }
}

impl Capacity {
    /// Which of a level's queues its orders join.
    #[inline(always)]
    pub(super) fn queue(self) -> usize {
        usize::from(self != Self::Customer)
    }
}

/// What few orders need. Each field counts only for the kind of order that it names.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extras {
    /// A GTD order's.
    pub(crate) expires: Time,
    /// A reserve order's.
    pub(crate) max_floor: u32,
    pub(crate) display_range: u32,
    /// A waiting stop's.
    pub(crate) stop: Price,
    /// A stepping order's drill-through amount, or a complex order's own.
    pub(crate) step: Price,
}
