//! Turns records into events, and answers questions about the books.

use crate::book::{At, Key, Marks, Who};
use crate::{
    Cancelled, ClassId, Efid, Engine, Event, Level, OrderState, Price, Restated, Restatement,
    SeriesId, SeriesPrices, Side, Sink, Status, Ticket, Why,
};

impl OrderState {
    /// The state once `quantity` has traded or been cancelled.
    #[inline(always)]
    pub(crate) fn less(mut self, quantity: u32) -> Self {
        self.open -= quantity;
        if self.open == 0 {
            (self.status, self.price) = (Status::Done, self.limit);
        }
        self
    }
}

impl Engine {
    /// A record as it stands. One that is neither displayed nor queued is passing.
    #[inline(always)]
    pub(crate) fn state(&self, at: At, who: Who) -> OrderState {
        let interest = self.books.interest(who);
        let (quantity, ticket, routing_firm) = match who {
            Who::Order(order) => {
                let order = self.books.order(order);
                (order.quantity, order.ticket, order.routing_firm)
            }
            Who::Quote(_) => (0, Ticket::NONE, Efid::BLANK),
        };
        let status = match interest.marks {
            marks if marks.has(Marks::DISPLAYED) => Status::Resting,
            marks if marks.has(Marks::QUEUED) => Status::Queued,
            _ => Status::Passing,
        };
        OrderState {
            order_id: interest.order_id,
            series: at.series,
            id: interest.id,
            limit: interest.limit.price(),
            price: interest.rank.price(),
            quantity,
            open: interest.open,
            ticket,
            efid: interest.efid,
            routing_firm,
            session: interest.session,
            side: interest.side(),
            status,
            capacity: interest.capacity,
            is_quote: matches!(who, Who::Quote(_)),
            set_nbbo: interest.marks.has(Marks::SET_NBBO),
            all_or_none: false,
        }
    }

    /// Cancels what is left of a record.
    #[inline(always)]
    pub(crate) fn cancel(
        &mut self,
        at: At,
        who: Who,
        why: Why,
        in_answer: bool,
        sink: &mut impl Sink,
    ) {
        let before = self.state(at, who);
        self.books.remove(&self.classes[at.class()].slots, at, who);
        let order = OrderState { set_nbbo: false, ..before.less(before.open) };
        let cancelled = Cancelled { order, why, quantity: before.open, in_answer, padding: [0; 3] };
        sink.event(Event::Cancelled(&cancelled));
    }

    pub(crate) fn restate(
        &self,
        at: At,
        who: Who,
        cause: Restatement,
        why: Why,
        previous_price: Price,
        sink: &mut impl Sink,
    ) {
        let restated = Restated {
            order: self.state(at, who),
            why,
            display_id: crate::OrderId(0),
            previous_price,
            cause,
            padding: [0; 3],
        };
        sink.event(Event::Restated(&restated));
    }

    #[cold]
    pub(crate) fn read_book(&self, series: SeriesId, sink: &mut impl Sink) {
        let Some(at) = self.locate(series) else { return };
        let slots = &self.classes[at.class()].slots;
        for side in Side::BOTH {
            let behind = |&key: &Key| self.books.displayed_behind(slots, at, side, key).present();
            for key in
                std::iter::successors(self.books.header(at).displayed(side).present(), behind)
            {
                let size = self.books.size_at(slots, at, side, key);
                sink.event(Event::Level(&Level {
                    series,
                    size,
                    price: key.price(),
                    side,
                    padding: [0; 3],
                }));
            }
        }
    }

    #[cold]
    pub(crate) fn read_prices(&self, id: ClassId, sink: &mut impl Sink) {
        let Some(class) = self.class(id) else { return };
        for at in class.series(id) {
            let header = self.books.header(at);
            let size = |side| self.books.size_at(&class.slots, at, side, header.displayed(side));
            sink.event(Event::Prices(&SeriesPrices {
                series: at.series,
                away: header.both(|header, side| header.away[side as usize]),
                displayed: header.both(|header, side| header.displayed(side)),
                bid_size: size(Side::Buy),
                offer_size: size(Side::Sell),
                date: class.date,
                phase: class.phase,
                class_phase: class.phase,
                padding: [0; 2],
            }));
        }
    }
}
