//! The sending side of PITCH: the shards' tapes as datagrams, and what was sent, for those who
//! missed it.
//!
//! It touches no socket and no clock. Once built it never allocates.

mod auctions;
mod channel;
mod history;
mod instruments;
mod mirror;
mod openings;
mod orders;
mod packet;
mod recovery;
mod spins;
mod statuses;

use std::ops::Range;

use strikebook_shards::{
    Change, Coverage, Place, Places, SeriesId, SetupError, Time, prefetch_item,
};

use self::channel::Channels;
pub use self::channel::{Route, Wire};
use self::instruments::Instruments;
pub use self::instruments::Listings;
use self::mirror::Mirror;
use self::openings::Openings;
pub use self::recovery::{Door, Recovery, Service};
use crate::pitch::{self, Feed, Message};

/// How many changes ahead the mirror's entries are prefetched.
const AHEAD: usize = 32;

/// What a [`Publisher`] is built from.
#[derive(Debug, Clone)]
pub struct Plan {
    /// Which feeds there are.
    pub covers: Coverage,
    /// How many units there are.
    pub units: u8,
    /// Each class's unit.
    pub class_units: Vec<u8>,
    /// Each shard's places.
    pub shards: Vec<Places>,
    /// The most series that there can be.
    pub series: usize,
    /// The room for messages that can be asked for again, for all the units of the depth feed.
    /// The complex feed has a quarter as much.
    pub gap_bytes: usize,
}

#[derive(Debug, Clone, Copy)]
struct Shard {
    /// Its first place among those of all shards, and its first strategy among all of those.
    first_place: usize,
    first_strategy: usize,
    places: Places,
    /// The time of its changes.
    time: Time,
}

impl Shard {
    #[inline(always)]
    fn place(&self, place: Place) -> usize {
        self.first_place + place as usize
    }

    fn strategy(&self, place: Place) -> usize {
        self.first_strategy + (place - self.places.strategies) as usize
    }

    fn all_places(&self) -> Range<usize> {
        self.first_place..self.place(self.places.count)
    }
}

/// Both feeds of every unit.
pub struct Publisher<W> {
    channels: Channels<W>,
    mirror: Mirror,
    instruments: Instruments,
    openings: Openings,
    shards: Vec<Shard>,
    /// The most that spins under way can hold together.
    spin_room: usize,
    losses: u64,
}

impl<W: Wire> Publisher<W> {
    /// One that sends on `wire`.
    pub fn new(plan: Plan, listings: &impl Listings, wire: W) -> Result<Self, SetupError> {
        let (mut places, mut strategies) = (0, 0);
        let shard = |&own: &Places| {
            let (first_place, first_strategy) = (places, strategies);
            places += own.count as usize;
            strategies += (own.series - own.strategies) as usize;
            Shard { first_place, first_strategy, places: own, time: Time(0) }
        };
        let shards: Vec<_> = plan.shards.iter().map(shard).collect();
        Ok(Self {
            mirror: Mirror::new(places)?,
            instruments: Instruments::new(listings, shards.len(), strategies)?,
            openings: Openings::new(plan.class_units.len()),
            spin_room: places + plan.series,
            channels: Channels::new(plan, wire)?,
            shards,
            losses: 0,
        })
    }

    /// What it sends on.
    pub fn wire(&mut self) -> &mut W {
        &mut self.channels.wire
    }

    /// How often it has been too far behind a shard, and has had to clear that shard's units.
    pub fn losses(&self) -> u64 {
        self.losses
    }

    /// Turns some of a shard's tape into messages. Only full datagrams are sent.
    #[inline]
    pub fn handle_changes(&mut self, number: usize, changes: &[Change], listings: &impl Listings) {
        let mut shard = self.shards[number];
        self.channels.set_time(shard.time);
        let foresee = |mirror: &Mirror, shard: &Shard, change: &Change| {
            if let Change::Shown { place, .. } | Change::Cut { place, .. } = *change {
                mirror.prefetch(shard.place(place));
            }
        };
        changes.iter().take(AHEAD).for_each(|change| foresee(&self.mirror, &shard, change));
        for (turn, change) in changes.iter().enumerate() {
            prefetch_item(changes, turn + 3 * AHEAD);
            changes.get(turn + AHEAD).inspect(|coming| foresee(&self.mirror, &shard, coming));
            match *change {
                Change::Shown { place, book, id, side, price, size, is_customer, all_or_none } => {
                    let order = mirror::Entry::order(book, id, (side, price, size));
                    self.shown(shard.place(place), order.marked(is_customer, all_or_none));
                }
                Change::Cut { place, size } => self.cut(shard.place(place), size),
                Change::Clock { time, .. } => {
                    shard.time = time;
                    self.channels.set_time(time);
                }
                _ => self.rare_change(number, change, listings),
            }
        }
        self.shards[number].time = shard.time;
    }

    #[inline(never)]
    fn rare_change(&mut self, number: usize, change: &Change, listings: &impl Listings) {
        let shard = self.shards[number];
        match *change {
            Change::Traded { place, book, id, price, size, kind } => {
                self.traded(place.map(|it| shard.place(it)), book, (id, price, size), kind)
            }
            Change::Phase { place, book, phase, class_phase } => {
                self.phase(shard.place(place), book, [phase, class_phase], listings)
            }
            Change::Opening { place, readiness, view } => {
                self.opening(shard.place(place), readiness, view)
            }
            Change::Opened { place, price, size } => self.opened(shard.place(place), price, size),
            Change::Leg(leg) => self.instruments.add_leg(number, leg),
            Change::Defined { place, strategy } => {
                self.instruments.define(number, shard.strategy(place), strategy, &mut self.channels)
            }
            Change::Retired { place } => {
                self.instruments.retire(shard.strategy(place));
                self.mirror.replace(shard.place(place), mirror::Entry::EMPTY);
            }
            Change::Lost => self.lose(number),
            _ => auctions::publish(change, &mut self.channels),
        }
    }

    /// Clears the units of a shard that has dropped changes. It goes on to tell its books again.
    #[cold]
    fn lose(&mut self, number: usize) {
        let shard = self.shards[number];
        self.losses += 1;
        self.instruments.forget(number, shard.first_strategy..shard.strategy(shard.places.series));
        let mut cleared = [[false; 256]; 2];
        self.mirror.clear(shard.all_places(), |book: SeriesId| {
            let (feed, unit) = self.channels.home(book);
            if !std::mem::replace(&mut cleared[feed as usize][usize::from(unit)], true) {
                let clear = |time_offset| pitch::UnitClear { time_offset, ..Message::new() };
                self.channels.publish(book, clear);
            }
        });
    }

    /// Sends every message that waits.
    pub fn flush(&mut self) {
        self.channels.flush();
    }

    /// Repeats some instruments, and sends heartbeats. Call it ten times a second.
    pub fn handle_time(&mut self, now: Time, listings: &impl Listings) {
        self.instruments.repeat(now, listings, &mut self.channels);
        self.channels.heartbeats(now);
    }

    /// Tells receivers that no more will come.
    pub fn end(&mut self, now: Time) {
        self.channels.end(now);
    }

    fn has(&self, feed: Feed, unit: u8) -> bool {
        self.channels.get(feed, unit).is_some()
    }
}
