//! The thread that serves the sockets, and its limits on connections and memory.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam::channel::Sender;
use mio::net::TcpListener;
use mio::{Events, Interest, Poll, Token};
use strikebook_shards::meters::Meters;

use super::Status;
use super::connection::Connection;
use super::desk::Job;
use super::guard::Guard;
use super::standby::Watch;

/// Connections are few, so each wake-up tries them all, and one token serves.
pub(super) const TOKEN: Token = Token(0);

const MAX_CONNECTIONS: usize = 128;
/// Of answers that clients have not taken yet.
const MAX_HELD_BYTES: usize = 1 << 30;
/// How long a client may stall before its place goes to one that is waiting.
const GRACE: Duration = Duration::from_millis(500);
/// How often to look again while clients may be waiting to be accepted.
const RETRY: Duration = Duration::from_millis(50);

/// What lies between a whole request and its answer.
pub(super) struct Lobby {
    pub(super) guard: Guard,
    pub(super) behind: Behind,
}

pub(super) enum Behind {
    Exchange { jobs: Sender<Job>, status: Arc<Status>, meters: Arc<Meters> },
    Standby(Arc<Watch>),
}

pub(super) struct Listener {
    socket: TcpListener,
    poll: Poll,
    connections: Vec<Connection>,
    lobby: Lobby,
    stopping: Arc<AtomicBool>,
}

impl Listener {
    pub(super) fn new(
        socket: std::net::TcpListener,
        poll: Poll,
        lobby: Lobby,
        stopping: Arc<AtomicBool>,
    ) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        let mut socket = TcpListener::from_std(socket);
        poll.registry().register(&mut socket, TOKEN, Interest::READABLE)?;
        Ok(Self { socket, poll, connections: Vec::new(), lobby, stopping })
    }

    pub(super) fn run(mut self) {
        let mut events = Events::with_capacity(MAX_CONNECTIONS);
        while !self.stopping.load(Ordering::Acquire) {
            self.connections.retain_mut(|connection| connection.advance(&self.lobby));
            self.limit_memory();
            let retry = (!self.accept_all()).then(|| Instant::now() + RETRY);
            let wake = self.connections.iter().filter_map(Connection::deadline).chain(retry).min();
            let timeout = wake.map(|wake| wake.saturating_duration_since(Instant::now()));
            if let Err(error) = self.poll.poll(&mut events, timeout)
                && error.kind() != ErrorKind::Interrupted
            {
                tracing::error!(%error, "the admin server cannot wait on its sockets");
                return;
            }
        }
    }

    /// Accepts the clients that there is room for, and returns whether that was all of them.
    fn accept_all(&mut self) -> bool {
        loop {
            let mut displaced = None;
            if self.connections.len() == MAX_CONNECTIONS {
                match self.longest_stalled(|_| true) {
                    Some((since, index)) if since.elapsed() >= GRACE => displaced = Some(index),
                    _ => return false,
                }
            }
            let mut stream = match self.socket.accept() {
                Ok((stream, _)) => stream,
                // Any other error, such as a lack of descriptors, may pass.
                Err(error) => return error.kind() == ErrorKind::WouldBlock,
            };
            if let Some(index) = displaced {
                self.connections.swap_remove(index).evict(&self.lobby);
            }
            let interest = Interest::READABLE | Interest::WRITABLE;
            let registered = self.poll.registry().register(&mut stream, TOKEN, interest);
            if registered.and_then(|()| stream.set_nodelay(true)).is_ok() {
                self.connections.push(Connection::new(stream));
            }
        }
    }

    /// Drops stalled readers until the answers fit. One answer always does.
    fn limit_memory(&mut self) {
        let holds = |connection: &Connection| connection.held_bytes() > 0;
        while self.connections.iter().map(Connection::held_bytes).sum::<usize>() > MAX_HELD_BYTES
            && self.connections.iter().filter(|connection| holds(connection)).count() > 1
            && let Some((_, index)) = self.longest_stalled(holds)
        {
            self.connections.swap_remove(index).evict(&self.lobby);
        }
    }

    fn longest_stalled(&self, among: impl Fn(&Connection) -> bool) -> Option<(Instant, usize)> {
        let candidates = self.connections.iter().enumerate().filter(|(_, each)| among(each));
        candidates.filter_map(|(index, each)| Some((each.stalled_since()?, index))).min()
    }
}
