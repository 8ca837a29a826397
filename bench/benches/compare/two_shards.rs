//! `two_shards`: two shards of one exchange, beside two processes that have one each.
//!
//! Either way each shard has a CPU of its own and the same half of the standard stream. It is held
//! until its ring has all of that, and its events wait in their ring until the clock has stopped.

use std::convert::Infallible;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

use strikebook_bench::generate_market;
use strikebook_bench::stream::{Message, Replay, Settings, Stream};
use strikebook_shards::{
    Builder, ClassId, DurableMark, Event, Exchange, Handle, Journal, Market, SealedBatch, SeriesId,
    SessionId, allowed_cpus,
};

use crate::row::{Outcome, Row, Setup, rounds};

/// They fit the largest ring, and so do their events, even if one shard has them all.
const QUOTES: usize = 2_000_000;
const RING_SLOTS: usize = 1 << 20;
const PATIENCE: Duration = Duration::from_secs(60);

pub fn run(setup: &Setup) -> Outcome<Vec<Row>> {
    if allowed_cpus().len() < 2 {
        return Err("it needs two CPUs".into());
    }
    let work = Work::new(setup)?;
    let rate = |spent: Duration| work.quotes as f64 / spent.as_secs_f64() / 1e6;
    let mut processes = [Process::start(0)?, Process::start(1)?];
    // They are busy making their own work, and would take the CPUs from the first round.
    processes.iter_mut().try_for_each(|process| process.hear().map(drop))?;
    let together = || work.play(&[0, 1], || Ok(())).map(rate);
    let apart = || {
        let mut all_answer = |word| -> Outcome<Vec<u64>> {
            processes.iter_mut().try_for_each(|process| process.say(word))?;
            processes.iter_mut().map(Process::hear).collect()
        };
        all_answer("fill")?;
        Ok(rate(Duration::from_nanos(all_answer("go")?.into_iter().max().unwrap_or(0))))
    };
    let (together, apart) = rounds(setup.rounds, together, apart)?;
    let unit = "million quotes a second";
    Ok(vec![Row::new("two_shards", unit, ("one process", together), ("two", apart))])
}

/// What one of the two processes does. It says 0 when it is ready, and answers `fill` with 0 and
/// `go` with its nanoseconds.
pub fn serve_half(setup: &Setup, half: usize) -> Outcome<()> {
    let (work, mut words) = (Work::new(setup)?, io::stdin().lines());
    writeln!(io::stdout(), "0")?;
    while words.next().is_some() {
        let spent = work.play(&[half], || {
            writeln!(io::stdout(), "0")?;
            Ok(words.next().ok_or("the benchmark has gone")?.map(drop)?)
        })?;
        writeln!(io::stdout(), "{}", spent.as_nanos())?;
    }
    Ok(())
}

struct Process(Child);

impl Process {
    fn start(half: usize) -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(std::env::args_os().skip(1)).args(["--half", &half.to_string()]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().map(Self)
    }

    fn say(&mut self, word: &str) -> Outcome<()> {
        Ok(writeln!(self.0.stdin.as_mut().ok_or("it has no input")?, "{word}")?)
    }

    fn hear(&mut self) -> Outcome<u64> {
        let mut line = String::new();
        BufReader::new(self.0.stdout.as_mut().ok_or("it has no output")?).read_line(&mut line)?;
        Ok(line.trim().parse().map_err(|_| "a one-shard process failed")?)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        let _ = self.0.wait();
    }
}

/// The opening and the timed messages of each half.
struct Work {
    market: Market,
    halves: [[Vec<Message>; 2]; 2],
    quotes: usize,
}

fn half_of(class: ClassId) -> usize {
    usize::from(class.0 % 2)
}

impl Work {
    fn new(setup: &Setup) -> Outcome<Self> {
        let settings = Settings { seed: setup.seed, ..Settings::default() };
        // A chain of one class cannot be shared between shards.
        let market = match setup.market.classes().len() {
            1 => generate_market(500, setup.market.series_count().max(500))?,
            _ => setup.market.clone(),
        };
        let mut stream = Stream::new(&market, settings)?;
        let mut work = Self { market, halves: Default::default(), quotes: 0 };
        let mut open = |message| {
            work.deal(0, &message);
            Ok::<(), Infallible>(())
        };
        let (Ok(()), Ok(())) = (stream.open_away(&mut open), stream.open_quotes(&mut open));
        while work.quotes < QUOTES {
            let (_, message) = stream.next_message();
            work.quotes += message.quotes().len();
            work.deal(1, &message);
        }
        Ok(work)
    }

    fn deal(&mut self, part: usize, message: &Message) {
        for (half, messages) in self.halves.iter_mut().enumerate() {
            let is_ours = |series: SeriesId| half_of(series.class()) == half;
            let mut ours = message.clone();
            let is_empty = match &mut ours {
                Message::Quotes { quotes, .. } => !is_ours(quotes[0].series()),
                Message::Away(prices) => {
                    prices.retain(|price| is_ours(price.series));
                    prices.is_empty()
                }
                _ => true,
            };
            messages[part].extend((!is_empty).then_some(ours));
        }
    }

    /// Runs a shard for each of `halves`, from when `ready` returns until the last has finished.
    fn play(&self, halves: &[usize], ready: impl FnOnce() -> Outcome<()>) -> Outcome<Duration> {
        let market = self.market.clone();
        let (classes, cpus) = (market.classes().len() as u16, allowed_cpus());
        let (start, (finish, finished)) = (Arc::new(Barrier::new(halves.len() + 1)), channel());
        let mut lengths: Vec<_> =
            halves.iter().rev().map(|&half| self.halves[half].each_ref().map(Vec::len)).collect();
        let gate_start = start.clone();
        let gate = move |mark| -> Box<dyn Journal> {
            // A sync follows the opening, and another the timed messages.
            let [opening, timed] =
                lengths.pop().unwrap_or_default().map(|length| length as u64 + 1);
            let (start, finish) = (gate_start.clone(), finish.clone());
            Box::new(Gate { mark, first: opening + 1, last: opening + timed, start, finish })
        };
        let builder = Exchange::builder(market, Replay::members(Settings::default().makers)?)
            .shards(halves.len())
            .cpus(halves.iter().map(|&half| cpus[half]).collect())
            .ring_slots(RING_SLOTS)
            .journal(gate);
        let unit = |class| 1 + (half_of(class) % halves.len()) as u8;
        let assign = |builder: Builder, class| builder.assign_class(class, unit(class));
        let (exchange, mut handles) = (0..classes).map(ClassId).fold(builder, assign).start()?;
        let handle = &mut handles[0];

        self.send(handle, halves, 0)?;
        drain(handle)?;
        let sent = self.send(handle, halves, 1).and_then(|sent| ready().map(|()| sent));
        let started = Instant::now();
        start.wait();
        let (sent, mut ended) = (sent?, started);
        for _ in halves {
            ended = ended.max(finished.recv_timeout(PATIENCE)?);
        }
        let answered = drain(handle)?;
        exchange.stop()?;
        if answered != sent {
            return Err(format!("{answered} of {sent} quotes were answered").into());
        }
        Ok(ended - started)
    }

    /// Sends one part of each half and then a sync, and says how many quotes that was.
    fn send(&self, handle: &mut Handle, halves: &[usize], part: usize) -> Outcome<usize> {
        let mut sent = 0;
        for message in halves.iter().flat_map(|&half| &self.halves[half][part]) {
            match message {
                Message::Quotes { maker, bulk, quotes } => {
                    handle.quote(SessionId(*maker as u16 + 1), bulk, quotes)?;
                }
                Message::Away(prices) => handle.away(prices)?,
                _ => {}
            }
            sent += message.quotes().len();
        }
        handle.sync(0)?;
        Ok(sent)
    }
}

/// Reads events up to a sync, and says how many quotes they answered.
fn drain(handle: &mut Handle) -> Outcome<usize> {
    let (mut answered, mut synced, started) = (0, false, Instant::now());
    while !synced && started.elapsed() < PATIENCE {
        let count = handle.poll(|_, event| match event {
            Event::Quoted(_, results) => answered += results.len(),
            Event::Synced(_) => synced = true,
            _ => {}
        })?;
        if count == 0 && !synced {
            handle.wait(Duration::from_millis(1));
        }
    }
    if synced { Ok(answered) } else { Err("a shard did not answer".into()) }
}

/// In a journal's place, it holds a shard at its first timed command, and notes when it gets to the
/// last batch. It stores nothing.
struct Gate {
    mark: DurableMark,
    first: u64,
    last: u64,
    start: Arc<Barrier>,
    finish: Sender<Instant>,
}

impl Journal for Gate {
    fn append(&mut self, batch: SealedBatch<'_>) {
        let holds = |input| (batch.first_input..=batch.last_input).contains(&input);
        if holds(1) {
            self.mark.advance(u64::MAX);
        }
        if holds(self.first) {
            self.start.wait();
        }
        if holds(self.last) {
            let _ = self.finish.send(Instant::now());
        }
    }
}
