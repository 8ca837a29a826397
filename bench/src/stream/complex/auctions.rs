//! The auctions that the broker starts, and the orders that are planned to end some early.
//!
//! The makers' quotes end others by chance, more of them the higher the rate. A plot comes within
//! a few hundred quotes, so every kind of end occurs at any rate above a few thousand a second.

use strikebook_engine::{AuctionKind, Capacity, Coa, Cross, CrossParty, Price, Side, TimeInForce};

use super::spread::toward;
use super::{Broker, HORIZON, Interest};
use crate::stream::customers::Customers;
use crate::stream::{CONTRA_IDS, Message, World};

const SAM_MINIMUM: u32 = 500;

/// How an auction is to end.
#[derive(Debug, Clone, Copy)]
pub(super) enum Plot {
    /// A customer in a leg takes a side of the SBBO to the auction's price, or past it.
    Leg { at: Interest, past: bool },
    /// A complex order rests at a better price on the auction's side.
    Outbid(Interest),
    /// The owner cancels the COA order that has this id.
    Cancel(u64),
}

impl Broker {
    /// `None` if the strategy's market has no room for it.
    pub(super) fn auction(
        &mut self,
        world: &mut World,
        kind: AuctionKind,
        spread: usize,
        side: Side,
    ) -> Option<Message> {
        let is_coa = kind == AuctionKind::Coa;
        let percent = if is_coa { 50 + world.dice.below(60) } else { 40 + world.dice.below(45) };
        let mut wanted =
            Interest { spread, side, cents: self.catalogue[spread].across(world, side, percent) };
        let plot = match world.dice.below(16) {
            draw @ 0..4 => {
                let side = if is_coa || world.dice.one_in(2) { side } else { side.opposite() };
                let cents = self.catalogue[spread].one_tick_better(world, side)?;
                wanted.cents = self.catalogue[spread].bounded(cents);
                Some(Plot::Leg { at: Interest { side, ..wanted }, past: draw < 2 })
            }
            4 => Some(Plot::Outbid(wanted)),
            5 if is_coa => Some(Plot::Cancel(self.messages)),
            _ => None,
        };

        let is_inside = |side| {
            let from_sbbo = wanted.cents - self.catalogue[spread].own(world, side);
            toward(side) * from_sbbo > 0 && self.is_best(Interest { side, ..wanted })
        };
        if !is_inside(side) || !(is_coa || is_inside(side.opposite())) {
            return None;
        }
        let turn = &mut self.plots[world.dice.below(HORIZON as u32) as usize];
        *turn = turn.or(plot);
        if !is_coa {
            return Some(self.cross(world, kind, wanted));
        }
        // A remainder that rested at its limit would get no report to say that its auction was over.
        let mut order = self.order(world, wanted, TimeInForce::Ioc);
        order.coa = Coa::Yes;
        Some(Message::Complex(order))
    }

    fn cross(&mut self, world: &mut World, kind: AuctionKind, wanted: Interest) -> Message {
        let (id, strategy) = (self.next_id(), self.catalogue[wanted.spread].id);
        let mut cross =
            Cross::new(id, kind, wanted.side, strategy, Price::from_cents(wanted.cents));
        let size = if kind == AuctionKind::Sam {
            SAM_MINIMUM + 50 * world.dice.below(11)
        } else {
            cross.auto_match = world.dice.one_in(4);
            1 + world.dice.below(100)
        };
        let agency = CrossParty::new(id, Capacity::Customer, size);
        let contra = CrossParty::new(id + CONTRA_IDS, Capacity::Firm, size);
        Message::Cross { cross, parties: [agency, contra] }
    }

    /// The message that carries a plot out, unless the market has moved out of its reach.
    pub(super) fn spring(
        &mut self,
        plot: Plot,
        world: &mut World,
        customers: &mut Customers,
    ) -> Option<Message> {
        match plot {
            Plot::Leg { at: Interest { spread, side, cents }, past } => {
                let net = cents + toward(side) * i64::from(past);
                let way = self.catalogue[spread].ways_to(world, side, net, !past).next()?;
                customers.rest_at(world, way.series, way.side, way.price)
            }
            Plot::Outbid(_) if self.live.is_full() => None,
            Plot::Outbid(auction) => {
                let better = auction.cents + toward(auction.side);
                let better =
                    Interest { cents: self.catalogue[auction.spread].bounded(better), ..auction };
                Some(Message::Complex(self.order(world, better, TimeInForce::Day)))
            }
            Plot::Cancel(id) => Some(self.cancel(id)),
        }
    }
}
