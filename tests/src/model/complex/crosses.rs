//! The checks and the start of a C-AIM or C-SAM.

use strikebook_engine::{
    AuctionKind, Cross, CrossParty, Detail, Efid, NewOrder, Port, Price, Reason, Request,
    SessionId, Side, Status, Why,
};

use super::orders::check_net_price;
use crate::model::book::{Interest, is_better};
use crate::model::orders::check_size;
use crate::model::{Model, Report, with_numbers};
use crate::report::Refusal;

const BAD_TERMS: Why = Why::new(Reason::Instructions, Detail::CrossTerms);

impl Model {
    pub(in crate::model) fn cross(
        &mut self,
        session: SessionId,
        refusal: Option<Why>,
        cross: Cross,
        sent: &[CrossParty],
    ) {
        let mut parties = sent.to_vec();
        let mut orders = match self.admit_cross(session, refusal, &cross, sent) {
            Ok(orders) => orders,
            Err(why) => {
                let refusal = Refusal {
                    efid: sent.first().map_or(Efid::BLANK, |agency| agency.efid),
                    routing_firm: cross.routing_firm,
                    ..Refusal::new(session, Request::Cross, cross.id, why)
                };
                return self.reports.push(Report::CrossRejected { refusal, cross, parties });
            }
        };
        for (order, party) in orders.iter_mut().zip(&mut parties) {
            order.order_id = self.next_order_id(cross.strategy);
            (party.order_id, party.efid) = (order.order_id, order.efid);
        }
        let notice = self.start(&orders, cross.stop, Some(cross));
        self.reports.push(Report::Crossed { cross, auction: notice.id, session, parties });
        self.reports.push(Report::AuctionStarted(notice));
    }

    fn admit_cross(
        &self,
        session: SessionId,
        refusal: Option<Why>,
        cross: &Cross,
        parties: &[CrossParty],
    ) -> Result<Vec<Interest>, Why> {
        let is_malformed = |why: &Why| !matches!(why.reason, Reason::Duplicate | Reason::Capacity);
        refusal.filter(is_malformed).map_or(Ok(()), Err)?;
        self.check_strategy(cross.strategy)?;
        self.check_cross_terms(cross, parties)?;
        refusal.map_or(Ok(()), Err)?;
        if self.live_orders().any(|live| parties.iter().any(|it| it.ticket == live.ticket)) {
            return Err(Reason::Duplicate.into());
        }
        match self.session(session).port {
            Port::Order => {}
            Port::Purge => return Err(Why::new(Reason::Port, Detail::PurgePort)),
            _ => return Err(Why::new(Reason::Port, Detail::BulkComplex)),
        }
        let mut orders = Vec::new();
        for &CrossParty { id, quantity, efid, ticket, capacity, .. } in parties {
            let side = if orders.is_empty() { cross.side } else { cross.side.opposite() };
            let new = NewOrder::limit(id, capacity, side, quantity, cross.strategy, cross.stop);
            let mut order = self.as_sent(session, &new);
            order.efid = self.resolve_efid(session, efid).ok_or(Reason::Efid)?;
            (order.ticket, order.routing_firm) = (ticket, cross.routing_firm);
            (order.status, order.extras.is_paired) = (Status::InAuction, true);
            orders.push(order);
        }
        orders.iter().try_for_each(|it| self.check_trips(it).and(self.check_lockouts(it)))?;
        if !self.is_in_regular_session(cross.strategy) {
            return Err(Reason::Phase.into());
        }
        let least = self.rules(cross.strategy.class()).complex.sam_minimum;
        let is_small = self.legs(cross.strategy).iter().any(|it| it.ratio * orders[0].open < least);
        if cross.kind == AuctionKind::Sam && is_small {
            return Err(Reason::TooSmall.into());
        }
        self.check_stop(&orders[0])?;
        if self.live_orders().count() + orders.len() > self.capacities.orders as usize {
            return Err(Why::new(Reason::Capacity, Detail::ShardOrders));
        }
        if !self.has_room_for_auction() {
            return Err(Why::new(Reason::Capacity, Detail::Auctions));
        }
        Ok(orders)
    }

    fn check_cross_terms(&self, cross: &Cross, parties: &[CrossParty]) -> Result<(), Why> {
        let is_plain = !cross.auto_match && !cross.last_priority;
        let fits = cross.kind == AuctionKind::Aim || (cross.kind == AuctionKind::Sam && is_plain);
        if !fits || !(2..=11).contains(&parties.len()) {
            return Err(BAD_TERMS);
        }
        parties.iter().try_for_each(|party| check_size(party.quantity))?;
        self.check_leg_size(cross.strategy, parties[0].quantity)?;
        if parties[1..].iter().map(|party| party.quantity).sum::<u32>() != parties[0].quantity {
            return Err(BAD_TERMS);
        }
        check_net_price(cross.stop)?;
        if cross.limits_auto_match { check_net_price(cross.auto_match_limit) } else { Ok(()) }
    }

    fn check_stop(&self, agency: &Interest) -> Result<(), Why> {
        let (strategy, side, stop) = (agency.series, agency.side, agency.limit);
        let barred = |detail, by: Price| {
            Err(with_numbers(Why::new(Reason::StopPrice, detail), stop, by, Price::ZERO))
        };
        let sbbo = self.sbbo(strategy);
        for side in [Side::Sell, Side::Buy] {
            if is_better(side, stop, sbbo.ceiling(side)) {
                return barred(sbbo.detail(side), sbbo.price(side.opposite()));
            }
        }
        if let Some(best) = self.best_complex(strategy, side) {
            let mut there = self.book(strategy).displayed(side).filter(|it| it.price == best);
            let may_equal = agency.is_customer() && !there.any(Interest::is_customer);
            if !(is_better(side, stop, best) || (stop == best && may_equal)) {
                return barred(Detail::ComplexBook, best);
            }
        }
        match self.best_complex(strategy, side.opposite()) {
            Some(best) if is_better(side, stop, best) => barred(Detail::ComplexBook, best),
            _ => Ok(()),
        }
    }
}
