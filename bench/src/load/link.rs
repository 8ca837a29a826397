//! One logged-in session: a maker's, an order port or the away feed's.

use std::time::Instant;

use strikebook_engine::{ClientId, Time};
use strikebook_net::boe::{self, Message as _, trimmed};
use strikebook_net::client::{BoeClient, ClientError, Encoder, FeedClient, Form, encode_prices};
use strikebook_net::feed;
use zerocopy::IntoBytes;

use super::counts::Record;
use super::ledger::{Ledger, Places};
use super::requests::Requests;
use super::socket::Socket;
use super::{LoadError, PATIENCE, Target};
use crate::stream::{Message, Sender};

const PASSWORD: &str = "DEMO";
/// The protocols ask for something at least once a second.
const HEARTBEAT_NS: u64 = 500_000_000;

/// Room for the largest message that the stream makes.
pub(super) type Encoded = [u8; 512];

/// Nanoseconds since a run began.
#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    pub(super) origin: Instant,
    /// The time of day at the origin.
    pub(super) wall: Time,
}

impl Clock {
    #[inline]
    pub(super) fn now_ns(&self) -> u64 {
        self.origin.elapsed().as_nanos() as u64
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Active,
    /// The feed waits for the answer to a sync.
    Syncing,
    Leaving,
    Gone,
}

#[derive(Debug)]
pub(super) struct Link {
    pub(super) sender: Sender,
    name: String,
    pub(super) socket: Socket,
    encoder: Encoder,
    /// The sequence number that the server had at login.
    first_sequence: u32,
    pub(super) requests: Requests,
    state: State,
    wrote_ns: u64,
}

impl Link {
    pub(super) fn log_in(
        target: &Target,
        sender: Sender,
        id_base: u64,
        window: usize,
        places: &Places,
    ) -> Result<Self, LoadError> {
        let (id, sub_id, address) = match sender {
            Sender::Maker(maker) => ("QUOT", maker + 1, target.boe),
            Sender::Customers => ("ORDR", 1, target.boe),
            Sender::Broker => ("ORDR", 2, target.boe),
            Sender::Responder(responder) => ("ORDR", 3 + responder, target.boe),
            Sender::Feed => ("FEED", 1, target.feed),
        };
        let sub_id = format!("{sub_id:04}");
        let name = format!("{id} {sub_id}");
        let ledger = Ledger::new(places, matches!(sender, Sender::Maker(_)));
        let connect = || {
            let (stream, unread, sequence) = if sender == Sender::Feed {
                let mut client = FeedClient::connect(address, PATIENCE)?;
                client.login(id, &sub_id, PASSWORD)?;
                let (stream, unread) = client.into_parts();
                (stream, unread, 0)
            } else {
                let mut client = BoeClient::connect(address, PATIENCE)?;
                client.login(id, &sub_id, PASSWORD)?;
                let (stream, unread, encoder) = client.into_parts();
                (stream, unread, encoder.last_sequence)
            };
            Ok((Socket::new(stream, &unread)?, sequence))
        };
        let (socket, first_sequence) = connect().map_err(|cause| LoadError::Login {
            session: name.clone(),
            address,
            cause,
        })?;
        let encoder = Encoder::new(Form::Short, first_sequence);
        let requests = Requests::new(sender, id_base, window, ledger);
        let (state, wrote_ns) = (State::Active, 0);
        Ok(Self { sender, name, socket, encoder, first_sequence, requests, state, wrote_ns })
    }

    /// Encodes the session's next message, with this run's ids.
    pub(super) fn encode(
        &mut self,
        message: &Message,
        send_time: Time,
        out: &mut Encoded,
    ) -> Result<usize, LoadError> {
        let base = self.requests.id_base;
        let on_wire = |id: &mut ClientId| *id = (base + id.number().unwrap_or(0)).into();
        let encoder = &mut self.encoder;
        encoder.send_time = send_time;
        Ok(match *message {
            Message::Quotes { mut bulk, ref quotes, .. } => {
                on_wire(&mut bulk.id);
                encoder.quote(out, &bulk, quotes)
            }
            Message::Order(mut order)
            | Message::Complex(mut order)
            | Message::Response { mut order, .. } => {
                on_wire(&mut order.id);
                encoder.order(out, &order)
            }
            Message::Modify(mut modify) => {
                on_wire(&mut modify.id);
                on_wire(&mut modify.new_id);
                encoder.modify(out, &modify)
            }
            Message::Cancel(mut cancel) | Message::ComplexCancel(mut cancel) => {
                on_wire(&mut cancel.id);
                encoder.cancel(out, &cancel)
            }
            Message::Away(ref prices) => encode_prices(out, prices),
            Message::Define { mut request, ref legs } => {
                on_wire(&mut request.id);
                encoder.define(out, &request, legs)
            }
            Message::Cross { mut cross, mut parties } => {
                on_wire(&mut cross.id);
                parties.iter_mut().for_each(|party| on_wire(&mut party.id));
                encoder.cross(out, &cross, &parties)
            }
        }?)
    }

    /// Encodes and queues a message at once. None may have been encoded ahead of it.
    pub(super) fn send(
        &mut self,
        message: Message,
        clock: &Clock,
        due_ns: Option<u64>,
        now_ns: u64,
    ) -> Result<(), LoadError> {
        let mut bytes: Encoded = [0; _];
        let size = self.encode(&message, Time(clock.wall.0 + now_ns), &mut bytes)?;
        self.queue(message, &bytes[..size], due_ns, now_ns);
        Ok(())
    }

    /// Takes back the sequence numbers of messages that were encoded and never sent.
    pub(super) fn forget_unsent(&mut self) {
        self.encoder.last_sequence = self.first_sequence.wrapping_add(self.requests.sent() as u32);
    }

    /// Whether the server is so far behind that nothing more may be sent.
    pub(super) fn is_held_back(&self) -> bool {
        self.socket.is_blocked() || self.requests.is_full()
    }

    /// Whether the server owes us anything.
    pub(super) fn is_waiting(&self) -> bool {
        match self.state {
            State::Active => !self.requests.is_empty() || self.socket.is_blocked(),
            State::Syncing | State::Leaving => true,
            State::Gone => false,
        }
    }

    pub(super) fn is_gone(&self) -> bool {
        self.state == State::Gone
    }

    /// Queues an encoded message for the next flush. One that is measured has a due time.
    pub(super) fn queue(
        &mut self,
        message: Message,
        bytes: &[u8],
        due_ns: Option<u64>,
        now_ns: u64,
    ) {
        self.socket.queue(bytes);
        if self.sender != Sender::Feed {
            self.requests.push(message, due_ns, now_ns);
        }
    }

    /// Asks the feed to say when every price sent has been applied.
    pub(super) fn sync(&mut self, now_ns: u64) {
        if self.sender == Sender::Feed {
            self.socket.queue(feed::Sync::new().as_bytes());
            (self.state, self.requests.heard_ns) = (State::Syncing, now_ns);
        }
    }

    pub(super) fn leave(&mut self, now_ns: u64) {
        match self.sender {
            Sender::Feed => self.socket.queue(feed::Logout::new().as_bytes()),
            _ => self.socket.queue(boe::LogoutRequest::new().as_bytes()),
        }
        (self.state, self.requests.heard_ns) = (State::Leaving, now_ns);
    }

    /// Writes what is queued, and says whether any of it went.
    pub(super) fn flush(&mut self, clock: &Clock, now_ns: u64) -> Result<bool, LoadError> {
        match self.socket.flush() {
            Ok(0) => Ok(false),
            Ok(_) => {
                self.wrote_ns = now_ns;
                Ok(true)
            }
            Err(cause) => {
                // A logout that says why may still be waiting to be read.
                while self.receive(clock, &mut Record::default())? {}
                if self.is_gone() { Ok(false) } else { Err(self.failed(cause)) }
            }
        }
    }

    /// Reads once, takes every whole report, and says whether anything came.
    pub(super) fn receive(
        &mut self,
        clock: &Clock,
        record: &mut Record,
    ) -> Result<bool, LoadError> {
        if self.is_gone() {
            return Ok(false);
        }
        match self.take_reports(clock, record) {
            Err(ClientError::LoggedOut(_) | ClientError::Closed)
                if self.state == State::Leaving =>
            {
                self.state = State::Gone;
                Ok(true)
            }
            result => result.map_err(|cause| self.failed(cause)),
        }
    }

    fn take_reports(&mut self, clock: &Clock, record: &mut Record) -> Result<bool, ClientError> {
        if !self.socket.fill()? {
            return Ok(false);
        }
        let now_ns = clock.now_ns();
        let logged_out =
            |text: &[u8]| ClientError::LoggedOut(trimmed(text).escape_ascii().to_string());
        if self.sender == Sender::Feed {
            self.socket.drain(|bytes| match feed::FromExchange::read(bytes)? {
                Some((feed::FromExchange::Logout(logout), _)) => Err(logged_out(&logout.text)),
                Some((feed::FromExchange::Synced(synced), _)) if synced.refused.get() > 0 => {
                    Err(ClientError::Unexpected("it refused some of the away prices"))
                }
                Some((feed::FromExchange::Synced(_), size)) => {
                    self.state = State::Active;
                    Ok(Some(size))
                }
                other => Ok(other.map(|(_, size)| size)),
            })?;
        } else {
            self.socket.drain(|bytes| match boe::FromExchange::read(bytes)? {
                Some((boe::FromExchange::LogoutResponse(logout), _)) => {
                    Err(logged_out(&logout.logout_reason_text))
                }
                Some((report, size)) => {
                    self.requests.take(report, now_ns, record).map(|()| Some(size))
                }
                None => Ok(None),
            })?;
        }
        Ok(true)
    }

    /// Queues a heartbeat if one is due, and gives up on a server that has stopped. Call it just
    /// after [`Link::receive`], so that a stall of our own is not held against the server.
    pub(super) fn keep_alive(&mut self, now_ns: u64) -> Result<(), LoadError> {
        let owes_answer = self.state != State::Active || !self.requests.is_empty();
        let since_ns = if owes_answer { self.requests.heard_ns } else { self.wrote_ns };
        if self.is_waiting() && u128::from(now_ns.saturating_sub(since_ns)) > PATIENCE.as_nanos() {
            let unanswered = self.requests.unanswered();
            return Err(LoadError::Silent { session: self.name.clone(), unanswered });
        }
        let may_beat =
            matches!(self.state, State::Active | State::Syncing) && !self.socket.is_blocked();
        if may_beat && now_ns.saturating_sub(self.wrote_ns) > HEARTBEAT_NS {
            match self.sender {
                Sender::Feed => self.socket.queue(feed::Heartbeat::new().as_bytes()),
                _ => self.socket.queue(boe::ClientHeartbeat::new().as_bytes()),
            }
        }
        Ok(())
    }

    fn failed(&self, cause: ClientError) -> LoadError {
        LoadError::Session { session: self.name.clone(), cause }
    }
}
