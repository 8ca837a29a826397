//! What both protocols share: taking input, and giving output.

use std::net::IpAddr;
use std::sync::Arc;

use crossbeam::channel::Sender;
use strikebook_shards::meters::HandleMeter;
use strikebook_shards::{Closed, Event, ExecId, Handle, SetupError, Time};

use super::answers::Answers;
use super::attributes::PortState;
use super::carried::Clearings;
use super::complex_reports::NamedLegs;
use super::connection::{Connection, Farewell, Seat, Stage};
use super::crosses::Crosses;
use super::feed_loss::FeedWatch;
use super::hindrances::Hindrances;
use super::names::Names;
use super::notes::Notes;
use super::output::Output;
use super::repeats::Repeats;
use super::replay::Replay;

use super::{Directory, FeedLoss, Link, Protocol};
use crate::admin::Status;

/// How many batches of events may become reports before the sockets are written. A write costs as
/// much as several batches, so a busy thread saves them up.
pub(super) const MOST_POLLS: usize = 16;
/// A batch with fewer events than this has emptied the rings.
const FEW_EVENTS: usize = 8;
/// About the most that the reports of one batch from one shard come to.
const BATCH_BYTES: usize = 16 * 1_024;

/// What the shell should do with a connection's input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    /// Read more.
    Read,
    /// Read nothing, and offer what is left again later.
    Wait,
    /// Move the socket and what is left to this thread, which has its session.
    Move(usize),
}

/// How one step through a connection's input went: the bytes used, or why there was none.
pub(super) type Step = Result<usize, Next>;

/// Something for the log, which another thread writes.
#[derive(Debug)]
pub(crate) struct Notice {
    pub(crate) login: Option<usize>,
    pub(crate) text: [u8; 60],
}

/// What a shard's answer to a sync means for a connection.
#[derive(Debug, Clone, Copy)]
pub(super) enum Barrier {
    Login = 0,
    Leave = 1,
    FeedSync = 2,
    Reopen = 3,
}

impl Barrier {
    /// A slot is not reused while it has a barrier out, so the token need say no more than this.
    pub(super) fn token(self, link: Link) -> u64 {
        (link as u64) << 2 | self as u64
    }

    fn of(token: u64) -> (Self, Link) {
        (
            [Self::Login, Self::Leave, Self::FeedSync, Self::Reopen][token as usize & 3],
            (token >> 2) as Link,
        )
    }
}

/// What a gateway is built from, on its own thread.
pub(crate) struct GatewayParts {
    pub(crate) handle: Handle,
    pub(crate) thread: usize,
    pub(crate) links: usize,
    pub(crate) directory: Arc<Directory>,
    pub(crate) status: Arc<Status>,
    pub(crate) notices: Sender<Notice>,
    pub(crate) feed_loss: FeedLoss,
    pub(crate) output_bytes: usize,
    pub(crate) replay_bytes: usize,
    /// How many auctions can run at once, on all the shards.
    pub(crate) auctions: usize,
    /// The most connections that may be waiting to log in.
    pub(crate) pending_logins: usize,
}

/// The sessions of one network thread, and its handle.
pub(crate) struct Gateway {
    pub(crate) handle: Handle,
    pub(super) thread: usize,
    pub(super) directory: Arc<Directory>,
    pub(super) connections: Vec<Connection>,
    pub(super) seats: Vec<Seat>,
    pub(super) ports: Vec<PortState>,
    pub(super) clearings: Clearings,
    pub(super) hindrances: Hindrances,
    pending_logins: usize,
    /// For each login, whether a connection holds it.
    pub(super) in_use: Vec<bool>,
    pub(super) output: Output,
    pub(super) replay: Replay,
    pub(super) feeds: FeedWatch,
    pub(super) names: Names,
    pub(super) notes: Notes,
    pub(super) named_legs: Notes<NamedLegs>,
    pub(super) repeats: Repeats,
    pub(super) crosses: Crosses,
    pub(super) packages: Vec<ExecId>,
    pub(super) meter: Arc<HandleMeter>,
    pub(crate) answers: Answers,
    pub(super) notices: Sender<Notice>,
    vacant: Vec<Link>,
    /// Connections that are leaving, and found the rings full when they came to say so.
    pub(super) unannounced: Vec<Link>,
    /// The syncs that the last poll answered.
    answered: Vec<u64>,
    /// So many polls fill no more than a small part of the output pool.
    polls: usize,
}

impl Gateway {
    pub(crate) fn new(parts: GatewayParts) -> Result<Self, SetupError> {
        let (links, sessions) = (parts.links, parts.handle.members().sessions().len());
        let (units, meters) = (parts.handle.unit_count(), parts.handle.meters());
        let ports: Vec<_> = parts
            .directory
            .attributes(sessions)
            .into_iter()
            .map(|it| PortState::new(it, &parts.handle))
            .collect();
        let seat = |port: &PortState| Seat { has_attributes: !port.is_plain(), ..Seat::default() };
        let mut gateway = Self {
            thread: parts.thread,
            connections: vec![Connection::new(Protocol::Boe, Stage::Vacant, Time(0)); links],
            seats: ports.iter().map(seat).collect(),
            ports,
            clearings: Clearings::new(&parts.handle)?,
            hindrances: Hindrances::new(parts.status.controls.as_ref().map(|_| sessions))?,
            pending_logins: parts.pending_logins,
            in_use: vec![false; parts.directory.logins.len()],
            output: Output::new(parts.output_bytes, links)?,
            replay: Replay::new(parts.replay_bytes, sessions, units)?,
            feeds: FeedWatch::new(parts.feed_loss, parts.status),
            names: Names::new(&parts.handle),
            notes: Notes::new(),
            named_legs: Notes::new(),
            repeats: Repeats::new(),
            crosses: Crosses::new(parts.auctions, units)?,
            packages: vec![ExecId(0); 1 + usize::from(units)],
            meter: meters.handles[parts.thread].clone(),
            answers: Answers::new(&meters)?,
            notices: parts.notices,
            vacant: (0..links).rev().collect(),
            unannounced: Vec::with_capacity(links),
            answered: Vec::with_capacity(2 * links),
            polls: (parts.output_bytes / (8 * BATCH_BYTES * meters.shards.len()))
                .clamp(1, MOST_POLLS),
            directory: parts.directory,
            handle: parts.handle,
        };
        gateway.resume();
        Ok(gateway)
    }

    /// Whether it can take a new connection.
    pub(crate) fn has_vacancy(&self) -> bool {
        !self.vacant.is_empty() && !self.is_full_of_strangers()
    }

    /// Whether as many connections as may are waiting to log in.
    pub(crate) fn is_full_of_strangers(&self) -> bool {
        let mut strangers = self.connections.iter().filter(|it| it.stage == Stage::Greeting);
        self.connections.len() - self.vacant.len() >= self.pending_logins
            && strangers.nth(self.pending_logins - 1).is_some()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.vacant.len() == self.connections.len()
    }

    /// Whether it has commands or reports to send that only a retry will get through.
    pub(crate) fn has_put_off_work(&self) -> bool {
        !self.unannounced.is_empty() || self.feeds.is_busy() || self.hindrances.is_holding
    }

    /// Takes a new connection, if there is a slot.
    pub(crate) fn open(&mut self, protocol: Protocol, peer: IpAddr, now: Time) -> Option<Link> {
        self.vacant.pop().inspect(|&link| {
            self.connections[link] =
                Connection { peer, ..Connection::new(protocol, Stage::Greeting, now) }
        })
    }

    /// Frees the slot of a connection that is closed, or that moves before it has logged in.
    pub(crate) fn release(&mut self, link: Link) {
        self.output.reset(link);
        self.connections[link].stage = Stage::Vacant;
        self.vacant.push(link);
    }

    /// Acts on the whole messages at the front of `input`, and returns how many bytes it used.
    #[inline]
    pub(crate) fn handle_input(&mut self, link: Link, input: &[u8], now: Time) -> (usize, Next) {
        let mut used = 0;
        let next = loop {
            let connection = &self.connections[link];
            let step = match (connection.stage, connection.protocol) {
                (Stage::Active, _)
                    if self.output.is_backed_up(link) || self.output.is_cut(link) =>
                {
                    Err(Next::Wait)
                }
                (Stage::Active, Protocol::Boe) => self.member_message(link, &input[used..], now),
                (Stage::Active, Protocol::Feed) => self.feed_message(link, &input[used..]),
                (Stage::Greeting | Stage::Joined, Protocol::Boe) => {
                    self.member_login(link, &input[used..], now)
                }
                (Stage::Greeting, Protocol::Feed) => self.feed_login(link, &input[used..], now),
                (Stage::Joining, _) => Err(Next::Wait),
                // Unread input would make the close a reset, which can destroy the farewell.
                _ => return (input.len(), Next::Read),
            };
            match step {
                Ok(size) => used += size,
                Err(next) => break next,
            }
        };
        let connection = &mut self.connections[link];
        if connection.stage == Stage::Active && (!input.is_empty() || next == Next::Wait) {
            connection.heard = now;
        }
        (used, next)
    }

    /// The peer has sent all that it will, and all of that has been handled.
    pub(crate) fn handle_input_end(&mut self, link: Link) {
        self.connections[link].input_ended = true;
        self.leave(link, None);
        self.output.list(link);
    }

    /// Turns a bounded number of events into reports, and sends the commands that were waiting for
    /// room.
    #[inline]
    pub(crate) fn handle_events(&mut self, now: Time) -> Result<usize, Closed> {
        let mut work = 0;
        for _ in 0..self.polls {
            let count = self.handle_batch(now)?;
            work += count;
            if count < FEW_EVENTS {
                break;
            }
        }
        Ok(work)
    }

    #[inline(always)]
    fn handle_batch(&mut self, now: Time) -> Result<usize, Closed> {
        let mut reporter = reporter!(self);
        let answered = &mut self.answered;
        let count = self.handle.poll(|envelope, event| match event {
            Event::Synced(token) => answered.push(token),
            _ => reporter.report(envelope, event),
        })?;
        if self.answered.is_empty() && !self.has_put_off_work() {
            return Ok(count);
        }
        if self.hindrances.is_holding {
            self.release_delayed(now);
        }
        for index in 0..self.answered.len() {
            match Barrier::of(self.answered[index]) {
                (Barrier::Login, link) if self.connections[link].stage == Stage::Joining => {
                    self.connections[link].stage = Stage::Joined;
                }
                (Barrier::Login, _) => {}
                (Barrier::Leave, link) => self.end_session(link, now),
                (Barrier::FeedSync, link) => self.answer_feed_sync(link),
                (Barrier::Reopen, _) => self.feeds.reopen(),
            }
        }
        self.answered.clear();
        while let Some(&link) = self.unannounced.last() {
            if !self.announce_leaving(link) {
                break;
            }
            self.unannounced.pop();
        }
        Ok(count + self.feeds.advance(&mut self.handle))
    }

    /// The next connection that has bytes to write, or that may have come to its end.
    #[inline]
    pub(crate) fn poll_writable(&mut self) -> Option<Link> {
        let link = self.output.next_listed()?;
        if self.output.is_cut(link) {
            self.leave(link, (!self.output.is_severed(link)).then(Farewell::unread));
        }
        Some(link)
    }

    /// A socket that was full has room again.
    pub(crate) fn handle_writable(&mut self, link: Link) {
        self.output.list(link);
    }

    /// What a connection has to write.
    #[inline]
    pub(crate) fn unsent(&self, link: Link) -> impl Iterator<Item = &[u8]> {
        self.output.unsent(link)
    }

    /// Its socket has taken so many bytes.
    #[inline]
    pub(crate) fn handle_sent(&mut self, link: Link, bytes: usize, now: Time) {
        self.output.take(link, bytes);
        let connection = &mut self.connections[link];
        connection.wrote = now;
        connection.replay_left = connection.replay_left.saturating_sub(bytes);
    }

    /// Whether all that a connection will ever get has been written.
    #[inline]
    pub(crate) fn is_written_out(&self, link: Link) -> bool {
        self.connections[link].stage == Stage::Closing && self.output.is_empty(link)
    }

    /// Whether its socket should be dropped, and its slot released.
    #[inline]
    pub(crate) fn is_closed(&self, link: Link) -> bool {
        let connection = &self.connections[link];
        connection.stage == Stage::Closed || (connection.input_ended && self.is_written_out(link))
    }

    /// Whether any connection still has something coming.
    pub(crate) fn owes_output(&self) -> bool {
        let owes = |link: Link| {
            !matches!(self.connections[link].stage, Stage::Vacant | Stage::Closed)
                && !self.is_written_out(link)
        };
        (0..self.connections.len()).any(owes)
    }
}
