//! The admin HTTP server, which `docs/admin.md` describes.
//!
//! It has two unpinned threads, and both sleep when idle. The listener serves every socket and
//! never blocks on one. It also reads the meters, which never wait for a shard. The desk owns the handle and never touches a socket, so no client can keep
//! the handle from being polled. It also follows the schedule.

mod body;
mod book;
mod changes;
mod classes;
mod connection;
mod desk;
mod faults;
mod guard;
mod held;
mod link;
mod listener;
mod metrics;
mod readings;
mod refusal;
mod request;
mod response;
mod route;
mod series;
mod standby;
mod status;
pub mod vocabulary;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use crossbeam::channel;
use mio::{Poll, Waker};
use strikebook_shards::Handle;

use desk::Desk;
use guard::Guard;
pub use guard::{ParseTokenError, Token};
pub use held::HeldCall;
use link::Link;
use listener::{Behind, Listener, Lobby};
pub(crate) use standby::Watch;
pub use standby::{Follows, Standing};
pub use status::{FeedState, PitchCounts, Status};
use vocabulary::FirmNames;

use crate::schedule::Timetable;

/// Who may change the exchange, and what changes it by itself. The default suits loopback.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Control {
    /// What a call must bear to change anything. With none, only a loopback listener takes changes.
    pub token: Option<Token>,
    /// The listener's host names, other than `localhost`.
    pub hosts: Vec<String>,
    /// The names by which calls know the firms. A firm past the last goes by its EFID.
    pub firms: FirmNames,
    /// The schedule, begun for this exchange's market.
    pub timetable: Option<Timetable>,
}

/// A running admin server. Dropping it stops it.
#[derive(Debug)]
pub struct Admin {
    stopping: Arc<AtomicBool>,
    waker: Arc<Waker>,
    threads: Vec<JoinHandle<()>>,
}

impl Admin {
    /// Serves `listener`, reaching the exchange through `handle`, which must have no sessions.
    pub fn start(
        listener: std::net::TcpListener,
        handle: Handle,
        status: Arc<Status>,
        control: Control,
    ) -> io::Result<Self> {
        // Each connection has at most one job, so the limit on connections bounds this queue.
        let (send_job, jobs) = channel::unbounded();
        let behind =
            Behind::Exchange { jobs: send_job, status: status.clone(), meters: handle.meters() };
        let (mut admin, listener) = Self::listen(listener, &control, behind)?;
        let Control { mut firms, timetable, .. } = control;
        let unnamed = handle.members().firms().iter().skip(firms.0.len());
        firms.0.extend(unnamed.map(|firm| firm.efid.to_string()));
        let (link, waker) = (Link::new(handle, admin.stopping.clone()), admin.waker.clone());
        let mut desk = Desk::new(link, status, firms, timetable);
        // No order may come before a shard knows that the close is near. The desk tries again.
        let _ = desk.keep_up();

        admin.spawn("admin-http", move || listener.run())?;
        admin.spawn("admin-desk", move || desk.run(&jobs, &waker))?;
        Ok(admin)
    }

    /// Serves the routes of a standby.
    pub(crate) fn stand_by(
        listener: std::net::TcpListener,
        watch: Arc<Watch>,
        control: &Control,
    ) -> io::Result<Self> {
        let (mut admin, listener) = Self::listen(listener, control, Behind::Standby(watch))?;
        admin.spawn("admin-http", move || listener.run()).map(|()| admin)
    }

    fn listen(
        listener: std::net::TcpListener,
        control: &Control,
        behind: Behind,
    ) -> io::Result<(Self, Listener)> {
        let (poll, stopping) = (Poll::new()?, Arc::new(AtomicBool::new(false)));
        let waker = Arc::new(Waker::new(poll.registry(), listener::TOKEN)?);
        let guard = Guard {
            listener: listener.local_addr()?.ip(),
            token: control.token.clone(),
            hosts: control.hosts.clone(),
        };
        let listener = Listener::new(listener, poll, Lobby { guard, behind }, stopping.clone())?;
        Ok((Self { stopping, waker, threads: Vec::new() }, listener))
    }

    /// Closes the listener and every connection, drops the handle, and waits for both threads.
    pub fn stop(self) {}

    fn spawn(&mut self, name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        self.threads.push(thread::Builder::new().name(name.into()).spawn(work)?);
        Ok(())
    }
}

impl Drop for Admin {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Release);
        self.threads.iter().for_each(|it| it.thread().unpark());
        if let Err(error) = self.waker.wake() {
            tracing::error!(%error, "could not wake the admin server to stop it");
            return;
        }
        for thread in self.threads.drain(..) {
            if thread.join().is_err() {
                tracing::error!("a thread of the admin server panicked");
            }
        }
    }
}
