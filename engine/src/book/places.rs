//! The only ways for a record to take a place in a series, and to leave it.

use super::ladder::{Ladder, Ladders};
use super::rings::Node;
use super::slots::row_and_lane;
use super::{At, Books, Key, Marks, Order, Slots, Traits, Who};
use crate::{Side, TimeInForce};

impl Ladders {
    /// Puts an order behind the others at `key`, where it counts for `size`.
    pub(super) fn join(
        &mut self,
        root: &mut Ladder,
        key: Key,
        order: &mut Order,
        index: u32,
        size: u32,
    ) {
        let level = self.find_or_insert(root, key);
        self.join_level(level, order, index, size);
    }

    #[inline(always)]
    pub(super) fn join_level(&mut self, level: u32, order: &mut Order, index: u32, size: u32) {
        order.level = level;
        self.levels[level].size += u64::from(size);
        let queue = self.rings.queue(level, order.interest.capacity.queue());
        self.rings.push(queue, Node::in_queue(index));
    }

    /// Takes an order off its level, and says whether it was the last there.
    #[inline(always)]
    pub(super) fn leave(
        &mut self,
        root: &mut Ladder,
        order: &Order,
        index: u32,
        size: u32,
    ) -> bool {
        self.levels[order.level].size -= u64::from(size);
        self.rings.remove(Node::in_queue(index));
        let was_last =
            (0..2).all(|number| self.rings.is_empty(self.rings.queue(order.level, number)));
        if was_last {
            self.remove(root, order.level);
        }
        was_last
    }
}

impl Books {
    /// Puts a record in the book at its rank, behind the others at that price.
    #[inline(always)]
    pub(crate) fn show(&mut self, slots: &Slots, at: At, who: Who) {
        if self.tape.covers.simple {
            self.tape_shown(at, who);
        }
        let interest = self.interest_mut(who);
        interest.marks = interest.marks.with(Marks::RESTING, true);
        let (side, rank, marks) = (interest.side(), interest.rank, interest.marks);
        let order = match who {
            Who::Quote(slot) => return self.set_quote_key(slots, at, slot, side, rank),
            Who::Order(order) => order,
        };
        let (row, shown) = (at.row as usize, self.orders[order].shown);
        if marks.has(Marks::ALL_OR_NONE) {
            let root = &mut self.annexes[row].all_or_none[side as usize];
            self.ladders.join(root, rank, &mut self.orders[order], order, shown);
            return self.update_gate(at);
        }
        if self.orders[order].traits.has(Traits::RESERVE) {
            self.annexes[row].seen.has_new_reserve = true;
        }
        let level = self.level_to_display(at, side, rank);
        self.ladders.join_level(level, &mut self.orders[order], order, shown);
    }

    /// The level of an order that is about to be displayed, which the header then counts.
    #[inline(always)]
    pub(super) fn level_to_display(&mut self, at: At, side: Side, rank: Key) -> u32 {
        self.ladders.hinted(at.row, rank).unwrap_or_else(|| self.find_level(at, side, rank))
    }

    #[inline(never)]
    fn find_level(&mut self, at: At, side: Side, rank: Key) -> u32 {
        let others = &mut self.headers[at.row as usize].others[side as usize];
        *others = rank.max(*others);
        let root = &mut self.depths[at.row as usize].ladders[side as usize];
        self.ladders.displayed_level(root, at.row, rank)
    }

    /// Puts a record among those that wait: for its stop price, the close or an opening.
    pub(crate) fn enqueue(&mut self, at: At, who: Who) {
        let interest = self.interest_mut(who);
        interest.marks = interest.marks.with(Marks::QUEUED, true);
        let (side, time_in_force) = (interest.side(), interest.terms.time_in_force);
        let Who::Order(order) = who else { return };
        if self.orders[order].traits.has(Traits::STOP) {
            let key = Key::new(side.opposite(), self.extras(order).stop);
            let root = &mut self.annexes[at.row as usize].stops[side as usize];
            self.ladders.join(root, key, &mut self.orders[order], order, 0);
            return self.update_gate(at);
        }
        let annex = &mut self.annexes[at.row as usize];
        let list =
            if time_in_force == TimeInForce::AtClose { &mut annex.held } else { &mut annex.queued };
        list.push(&mut self.orders, order);
    }

    /// Takes a record out of the book, or out of the queue. It stays live.
    #[inline(always)]
    pub(crate) fn hide(&mut self, slots: &Slots, at: At, who: Who) {
        let interest = self.interest_mut(who);
        let (side, marks) = (interest.side(), interest.marks);
        interest.marks = marks.with(Marks::PLACED, false).with(Marks::SET_NBBO, false);
        if self.tape.covers.simple && marks.has(Marks::RESTING) {
            self.tape_cut(who, 0);
        }
        match who {
            Who::Quote(slot) => self.set_quote_key(slots, at, slot, side, Key::NONE),
            Who::Order(order) if marks.has(Marks::RESTING) => self.unlink(slots, at, order),
            Who::Order(order) if marks.has(Marks::QUEUED) => self.dequeue(at, order),
            Who::Order(_) => {}
        }
    }

    #[inline(always)]
    fn unlink(&mut self, slots: &Slots, at: At, order: u32) {
        let Order { ref interest, shown, traits, .. } = self.orders[order];
        let (row, side, rank) = (at.row as usize, interest.side(), interest.rank);
        let is_hidden = interest.marks.has(Marks::ALL_OR_NONE);
        if traits.has(Traits::WATCHED) | traits.has(Traits::STEPPING) {
            self.unwatch(at, order);
        }
        let roots = if is_hidden {
            &mut self.annexes[row].all_or_none
        } else {
            &mut self.depths[row].ladders
        };
        let was_last =
            self.ladders.leave(&mut roots[side as usize], &self.orders[order], order, shown);
        if is_hidden {
            self.update_gate(at);
        } else if was_last && rank == self.header(at).others[side as usize] {
            self.find_others(slots, at, side);
        }
    }

    #[inline(never)]
    fn dequeue(&mut self, at: At, index: u32) {
        let (annex, order) = (&mut self.annexes[at.row as usize], &self.orders[index]);
        if order.traits.has(Traits::STOP) {
            let root = &mut annex.stops[order.interest.side() as usize];
            self.ladders.leave(root, &self.orders[index], index, 0);
            self.update_gate(at);
        } else if order.interest.terms.time_in_force == TimeInForce::AtClose {
            annex.held.remove(&mut self.orders, index);
        } else {
            annex.queue_top.take_if(|top| top.needs(order));
            annex.queued.remove(&mut self.orders, index);
        }
    }

    /// Sends a displayed order to the back of its price. Nothing else about it changes.
    pub(crate) fn send_to_back(&mut self, index: u32) {
        let (order, rings) = (&self.orders[index], &mut self.ladders.rings);
        rings.remove(Node::in_queue(index));
        rings
            .push(rings.queue(order.level, order.interest.capacity.queue()), Node::in_queue(index));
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
}
