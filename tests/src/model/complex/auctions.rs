//! What the three auctions share, and the COA.

use strikebook_engine::{
    AuctionId, AuctionKind, ClassId, Coa, Cross, Detail, EndCause, Phase, Price, Reason,
    Restatement, Status, Ticket, Why,
};

use crate::model::book::{Interest, betters, reaches};
use crate::model::{Model, Report, State, timers};
use crate::report::{Ending, Notice};

#[derive(Debug, Clone)]
pub(in crate::model) struct Auction {
    pub notice: Notice,
    /// Its timer's place among those that its class has set.
    pub set: u64,
    /// The order that is auctioned, and then any contra orders, as they began.
    pub orders: Vec<State>,
    pub cross: Option<Cross>,
    /// Why it is due to end, once it is.
    pub ending: Option<Ending>,
}

const OVER: Why = Why::new(Reason::Unfilled, Detail::AuctionOver);

impl Model {
    pub(super) fn has_room_for_auction(&self) -> bool {
        self.auctions.len() < self.capacities.auctions as usize
    }

    pub(super) fn starts_coa(&self, order: &Interest) -> bool {
        let coa = order.extras.coa;
        let asks = coa == Coa::Yes || (coa == Coa::Default && !order.is_immediate());
        let (side, working) = (order.side, order.working());
        asks && !order.terms.post_only
            && reaches(side, working, self.sbbo(order.series).ceiling(side.opposite()))
            && betters(side, working, self.best_complex(order.series, side))
            && self.has_room_for_auction()
    }

    pub(super) fn start_coa(&mut self, mut order: Interest) {
        order.extras.has_run_coa = true;
        let notice = self.start(&[order], self.sbbo(order.series).rank(&order), None);
        self.reports.push(Report::AuctionStarted(notice));
    }

    pub(super) fn start(
        &mut self,
        orders: &[Interest],
        price: Price,
        cross: Option<Cross>,
    ) -> Notice {
        orders.iter().for_each(|&order| self.add(order));
        let State { series, order_id, open, efid, side, capacity, all_or_none, .. } = *orders[0];
        let kind = cross.map_or(AuctionKind::Coa, |cross| cross.kind);
        let rules = &self.rules(series.class()).complex;
        let length = match kind {
            AuctionKind::Coa => rules.coa_time,
            AuctionKind::Aim => rules.aim_time,
            _ => rules.sam_time,
        };
        let notice = Notice {
            id: AuctionId(self.next_order_id(series).0),
            strategy: series,
            order_id,
            ends: timers::after(self.now, length),
            price,
            quantity: open,
            efid,
            kind,
            side,
            capacity,
            all_or_none: all_or_none || kind == AuctionKind::Sam,
        };
        let (set, orders) = (self.next_time(series.class()), orders.iter().map(|it| it.state));
        self.auctions.push(Auction { notice, set, orders: orders.collect(), cross, ending: None });
        notice
    }

    pub(in crate::model) fn check_response(&self, response: &Interest) -> Result<(), Why> {
        let named = (response.extras.responds_to, response.series);
        match self.auctions().find(|(it, _)| (Some(it.id), it.strategy) == named) {
            None => Err(Why::new(Reason::UnknownOrder, Detail::NoAuction)),
            Some((it, _)) if it.side == response.side => {
                Err(Why::new(Reason::Instructions, Detail::ResponseTerms))
            }
            Some(_) => Ok(()),
        }
    }

    /// The timer of the auction of `order`.
    pub(in crate::model) fn time_up(&mut self, order: &State) {
        for it in self.auctions.iter_mut().filter(|it| it.notice.order_id == order.order_id) {
            it.ending = Some(Ending::plain(it.notice, EndCause::Timer));
        }
        self.conclude_due();
    }

    /// Concludes the auctions that are due, and then looks again at the orders that waited.
    pub(super) fn conclude_due(&mut self) {
        loop {
            if let Some(place) = self.auctions.iter().position(|it| it.ending.is_some()) {
                let auction = self.auctions.remove(place);
                self.conclude(&auction);
            } else if let Some((order, stepped_from)) = self.waiting.pop_front() {
                if !self.cancel_if_tripped(&order) {
                    self.arrive_complex(order, stepped_from);
                }
            } else {
                return;
            }
        }
    }

    fn conclude(&mut self, auction: &Auction) {
        self.reports.extend(auction.ending.map(Report::AuctionEnded));
        let mut order = self.take(&auction.orders[0]);
        order.status = Status::Passing;
        self.concluding = auction.notice.kind;
        let sweep = match auction.cross {
            None => self.sweep_complex(&mut order, Some(auction.notice.id)),
            Some(cross) => {
                self.allocate_cross(&mut order, auction, &cross);
                None
            }
        };
        self.concluding = AuctionKind::None;
        self.cancel_responses(&auction.notice);
        if auction.cross.is_none() {
            return self.finish(order, sweep, None);
        }
        if order.open > 0 {
            self.reports.push(Report::cancelled(order.state, OVER, false));
        }
        for contra in &auction.orders[1..] {
            if self.find(contra).is_some() {
                self.remove(contra, OVER, false);
            }
        }
    }

    fn cancel_responses(&mut self, notice: &Notice) {
        for it in self.book(notice.strategy).those(|it| it.extras.responds_to == Some(notice.id)) {
            self.remove(&it, OVER, false);
        }
    }

    /// Ends an auction with no trade.
    fn abandon(&mut self, place: usize, cause: EndCause) -> Auction {
        let auction = self.auctions.remove(place);
        self.reports.push(Report::AuctionEnded(Ending::plain(auction.notice, cause)));
        self.cancel_responses(&auction.notice);
        auction
    }

    /// Ends the auction of an order that has been cancelled, if it had one.
    pub(in crate::model) fn abandon_auction_of(&mut self, order: &State) {
        let place = self.auctions.iter().position(|it| it.notice.order_id == order.order_id);
        if let Some(place) = place {
            self.abandon(place, EndCause::Cancelled);
        }
    }

    /// Ends a class's auctions, as its phase has changed.
    pub(in crate::model) fn halt_auctions(&mut self, class: ClassId) {
        let reason = match self.class(class).phase {
            Phase::Halted => Reason::Halt,
            Phase::Closed => Reason::Expired,
            _ => Reason::Phase,
        };
        while let Some(place) =
            self.auctions.iter().position(|it| it.notice.strategy.class() == class)
        {
            for state in self.abandon(place, EndCause::Halt).orders {
                let order = self.find(&state).expect("an auction's orders last as long as it does");
                if order.extras.is_paired {
                    self.remove(&order, reason.into(), false);
                } else if order.is_immediate() {
                    self.remove(&order, OVER, false);
                } else {
                    self.update(order.queued());
                    self.restate(order.queued().state, Restatement::Queued, order.limit, Why::NONE);
                }
            }
        }
    }

    /// Each running auction, with the ticket of its order, in the order in which they began.
    pub fn auctions(&self) -> impl Iterator<Item = (&Notice, Ticket)> {
        self.auctions.iter().map(|it| (&it.notice, it.orders[0].ticket))
    }
}
