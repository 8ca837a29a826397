//! The complex mix: a broker who trades spreads and starts auctions, and the makers who respond.

mod auctions;
mod catalogue;
mod responders;
mod spread;

use arrayvec::ArrayVec;
use strikebook_engine::{
    AuctionKind, Cancel, Capacity, Coa, Market, NewOrder, NewStrategy, Price, SeriesId, Side,
    TimeInForce,
};

use self::auctions::Plot;
pub(super) use self::responders::Responders;
pub use self::responders::{Notice, RESPONDERS};
use self::spread::{Spread, toward};
use super::customers::Customers;
use super::{Message, StreamError, World};

/// The most Day orders that are not cancelled yet. The nearer to it, the likelier is a cancel.
pub(crate) const MOST_LIVE_SPREADS: usize = 1_024;
/// How many of the broker's turns ahead an auction's early end can be planned.
const HORIZON: usize = 8;
/// The opening defines at most so many strategies, and only those are traded.
pub(crate) const MOST_TRADED: usize = 500;

/// A net price on one side of the strategy that has some place in the catalogue.
#[derive(Debug, Clone, Copy)]
struct Interest {
    spread: usize,
    side: Side,
    cents: i64,
}

#[derive(Debug, Clone)]
pub(super) struct Broker {
    catalogue: Vec<Spread>,
    /// The places in the catalogue of the strategies that have an id.
    traded: Vec<usize>,
    messages: u64,
    /// With their ids, oldest first.
    live: ArrayVec<(u64, Interest), MOST_LIVE_SPREADS>,
    /// What the coming turns are to do, from the next one on.
    plots: [Option<Plot>; HORIZON],
}

impl Broker {
    pub(super) fn new(market: &Market, world: &mut World) -> Result<Self, StreamError> {
        let catalogue = catalogue::draw(market, world);
        if catalogue.is_empty() {
            return Err(StreamError::NoSpreads);
        }
        let (traded, live, plots) = (Vec::new(), ArrayVec::new(), [None; HORIZON]);
        Ok(Self { catalogue, traded, messages: 0, live, plots })
    }

    pub(super) fn open<E>(&mut self, send: impl FnMut(Message) -> Result<(), E>) -> Result<(), E> {
        (0..self.catalogue.len().min(MOST_TRADED))
            .map(|spread| self.define(spread))
            .try_for_each(send)
    }

    /// `ids` has the answer to each of the opening's definitions, or `None` for a refusal.
    pub(super) fn name(&mut self, ids: &[Option<SeriesId>]) {
        for (place, (spread, id)) in self.catalogue.iter_mut().zip(ids).enumerate() {
            if let Some(id) = *id {
                spread.id = id;
                self.traded.push(place);
            }
        }
    }

    pub(super) fn responders(&self, seed: u64) -> Responders {
        Responders::new(self.traded.iter().map(|&place| &self.catalogue[place]), seed)
    }

    /// One turn's message. It may be a customer's order in a leg.
    pub(super) fn next(&mut self, world: &mut World, customers: &mut Customers) -> Message {
        let plot = self.plots[0].take();
        self.plots.rotate_left(1);
        if let Some(message) = plot.and_then(|plot| self.spring(plot, world, customers)) {
            return message;
        }
        if (world.dice.below(MOST_LIVE_SPREADS as u32) as usize) < self.live.len() {
            let (oldest, _) = self.live.remove(0);
            return self.cancel(oldest);
        }
        if self.traded.is_empty() || world.dice.one_in(50) {
            return self.define(world.dice.below(self.catalogue.len() as u32) as usize);
        }
        let spread = self.traded[world.dice.below(self.traded.len() as u32) as usize];
        let side = Side::BOTH[world.dice.below(2) as usize];
        let across = |world: &World, percent| {
            let cents = self.catalogue[spread].across(world, side, percent);
            Interest { spread, side, cents }
        };
        let percent = world.dice.below(45);
        let (passive, marketable) = (across(world, percent), across(world, 100));
        let message = match world.dice.below(100) {
            0..20 => self.auction(world, AuctionKind::Coa, spread, side),
            20..35 => self.auction(world, AuctionKind::Aim, spread, side),
            35..40 => self.auction(world, AuctionKind::Sam, spread, side),
            40..55 => Some(Message::Complex(self.order(world, marketable, TimeInForce::Ioc))),
            55..70 => self.take_resting(world),
            _ => None,
        };
        message.unwrap_or_else(|| Message::Complex(self.order(world, passive, TimeInForce::Day)))
    }

    fn next_id(&mut self) -> u64 {
        self.messages += 1;
        self.messages - 1
    }

    fn define(&mut self, spread: usize) -> Message {
        let request = NewStrategy::new(self.next_id());
        Message::Define { request, legs: self.catalogue[spread].legs.clone() }
    }

    fn cancel(&mut self, id: u64) -> Message {
        self.next_id();
        Message::ComplexCancel(Cancel::new(id))
    }

    /// An order that starts no auction. A Day one is noted, so there must be room for it.
    fn order(
        &mut self,
        world: &mut World,
        wanted: Interest,
        time_in_force: TimeInForce,
    ) -> NewOrder {
        let Interest { spread, side, cents } = wanted;
        let (id, size) = (self.next_id(), 1 + world.dice.below(20));
        if time_in_force == TimeInForce::Day {
            self.live.push((id, wanted));
        }
        let capacity = if world.dice.one_in(3) { Capacity::Firm } else { Capacity::Customer };
        let (strategy, limit) = (self.catalogue[spread].id, Price::from_cents(cents));
        let mut order = NewOrder::limit(id, capacity, side, size, strategy, limit);
        (order.terms.time_in_force, order.coa) = (time_in_force, Coa::No);
        order
    }

    /// Takes one of the newest resting orders, whose prices are still near the market.
    fn take_resting(&mut self, world: &mut World) -> Option<Message> {
        let (_, resting) = *self.live.iter().rev().nth(world.dice.below(8) as usize)?;
        let taker = Interest { side: resting.side.opposite(), ..resting };
        Some(Message::Complex(self.order(world, taker, TimeInForce::Ioc)))
    }

    /// Whether a price betters every order that may still be on its side of the complex book.
    fn is_best(&self, Interest { spread, side, cents }: Interest) -> bool {
        self.live.iter().all(|(_, live)| {
            (live.spread, live.side) != (spread, side) || toward(side) * (cents - live.cents) > 0
        })
    }
}
