//! The path over BOE and the away feed, with a socket for each session.

use std::net::SocketAddr;
use std::time::Duration;

use arrayvec::ArrayVec;
use rustix::event::{PollFd, Timespec, poll};
use strikebook_engine::Time;

use super::link::Link;
use super::notices::Feed;
use super::{Encoded, Path};
use crate::load::clock::Clock;
use crate::load::counts::Record;
use crate::load::requests::Requests;
use crate::load::{Listeners, LoadError, Login};
use crate::stream::{MAX_MAKERS, Message, Notice, RESPONDERS};

/// Every session, and a port of the complex feed for every unit.
const MOST_SOCKETS: usize = MAX_MAKERS + 3 + RESPONDERS + u8::MAX as usize;

#[derive(Debug, Default)]
pub(in crate::load) struct Sockets {
    links: Vec<Link>,
    feed: Feed,
}

impl Sockets {
    pub(in crate::load) fn log_in(
        &mut self,
        listeners: &Listeners,
        login: &Login,
        requests: Requests,
    ) -> Result<(), LoadError> {
        Link::log_in(listeners, login, requests).map(|link| self.links.push(link))
    }
}

impl Path for Sockets {
    fn seats(&self) -> usize {
        self.links.len()
    }

    fn requests(&self, seat: usize) -> &Requests {
        &self.links[seat].requests
    }

    fn requests_mut(&mut self, seat: usize) -> &mut Requests {
        &mut self.links[seat].requests
    }

    fn encode(
        &mut self,
        seat: usize,
        message: &Message,
        send_time: Time,
        out: &mut Encoded,
    ) -> Result<usize, LoadError> {
        self.links[seat].encode(message, send_time, out)
    }

    fn forget_unsent(&mut self) {
        self.links.iter_mut().for_each(Link::forget_unsent);
    }

    fn is_held_back(&self, seat: usize) -> bool {
        self.links[seat].socket.is_blocked() || self.links[seat].requests.is_full()
    }

    fn has_room(&self, seat: usize) -> bool {
        !self.is_held_back(seat) && !self.links[seat].socket.is_full()
    }

    fn queue(
        &mut self,
        seat: usize,
        message: Message,
        bytes: &[u8],
        due_ns: Option<u64>,
        now_ns: u64,
    ) -> Result<(), LoadError> {
        self.links[seat].socket.queue(bytes);
        self.links[seat].requests.push(message, due_ns, now_ns);
        Ok(())
    }

    fn flush(&mut self, clock: &Clock, now_ns: u64) -> Result<(), LoadError> {
        self.links.iter_mut().try_for_each(|link| link.flush(clock, now_ns).map(drop))
    }

    fn is_waiting(&self) -> bool {
        self.links.iter().any(Link::is_waiting)
    }

    fn collect(
        &mut self,
        clock: &Clock,
        record: &mut Record,
        now_ns: u64,
    ) -> Result<bool, LoadError> {
        let mut moved = false;
        for link in self.links.iter_mut().filter(|link| link.is_waiting()) {
            moved |= link.receive(clock, record)?;
            moved |= link.flush(clock, now_ns)?;
        }
        Ok(moved)
    }

    fn sweep(&mut self, clock: &Clock, record: &mut Record) -> Result<bool, LoadError> {
        let (now_ns, mut moved) = (clock.now_ns(), false);
        for link in &mut self.links {
            moved |= link.receive(clock, record)?;
            link.keep_alive(now_ns)?;
            moved |= link.flush(clock, now_ns)?;
        }
        Ok(moved)
    }

    fn sleep(&mut self, longest: Duration, listens: bool) {
        let live = self.links.iter().filter(|link| !link.is_gone());
        let mut sockets: ArrayVec<PollFd<'_>, MOST_SOCKETS> =
            live.map(|link| link.socket.interest()).collect();
        sockets.extend(self.feed.interests().filter(|_| listens).take(u8::MAX.into()));
        // A sleep that a signal or an error cuts short is only a shorter sleep.
        let _ = poll(&mut sockets, Timespec::try_from(longest).ok().as_ref());
    }

    fn sync(&mut self, now_ns: u64) {
        self.links.iter_mut().for_each(|link| link.sync(now_ns));
    }

    fn leave(&mut self, now_ns: u64) {
        self.links.iter_mut().for_each(|link| link.leave(now_ns));
    }

    fn listen(&mut self, feed: &[SocketAddr]) -> Result<(), String> {
        Feed::listen(feed).map(|feed| self.feed = feed)
    }

    fn hear(&mut self, notices: &mut Vec<Notice>) -> bool {
        self.feed.receive(|notice| {
            if notices.len() < notices.capacity() {
                notices.push(notice);
            }
        });
        self.feed.is_heard()
    }
}
