//! Lists of the orders that wait or are watched, linked through the orders themselves.

use super::Order;
use super::pool::Pool;
use super::rings::Link;

const NIL: u32 = u32::MAX;

/// A ring of orders, whose head's `previous` is its tail. No order is in two: one that waits for an
/// opening or the close is not in the book, and one in the book is not both adjusted and stepping.
#[derive(Debug, Clone, Copy)]
pub(super) struct List(u32);

impl List {
    pub(super) const EMPTY: Self = Self(NIL);

    #[inline(always)]
    pub(super) fn last(self, orders: &Pool<Order>) -> Option<u32> {
        orders.get(self.0).map(|head| head.link.previous)
    }

    /// Adds an order ahead of those at the end of the list that it `precedes`.
    #[inline]
    pub(super) fn insert(
        &mut self,
        orders: &mut Pool<Order>,
        order: u32,
        precedes: impl Fn(&Order) -> bool,
    ) {
        let (mut next, mut behind) = (NIL, self.last(orders));
        while let Some(other) = behind.filter(|&other| precedes(&orders[other])) {
            (next, behind) = (other, (other != self.0).then(|| orders[other].link.previous));
        }
        if next == NIL {
            return self.push(orders, order);
        }
        // The end of the ring that starts at `next` is the place just ahead of it.
        Self(next).push(orders, order);
        if next == self.0 {
            self.0 = order;
        }
    }

    #[inline]
    pub(super) fn push(&mut self, orders: &mut Pool<Order>, order: u32) {
        if self.0 == NIL {
            self.0 = order;
            orders[order].link = Link { previous: order, next: order };
        } else {
            let tail = std::mem::replace(&mut orders[self.0].link.previous, order);
            orders[tail].link.next = order;
            orders[order].link = Link { previous: tail, next: self.0 };
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, orders: &mut Pool<Order>, order: u32) {
        let Link { previous, next } = orders[order].link;
        orders[previous].link.next = next;
        orders[next].link.previous = previous;
        if self.0 == order {
            self.0 = if next == order { NIL } else { next };
        }
    }

    #[inline(always)]
    pub(super) fn iter(self, orders: &Pool<Order>) -> impl Iterator<Item = u32> {
        let mut coming = self.0;
        std::iter::from_fn(move || {
            let order = (coming != NIL).then_some(coming)?;
            let next = orders[order].link.next;
            coming = if next == self.0 { NIL } else { next };
            Some(order)
        })
    }
}
