//! A blocking PITCH client, which keeps one unit's books whole.

use std::fmt;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};

use super::pitch_session::login_message;
use super::{ClientError, PitchReceiver, PitchSession};
use crate::pitch::sequence::{number, position};
use crate::pitch::{self, BookBuilder, Endpoints, Message, PitchMessage};

/// The most messages that one gap request may ask for, and the most requests sent at once. More
/// than that is left to a spin.
const PER_REQUEST: u64 = 100;
const REQUESTS: usize = 100;

/// How long a gap may go unfilled before a spin is asked for.
const GAP_TIME: Duration = Duration::from_millis(500);

/// The most datagrams that one call takes from one address.
const DATAGRAMS: usize = 256;

/// Follows one unit of one feed. It joins through a spin, fills gaps with gap requests, and falls
/// back on another spin where those do not serve.
///
/// It has no thread, so call [`PitchClient::poll`] without long pauses.
pub struct PitchClient {
    endpoints: Endpoints,
    login: pitch::Login,
    timeout: Duration,
    receivers: Vec<PitchReceiver>,
    builder: BookBuilder,
    proxy: Option<PitchSession>,
    /// The last message that a gap request has covered.
    asked_through: u32,
    /// The message that the books have been waiting for, and since when.
    stuck: Option<(u32, Instant)>,
}

impl fmt::Debug for PitchClient {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("PitchClient").field("endpoints", &self.endpoints).finish_non_exhaustive()
    }
}

impl PitchClient {
    /// Listens, and returns once it has the unit's instruments and books. No wait for the gap
    /// request proxy or the spin server, now or later, lasts longer than `timeout`.
    pub fn join(
        endpoints: Endpoints,
        id: &str,
        sub_id: &str,
        password: &str,
        timeout: Duration,
    ) -> Result<Self, ClientError> {
        let mut addresses = vec![endpoints.live, endpoints.resend];
        addresses.dedup();
        let listen = |address| {
            let receiver = PitchReceiver::listen_on(address, endpoints.interface, timeout)?;
            receiver.socket().set_nonblocking(true)?;
            Ok(receiver)
        };
        let mut client = Self {
            endpoints,
            login: login_message(id, sub_id, password)?,
            timeout,
            receivers: addresses.into_iter().map(listen).collect::<Result<_, ClientError>>()?,
            builder: BookBuilder::new(endpoints.feed),
            proxy: None,
            asked_through: 0,
            stuck: None,
        };
        client.spin(&mut |_| {})?;
        Ok(client)
    }

    /// The books, and how far they have got.
    pub fn builder(&self) -> &BookBuilder {
        &self.builder
    }

    /// Waits up to `wait` for datagrams, applies those that have come, and sees to any gap.
    ///
    /// `applied` gets messages as in [`BookBuilder::handle_datagram`]. Those that a spin stands in
    /// for are never seen. After an error it may be called again.
    pub fn poll(
        &mut self,
        wait: Duration,
        mut applied: impl FnMut(&PitchMessage<'_>),
    ) -> Result<(), ClientError> {
        let proxy_has_news =
            self.wait(if self.builder.is_current() { wait } else { wait.min(GAP_TIME) });
        self.receive(&mut applied)?;
        let next = self.builder.next_sequence();
        let since = self.stuck.filter(|it| it.0 == next).map_or_else(Instant::now, |it| it.1);
        self.stuck = (!self.builder.is_current()).then_some((next, since));
        let is_served = self.use_proxy(proxy_has_news).unwrap_or_else(|_| {
            self.proxy = None;
            false
        });
        if self.stuck.is_some() && (!is_served || since.elapsed() >= GAP_TIME) {
            self.spin(&mut applied)?;
        }
        Ok(())
    }

    /// Says whether the proxy has something to be read.
    fn wait(&self, wait: Duration) -> bool {
        let proxy = self.proxy.iter().map(|it| PollFd::new(it.stream(), PollFlags::IN));
        let receivers = self.receivers.iter().map(|it| PollFd::new(it.socket(), PollFlags::IN));
        let mut sockets: Vec<_> = proxy.chain(receivers).collect();
        // A wait that fails or is interrupted is only an early return.
        let _ = rustix::event::poll(&mut sockets, Timespec::try_from(wait).ok().as_ref());
        self.proxy.is_some() && !sockets[0].revents().is_empty()
    }

    fn receive(&mut self, applied: &mut impl FnMut(&PitchMessage<'_>)) -> Result<(), ClientError> {
        for receiver in &mut self.receivers {
            for _ in 0..DATAGRAMS {
                match receiver.receive() {
                    Ok(datagram) if datagram.header.unit == self.endpoints.unit => {
                        self.builder.handle_datagram(datagram, &mut *applied)
                    }
                    Ok(_) => {}
                    Err(ClientError::TimedOut) => break,
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(())
    }

    /// Asks for what is newly missing, and says whether that can be expected to fill the gaps.
    fn use_proxy(&mut self, has_news: bool) -> Result<bool, ClientError> {
        if let Some(proxy) = &mut self.proxy {
            proxy.keep_alive()?;
            if has_news && proxy.has_refused_a_gap()? {
                return Ok(false);
            }
        }
        // Numbers are compared as positions near the last one known, across any rollover.
        let last = u64::from(self.builder.last_sequence()) + u64::from(u32::MAX);
        let asked = position(self.asked_through, last);
        let requests = self.builder.gaps().flat_map(|gap| {
            let (first, end) =
                (position(gap.sequence, last), position(gap.sequence, last) + gap.count);
            let starts = (first.max(asked + 1)..end).step_by(PER_REQUEST as usize);
            starts.map(move |start| (number(start), PER_REQUEST.min(end - start) as u16))
        });
        let requests: Vec<_> = requests.take(REQUESTS + 1).collect();
        if requests.len() > REQUESTS {
            return Ok(false);
        }
        for (sequence, count) in requests {
            let proxy = match &mut self.proxy {
                Some(proxy) => proxy,
                none => none.insert(PitchSession::open_as(
                    self.endpoints.gap,
                    self.login,
                    self.timeout,
                )?),
            };
            let (unit, sequence, count) = (self.endpoints.unit, sequence.into(), count.into());
            proxy.send(pitch::GapRequest { unit, sequence, count, ..Message::new() })?;
        }
        self.asked_through = self.builder.last_sequence();
        Ok(true)
    }

    /// Takes the instruments, and then the books of the latest image.
    fn spin(&mut self, applied: &mut impl FnMut(&PitchMessage<'_>)) -> Result<(), ClientError> {
        let mut server = PitchSession::open_as(self.endpoints.spin, self.login, self.timeout)?;
        server.send(pitch::InstrumentDefinitionRequest::new())?;
        let (mut image, mut has_instruments, mut has_asked) = (None, false, false);
        loop {
            let datagram = server.receive()?;
            self.builder.handle_spin(datagram, &mut *applied);
            for message in datagram.messages() {
                match message {
                    PitchMessage::SpinImageAvailable(it) => image = Some(it.sequence),
                    PitchMessage::InstrumentDefinitionFinished(_) => has_instruments = true,
                    PitchMessage::SpinResponse(pitch::SpinResponse { status, .. })
                    | PitchMessage::InstrumentDefinitionResponse(
                        pitch::InstrumentDefinitionResponse { status, .. },
                    ) if status != b'A' => return Err(ClientError::refused(status, b"a spin")),
                    PitchMessage::SpinFinished(_) => {
                        (self.stuck, self.asked_through) = (None, 0);
                        return Ok(());
                    }
                    _ => {}
                }
            }
            if let Some(sequence) = image.filter(|_| has_instruments && !has_asked) {
                has_asked = true;
                server.send(pitch::SpinRequest { sequence, ..Message::new() })?;
            }
            server.keep_alive()?;
            self.receive(applied)?;
        }
    }
}
