//! A shard: the sequencer and the engine for some units.

mod departures;
mod outbox;
mod router;
mod taping;

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::thread;
use std::time::Duration;

use arrayvec::ArrayVec;
use strikebook_engine::{BboWatch, Capacities, Command, Engine, Event, Floor, Sink, Time};
use zerocopy::IntoBytes;

use self::router::Router;
use crate::data::ShardImage;
use crate::digest::Digest;
use crate::meters::RingMeters;
use crate::ring::{CommandHeader, CommandKind, Input, MAX_RECORD_WORDS, Reader, pack, records};
use crate::signals::{HandleSignals, ShardSignals, Shared};
use crate::tap::Spout;
use crate::{Idler, Journal, SealedBatch, StartError};

/// How events get to the handles. [`Builder`](crate::Builder) describes each setting.
#[derive(Debug, Clone)]
pub(crate) struct Delivery {
    pub(crate) backlog_bytes: usize,
    pub(crate) stall_timeout: Duration,
    pub(crate) bbo_handles: Vec<usize>,
}

/// What a shard is built from, on its own thread.
pub(crate) struct ShardParts {
    pub(crate) number: usize,
    /// The ring from each handle, and the ring back.
    pub(crate) rings: Vec<(rtrb::Consumer<u64>, rtrb::Producer<u64>)>,
    pub(crate) tickets: usize,
    pub(crate) capacities: Capacities,
    pub(crate) delivery: Delivery,
    pub(crate) floor: bool,
    pub(crate) journal: Option<Box<dyn Journal>>,
    /// What an earlier run left it, and the records of its first commands.
    pub(crate) past: Option<(ShardImage, Vec<u64>)>,
    pub(crate) spout: Option<Spout>,
}

#[allow(clippy::large_enum_variant, reason = "there is one to a thread")]
enum Core {
    Engine(Engine),
    Floor(Floor),
}

pub(crate) struct Shard {
    shared: Arc<Shared>,
    number: usize,
    inboxes: Vec<Reader>,
    router: Router,
    core: Core,
    journal: Option<Box<dyn Journal>>,
    spout: Option<Spout>,
    last_input: u64,
    last_time: Time,
    /// The records of what it applies before it takes any command.
    first_commands: Vec<u64>,
    /// Whether to take commands even from a handle that has events waiting for room.
    draining: bool,
    /// For each handle, whether it has gone and its sessions are disconnected.
    seen_off: Vec<bool>,
}

impl Shard {
    pub(crate) fn new(shared: Arc<Shared>, parts: ShardParts) -> Result<Self, StartError> {
        let own_home =
            |class| shared.units.home(class).filter(|home| usize::from(home.shard) == parts.number);
        let (past, first_commands) = parts.past.unwrap_or_default();
        let core = if parts.floor {
            Core::Floor(Floor::new(parts.tickets)?)
        } else {
            let Shared { market, members, .. } = &*shared;
            let hosts = |class| own_home(class).is_some();
            let mut engine = Engine::new(market, members, &parts.capacities, parts.tickets, hosts)?;
            engine.set_units(|class| own_home(class).map_or(0, |home| home.unit));
            past.restore(&mut engine)?;
            if let Some(Spout { settings, .. }) = &parts.spout {
                let places = engine.start_tape(settings.covers, settings.backlog, shared.now())?;
                shared.shards[parts.number].places.get_or_init(|| places);
            }
            Core::Engine(engine)
        };
        let (inbound, outbound): (Vec<_>, Vec<_>) = parts.rings.into_iter().unzip();
        let watch = match &core {
            Core::Engine(engine) if !parts.delivery.bbo_handles.is_empty() => {
                Some(Box::new(BboWatch::new(engine)?))
            }
            _ => None,
        };
        let rings = &shared.meters.shards[parts.number].rings;
        let inbox = |(ring, meters): (_, &RingMeters)| Reader::new(ring, meters.commands.clone());
        let mut router =
            Router::new(shared.clone(), parts.number, outbound, parts.delivery, watch)?;
        router.resume(&past.streams);
        router.digest = parts.journal.as_ref().map(|_| Digest(past.digest));
        if let Core::Engine(engine) = &core {
            router.tally.set_capacities(engine);
            router.tally.set_usage(engine);
        }
        Ok(Self {
            seen_off: vec![false; inbound.len()],
            inboxes: inbound.into_iter().zip(rings).map(inbox).collect(),
            router,
            shared,
            number: parts.number,
            core,
            journal: parts.journal,
            spout: parts.spout,
            last_input: 0,
            last_time: past.time,
            first_commands,
            draining: false,
        })
    }

    fn signals(&self) -> &ShardSignals {
        &self.shared.shards[self.number]
    }

    /// For a shard whose handles may be polled by its own thread: keep what no ring has room for.
    pub(crate) fn never_wait(&mut self) {
        self.router.never_waits = true;
    }

    /// Applies one batch from each handle, and says how much it did.
    ///
    /// A handle whose events are waiting for room is passed over until it has read them, so its
    /// own commands back up and nobody else's do.
    #[inline]
    pub(crate) fn step(&mut self, clock: impl Fn() -> Time) -> usize {
        let mut work = self.router.flush();
        if self.is_timer_due(&clock) {
            work += self.cycle(&clock, |_, _| 0);
        }
        if self.signals().has_departure.load(Relaxed) {
            work += self.cycle(&clock, |shard, now| {
                shard.see_off(now);
                1
            });
        }
        for handle in 0..self.inboxes.len() {
            if !self.inboxes[handle].is_empty()
                && (self.draining || !self.router.is_backed_up(handle))
            {
                work += self.cycle(&clock, |shard, now| {
                    let commands = shard.apply_batch(handle, now);
                    shard.router.tally.applied(commands, now, &clock);
                    shard.router.flush();
                    shard.shared.handles[handle].offer_room();
                    commands
                });
            }
        }
        work + self.pour()
    }

    /// Fires the timers that are due and then does `work`, and counts the time as busy.
    #[inline(always)]
    fn cycle(
        &mut self,
        clock: &impl Fn() -> Time,
        work: impl FnOnce(&mut Self, Time) -> usize,
    ) -> usize {
        let now = clock();
        let done = self.fire_timers(now) + work(self, now);
        self.journal.iter_mut().for_each(|it| it.applied());
        self.router.tally.cycle(now, clock());
        done
    }

    #[inline(always)]
    pub(crate) fn next_timer(&self) -> Option<Time> {
        match &self.core {
            Core::Engine(engine) => engine.next_timer(),
            Core::Floor(_) => None,
        }
    }

    /// It reads the clock only if a timer is set.
    #[inline(always)]
    fn is_timer_due(&self, clock: impl Fn() -> Time) -> bool {
        self.next_timer().is_some_and(|due| due <= clock().max(self.last_time))
    }

    #[inline(always)]
    fn fire_timers(&mut self, now: Time) -> usize {
        let is_due = self.is_timer_due(|| now);
        if is_due {
            self.apply_own(0, &CommandHeader::new(CommandKind::Timers), &[], Command::Timers, now);
        }
        is_due.into()
    }

    /// Applies a command of the shard's own making. It is in the record like any other.
    #[cold]
    fn apply_own(
        &mut self,
        sender: usize,
        header: &CommandHeader,
        body: &[u8],
        command: Command<'_>,
        now: Time,
    ) {
        let Core::Engine(engine) = &mut self.core else { return };
        (self.last_time, self.last_input) = (self.last_time.max(now), self.last_input + 1);
        let (time, input) = (self.last_time, self.last_input);
        if let Some((journal, Digest(digest))) = self.journal.as_mut().zip(self.router.digest) {
            let mut record = [0; MAX_RECORD_WORDS];
            let length = pack(&mut record, [header.as_bytes(), body]);
            let records = &record[..length];
            journal.append(SealedBatch {
                first_input: input,
                last_input: input,
                time,
                digest,
                records,
            });
        }
        self.router.begin(sender, header, input, time);
        if self.spout.is_some() {
            engine.begin_tape_entry(time, input);
        }
        engine.apply(time, command, &mut self.router);
        if self.spout.is_some() {
            engine.end_tape_entry();
        }
        self.router.end(engine, command);
        self.router.tally.set_usage(engine);
        self.router.flush();
    }

    fn apply_batch(&mut self, handle: usize, now: Time) -> usize {
        let batch = self.inboxes[handle].fill();
        let (count, words) =
            records(batch).fold((0, 0), |(count, words), record| (count + 1, words + record.len()));
        self.last_time = self.last_time.max(now);
        let (time, first_input) = (self.last_time, self.last_input + 1);
        self.last_input += count as u64;
        if let Some((journal, Digest(digest))) = self.journal.as_mut().zip(self.router.digest) {
            journal.append(SealedBatch {
                first_input,
                digest,
                last_input: self.last_input,
                time,
                records: &batch[..words],
            });
        }

        let mut inputs = ArrayVec::<_, { Reader::BATCH_RECORDS }>::new();
        let mut commands = ArrayVec::<_, { Reader::BATCH_RECORDS }>::new();
        for record in records(batch) {
            let (header, input) = Input::decode(record).expect("only a handle writes to a ring");
            inputs.push((header, input.token()));
            commands.push(input.command());
        }
        if let Core::Engine(engine) = &mut self.core {
            engine.look_over(&commands);
            if self.spout.is_some() {
                engine.begin_tape_entry(time, self.last_input);
            }
        }
        for ((number, &(header, token)), command) in (first_input..).zip(&inputs).zip(&commands) {
            self.router.begin(handle, header, number, time);
            match &mut self.core {
                Core::Engine(engine) => {
                    if let Command::MassCancel { request, .. } = command {
                        self.router.begin_mass_cancel(request.reporting);
                    }
                    engine.apply_in_place(time, command, &mut self.router);
                    self.router.end(engine, *command);
                }
                Core::Floor(floor) => floor.apply(*command, &mut self.router),
            }
            if let Some(token) = token {
                self.router.event(Event::Synced(token));
            }
        }
        drop((inputs, commands));
        self.inboxes[handle].consume(words);
        if let Core::Engine(engine) = &mut self.core {
            if self.spout.is_some() {
                engine.end_tape_entry();
            }
            self.router.tally.set_usage(engine);
        }
        count
    }

    /// Steps until the exchange stops.
    pub(crate) fn run(&mut self, mut idler: Idler) {
        let shared = self.shared.clone();
        for record in records(&std::mem::take(&mut self.first_commands)) {
            let (header, input) = Input::decode(record).expect("a restart makes whole records");
            let body = &record.as_bytes()[size_of::<CommandHeader>()..];
            self.cycle(&|| shared.now(), |shard, now| {
                shard.apply_own(0, header, body, input.command(), now);
                1
            });
        }
        while !self.signals().stopping.load(SeqCst) {
            self.router.tally.turn(|| shared.now());
            let work = self.step(|| shared.now());
            if shared.set_clock.is_some() {
                let due = self.next_timer().map_or(0, |due| due.0);
                self.signals().next_timer_ns.store(due, SeqCst);
            }
            if idler.should_sleep(work) {
                self.sleep();
            }
        }
        self.finish(|| shared.now());
    }

    fn sleep(&mut self) {
        self.signals().asleep.store(true, SeqCst);
        let submitting = self.shared.handles.iter().any(HandleSignals::is_submitting);
        let has_input = |(handle, inbox): (usize, &Reader)| {
            !inbox.is_empty() && !self.router.is_backed_up(handle)
        };
        if submitting || self.inboxes.iter().enumerate().any(has_input) {
            // The handle may have lost this CPU in the middle of its push.
            thread::yield_now();
        } else if self.has_tape()
            || (0..self.inboxes.len()).any(|handle| self.router.is_backed_up(handle))
        {
            // Nothing wakes a shard when a handle makes room.
            self.park(Some(Duration::from_millis(1)));
        } else if let Some(due) = self.next_timer() {
            let wait = due.0.saturating_sub(self.shared.now().0);
            self.park(Some(Duration::from_nanos(wait)));
        } else {
            self.park(None);
        }
        self.signals().asleep.store(false, Relaxed);
    }

    fn park(&mut self, longest: Option<Duration>) {
        longest.map_or_else(thread::park, thread::park_timeout);
        self.router.tally.slept(longest.unwrap_or(Duration::MAX));
    }

    /// Applies every command that was taken before the handles closed, and leaves them the events.
    pub(crate) fn finish(&mut self, clock: impl Fn() -> Time) {
        self.draining = true;
        self.never_wait();
        while self.shared.handles.iter().any(HandleSignals::is_submitting) {
            thread::yield_now();
        }
        while !self.inboxes.iter().all(Reader::is_empty) {
            self.step(&clock);
        }
        if let Some((journal, Digest(digest))) = self.journal.as_mut().zip(self.router.digest) {
            let (last_input, time) = (self.last_input, self.last_time);
            journal.append(SealedBatch {
                first_input: last_input + 1,
                last_input,
                time,
                digest,
                records: &[],
            });
        }
        self.pour_the_last();
        let last_events = self.router.take_unsent();
        let _ = self.signals().last_events.set(last_events);
        self.shared.wake_handles();
    }
}
