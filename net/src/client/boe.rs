//! A blocking BOE client.

use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use strikebook_shards::{
    Bulk, Cancel, Cross, CrossParty, Efid, Leg, MassCancel, Modify, NewOrder, NewStrategy, Quote,
    Reset,
};
use zerocopy::IntoBytes;

use super::connection::Connection;
use super::encode::{entry_count, text_field};
use super::{ClientError, EncodeError, Encoder, Form};
use crate::boe::{
    ClientHeartbeat, FromExchange, FromMember, Group, Header, LoginRequest, LogoutRequest, Message,
    UnitPair,
};

/// One BOE connection, on which every call blocks for at most a set time.
///
/// It has no thread, so a caller that is silent for seconds must call [`BoeClient::heartbeat`].
#[derive(Debug)]
pub struct BoeClient {
    connection: Connection,
    /// Encodes and numbers the requests. It starts with the long forms.
    pub encoder: Encoder,
}

impl BoeClient {
    /// Connects, without logging in.
    pub fn connect(address: SocketAddr, timeout: Duration) -> Result<Self, ClientError> {
        Connection::open(address, timeout).map(Self::new)
    }

    /// Uses a blocking stream that the caller has connected.
    pub fn over(stream: TcpStream, timeout: Duration) -> Result<Self, ClientError> {
        Connection::over(stream, timeout).map(Self::new)
    }

    fn new(connection: Connection) -> Self {
        Self { connection, encoder: Encoder::new(Form::Long, 0) }
    }

    /// Logs in with no replay, and waits for Replay Complete. It returns each unit's latest report.
    pub fn login(
        &mut self,
        id: &str,
        sub_id: &str,
        password: &str,
    ) -> Result<Vec<UnitPair>, ClientError> {
        let units = self.login_with_replay(id, sub_id, password, b'S', &[])?;
        match self.receive()? {
            FromExchange::ReplayComplete(_) => Ok(units),
            other => Err(surprise(other, "no Replay Complete after the login")),
        }
    }

    /// Logs in, naming the last report seen from some units, and returns each unit's latest.
    ///
    /// The replay and Replay Complete are left to be received. Requests are numbered on from the
    /// last that the exchange had.
    pub fn login_with_replay(
        &mut self,
        id: &str,
        sub_id: &str,
        password: &str,
        replay_instruction: u8,
        seen: &[UnitPair],
    ) -> Result<Vec<UnitPair>, ClientError> {
        let request = LoginRequest {
            session_id: text_field("session id", id)?,
            session_sub_id: text_field("sub-id", sub_id)?,
            password: text_field("password", password)?,
            replay_instruction,
            ..Group::with_entries(entry_count(seen)?)
        };
        self.send_bytes(&[request.as_bytes(), seen.as_bytes()].concat())?;
        let (response, units) = match self.receive()? {
            FromExchange::LoginResponse(response, units) => (*response, units.to_vec()),
            other => return Err(surprise(other, "no Login Response")),
        };
        if response.login_response_status != b'A' {
            let text = &response.login_response_text;
            return Err(ClientError::refused(response.login_response_status, text));
        }
        self.encoder.last_sequence = response.client_sequence.get();
        Ok(units)
    }

    /// Sends a New Order or, for one in a strategy, a New Complex Order.
    pub fn order(&mut self, order: &NewOrder) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.order(out, order))
    }

    /// Sends a New Order that is directed to the market maker with this EFID.
    pub fn directed_order(&mut self, order: &NewOrder, maker: Efid) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.directed_order(out, order, maker))
    }

    /// Sends a New Complex Instrument.
    pub fn define(&mut self, request: &NewStrategy, legs: &[Leg]) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.define(out, request, legs))
    }

    /// Sends a New Order Cross Multileg. See [`Encoder::cross`].
    pub fn cross(&mut self, cross: &Cross, parties: &[CrossParty]) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.cross(out, cross, parties))
    }

    /// Sends a Modify Order.
    pub fn modify(&mut self, modify: &Modify) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.modify(out, modify))
    }

    /// Sends a Cancel Order.
    pub fn cancel(&mut self, cancel: &Cancel) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.cancel(out, cancel))
    }

    /// Sends a Quote Update.
    pub fn quote(&mut self, bulk: &Bulk, quotes: &[Quote]) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.quote(out, bulk, quotes))
    }

    /// Sends a Mass Cancel Order. See [`Encoder::mass_cancel`].
    pub fn mass_cancel(&mut self, request: &MassCancel, root: &str) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.mass_cancel(out, request, root))
    }

    /// Sends a Purge Orders. See [`Encoder::purge`].
    pub fn purge(&mut self, request: &MassCancel, root: &str) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.purge(out, request, root))
    }

    /// Sends a Reset Risk. See [`Encoder::reset_risk`].
    pub fn reset_risk(&mut self, request: &Reset, root: &str) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.reset_risk(out, request, root))
    }

    /// Sends any application message that has no entries, with the next sequence number.
    pub fn send(&mut self, message: impl Message<Header = Header>) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.write(out, message))
    }

    /// Sends any application message that has entries, with the next sequence number.
    pub fn send_group<G: Group<Header = Header>>(
        &mut self,
        message: G,
        entries: &[G::Entry],
    ) -> Result<(), ClientError> {
        self.send_with(|encoder, out| encoder.write_with(out, message, entries))
    }

    /// Sends a Client Heartbeat.
    pub fn heartbeat(&mut self) -> Result<(), ClientError> {
        self.send_bytes(ClientHeartbeat::new().as_bytes())
    }

    /// Sends a Logout Request. Any last reports and the Logout Response are left to be received.
    pub fn request_logout(&mut self) -> Result<(), ClientError> {
        self.send_bytes(LogoutRequest::new().as_bytes())
    }

    /// Sends bytes as they are.
    pub fn send_bytes(&mut self, bytes: &[u8]) -> Result<(), ClientError> {
        self.connection.send(bytes)
    }

    fn send_with(
        &mut self,
        encode: impl FnOnce(&mut Encoder, &mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<(), ClientError> {
        let mut bytes = [0; FromMember::LARGEST];
        let size = encode(&mut self.encoder, &mut bytes)?;
        self.send_bytes(&bytes[..size])
    }

    /// The next message but a heartbeat. Heartbeats do not extend the time limit.
    pub fn receive(&mut self) -> Result<FromExchange<'_>, ClientError> {
        self.receive_if(|message| !matches!(message, FromExchange::ServerHeartbeat(_)))
    }

    /// The next message, even if it is a heartbeat.
    pub fn receive_any(&mut self) -> Result<FromExchange<'_>, ClientError> {
        self.receive_if(|_| true)
    }

    /// The next message that is `wanted`. Those before it are dropped.
    pub fn receive_if(
        &mut self,
        wanted: impl Fn(FromExchange<'_>) -> bool,
    ) -> Result<FromExchange<'_>, ClientError> {
        let bytes = self.connection.next(Instant::now(), |stream| {
            Ok(FromExchange::read(stream)?.map(|(message, size)| (size, wanted(message))))
        })?;
        Ok(FromExchange::read(bytes)?.expect("the message was just measured").0)
    }

    /// Sets the time limit for each receive. It must not be zero.
    pub fn set_timeout(&mut self, timeout: Duration) {
        self.connection.timeout = timeout;
    }

    /// The socket.
    pub fn stream(&self) -> &TcpStream {
        &self.connection.stream
    }

    /// Hands over the socket, the bytes that were read from it but not received, and the encoder.
    pub fn into_parts(self) -> (TcpStream, Vec<u8>, Encoder) {
        let (stream, unread) = self.connection.into_parts();
        (stream, unread, self.encoder)
    }
}

fn surprise(message: FromExchange<'_>, otherwise: &'static str) -> ClientError {
    match message {
        FromExchange::LogoutResponse(logout) => ClientError::logged_out(&logout.logout_reason_text),
        _ => ClientError::Unexpected(otherwise),
    }
}
