//! Follows this thread's crosses, whose ids the cancels of their orders do not repeat.

use std::collections::HashMap;

use strikebook_shards::{
    AuctionEnded, ClassId, ClientId, CrossParty, Crossed, Envelope, OrderId, OrderState, SetupError,
};

#[derive(Debug, Clone, Copy)]
pub(super) struct Own {
    id: ClientId,
    class: ClassId,
    /// Its agency order and its last contra order. Its orders' ids are consecutive in their class.
    orders: [OrderId; 2],
}

pub(super) struct Crosses {
    /// By the agency order.
    running: HashMap<OrderId, Own>,
    room: usize,
    /// For each unit number, the last auction that ended there, if it is one of these. A unit's
    /// auctions conclude one at a time.
    ended: Vec<Option<Own>>,
}

impl Crosses {
    pub(super) fn new(room: usize, units: u8) -> Result<Self, SetupError> {
        // A table that is never more than half full makes room in place.
        let mut running = HashMap::new();
        running.try_reserve(2 * room + 2).map_err(|_| SetupError::OutOfMemory("auctions"))?;
        Ok(Self { running, room, ended: vec![None; 1 + usize::from(units)] })
    }

    pub(super) fn crossed(&mut self, Crossed { cross, .. }: &Crossed, parties: &[CrossParty]) {
        if let ([agency, .., last], true) = (parties, self.running.len() < self.room) {
            let orders = [agency.order_id, last.order_id];
            self.running
                .insert(orders[0], Own { id: cross.id, class: cross.strategy.class(), orders });
        }
    }

    pub(super) fn ended(&mut self, envelope: &Envelope, ended: &AuctionEnded) {
        self.ended[usize::from(envelope.unit)] = self.running.remove(&ended.auction.order_id);
    }

    /// Gives a cross from before a restart, and follows it further only if it is running.
    pub(super) fn settle(&mut self, agency: OrderId, is_running: bool) -> Option<Own> {
        if is_running { self.running.get(&agency).copied() } else { self.running.remove(&agency) }
    }

    /// Notes the cross, if any, of a cancel from before a restart.
    pub(super) fn recall(&mut self, envelope: &Envelope, own: Option<&Own>) {
        self.ended[usize::from(envelope.unit)] = own.copied();
    }

    /// The id of the cross that a cancelled complex order was part of.
    pub(super) fn cross_of(&self, envelope: &Envelope, order: &OrderState) -> Option<ClientId> {
        let Own { id, class, orders: [first, last] } = self.ended[usize::from(envelope.unit)]?;
        ((first..=last).contains(&order.order_id) && order.series.class() == class).then_some(id)
    }
}
