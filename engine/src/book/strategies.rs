//! The strategies of a shard, and which of them each series is a live leg of.

use std::collections::HashMap;

use arrayvec::ArrayVec;
use foldhash::fast::FixedState;

use super::ladder::Ladder;
use super::list::List;
use super::pool::{Pool, touched};
use super::{At, Books, Key};
use crate::{Change, ClassId, MAX_LEGS, Phase, Price, SeriesId, SetupError, Side};

pub(super) const NIL: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub(crate) struct StrategyLeg {
    pub(crate) at: At,
    pub(crate) ratio: u32,
    pub(crate) side: Side,
    /// Its neighbours among its series' live uses, each as `slot * MAX_LEGS + leg`.
    previous: u32,
    next: u32,
}

impl StrategyLeg {
    pub(crate) fn new(at: At, ratio: u32, side: Side) -> Self {
        Self { at, ratio, side, previous: NIL, next: NIL }
    }

    /// What one who takes `side` of the strategy does in this leg, and the reverse.
    #[inline(always)]
    pub(crate) fn side_for(&self, side: Side) -> Side {
        if self.side == Side::Buy { side } else { side.opposite() }
    }

    /// Its ratio, negated if it is sold.
    #[inline(always)]
    pub(crate) fn weight(&self) -> i64 {
        if self.side == Side::Buy { self.ratio.into() } else { -i64::from(self.ratio) }
    }
}

pub(crate) type Legs = ArrayVec<StrategyLeg, MAX_LEGS>;

/// A strategy and its book. Each array is indexed by side.
#[derive(Debug, Clone)]
pub(crate) struct Strategy {
    pub(crate) id: SeriesId,
    pub(crate) legs: Legs,
    /// The least and the most that it can be worth.
    pub(crate) worth: [Price; 2],
    /// Its phase when it was last looked at.
    pub(crate) phase: Phase,
    /// No order is ranked below its working price unless that is above this.
    pub(crate) ceilings: [Key; 2],
    pub(crate) unsettled: bool,
    /// Its orders, by working price.
    pub(super) displayed: [Ladder; 2],
    pub(super) all_or_none: [Ladder; 2],
    pub(super) queued: List,
    /// How many live orders it has, wherever they are.
    pub(super) orders: u32,
    /// Whether its legs' series know of it.
    is_linked: bool,
    next_in_class: u32,
}

impl Strategy {
    fn new(id: SeriesId, legs: Legs, worth: [Price; 2]) -> Self {
        Self {
            id,
            legs,
            worth,
            phase: Phase::PreOpen,
            ceilings: [Key::UNBOUNDED; 2],
            unsettled: false,
            displayed: [Ladder::EMPTY; 2],
            all_or_none: [Ladder::EMPTY; 2],
            queued: List::EMPTY,
            orders: 0,
            is_linked: false,
            next_in_class: NIL,
        }
    }

    pub(crate) fn has_orders(&self) -> bool {
        self.orders > 0
    }
}

/// Canonical legs, as a key. A series' row names its class too.
type Shape = [(u32, i8); MAX_LEGS];

fn shape(legs: &Legs) -> Shape {
    let mut shape = [(0, 0); MAX_LEGS];
    shape.iter_mut().zip(legs).for_each(|(place, leg)| *place = (leg.at.row, leg.weight() as i8));
    shape
}

/// A class's strategies, oldest first.
#[derive(Debug, Clone, Copy)]
struct ClassList {
    first: u32,
    last: u32,
    count: u32,
    ever_defined: u32,
}

#[derive(Debug)]
pub(super) struct Strategies {
    pub(super) pool: Pool<Strategy>,
    /// Neither is ever iterated, and each is twice as large as it need be, so neither grows.
    by_id: HashMap<SeriesId, u32, FixedState>,
    by_shape: HashMap<Shape, u32, FixedState>,
    classes: Vec<ClassList>,
}

impl Strategies {
    pub(super) fn new(capacity: u32, classes: usize) -> Result<Self, SetupError> {
        const WHAT: &str = "strategies";
        let blank = Strategy::new(SeriesId::UNKNOWN, Legs::new(), [Price::ZERO; 2]);
        let mut strategies = Self {
            pool: Pool::new(capacity, blank, WHAT)?,
            by_id: HashMap::default(),
            by_shape: HashMap::default(),
            classes: touched(
                classes,
                ClassList { first: NIL, last: NIL, count: 0, ever_defined: 0 },
                WHAT,
            )?,
        };
        let room = 2 * capacity as usize;
        let reserved =
            strategies.by_id.try_reserve(room).and(strategies.by_shape.try_reserve(room));
        reserved.map_err(|_| SetupError::OutOfMemory(WHAT))?;
        // Filling them touches their pages.
        strategies.by_id.extend((0..capacity).map(|index| (SeriesId::new(ClassId(0), index), 0)));
        strategies.by_shape.extend((0..capacity).map(|index| ([(index, 0); MAX_LEGS], 0)));
        strategies.by_id.clear();
        strategies.by_shape.clear();
        Ok(strategies)
    }

    fn leg_mut(&mut self, link: u32) -> &mut StrategyLeg {
        &mut self.pool[link / MAX_LEGS as u32].legs[link as usize % MAX_LEGS]
    }
}

impl Books {
    #[inline(always)]
    pub(crate) fn strategy(&self, slot: u32) -> &Strategy {
        &self.strategies.pool[slot]
    }

    #[inline(always)]
    pub(crate) fn strategy_mut(&mut self, slot: u32) -> &mut Strategy {
        &mut self.strategies.pool[slot]
    }

    pub(crate) fn find_strategy(&self, id: SeriesId) -> Option<u32> {
        self.strategies.by_id.get(&id).copied()
    }

    pub(crate) fn strategy_with(&self, legs: &Legs) -> Option<u32> {
        self.strategies.by_shape.get(&shape(legs)).copied()
    }

    pub(crate) fn strategy_count(&self, class: ClassId) -> u32 {
        self.strategies.classes[usize::from(class.0)].count
    }

    /// How many a class has ever defined, which is also the number of its next.
    pub(crate) fn strategies_ever(&self, class: ClassId) -> u32 {
        self.strategies.classes[usize::from(class.0)].ever_defined
    }

    pub(crate) fn set_strategies_ever(&mut self, class: ClassId, count: u32) {
        self.strategies.classes[usize::from(class.0)].ever_defined = count;
    }

    /// Stores a new strategy, if there is room.
    pub(crate) fn add_strategy(
        &mut self,
        class: ClassId,
        legs: Legs,
        worth: [Price; 2],
    ) -> Option<u32> {
        let Strategies { pool, by_id, by_shape, classes } = &mut self.strategies;
        let list = &mut classes[usize::from(class.0)];
        if pool.is_full() || list.ever_defined as usize == SeriesId::STRATEGY_LIMIT {
            return None;
        }
        let (slot, id) = (pool.take(), SeriesId::strategy(class, list.ever_defined));
        by_id.insert(id, slot);
        by_shape.insert(shape(&legs), slot);
        pool[slot] = Strategy::new(id, legs, worth);
        match std::mem::replace(&mut list.last, slot) {
            NIL => list.first = slot,
            last => pool[last].next_in_class = slot,
        }
        (list.count, list.ever_defined) = (list.count + 1, list.ever_defined + 1);
        Some(slot)
    }

    /// The strategy of a class that follows `after`, or its first.
    pub(crate) fn next_strategy(&self, class: ClassId, after: Option<u32>) -> Option<u32> {
        let first = self.strategies.classes[usize::from(class.0)].first;
        Some(after.map_or(first, |slot| self.strategy(slot).next_in_class))
            .filter(|&slot| slot != NIL)
    }

    pub(crate) fn has_expired_leg(&self, slot: u32) -> bool {
        self.strategy(slot).legs.iter().any(|leg| self.annex(leg.at).expired)
    }

    /// Frees a class's strategies that have an expired leg. They must be settled, with no orders.
    pub(crate) fn retire_strategies(&mut self, class: ClassId) {
        let mut kept = None;
        while let Some(slot) = self.next_strategy(class, kept) {
            if !self.has_expired_leg(slot) {
                kept = Some(slot);
                continue;
            }
            let Strategies { pool, by_id, by_shape, classes } = &mut self.strategies;
            let (list, next) = (&mut classes[usize::from(class.0)], pool[slot].next_in_class);
            *kept.map_or(&mut list.first, |kept| &mut pool[kept].next_in_class) = next;
            by_id.remove(&pool[slot].id);
            by_shape.remove(&shape(&pool[slot].legs));
            pool.release(slot);
            list.count -= 1;
            if self.tape.covers.complex {
                self.tape.push(Change::Retired { place: self.tape.places.strategies + slot });
            }
        }
        self.strategies.classes[usize::from(class.0)].last = kept.unwrap_or(NIL);
    }

    /// Makes a strategy known to its legs' series for as long as it has orders, and no longer. Says
    /// whether it has just become so.
    pub(crate) fn link_if_live(&mut self, slot: u32) -> bool {
        let strategy = self.strategy_mut(slot);
        let is_live = strategy.has_orders();
        if std::mem::replace(&mut strategy.is_linked, is_live) == is_live {
            return false;
        }
        for leg in 0..strategy.legs.len() {
            let link = slot * MAX_LEGS as u32 + leg as u32;
            let StrategyLeg { at, previous, next, .. } = *self.strategies.leg_mut(link);
            let first = &mut self.annexes[at.row as usize].first_use;
            if is_live {
                let next = std::mem::replace(first, link);
                let leg = self.strategies.leg_mut(link);
                (leg.previous, leg.next) = (NIL, next);
                if next != NIL {
                    self.strategies.leg_mut(next).previous = link;
                }
            } else {
                *if previous == NIL {
                    first
                } else {
                    &mut self.strategies.leg_mut(previous).next
                } = next;
                if next != NIL {
                    self.strategies.leg_mut(next).previous = previous;
                }
            }
            self.update_gate(at);
        }
        is_live
    }

    /// The first live use of a series as a leg, or the one after `after`. Each gives its strategy.
    #[inline]
    pub(crate) fn next_use(&self, at: At, after: Option<u32>) -> Option<(u32, u32)> {
        let following =
            |link: u32| self.strategy(link / MAX_LEGS as u32).legs[link as usize % MAX_LEGS].next;
        let link = after.map_or(self.annex(at).first_use, following);
        (link != NIL).then_some((link, link / MAX_LEGS as u32))
    }
}
