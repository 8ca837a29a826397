//! The only way into an exchange, and out of it.

mod away;
mod broadcast;
mod changes;
mod client_ids;
mod complex;
mod control;
mod ids;
mod orders;
mod past;
mod poll;
mod submit;
mod wait;

use std::sync::Arc;

use strikebook_engine::{ClassId, Market, Members, Osi, Series, SeriesId, SetupError};

pub use self::away::MAX_AWAY_PRICES;
use self::broadcast::Broadcasts;
pub use self::client_ids::ClientIds;
use self::orders::Orders;
pub use self::past::{ClassDay, Past};
pub use self::submit::Origin;
use crate::meters::{HandleMeter, Meters, RingMeter, RingMeters};
use crate::ring::{MAX_RECORD_WORDS, Reader};
use crate::signals::{HandleSignals, Shared};
use crate::{Clock, Closed, ShardFailure, Tap};

/// One thread's way to send commands to the shards, and to read their events.
///
/// It has one ring to each shard and one back. Sending and polling never allocate or wait. Only
/// listing a series, and setting rules or a risk limit, take a lock.
/// Commands for one class are applied in the order sent. Commands for classes on different shards
/// are not ordered with each other, and neither are their events.
///
/// Keep polling: a handle whose events go unread first gets [`SubmitError::Full`], and is cut off
/// once its [backlog](crate::Builder::backlog_bytes) is full. When it is cut off or dropped, the
/// commands that it took are still applied, and then its sessions are
/// [disconnected](Handle::disconnect).
///
/// [`SubmitError::Full`]: crate::SubmitError::Full
#[derive(Debug)]
pub struct Handle {
    shared: Arc<Shared>,
    number: usize,
    meter: Arc<HandleMeter>,
    links: Vec<Link>,
    orders: Orders,
    /// For each of its sessions, the shard that had the last request. A request that names no
    /// series goes there too, so that its answer keeps its turn.
    last_shards: Vec<Option<u8>>,
    /// How many syncs each shard has answered.
    syncs_answered: Vec<u64>,
    broadcasts: Broadcasts,
    /// Where a command is put together.
    record: Box<[u64; MAX_RECORD_WORDS]>,
    /// Whether its descriptor has been asked for, and how many of the bell's rings it has read.
    has_event_loop: bool,
    rings_heard: u64,
    pub(crate) taps: Vec<Tap>,
    pub(crate) past: Past,
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.shared.depart(self.number);
    }
}

/// The rings to and from one shard.
#[derive(Debug)]
struct Link {
    commands: rtrb::Producer<u64>,
    commands_meter: Arc<RingMeter>,
    events: Reader,
    /// The shard's durable mark when it was last read.
    durable: u64,
    /// How many words have been read of those that the shard left as it ended.
    last_words_read: usize,
}

impl Handle {
    pub(crate) fn new(
        shared: Arc<Shared>,
        number: usize,
        rings: Vec<(rtrb::Producer<u64>, rtrb::Consumer<u64>)>,
        first_ticket: u32,
        open_orders: usize,
    ) -> Result<Self, SetupError> {
        let sessions = shared.members.sessions();
        let last_shards: Vec<_> =
            sessions.iter().map(|session| (session.handle == number).then_some(0)).collect();
        let open_orders = if last_shards.iter().any(Option::is_some) { open_orders } else { 0 };
        let meter = shared.meters.handles[number].clone();
        meter.open_orders.capacity.set(open_orders as u64);
        let ring_meters = shared.meters.shards.iter().map(|shard| shard.rings[number].clone());
        let link = |((commands, events), meters): (_, RingMeters)| Link {
            commands,
            commands_meter: meters.commands,
            events: Reader::new(events, meters.events),
            durable: 0,
            last_words_read: 0,
        };
        Ok(Self {
            orders: Orders::new(sessions, first_ticket, open_orders)?,
            syncs_answered: vec![0; rings.len()],
            broadcasts: Broadcasts::new(rings.len()),
            links: rings.into_iter().zip(ring_meters).map(link).collect(),
            meter,
            shared,
            number,
            last_shards,
            record: Box::new([0; MAX_RECORD_WORDS]),
            has_event_loop: false,
            rings_heard: 0,
            taps: Vec::new(),
            past: Past::default(),
        })
    }

    pub(crate) fn shared(&self) -> &Shared {
        &self.shared
    }

    /// How many tickets it may give out.
    #[doc(hidden)]
    pub fn tickets(&self) -> usize {
        self.orders.tickets()
    }

    /// One for each shard, if this is the handle of [`Builder::market_data`](crate::Builder).
    #[doc(hidden)]
    pub fn take_taps(&mut self) -> Vec<Tap> {
        std::mem::take(&mut self.taps)
    }

    #[inline(always)]
    fn signals(&self) -> &HandleSignals {
        &self.shared.handles[self.number]
    }

    /// What the exchange listed when it started.
    pub fn market(&self) -> &Market {
        &self.shared.market
    }

    /// The exchange's firms and sessions.
    #[doc(hidden)]
    pub fn members(&self) -> &Members {
        &self.shared.members
    }

    /// The clock that a threaded exchange stamps commands with.
    #[doc(hidden)]
    pub fn clock(&self) -> Clock {
        self.shared.clock
    }

    /// What the exchange's threads tell about themselves.
    #[doc(hidden)]
    pub fn meters(&self) -> Arc<Meters> {
        self.shared.meters.clone()
    }

    #[inline(always)]
    fn meter_open_orders(&self) {
        self.meter.open_orders.used.set(self.orders.live() as u64);
    }

    /// The unit of a class, from 1, or 0 if there is no such class.
    pub fn unit_of(&self, class: ClassId) -> u8 {
        self.shared.units.any_home(class).map_or(0, |home| home.unit)
    }

    /// Whether a class is on a unit that another process hosts.
    #[doc(hidden)]
    #[inline]
    pub fn is_elsewhere(&self, class: ClassId) -> bool {
        self.shared.units.any_home(class).is_some_and(|home| home.shard == crate::units::ELSEWHERE)
    }

    /// The units that this exchange hosts, in order.
    #[doc(hidden)]
    pub fn hosted_units(&self) -> &[u8] {
        &self.shared.units.hosted
    }

    /// The number of units.
    pub fn unit_count(&self) -> u8 {
        self.shared.units.count
    }

    /// Why it takes no more commands, if that is so.
    pub(crate) fn closed(&self) -> Option<Closed> {
        self.signals().closed()
    }

    /// The cause of [`Closed::ShardFailed`].
    pub fn failure(&self) -> Option<ShardFailure> {
        self.shared.outcome().err()
    }

    /// How many shards there are.
    pub(crate) fn shard_count(&self) -> usize {
        self.links.len()
    }

    /// How many series a class lists now. Their indices count from zero.
    pub fn series_count(&self, class: ClassId) -> u32 {
        self.shared.additions.series_count(class)
    }

    /// A series, as it was listed at the start or since.
    #[inline]
    pub fn series(&self, series: SeriesId) -> Option<&Series> {
        self.market().series(series).or_else(|| self.shared.additions.series(series))
    }

    /// The id of a series that was listed at the start or since.
    #[inline]
    pub fn find_series(&self, osi: &Osi) -> Option<SeriesId> {
        self.market().find_series(osi).or_else(|| self.shared.additions.find(osi))
    }

    /// Whether a series is listed.
    #[inline]
    pub fn is_listed(&self, series: SeriesId) -> bool {
        self.shard_of(series).is_some()
    }

    /// The shard of a listed series, or the one that would know of a strategy.
    #[inline(always)]
    fn shard_of_book(&self, book: SeriesId) -> Option<u8> {
        if book.is_strategy() { self.shard_of_class(book.class()) } else { self.shard_of(book) }
    }

    #[inline(always)]
    fn shard_of(&self, series: SeriesId) -> Option<u8> {
        let home = self.shared.units.home(series.class())?;
        let index = series.index();
        (index < home.series || index < self.series_count(series.class())).then_some(home.shard)
    }
}
