//! `wire_cpu`: the server's CPU time for a quote when it cannot keep up, over the floor's.
//!
//! The client has the standard stream encoded beforehand, and does no more than count answers, so
//! the server sets the pace. The time is what the kernel gave its network thread and its shard.

use std::convert::Infallible;
use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::thread;
use std::time::{Duration, Instant};

use strikebook_bench::load::Login;
use strikebook_bench::stream::{Message, Sender, Stream};
use strikebook_net::boe::FromExchange;
use strikebook_net::client::{BoeClient, Encoder, FeedClient, Form, encode_prices};
use strikebook_net::server::Server;
use strikebook_shards::pin_current_thread;

use crate::cpu::settled_server_ns;
use crate::row::{Outcome, Row, Setup, Spread, rounds};
use crate::wire::Wire;

const QUOTES: usize = 3_000_000;
/// The most bulk messages that are unanswered. Away prices and orders go in their turn.
const WINDOW: usize = 256;
/// The client sends when it has room for so many.
const REFILL: usize = WINDOW / 2;
const PATIENCE: Duration = Duration::from_secs(30);

pub fn run(setup: &Setup) -> Outcome<Vec<Row>> {
    let wire = Wire::new(setup, None)?;
    let script = Script::new(&wire)?;
    let measure = |floor| {
        let server = wire.server(floor)?;
        let measured = saturate(&wire, &server, &script);
        server.stop()?;
        measured
    };
    let (ours, floor) = rounds(setup.rounds, || measure(false), || measure(true))?;
    let [ours, floor] = [ours, floor].map(|rounds| {
        let figures = |figure: usize| rounds.iter().map(|round| round[figure]).collect::<Vec<_>>();
        (figures(0), Spread::of(figures(1)).median, Spread::of(figures(2)).median)
    });
    let note = format!(
        "{:.2} and {:.2} million quotes a second, with {WINDOW} messages in flight; \
         the client waited for {:.0}% and {:.0}% of the time",
        ours.1, floor.1, ours.2, floor.2
    );
    let row = Row::new("wire_cpu", "ns a quote", ("strikebook", ours.0), ("floor", floor.0));
    Ok(vec![row.noting(&note)])
}

/// All that each sender will write.
pub struct Script {
    senders: Vec<(Sender, Vec<u8>)>,
    /// How far each has to write for each [`REFILL`] more bulk messages.
    marks: Vec<Vec<usize>>,
    /// How many marks the opening takes, and how many quotes come after it.
    opening: usize,
    quotes: usize,
}

impl Script {
    pub fn new(wire: &Wire<'_>) -> Outcome<Self> {
        let mut stream = Stream::new(&wire.setup.market, wire.plan.stream)?;
        let mut opening = Vec::new();
        let mut keep = |message| {
            opening.push(message);
            Ok::<(), Infallible>(())
        };
        let (Ok(()), Ok(())) = (stream.open_away(&mut keep), stream.open_quotes(&mut keep));
        let senders: Vec<_> =
            wire.plan.senders().into_iter().map(|one| (one, Vec::new())).collect();
        let mut encoders: Vec<_> = senders.iter().map(|_| Encoder::new(Form::Short, 0)).collect();
        let mut script = Self { senders, marks: Vec::new(), opening: 0, quotes: 0 };
        let (mut opening, mut bulks, out) = (opening.into_iter(), 0, &mut [0; 1_024]);
        while script.quotes < QUOTES {
            let (mut quotes, is_opening) = (0, opening.len() > 0);
            while bulks < REFILL * (script.marks.len() + 1) {
                let message = opening.next().unwrap_or_else(|| stream.next_message().1);
                let is_its = |(sender, _): &(Sender, _)| *sender == message.sender();
                let place =
                    script.senders.iter().position(is_its).ok_or("a sender has no login")?;
                let size = encode(&mut encoders[place], out, &message)?;
                script.senders[place].1.extend(&out[..size]);
                quotes += message.quotes().len();
                bulks += usize::from(!message.quotes().is_empty());
            }
            script.marks.push(script.senders.iter().map(|(_, bytes)| bytes.len()).collect());
            if is_opening { script.opening += 1 } else { script.quotes += quotes }
        }
        Ok(script)
    }
}

/// Encodes a message of the standard mix.
pub fn encode(encoder: &mut Encoder, out: &mut [u8], message: &Message) -> Outcome<usize> {
    Ok(match message {
        Message::Quotes { bulk, quotes, .. } => encoder.quote(out, bulk, quotes)?,
        Message::Order(order) => encoder.order(out, order)?,
        Message::Modify(modify) => encoder.modify(out, modify)?,
        Message::Cancel(cancel) => encoder.cancel(out, cancel)?,
        Message::Away(prices) => encode_prices(out, prices)?,
        _ => return Err("that is not of the standard mix".into()),
    })
}

struct Connection<'a> {
    socket: TcpStream,
    is_feed: bool,
    bytes: &'a [u8],
    written: usize,
    inbox: Vec<u8>,
    filled: usize,
}

impl<'a> Connection<'a> {
    fn open(server: &Server, (sender, bytes): &'a (Sender, Vec<u8>)) -> Outcome<Self> {
        let (login, is_feed) = (Login::demo(*sender), *sender == Sender::Feed);
        let socket = if is_feed {
            let mut client = FeedClient::connect(server.addresses().feed, PATIENCE)?;
            client.login(&login.id, &login.sub_id, &login.password)?;
            client.into_parts().0
        } else {
            let mut client = BoeClient::connect(server.addresses().boe, PATIENCE)?;
            client.login(&login.id, &login.sub_id, &login.password)?;
            client.into_parts().0
        };
        socket.set_nonblocking(true)?;
        Ok(Self { socket, is_feed, bytes, written: 0, inbox: vec![0; 1 << 18], filled: 0 })
    }

    /// Writes what it can up to `end`, and reads once. Says how many bulk messages were answered.
    fn exchange(&mut self, end: usize) -> Outcome<usize> {
        let unless_waiting = |result: std::io::Result<usize>| match result {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(0),
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            result => result,
        };
        if self.written < end {
            self.written += unless_waiting(self.socket.write(&self.bytes[self.written..end]))?;
        }
        if self.is_feed {
            return Ok(0);
        }
        self.filled += unless_waiting(self.socket.read(&mut self.inbox[self.filled..]))?;
        let (mut taken, mut answered) = (0, 0);
        while let Some((report, size)) = FromExchange::read(&self.inbox[taken..self.filled])? {
            match report {
                FromExchange::QuoteUpdateAcknowledgment(..) => answered += 1,
                FromExchange::QuoteUpdateRejected(_) => return Err("a message was rejected".into()),
                _ => {}
            }
            taken += size;
        }
        self.inbox.copy_within(taken..self.filled, 0);
        self.filled -= taken;
        Ok(answered)
    }
}

/// The server's nanoseconds a quote, its millions a second, and the percentage of the time in which
/// the client had a full window and nothing to read.
pub fn saturate(wire: &Wire<'_>, server: &Server, script: &Script) -> Outcome<[f64; 3]> {
    let drive = || drive(wire, server, script).map_err(|cause| cause.to_string());
    let measured = thread::scope(|scope| scope.spawn(drive).join());
    Ok(measured.map_err(|_| "the client panicked")??)
}

fn drive(wire: &Wire<'_>, server: &Server, script: &Script) -> Outcome<[f64; 3]> {
    pin_current_thread(wire.placement.drivers.cpus[0])?;
    let open = |sender| Connection::open(server, sender);
    let mut connections = script.senders.iter().map(open).collect::<Outcome<Vec<_>>>()?;
    let mut answered = 0;
    let mut play = |marks: usize| -> Outcome<(Duration, Duration)> {
        let (started, mut waited) = (Instant::now(), Duration::ZERO);
        while answered < marks * REFILL {
            let (before, began) = (answered, Instant::now());
            let ends = &script.marks[((answered + WINDOW) / REFILL).min(marks) - 1];
            let was_full = connections.iter().zip(ends).all(|(one, &end)| one.written == end);
            for (connection, &end) in connections.iter_mut().zip(ends) {
                answered += connection.exchange(end)?;
            }
            if was_full && answered == before {
                thread::yield_now();
                waited += began.elapsed();
            }
            if began - started > PATIENCE {
                return Err("the server did not answer".into());
            }
        }
        Ok((started.elapsed(), waited))
    };
    play(script.opening)?;
    let before = settled_server_ns()?;
    let (spent, waited) = play(script.marks.len())?;
    let (cpu, quotes) = ((settled_server_ns()? - before) as f64, script.quotes as f64);
    Ok([cpu / quotes, quotes / spent.as_secs_f64() / 1e6, 100.0 * waited.div_duration_f64(spent)])
}
