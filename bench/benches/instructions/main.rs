//! The instructions that the engine spends on a quote, counted by callgrind.
//!
//! Timings differ by a tenth from round to round, and these counts do not differ at all. The
//! program runs itself under `valgrind` once for each case, and only [`counted`] is collected.

mod strategies;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};

use arrayvec::ArrayVec;
use clap::{Parser, ValueEnum};
use strikebook_bench::generate_market;
use strikebook_bench::stream::{Message, Replay, Settings, Stream, Tally};
use strikebook_engine::{
    AwayPrice, BestPrices, Bulk, Command, Event, Market, Price, Quote, QuoteOutcome, SeriesId,
    Side, Time,
};

use self::strategies::LegCase;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const QUOTES: usize = 200_000;
const MAKERS: usize = 4;
/// Both sides of each make ten quotes a message, which is the standard stream's mean.
const SERIES_PER_MESSAGE: usize = 5;

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Case {
    /// A resting quote is replaced at a new price, and nothing is adjusted or traded
    PlainQuote,
    /// The whole standard stream, with its away prices and orders, over its quotes
    StreamQuote,
    /// The plain quotes, while two other series of every class are in a live strategy
    BesideStrategies,
    /// A quote behind the BBO of a leg of 10 live strategies
    #[value(name = "leg_behind_10")]
    LegBehind10,
    /// The same with 100
    #[value(name = "leg_behind_100")]
    LegBehind100,
    /// The same with 1,000
    #[value(name = "leg_behind_1000")]
    LegBehind1000,
    /// A quote that changes the BBO of a leg of 10 live strategies
    #[value(name = "leg_bbo_10")]
    LegBbo10,
    /// The same with 100
    #[value(name = "leg_bbo_100")]
    LegBbo100,
    /// The same with 1,000
    #[value(name = "leg_bbo_1000")]
    LegBbo1000,
    /// The same with 10, and 1,000 more on that leg that have no order
    #[value(name = "leg_bbo_10_idle_1000")]
    LegBbo10Idle1000,
}

/// Prints the instructions for each quote, and as its last line a JSON object of them.
#[derive(Parser)]
struct Arguments {
    /// Keep each case's profile in this folder, for `callgrind_annotate`
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Play one case without valgrind, and print how many quotes it had
    #[arg(long, value_name = "CASE")]
    play: Option<Case>,
    /// `cargo bench` passes this, and `cargo test` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.play {
        Some(case) => play(case).and_then(|quotes| Ok(writeln!(io::stdout(), "{quotes}")?)),
        None if arguments.bench => count_all(arguments.keep.as_deref()),
        None => Case::value_variants().iter().try_for_each(|&case| play(case).map(drop)),
    };
    let Err(cause) = outcome else { return ExitCode::SUCCESS };
    let _ = writeln!(io::stderr(), "error: {cause}");
    ExitCode::FAILURE
}

fn count_all(keep: Option<&Path>) -> Outcome<()> {
    let scratch = tempfile::tempdir()?;
    // Cargo starts a benchmark in its package's folder, but leaves PWD as the shell had it.
    let shell = PathBuf::from(std::env::var_os("PWD").unwrap_or_default());
    let folder = shell.join(keep.unwrap_or(scratch.path()));
    std::fs::create_dir_all(&folder)?;
    let mut counts = serde_json::Map::new();
    for case in Case::value_variants().iter().filter_map(Case::to_possible_value) {
        let name = case.get_name();
        let each = count(name, &folder.join(format!("callgrind.out.{name}")))?;
        writeln!(io::stdout(), "{name:<21}{each:>10.1} instructions a quote")?;
        counts.insert(name.into(), ((each * 10.0).round() / 10.0).into());
    }
    Ok(writeln!(io::stdout(), "{}", serde_json::Value::Object(counts))?)
}

fn count(case: &str, profile: &Path) -> Outcome<f64> {
    let played = process::Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", "--toggle-collect=instructions::counted"])
        .arg(format!("--callgrind-out-file={}", profile.display()))
        .arg(std::env::current_exe()?)
        .args(["--play", case])
        .stderr(process::Stdio::inherit())
        .output()
        .map_err(|cause| format!("cannot run valgrind, which must be installed: {cause}"))?;
    if !played.status.success() {
        return Err(format!("{case} ended with {}", played.status).into());
    }
    let quotes: u64 = String::from_utf8(played.stdout)?.trim().parse()?;
    let profile = std::fs::read_to_string(profile)?;
    let total = profile.lines().find_map(|line| line.strip_prefix("totals: ")?.parse::<u64>().ok());
    let total = total.filter(|&total| total > 0).ok_or("callgrind collected nothing")?;
    Ok(total as f64 / quotes as f64)
}

/// Says how many quotes were counted.
fn play(case: Case) -> Outcome<u64> {
    let market = generate_market(500, 19_000)?;
    let leg = |changes_bbo, live, idle| LegCase { changes_bbo, live, idle }.prepare();
    let (mut replay, messages) = match case {
        Case::PlainQuote => plain_quotes(&market, || Ok(Replay::new(&market, MAKERS)?))?,
        Case::StreamQuote => standard_stream(&market)?,
        Case::BesideStrategies => plain_quotes(&market, || strategies::in_every_class(&market))?,
        Case::LegBehind10 => leg(false, 10, 0)?,
        Case::LegBehind100 => leg(false, 100, 0)?,
        Case::LegBehind1000 => leg(false, 1_000, 0)?,
        Case::LegBbo10 => leg(true, 10, 0)?,
        Case::LegBbo100 => leg(true, 100, 0)?,
        Case::LegBbo1000 => leg(true, 1_000, 0)?,
        Case::LegBbo10Idle1000 => leg(true, 10, 1_000)?,
    };
    let commands: Vec<_> = messages.iter().map(|message| replay.command(message)).collect();
    let tally = counted(&mut replay, &commands);
    replay.engine.check()?;
    let sent: usize = messages.iter().map(|message| message.quotes().len()).sum();
    if tally.quotes != sent as u64 {
        return Err(format!("{sent} quotes were sent, but the outcomes are {tally:?}").into());
    }
    Ok(tally.quotes)
}

#[inline(never)]
fn counted(replay: &mut Replay, commands: &[Command<'_>]) -> Tally {
    let mut tally = Tally::default();
    replay.apply_batch(commands, &mut tally);
    tally
}

fn standard_stream(market: &Market) -> Outcome<(Replay, Vec<Message>)> {
    let mut stream = Stream::new(market, Settings::default())?;
    let replay = Replay::open(market, &mut stream)?;
    let (mut messages, mut quotes) = (Vec::new(), 0);
    while quotes < QUOTES {
        let (_, message) = stream.next_message();
        quotes += message.quotes().len();
        messages.push(message);
    }
    Ok((replay, messages))
}

/// Books that every maker quotes, and messages that a rehearsal has shown to be plain.
fn plain_quotes(
    market: &Market,
    build: impl Fn() -> Outcome<Replay>,
) -> Outcome<(Replay, Vec<Message>)> {
    let all: Vec<SeriesId> = market.all_series().map(|(id, _)| id).collect();
    let classes = all.chunk_by(|one, next| one.class() == next.class());
    let groups: Vec<_> = classes.flat_map(|class| class.chunks_exact(SERIES_PER_MESSAGE)).collect();
    let round = |round| {
        let places = groups.iter().enumerate();
        places.flat_map(move |(place, group)| {
            (0..MAKERS).map(move |maker| requote(maker, group, round + place + maker))
        })
    };
    let open = || -> Outcome<Replay> {
        let (mut replay, mut tally) = (build()?, Tally::default());
        let away = BestPrices::new(Some(Price::from_cents(120)), Some(Price::from_cents(180)));
        for &series in &all {
            replay.engine.apply(
                Time(0),
                Command::Away(&[AwayPrice::new(series, away)]),
                &mut tally,
            );
        }
        round(0).for_each(|message| replay.apply(&message, &mut tally));
        Ok(replay)
    };
    let messages: Vec<_> = (1..).flat_map(round).take(QUOTES / (2 * SERIES_PER_MESSAGE)).collect();

    let mut rehearsal = open()?;
    messages.iter().try_for_each(|message| apply_plain(&mut rehearsal, message))?;
    Ok((open()?, messages))
}

fn apply_plain(replay: &mut Replay, message: &Message) -> Outcome<()> {
    let mut plain = true;
    replay.apply(message, &mut |event: Event<'_>| {
        plain &= matches!(event, Event::Quoted(_, results)
            if results.iter().all(|result| result.outcome == QuoteOutcome::Replaced));
    });
    if plain { Ok(()) } else { Err("a plain quote did more than replace the one before".into()) }
}

/// Each step gives new prices: behind, at or inside the away market, and never locking.
fn requote(maker: usize, group: &[SeriesId], step: usize) -> Message {
    let mut quotes = ArrayVec::new();
    for (step, &series) in (step..).zip(group) {
        let inward = 5 * (step * 3 % 8) as i64;
        quotes.push(Quote::new(series, Side::Buy, 10, Price::from_cents(100 + inward)));
        quotes.push(Quote::new(series, Side::Sell, 10, Price::from_cents(200 - inward)));
    }
    Message::Quotes { maker, bulk: Bulk::new(step as u64), quotes }
}
