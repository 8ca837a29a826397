//! One client's socket, from its request to its close.

use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, TryRecvError};
use mio::net::TcpStream;

use super::desk::Job;
use super::faults::TestCall;
use super::held::HeldCall;
use super::listener::{Behind, Lobby};
use super::readings::Reading;
use super::refusal::Refusal;
use super::request::Request;
use super::response::Response;
use super::route::Call;

/// For the whole request to arrive.
const READ_TIME: Duration = Duration::from_secs(5);
/// For the whole answer to be taken.
const WRITE_TIME: Duration = Duration::from_secs(120);
/// Closing a socket with unread input resets it, and the client may then lose its answer. So the
/// rest of a refused request is read and dropped, within these limits.
const LINGER_TIME: Duration = Duration::from_secs(2);
const LINGER_BYTES: usize = 64 << 20;

#[derive(Debug)]
enum Stage {
    Reading { received: Vec<u8>, continued: bool },
    Waiting(Receiver<Response>),
    Writing { response: Response, written: usize },
    Lingering { dropped: usize },
    Closed,
}

#[derive(Debug)]
pub(super) struct Connection {
    stream: TcpStream,
    stage: Stage,
    stage_began: Instant,
    /// When the stage began or, while writing, when the client last took some bytes.
    progressed: Instant,
    /// The request was HEAD.
    omits_body: bool,
}

impl Connection {
    pub(super) fn new(stream: TcpStream) -> Self {
        let (stage, now) =
            (Stage::Reading { received: Vec::new(), continued: false }, Instant::now());
        Self { stream, stage, stage_began: now, progressed: now, omits_body: false }
    }

    /// When its stage runs out of time. The desk has limits of its own.
    pub(super) fn deadline(&self) -> Option<Instant> {
        let allowed = match self.stage {
            Stage::Reading { .. } => READ_TIME,
            Stage::Writing { .. } => WRITE_TIME,
            Stage::Lingering { .. } => LINGER_TIME,
            Stage::Waiting(_) | Stage::Closed => return None,
        };
        Some(self.stage_began + allowed)
    }

    /// Since when it has waited for its client, if it does.
    pub(super) fn stalled_since(&self) -> Option<Instant> {
        self.deadline().map(|_| self.progressed)
    }

    /// The size of the answer that it holds.
    pub(super) fn held_bytes(&self) -> usize {
        match &self.stage {
            Stage::Writing { response, .. } => response.body.len(),
            _ => 0,
        }
    }

    /// Closes it to make room, saying so if no answer has begun.
    pub(super) fn evict(mut self, lobby: &Lobby) {
        if matches!(self.stage, Stage::Reading { .. }) {
            self.enter(writing(Refusal::Busy.into()));
            self.advance(lobby);
        }
    }

    /// Does all that can be done without blocking, and returns whether it is still open.
    pub(super) fn advance(&mut self, lobby: &Lobby) -> bool {
        while !matches!(self.stage, Stage::Closed) {
            match self.step(lobby) {
                Ok(Some(next)) => self.enter(next),
                Ok(None) => {}
                Err(error) => match error.kind() {
                    ErrorKind::Interrupted => {}
                    ErrorKind::WouldBlock => return true,
                    _ => return false,
                },
            }
        }
        false
    }

    fn enter(&mut self, stage: Stage) {
        let now = Instant::now();
        (self.stage, self.stage_began, self.progressed) = (stage, now, now);
    }

    /// Makes one read or write, and gives the next stage if this one is over.
    fn step(&mut self, lobby: &Lobby) -> io::Result<Option<Stage>> {
        let late = self.deadline().is_some_and(|deadline| deadline <= Instant::now());
        let mut chunk = [0; 4096];
        Ok(match &mut self.stage {
            Stage::Reading { .. } if late => Some(writing(Refusal::TooSlow.into())),
            _ if late => Some(Stage::Closed),
            Stage::Reading { received, continued } => {
                let count = self.stream.read(&mut chunk)?;
                received.extend_from_slice(&chunk[..count]);
                match Request::read(received) {
                    Err(refusal) => Some(writing(refusal.into())),
                    Ok(Some(ref request @ Request { body: Some(ref body), .. })) => {
                        self.omits_body = request.method == "HEAD";
                        Some(
                            serve(request, body, &self.stream, lobby)
                                .unwrap_or_else(|no| writing(no.into())),
                        )
                    }
                    _ if count == 0 => Some(writing(Refusal::Malformed("ended early").into())),
                    Ok(Some(request)) if request.expects_continue && !*continued => {
                        *continued = true;
                        // Nothing has been written yet, so the socket has room.
                        self.stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
                        None
                    }
                    Ok(_) => None,
                }
            }
            Stage::Waiting(answer) => Some(writing(match answer.try_recv() {
                Ok(response) => response,
                Err(TryRecvError::Empty) => return Err(ErrorKind::WouldBlock.into()),
                Err(TryRecvError::Disconnected) => Refusal::Busy.into(),
            })),
            Stage::Writing { response: Response { head, body }, written } => {
                let rest = match written.checked_sub(head.len()) {
                    None => &head[*written..],
                    Some(_) if self.omits_body => &[],
                    Some(from) => &body[from..],
                };
                if rest.is_empty() {
                    self.stream.shutdown(Shutdown::Write)?;
                    return Ok(Some(Stage::Lingering { dropped: 0 }));
                }
                *written += self.stream.write(rest)?;
                self.progressed = Instant::now();
                None
            }
            Stage::Lingering { dropped } => {
                let count = self.stream.read(&mut chunk)?;
                *dropped += count;
                (count == 0 || *dropped > LINGER_BYTES).then_some(Stage::Closed)
            }
            Stage::Closed => None,
        })
    }
}

fn serve(
    request: &Request<'_>,
    body: &[u8],
    stream: &TcpStream,
    lobby: &Lobby,
) -> Result<Stage, Refusal> {
    lobby.guard.admit(request)?;
    let held = || {
        Ok::<_, Refusal>(HeldCall(
            stream.as_fd().try_clone_to_owned().map_err(|_| Refusal::Busy)?.into(),
        ))
    };
    let (jobs, status, meters) = match &lobby.behind {
        Behind::Exchange { jobs, status, meters } => (jobs, status, meters),
        Behind::Standby(watch) => {
            return Ok(watch.answer(request, body, held)?.map_or(Stage::Closed, writing));
        }
    };
    let waiting = |call| {
        let (reply, answer) = channel::bounded(1);
        // If the desk has gone, the job is dropped, and `answer` says so.
        let _ = jobs.send(Job { call, queued: Instant::now(), reply });
        status.wake_desk();
        Stage::Waiting(answer)
    };
    if let Some((controls, rest)) =
        status.controls.as_ref().zip(request.path.strip_prefix("/test/"))
    {
        return Ok(match TestCall::read(request, rest, body)? {
            TestCall::Reset => {
                controls.resets.push(held()?);
                Stage::Closed
            }
            call => waiting(Call::Test(call)),
        });
    }
    Ok(match Reading::read(request)? {
        Some(reading) => writing(reading.answer(meters, status)),
        None => waiting(Call::read(request, body)?),
    })
}

fn writing(response: Response) -> Stage {
    Stage::Writing { response, written: 0 }
}
