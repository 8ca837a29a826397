//! Lists of orders, linked through the orders themselves.

use super::Order;
use super::pool::Pool;

const NIL: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Link {
    previous: u32,
    next: u32,
}

/// A ring of orders that uses link number `LINK` of each. Its head's `previous` is its tail.
#[derive(Debug, Clone, Copy)]
pub(super) struct List<const LINK: usize>(u32);

/// The orders at one price, or those that wait for an opening or the close.
pub(super) type PlaceList = List<0>;
/// The adjusted orders on one side, or the stepping ones. An order is never both.
pub(super) type WatchList = List<1>;
/// One session's orders in one class.
pub(super) type OwnerList = List<2>;

impl<const LINK: usize> List<LINK> {
    pub(super) const EMPTY: Self = Self(NIL);

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.0 == NIL
    }

    #[inline(always)]
    pub(super) fn last(self, orders: &Pool<Order>) -> Option<u32> {
        (!self.is_empty()).then(|| orders[self.0].links[LINK].previous)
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
            (next, behind) = (other, (other != self.0).then(|| orders[other].links[LINK].previous));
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

    #[inline(always)]
    pub(super) fn push(&mut self, orders: &mut Pool<Order>, order: u32) {
        if self.0 == NIL {
            self.0 = order;
            orders[order].links[LINK] = Link { previous: order, next: order };
        } else {
            let tail = std::mem::replace(&mut orders[self.0].links[LINK].previous, order);
            orders[tail].links[LINK].next = order;
            orders[order].links[LINK] = Link { previous: tail, next: self.0 };
        }
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, orders: &mut Pool<Order>, order: u32) {
        let Link { previous, next } = orders[order].links[LINK];
        orders[previous].links[LINK].next = next;
        orders[next].links[LINK].previous = previous;
        if self.0 == order {
            self.0 = if next == order { NIL } else { next };
        }
    }

    #[inline(always)]
    pub(super) fn iter(self, orders: &Pool<Order>) -> impl Iterator<Item = u32> {
        let mut coming = self.0;
        std::iter::from_fn(move || {
            let order = (coming != NIL).then_some(coming)?;
            let next = orders[order].links[LINK].next;
            coming = if next == self.0 { NIL } else { next };
            Some(order)
        })
    }
}
