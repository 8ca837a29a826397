//! Opening updates and summaries, and when to ask the shards for the former.

use std::hash::{DefaultHasher, Hash, Hasher};

use strikebook_shards::{ClassId, OpeningView, Price, Readiness, SeriesId, Time};

use super::channel::SECOND;
use super::statuses::Standing;
use super::{Listings, Publisher, Wire};
use crate::pitch::{self, Message, spaced};

/// The time between two looks at a series, and between two updates that say the same.
const ROUND: u64 = 5 * SECOND;
const REPEAT: u64 = 60 * SECOND;

/// How many series one command asks about, so that a shard is never long about it.
const BATCH: u32 = 64;

pub(super) struct Openings {
    /// For each class, how many of its series wait to open.
    waiting: Vec<u32>,
    /// The next series to ask about, during a round.
    next: Option<SeriesId>,
    began: Time,
}

impl Openings {
    pub(super) fn new(classes: usize) -> Self {
        Self { waiting: vec![0; classes], next: None, began: Time(0) }
    }

    pub(super) fn count(&mut self, class: ClassId, waited: bool, waits: bool) {
        let waiting = &mut self.waiting[usize::from(class.0)];
        *waiting = *waiting + u32::from(waits) - u32::from(waited);
    }

    fn first_from(&self, class: usize) -> Option<SeriesId> {
        let found = (class..self.waiting.len()).find(|&class| self.waiting[class] > 0);
        found.map(|class| SeriesId::new(ClassId(class as u16), 0))
    }
}

impl<W: Wire> Publisher<W> {
    /// Begins a round of opening updates, if one is due.
    pub fn plan_openings(&mut self, now: Time) {
        let openings = &mut self.openings;
        if openings.next.is_none() && now.0.saturating_sub(openings.began.0) >= ROUND {
            openings.next = openings.first_from(0).inspect(|_| openings.began = now);
        }
    }

    /// The next series of the round, with how many from it on, for the shard to put on its tape.
    pub fn poll_openings(&mut self, listings: &impl Listings) -> Option<(SeriesId, u32)> {
        let first = self.openings.next?;
        let after = SeriesId::new(first.class(), first.index() + BATCH);
        self.openings.next = match listings.osi(after) {
            Some(_) => Some(after),
            None => self.openings.first_from(usize::from(first.class().0) + 1),
        };
        Some((first, BATCH))
    }

    pub(super) fn opening(&mut self, place: usize, readiness: Readiness, view: OpeningView) {
        let (entry, now) = (self.mirror.get_mut(place), self.channels.time().0);
        let Some(auction_type) = entry.standing.and_then(Standing::auction_type) else { return };
        let units = |price: Option<Price>| price.map_or(0, Price::units).into();
        let update = pitch::OptionsAuctionUpdate {
            symbol: spaced(entry.book().symbol()),
            auction_type,
            reference_price: view.price.units().into(),
            buy_contracts: view.sizes[0].into(),
            sell_contracts: view.sizes[1].into(),
            indicative_price: view.price.units().into(),
            auction_only_price: view.uncollared.units().into(),
            opening_condition: match readiness {
                Readiness::Ready => b'O',
                Readiness::NeedsQuote => b'Q',
                Readiness::Crossed => b'C',
            },
            composite_bid: units(view.composite.bid()),
            composite_offer: units(view.composite.offer()),
            ..Message::new()
        };
        let mut digest = DefaultHasher::new();
        zerocopy::IntoBytes::as_bytes(&update).hash(&mut digest);
        if entry.id != digest.finish() || now.saturating_sub(entry.turn) >= REPEAT {
            (entry.id, entry.turn) = (digest.finish(), now);
            let update = |time_offset| pitch::OptionsAuctionUpdate { time_offset, ..update };
            self.channels.publish(entry.book(), update);
        }
    }

    pub(super) fn opened(&mut self, place: usize, price: Price, size: u64) {
        let entry = self.mirror.get(place);
        let Some(auction_type) = entry.standing.and_then(Standing::auction_type) else { return };
        self.channels.publish(entry.book(), |time_offset| pitch::AuctionSummary {
            time_offset,
            symbol: spaced(entry.book().symbol()),
            auction_type,
            price: price.units().into(),
            quantity: u32::try_from(size).unwrap_or(u32::MAX).into(),
            ..Message::new()
        });
    }
}
