//! Rule 21.8: who gets a trade at one price. It only plans, and changes no book.

use std::cmp::Reverse;

use crate::book::{At, Interest, Key, Queue, Who};
use crate::{Allocation, Capacity, Engine, Side};

/// One planned trade with a resting order or quote.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fill {
    pub(super) who: Who,
    pub(super) quantity: u32,
    size: u32,
    stamp: u64,
}

impl Fill {
    pub(crate) const BLANK: Self = Self { who: Who::Order(0), quantity: 0, size: 0, stamp: 0 };

    #[inline(always)]
    fn whole(who: Who, resting: &Interest) -> Self {
        Self { who, quantity: resting.open, size: resting.open, stamp: resting.stamp }
    }
}

impl Allocation {
    /// The queue in which an order waits at its price.
    #[inline(always)]
    pub(super) fn queue(self, capacity: Capacity) -> Queue {
        if self == Self::PriceTime || capacity == Capacity::Customer {
            Queue::ByTime
        } else {
            Queue::BySize
        }
    }
}

/// What is left once one price has been allocated.
pub(super) struct Allocated {
    /// The incoming size that is still unfilled.
    pub(super) left: u32,
    /// Whether a market maker there was passed over. It is only known if some size is left.
    pub(super) passed_maker: bool,
}

impl Engine {
    /// Shares up to `quantity` among those resting on `side` at `key`, and adds the trades to the
    /// plan. With `spare_makers`, capacity M gets nothing.
    #[inline]
    pub(super) fn allocate(
        &mut self,
        at: At,
        side: Side,
        key: Key,
        quantity: u32,
        spare_makers: bool,
    ) -> Allocated {
        let (class, books, fills) = (&self.classes[at.class()], &self.books, &mut self.fills);
        let mut passed_maker = false;
        let mut eligible = |who| {
            let resting = books.interest(who);
            let spared = spare_makers && resting.capacity == Capacity::MarketMaker;
            passed_maker |= spared;
            (!spared).then(|| Fill::whole(who, resting))
        };
        let [by_time, by_size] = books.orders_at(at, side, key);

        // Only as many of the oldest orders as the incoming size can reach are looked at.
        let mut start = fills.len();
        let mut reached = 0;
        for fill in by_time.filter_map(&mut eligible) {
            fills.push(fill);
            reached += fill.size;
            if reached >= quantity {
                break;
            }
        }
        let mut left = quantity;
        let pro_rata = class.rules.allocation == Allocation::CustomerProRata;
        if pro_rata {
            left = oldest_first(fills, start, left);
            if left == 0 {
                return Allocated { left, passed_maker };
            }
            start = fills.len();
            fills.extend(by_size.filter_map(&mut eligible));
        }

        let orders_end = fills.len();
        books.each_quote(&class.slots, at, side, |who, rank| {
            fills.extend((rank == key).then(|| eligible(who)).flatten());
        });
        if fills.len() > orders_end {
            fills[start..].sort_unstable_by_key(|fill| fill.stamp);
        }
        left =
            if pro_rata { by_share(fills, start, left) } else { oldest_first(fills, start, left) };
        Allocated { left, passed_maker }
    }
}

/// Fills `fills[start..]` in turn, drops those that get nothing, and returns what is left.
#[inline(always)]
fn oldest_first(fills: &mut Vec<Fill>, start: usize, mut left: u32) -> u32 {
    let mut end = start;
    while left > 0 && end < fills.len() {
        fills[end].quantity = fills[end].size.min(left);
        left -= fills[end].quantity;
        end += 1;
    }
    fills.truncate(end);
    left
}

/// Shares `quantity` pro-rata among `fills[start..]`, drops those that get nothing, and returns
/// what is left. They come and stay oldest first.
fn by_share(fills: &mut Vec<Fill>, start: usize, quantity: u32) -> u32 {
    let sharers = &mut fills[start..];
    let total: u64 = sharers.iter().map(|fill| u64::from(fill.size)).sum();
    if total <= quantity.into() {
        return quantity - total as u32;
    }
    let scaled_share = |fill: &Fill| u64::from(quantity) * u64::from(fill.size);
    let mut spare = quantity as usize;
    for fill in sharers.iter_mut() {
        fill.quantity = (scaled_share(fill) / total) as u32;
        spare -= fill.quantity as usize;
    }
    if spare > 0 {
        // Fractions of a half or more go first, then smaller ones; within each, size and then time.
        sharers.select_nth_unstable_by_key(spare - 1, |fill| {
            let fraction = scaled_share(fill) - u64::from(fill.quantity) * total;
            (fraction == 0, 2 * fraction < total, Reverse(fill.size), fill.stamp)
        });
        sharers[..spare].iter_mut().for_each(|fill| fill.quantity += 1);
    }
    let mut end = start;
    for index in start..fills.len() {
        fills[end] = fills[index];
        end += usize::from(fills[end].quantity > 0);
    }
    fills.truncate(end);
    fills[start..].sort_unstable_by_key(|fill| fill.stamp);
    0
}
