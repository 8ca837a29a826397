//! The admin HTTP server, which `docs/admin.md` describes.
//!
//! It has two unpinned threads, and both sleep when idle. The listener serves every socket and
//! never blocks on one. The desk owns the handle and never touches a socket, so no client can keep
//! the handle from being polled.

mod connection;
mod desk;
mod link;
mod listener;
mod refusal;
mod request;
mod response;
mod route;
mod series;
mod status;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use crossbeam::channel;
use mio::{Poll, Waker};
use strikebook_shards::Handle;

use desk::Desk;
use link::Link;
use listener::Listener;
pub use status::{FeedState, Status};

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
    ) -> io::Result<Self> {
        let poll = Poll::new()?;
        let waker = Arc::new(Waker::new(poll.registry(), listener::TOKEN)?);
        let stopping = Arc::new(AtomicBool::new(false));
        // Each connection has at most one job, so the limit on connections bounds this queue.
        let (send_job, jobs) = channel::unbounded();
        let listener = Listener::new(listener, poll, send_job, stopping.clone())?;
        let desk = Desk::new(Link::new(handle, stopping.clone()), status);

        let mut admin = Self { stopping, waker: waker.clone(), threads: Vec::new() };
        admin.spawn("admin-http", move || listener.run())?;
        admin.spawn("admin-desk", move || desk.run(&jobs, &waker))?;
        Ok(admin)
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
        if let Err(error) = self.waker.wake() {
            tracing::error!(%error, "could not wake the admin server to stop it");
            return;
        }
        // The desk ends when the listener does, and with it the queue of jobs.
        for thread in self.threads.drain(..) {
            if thread.join().is_err() {
                tracing::error!("a thread of the admin server panicked");
            }
        }
    }
}
