//! The PITCH thread: it reads the shards' tapes, sends both feeds, and serves gaps and spins.
//!
//! No session and no shard ever waits for it.

mod settings;
mod sockets;
mod udp;

use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use std::time::Duration;

use mio::net::TcpListener;
use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};
use strikebook_shards::{Capacities, Clock, Closed, Handle, Tap, Time};

pub use self::settings::PitchSettings;
pub(super) use self::settings::{Destinations, with_port};
use self::sockets::Sockets;
use self::udp::Udp;
use super::ServerError;
use crate::admin::Status;
use crate::publish::{Plan, Publisher, Service};
use crate::session::Directory;

const BELL: Token = Token(usize::MAX);

/// How often instruments are repeated, and time limits looked at.
const TICK: Duration = Duration::from_millis(100);

/// Having sent all that it had, it lets more gather for this long, and no shard need wake it.
/// While it cannot catch up, it sends what does not fill a datagram as often.
const PAUSE: Duration = Duration::from_millis(1);

/// The most changes that are taken from one shard at a time.
const BATCH: usize = 1_024;

/// The most commands about openings that are sent between two pauses.
const OPENING_COMMANDS: usize = 4;

/// What the thread is built from.
pub(super) struct Parts {
    pub(super) handle: Handle,
    pub(super) settings: PitchSettings,
    pub(super) destinations: Destinations,
    pub(super) listeners: Vec<(TcpListener, Service)>,
    pub(super) capacities: Capacities,
    pub(super) directory: Arc<Directory>,
    pub(super) status: Arc<Status>,
}

pub(super) struct PitchWorker {
    handle: Handle,
    clock: Clock,
    taps: Vec<Tap>,
    publisher: Publisher<Udp>,
    sockets: Sockets,
    poll: Poll,
    events: Events,
    status: Arc<Status>,
    next_tick: Time,
}

fn after(time: Time, wait: Duration) -> Time {
    Time(time.0 + wait.as_nanos() as u64)
}

impl PitchWorker {
    pub(super) fn new(parts: Parts) -> Result<Self, ServerError> {
        let Parts { mut handle, settings, status, .. } = parts;
        let (taps, classes) = (handle.take_taps(), handle.market().classes());
        let (class_units, rooms): (_, Vec<_>) = classes
            .map(|(id, class)| {
                (handle.unit_of(id), parts.capacities.series_room(class.series().len()))
            })
            .unzip();
        let plan = Plan {
            covers: settings.covers().unwrap_or_default(),
            units: handle.unit_count(),
            class_units,
            shards: taps.iter().map(Tap::places).collect(),
            series: rooms.iter().sum(),
            gap_bytes: settings.gap_bytes,
        };
        let udp = Udp::open(&parts.destinations, &settings, status.clone())?;
        let (publisher, poll) = (Publisher::new(plan, &handle, udp)?, Poll::new()?);
        poll.registry().register(
            &mut SourceFd(&handle.bell().as_raw_fd()),
            BELL,
            Interest::READABLE,
        )?;
        let sockets = Sockets::new(parts.listeners, parts.directory, &publisher, poll.registry())?;
        let (clock, events) = (handle.clock(), Events::with_capacity(256));
        let mut worker = Self {
            handle,
            clock,
            taps,
            publisher,
            sockets,
            poll,
            events,
            status,
            next_tick: Time(0),
        };
        // The first mappings go before the first statuses.
        worker.tick(clock.now());
        Ok(worker)
    }

    /// Works until the exchange has stopped, and then ends each unit's session.
    pub(super) fn run(mut self) -> Result<(), ServerError> {
        let closed = loop {
            let read = self.read_tapes();
            self.publisher.flush();
            let now = self.clock.now();
            if now >= self.next_tick {
                self.tick(now);
            }
            let has_asked = self.ask_for_openings();
            let is_serving =
                self.sockets.serve(&mut self.publisher, &self.handle, self.poll.registry(), now);
            if let Err(cause) = self.handle.poll(|_, _| {}) {
                break cause;
            }
            self.look(match read {
                _ if is_serving || read == Read::Some => Some(Duration::ZERO),
                Read::Nothing if !has_asked => None,
                _ => Some(PAUSE),
            })?;
        };
        while self.read_tapes() != Read::Nothing {}
        self.publisher.end(self.clock.now());
        if closed == Closed::Stopped { Ok(()) } else { Err(closed.into()) }
    }

    /// Reads until the taps are empty, or for as long as a pause.
    #[inline]
    fn read_tapes(&mut self) -> Read {
        let (mut read, until) = (Read::Nothing, after(self.clock.now(), PAUSE));
        loop {
            let mut count = 0;
            for (shard, tap) in self.taps.iter_mut().enumerate() {
                count += tap.read(BATCH, |changes| {
                    self.publisher.handle_changes(shard, changes, &self.handle)
                });
            }
            if count == 0 {
                return read;
            } else if self.clock.now() >= until {
                return Read::Some;
            }
            read = Read::All;
        }
    }

    fn tick(&mut self, now: Time) {
        self.next_tick = after(now, TICK);
        self.publisher.handle_time(now, &self.handle);
        self.publisher.plan_openings(now);
        self.sockets.recovery.handle_time(now, &mut self.publisher);
        self.sockets.retry();
        self.status.pitch_counts.overruns.store(self.publisher.losses(), Relaxed);
    }

    fn ask_for_openings(&mut self) -> bool {
        let mut has_asked = false;
        for _ in 0..OPENING_COMMANDS {
            let Some((first, count)) = self.publisher.poll_openings(&self.handle) else { break };
            // Those that find the ring full wait for the next round.
            let _ = self.handle.tape_openings(first, count);
            has_asked = true;
        }
        has_asked
    }

    /// Finds out which sockets are ready, after a pause. With none given it sleeps until there is
    /// something to do.
    fn look(&mut self, pause: Option<Duration>) -> io::Result<()> {
        let wait = pause.unwrap_or_else(|| {
            let sleeps = self.handle.begin_wait() && !self.taps.iter_mut().any(Tap::is_readable);
            let left = self.next_tick.0.saturating_sub(self.clock.now().0);
            Duration::from_nanos(if sleeps { left } else { 0 })
        });
        let polled = self.poll.poll(&mut self.events, Some(wait));
        if pause.is_none() {
            self.handle.end_wait();
        }
        self.events.iter().for_each(|event| self.sockets.note(event.token()));
        polled.or_else(
            |error| if error.kind() == ErrorKind::Interrupted { Ok(()) } else { Err(error) },
        )
    }
}

/// How much of the tapes a turn took.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Read {
    /// They were empty.
    Nothing,
    All,
    /// There may be more.
    Some,
}
