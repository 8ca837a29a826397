//! Seeded orders and cancels for one book, worked out on a plain model of it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use strikebook_bench::Dice;
use strikebook_engine::Side;

use crate::flow::{Action, Flow, Step, Trades};

/// Bids are below this price in cents, and offers above it.
pub const MIDDLE: u32 = 10_000;
const LARGEST_SIZE: u32 = 100;
/// A marketable order's limit is up to so many ticks through the last price that it needs.
const TICKS_THROUGH: u32 = 5;

#[derive(Clone, Copy)]
pub struct Shape {
    /// The book stays near so many orders.
    pub orders: usize,
    /// Each side's orders are spread evenly over so many ticks.
    pub ticks: u32,
    /// Whether one step in ten is a marketable order.
    pub trades: bool,
    pub steps: usize,
}

struct Model {
    dice: Dice,
    shape: Shape,
    steps: u32,
    /// Each side's orders by price.
    levels: [BTreeMap<u32, BTreeSet<u32>>; 2],
    /// Each live order's step, with its open size, and its place in that list.
    live: Vec<Step>,
    places: HashMap<u32, usize>,
    trades: Trades,
}

pub fn generate(shape: Shape, seed: u64) -> Flow {
    let mut model = Model {
        dice: Dice::new(seed),
        shape,
        steps: 0,
        levels: Default::default(),
        live: Vec::new(),
        places: HashMap::new(),
        trades: Trades::default(),
    };
    let mut opening: Vec<_> = (0..shape.orders).map(|_| model.step(Action::Add)).collect();
    // The book turns over before the clock starts, so that no side's memory is still in order.
    opening.extend((0..4 * shape.orders).map(|_| model.any_step()));
    let timed = (0..shape.steps).map(|_| model.any_step()).collect();
    Flow {
        books: 1,
        orders: shape.orders,
        at_a_price: shape.orders.div_ceil(2 * shape.ticks as usize),
        opening,
        timed,
        work: shape.steps,
        trades: model.trades,
        resting: model.live.iter().map(|order| u64::from(order.size)).sum(),
    }
}

impl Model {
    fn any_step(&mut self) -> Step {
        let adds_in_100 = if self.live.len() < self.shape.orders { 62 } else { 45 };
        let action = match self.shape.trades && self.dice.one_in(10) {
            true => Action::Take,
            false if self.dice.below(100) < adds_in_100 => Action::Add,
            false => Action::Cancel,
        };
        self.step(action)
    }

    fn step(&mut self, action: Action) -> Step {
        let number = self.steps;
        self.steps += 1;
        if action == Action::Cancel {
            let order = self.live[self.dice.below(self.live.len() as u32) as usize].order;
            return Step { number, action, ..self.remove(order) };
        }
        let side = Side::BOTH[self.dice.below(2) as usize];
        let (behind, through) = (self.dice.below(self.shape.ticks), self.dice.below(TICKS_THROUGH));
        let size = 1 + self.dice.below(LARGEST_SIZE);
        let needed = (action == Action::Take).then(|| self.last_needed(side.opposite(), size));
        let (action, cents) = match (side, needed.flatten()) {
            (Side::Buy, Some(offer)) => (action, offer + through),
            (Side::Sell, Some(bid)) => (action, bid - through),
            (Side::Buy, None) => (Action::Add, MIDDLE - 1 - behind),
            (Side::Sell, None) => (Action::Add, MIDDLE + 1 + behind),
        };
        let step = Step { book: 0, number, order: number, action, side, cents, size };
        self.arrive(step);
        step
    }

    /// The price at which one side has `size` in all. `matchcore` 0.4 trades past the limit of an
    /// order that is marketable at all, so none here is left with a remainder.
    fn last_needed(&self, side: Side, size: u32) -> Option<u32> {
        let (mut levels, mut found) = (self.levels[side as usize].iter(), 0);
        loop {
            let (&cents, orders) =
                if side == Side::Buy { levels.next_back() } else { levels.next() }?;
            found += orders.iter().map(|order| self.live[self.places[order]].size).sum::<u32>();
            if found >= size {
                return Some(cents);
            }
        }
    }

    fn best(&self, side: Side) -> Option<u32> {
        let mut prices = self.levels[side as usize].keys();
        if side == Side::Buy { prices.next_back() } else { prices.next() }.copied()
    }

    fn arrive(&mut self, mut order: Step) {
        let (side, limit) = (order.side, order.cents);
        let reaches = |&best: &u32| if side == Side::Buy { best <= limit } else { best >= limit };
        while let Some(best) = self.best(side.opposite()).filter(reaches)
            && let Some(&oldest) = self.levels[side.opposite() as usize][&best].first()
        {
            let resting = &mut self.live[self.places[&oldest]];
            let size = resting.size.min(order.size);
            (resting.size, order.size) = (resting.size - size, order.size - size);
            self.trades.add(oldest.into(), best.into(), size.into());
            if resting.size == 0 {
                self.remove(oldest);
            }
            if order.size == 0 {
                return;
            }
        }
        self.levels[side as usize].entry(limit).or_default().insert(order.order);
        self.places.insert(order.order, self.live.len());
        self.live.push(order);
    }

    fn remove(&mut self, id: u32) -> Step {
        let place = self.places[&id];
        let order = self.live.swap_remove(place);
        self.places.extend(self.live.get(place).map(|moved| (moved.order, place)));
        self.places.remove(&id);
        let levels = &mut self.levels[order.side as usize];
        if levels.get_mut(&order.cents).is_some_and(|level| level.remove(&id) && level.is_empty()) {
            levels.remove(&order.cents);
        }
        order
    }
}
