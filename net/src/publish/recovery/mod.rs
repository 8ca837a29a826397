//! The sessions of the gap request proxies and the spin servers.

mod allowance;
mod peer;
mod requests;

use std::net::IpAddr;

use strikebook_shards::{SetupError, Time};

use self::allowance::Allowance;
use self::peer::{Peer, Task};
use super::channel::SECOND;
use super::spins::Spins;
use super::{Listings, Publisher, Wire};
use crate::pitch::{self, Datagram, Feed, PitchMessage};

/// A member that sends nothing, or reads nothing, for this long has missed two heartbeats.
const SILENCE: u64 = 10 * SECOND;

/// How long a connection may take to log in.
const GREETING: u64 = 5 * SECOND;

/// What a listener offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Service {
    /// Gap requests, for every unit of a feed.
    Gaps(Feed),
    /// Spins of one unit.
    Spins(Feed, u8),
}

/// Who may log in.
pub trait Door {
    /// How many logins there are.
    fn logins(&self) -> usize;

    /// The number of the login that this opens, or else the status that refuses it.
    fn admit(&self, login: &pitch::Login, from: IpAddr) -> Result<usize, u8>;
}

/// Every connection, each in a slot.
pub struct Recovery<D> {
    door: D,
    peers: Vec<Option<Peer>>,
    /// The output buffers of the free slots.
    buffers: Vec<Vec<u8>>,
    /// For each login and feed.
    allowances: Vec<[Allowance; 2]>,
    spins: Spins,
    /// When images were last taken.
    imaged: Time,
}

impl<D: Door> Recovery<D> {
    /// The most bytes that a member may send under one header.
    pub const LARGEST_REQUEST: usize = 4_096;

    /// One for so many connections.
    pub fn new(
        door: D,
        slots: usize,
        publisher: &Publisher<impl Wire>,
    ) -> Result<Self, SetupError> {
        Ok(Self {
            peers: (0..slots).map(|_| None).collect(),
            buffers: (0..slots).map(|_| Peer::buffer()).collect(),
            allowances: vec![Default::default(); door.logins()],
            spins: Spins::new(publisher)?,
            imaged: Time(0),
            door,
        })
    }

    /// Takes a new connection. With no slot free it takes that of the oldest that has not logged
    /// in, whose socket must then be dropped.
    pub fn open(&mut self, service: Service, from: IpAddr, now: Time) -> Option<usize> {
        let age = |peer: &Option<Peer>| match peer {
            None => Some(Time(0)),
            Some(peer) => peer.login.is_none().then_some(peer.heard),
        };
        let ages =
            self.peers.iter().enumerate().filter_map(|(slot, peer)| Some((age(peer)?, slot)));
        let (_, slot) = ages.min()?;
        self.close(slot);
        self.peers[slot] = Some(Peer::new(service, from, now, self.buffers.pop()?));
        Some(slot)
    }

    /// Frees a slot.
    pub fn close(&mut self, slot: usize) {
        let Some(Peer { task, mut output, .. }) = self.peers[slot].take() else { return };
        if let Task::Spinning(_, spin) = task {
            self.spins.end(spin);
        }
        output.clear();
        self.buffers.push(output);
    }

    /// Acts on the whole requests at the front of `input`, and returns how many bytes it used.
    pub fn handle_input(
        &mut self,
        slot: usize,
        input: &[u8],
        now: Time,
        publisher: &mut Publisher<impl Wire>,
    ) -> usize {
        let mut used = 0;
        while let Some(peer) = self.peers[slot].as_mut().filter(|peer| peer.has_room()) {
            let rest = &input[used..];
            let (datagram, size) = match Datagram::read_from_stream(rest) {
                _ if peer.is_ending => return input.len(),
                Ok(Some(found)) => found,
                Ok(None) if rest.len() < Self::LARGEST_REQUEST => break,
                Ok(None) | Err(_) => {
                    peer.is_ending = true;
                    continue;
                }
            };
            used += size;
            if peer.login.is_some() {
                peer.heard = now;
            }
            datagram.messages().for_each(|message| self.request(slot, message, now, publisher));
        }
        used
    }

    fn request(
        &mut self,
        slot: usize,
        message: PitchMessage<'_>,
        now: Time,
        publisher: &mut Publisher<impl Wire>,
    ) {
        let Some(peer) = self.peers[slot].as_mut().filter(|peer| !peer.is_ending) else { return };
        match (peer.login, peer.service, message) {
            (None, _, PitchMessage::Login(login)) => self.log_in(slot, &login, now, publisher),
            (Some(login), Service::Gaps(feed), PitchMessage::GapRequest(request)) => {
                let allowance = &mut self.allowances[login][feed as usize];
                peer.send(requests::gap(feed, &request, (allowance, now), publisher));
            }
            (Some(_), Service::Spins(feed, unit), PitchMessage::SpinRequest(request)) => {
                requests::spin(peer, request.sequence.get(), (feed, unit), publisher)
            }
            (Some(_), Service::Spins(..), PitchMessage::InstrumentDefinitionRequest(request)) => {
                requests::instruments(peer, request.sequence.get())
            }
            (Some(_), _, PitchMessage::Unknown(_)) => {}
            _ => peer.is_ending = true,
        }
    }

    fn log_in(
        &mut self,
        slot: usize,
        request: &pitch::Login,
        now: Time,
        publisher: &mut Publisher<impl Wire>,
    ) {
        let Some(&Peer { service, address, .. }) = self.peers[slot].as_ref() else { return };
        let admitted = self.door.admit(request, address).and_then(|login| {
            let mut others = self.peers.iter().flatten();
            let is_taken = others.any(|it| (it.service, it.login) == (service, Some(login)));
            if is_taken { Err(b'B') } else { Ok(login) }
        });
        let Some(peer) = &mut self.peers[slot] else { return };
        peer.send(pitch::LoginResponse {
            status: admitted.err().unwrap_or(b'A'),
            ..pitch::Message::new()
        });
        (peer.login, peer.is_ending, peer.heard) = (admitted.ok(), admitted.is_err(), now);
        if let (Ok(_), Service::Spins(feed, unit)) = (admitted, service) {
            publisher.mirror.keep_undo(true);
            requests::offer(peer, self.spins.take_image(publisher, (feed, unit)));
        }
    }

    /// What a connection has to write. It goes on with any spin.
    pub fn poll_output(
        &mut self,
        slot: usize,
        publisher: &mut Publisher<impl Wire>,
        listings: &impl Listings,
    ) -> &[u8] {
        let Some(peer) = &mut self.peers[slot] else { return &[] };
        if let (Service::Spins(feed, unit), false) = (peer.service, peer.is_ending) {
            requests::advance(peer, &mut self.spins, (feed, unit), publisher, listings);
        }
        &peer.output
    }

    /// Its socket has taken so many bytes.
    pub fn handle_sent(&mut self, slot: usize, bytes: usize, now: Time) {
        if let Some(peer) = &mut self.peers[slot] {
            peer.output.drain(..bytes);
            peer.wrote = now;
        }
    }

    /// Whether a connection's socket should be dropped, and its slot [closed](Self::close).
    pub fn is_over(&self, slot: usize) -> bool {
        self.peers[slot].as_ref().is_none_or(|peer| peer.is_ending && peer.output.is_empty())
    }

    /// Offers images, sends heartbeats and ends what has run out of time. Call it ten times a second.
    pub fn handle_time(&mut self, now: Time, publisher: &mut Publisher<impl Wire>) {
        let has_passed = |limit, since: Time| now.0.saturating_sub(since.0) >= limit;
        let is_new_second = has_passed(SECOND, self.imaged);
        let (mut spins, mut gaps) = (false, [false; 2]);
        for peer in self.peers.iter_mut().flatten() {
            let limit = if peer.login.is_some() { SILENCE } else { GREETING };
            // One that is not being read cannot be blamed for its silence.
            if !peer.has_room() {
                peer.heard = peer.heard.max(peer.wrote);
            }
            if has_passed(limit, peer.heard) || has_passed(SILENCE, peer.wrote) {
                peer.is_ending = true;
                peer.output.clear();
            }
            match peer.service {
                _ if peer.login.is_none() || peer.is_ending => continue,
                Service::Gaps(feed) => gaps[feed as usize] = true,
                Service::Spins(feed, unit) => {
                    spins = true;
                    if is_new_second && peer.has_room() {
                        requests::offer(peer, self.spins.take_image(publisher, (feed, unit)));
                    }
                }
            }
            if peer.output.is_empty() && has_passed(SECOND, peer.wrote) {
                peer.heartbeat();
            }
        }
        publisher.mirror.keep_undo(spins);
        if is_new_second {
            self.imaged = now;
            let heard = Feed::BOTH.into_iter().filter(|&feed| gaps[feed as usize]);
            heard.for_each(|feed| publisher.channels.resend_heartbeats(feed));
        }
    }
}
