//! One TCP connection: moving its bytes to and from the gateway.

use std::io::{ErrorKind, IoSlice, Read, Write};
use std::net::Shutdown;

use arrayvec::ArrayVec;
use mio::net::TcpStream;
use strikebook_shards::Time;

use crate::session::{Gateway, Link, Next};

/// The most that is read from one socket in one turn.
pub(super) const INPUT_BYTES: usize = 16 * 1_024;

/// The most pages that are written in one call.
const WRITE_PAGES: usize = 64;

/// What a turn of reading left to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    /// Nothing, until the socket is next readable.
    Done,
    /// Take another turn.
    Again,
    /// Hand the socket to this thread.
    Move(usize),
}

#[derive(Debug)]
pub(super) struct Socket {
    pub(super) stream: TcpStream,
    /// How much of its input buffer is waiting for the gateway.
    pub(super) filled: usize,
    /// Whether the socket may hold more. Readiness is only reported when it changes.
    pub(super) readable: bool,
    /// Whether the peer has closed, so that a short read does not mean that it has been drained.
    pub(super) peer_closed: bool,
    pub(super) writable: bool,
    /// Whether the gateway takes nothing for now.
    waiting: bool,
    shut: bool,
}

impl Socket {
    pub(super) fn new(stream: TcpStream, filled: usize) -> Self {
        Self {
            stream,
            filled,
            readable: true,
            peer_closed: false,
            writable: true,
            waiting: filled > 0,
            shut: false,
        }
    }

    /// Reads once, unless the gateway is not taking more, and gives it what has come. Returns
    /// whether anything happened.
    #[inline]
    pub(super) fn read(
        &mut self,
        input: &mut [u8; INPUT_BYTES],
        gateway: &mut Gateway,
        link: Link,
        receipt: impl FnOnce() -> Time,
    ) -> (bool, Turn) {
        let mut read = 0;
        if self.readable && !self.waiting {
            let room = &mut input[self.filled..];
            match self.stream.read(room) {
                Ok(bytes @ 1..) => {
                    (read, self.readable) = (bytes, bytes == room.len() || self.peer_closed)
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    return (false, Turn::Again);
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.readable = false;
                    return (false, Turn::Done);
                }
                Ok(0) | Err(_) => {
                    self.readable = false;
                    gateway.handle_input_end(link);
                    return (true, Turn::Done);
                }
            }
            self.filled += read;
        }
        let (used, next) = gateway.handle_input(link, &input[..self.filled], receipt());
        if used < self.filled {
            input.copy_within(used..self.filled, 0);
        }
        self.filled -= used;
        self.waiting = next != Next::Read;
        let turn = match next {
            Next::Move(thread) => Turn::Move(thread),
            Next::Read if !self.readable => Turn::Done,
            Next::Read | Next::Wait => Turn::Again,
        };
        (read + used > 0, turn)
    }

    /// Writes what the gateway has for it, as far as the socket takes it.
    #[inline]
    pub(super) fn write(&mut self, gateway: &mut Gateway, link: Link, now: Time) {
        while self.writable {
            let pages: ArrayVec<_, WRITE_PAGES> =
                gateway.unsent(link).take(WRITE_PAGES).map(IoSlice::new).collect();
            let written = match &pages[..] {
                [] => break,
                [page] => self.stream.write(page),
                pages => {
                    socket2::SockRef::from(&self.stream).send_vectored_with_flags(pages, NO_SIGNAL)
                }
            };
            drop(pages);
            match written {
                Ok(bytes) => gateway.handle_sent(link, bytes, now),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => self.writable = false,
                // The peer has gone. What it sent is still read, and its reports are kept for replay.
                Err(_) => gateway.handle_sent(link, usize::MAX, now),
            }
        }
        if gateway.is_written_out(link) && !std::mem::replace(&mut self.shut, true) {
            // It fails only if the peer has gone already.
            let _ = self.stream.shutdown(Shutdown::Write);
        }
    }
}

/// A write to a peer that has gone must not raise SIGPIPE in a program that embeds the server.
const NO_SIGNAL: i32 = rustix::net::SendFlags::NOSIGNAL.bits() as i32;
