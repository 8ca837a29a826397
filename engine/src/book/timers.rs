//! What is due when: a binary heap that knows where each timer is, so that one can be taken back.

use super::Books;
use super::pool::{empty_touched, touched};
use crate::{ClassId, SetupError, Time, TimeInForce};

const NOWHERE: u32 = u32::MAX;

/// What a timer does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alarm {
    Expire(u32),
    ForceOpening(ClassId),
    /// A drill-through step, or the end of the order's auction.
    Step(u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Expire,
    ForceOpening,
    Step,
}

/// The fields are in the order in which timers are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Timer {
    due: Time,
    class: ClassId,
    kind: Kind,
    /// An expiry's order id, or a step's stamp.
    turn: u64,
    /// An order's index, or a class's number past them. Each has at most one timer.
    owner: u32,
}

#[derive(Debug)]
pub(super) struct Timers {
    heap: Vec<Timer>,
    places: Vec<u32>,
    orders: u32,
}

impl Timers {
    pub(super) fn new(orders: u32, classes: usize) -> Result<Self, SetupError> {
        let owners = orders as usize + classes;
        let blank = Timer { due: Time(0), class: ClassId(0), kind: Kind::Step, turn: 0, owner: 0 };
        let heap = empty_touched(owners, blank, "timers")?;
        Ok(Self { heap, places: touched(owners, NOWHERE, "timers")?, orders })
    }

    fn set(&mut self, timer: Timer) {
        self.clear(timer.owner);
        self.heap.push(timer);
        self.sift(self.heap.len() - 1);
    }

    pub(super) fn clear(&mut self, owner: u32) {
        let place = std::mem::replace(&mut self.places[owner as usize], NOWHERE);
        if place != NOWHERE {
            self.heap.swap_remove(place as usize);
            if (place as usize) < self.heap.len() {
                self.sift(place as usize);
            }
        }
    }

    /// Moves the timer at `place` up or down to where it belongs.
    fn sift(&mut self, mut place: usize) {
        let timer = self.heap[place];
        while place > 0 && timer < self.heap[(place - 1) / 2] {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        loop {
            let children = 2 * place + 1..self.heap.len().min(2 * place + 3);
            let first = children.min_by_key(|&child| self.heap[child]);
            let Some(child) = first.filter(|&child| self.heap[child] < timer) else { break };
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, timer);
    }

    fn put(&mut self, place: usize, timer: Timer) {
        self.heap[place] = timer;
        self.places[timer.owner as usize] = place as u32;
    }

    fn of(&self, owner: u32) -> Option<&Timer> {
        self.heap.get(self.places[owner as usize] as usize)
    }

    pub(super) fn is_set(&self, order: u32) -> bool {
        self.places[order as usize] != NOWHERE
    }

    /// How many timers belong to orders.
    pub(super) fn of_orders(&self) -> usize {
        self.heap.iter().filter(|timer| timer.owner < self.orders).count()
    }
}

impl Books {
    /// Sets an order's timer for its expiry or its next `step`, whichever it has and is sooner.
    pub(crate) fn set_timer(&mut self, owner: u32, step: Option<Time>) {
        let (order, class) = (&self.orders[owner].interest, self.orders[owner].series.class());
        let timer = |kind, turn| move |due| Timer { due, class, kind, turn, owner };
        let expiry =
            (order.terms.time_in_force == TimeInForce::Gtd).then(|| self.extras(owner).expires);
        let timers = [
            expiry.map(timer(Kind::Expire, order.order_id.0)),
            step.map(timer(Kind::Step, order.stamp)),
        ];
        match timers.into_iter().flatten().min() {
            Some(timer) => self.timers.set(timer),
            None => self.timers.clear(owner),
        }
    }

    /// When an order steps, and its turn then, unless it expires first.
    pub(crate) fn step_timer(&self, order: u32) -> Option<(Time, u64)> {
        self.timers.of(order).filter(|it| it.kind == Kind::Step).map(|it| (it.due, it.turn))
    }

    /// Gives an order what [`Books::step_timer`] said of it, or else its expiry.
    pub(crate) fn restore_timer(&mut self, owner: u32, step: Option<(Time, u64)>) {
        let Some((due, turn)) = step else { return self.set_timer(owner, None) };
        let class = self.orders[owner].series.class();
        self.timers.set(Timer { due, class, kind: Kind::Step, turn, owner });
    }

    pub(crate) fn opening_timer(&self, class: ClassId) -> Option<Time> {
        self.timers.of(self.timers.orders + u32::from(class.0)).map(|timer| timer.due)
    }

    /// Sets the time of a class's forced opening, or takes it back.
    pub(crate) fn set_opening_timer(&mut self, class: ClassId, due: Option<Time>) {
        let owner = self.timers.orders + u32::from(class.0);
        match due {
            Some(due) => {
                self.timers.set(Timer { due, class, kind: Kind::ForceOpening, turn: 0, owner })
            }
            None => self.timers.clear(owner),
        }
    }

    #[inline(always)]
    pub(crate) fn next_timer(&self) -> Option<Time> {
        self.timers.heap.first().map(|timer| timer.due)
    }

    /// Takes the first timer, if it is due by `time`.
    pub(crate) fn take_timer(&mut self, time: Time) -> Option<(Time, Alarm)> {
        let timer = self.timers.heap.first().copied().filter(|timer| timer.due <= time)?;
        self.timers.clear(timer.owner);
        let alarm = match timer.kind {
            Kind::Expire => Alarm::Expire(timer.owner),
            Kind::ForceOpening => Alarm::ForceOpening(timer.class),
            Kind::Step => Alarm::Step(timer.owner),
        };
        Some((timer.due, alarm))
    }
}
