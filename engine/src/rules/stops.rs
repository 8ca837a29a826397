//! Stop, stop-limit and at-the-close orders, which wait out of sight until they are elected.

use super::arrival::Incoming;
use super::drill_through::Cap;
use crate::book::{At, Key, Marks, Traits, Who};
use crate::{BestPrices, ClassId, Engine, Phase, Price, Restatement, Side, Sink, TimeInForce};

impl Engine {
    /// Gives a waiting stop a new stop price. It keeps its time.
    pub(super) fn move_stop(&mut self, at: At, order: u32, stop: Price) {
        let (who, is_queued) =
            (Who::Order(order), self.books.order(order).interest.marks.has(Marks::QUEUED));
        self.books.hide(&self.classes[at.class()].slots, at, who);
        self.books.extras_mut(order).stop = stop;
        if is_queued {
            self.books.enqueue(at, who);
        }
    }

    #[cold]
    pub(crate) fn near_close(&mut self, id: ClassId, sink: &mut dyn Sink) {
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        class.near_close = true;
        for at in class.series(id) {
            if self.books.held(at).next().is_some() {
                self.touch(at);
            }
        }
        self.settle_all(sink);
    }

    /// The highest stop price of a buy that the market has reached.
    pub(super) fn trigger(&self, at: At, side: Side) -> Key {
        Key::or_none(side, self.books.last_sale(at)).max(self.books.header(at).national(side))
    }

    /// Enters the orders of a series that are elected now, and says whether there were any.
    pub(super) fn elect(&mut self, at: At, sink: &mut dyn Sink) -> bool {
        if self.books.phase(at) != Phase::Open {
            return false;
        }
        self.arrivals.clear();
        for side in Side::BOTH {
            let trigger = self.trigger(at, side);
            self.arrivals.extend(&self.books, self.books.stops_reached(at, side, trigger));
        }
        if self.classes[at.class()].near_close {
            self.arrivals.extend(&self.books, self.books.held(at));
        }
        if self.arrivals.is_empty() {
            return false;
        }
        let (nbbo, joined) = (self.nbbo(at), Side::BOTH.map(|side| self.cap_to_join(at, side)));
        for turn in self.arrivals.oldest_first() {
            // An earlier one's trades may have tripped its firm.
            let Some(who @ Who::Order(index)) = self.arrivals.unchanged(turn, &self.books) else {
                continue;
            };
            let previous = self.state(at, who).limit;
            let Some(incoming) = self.leave_queue(at, index, nbbo, sink) else { continue };
            let may_join = |_: &Cap| !incoming.interest.marks.has(Marks::BULK);
            let cap = joined[incoming.interest.side() as usize].filter(may_join).or(incoming.cap);
            self.arrive_again(at, index, cap, (Restatement::Elected, previous), sink);
            self.move_adjusted(at, sink);
        }
        true
    }

    /// Takes an order out of whatever it waits in, and gives its arrival against `nbbo`. A market
    /// order that finds no market is cancelled.
    pub(super) fn leave_queue(
        &mut self,
        at: At,
        index: u32,
        nbbo: BestPrices,
        sink: &mut dyn Sink,
    ) -> Option<Incoming> {
        self.books.hide(&self.classes[at.class()].slots, at, Who::Order(index));
        let mut order = *self.books.order(index);
        order.traits.set(Traits::STOP, false);
        if order.interest.terms.time_in_force == TimeInForce::AtClose {
            order.interest.terms.time_in_force = TimeInForce::Day;
        }
        if order.traits.has(Traits::MARKET)
            && let Err(why) = self.check_for_market(at, &mut order, nbbo)
        {
            self.cancel(at, Who::Order(index), why, false, sink);
            return None;
        }
        *self.books.order_mut(index) = order;
        let (incoming, facing) = (order.arriving(), order.interest.side().opposite());
        let national = Key::or_none(facing, [nbbo.bid(), nbbo.offer()][facing as usize]);
        Some(Incoming { cap: self.first_cap(at, &incoming, national), ..incoming })
    }
}
