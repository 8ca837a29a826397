//! Makers who respond to auctions. They act on what they hear, so they have dice of their own.

use std::collections::HashMap;

use strikebook_engine::{AuctionId, Capacity, NewOrder, Price, SeriesId, Side};

use super::spread::Spread;
use crate::dice::Dice;
use crate::stream::{Message, World};

/// Two firms, so that a C-AIM's contra order gets each of its percentages.
pub const RESPONDERS: usize = 2;

/// What a responder hears of an auction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Notice {
    /// Its id.
    pub auction: AuctionId,
    /// Its strategy.
    pub strategy: SeriesId,
    /// The side of its order.
    pub side: Side,
    /// That order's size.
    pub quantity: u32,
}

#[derive(Debug, Clone)]
pub(in crate::stream) struct Responders {
    dice: Dice,
    spreads: HashMap<SeriesId, Spread>,
    /// How many messages each has sent.
    messages: [u64; RESPONDERS],
}

impl Responders {
    pub(super) fn new<'a>(spreads: impl Iterator<Item = &'a Spread>, seed: u64) -> Self {
        let spreads = spreads.map(|spread| (spread.id, spread.clone())).collect();
        Self { dice: Dice::new(!seed), spreads, messages: [0; RESPONDERS] }
    }

    /// Two times in three, a price between the middle of the SNBBO and the responder's own side.
    pub(in crate::stream) fn respond(
        &mut self,
        world: &World,
        responder: usize,
        notice: &Notice,
    ) -> Option<Message> {
        let spread = self.spreads.get(&notice.strategy).filter(|_| !self.dice.one_in(3))?;
        let side = notice.side.opposite();
        let limit = Price::from_cents(spread.across(world, side, 10 + self.dice.below(41)));
        let size = if self.dice.one_in(2) { notice.quantity } else { notice.quantity.div_ceil(2) };
        let id = self.messages[responder];
        self.messages[responder] += 1;
        let mut order = NewOrder::limit(id, Capacity::MarketMaker, side, size, spread.id, limit);
        order.auction = notice.auction;
        Some(Message::Response { responder, order })
    }
}
