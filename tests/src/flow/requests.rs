//! A flow's orders, modifies, cancels and bulk messages.

use rand::RngExt;
use strikebook_engine::{
    Bulk, Cancel, Capacity, ClientId, Detail, Efid, MAX_QUANTITY, Modify, NewOrder, OnLock, Price,
    Quote, Reason, SeriesId, SessionId, Side, Terms, Ticket, TimeInForce, Why,
};

use super::venue::SECOND_EFID;
use super::{Flow, Input, Venue};
use crate::model::{Model, State};

impl Flow {
    pub(super) fn order(&mut self, model: &Model) -> Input {
        let on_bulk_port = self.one_in(6);
        let session = self.session(on_bulk_port);
        let capacity = match self.random.random_range(0..10) {
            0..8 if on_bulk_port => Capacity::MarketMaker,
            0..3 => Capacity::Customer,
            _ => Capacity::from_letter(self.pick(b"CUMMNFBJ")).expect("Cboe's letters"),
        };
        let (series, side) = (self.series(), self.pick(&Side::BOTH));
        let limit = self.limit(model, series, side);
        let mut order = NewOrder::limit(self.new_id(), capacity, side, self.size(), series, limit);
        (order.efid, order.routing_firm, order.terms) = (self.efid(), self.efid(), self.terms(8));

        // Low tickets are used again at once, as a gateway's free list would have it.
        let mut taken = vec![false; Venue::TICKETS as usize];
        model.live().filter(|it| !it.is_quote).for_each(|it| taken[it.ticket.0 as usize] = true);
        let free = taken.iter().position(|&taken| !taken).expect("more tickets than orders");
        let ticket = if self.one_in(30) { self.random.random_range(0..=free) } else { free };
        let ticket = self.refusal().map_or(Ok(Ticket(ticket as u32)), Err);
        Input::Order { session, ticket, order }
    }

    pub(super) fn modify(&mut self, model: &Model) -> Input {
        let Some(order) = self.target(model) else { return self.order(model) };
        let traded = order.quantity - order.open;
        let quantity = match self.random.random_range(0..10) {
            0 => traded + self.random.random_range(0..2),
            1..4 => self.random.random_range(traded..order.quantity) + 1,
            4..7 => order.quantity,
            _ => self.size(),
        };
        let limit = match self.random.random_range(0..10) {
            0..3 => order.limit,
            3 => order.price,
            _ => self.limit(model, order.series, order.side),
        };
        let mut modify = Modify::new(order.id, quantity, limit);
        if self.one_in(2) {
            modify.new_id = self.new_id();
        }
        (modify.efid, modify.routing_firm) = (self.efid(), self.efid());
        modify.cancel_on_reject = self.one_in(3);
        let (session, ticket) = (order.session, order.ticket);
        Input::Modify { session, ticket, refusal: self.refusal(), modify }
    }

    pub(super) fn cancel(&mut self, model: &Model) -> Input {
        let Some(order) = self.target(model) else { return self.order(model) };
        let mut cancel = Cancel::new(order.id);
        (cancel.efid, cancel.routing_firm) = (self.efid(), self.efid());
        Input::Cancel { session: order.session, ticket: order.ticket, cancel }
    }

    pub(super) fn quotes(&mut self, model: &Model) -> Input {
        let on_bulk_port = !self.one_in(60);
        let session = self.session(on_bulk_port);
        let mut bulk = Bulk::new(self.new_id());
        (bulk.efid, bulk.reduce) = (self.efid(), self.one_in(10));
        bulk.terms = self.terms(14);
        let count =
            if self.one_in(25) { self.pick(&[0, 20, 20, 21]) } else { self.pick(&[1, 2, 2, 4]) };
        let class = self.series().class();
        let quotes = (0..count).map(|_| {
            let series = match self.random.random_range(0..40) {
                0 => self.series(),
                1..10 => SeriesId::new(class, self.random.random_range(0..Venue::SERIES_PER_CLASS)),
                _ => SeriesId::new(class, self.focus.index()),
            };
            self.quote(model, session, series)
        });
        Input::Quotes { session, bulk, quotes: quotes.collect() }
    }

    fn quote(&mut self, model: &Model, session: SessionId, series: SeriesId) -> Quote {
        let side = self.pick(&Side::BOTH);
        let key = (true, session, series, side);
        let old = model.live().find(|it| (it.is_quote, it.session, it.series, it.side) == key);
        let (size, price) = match (self.random.random_range(0..20), old) {
            (0, _) => self.pick(&[(0, Price::ZERO), (0, Price::from_cents(1)), (5, Price::ZERO)]),
            (1..7, Some(old)) => (self.random.random_range(1..=old.open + 1), old.limit),
            (7, Some(old)) => (self.random.random_range(1..=old.open), old.price),
            _ => (self.size(), self.limit(model, series, side)),
        };
        Quote::new(series, side, size, price)
    }

    /// A live order, now and then named wrongly.
    fn target(&mut self, model: &Model) -> Option<State> {
        let orders: Vec<&State> = model.live().filter(|it| !it.is_quote).collect();
        let mut near = orders.clone();
        near.retain(|order| order.series == self.focus);
        let choices = if near.is_empty() { orders } else { near };
        let mut order = *(!choices.is_empty()).then(|| self.pick(&choices))?;
        match self.random.random_range(0..50) {
            0 => order.session = self.any_session(),
            1 => order.id = self.new_id(),
            2 => order.ticket = Ticket(self.random.random_range(0..Venue::TICKETS)),
            3 => order.ticket = Ticket::NONE,
            _ => {}
        }
        Some(order)
    }

    /// Instructions, in which each flag but Global Trading Hours is set once in `odds`.
    fn terms(&mut self, odds: u32) -> Terms {
        let mut terms = Terms::default();
        if self.one_in(odds) {
            terms.time_in_force = TimeInForce::Ioc;
        }
        if self.one_in(odds / 2) {
            terms.on_lock = self.pick(&[OnLock::AdjustMultiple, OnLock::CancelBack]);
        }
        (terms.post_only, terms.global_hours) = (self.one_in(odds), !self.one_in(4));
        terms
    }

    fn size(&mut self) -> u32 {
        match self.random.random_range(0..200) {
            0..2 => self.pick(&[0, MAX_QUANTITY + 1, u32::MAX]),
            2..4 => self.pick(&[MAX_QUANTITY, MAX_QUANTITY - 1, 65_537]),
            4..25 => self.random.random_range(20..300),
            _ => self.random.random_range(1..=12),
        }
    }

    fn session(&mut self, is_bulk: bool) -> SessionId {
        SessionId(2 * self.random.random_range(0..Venue::FIRMS) + u16::from(is_bulk))
    }

    fn efid(&mut self) -> Efid {
        match self.random.random_range(0..50) {
            0 => Efid(*b"F1\0\0"),
            1..8 => SECOND_EFID,
            _ => Efid::BLANK,
        }
    }

    /// Now and then, a gateway's grounds for refusing a request.
    fn refusal(&mut self) -> Option<Why> {
        let mut invalid = Why::from(Reason::Invalid);
        invalid.gateway_code = 7;
        let full = Why::new(Reason::Capacity, Detail::OpenOrders);
        let grounds = [Reason::Duplicate.into(), Reason::Pending.into(), invalid, full];
        self.one_in(40).then(|| self.pick(&grounds))
    }

    pub(super) fn new_id(&mut self) -> ClientId {
        self.last_id += 1;
        self.last_id.into()
    }
}
