//! A set of sessions that one thread looks after, and the untimed ways to use them.

use std::thread;
use std::time::{Duration, Instant, SystemTime};

use arrayvec::ArrayVec;
use rustix::event::{PollFd, Timespec, poll};
use strikebook_engine::Time;

use super::counts::Record;
use super::ledger::{Ledger, Places};
use super::link::{Clock, Link};
use super::notices::Feed;
use super::{LoadError, Target};
use crate::stream::{MAX_MAKERS, Message, Mix, Notice, RESPONDERS, Sender, Settings};

/// How many messages may be unanswered, shared evenly among the BOE sessions. Past that the driver
/// holds back, which bounds its memory and the time that an overloaded run takes to end.
const WINDOW: usize = 20_480;
/// Every session, and a port of the complex feed for every unit.
const MOST_SOCKETS: usize = MAX_MAKERS + 3 + RESPONDERS + u8::MAX as usize;
const NAP: Duration = Duration::from_millis(2);

#[derive(Debug)]
pub(super) struct Crew {
    pub(super) links: Vec<Link>,
    pub(super) clock: Clock,
    pub(super) record: Record,
    /// It is with the broker and the responders, who are never parted.
    pub(super) feed: Feed,
    /// Room for the notices of one look at it.
    pub(super) heard: Vec<Notice>,
}

impl Crew {
    pub(super) fn log_in(
        target: &Target,
        stream: &Settings,
        places: &Places,
    ) -> Result<Self, LoadError> {
        let wall = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        // Sixteen digits, of which the first six differ from those of a run that was cut short
        // and left its orders behind.
        let id_base = (100_000 + (wall.as_millis() / 10 % 900_000) as u64) * 10_000_000_000;
        let clock = Clock { origin: Instant::now(), wall: Time(wall.as_nanos() as u64) };
        let mut crew = Self::new(clock);
        let mut senders: Vec<_> = (0..stream.makers).map(Sender::Maker).collect();
        senders.extend([Sender::Customers, Sender::Feed]);
        if stream.mix == Mix::Complex {
            senders.extend((0..RESPONDERS).map(Sender::Responder).chain([Sender::Broker]));
        }
        let window = WINDOW / (senders.len() - 1);
        for sender in senders {
            crew.links.push(Link::log_in(target, sender, id_base, window, places)?);
            crew.sweep()?;
        }
        Ok(crew)
    }

    fn new(clock: Clock) -> Self {
        let (links, record, feed, heard) = Default::default();
        Self { links, clock, record, feed, heard }
    }

    /// Deals the sessions out in turn.
    pub(super) fn split(self, count: usize) -> Vec<Self> {
        let mut crews: Vec<Self> = (0..count).map(|_| Self::new(self.clock)).collect();
        let simple = self.links.iter().filter(|link| !link.sender.is_complex()).count();
        for (index, link) in self.links.into_iter().enumerate() {
            crews[index.min(simple) % count].links.push(link);
        }
        crews[simple % count].feed = self.feed;
        crews
    }

    pub(super) fn join(mut self, other: Self) -> Self {
        self.links.extend(other.links);
        self.record.add(&other.record);
        self
    }

    pub(super) fn link_of(&self, sender: Sender) -> Option<usize> {
        self.links.iter().position(|link| link.sender == sender)
    }

    pub(super) fn ledgers(&self) -> impl Iterator<Item = &Ledger> {
        self.links.iter().map(|link| &link.requests.ledger)
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.links.iter().any(Link::is_waiting)
    }

    /// Reads and writes every socket once, and says whether anything moved.
    pub(super) fn sweep(&mut self) -> Result<bool, LoadError> {
        let (now_ns, mut moved) = (self.clock.now_ns(), false);
        for link in &mut self.links {
            moved |= link.receive(&self.clock, &mut self.record)?;
            link.keep_alive(now_ns)?;
            moved |= link.flush(&self.clock, now_ns)?;
        }
        Ok(moved)
    }

    /// Sleeps until a session's socket is ready, or with `listens` the feed's, or for `longest`.
    pub(super) fn sleep(&self, longest: Duration, listens: bool) {
        let live = self.links.iter().filter(|link| !link.is_gone());
        let mut sockets: ArrayVec<PollFd<'_>, MOST_SOCKETS> =
            live.map(|link| link.socket.interest()).collect();
        sockets.extend(self.feed.interests().filter(|_| listens).take(u8::MAX.into()));
        // A sleep that a signal or an error cuts short is only a shorter sleep.
        let _ = poll(&mut sockets, Timespec::try_from(longest).ok().as_ref());
    }

    /// Looks after the sessions until `done`.
    pub(super) fn serve_until(
        &mut self,
        mut done: impl FnMut(&Self) -> bool,
    ) -> Result<(), LoadError> {
        loop {
            let moved = self.sweep()?;
            if done(self) {
                return Ok(());
            } else if !moved {
                self.sleep(NAP, false);
            }
        }
    }

    /// Sends a message that is not timed, as fast as the server takes them.
    pub(super) fn send(&mut self, message: Message) -> Result<(), LoadError> {
        let index = self.link_of(message.sender()).expect("the whole crew has every sender");
        let has_room =
            |crew: &Self| !crew.links[index].is_held_back() && !crew.links[index].socket.is_full();
        if !has_room(self) {
            self.serve_until(has_room)?;
        }
        self.links[index].send(message, &self.clock, None, self.clock.now_ns())
    }

    /// Waits until every message has been answered, and every away price applied.
    pub(super) fn settle(&mut self) -> Result<(), LoadError> {
        self.ask_all(Link::sync)
    }

    /// Ends every session, and waits until the server has, so that its logins are free again.
    pub(super) fn log_out(&mut self) -> Result<(), LoadError> {
        self.ask_all(Link::leave)
    }

    fn ask_all(&mut self, ask: impl Fn(&mut Link, u64)) -> Result<(), LoadError> {
        let now_ns = self.clock.now_ns();
        self.links.iter_mut().for_each(|link| ask(link, now_ns));
        self.serve_until(|crew| !crew.is_waiting())
    }

    /// Does something slow on another thread, and keeps the sessions alive meanwhile.
    pub(super) fn meanwhile<T: Send>(
        &mut self,
        task: impl FnOnce() -> T + Send,
    ) -> Result<T, LoadError> {
        thread::scope(|scope| {
            let task =
                thread::Builder::new().spawn_scoped(scope, task).map_err(LoadError::Thread)?;
            self.serve_until(|_| task.is_finished())?;
            Ok(task.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}
