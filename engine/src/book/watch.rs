//! The lists of orders that may yet move: the adjusted ones, and those that step.

use super::{At, Books, Interest, Key, Marks, Traits, Who};
use crate::{Price, Side, Time};

impl Books {
    /// Lists an adjusted order. `next_step` gives the lowest price to which one could move.
    ///
    /// Displayed ones are kept in order of that price, so that those which can move are found
    /// without a look at the rest. The newest is nearly always the lowest.
    #[inline]
    pub(crate) fn watch(&mut self, at: At, index: u32, next_step: impl Fn(&Interest) -> Key) {
        let order = &mut self.orders[index];
        if order.traits.has(Traits::WATCHED) {
            return;
        }
        order.traits.set(Traits::WATCHED, true);
        let (row, side) = (at.row as usize, order.interest.side() as usize);
        if order.interest.marks.has(Marks::ALL_OR_NONE) {
            return self.annexes[row].adjusted_all_or_none[side].push(&mut self.orders, index);
        }
        let step = next_step(&order.interest);
        let list = &mut self.depths[row].adjusted[side];
        list.insert(&mut self.orders, index, |other| step > next_step(&other.interest));
    }

    /// Takes an order off the list of adjusted or of stepping orders.
    #[inline(never)]
    pub(crate) fn unwatch(&mut self, at: At, index: u32) {
        let order = &mut self.orders[index];
        let (row, side) = (at.row as usize, order.interest.side() as usize);
        let was_stepping = order.traits.has(Traits::STEPPING);
        order.traits.set(Traits::WATCHED, false);
        order.traits.set(Traits::STEPPING, false);
        let lists = match order.interest.marks.has(Marks::ALL_OR_NONE) {
            _ if was_stepping => &mut self.annexes[row].stepping,
            true => &mut self.annexes[row].adjusted_all_or_none,
            false => &mut self.depths[row].adjusted,
        };
        lists[side].remove(&mut self.orders, index);
        if was_stepping {
            self.set_timer(index, None);
        }
    }

    /// The listed displayed order that would be the first to move.
    #[inline(always)]
    pub(crate) fn soonest_adjusted(&self, at: At, side: Side) -> Option<u32> {
        self.depths[at.row as usize].adjusted[side as usize].last(&self.orders)
    }

    pub(crate) fn adjusted_all_or_none(&self, at: At, side: Side) -> impl Iterator<Item = Who> {
        self.annex(at).adjusted_all_or_none[side as usize].iter(&self.orders).map(Who::Order)
    }

    /// Lists a resting order as one whose cap moves out by `amount` at `due`.
    pub(crate) fn start_stepping(&mut self, at: At, index: u32, amount: Price, due: Time) {
        let order = &mut self.orders[index];
        order.traits.set(Traits::STEPPING, true);
        let side = order.interest.side() as usize;
        self.annexes[at.row as usize].stepping[side].push(&mut self.orders, index);
        self.extras_mut(index).step = amount;
        self.set_timer(index, Some(due));
    }

    pub(crate) fn stepping(&self, at: At, side: Side) -> impl Iterator<Item = u32> {
        self.annex(at).stepping[side as usize].iter(&self.orders)
    }
}
