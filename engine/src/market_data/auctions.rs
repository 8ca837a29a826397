//! Auctions on the tape: the openings of series, and those of complex orders.

use crate::book::{At, Concluding};
use crate::{Auction, Capacity, Change, Engine, ExecId, Price, SeriesId};

impl Engine {
    /// Records the opening that each of so many series waits for, if it waits for one.
    #[cold]
    pub(crate) fn tape_openings(&mut self, first: SeriesId, count: u32) {
        for index in (first.index()..).take(count.min(SeriesId::LIMIT as u32) as usize) {
            let at = self.locate(SeriesId::new(first.class(), index));
            let Some(at) = at.filter(|_| self.books.tape.covers.simple) else { return };
            if let Some((readiness, view)) = self.view_opening(at) {
                let place = self.series_place(at);
                self.books.tape.push(Change::Opening { place, readiness, view });
            }
        }
    }

    pub(crate) fn tape_opened(&mut self, at: At, price: Price, size: u64) {
        if self.books.tape.covers.simple {
            self.books.tape.push(Change::Opened { place: self.series_place(at), price, size });
        }
    }

    pub(crate) fn tape_auction(&mut self, auction: &Auction) {
        if self.books.tape.covers.complex {
            self.books.tape.push(Change::AuctionStarted {
                id: auction.id,
                strategy: auction.strategy,
                ends: auction.ends,
                side: auction.side,
                price: auction.price,
                size: auction.quantity,
                kind: auction.kind,
                is_customer: auction.capacity == Capacity::Customer,
                all_or_none: auction.all_or_none,
            });
        }
    }

    /// Notes that an auction is ending, so that its order's fills are known for its trades.
    pub(crate) fn tape_ending(&mut self, slot: u32) {
        let running = self.books.auction(slot);
        let concluding = Concluding { auction: running.notice.id, order: running.order };
        self.books.tape.concluding = self.books.tape.covers.complex.then_some(concluding);
    }

    /// Call it before each fill of a complex order.
    pub(crate) fn tape_auction_fill(
        &mut self,
        order: u32,
        (id, price, size): (ExecId, Price, u32),
    ) {
        let concluding = self.books.tape.concluding.filter(|it| it.order == order);
        let Some(Concluding { auction, .. }) = concluding else { return };
        let record = self.books.order(order);
        let (strategy, is_last) = (record.series, record.interest.open == size);
        self.books.tape.push(Change::AuctionTraded { auction, strategy, id, price, size });
        self.books.tape.concluding.take_if(|_| is_last);
    }

    /// Call it once the auction that is ending has no more trades.
    pub(crate) fn tape_ended(&mut self, strategy: SeriesId) {
        if let Some(Concluding { auction, .. }) = self.books.tape.concluding.take() {
            self.books.tape.push(Change::AuctionCancelled { auction, strategy });
        }
    }
}
