//! A network thread: the mio shell around one gateway.

use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use arrayvec::ArrayVec;
use crossbeam::queue::ArrayQueue;
use mio::net::{TcpListener, TcpStream};
use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token, Waker};
use strikebook_shards::{Clock, Idler, Time, touched};

use super::ServerError;
use super::socket::{INPUT_BYTES, Socket, Turn};
use super::timing::Timing;
use crate::admin::Status;
use crate::session::{Gateway, GatewayParts, Link, Protocol};

pub(super) const WAKER: Token = Token(usize::MAX);
const BELL: Token = Token(usize::MAX - 1);
const LISTENERS: Token = Token(usize::MAX - 2);

/// How often time limits are looked at.
const TICK: Duration = Duration::from_millis(100);
/// How long a thread that is stopping goes on for peers that have not read their farewell.
const FAREWELL: Duration = Duration::from_secs(2);

/// What has been read from a socket that has not logged in yet.
type Unread = ArrayVec<u8, INPUT_BYTES>;

/// How other threads reach a network thread.
#[derive(Debug)]
pub(super) struct Door {
    pub(super) waker: Arc<Waker>,
    /// Sockets whose session is this thread's, each with the bytes read from it so far.
    pub(super) arrivals: ArrayQueue<(TcpStream, Unread)>,
    pub(super) stopping: AtomicBool,
}

pub(super) struct Worker {
    gateway: Gateway,
    clock: Clock,
    timing: Timing,
    status: Arc<Status>,
    poll: Poll,
    events: Events,
    thread: usize,
    doors: Arc<[Door]>,
    /// Only the first thread has any.
    listeners: Vec<(TcpListener, Protocol)>,
    /// Whether a listener or the door may have a connection waiting.
    knocked: bool,
    sockets: Vec<Option<Socket>>,
    inputs: Vec<[u8; INPUT_BYTES]>,
    /// The sockets that get a turn of reading, and for each socket whether it is among them.
    turns: Vec<Link>,
    has_turn: Vec<bool>,
    next_tick: Time,
}

impl Worker {
    pub(super) fn new(
        parts: GatewayParts,
        poll: Poll,
        doors: Arc<[Door]>,
        mut listeners: Vec<(TcpListener, Protocol)>,
    ) -> Result<Self, ServerError> {
        let (links, thread) = (parts.links, parts.thread);
        poll.registry().register(
            &mut SourceFd(&parts.handle.bell().as_raw_fd()),
            BELL,
            Interest::READABLE,
        )?;
        for (listener, _) in &mut listeners {
            poll.registry().register(listener, LISTENERS, Interest::READABLE)?;
        }
        Ok(Self {
            clock: parts.handle.clock(),
            timing: Timing::new(&parts.handle.meters(), thread),
            status: parts.status.clone(),
            gateway: Gateway::new(parts)?,
            poll,
            events: Events::with_capacity(links + 4),
            thread,
            doors,
            listeners,
            knocked: true,
            sockets: (0..links).map(|_| None).collect(),
            inputs: touched(links, [0; INPUT_BYTES], "input buffers")?,
            turns: Vec::with_capacity(links),
            has_turn: vec![false; links],
            next_tick: Time(0),
        })
    }

    /// Steps until it is told to stop or its handle closes, and then says farewell to its peers.
    pub(super) fn run(&mut self, mut idler: Idler) -> Result<(), ServerError> {
        let (mut outcome, mut sleepy) = (Ok(()), false);
        while outcome.is_ok() && !self.doors[self.thread].stopping.load(Ordering::Relaxed) {
            outcome = self.step(sleepy).map(|work| sleepy = idler.should_sleep(work));
        }
        self.listeners.clear();
        if outcome.is_ok() {
            self.gateway.shut_down();
        }
        let began = Instant::now();
        while self.gateway.owes_output() && began.elapsed() < FAREWELL {
            match self.step(false) {
                Ok(1..) => {}
                Ok(0) | Err(_) => std::thread::sleep(Duration::from_micros(100)),
            }
        }
        outcome
    }

    /// One round: read each ready socket once, take the events that wait, and write each socket
    /// that has something. Returns how much it did.
    #[inline]
    fn step(&mut self, may_sleep: bool) -> Result<usize, ServerError> {
        self.look(may_sleep)?;
        let now = self.clock.now();
        self.timing.turn(now);
        let mut work = self.read_turns(now);
        let polled = self.gateway.handle_events(now);
        if let Err(cause) = polled {
            self.gateway.abandon(cause, now);
        }
        if now >= self.next_tick {
            self.next_tick = Time(now.0 + TICK.as_nanos() as u64);
            self.gateway.handle_time(now);
            self.retry_full_sockets();
            // In case one was left waiting for a slot or a descriptor.
            self.knocked = true;
        }
        self.timing.before_writing(&mut self.gateway);
        while let Some(link) = self.gateway.poll_writable() {
            self.write(link, now);
        }
        if self.knocked {
            work += self.do_mischief() + self.let_in(now);
        }
        work += polled?;
        if work > 0 {
            self.timing.cycle(now);
        }
        Ok(work)
    }

    /// Finds out which sockets are ready, sleeping first if it may.
    #[inline(always)]
    fn look(&mut self, may_sleep: bool) -> io::Result<()> {
        let mut timeout = Duration::ZERO;
        if may_sleep && self.gateway.handle.begin_wait() {
            timeout = match () {
                // Room in a ring rings the bell, but not all else that a turn waits for does.
                () if !self.turns.is_empty() || self.gateway.has_put_off_work() => {
                    Duration::from_millis(1)
                }
                () if self.gateway.is_empty() => 10 * TICK,
                () => self.timing.longest_sleep().unwrap_or(TICK),
            };
            self.timing.sleeps(timeout);
        }
        let polled = self.poll.poll(&mut self.events, Some(timeout));
        if may_sleep {
            self.gateway.handle.end_wait();
        }
        match polled {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                // The process may have been suspended. Read what came meanwhile before any time limit.
                self.next_tick = Time(self.clock.now().0 + TICK.as_nanos() as u64);
                return Ok(());
            }
            polled => polled?,
        }
        for event in &self.events {
            let link = event.token().0;
            let Some(Some(socket)) = self.sockets.get_mut(link) else {
                self.knocked |= event.token() != BELL;
                continue;
            };
            let closed = event.is_read_closed() || event.is_error();
            if event.is_readable() || closed {
                (socket.readable, socket.peer_closed) = (true, socket.peer_closed || closed);
                if !std::mem::replace(&mut self.has_turn[link], true) {
                    self.turns.push(link);
                }
            }
            if !socket.writable && (event.is_writable() || closed) {
                socket.writable = true;
                self.gateway.handle_writable(link);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn read_turns(&mut self, now: Time) -> usize {
        let (mut work, mut kept) = (0, 0);
        for index in 0..self.turns.len() {
            let link = self.turns[index];
            let read = |socket: &mut Socket| {
                socket.read(&mut self.inputs[link], &mut self.gateway, link, || {
                    self.timing.receipt(now)
                })
            };
            let (progressed, turn) = self.sockets[link].as_mut().map_or((false, Turn::Done), read);
            work += usize::from(progressed);
            self.has_turn[link] = match turn {
                Turn::Done => false,
                Turn::Again => true,
                Turn::Move(thread) => !self.hand_over(link, thread),
            };
            self.turns[kept] = link;
            kept += usize::from(self.has_turn[link]);
        }
        self.turns.truncate(kept);
        if kept > 1 {
            // When the rings are full, the first in line takes whatever room there is.
            self.turns.rotate_left(1);
        }
        work
    }

    #[inline(always)]
    fn write(&mut self, link: Link, now: Time) {
        let Some(socket) = &mut self.sockets[link] else { return };
        socket.write(&mut self.gateway, link, now);
        if self.gateway.is_closed(link) {
            self.sockets[link] = None;
            self.knocked |= !self.gateway.has_vacancy();
            self.gateway.release(link);
        }
    }

    /// The kernel reports room only once much of a buffer is free, which can take a slow reader so
    /// long that it would pass for one that never reads.
    #[cold]
    fn retry_full_sockets(&mut self) {
        for (link, socket) in self.sockets.iter_mut().enumerate() {
            if let Some(socket) = socket.as_mut().filter(|socket| !socket.writable) {
                socket.writable = true;
                self.gateway.handle_writable(link);
            }
        }
    }

    /// Gives a socket that has not logged in yet to another thread, if that has room for it.
    #[cold]
    fn hand_over(&mut self, link: Link, thread: usize) -> bool {
        let door = &self.doors[thread];
        let Some(mut socket) = self.sockets[link].take_if(|_| !door.arrivals.is_full()) else {
            return false;
        };
        // Only the first thread hands over, so the room is still there. A failure drops the socket.
        if self.poll.registry().deregister(&mut socket.stream).is_ok() {
            let unread = self.inputs[link][..socket.filled].iter().copied().collect();
            let _ = door.arrivals.push((socket.stream, unread));
            let _ = door.waker.wake();
        }
        self.gateway.release(link);
        true
    }

    /// Does what a test control has asked of this thread, if anything.
    #[cold]
    fn do_mischief(&mut self) -> usize {
        let mailbox =
            self.status.controls.as_ref().map(|controls| &controls.mailboxes[self.thread]);
        let Some((mailbox, (session, mischief))) =
            mailbox.and_then(|it| Some((it, it.orders.pop()?)))
        else {
            return 0;
        };
        mailbox.done.force_push(self.gateway.handle_mischief(session, mischief));
        1
    }

    /// Takes a bounded number of new connections. With no free slot they wait in the backlog.
    #[cold]
    fn let_in(&mut self, now: Time) -> usize {
        const BATCH: usize = 8;
        for taken in 0..BATCH {
            let arrival = self.gateway.has_vacancy().then(|| self.next_arrival()).flatten();
            let Some((mut stream, protocol, read)) = arrival else {
                // A login makes room, and nothing says so.
                self.knocked = self.gateway.is_full_of_strangers();
                return taken;
            };
            let Ok(peer) = stream.peer_addr() else { continue };
            let Some(link) = self.gateway.open(protocol, peer.ip(), now) else { continue };
            let registered = self.poll.registry().register(
                &mut stream,
                Token(link),
                Interest::READABLE | Interest::WRITABLE,
            );
            if registered.and_then(|()| stream.set_nodelay(true)).is_err() {
                self.gateway.release(link);
                continue;
            }
            self.inputs[link][..read.len()].copy_from_slice(&read);
            self.sockets[link] = Some(Socket::new(stream, read.len()));
            if !std::mem::replace(&mut self.has_turn[link], true) {
                self.turns.push(link);
            }
        }
        BATCH
    }

    fn next_arrival(&mut self) -> Option<(TcpStream, Protocol, Unread)> {
        // The two listeners take turns, so that a crowd at one does not keep the other waiting.
        self.listeners.reverse();
        let moved = self.doors[self.thread]
            .arrivals
            .pop()
            .map(|(stream, read)| (stream, Protocol::Boe, read));
        let accept = |(listener, protocol): &(TcpListener, Protocol)| {
            Some((listener.accept().ok()?.0, *protocol, Unread::new()))
        };
        moved.or_else(|| self.listeners.iter().find_map(accept))
    }
}
