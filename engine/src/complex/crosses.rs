//! Rules 21.22 and 21.23: what a C-AIM or a C-SAM needs to start.

use arrayvec::ArrayVec;

use super::price_checks::check_net_price;
use crate::book::{ComplexPart, Key, Order, Role, Shelf};
use crate::rules::{is_valid_size, require};
use crate::{
    AuctionKind, Capacity, Cross, CrossParty, Crossed, Detail, Efid, Engine, Event, MAX_CONTRAS,
    NewOrder, Phase, Port, Reason, Rejected, Request, SessionId, Side, Sink, Why,
};

const CROSS_TERMS: Why = Why::new(Reason::Instructions, Detail::CrossTerms);

type Parties<T> = ArrayVec<T, { 1 + MAX_CONTRAS }>;

impl Cross {
    fn check_terms(&self, parties: usize) -> Result<(), Why> {
        let suits_kind = match self.kind {
            AuctionKind::Aim => true,
            AuctionKind::Sam => !self.auto_match && !self.last_priority,
            AuctionKind::None | AuctionKind::Coa => false,
        };
        if suits_kind && (2..=1 + MAX_CONTRAS).contains(&parties) {
            Ok(())
        } else {
            Err(CROSS_TERMS)
        }
    }
}

impl Engine {
    #[inline(never)]
    pub(crate) fn cross(
        &mut self,
        session: SessionId,
        refusal: Option<Why>,
        cross: &Cross,
        parties: &[CrossParty],
        sink: &mut dyn Sink,
    ) {
        let (strategy, records) = match self.check_cross(session, refusal, cross, parties) {
            Ok(checked) => checked,
            Err(why) => {
                let efid = parties.first().map_or(Efid::BLANK, |agency| agency.efid);
                let rejected = Rejected::new(session, Request::Cross, cross.id, why);
                let rejected = Rejected { efid, routing_firm: cross.routing_firm, ..rejected };
                return sink.event(Event::CrossRejected(&rejected, cross, parties));
            }
        };
        let (mut orders, mut accepted) =
            (Parties::new(), Parties::from_iter(parties.iter().copied()));
        for (record, party) in records.into_iter().zip(&mut accepted) {
            let order =
                self.admit_complex(record, ComplexPart { strategy, ..ComplexPart::default() });
            self.take_role(order, Role::Paired);
            (party.order_id, party.efid) =
                (self.books.order(order).interest.order_id, record.interest.efid);
            orders.push(order);
        }
        let auction = self.begin_auction(orders[0], cross.kind, Key::new(cross.side, cross.stop));
        let running = self.books.auction_mut(auction);
        (running.cross, running.contras) = (Some(*cross), orders.drain(1..).collect());
        let crossed =
            Crossed { cross: *cross, auction: running.notice.id, session, padding: [0; 6] };
        sink.event(Event::Crossed(&crossed, &accepted));
        self.announce(auction, sink);
        self.settle_all(sink);
    }

    /// Makes every check, and gives the strategy and the orders' records.
    fn check_cross(
        &self,
        session: SessionId,
        refusal: Option<Why>,
        cross: &Cross,
        parties: &[CrossParty],
    ) -> Result<(u32, Parties<Order>), Why> {
        // The gateway's lack of an id or a ticket counts where a simple order's does.
        let is_late = |why: &Why| matches!(why.reason, Reason::Duplicate | Reason::Capacity);
        refusal.filter(|why| !is_late(why)).map_or(Ok(()), Err)?;
        let strategy = self.locate_strategy(cross.strategy)?;
        cross.check_terms(parties.len())?;
        let (quantity, contras) = (parties[0].quantity, &parties[1..]);
        require(parties.iter().all(|party| is_valid_size(party.quantity)), Reason::Size)?;
        self.check_complex_size(strategy, quantity)?;
        if contras.iter().map(|contra| contra.quantity).sum::<u32>() != quantity {
            return Err(CROSS_TERMS);
        }
        check_net_price(cross.stop)?;
        if cross.limits_auto_match {
            check_net_price(cross.auto_match_limit)?;
        }
        refusal.map_or(Ok(()), Err)?;
        let records = self.check_parties(session, cross, parties)?;

        require(self.strategy_phase(strategy) == Phase::Open, Reason::Phase)?;
        let least = self.classes[usize::from(cross.strategy.class().0)].rules.complex.sam_minimum;
        let is_large =
            self.books.strategy(strategy).legs.iter().all(|leg| leg.ratio * quantity >= least);
        require(cross.kind != AuctionKind::Sam || is_large, Reason::TooSmall)?;
        self.check_stop(strategy, cross, parties[0].capacity)?;
        if !self.books.has_room_for(parties.iter().map(|party| party.ticket)) {
            return Err(Why::new(Reason::Capacity, Detail::ShardOrders));
        }
        if !self.books.has_auction_room() {
            return Err(Why::new(Reason::Capacity, Detail::Auctions));
        }
        Ok((strategy, records))
    }

    fn check_parties(
        &self,
        session: SessionId,
        cross: &Cross,
        parties: &[CrossParty],
    ) -> Result<Parties<Order>, Why> {
        for (place, party) in parties.iter().enumerate() {
            let repeats = parties[..place].iter().any(|other| other.ticket == party.ticket);
            require(!repeats && self.books.holder(party.ticket).is_none(), Reason::Duplicate)?;
        }
        let sender = self.roster.sender(session).ok_or(Reason::Port)?;
        match sender.settings.port {
            Port::Order => {}
            Port::Bulk => return Err(Why::new(Reason::Port, Detail::BulkComplex)),
            Port::Purge => return Err(Why::new(Reason::Port, Detail::PurgePort)),
        }
        let record = |(place, party): (usize, &CrossParty)| {
            let side = if place == 0 { cross.side } else { cross.side.opposite() };
            let mut order = NewOrder::limit(
                party.id,
                party.capacity,
                side,
                party.quantity,
                cross.strategy,
                cross.stop,
            );
            order.routing_firm = cross.routing_firm;
            let efid = sender.firm.trading_efid(party.efid)?;
            Some(order.record(order.interest(session, efid, order.terms, false), party.ticket))
        };
        let records = parties
            .iter()
            .enumerate()
            .map(record)
            .collect::<Option<Parties<_>>>()
            .ok_or(Reason::Efid)?;
        for record in &records {
            self.check_risk(sender.settings.firm, cross.strategy.class(), record.interest.efid, 0)?;
        }
        Ok(records)
    }

    /// Rules 21.22(b) and 21.23(b).
    fn check_stop(&self, strategy: u32, cross: &Cross, agency: Capacity) -> Result<(), Why> {
        let barred = |reference, detail| {
            Err(Why { price: cross.stop, reference, ..Why::new(Reason::StopPrice, detail) })
        };
        let sbbo = self.sbbo(strategy);
        for side in Side::BOTH {
            if Key::new(side.opposite(), cross.stop) > sbbo.ceiling(side.opposite()) {
                return barred(
                    sbbo.price(side),
                    if sbbo.has_customer(side) { Detail::SbboCustomer } else { Detail::Sbbo },
                );
            }
        }
        for side in [cross.side, cross.side.opposite()] {
            let Some(best) = self.best_complex(strategy, side) else { continue };
            let may_equal = || {
                side != cross.side
                    || agency == Capacity::Customer
                        && !self.has_complex_customer(strategy, side, best)
            };
            let stop = Key::new(side, cross.stop);
            if best > stop || best == stop && !may_equal() {
                return barred(best.net(side), Detail::ComplexBook);
            }
        }
        Ok(())
    }

    /// Whether a customer's displayed complex order has a working price of `worst` or better.
    pub(super) fn has_complex_customer(&self, strategy: u32, side: Side, worst: Key) -> bool {
        let queues = self.books.queues_on(Shelf::Displayed(strategy, side), Key::UNBOUNDED, worst);
        queues
            .filter_map(|mut queue| queue.next())
            .any(|who| self.books.interest(who).capacity == Capacity::Customer)
    }
}
