//! A socket that never blocks, with a buffer each way.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;

use rustix::event::{PollFd, PollFlags};
use strikebook_net::boe::FromExchange;
use strikebook_net::client::ClientError;

/// No message is added to an outbox that holds this much, so twice this never grows.
const OUTBOX_BYTES: usize = 16 * 1024;
const INBOX_BYTES: usize = 2 * FromExchange::LARGEST;

#[derive(Debug)]
pub(in crate::load) struct Socket {
    stream: TcpStream,
    outbox: Vec<u8>,
    /// Whether the last write left something in the outbox.
    blocked: bool,
    inbox: Box<[u8]>,
    received: usize,
}

impl Socket {
    pub(in crate::load) fn new(stream: TcpStream, unread: &[u8]) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        let mut inbox = unread.to_vec();
        inbox.resize(unread.len() + INBOX_BYTES, 0);
        let outbox = Vec::with_capacity(2 * OUTBOX_BYTES);
        Ok(Self { stream, outbox, blocked: false, inbox: inbox.into(), received: unread.len() })
    }

    pub(in crate::load) fn is_blocked(&self) -> bool {
        self.blocked
    }

    pub(in crate::load) fn is_full(&self) -> bool {
        self.outbox.len() >= OUTBOX_BYTES
    }

    pub(in crate::load) fn queue(&mut self, bytes: &[u8]) {
        self.outbox.extend_from_slice(bytes);
    }

    /// Writes what the kernel will take of the outbox, and says how much that was.
    pub(in crate::load) fn flush(&mut self) -> Result<usize, ClientError> {
        if self.outbox.is_empty() {
            return Ok(0);
        }
        let written = unless_waiting(self.stream.write(&self.outbox))?.unwrap_or(0);
        self.outbox.drain(..written);
        self.blocked = !self.outbox.is_empty();
        Ok(written)
    }

    /// Reads once, and says whether anything came.
    pub(in crate::load) fn fill(&mut self) -> Result<bool, ClientError> {
        match unless_waiting(self.stream.read(&mut self.inbox[self.received..]))? {
            Some(0) => Err(ClientError::Closed),
            count => {
                self.received += count.unwrap_or(0);
                Ok(count.is_some())
            }
        }
    }

    /// Hands the inbox to `take` until that finds no whole message at the front.
    pub(in crate::load) fn drain(
        &mut self,
        mut take: impl FnMut(&[u8]) -> Result<Option<usize>, ClientError>,
    ) -> Result<(), ClientError> {
        let mut taken = 0;
        while let Some(size) = take(&self.inbox[taken..self.received])? {
            taken += size;
        }
        self.inbox.copy_within(taken..self.received, 0);
        self.received -= taken;
        Ok(())
    }

    /// What to wait for. Nothing stays registered, so the server's writes wake no one for us.
    pub(in crate::load) fn interest(&self) -> PollFd<'_> {
        let write = if self.blocked { PollFlags::OUT } else { PollFlags::empty() };
        PollFd::new(&self.stream, PollFlags::IN | write)
    }
}

fn unless_waiting(result: io::Result<usize>) -> Result<Option<usize>, ClientError> {
    use ErrorKind::{BrokenPipe, ConnectionReset, Interrupted, WouldBlock};
    match result {
        Ok(count) => Ok(Some(count)),
        Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => Ok(None),
        Err(error) if matches!(error.kind(), BrokenPipe | ConnectionReset) => {
            Err(ClientError::Closed)
        }
        Err(error) => Err(ClientError::Io(error)),
    }
}
