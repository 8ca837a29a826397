//! Turns records into events, and answers questions about the books.

use crate::book::{At, Key, Marks, Traits, Who};
use crate::{
    Bbo, Cancelled, ClassId, Efid, Engine, Event, Level, OrderId, OrderState, Price, Restated,
    Restatement, SeriesId, SeriesPrices, Side, Sink, Status, Ticket, Why,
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

    /// Says that all that is open of it is cancelled.
    #[inline(always)]
    pub(crate) fn cancel(self, why: Why, in_answer: bool, sink: &mut (impl Sink + ?Sized)) {
        let order = Self { set_nbbo: false, ..self.less(self.open) };
        let cancelled = Cancelled { order, why, quantity: self.open, in_answer, padding: [0; 3] };
        sink.event(Event::Cancelled(&cancelled));
    }

    pub(crate) fn restate(
        self,
        cause: Restatement,
        why: Why,
        previous: Price,
        sink: &mut dyn Sink,
    ) {
        sink.event(Event::Restated(&Restated::new(self, cause, why, previous)));
    }
}

impl Restated {
    pub(crate) fn new(
        order: OrderState,
        cause: Restatement,
        why: Why,
        previous_price: Price,
    ) -> Self {
        Self { order, why, display_id: OrderId(0), previous_price, cause, padding: [0; 3] }
    }
}

impl Engine {
    /// A record as it stands. One that is neither in the book nor queued is passing.
    #[inline(always)]
    pub(crate) fn state(&self, at: At, who: Who) -> OrderState {
        let interest = self.books.interest(who);
        let (side, mut is_in_auction) = (interest.side(), false);
        let (mut limit, mut ticket, mut routing_firm) =
            (interest.limit.net(side), Ticket::NONE, Efid::BLANK);
        if let Who::Order(order) = who {
            let order = self.books.order(order);
            (ticket, routing_firm) = (order.ticket, order.routing_firm);
            is_in_auction = order.traits.has(Traits::IN_AUCTION);
            limit = if order.traits.has(Traits::MARKET) { Price::ZERO } else { limit };
        }
        let (status, price) = match interest.marks {
            marks if marks.has(Marks::RESTING) => (Status::Resting, interest.rank.net(side)),
            _ if is_in_auction => (Status::InAuction, limit),
            marks if marks.has(Marks::QUEUED) => (Status::Queued, limit),
            _ => (Status::Passing, limit),
        };
        OrderState {
            order_id: interest.order_id,
            series: at.series,
            id: interest.id,
            limit,
            price,
            quantity: self.books.total(who),
            open: interest.open,
            ticket,
            efid: interest.efid,
            routing_firm,
            session: interest.session,
            side,
            status,
            capacity: interest.capacity,
            is_quote: matches!(who, Who::Quote(_)),
            set_nbbo: interest.marks.has(Marks::SET_NBBO),
            all_or_none: interest.marks.has(Marks::ALL_OR_NONE),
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
        sink: &mut dyn Sink,
    ) {
        let before = self.state(at, who);
        self.books.remove(&self.classes[at.class()].slots, at, who);
        before.cancel(why, in_answer, sink);
    }

    pub(crate) fn restate(
        &self,
        at: At,
        who: Who,
        cause: Restatement,
        why: Why,
        previous_price: Price,
        sink: &mut dyn Sink,
    ) {
        self.state(at, who).restate(cause, why, previous_price, sink);
    }

    #[cold]
    pub(crate) fn read_book(&self, series: SeriesId, sink: &mut dyn Sink) {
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

    pub(crate) fn bbo(&self, at: At) -> Bbo {
        let (slots, header) = (&self.classes[at.class()].slots, self.books.header(at));
        let [bid_size, offer_size] =
            Side::BOTH.map(|side| self.books.size_at(slots, at, side, header.displayed(side)));
        let prices = header.both(|header, side| header.displayed(side));
        Bbo { series: at.series, prices, bid_size, offer_size }
    }

    #[cold]
    pub(crate) fn read_prices(&self, id: ClassId, sink: &mut dyn Sink) {
        let Some(class) = self.class(id) else { return };
        class.series(id).for_each(|at| self.read_series(at.series, sink));
    }

    #[cold]
    pub(crate) fn read_series(&self, series: SeriesId, sink: &mut dyn Sink) {
        let Some(at) = self.locate(series) else { return };
        let (class, bbo) = (&self.classes[at.class()], self.bbo(at));
        sink.event(Event::Prices(&SeriesPrices {
            series,
            away: self.books.header(at).both(|header, side| header.away[side as usize]),
            displayed: bbo.prices,
            bid_size: bbo.bid_size,
            offer_size: bbo.offer_size,
            date: class.date,
            phase: self.books.phase(at),
            class_phase: class.phase,
            padding: [0; 2],
        }));
    }
}
