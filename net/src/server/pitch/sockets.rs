//! The TCP sockets of the gap request proxies and the spin servers.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;

use mio::net::{TcpListener, TcpStream};
use mio::{Interest, Registry, Token};
use strikebook_shards::{Handle, Time, touched};

use super::udp::Udp;
use crate::publish::{Publisher, Recovery, Service};
use crate::server::ServerError;
use crate::session::Directory;

/// The token of every listener. A connection's is its slot.
const LISTENERS: Token = Token(usize::MAX - 1);

/// The slots for connections: so many for each listener, and so many more.
const SLOTS_EACH: usize = 4;
const SPARE_SLOTS: usize = 128;

const INPUT_BYTES: usize = Recovery::<Arc<Directory>>::LARGEST_REQUEST;

struct Socket {
    stream: TcpStream,
    filled: usize,
    readable: bool,
    writable: bool,
}

pub(super) struct Sockets {
    pub(super) recovery: Recovery<Arc<Directory>>,
    listeners: Vec<(TcpListener, Service)>,
    knocked: bool,
    sockets: Vec<Option<Socket>>,
    inputs: Vec<[u8; INPUT_BYTES]>,
}

/// The bytes that a call moved, or `None` if the socket is not ready.
fn moved(result: io::Result<usize>) -> io::Result<Option<usize>> {
    match result {
        Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok(Some(0)),
        result => result.map(Some),
    }
}

impl Sockets {
    pub(super) fn new(
        mut listeners: Vec<(TcpListener, Service)>,
        directory: Arc<Directory>,
        publisher: &Publisher<Udp>,
        registry: &Registry,
    ) -> Result<Self, ServerError> {
        for (listener, _) in &mut listeners {
            registry.register(listener, LISTENERS, Interest::READABLE)?;
        }
        let slots = SLOTS_EACH * listeners.len() + SPARE_SLOTS;
        Ok(Self {
            recovery: Recovery::new(directory, slots, publisher)?,
            listeners,
            knocked: true,
            sockets: (0..slots).map(|_| None).collect(),
            inputs: touched(slots, [0; INPUT_BYTES], "input buffers")?,
        })
    }

    /// Notes that something with this token may be ready.
    pub(super) fn note(&mut self, token: Token) {
        match self.sockets.get_mut(token.0) {
            Some(Some(socket)) => (socket.readable, socket.writable) = (true, true),
            _ => self.knocked |= token == LISTENERS,
        }
    }

    /// Has every socket tried again, since the kernel reports room only once much of it is free.
    pub(super) fn retry(&mut self) {
        self.sockets.iter_mut().flatten().for_each(|socket| socket.writable = true);
    }

    /// Gives each connection a turn, and says whether any did something.
    pub(super) fn serve(
        &mut self,
        publisher: &mut Publisher<Udp>,
        handle: &Handle,
        registry: &Registry,
        now: Time,
    ) -> bool {
        let mut is_busy = false;
        for slot in 0..self.sockets.len() {
            if self.sockets[slot].is_none() {
                continue;
            }
            match self.take_turn(slot, publisher, handle, now) {
                Ok(progressed) if !self.recovery.is_over(slot) => is_busy |= progressed,
                _ => {
                    self.sockets[slot] = None;
                    self.recovery.close(slot);
                    is_busy = true;
                }
            }
        }
        self.knocked = self.knocked && self.let_in(registry, now);
        is_busy || self.knocked
    }

    fn take_turn(
        &mut self,
        slot: usize,
        publisher: &mut Publisher<Udp>,
        handle: &Handle,
        now: Time,
    ) -> io::Result<bool> {
        let (Some(socket), input) = (&mut self.sockets[slot], &mut self.inputs[slot]) else {
            return Ok(false);
        };
        let mut progress = 0;
        if socket.readable && socket.filled < INPUT_BYTES {
            let read = moved(socket.stream.read(&mut input[socket.filled..]))?;
            (socket.readable, progress) = (read.is_some(), read.unwrap_or(0));
            socket.filled += progress;
        }
        let used = self.recovery.handle_input(slot, &input[..socket.filled], now, publisher);
        input.copy_within(used..socket.filled, 0);
        socket.filled -= used;
        let output = self.recovery.poll_output(slot, publisher, handle);
        if socket.writable && !output.is_empty() {
            let written = moved(socket.stream.write(output))?;
            socket.writable = written.is_some();
            written.inspect(|&bytes| self.recovery.handle_sent(slot, bytes, now));
            progress += written.unwrap_or(0);
        }
        Ok(progress + used > 0)
    }

    /// Takes a connection from each listener that has one, and says whether any had.
    fn let_in(&mut self, registry: &Registry, now: Time) -> bool {
        let mut any = false;
        for (listener, service) in &self.listeners {
            let Ok((mut stream, from)) = listener.accept() else { continue };
            any = true;
            let Some(slot) = self.recovery.open(*service, from.ip(), now) else { continue };
            let registered = registry.register(
                &mut stream,
                Token(slot),
                Interest::READABLE | Interest::WRITABLE,
            );
            let is_ready = registered.and_then(|()| stream.set_nodelay(true)).is_ok();
            self.sockets[slot] =
                is_ready.then_some(Socket { stream, filled: 0, readable: true, writable: true });
            if !is_ready {
                self.recovery.close(slot);
            }
        }
        any
    }
}
