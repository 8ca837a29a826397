//! The engine's strategies and auctions as Complex PITCH.

use std::sync::Arc;

use arrayvec::ArrayVec;
use strikebook_shards::{
    Auction, AuctionId, AuctionKind, Capacity, Envelope, Handle, Leg, MAX_LEGS, SeriesId,
    SetupError, Side, Time,
};
use zerocopy::IntoBytes;

use super::definitions::{Definition, Definitions};
use super::{Channels, Outcome, Relay};
use crate::pitch::{self, Group, Message, spaced};

/// How many definitions are repeated at each look at the time.
const REPEATS: usize = 100;
/// The least time, in nanoseconds, between the starts of two rounds of repeats.
const ROUND: u64 = 1_000_000_000;

type Legs = ArrayVec<pitch::LegDefinition, MAX_LEGS>;

/// The complex feed of every unit.
pub(crate) struct ComplexFeed {
    channels: Channels,
    relay: Arc<Relay>,
    /// An outcome that came before this thread had read the start of its auction.
    early: Option<Outcome>,
    /// For each class, its latest auction. A class's ids only rise.
    announced: Vec<AuctionId>,
    /// For each class, its name.
    underlyings: Vec<[u8; 8]>,
    definitions: Definitions,
    /// How far the round of repeats has got, and when it began.
    round: (usize, Time),
}

impl ComplexFeed {
    /// A feed for an exchange that can hold so many strategies.
    pub(crate) fn new(
        channels: Channels,
        relay: Arc<Relay>,
        handle: &Handle,
        strategies: usize,
    ) -> Result<Self, SetupError> {
        let underlyings: Vec<_> =
            handle.market().classes().map(|(_, class)| spaced(class.name())).collect();
        Ok(Self {
            channels,
            relay,
            early: None,
            announced: vec![AuctionId(0); underlyings.len()],
            underlyings,
            definitions: Definitions::new(strategies)?,
            round: (0, Time(0)),
        })
    }

    /// Announces a new strategy.
    pub(crate) fn defined(&mut self, envelope: &Envelope, strategy: SeriesId, legs: &[Leg]) {
        let definition =
            Definition { strategy, unit: envelope.unit, legs: legs.iter().copied().collect() };
        let (fixed, legs) = self.encode(&definition);
        let message = |offset: u32, _| pitch::ComplexInstrumentDefinition {
            time_offset: offset.into(),
            ..fixed
        };
        self.channels.sequenced((envelope.unit, envelope.time), message, legs.as_bytes());
        self.definitions.keep(definition);
    }

    fn encode(&self, definition: &Definition) -> (pitch::ComplexInstrumentDefinition, Legs) {
        let fixed = pitch::ComplexInstrumentDefinition {
            complex_instrument_id: definition.strategy.symbol(),
            underlying: self.underlyings[usize::from(definition.strategy.class().0)],
            instrument_type: *b"O\0\0\0",
            ..Group::with_entries(definition.legs.len() as u8)
        };
        let leg = |leg: &Leg| pitch::LegDefinition {
            symbol: spaced(leg.series.symbol()),
            ratio: (leg.ratio as i32 * if leg.side == Side::Buy { 1 } else { -1 }).into(),
            security_type: b'O',
        };
        (fixed, definition.legs.iter().map(leg).collect())
    }

    /// Announces an auction.
    pub(crate) fn started(&mut self, envelope: &Envelope, auction: &Auction) {
        self.announced[usize::from(auction.strategy.class().0)] = auction.id;
        let message = |offset: u32, base: Time| pitch::AuctionNotification {
            time_offset: offset.into(),
            complex_instrument_id: auction.strategy.symbol(),
            auction_id: auction.id.0.into(),
            auction_type: match auction.kind {
                AuctionKind::Aim => b'B',
                AuctionKind::Sam => b'S',
                _ if auction.all_or_none => b'O',
                _ => b'C',
            },
            side: if auction.side == Side::Buy { b'B' } else { b'S' },
            price: auction.price.units().into(),
            quantity: auction.quantity.into(),
            customer_indicator: if auction.capacity == Capacity::Customer { b'C' } else { b'N' },
            participant_id: spaced(""),
            auction_end_offset: u32::try_from(auction.ends.0.saturating_sub(base.0))
                .unwrap_or(u32::MAX)
                .into(),
            client_id: spaced(""),
            ..Message::new()
        };
        self.channels.sequenced((envelope.unit, envelope.time), message, &[]);
    }

    pub(super) fn concluded(&mut self, outcome: &Outcome) {
        let (at, auction_id) = ((outcome.unit, outcome.time), outcome.auction.0.into());
        if let Some((exec_id, price, quantity)) = outcome.trade {
            let trade = |offset: u32, _| pitch::AuctionTrade {
                time_offset: offset.into(),
                auction_id,
                execution_id: exec_id.0.into(),
                price: price.units().into(),
                quantity: quantity.into(),
                ..Message::new()
            };
            return self.channels.sequenced(at, trade, &[]);
        }
        let cancel = |offset: u32, _| pitch::AuctionCancel {
            time_offset: offset.into(),
            auction_id,
            ..Message::new()
        };
        self.channels.sequenced(at, cancel, &[]);
    }

    /// Follows a batch of events: takes what other threads have passed on, and sends.
    #[inline]
    pub(crate) fn flush(&mut self, handle: &Handle) {
        while let Some(outcome) = self.early.take().or_else(|| self.relay.pop()) {
            if outcome.auction > self.announced[usize::from(outcome.class.0)] {
                self.early = Some(outcome);
                break;
            }
            self.concluded(&outcome);
        }
        self.channels.flush();
        self.definitions.date(|leg| Some(handle.series(leg)?.osi.expiry()));
    }

    /// Repeats some definitions, and sends heartbeats. Call it ten times a second.
    pub(crate) fn handle_time(&mut self, now: Time) {
        for unit in self.channels.units() {
            self.channels.skip(unit, self.relay.take_lost(unit));
        }
        let all = self.definitions.all();
        if self.round.0 >= all.len() && now.0.saturating_sub(self.round.1.0) >= ROUND {
            self.round = (0, now);
        }
        for definition in all.iter().skip(self.round.0).take(REPEATS) {
            let (fixed, legs) = self.encode(definition);
            self.channels.unsequenced(definition.unit, fixed.as_bytes(), legs.as_bytes());
            self.round.0 += 1;
        }
        self.channels.heartbeats(now);
    }

    /// Tells receivers that no more will come.
    pub(crate) fn end(&mut self, now: Time) {
        self.channels.end(now);
    }
}
