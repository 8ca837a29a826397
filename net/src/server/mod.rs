//! The server: an exchange behind BOE, the away feed and the admin routes.

mod feeds;
mod settings;
mod socket;
mod timing;
mod worker;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam::channel::{Receiver, Sender, bounded};
use crossbeam::queue::ArrayQueue;
use mio::{Poll, Waker};
use socket2::{Domain, Socket, Type};
use strikebook_shards::meters::Meters;
use strikebook_shards::{Builder, Exchange, Idler, Summary, pin_current_thread};

pub use self::settings::{Addresses, ServerError, Settings};
use self::worker::{Door, WAKER, Worker};
use crate::admin::{Admin, Status};
use crate::session::{Directory, GatewayParts, Notice, Protocol};
pub use crate::session::{FeedLoss, Login, LoginError, ParseFeedLossError, demo_logins};
use crate::wire::trimmed;

/// Each thread's slots for connections that hold no login: those that are coming or going.
const SPARE_LINKS: usize = 128;
/// How many sockets can be on their way to one thread.
const MOVING_LINKS: usize = 16;

/// A running server. Dropping it stops it, as [`Server::stop`] does.
pub struct Server {
    addresses: Addresses,
    complex_feed: Vec<SocketAddr>,
    meters: Arc<Meters>,
    doors: Arc<[Door]>,
    threads: Vec<JoinHandle<Result<(), ServerError>>>,
    logger: Option<JoinHandle<()>>,
    admin: Option<Admin>,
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
        settings.check()?;
        let Summary { members, shards, capacities, floor } = exchange.summary();
        let loopback = [settings.boe, settings.feed].map(|address| address.ip().is_loopback());
        let directory = Arc::new(Directory::new(logins, members, settings.threads, loopback)?);
        let boe = listen("BOE", settings.boe)?;
        let feed = listen("the away feed", settings.feed)?;
        let admin = listen("the admin routes", settings.admin)?;
        let addresses = Addresses {
            boe: boe.local_addr()?,
            feed: feed.local_addr()?,
            admin: admin.local_addr()?,
        };

        // Every handle here is polled, so memory can stay fixed. A stalled thread is waited for.
        let exchange = exchange.backlog_bytes(0).stall_timeout(Duration::from_secs(5));
        let (exchange, mut handles) = exchange.handles(settings.threads + 1).start()?;
        let meters = handles[0].meters();
        meters.logins.get_or_init(|| directory.session_names());
        let complex_feed = feeds::unit_addresses(settings.complex_feed, handles[0].unit_count())?;
        let strategies = shards * capacities.strategies as usize;
        let feed_parts = feeds::parts(&complex_feed, &handles[..settings.threads], strategies)?;
        let mut status = Status::new(floor, shards, settings.threads, addresses.feed.port());
        status.complex_feed = complex_feed.clone();
        let status = Arc::new(status);
        let polls: Vec<_> = (0..settings.threads).map(|_| Poll::new()).collect::<Result<_, _>>()?;
        let door = |poll: &Poll| {
            let waker = Waker::new(poll.registry(), WAKER)?;
            io::Result::Ok(Door {
                waker,
                arrivals: ArrayQueue::new(MOVING_LINKS),
                stopping: AtomicBool::new(false),
            })
        };
        let doors = polls.iter().map(door).collect::<Result<_, _>>()?;
        let mut server = Self {
            addresses,
            complex_feed,
            meters,
            doors,
            threads: Vec::new(),
            logger: None,
            admin: None,
            exchange: Some(exchange),
        };
        let (handle, control) = (handles.remove(settings.threads), settings.control.clone());
        server.admin = Some(Admin::start(admin, handle, status.clone(), control)?);
        let (notices, noticed) = bounded(256);
        server.logger = Some(start_logger(noticed, directory.clone())?);

        let mut listeners = Vec::new();
        for (listener, protocol) in [(boe, Protocol::Boe), (feed, Protocol::Feed)] {
            listener.set_nonblocking(true)?;
            listeners.push((mio::net::TcpListener::from_std(listener), protocol));
        }
        let (ready, readiness) = bounded(settings.threads);
        let threads = handles.into_iter().zip(polls).zip(feed_parts);
        for (thread, ((handle, poll), complex_feed)) in threads.enumerate() {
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
                complex_feed,
            };
            let (doors, listeners) = (server.doors.clone(), std::mem::take(&mut listeners));
            let build = move || Worker::new(parts, poll, doors, listeners);
            server.threads.push(start_worker(thread, &settings, build, ready.clone())?);
        }
        drop((ready, notices));
        for _ in 0..settings.threads {
            readiness.recv().map_err(|_| io::Error::other("it ended as it started"))??;
        }
        Ok(server)
    }

    /// Where it is listening.
    pub fn addresses(&self) -> Addresses {
        self.addresses
    }

    /// Where each unit sends Complex PITCH, from unit 1 on. It is empty if there is no such feed.
    pub fn complex_feed(&self) -> &[SocketAddr] {
        &self.complex_feed
    }

    /// What its threads tell about themselves.
    pub fn meters(&self) -> Arc<Meters> {
        self.meters.clone()
    }

    /// Says so if it can no longer serve. [`Server::stop`] then gives the cause.
    pub fn failure(&self) -> Option<String> {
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
        self.exchange.take().map_or(Ok(()), Exchange::stop)?;
        ended.into_iter().collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Whoever wants the cause calls `stop`.
        let _ = self.join();
    }
}

fn listen(what: &'static str, address: SocketAddr) -> Result<TcpListener, ServerError> {
    let listen = || {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        socket.set_reuse_address(true)?;
        socket.bind(&address.into())?;
        socket.listen(1_024)?;
        Ok(socket.into())
    };
    listen().map_err(|cause| ServerError::Listen { what, address, cause })
}

fn start_worker(
    thread: usize,
    settings: &Settings,
    build: impl FnOnce() -> Result<Worker, ServerError> + Send + 'static,
    ready: Sender<Result<(), ServerError>>,
) -> io::Result<JoinHandle<Result<(), ServerError>>> {
    let (cpu, idler) =
        (settings.cpus.get(thread).copied(), Idler::new(settings.idle, settings.share_cpus));
    thread::Builder::new().name(format!("net-{thread}")).spawn(move || {
        // Pin first, so that its buffers are in the memory nearest to that CPU.
        let pinned = cpu.map_or(Ok(()), pin_current_thread).map_err(ServerError::from);
        let mut worker = None;
        let _ = ready.send(pinned.and_then(|()| build()).map(|built| worker = Some(built)));
        drop(ready);
        worker.map_or(Ok(()), |mut worker| worker.run(idler))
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
