//! A session with a gap request proxy or a spin server.

use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use zerocopy::IntoBytes;

use super::connection::Connection;
use super::{ClientError, EncodeError};
use crate::pitch::{self, Datagram, Message, PitchMessage, UnitHeader, spaced};

/// One TCP connection, on which every call blocks for at most a set time.
#[derive(Debug)]
pub struct PitchSession {
    connection: Connection,
    sent: Instant,
}

pub(super) fn login_message(
    id: &str,
    sub_id: &str,
    password: &str,
) -> Result<pitch::Login, EncodeError> {
    for (name, text, most) in [("id", id, 4), ("sub-id", sub_id, 4), ("password", password, 10)] {
        if text.len() > most {
            return Err(EncodeError::TooLong(name, most));
        }
    }
    let (username, session_sub_id) = (spaced(id), spaced(sub_id));
    Ok(pitch::Login {
        username,
        session_sub_id,
        filler: spaced(""),
        password: spaced(password),
        ..Message::new()
    })
}

impl PitchSession {
    /// Connects and logs in.
    pub fn open(
        address: SocketAddr,
        [id, sub_id, password]: [&str; 3],
        timeout: Duration,
    ) -> Result<Self, ClientError> {
        Self::open_as(address, login_message(id, sub_id, password)?, timeout)
    }

    pub(super) fn open_as(
        address: SocketAddr,
        login: pitch::Login,
        timeout: Duration,
    ) -> Result<Self, ClientError> {
        let mut session =
            Self { connection: Connection::open(address, timeout)?, sent: Instant::now() };
        session.send(login)?;
        let first = session.receive()?.messages().next();
        match first {
            Some(PitchMessage::LoginResponse(it)) if it.status == b'A' => Ok(session),
            Some(PitchMessage::LoginResponse(it)) => {
                Err(ClientError::refused(it.status, b"a PITCH login"))
            }
            _ => Err(ClientError::Unexpected("no Login Response")),
        }
    }

    /// Sends one message.
    pub fn send(&mut self, message: impl Message) -> Result<(), ClientError> {
        self.sent = Instant::now();
        let header = UnitHeader::unsequenced(1, size_of_val(&message));
        self.connection.send(&[header.as_bytes(), message.as_bytes()].concat())
    }

    /// Sends a heartbeat, if it has sent nothing for a second.
    pub fn keep_alive(&mut self) -> Result<(), ClientError> {
        if self.sent.elapsed() < Duration::from_secs(1) {
            return Ok(());
        }
        self.sent = Instant::now();
        self.connection.send(UnitHeader::unsequenced(0, 0).as_bytes())
    }

    /// The next messages. Heartbeats are passed over.
    pub fn receive(&mut self) -> Result<Datagram<'_>, ClientError> {
        let bytes = self.connection.next(Instant::now(), |stream| {
            Ok(Datagram::read_from_stream(stream)?.map(|(it, size)| (size, it.header.count > 0)))
        })?;
        Ok(Datagram::read(bytes)?)
    }

    /// Reads once from a socket that is ready, and says whether that had any refusal of a gap.
    pub(super) fn has_refused_a_gap(&mut self) -> Result<bool, ClientError> {
        self.connection.read_more(Instant::now())?;
        let is_refusal =
            |it: PitchMessage<'_>| matches!(it, PitchMessage::GapResponse(it) if it.status != b'A');
        let mut refused = false;
        while let Some((datagram, size)) = Datagram::read_from_stream(self.connection.unread())? {
            refused |= datagram.messages().any(is_refusal);
            self.connection.taken += size;
        }
        Ok(refused)
    }

    /// The socket.
    pub fn stream(&self) -> &TcpStream {
        &self.connection.stream
    }
}
