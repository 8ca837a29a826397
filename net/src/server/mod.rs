//! The server: an exchange behind BOE, PITCH, the away feed and the admin routes.

mod entrances;
mod listeners;
mod pitch;
mod settings;
mod socket;
mod standby;
mod timing;
mod worker;

use std::io;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam::channel::{Receiver, Sender, bounded};
use crossbeam::queue::ArrayQueue;
use mio::{Poll, Waker};

use strikebook_shards::meters::Meters;
use strikebook_shards::{
    Builder, Exchange, Handle, Idler, MarketData, Summary, pin_current_thread,
};

use self::entrances::Entrances;
pub use self::listeners::Listeners;
pub use self::pitch::PitchSettings;
use self::pitch::PitchWorker;
pub use self::settings::{Addresses, ServerError, Settings};
pub use self::standby::Standby;
use self::worker::{Door, WAKER, Worker};
use crate::admin::{Admin, HeldCall, Status};
use crate::pitch::{Endpoints, Feed};
use crate::session::{Directory, GatewayParts, Notice, Protocol};
pub use crate::session::{
    FeedLoss, Login, LoginError, ParseFeedLossError, PortAttributes, demo_logins,
};

use crate::test_controls::TestControls;
use crate::wire::trimmed;

/// Each thread's slots for connections that hold no login: those that are coming or going.
const SPARE_LINKS: usize = 128;
/// How many sockets can be on their way to one thread.
const MOVING_LINKS: usize = 16;

/// A running server. Dropping it stops it, as [`Server::stop`] does.
pub struct Server {
    addresses: Addresses,
    status: Arc<Status>,
    /// They are kept only with test controls, for a reset.
    listeners: Option<Arc<Listeners>>,
    pitch: Option<JoinHandle<Result<(), ServerError>>>,
    meters: Arc<Meters>,
    doors: Arc<[Door]>,
    threads: Vec<JoinHandle<Result<(), ServerError>>>,
    logger: Option<JoinHandle<()>>,
    admin: Option<Admin>,
    /// The lock is never taken. It lets threads share the server.
    spare: Mutex<Option<Handle>>,
    exchange: Option<Exchange>,
}

impl Server {
    /// Starts the exchange and the threads, and returns once all are ready.
    ///
    /// A session's `handle` is the number of its network thread.
    pub fn start(
        exchange: Builder,
        logins: Vec<Login>,
        settings: Settings,
    ) -> Result<Self, ServerError> {
        let Entrances { directory, names, destinations, listeners } =
            Entrances::open(&exchange, logins, &settings)?;
        let Summary { shards, units, hosted, capacities, floor, .. } = exchange.summary();
        let addresses = listeners.addresses()?;
        let exchange = exchange.session_names(names);
        // Every handle here is polled, so memory can stay fixed. A stalled thread is waited for.
        let mut exchange = exchange.backlog_bytes(0).stall_timeout(Duration::from_secs(5));
        if let Some(covers) = settings.pitch.covers() {
            let (handle, backlog) = (settings.threads + 1, settings.pitch.backlog);
            exchange = exchange.market_data(MarketData { handle, covers, backlog });
        }
        let own_handles = settings.threads + 1 + usize::from(settings.pitch.covers().is_some());
        let (exchange, mut handles) =
            exchange.handles(own_handles + usize::from(settings.spare_handle)).start()?;
        let spare = handles.pop_if(|_| settings.spare_handle);
        let meters = handles[0].meters();
        meters.logins.get_or_init(|| directory.session_names());

        let polls: Vec<_> = (0..settings.threads).map(|_| Poll::new()).collect::<Result<_, _>>()?;
        let door = |poll: &Poll| {
            let waker = Arc::new(Waker::new(poll.registry(), WAKER)?);
            io::Result::Ok(Door {
                waker,
                arrivals: ArrayQueue::new(MOVING_LINKS),
                stopping: AtomicBool::new(false),
            })
        };
        let doors: Arc<[Door]> = polls.iter().map(door).collect::<Result<_, _>>()?;
        let mut status = Status::new(floor, shards, settings.threads, addresses.feed.port());
        (status.pitch, status.hosted_units) = (listeners.endpoints(&destinations)?, hosted);
        let wakers = doors.iter().map(|door| door.waker.clone());
        status.controls = settings.test_controls.then(|| TestControls::new(wakers, units));
        let status = Arc::new(status);
        let mut server = Self {
            addresses,
            status: status.clone(),
            listeners: settings
                .test_controls
                .then(|| listeners.try_clone().map(Arc::new))
                .transpose()?,
            pitch: None,
            meters,
            doors,
            threads: Vec::new(),
            logger: None,
            admin: None,
            spare: spare.into(),
            exchange: Some(exchange),
        };

        let Listeners { boe, feed, admin, recovery } = listeners;
        let (ready, readiness) = bounded(settings.threads + 1);
        if let Some(handle) = handles.pop_if(|_| settings.pitch.covers().is_some()) {
            let listeners = recovery
                .into_iter()
                .map(|(it, service)| (mio::net::TcpListener::from_std(it), service));
            let parts = pitch::Parts {
                handle,
                settings: settings.pitch.clone(),
                destinations,
                listeners: listeners.collect(),
                capacities,
                directory: directory.clone(),
                status: status.clone(),
            };
            server.pitch = Some(start_thread(
                "pitch".into(),
                move || PitchWorker::new(parts),
                PitchWorker::run,
                ready.clone(),
            )?);
        }
        let (handle, control) = (handles.remove(settings.threads), settings.control.clone());
        server.admin = Some(Admin::start(admin, handle, status.clone(), control)?);
        let (notices, noticed) = bounded(256);
        server.logger = Some(start_logger(noticed, directory.clone())?);

        let listeners = [(boe, Protocol::Boe), (feed, Protocol::Feed)];
        let mut listeners = Vec::from(
            listeners.map(|(it, protocol)| (mio::net::TcpListener::from_std(it), protocol)),
        );
        for (thread, (handle, poll)) in handles.into_iter().zip(polls).enumerate() {
            let own_sessions =
                handle.members().sessions().iter().filter(|session| session.handle == thread);
            // Every connection comes to the first thread, and may be waiting there to move.
            let logins = if thread == 0 { directory.logins.len() } else { own_sessions.count() };
            let parts = GatewayParts {
                handle,
                thread,
                links: logins + SPARE_LINKS,
                directory: directory.clone(),
                status: status.clone(),
                notices: notices.clone(),
                feed_loss: settings.feed_loss,
                output_bytes: settings.output_bytes,
                replay_bytes: settings.replay_bytes,
                auctions: shards * capacities.auctions as usize,
                pending_logins: settings.pending_logins,
            };
            let (doors, listeners) = (server.doors.clone(), std::mem::take(&mut listeners));
            let (cpu, idler) = (
                settings.cpus.get(thread).copied(),
                Idler::new(settings.idle, settings.share_cpus),
            );
            let build = move || {
                // Pin first, so that its buffers are in the memory nearest to that CPU.
                cpu.map_or(Ok(()), pin_current_thread)?;
                Worker::new(parts, poll, doors, listeners)
            };
            let run = move |mut worker: Worker| worker.run(idler);
            server.threads.push(start_thread(format!("net-{thread}"), build, run, ready.clone())?);
        }
        drop((ready, notices));
        for _ in server.threads.iter().chain(&server.pitch) {
            readiness.recv().map_err(|_| io::Error::other("it ended as it started"))??;
        }
        Ok(server)
    }

    /// Where it is listening.
    pub fn addresses(&self) -> Addresses {
        self.addresses
    }

    /// Each unit of each PITCH feed that is on.
    pub fn pitch(&self) -> &[Endpoints] {
        &self.status.pitch
    }

    /// Where each unit of a feed sends, from unit 1 on. It is empty if that feed is off.
    pub fn live_addresses(&self, feed: Feed) -> Vec<SocketAddr> {
        self.status.live_addresses(feed)
    }

    /// A test control's call for a reset, if one waits: stop this server, start another on its
    /// [listeners](Self::listeners), and then answer.
    pub fn take_reset(&self) -> Option<HeldCall> {
        self.status.controls.as_ref()?.resets.pop()
    }

    /// Its listeners, if it has test controls.
    pub fn listeners(&self) -> Option<Arc<Listeners>> {
        self.listeners.clone()
    }

    /// The handle of [`Settings::spare_handle`], which has no sessions. It must be polled.
    pub fn take_handle(&mut self) -> Option<Handle> {
        self.spare.get_mut().ok()?.take()
    }

    /// What its threads tell about themselves.
    pub fn meters(&self) -> Arc<Meters> {
        self.meters.clone()
    }

    /// Says so if it can no longer serve. [`Server::stop`] then gives the cause.
    pub fn failure(&self) -> Option<String> {
        if self.pitch.as_ref().is_some_and(JoinHandle::is_finished) {
            return Some("the PITCH thread has ended".into());
        }
        let ended = self.threads.iter().position(JoinHandle::is_finished)?;
        Some(format!("network thread {ended} has ended"))
    }

    /// Answers every request that it has read, logs every session out, and ends its threads.
    pub fn stop(mut self) -> Result<(), ServerError> {
        self.join()
    }

    fn join(&mut self) -> Result<(), ServerError> {
        self.admin.take().into_iter().for_each(Admin::stop);
        for door in self.doors.iter() {
            door.stopping.store(true, Ordering::Relaxed);
            // A thread that misses this wakes within a second by itself.
            let _ = door.waker.wake();
        }
        let panicked = |_| Err(io::Error::other("it panicked").into());
        let ended: Vec<_> =
            self.threads.drain(..).map(|thread| thread.join().unwrap_or_else(panicked)).collect();
        self.logger.take().map(JoinHandle::join);
        let stopped = self.exchange.take().map_or(Ok(()), Exchange::stop);
        // It ends once the shards have.
        let pitch = self.pitch.take().map(|thread| thread.join().unwrap_or_else(panicked));
        stopped?;
        ended.into_iter().chain(pitch).collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Whoever wants the cause calls `stop`.
        let _ = self.join();
    }
}

/// Starts a thread that builds its own worker, says on `ready` how that went, and runs it.
fn start_thread<W>(
    name: String,
    build: impl FnOnce() -> Result<W, ServerError> + Send + 'static,
    run: impl FnOnce(W) -> Result<(), ServerError> + Send + 'static,
    ready: Sender<Result<(), ServerError>>,
) -> io::Result<JoinHandle<Result<(), ServerError>>> {
    thread::Builder::new().name(name).spawn(move || {
        let mut worker = None;
        let _ = ready.send(build().map(|built| worker = Some(built)));
        drop(ready);
        worker.map_or(Ok(()), run)
    })
}

/// Writes the network threads' notices, since writing may block and allocate.
fn start_logger(
    notices: Receiver<Notice>,
    directory: Arc<Directory>,
) -> io::Result<JoinHandle<()>> {
    thread::Builder::new().name("log".into()).spawn(move || {
        for Notice { login, text } in notices {
            let cause = String::from_utf8_lossy(trimmed(&text));
            match login {
                Some(login) => {
                    tracing::warn!("ended the session {}: {cause}", directory.logins[login])
                }
                None => tracing::warn!("refused a connection: {cause}"),
            }
        }
    })
}
