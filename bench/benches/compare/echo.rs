//! `floor_vs_echo`: the floor's round trip over that of a bare TCP echo.
//!
//! The echo gets the stream's BOE requests on their schedule, from a thread on the driver's CPU,
//! and returns them from one on the network thread's. It has one connection and no away prices.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use strikebook_bench::load::{Latency, Percentiles};
use strikebook_bench::stream::{Sender, Stream};
use strikebook_net::client::{Encoder, Form};
use strikebook_shards::placement::Seats;
use strikebook_shards::{Idle, Idler, pin_current_thread};

use crate::row::{Outcome, Row, Setup, rounds};
use crate::saturation::encode;
use crate::wire::{Wire, microseconds};

/// The longest that the echo may outlast its schedule.
const PATIENCE: Duration = Duration::from_secs(5);
/// With no more than this unanswered, no write finds a socket's buffer full.
const WINDOW_BYTES: usize = 8 * 1024;

struct Request {
    due: Duration,
    /// Where it ends in the stream of bytes.
    end: usize,
}

pub fn run(setup: &Setup) -> Outcome<Vec<Row>> {
    let wire = Wire::new(setup, None)?;
    let requests = schedule(&wire)?;
    let (floor, echo) =
        rounds(wire.rounds(), || wire.round_trip(true), || round_trip(&wire, &requests))?;
    let [floor, echo] = [floor, echo].map(|side| microseconds(&side, |round| round.p50));
    Ok(vec![Row::new("floor_vs_echo", "µs", ("floor", floor), ("echo", echo))])
}

fn schedule(Wire { setup, plan, .. }: &Wire<'_>) -> Outcome<Vec<Request>> {
    let mut stream = Stream::new(&setup.market, plan.stream)?;
    let (mut encoder, out) = (Encoder::new(Form::Short, 0), &mut [0; 512]);
    let (mut requests, mut end) = (Vec::new(), 0);
    loop {
        let (thirds, message) = stream.next_message();
        let due = Duration::from_secs_f64(thirds as f64 / (3 * plan.rate) as f64);
        if due >= plan.warmup + plan.duration {
            return Ok(requests);
        }
        if message.sender() != Sender::Feed {
            end += encode(&mut encoder, out, &message)?;
            requests.push(Request { due, end });
        }
    }
}

fn round_trip(wire: &Wire<'_>, requests: &[Request]) -> Outcome<Percentiles> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let client = TcpStream::connect(listener.local_addr()?)?;
    let (server, _) = listener.accept()?;
    let (measured, echoed) = thread::scope(|scope| {
        let echo = scope.spawn(|| echo(End::new(server, &wire.placement.net)?));
        let drive =
            || drive(End::new(client, &wire.placement.drivers)?, requests, wire.plan.warmup);
        (scope.spawn(drive).join(), echo.join())
    });
    echoed.map_err(|_| "the echo panicked")??;
    Ok(measured.map_err(|_| "the echo's driver panicked")??)
}

/// One end of the connection, on its own pinned thread.
struct End {
    socket: TcpStream,
    idler: Idler,
    bytes: [u8; WINDOW_BYTES],
}

impl End {
    fn new(socket: TcpStream, seats: &Seats) -> io::Result<Self> {
        pin_current_thread(seats.cpus[0]).map_err(io::Error::other)?;
        socket.set_nodelay(true)?;
        socket.set_nonblocking(true)?;
        // This is what the default policy comes to under steady traffic.
        let idler = Idler::new(if seats.shared { Idle::Yield } else { Idle::Spin }, seats.shared);
        Ok(Self { socket, idler, bytes: [0; WINDOW_BYTES] })
    }

    /// Reads what has come. `None` is the end of the stream.
    fn read(&mut self) -> io::Result<Option<usize>> {
        match self.socket.read(&mut self.bytes) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(Some(0)),
            result => result.map(|count| (count > 0).then_some(count)),
        }
    }
}

fn echo(mut end: End) -> io::Result<()> {
    while let Some(count) = end.read()? {
        end.socket.write_all(&end.bytes[..count])?;
        end.idler.should_sleep(count);
    }
    Ok(())
}

fn drive(mut end: End, requests: &[Request], warmup: Duration) -> io::Result<Percentiles> {
    let (mut latency, started) = (Latency::default(), Instant::now());
    let (mut sent, mut sent_bytes, mut answered, mut answered_bytes) = (0, 0, 0, 0);
    while answered < requests.len() {
        let (now, from) = (started.elapsed(), sent_bytes);
        if now > requests[answered].due + PATIENCE {
            return Err(ErrorKind::TimedOut.into());
        }
        let may_send =
            |next: &&Request| next.due <= now && next.end - answered_bytes <= WINDOW_BYTES;
        while let Some(next) = requests.get(sent).filter(may_send) {
            (sent, sent_bytes) = (sent + 1, next.end);
        }
        end.socket.write_all(&end.bytes[..sent_bytes - from])?;
        let count = if answered < sent { end.read()?.ok_or(ErrorKind::UnexpectedEof)? } else { 0 };
        answered_bytes += count;
        while let Some(done) = requests.get(answered).filter(|next| next.end <= answered_bytes) {
            if done.due >= warmup {
                latency.record((started.elapsed() - done.due).as_nanos() as u64);
            }
            answered += 1;
        }
        end.idler.should_sleep(count + sent_bytes - from);
    }
    Ok(latency.percentiles())
}
