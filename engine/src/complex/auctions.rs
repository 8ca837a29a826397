//! Rule 21.20(d), the Complex Order Auction, and the start and end that all three auctions share.

use crate::book::{Key, Marks, Role, Running, Shelf, Who};
use crate::{
    Auction, AuctionEnded, AuctionId, AuctionKind, ClassId, Detail, EndCause, Engine, Event,
    OrderId, Price, Reason, SeriesId, Sink, Why,
};

pub(super) const AUCTION_OVER: Why = Why::new(Reason::Unfilled, Detail::AuctionOver);

impl AuctionEnded {
    /// An end that no order triggered.
    pub(super) fn new(auction: Auction, cause: EndCause) -> Self {
        Self {
            auction,
            trigger: OrderId(0),
            trigger_series: SeriesId::UNKNOWN,
            customer_leg: SeriesId::UNKNOWN,
            trigger_price: Price::ZERO,
            sbb: Price::ZERO,
            sbo: Price::ZERO,
            trigger_side: auction.side,
            cause,
            padding: [0; 2],
        }
    }
}

impl Engine {
    /// Starts a COA for an order that has no place, if it asks for one and may have it.
    pub(super) fn start_coa(&mut self, order: u32) -> Option<u32> {
        let (interest, part) = (self.books.order(order).interest, *self.books.part(order));
        if !part.asks_for_coa || !self.books.has_auction_room() {
            return None;
        }
        let (side, working, sbbo) = (interest.side(), interest.goal, self.sbbo(part.strategy));
        // What a sell could be ranked at is the least that starts a buyer's auction.
        let is_eligible = working.reaches(sbbo.ceiling(side.opposite()))
            && self.best_complex(part.strategy, side).is_none_or(|best| working > best);
        is_eligible.then(|| {
            self.books.part_mut(order).ran_coa = true;
            self.take_role(order, Role::Auctioned);
            self.begin_auction(order, AuctionKind::Coa, working.min(sbbo.ceiling(side)))
        })
    }

    /// Sets up the auction of an order that has its role. There is room for it.
    pub(super) fn begin_auction(&mut self, order: u32, kind: AuctionKind, price: Key) -> u32 {
        let (at, interest) = (self.books.strategy_of(order), self.books.order(order).interest);
        let class = &mut self.classes[at.class()];
        let time = match kind {
            AuctionKind::Aim => class.rules.complex.aim_time,
            AuctionKind::Sam => class.rules.complex.sam_time,
            AuctionKind::Coa | AuctionKind::None => class.rules.complex.coa_time,
        };
        let notice = Auction {
            id: AuctionId(class.counters.next_order_id().0),
            strategy: at.series,
            order_id: interest.order_id,
            ends: self.now.after(time),
            price: price.net(interest.side()),
            quantity: interest.open,
            efid: interest.efid,
            kind,
            side: interest.side(),
            capacity: interest.capacity,
            all_or_none: kind == AuctionKind::Sam || interest.marks.has(Marks::ALL_OR_NONE),
        };
        let slot = self.books.add_auction(Running::new(notice, at.row, order));
        self.books.part_mut(order).auction = slot;
        self.books.set_timer(order, Some(notice.ends));
        slot
    }

    pub(super) fn announce(&mut self, auction: u32, sink: &mut dyn Sink) {
        let notice = self.books.auction(auction).notice;
        self.tape_auction(&notice);
        sink.event(Event::AuctionStarted(&notice));
    }

    pub(super) fn end_on_time(&mut self, auction: u32, sink: &mut dyn Sink) {
        let running = self.books.auction_mut(auction);
        running.ending = Some(AuctionEnded::new(running.notice, EndCause::Timer));
        let class = running.notice.strategy.class();
        self.conclude_ending(class, sink);
    }

    /// Concludes a class's auctions that are ending, in the order in which they began, and then
    /// looks at each order that waits. Either may end more.
    pub(super) fn conclude_ending(&mut self, class: ClassId, sink: &mut dyn Sink) {
        loop {
            let with_cause = |slot| Some((slot, self.books.auction(slot).ending?));
            let ending = self.books.running(class).find_map(with_cause);
            if let Some((auction, ended)) = ending {
                sink.event(Event::AuctionEnded(&ended));
                self.conclude(auction, sink);
            } else if let Some((order, stepped_from)) = self.complex.waiting.pop_front() {
                let end = match self.limits.is_tripped(self.firm_of(Who::Order(order)), class) {
                    true => Some(Why::new(Reason::Risk, Detail::ClassLimit)),
                    false => self.trade_complex(order, None, sink),
                };
                self.land(order, end, stepped_from, sink);
            } else {
                return;
            }
        }
    }

    fn conclude(&mut self, auction: u32, sink: &mut dyn Sink) {
        let running = self.books.auction(auction).clone();
        self.mark_strategy(running.strategy);
        self.tape_ending(auction);
        self.books.set_role(running.order, Role::Passing);
        if let Some(cross) = &running.cross {
            self.allocate_cross(auction, cross, sink);
            self.test_complex_limits(running.strategy, sink);
            self.close_auction(auction, sink);
            self.cancel_pair(&running, AUCTION_OVER, sink);
        } else {
            let end = self.trade_complex(running.order, Some(auction), sink);
            self.close_auction(auction, sink);
            self.land(running.order, end, None, sink);
        }
    }

    /// Ends an auction with no trade. Its own orders are the caller's to deal with.
    pub(super) fn abandon(&mut self, auction: u32, cause: EndCause, sink: &mut dyn Sink) {
        self.tape_ending(auction);
        let ended = AuctionEnded::new(self.books.auction(auction).notice, cause);
        sink.event(Event::AuctionEnded(&ended));
        self.close_auction(auction, sink);
    }

    /// Cancels the unused responses, and frees the auction.
    fn close_auction(&mut self, auction: u32, sink: &mut dyn Sink) {
        self.tape_ended(self.books.auction(auction).notice.strategy);
        self.crowd.clear();
        self.crowd.extend(&self.books, self.books.orders_on(Shelf::Responses(auction), Key::NONE));
        for turn in self.crowd.oldest_first() {
            self.cancel_complex(self.crowd.get(turn).order(), AUCTION_OVER, false, sink);
        }
        self.books.remove_auction(auction);
    }

    /// Cancels what is left of the agency and contra orders of an auction that is over.
    pub(super) fn cancel_pair(&mut self, ended: &Running, why: Why, sink: &mut dyn Sink) {
        for &order in [ended.order].iter().chain(&ended.contras) {
            if self.books.order(order).interest.open > 0 {
                self.cancel_complex(order, why, false, sink);
            }
        }
    }
}
