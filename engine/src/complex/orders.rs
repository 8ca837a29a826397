//! New complex orders and responses: what is checked, and in what order. And their cancels.

use super::price_checks::check_net_price;
use crate::book::{ComplexPart, Extras, Key, Order, Role, Shelf, Who};
use crate::rules::{Instructions, is_valid_size, require};
use crate::{
    Accepted, AuctionId, Capacity, Coa, Detail, EndCause, Engine, Event, NewOrder, OrderState,
    Port, Price, Reason, SeriesId, SessionId, Side, Sink, Ticket, TimeInForce, Why,
};

impl Instructions {
    /// Its limit must be a net price, and its instructions those that a complex order can have.
    pub(super) fn check_complex(&self, is_response: bool) -> Result<(), Why> {
        check_net_price(self.limit)?;
        let time_in_force = self.terms.time_in_force;
        let is_timed = matches!(time_in_force, TimeInForce::AtOpen | TimeInForce::AtClose);
        let is_plain = !(self.market
            || self.all_or_none
            || self.max_floor > 0
            || time_in_force == TimeInForce::Fok);
        if self.stop != Price::ZERO || self.iso || is_timed {
            Err(Why::new(Reason::Instructions, Detail::ComplexTerms))
        } else if is_response && !is_plain {
            Err(Why::new(Reason::Instructions, Detail::ResponseTerms))
        } else {
            self.check_terms()
        }
    }
}

impl NewOrder {
    fn is_response(&self) -> bool {
        self.auction != AuctionId(0)
    }

    fn asks_for_coa(&self) -> bool {
        let by_default = self.coa == Coa::Default && !self.terms.time_in_force.is_immediate();
        (by_default || self.coa == Coa::Yes) && !self.terms.post_only
    }
}

impl Engine {
    pub(super) fn locate_strategy(&self, id: SeriesId) -> Result<u32, Why> {
        self.books.find_strategy(id).ok_or(Why::new(Reason::UnknownSeries, Detail::UnknownStrategy))
    }

    /// No leg may come to more than the largest size.
    pub(super) fn check_complex_size(&self, strategy: u32, quantity: u32) -> Result<(), Why> {
        require(is_valid_size(quantity), Reason::Size)?;
        let fits = self
            .books
            .strategy(strategy)
            .legs
            .iter()
            .all(|leg| is_valid_size(leg.ratio * quantity));
        if fits { Ok(()) } else { Err(Why::new(Reason::Size, Detail::LegSize)) }
    }

    #[inline(never)]
    pub(crate) fn accept_complex(
        &mut self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: &NewOrder,
        sink: &mut dyn Sink,
    ) -> Result<(), Why> {
        let (record, part) = self.check_complex(session, ticket, order)?;
        let index = self.admit_complex(record, part);
        let &NewOrder { expires, max_floor, display_range, stop, drill_amount: step, .. } = order;
        *self.books.extras_mut(index) = Extras { expires, max_floor, display_range, stop, step };
        let answer = |order, sink: &mut dyn Sink| {
            let accepted = Accepted { order, why: Why::NONE, trades: false, padding: [0; 7] };
            Sink::event(sink, Event::Accepted(&accepted));
        };
        self.send_complex(index, order.is_response(), answer, sink);
        Ok(())
    }

    /// Gives an order its id, and stores it.
    pub(super) fn admit_complex(&mut self, mut record: Order, part: ComplexPart) -> u32 {
        let counters = &mut self.classes[usize::from(record.series.class().0)].counters;
        record.interest.order_id = counters.next_order_id();
        let index = self.books.admit_complex(record, part);
        self.wake_strategy(part.strategy);
        index
    }

    fn check_complex(
        &self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: &NewOrder,
    ) -> Result<(Order, ComplexPart), Why> {
        let (strategy, mut instructions) =
            (self.locate_strategy(order.series)?, order.instructions());
        self.check_complex_size(strategy, order.quantity)?;
        instructions.check_complex(order.is_response())?;
        if order.own_drill && !(Price::ZERO..=Price::MAX).contains(&order.drill_amount) {
            return Err(Why::new(Reason::Instructions, Detail::ComplexTerms));
        }
        let (ticket, sender, efid) = self.check_sender(session, ticket, order.efid)?;
        let is_bulk = sender.settings.port == Port::Bulk;
        if order.is_response() {
            (instructions.terms.time_in_force, instructions.terms.global_hours) =
                (TimeInForce::Day, true);
        } else if is_bulk && !order.terms.post_only {
            return Err(Why::new(Reason::Port, Detail::BulkComplex));
        } else if is_bulk {
            require(self.is_for_today(order.terms.time_in_force, order.expires), Reason::Port)?;
        }
        if order.complex_only && order.capacity != Capacity::MarketMaker {
            return Err(Why::new(Reason::NotAppointed, Detail::ComplexOnly));
        }

        let terms = instructions.usable_terms();
        let mut record = order.record(order.interest(session, efid, terms, is_bulk), ticket);
        self.check_risk(sender.settings.firm, order.series.class(), efid, order.custom_group)?;
        let mut part = ComplexPart {
            strategy,
            minimum: if terms.time_in_force == TimeInForce::Ioc { order.min_quantity } else { 0 },
            asks_for_coa: order.asks_for_coa(),
            complex_only: order.complex_only,
            own_drill: order.own_drill,
            ..ComplexPart::default()
        };
        if order.is_response() {
            part.auction = self.auction_for(order)?;
        } else {
            self.check_expiry(order.expiry())?;
            require(self.strategy_phase(strategy).accepts(terms), Reason::Phase)?;
            self.check_complex_price(strategy, sender, &mut record)?;
        }
        if !self.books.has_room(ticket) {
            return Err(Why::new(Reason::Capacity, Detail::ShardOrders));
        }
        if !order.is_response() && self.strategy_phase(strategy).trades(terms) {
            self.check_post_only(strategy, &record)?;
        }
        Ok((record, part))
    }

    /// The auction that a response names.
    fn auction_for(&self, response: &NewOrder) -> Result<u32, Why> {
        let named = self.books.running(response.series.class()).find(|&slot| {
            let notice = &self.books.auction(slot).notice;
            (notice.id, notice.strategy) == (response.auction, response.series)
        });
        let slot = named.ok_or(Why::new(Reason::UnknownOrder, Detail::NoAuction))?;
        if self.books.auction(slot).notice.side == response.side {
            return Err(Why::new(Reason::Instructions, Detail::ResponseTerms));
        }
        Ok(slot)
    }

    /// The rank of the best displayed complex order on one side.
    pub(super) fn best_complex(&self, strategy: u32, side: Side) -> Option<Key> {
        let best = self.books.best_on(Shelf::Displayed(strategy, side)).present()?;
        Some(best.min(self.sbbo(strategy).ceiling(side)))
    }

    /// A Post Only order may not reach the best complex offer.
    pub(super) fn check_post_only(&self, strategy: u32, order: &Order) -> Result<(), Why> {
        let (side, limit) = (order.interest.side(), order.interest.limit);
        let offer =
            order.interest.terms.post_only.then(|| self.best_complex(strategy, side.opposite()));
        let Some(offer) = offer.flatten().filter(|&offer| limit.reaches(offer)) else {
            return Ok(());
        };
        let (price, reference) = (limit.net(side), offer.net(side.opposite()));
        Err(Why { price, reference, ..Why::new(Reason::WouldLock, Detail::ComplexBook) })
    }

    /// Cancels what is left of a complex order. If it is a COA's, that ends with no trade.
    #[inline(never)]
    pub(crate) fn cancel_complex(
        &mut self,
        index: u32,
        why: Why,
        in_answer: bool,
        sink: &mut dyn Sink,
    ) {
        let (part, before) = (*self.books.part(index), self.complex_state(index));
        self.books.remove_complex(index);
        self.mark_strategy(part.strategy);
        before.cancel(why, in_answer, sink);
        if part.role == Role::Auctioned {
            self.abandon(part.auction, EndCause::Cancelled, sink);
        }
    }

    /// Whether a complex order is one of a C-AIM or C-SAM, which its owner cannot take back.
    #[inline(always)]
    pub(crate) fn is_paired(&self, index: u32) -> bool {
        self.books.order(index).series.is_strategy() && self.books.part(index).role == Role::Paired
    }

    pub(super) fn complex_state(&self, index: u32) -> OrderState {
        self.state(self.books.strategy_of(index), Who::Order(index))
    }
}
