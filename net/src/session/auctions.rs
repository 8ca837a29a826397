//! Follows the auctions of this thread's own orders, for what their events do not repeat: a cross's
//! id, and which auction a fill belongs to.

use std::collections::HashMap;

use strikebook_shards::{
    Auction, AuctionEnded, AuctionId, ClassId, ClientId, CrossParty, Crossed, EndCause, Envelope,
    Filled, OrderId, OrderState, SetupError, Status,
};

use crate::publish::{FeedPart, Outcome};

#[derive(Debug, Clone, Copy)]
struct Own {
    auction: AuctionId,
    class: ClassId,
    order: OrderId,
    /// A cross's id, and its last contra order. Its orders' ids are consecutive in their class.
    cross: Option<(ClientId, OrderId)>,
}

/// One unit's events come in order, and its auctions conclude one at a time.
#[derive(Debug, Clone, Copy, Default)]
struct Unit {
    /// The last order that was answered as being in an auction.
    entered: OrderId,
    /// The last auction that ended, if it is this thread's.
    ended: Option<Own>,
    /// Whether that one's order may still trade in it.
    is_trading: bool,
}

pub(super) struct Auctions {
    /// By the order that is auctioned.
    running: HashMap<OrderId, Own>,
    room: usize,
    /// By unit number.
    units: Vec<Unit>,
    pub(super) feed: FeedPart,
}

impl Auctions {
    pub(super) fn new(room: usize, units: u8, feed: FeedPart) -> Result<Self, SetupError> {
        // A table that is never more than half full makes room in place.
        let mut running = HashMap::new();
        running.try_reserve(2 * room + 2).map_err(|_| SetupError::OutOfMemory("auctions"))?;
        Ok(Self { running, room, units: vec![Unit::default(); 1 + usize::from(units)], feed })
    }

    /// Takes the answer to an order or a modify.
    #[inline(always)]
    pub(super) fn answered(&mut self, envelope: &Envelope, order: &OrderState) {
        if order.status == Status::InAuction {
            self.units[usize::from(envelope.unit)].entered = order.order_id;
        }
    }

    pub(super) fn crossed(&mut self, crossed: &Crossed, parties: &[CrossParty]) {
        if let [agency, .., last] = parties {
            let (class, cross) =
                (crossed.cross.strategy.class(), (crossed.cross.id, last.order_id));
            let order = agency.order_id;
            self.follow(Own { auction: crossed.auction, class, order, cross: Some(cross) });
        }
    }

    pub(super) fn started(&mut self, envelope: &Envelope, auction: &Auction) {
        if self.units[usize::from(envelope.unit)].entered == auction.order_id {
            let (class, order) = (auction.strategy.class(), auction.order_id);
            self.follow(Own { auction: auction.id, class, order, cross: None });
        }
        if let Some(feed) = self.feed.publisher() {
            feed.started(envelope, auction);
        }
    }

    fn follow(&mut self, own: Own) {
        if self.running.len() < self.room {
            self.running.insert(own.order, own);
        }
    }

    pub(super) fn ended(&mut self, envelope: &Envelope, ended: &AuctionEnded) {
        // The remainder of the one before may be waiting for this one.
        self.tell(envelope, None);
        let unit = &mut self.units[usize::from(envelope.unit)];
        unit.ended = self.running.remove(&ended.auction.order_id);
        unit.is_trading = unit.ended.is_some();
        if matches!(ended.cause, EndCause::Halt | EndCause::Cancelled) {
            self.tell(envelope, None);
        }
    }

    /// Takes a complex order's fill.
    pub(super) fn filled(&mut self, envelope: &Envelope, filled: &Filled) {
        if self.is_auctioned(envelope, &filled.order) {
            self.tell(envelope, Some(filled));
        }
    }

    /// Takes word that a complex order rests or is gone, and so trades no more in an auction.
    pub(super) fn landed(&mut self, envelope: &Envelope, order: &OrderState) {
        if self.is_auctioned(envelope, order) {
            self.tell(envelope, None);
        }
    }

    /// The id of the cross that a cancelled complex order was part of.
    pub(super) fn cross_of(&self, envelope: &Envelope, order: &OrderState) -> Option<ClientId> {
        let own = self.units[usize::from(envelope.unit)].ended?;
        let (id, last) = own.cross?;
        let is_party = (own.order..=last).contains(&order.order_id);
        (is_party && order.series.class() == own.class).then_some(id)
    }

    fn is_auctioned(&self, envelope: &Envelope, order: &OrderState) -> bool {
        self.units[usize::from(envelope.unit)].ended.is_some_and(|own| own.order == order.order_id)
    }

    /// Tells the feed of a trade in the auction that is concluding, or that it has no more.
    fn tell(&mut self, envelope: &Envelope, fill: Option<&Filled>) {
        let unit = &mut self.units[usize::from(envelope.unit)];
        let Some(Own { auction, class, .. }) = unit.ended.filter(|_| unit.is_trading) else {
            return;
        };
        unit.is_trading = fill.is_some_and(|fill| fill.order.open > 0);
        let trade = fill.map(|fill| (fill.exec_id, fill.price, fill.quantity));
        self.feed.tell(Outcome { auction, class, unit: envelope.unit, time: envelope.time, trade });
    }
}
