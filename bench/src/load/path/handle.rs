//! The path of a gateway that embeds the exchange: one handle, and no socket.

use std::net::SocketAddr;
use std::time::Duration;

use strikebook_engine::{Event, SessionId, Time};
use strikebook_shards::{Handle, Origin, SubmitError};

use super::{Encoded, Path, from_events};
use crate::load::clock::Clock;
use crate::load::counts::Record;
use crate::load::requests::Requests;
use crate::load::{LoadError, MOST_NOTICES, PATIENCE};
use crate::stream::{Message, Notice};

/// Nothing ends a wait when a full ring has room again.
const FULL_RING_NAP: Duration = Duration::from_micros(100);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Sync {
    Done,
    Wanted,
    Sent,
}

pub(in crate::load) struct Direct {
    handle: Handle,
    /// The away feed has no session.
    sessions: Vec<(Option<SessionId>, Requests)>,
    /// A message that its ring had no room for. Every session waits behind it, so that the
    /// stream keeps its order.
    held: Option<(Origin, Message)>,
    sync: Sync,
    /// When the wait for room or for the sync began.
    since_ns: u64,
    /// The auctions that have begun, once it listens for them.
    notices: Option<Vec<Notice>>,
}

impl Direct {
    pub(in crate::load) fn new(handle: Handle) -> Self {
        let (sessions, sync) = (Vec::new(), Sync::Done);
        Self { handle, sessions, held: None, sync, since_ns: 0, notices: None }
    }

    pub(in crate::load) fn seat(&mut self, session: Option<SessionId>, requests: Requests) {
        self.sessions.push((session, requests));
    }

    /// Submits what had to wait, and says whether any of it went.
    fn retry(&mut self) -> Result<bool, LoadError> {
        let went = match &self.held {
            Some((from, message)) => submit(&mut self.handle, *from, message)?,
            None => self.sync == Sync::Wanted && had_room(self.handle.sync(0))?,
        };
        if went && self.held.take().is_none() {
            self.sync = Sync::Sent;
        }
        Ok(went)
    }

    fn poll(&mut self, clock: &Clock, record: &mut Record) -> Result<bool, LoadError> {
        let Self { handle, sessions, sync, notices, .. } = self;
        let mut taken = Ok(());
        let count = handle.poll(|envelope, event| match event {
            Event::Synced(_) => *sync = Sync::Done,
            Event::AuctionStarted(it) => {
                if let Some(notices) = notices.as_mut().filter(|all| all.len() < MOST_NOTICES) {
                    let (auction, strategy) = (it.id, it.strategy);
                    notices.push(Notice {
                        auction,
                        strategy,
                        side: it.side,
                        quantity: it.quantity,
                    });
                }
            }
            _ => {
                if let Some((session, report)) = from_events::read(envelope, event)
                    && let Some((_, own)) = sessions.iter_mut().find(|it| it.0 == Some(session))
                    && let Err(cause) = own.take(&report, clock.now_ns(), record)
                {
                    taken = Err(own.failed(cause));
                }
            }
        });
        let count = count.map_err(SubmitError::from)?;
        taken.map(|()| count > 0)
    }
}

/// Says whether the ring had room.
#[inline]
fn submit(handle: &mut Handle, from: Origin, message: &Message) -> Result<bool, LoadError> {
    had_room(match message {
        Message::Quotes { bulk, quotes, .. } => handle.quote(from, bulk, quotes),
        Message::Order(order) | Message::Complex(order) | Message::Response { order, .. } => {
            handle.order(from, order)
        }
        Message::Modify(modify) => handle.modify(from, modify),
        Message::Cancel(cancel) | Message::ComplexCancel(cancel) => handle.cancel(from, cancel),
        Message::Away(prices) => handle.away(prices),
        Message::Define { request, legs } => handle.define(from, request, legs),
        Message::Cross { cross, parties } => handle.cross(from, cross, parties),
    })
}

pub(in crate::load) fn had_room(submitted: Result<(), SubmitError>) -> Result<bool, LoadError> {
    match submitted {
        Err(SubmitError::Full) => Ok(false),
        other => Ok(other.map(|()| true)?),
    }
}

impl Path for Direct {
    fn seats(&self) -> usize {
        self.sessions.len()
    }

    fn requests(&self, seat: usize) -> &Requests {
        &self.sessions[seat].1
    }

    fn requests_mut(&mut self, seat: usize) -> &mut Requests {
        &mut self.sessions[seat].1
    }

    fn encode(
        &mut self,
        _: usize,
        _: &Message,
        _: Time,
        _: &mut Encoded,
    ) -> Result<usize, LoadError> {
        Ok(0)
    }

    fn forget_unsent(&mut self) {}

    fn is_held_back(&self, seat: usize) -> bool {
        self.held.is_some() || self.requests(seat).is_full()
    }

    fn has_room(&self, seat: usize) -> bool {
        !self.is_held_back(seat)
    }

    fn queue(
        &mut self,
        seat: usize,
        message: Message,
        _: &[u8],
        due_ns: Option<u64>,
        now_ns: u64,
    ) -> Result<(), LoadError> {
        let (session, requests) = &mut self.sessions[seat];
        let sequence = requests.sequence(requests.sent());
        let from = Origin::numbered(session.unwrap_or(SessionId(0)), sequence, Time(0));
        if !submit(&mut self.handle, from, &message)? {
            (self.held, self.since_ns) = (Some((from, message.clone())), now_ns);
        }
        requests.push(message, due_ns, now_ns);
        Ok(())
    }

    fn flush(&mut self, _: &Clock, _: u64) -> Result<(), LoadError> {
        Ok(())
    }

    fn is_waiting(&self) -> bool {
        let owed = self.sessions.iter().any(|(_, requests)| !requests.is_empty());
        owed || self.held.is_some() || self.sync != Sync::Done
    }

    fn collect(&mut self, clock: &Clock, record: &mut Record, _: u64) -> Result<bool, LoadError> {
        Ok(self.poll(clock, record)? | self.retry()?)
    }

    fn sweep(&mut self, clock: &Clock, record: &mut Record) -> Result<bool, LoadError> {
        let now_ns = clock.now_ns();
        let moved = self.collect(clock, record, now_ns)?;
        let is_stuck = self.held.is_some() || self.sync != Sync::Done;
        for (_, requests) in self.sessions.iter().filter(|_| !moved) {
            let owed_since_ns = (!requests.is_empty()).then_some(requests.silent_since_ns());
            let since_ns = owed_since_ns.or(is_stuck.then_some(self.since_ns)).unwrap_or(now_ns);
            if u128::from(now_ns.saturating_sub(since_ns)) > PATIENCE.as_nanos() {
                return Err(requests.silent());
            }
        }
        Ok(moved)
    }

    fn sleep(&mut self, longest: Duration, _: bool) {
        let is_full = self.held.is_some() || self.sync == Sync::Wanted;
        self.handle.wait(if is_full { longest.min(FULL_RING_NAP) } else { longest });
    }

    fn sync(&mut self, now_ns: u64) {
        (self.sync, self.since_ns) = (Sync::Wanted, now_ns);
    }

    fn leave(&mut self, _: u64) {}

    fn listen(&mut self, _: &[SocketAddr]) -> Result<(), String> {
        self.notices = Some(Vec::with_capacity(MOST_NOTICES));
        Ok(())
    }

    fn hear(&mut self, notices: &mut Vec<Notice>) -> bool {
        self.notices.as_mut().map(|heard| notices.append(heard)).is_some()
    }
}
