//! Customers, who take, rest, modify and cancel.

use std::collections::VecDeque;

use strikebook_engine::{Cancel, Capacity, Modify, NewOrder, Price, SeriesId, Side, TimeInForce};

use super::makers::{LARGEST_QUOTE, passive_price};
use super::view::{Source, reaches};
use super::{Message, World};

/// The most live orders. The nearer to it, the likelier is a cancel, which takes the oldest.
pub(crate) const MOST_LIVE_ORDERS: usize = 512;

#[derive(Debug, Clone, Copy)]
struct Live {
    id: u64,
    series: SeriesId,
    side: Side,
    quantity: u32,
}

#[derive(Debug)]
pub(super) struct Customers {
    messages: u64,
    /// Oldest first.
    live: VecDeque<Live>,
}

impl Clone for Customers {
    /// Keeps the spare room, so that a copy never allocates either.
    fn clone(&self) -> Self {
        let mut copy = Self { messages: self.messages, ..Self::new() };
        copy.live.extend(&self.live);
        copy
    }
}

impl Customers {
    pub(super) fn new() -> Self {
        Self { messages: 0, live: VecDeque::with_capacity(MOST_LIVE_ORDERS) }
    }

    pub(super) fn next(&mut self, world: &mut World) -> Message {
        let id = self.messages;
        self.messages += 1;
        let cancels = (world.dice.below(MOST_LIVE_ORDERS as u32) as usize) < self.live.len();
        let modifies = world.dice.one_in(8);
        match self.live.pop_front_if(|_| cancels || modifies) {
            Some(order) if cancels => {
                let place = world.pricing.place(order.series);
                world.view.set(place, Source::Customer, order.side, None);
                Message::Cancel(Cancel::new(order.id))
            }
            Some(order) => {
                let limit = rest(world, order.series, order.side);
                let mut modify = Modify::new(order.id, order.quantity, limit);
                modify.new_id = id.into();
                // Otherwise a refused modify would leave an order under an id that we forgot.
                modify.cancel_on_reject = true;
                self.live.push_back(Live { id, ..order });
                Message::Modify(modify)
            }
            None => Message::Order(self.new_order(world, id)),
        }
    }

    /// An order that rests at a price chosen for it, unless a customer is on that side already or
    /// there is no room.
    pub(super) fn rest_at(
        &mut self,
        world: &mut World,
        series: SeriesId,
        side: Side,
        limit: Price,
    ) -> Option<Message> {
        let (id, place) = (self.messages, world.pricing.place(series));
        let is_taken = world.view.get(place, Source::Customer, side).is_some();
        if is_taken || self.live.len() == MOST_LIVE_ORDERS {
            return None;
        }
        self.messages += 1;
        let quantity = 1 + world.dice.below(20);
        world.view.set(place, Source::Customer, side, Some(limit));
        world.view.set_customer_open(place, side, quantity as u8);
        self.live.push_back(Live { id, series, side, quantity });
        Some(Message::Order(NewOrder::limit(id, Capacity::Customer, side, quantity, series, limit)))
    }

    fn new_order(&mut self, world: &mut World, id: u64) -> NewOrder {
        let class = world.pricing.draw_class(&mut world.dice);
        let series = world.pricing.draw_series(class, &mut world.dice);
        let place = world.pricing.place(series);
        let side = Side::BOTH[world.dice.below(2) as usize];
        let size = 1 + world.dice.below(20);
        let order = |quantity, limit| {
            NewOrder::limit(id, Capacity::Customer, side, quantity, series, limit)
        };

        let touch = world.view.best(place, side.opposite());
        let touch = touch.unwrap_or_else(|| passive_limit(world, series, side));
        let may_rest = world.view.get(place, Source::Customer, side).is_none();
        let meets_customer = world.view.get(place, Source::Customer, side.opposite());
        let meets_customer = meets_customer.is_some_and(|price| reaches(side, touch, price));
        let ticks = world.pricing.fair(series, 0).ticks;
        let can_be_adjusted = Side::BOTH.iter().all(|&side| ticks.tick_back(side, touch).is_some());

        let (quantity, limit) = match world.dice.below(20) {
            0..8 if may_rest => (size, rest(world, series, side)),
            // A marketable Day order. It is larger than all that it can meet, so some of it rests.
            8 if may_rest && !meets_customer && can_be_adjusted => {
                world.view.set(place, Source::Customer, side, Some(touch));
                (size + LARGEST_QUOTE * world.view.makers_within(place, side, touch), touch)
            }
            _ => {
                let mut ioc = match world.view.spare_customer(place, side, touch, size) {
                    0 => order(size, passive_limit(world, series, side)),
                    size => order(size, touch),
                };
                ioc.terms.time_in_force = TimeInForce::Ioc;
                return ioc;
            }
        };
        world.view.set_customer_open(place, side, size as u8);
        self.live.push_back(Live { id, series, side, quantity });
        order(quantity, limit)
    }
}

/// Chooses the limit of an order that is to rest, and notes it.
fn rest(world: &mut World, series: SeriesId, side: Side) -> Price {
    let limit = passive_limit(world, series, side);
    world.view.set(world.pricing.place(series), Source::Customer, side, Some(limit));
    limit
}

/// From inside the makers' spread to well behind it.
fn passive_limit(world: &mut World, series: SeriesId, side: Side) -> Price {
    let (place, fair) = (world.pricing.place(series), world.pricing.fair(series, 0));
    let wanted = fair.price(side, world.dice.between(0.2, 2.5), 0);
    let last = world.view.get(place, Source::Customer, side);
    passive_price(world, place, side, &fair, wanted, last)
}
