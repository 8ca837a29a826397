//! What the short paths of plain orders and quotes do to a book, in as few steps as will do.

use arrayvec::ArrayVec;

use super::comparison::Comparison;
use super::rings::Node;
use super::store::NO_ORDER;
use super::{At, Books, Key, Maker, Marks, Order, Slots, Who};
use crate::{NewOrder, SessionId, Side, Ticket, TimeInForce};

/// The orders that an arrival fills, each with its size.
pub(crate) type Sweep = ArrayVec<(u32, u32), 16>;

impl Order {
    /// Whether all its open size is displayed at its limit, with no traits and no timer. An
    /// adjusted order that can move no further has no traits either.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        let interest = &self.interest;
        self.traits.is_empty()
            && interest.rank == interest.limit
            && interest.terms.time_in_force != TimeInForce::Gtd
    }
}

impl Books {
    /// Gives a maker's quote a price that reaches nothing, and says whether it sets the NBBO.
    #[inline(always)]
    pub(crate) fn swap_quote_key<const IN_HEADER: bool>(
        &mut self,
        slots: &Slots,
        at: At,
        maker: Maker,
        side: Side,
        (key, compared): (Key, Comparison),
    ) -> bool {
        if IN_HEADER {
            self.header_mut(at).first_group[side as usize][maker.lane()] = key;
            return compared.sets_nbbo_without(side, maker.lane());
        }
        let slot = maker.slot(at.series.index(), side);
        self.set_quote_key(slots, at, slot, side, Key::NONE);
        let without_it = self.header(at).national(side);
        self.set_quote_key(slots, at, slot, side, key);
        key > without_it
    }

    /// Whether a ticket is free, and an order with it would fit.
    #[inline(always)]
    pub(crate) fn can_admit(&self, ticket: Ticket) -> bool {
        self.by_ticket.get(ticket.0 as usize) == Some(&NO_ORDER) && !self.orders.is_full()
    }

    /// Takes a record for a ticket, as its last order left it. [`Books::show_plain`] must follow.
    #[inline(always)]
    pub(crate) fn admit_plain(&mut self, ticket: Ticket) -> (u32, &mut Order) {
        let index = self.orders.take();
        self.by_ticket[ticket.0 as usize] = index;
        (index, &mut self.orders[index])
    }

    /// Displays a new order with no traits.
    #[inline(always)]
    pub(crate) fn show_plain(&mut self, at: At, index: u32, session: SessionId, sent: &NewOrder) {
        let owner = self.owner(session, at.series.class());
        self.ladders.rings.push(owner, Node::of_owner(index));
        let level = self.level_to_display(at, sent.side, Key::new(sent.side, sent.limit));
        self.ladders.levels[level].size += u64::from(sent.quantity);
        let queue = self.ladders.rings.queue(level, sent.capacity.queue());
        self.ladders.rings.push(queue, Node::in_queue(index));
        let order = &mut self.orders[index];
        (order.level, order.shown) = (level, sent.quantity);
        if self.tape.covers.simple {
            self.tape_shown(at, Who::Order(index));
        }
    }

    /// The live order that holds a ticket, with its index.
    #[inline(always)]
    pub(crate) fn held_by(&self, ticket: Ticket) -> Option<(u32, &Order)> {
        let index = *self.by_ticket.get(ticket.0 as usize)?;
        Some((index, self.orders.get(index)?))
    }

    /// Where an order is, if it is plain and is displayed in a series that is not special.
    #[inline(always)]
    pub(crate) fn plain_place(&self, order: &Order) -> Option<At> {
        if !(order.is_plain() && order.interest.marks.has(Marks::RESTING)) {
            return None;
        }
        let row = self.ladders.levels.get(order.level)?.row;
        let is_plain = !self.headers.get(row as usize)?.is_special();
        is_plain.then_some(At { series: order.series, row })
    }

    /// Ends the life of an order that has a [plain place](Books::plain_place). If it was the last
    /// at its price, it gives the level, which must go to [`Books::drop_level`].
    #[inline(always)]
    pub(crate) fn remove_plain(&mut self, index: u32) -> Option<u32> {
        if self.tape.covers.simple {
            self.tape_cut(Who::Order(index), 0);
        }
        let order = &mut self.orders[index];
        let (place, open) = (order.level, std::mem::take(&mut order.interest.open));
        let level = &mut self.ladders.levels[place];
        level.size -= u64::from(open);
        let was_last = level.size == 0;
        self.by_ticket[order.ticket.0 as usize] = NO_ORDER;
        self.ladders.rings.remove(Node::in_queue(index));
        self.ladders.rings.remove(Node::of_owner(index));
        self.orders.release(index);
        was_last.then_some(place)
    }

    /// Takes traded size off such an order, which may be all of it.
    #[inline(always)]
    pub(crate) fn fill_plain(&mut self, slots: &Slots, at: At, index: u32, quantity: u32) {
        let order = &mut self.orders[index];
        if quantity < order.shown {
            (order.interest.open, order.shown) = (order.shown - quantity, order.shown - quantity);
            return self.ladders.levels[order.level].size -= u64::from(quantity);
        }
        let side = order.interest.side();
        if let Some(level) = self.remove_plain(index) {
            self.drop_level(slots, at, side, level);
        }
    }

    /// Takes an empty displayed level out of its series.
    #[inline(never)]
    pub(crate) fn drop_level(&mut self, slots: &Slots, at: At, side: Side, level: u32) {
        let was_best = self.ladders.levels[level].key == self.header(at).others[side as usize];
        self.ladders.remove(&mut self.depths[at.row as usize].ladders[side as usize], level);
        if was_best {
            self.header_mut(at).others[side as usize] = self.others(slots, at, side);
        }
    }

    /// Lists the orders on `side` that would fill `quantity` by price and time, and gives the last
    /// price. It gives up at a quote, an order that is not plain, or more than the list holds.
    #[inline(never)]
    pub(crate) fn sweep(
        &self,
        slots: &Slots,
        at: At,
        side: Side,
        mut quantity: u32,
        fills: &mut Sweep,
    ) -> Option<Key> {
        let (header, ladder) = (self.header(at), self.displayed_ladder(at, side));
        let (mut key, quoted) = (header.others[side as usize], header.quoted(side));
        while key > quoted && slots.further_groups.is_empty() {
            let level =
                self.ladders.hinted(at.row, key).or_else(|| self.ladders.find(ladder, key))?;
            let rings = &self.ladders.rings;
            let mut heads = [0, 1].map(|number| rings.next(rings.queue(level, number)));
            loop {
                let stamp = |node: Node| {
                    self.orders.get(node.order()).map_or(u64::MAX, |order| order.interest.stamp)
                };
                let oldest = &mut heads[usize::from(stamp(heads[1]) < stamp(heads[0]))];
                let Some(order) = self.orders.get(oldest.order()) else { break };
                if !order.is_plain() {
                    return None;
                }
                fills.try_push((oldest.order(), quantity.min(order.shown))).ok()?;
                if quantity <= order.shown {
                    return Some(key);
                }
                quantity -= order.shown;
                *oldest = rings.next(*oldest);
            }
            key = self.ladders.best_behind(ladder, key);
        }
        None
    }
}
