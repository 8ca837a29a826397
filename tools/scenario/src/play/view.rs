//! A strategy as one of its names has it. The exchange may hold it in reverse, and then buying the
//! name is selling the strategy at the negated price. Turning twice gives back what was turned.

use strikebook_shards::{
    Auction, AuctionEnded, Cross, Event, Level, NewOrder, OrderState, Price, SeriesId, Side, Why,
};

use crate::script::Book;

#[derive(Debug, Clone, Copy)]
pub(super) struct View {
    pub book: Book,
    /// The exchange's id for the book, which is unknown if its definition was rejected.
    pub id: SeriesId,
    pub is_reversed: bool,
}

impl View {
    pub fn of_series(series: SeriesId) -> Self {
        Self { book: Book::Series(series), id: series, is_reversed: false }
    }

    pub fn side(self, side: Side) -> Side {
        if self.is_reversed { side.opposite() } else { side }
    }

    pub fn price(self, price: Price) -> Price {
        if self.is_reversed { negated(price) } else { price }
    }

    /// A bid and an offer.
    pub fn prices(self, [bid, offer]: [Price; 2]) -> [Price; 2] {
        if self.is_reversed { [negated(offer), negated(bid)] } else { [bid, offer] }
    }

    pub fn order(self, mut order: NewOrder) -> NewOrder {
        order.series = self.id;
        (order.side, order.limit) = (self.side(order.side), self.price(order.limit));
        order
    }

    pub fn cross(self, mut cross: Cross) -> Cross {
        cross.strategy = self.id;
        (cross.side, cross.stop) = (self.side(cross.side), self.price(cross.stop));
        cross.auto_match_limit = self.price(cross.auto_match_limit);
        cross
    }

    pub fn level(self, mut level: Level) -> Level {
        (level.side, level.price) = (self.side(level.side), self.price(level.price));
        level
    }

    /// Hands `take` an event about one of this name's orders, with the name's sides and prices.
    pub fn event(self, event: Event<'_>, take: impl FnOnce(Event<'_>)) {
        match event {
            _ if !self.is_reversed => take(event),
            Event::Accepted(&(mut it)) => {
                (it.order, it.why) = (self.state(it.order), self.why(it.why));
                take(Event::Accepted(&it));
            }
            Event::Modified(&(mut it)) => {
                (it.order, it.why) = (self.state(it.order), self.why(it.why));
                take(Event::Modified(&it));
            }
            Event::Restated(&(mut it)) => {
                (it.order, it.why) = (self.state(it.order), self.why(it.why));
                it.previous_price = self.price(it.previous_price);
                take(Event::Restated(&it));
            }
            Event::Cancelled(&(mut it)) => {
                (it.order, it.why) = (self.state(it.order), self.why(it.why));
                take(Event::Cancelled(&it));
            }
            Event::Filled(&(mut it)) => {
                (it.order, it.price) = (self.state(it.order), self.price(it.price));
                take(Event::Filled(&it));
            }
            Event::Rejected(&(mut it)) => {
                it.why = self.why(it.why);
                take(Event::Rejected(&it));
            }
            Event::CrossRejected(&(mut it), &cross, parties) => {
                it.why = self.why(it.why);
                take(Event::CrossRejected(&it, &self.cross(cross), parties));
            }
            Event::Crossed(&(mut it), parties) => {
                it.cross = self.cross(it.cross);
                take(Event::Crossed(&it, parties));
            }
            Event::AuctionStarted(&it) => take(Event::AuctionStarted(&self.auction(it))),
            Event::AuctionEnded(&it) => take(Event::AuctionEnded(&self.end(it))),
            // A leg's side and price are the same under either name.
            _ => take(event),
        }
    }

    fn state(self, mut state: OrderState) -> OrderState {
        (state.limit, state.price) = (self.price(state.limit), self.price(state.price));
        state.side = self.side(state.side);
        state
    }

    fn why(self, mut why: Why) -> Why {
        (why.price, why.reference) = (self.price(why.price), self.price(why.reference));
        why
    }

    fn auction(self, mut auction: Auction) -> Auction {
        (auction.side, auction.price) = (self.side(auction.side), self.price(auction.price));
        auction
    }

    fn end(self, mut end: AuctionEnded) -> AuctionEnded {
        (end.auction, end.trigger_side) = (self.auction(end.auction), self.side(end.trigger_side));
        [end.sbb, end.sbo] = self.prices([end.sbb, end.sbo]);
        if end.trigger_series == self.id {
            end.trigger_price = self.price(end.trigger_price);
        }
        end
    }
}

pub(super) fn negated(price: Price) -> Price {
    Price::from_units(price.units().saturating_neg())
}
