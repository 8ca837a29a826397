//! A blocking away-feed client.

use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use strikebook_shards::AwayPrice;
use zerocopy::IntoBytes;

use super::connection::Connection;
use super::encode::text_field;
use super::{ClientError, encode_prices};
use crate::feed::{
    FromExchange, FromFeed, Heartbeat, Login, LoginResponse, Logout, MAX_ENTRIES, Message, Sync,
    VERSION,
};

/// One away-feed connection, on which every call blocks for at most a set time.
///
/// It has no thread, so a caller that is silent for seconds must call [`FeedClient::heartbeat`].
#[derive(Debug)]
pub struct FeedClient {
    connection: Connection,
    last_token: u64,
}

impl FeedClient {
    /// Connects, without logging in.
    pub fn connect(address: SocketAddr, timeout: Duration) -> Result<Self, ClientError> {
        Ok(Self { connection: Connection::open(address, timeout)?, last_token: 0 })
    }

    /// Logs in.
    pub fn login(&mut self, id: &str, sub_id: &str, password: &str) -> Result<(), ClientError> {
        let login = Login {
            version: VERSION.into(),
            id: text_field("feed id", id)?,
            sub_id: text_field("sub-id", sub_id)?,
            password: text_field("password", password)?,
            ..Message::new()
        };
        self.send_bytes(login.as_bytes())?;
        match self.receive()? {
            FromExchange::LoginResponse(LoginResponse { status, text, .. }) => match *status {
                LoginResponse::ACCEPTED => Ok(()),
                status => Err(ClientError::refused(status, text)),
            },
            other => Err(surprise(other, "no Login Response")),
        }
    }

    /// Sends any number of prices, in as few messages as hold them.
    pub fn prices(&mut self, prices: &[AwayPrice]) -> Result<(), ClientError> {
        let mut bytes = [0; FromFeed::LARGEST];
        prices.chunks(MAX_ENTRIES).try_for_each(|batch| {
            let size = encode_prices(&mut bytes, batch)?;
            self.send_bytes(&bytes[..size])
        })
    }

    /// Waits until every price sent has been applied. It returns how many entries this connection
    /// has had refused.
    pub fn sync(&mut self) -> Result<u64, ClientError> {
        self.last_token += 1;
        let token = self.last_token.into();
        self.send_bytes(Sync { token, ..Message::new() }.as_bytes())?;
        let answer = self.receive_if(|message| match message {
            FromExchange::Synced(synced) => synced.token == token,
            FromExchange::Logout(_) => true,
            _ => false,
        })?;
        match answer {
            FromExchange::Synced(synced) => Ok(synced.refused.get()),
            other => Err(surprise(other, "no answer to the sync")),
        }
    }

    /// Sends a Heartbeat.
    pub fn heartbeat(&mut self) -> Result<(), ClientError> {
        self.send_bytes(Heartbeat::new().as_bytes())
    }

    /// Sends a Logout. The exchange's own is left to be received.
    pub fn request_logout(&mut self) -> Result<(), ClientError> {
        self.send_bytes(Logout::new().as_bytes())
    }

    /// Sends bytes as they are.
    pub fn send_bytes(&mut self, bytes: &[u8]) -> Result<(), ClientError> {
        self.connection.send(bytes)
    }

    /// The next message but a heartbeat. Heartbeats do not extend the time limit.
    pub fn receive(&mut self) -> Result<FromExchange<'_>, ClientError> {
        self.receive_if(|message| message != FromExchange::Heartbeat)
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

    /// The socket.
    pub fn stream(&self) -> &TcpStream {
        &self.connection.stream
    }

    /// Hands over the socket, and the bytes that were read from it but not received.
    pub fn into_parts(self) -> (TcpStream, Vec<u8>) {
        self.connection.into_parts()
    }
}

fn surprise(message: FromExchange<'_>, otherwise: &'static str) -> ClientError {
    match message {
        FromExchange::Logout(logout) => ClientError::logged_out(&logout.text),
        _ => ClientError::Unexpected(otherwise),
    }
}
