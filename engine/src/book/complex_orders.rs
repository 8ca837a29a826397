//! Where complex orders are. They share the slab, the ladders and the timers with simple ones.
//!
//! A complex order's `goal` is its working price, by which its ladder holds it. Its `rank` is the
//! price that its owner was last told.

use borsh::{BorshDeserialize, BorshSerialize};

use super::ladder::Ladder;
use super::{At, Books, Key, Marks, Order, Traits, Who};
use crate::Side;

/// Where a complex order is. Snapshots store this and [`Drill`] by their variants' order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(crate) enum Role {
    /// It is arriving, or its auction is being concluded.
    #[default]
    Passing,
    Resting,
    Queued,
    Response,
    /// The order of a COA.
    Auctioned,
    /// An order of a C-AIM or C-SAM, which nothing but that auction's end can cancel.
    Paired,
}

/// How drill-through treats a complex order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub(crate) enum Drill {
    #[default]
    Uncapped,
    Steps,
    Stays,
}

/// What only a complex order has.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ComplexPart {
    pub(crate) strategy: u32,
    /// Its auction, in the roles that have one.
    pub(crate) auction: u32,
    pub(crate) minimum: u32,
    pub(crate) drill: Drill,
    pub(crate) asks_for_coa: bool,
    pub(crate) ran_coa: bool,
    pub(crate) complex_only: bool,
    /// Whether its drill-through amount is its own.
    pub(crate) own_drill: bool,
    pub(crate) role: Role,
}

/// Some of one side's complex interest.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Shelf {
    Displayed(u32, Side),
    AllOrNone(u32, Side),
    Responses(u32),
}

impl Books {
    #[inline(always)]
    pub(crate) fn part(&self, order: u32) -> &ComplexPart {
        &self.orders[order].part
    }

    pub(crate) fn part_mut(&mut self, order: u32) -> &mut ComplexPart {
        &mut self.orders[order].part
    }

    /// A complex order's strategy, with its slot as the row.
    pub(crate) fn strategy_of(&self, order: u32) -> At {
        At { series: self.orders[order].series, row: self.part(order).strategy }
    }

    pub(crate) fn admit_complex(&mut self, order: Order, part: ComplexPart) -> u32 {
        let index = self.admit(Order { part, ..order });
        self.strategy_mut(part.strategy).orders += 1;
        index
    }

    /// Moves a complex order from where it is to `role`. One that leaves a role loses its timer,
    /// but for its expiry.
    pub(crate) fn set_role(&mut self, index: u32, role: Role) {
        if self.tape.covers.complex && self.part(index).role == Role::Resting {
            self.tape_cut(Who::Order(index), 0);
        }
        self.shelve(index, false);
        self.orders[index].part.role = role;
        let order = &mut self.orders[index];
        let waits = matches!(role, Role::Queued | Role::Response | Role::Auctioned);
        let marks = order.interest.marks.with(Marks::RESTING, role == Role::Resting);
        order.interest.marks = marks.with(Marks::QUEUED, waits);
        order.traits.set(
            Traits::IN_AUCTION,
            matches!(role, Role::Response | Role::Auctioned | Role::Paired),
        );
        self.shelve(index, true);
        self.set_timer(index, None);
        if self.tape.covers.complex && role == Role::Resting {
            self.tape_shown(self.strategy_of(index), Who::Order(index));
        }
    }

    /// Puts an order on the ladder or list of its role, or takes it off.
    fn shelve(&mut self, index: u32, joins: bool) {
        let Order { interest, shown, part, .. } = self.orders[index];
        let (strategy, side) = (&mut self.strategies.pool[part.strategy], interest.side() as usize);
        let (root, size) = match part.role {
            Role::Resting if interest.marks.has(Marks::ALL_OR_NONE) => {
                (&mut strategy.all_or_none[side], shown)
            }
            Role::Resting => (&mut strategy.displayed[side], shown),
            Role::Response => {
                let running = self.auctions.pool[part.auction].as_mut();
                (&mut running.expect("a response does not outlive its auction").responses, 0)
            }
            Role::Queued if joins => return strategy.queued.push(&mut self.orders, index),
            Role::Queued => return strategy.queued.remove(&mut self.orders, index),
            Role::Passing | Role::Auctioned | Role::Paired => return,
        };
        if joins {
            self.ladders.join(root, interest.goal, &mut self.orders[index], index, size);
        } else {
            self.ladders.leave(root, &self.orders[index], index, size);
        }
    }

    /// Ends a complex order's life.
    pub(crate) fn remove_complex(&mut self, index: u32) {
        self.set_role(index, Role::Passing);
        self.strategy_mut(self.part(index).strategy).orders -= 1;
        self.release(index);
    }

    /// Takes traded size off a complex order, from its reserve if `hidden`. It may be all of it.
    pub(crate) fn fill_complex(&mut self, index: u32, quantity: u32, hidden: bool) {
        if quantity == self.orders[index].interest.open {
            return self.remove_complex(index);
        }
        self.fill_part(index, quantity, hidden);
    }

    fn ladder_of(&self, shelf: Shelf) -> Ladder {
        match shelf {
            Shelf::Displayed(strategy, side) => self.strategy(strategy).displayed[side as usize],
            Shelf::AllOrNone(strategy, side) => self.strategy(strategy).all_or_none[side as usize],
            Shelf::Responses(auction) => self.auction(auction).responses,
        }
    }

    /// The best working price on a shelf.
    #[inline]
    pub(crate) fn best_on(&self, shelf: Shelf) -> Key {
        self.ladders.best(self.ladder_of(shelf))
    }

    /// The best working price on a shelf that is worse than `key`.
    pub(crate) fn behind_on(&self, shelf: Shelf, key: Key) -> Key {
        self.ladders.best_behind(self.ladder_of(shelf), key)
    }

    /// The queues of a shelf, from the working price `best` down to `worst`. Each is oldest first.
    pub(crate) fn queues_on(
        &self,
        shelf: Shelf,
        best: Key,
        worst: Key,
    ) -> impl Iterator<Item = impl Iterator<Item = Who>> {
        let levels = self.ladders.down_from(self.ladder_of(shelf), best);
        levels
            .take_while(move |&level| self.ladders.levels[level].key >= worst)
            .flat_map(|level| self.queues(Some(level)))
    }

    /// The orders on a shelf whose working price is `worst` or better.
    pub(crate) fn orders_on(&self, shelf: Shelf, worst: Key) -> impl Iterator<Item = Who> {
        self.queues_on(shelf, Key::UNBOUNDED, worst).flatten()
    }

    /// One side's resting orders whose working price is `worst` or better.
    pub(crate) fn resting_in(
        &self,
        strategy: u32,
        side: Side,
        worst: Key,
    ) -> impl Iterator<Item = Who> {
        let shelves = [Shelf::Displayed(strategy, side), Shelf::AllOrNone(strategy, side)];
        shelves.into_iter().flat_map(move |shelf| self.orders_on(shelf, worst))
    }

    pub(crate) fn queued_in(&self, strategy: u32) -> impl Iterator<Item = Who> {
        self.members(self.strategy(strategy).queued)
    }

    /// The working prices of one side's displayed orders, best first, each with its size.
    pub(crate) fn complex_levels(
        &self,
        strategy: u32,
        side: Side,
    ) -> impl Iterator<Item = (Key, u64)> {
        let levels = self.ladders.iter(self.strategy(strategy).displayed[side as usize]);
        levels.map(|level| &self.ladders.levels[level]).map(|level| (level.key, level.size))
    }
}
