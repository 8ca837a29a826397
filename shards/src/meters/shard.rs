//! What a shard counts and stamps.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crossbeam::utils::CachePadded;
use strikebook_engine::{Engine, Event, Reason, Request, Side, Time};
use zerocopy::TryFromBytes;

use super::{BatchStamp, Counter, JournalMeter, PoolMeter, RingMeters, ThreadMeter, Watch};
use crate::ring::{CommandHeader, CommandKind, Reader};

/// The names of a shard's pools, in the order of [`Engine::pools`].
pub const POOLS: [&str; 4] = ["orders", "maker_slots", "strategies", "auctions"];

/// Counts by a one-byte code.
#[derive(Debug)]
struct ByCode([Counter; 256]);

impl Default for ByCode {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Counter::default()))
    }
}

impl ByCode {
    #[inline(always)]
    fn of(&self, code: u8) -> &Counter {
        &self.0[usize::from(code)]
    }
}

/// One shard's meters.
#[derive(Debug, Default)]
pub struct ShardMeter {
    /// Its loop.
    pub thread: ThreadMeter,
    /// Its rings with each handle.
    pub rings: Vec<RingMeters>,

    /// Its journal, if it has one.
    pub journal: JournalMeter,
    /// The events that its commands have caused.
    pub events: Counter,
    /// The single quotes that it has answered.
    pub quotes: Counter,
    /// Its trades in series. Each leg of a complex trade is one.
    pub trades: Counter,
    /// Its pools, as [`POOLS`] names them.
    pub pools: [PoolMeter; POOLS.len()],
    commands: ByCode,
    rejections: ByCode,
    quote_rejections: ByCode,
    /// When a handle last woke it. It is kept only with stamps on.
    pub(super) woken_ns: CachePadded<AtomicU64>,
}

impl ShardMeter {
    pub(super) fn new(handles: usize) -> Self {
        Self { rings: (0..handles).map(|_| RingMeters::default()).collect(), ..Self::default() }
    }

    /// For each kind of command: its word, whether every shard gets it, and the count here.
    pub fn commands(&self) -> impl Iterator<Item = (&'static str, bool, u64)> {
        let kinds = (0..=u8::MAX).filter_map(|code| CommandKind::try_read_from_bytes(&[code]).ok());
        kinds.map(|kind| {
            (kind.word(), kind.is_for_every_shard(), self.commands.of(kind as u8).get())
        })
    }

    /// The requests that were rejected whole for a reason, and the single quotes.
    pub fn rejections(&self, reason: Reason) -> [u64; 2] {
        [&self.rejections, &self.quote_rejections].map(|counts| counts.of(reason as u8).get())
    }
}

/// The writer of a shard's meters.
pub(crate) struct Tally {
    meter: Arc<ShardMeter>,
    /// The class of the last order that was modified or cancelled.
    class: u16,
    stamper: Option<Box<Stamper>>,
}

struct Stamper {
    watch: Watch,
    /// The requests of the batch that is being applied.
    batch: Vec<BatchStamp>,
    /// The count of events as the last of them began, until it has ended.
    events_before: Option<u64>,
}

impl Tally {
    /// Call it on the shard's thread.
    pub(crate) fn new(meter: Arc<ShardMeter>, stamps: bool) -> Self {
        let stamper = meter.thread.attach::<BatchStamp>(stamps).map(|watch| {
            let batch = Vec::with_capacity(8 * Reader::BATCH_WORDS / size_of::<CommandHeader>());
            Box::new(Stamper { watch, batch, events_before: None })
        });
        Self { meter, class: BatchStamp::NO_CLASS, stamper }
    }

    /// A command from `handle` is about to be applied.
    #[inline(always)]
    pub(crate) fn command(&mut self, handle: usize, header: &CommandHeader, is_request: bool) {
        self.meter.commands.of(header.kind as u8).add(1);
        if let Some(stamper) = &mut self.stamper {
            let events = self.meter.events.get();
            stamper.end_request(events, &mut self.class);
            if is_request {
                stamper.begin_request(handle, header, events);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn event(&mut self, event: Event<'_>) {
        let meter = &*self.meter;
        meter.events.add(1);
        match event {
            Event::Quoted(_, results) => meter.quotes.add(results.len() as u64),
            Event::Rejected(rejected) if rejected.request == Request::Quote => {
                meter.quote_rejections.of(rejected.why.reason as u8).add(1)
            }
            Event::Rejected(rejected) | Event::CrossRejected(rejected, ..) => {
                meter.rejections.of(rejected.why.reason as u8).add(1)
            }
            // Each trade has one buyer.
            Event::Filled(filled) if !filled.order.series.is_strategy() => {
                meter.trades.add(u64::from(filled.order.side == Side::Buy))
            }
            Event::LegFilled(leg) => meter.trades.add(u64::from(leg.side == Side::Buy)),
            Event::Modified(modified) => self.class = modified.order.series.class().0,
            Event::Cancelled(cancelled) => self.class = cancelled.order.series.class().0,
            _ => {}
        }
    }

    /// A batch of `count` commands has been applied, and its events are about to be released.
    #[inline(always)]
    pub(crate) fn applied(&mut self, count: usize, begun: Time, clock: impl Fn() -> Time) {
        if let Some(stamper) = &mut self.stamper {
            stamper.end_request(self.meter.events.get(), &mut self.class);
            stamper.end_batch(count, begun, clock());
        }
    }

    /// A round of work has ended.
    #[inline(always)]
    pub(crate) fn cycle(&self, begun: Time, ended: Time) {
        self.meter.thread.cycle(ended.0.saturating_sub(begun.0));
    }

    pub(crate) fn set_capacities(&self, engine: &Engine) {
        for (meter, (_, capacity)) in self.meter.pools.iter().zip(engine.pools()) {
            meter.capacity.set(capacity as u64);
        }
    }

    #[inline(always)]
    pub(crate) fn set_usage(&self, engine: &Engine) {
        for (meter, (used, _)) in self.meter.pools.iter().zip(engine.pools()) {
            meter.used.set(used as u64);
        }
    }

    /// The loop has come round.
    #[inline(always)]
    pub(crate) fn turn(&mut self, clock: impl Fn() -> Time) {
        if let Some(stamper) = &mut self.stamper {
            stamper.watch.look(clock().0);
        }
    }

    /// The shard has slept, and meant to until it was woken, or for `longest`.
    pub(crate) fn slept(&mut self, longest: Duration) {
        if let Some(stamper) = &mut self.stamper {
            stamper.watch.sleeps(longest.as_nanos().try_into().unwrap_or(u64::MAX));
            stamper.watch.was_woken(self.meter.woken_ns.load(Relaxed));
        }
    }
}

impl Stamper {
    #[inline(never)]
    fn begin_request(&mut self, handle: usize, header: &CommandHeader, events: u64) {
        self.events_before = Some(events);
        self.batch.push(BatchStamp {
            received_ns: header.received.0,
            number: header.inbound,
            session: header.session.0,
            handle: handle as u16,
            ..BatchStamp::default()
        });
    }

    #[inline(never)]
    fn end_request(&mut self, events: u64, class: &mut u16) {
        let class = std::mem::replace(class, BatchStamp::NO_CLASS);
        if let (Some(before), Some(stamp)) = (self.events_before.take(), self.batch.last_mut()) {
            (stamp.events, stamp.class) = ((events - before).try_into().unwrap_or(u32::MAX), class);
        }
    }

    #[inline(never)]
    fn end_batch(&mut self, count: usize, begun: Time, finished: Time) {
        self.watch.look(finished.0);
        let (batch, begun_ns, finished_ns) = (count as u16, begun.0, finished.0);
        for stamp in self.batch.drain(..) {
            self.watch.stamp(&BatchStamp { batch, begun_ns, finished_ns, ..stamp });
        }
    }
}
