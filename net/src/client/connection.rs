//! A blocking socket that hands out one message at a time.

use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use super::ClientError;

#[derive(Debug)]
pub(super) struct Connection {
    pub(super) stream: TcpStream,
    pub(super) timeout: Duration,
    received: Vec<u8>,
    /// How much of `received` has been handed out.
    pub(super) taken: usize,
}

impl Connection {
    pub(super) fn open(address: SocketAddr, timeout: Duration) -> Result<Self, ClientError> {
        Self::over(TcpStream::connect_timeout(&address, timeout)?, timeout)
    }

    pub(super) fn over(stream: TcpStream, timeout: Duration) -> Result<Self, ClientError> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(timeout))?;
        stream.set_write_timeout(Some(timeout))?;
        Ok(Self { stream, timeout, received: Vec::new(), taken: 0 })
    }

    pub(super) fn send(&mut self, bytes: &[u8]) -> Result<(), ClientError> {
        Ok(self.stream.write_all(bytes)?)
    }

    /// What has arrived and has not been handed out.
    pub(super) fn unread(&self) -> &[u8] {
        &self.received[self.taken..]
    }

    /// Hands out the next message that is wanted, within the time limit from `started`.
    ///
    /// `measure` gives the size of the whole message at the front of its bytes, if there is one,
    /// and whether it is wanted.
    pub(super) fn next(
        &mut self,
        started: Instant,
        measure: impl Fn(&[u8]) -> Result<Option<(usize, bool)>, ClientError>,
    ) -> Result<&[u8], ClientError> {
        loop {
            let Some((size, wanted)) = measure(self.unread())? else {
                self.read_more(started)?;
                continue;
            };
            self.taken += size;
            if wanted {
                return Ok(&self.received[self.taken - size..self.taken]);
            }
        }
    }

    /// Waits for more bytes, within the time limit from `started`.
    pub(super) fn read_more(&mut self, started: Instant) -> Result<(), ClientError> {
        self.received.drain(..std::mem::take(&mut self.taken));
        let mut chunk = [0; 16 * 1024];
        loop {
            let left = self.timeout.saturating_sub(started.elapsed());
            if left.is_zero() {
                return Err(ClientError::TimedOut);
            }
            self.stream.set_read_timeout(Some(left))?;
            let result = self.stream.read(&mut chunk);
            // The caller may read the raw stream next, and expects the whole limit.
            self.stream.set_read_timeout(Some(self.timeout))?;
            match result {
                Ok(0) => return Err(ClientError::Closed),
                Ok(count) => {
                    self.received.extend_from_slice(&chunk[..count]);
                    return Ok(());
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
    }

    pub(super) fn into_parts(self) -> (TcpStream, Vec<u8>) {
        let unread = self.unread().to_vec();
        (self.stream, unread)
    }
}
