//! One logged-in session: a maker's, an order port or the away feed's.

use strikebook_engine::{ClientId, Time};
use strikebook_net::boe::{self, Message as _, trimmed};
use strikebook_net::client::{BoeClient, ClientError, Encoder, FeedClient, Form, encode_prices};
use strikebook_net::feed;
use zerocopy::IntoBytes;

use super::socket::Socket;
use super::{Encoded, from_boe};
use crate::load::clock::Clock;
use crate::load::counts::Record;
use crate::load::requests::Requests;
use crate::load::{Listeners, LoadError, Login, PATIENCE};
use crate::stream::{Message, Sender};

/// The protocols ask for something at least once a second.
const HEARTBEAT_NS: u64 = 500_000_000;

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
    sender: Sender,
    pub(super) socket: Socket,
    encoder: Encoder,
    pub(super) requests: Requests,
    state: State,
    wrote_ns: u64,
}

impl Link {
    pub(super) fn log_in(
        listeners: &Listeners,
        Login { id, sub_id, password }: &Login,
        mut requests: Requests,
    ) -> Result<Self, LoadError> {
        let sender = requests.sender;
        let address = if sender == Sender::Feed { listeners.feed } else { listeners.boe };
        let connect = || {
            let (stream, unread, sequence) = if sender == Sender::Feed {
                let mut client = FeedClient::connect(address, PATIENCE)?;
                client.login(id, sub_id, password)?;
                let (stream, unread) = client.into_parts();
                (stream, unread, 0)
            } else {
                let mut client = BoeClient::connect(address, PATIENCE)?;
                client.login(id, sub_id, password)?;
                let (stream, unread, encoder) = client.into_parts();
                (stream, unread, encoder.last_sequence)
            };
            Ok((Socket::new(stream, &unread)?, sequence))
        };
        let (socket, first_sequence) = connect().map_err(|cause| LoadError::Login {
            session: requests.name.clone(),
            address,
            cause,
        })?;
        let encoder = Encoder::new(Form::Short, first_sequence);
        requests.first_sequence = first_sequence;
        Ok(Self { sender, socket, encoder, requests, state: State::Active, wrote_ns: 0 })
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

    /// Takes back the sequence numbers of messages that were encoded and never sent.
    pub(super) fn forget_unsent(&mut self) {
        self.encoder.last_sequence = self.requests.sequence(self.requests.sent()).wrapping_sub(1);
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
                if self.is_gone() { Ok(false) } else { Err(self.requests.failed(cause)) }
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
            result => result.map_err(|cause| self.requests.failed(cause)),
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
                Some((message, size)) => {
                    if let Some(report) = from_boe::read(message) {
                        self.requests.take(&report, now_ns, record)?;
                    }
                    Ok(Some(size))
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
        let since_ns = if owes_answer { self.requests.silent_since_ns() } else { self.wrote_ns };
        if self.is_waiting() && u128::from(now_ns.saturating_sub(since_ns)) > PATIENCE.as_nanos() {
            return Err(self.requests.silent());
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
}
