//! How late an auction's timer fires on an idle exchange, beside how late a bare timed wait ends.
//!
//! One auction runs at a time, so a parked shard really sleeps. Each bare wait starts half-way
//! through an auction, on a thread of its own, so that neither's wake-up serves the other.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use clap::Parser;
use strikebook_bench::load::{Latency, Percentiles};
use strikebook_shards::{
    BestPrices, Capacity, ClassRules, Coa, ComplexRules, EndCause, Envelope, Event, Exchange, Firm,
    Handle, Idle, Leg, Market, Members, NewOrder, NewStrategy, Port, Price, Series, SeriesId,
    Session, SessionId, Side, TimeInForce,
};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const SESSION: SessionId = SessionId(0);
const PATIENCE: Duration = Duration::from_secs(10);

/// Prints both latenesses in each idle policy, and as its last line a JSON object of the
/// differences between their p99s, in microseconds.
#[derive(Parser)]
struct Arguments {
    /// How many auctions, and how many bare waits, in each policy
    #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    rounds: u32,
    /// `cargo bench` passes this, and `cargo test` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let Err(cause) = report(if arguments.bench { arguments.rounds } else { 2 }) else {
        return ExitCode::SUCCESS;
    };
    let _ = writeln!(io::stderr(), "error: {cause}");
    ExitCode::FAILURE
}

fn report(rounds: u32) -> Outcome<()> {
    let (out, mut differences) = (&mut io::stdout(), serde_json::Map::new());
    writeln!(out, "{:<22}{:>7}{:>10}{:>10}{:>10}", "lateness, µs", "count", "p50", "p99", "max")?;
    for idle in [Idle::Park, Idle::Yield, Idle::Spin] {
        let [auctions, waits] = measure(idle, rounds)?;
        for (name, lateness) in [("auction", auctions), ("bare wait", waits)] {
            let Percentiles { count, p50, p99, max, .. } = lateness;
            let [p50, p99, max] = [p50, p99, max].map(|ns| ns as f64 / 1e3);
            writeln!(out, "{idle:<7}{name:<15}{count:>7}{p50:>10.1}{p99:>10.1}{max:>10.1}")?;
        }
        let difference = (auctions.p99 as f64 - waits.p99 as f64) / 1e3;
        writeln!(out, "{idle:<7}{:<32}{difference:>+10.1}", "difference")?;
        differences.insert(idle.to_string(), ((difference * 10.0).round() / 10.0).into());
    }
    Ok(writeln!(out, "{}", serde_json::Value::Object(differences))?)
}

/// The lateness of the auctions, and of the bare waits.
fn measure(idle: Idle, rounds: u32) -> Outcome<[Percentiles; 2]> {
    let (_exchange, mut handle, strategy) = start(idle)?;
    let length = ComplexRules::default().coa_time;
    let (begin_wait, begun) = mpsc::channel();
    let waiter = thread::spawn(move || {
        let mut waits = Latency::default();
        for () in begun {
            let began = Instant::now();
            thread::sleep(length);
            waits.record(began.elapsed().saturating_sub(length).as_nanos() as u64);
        }
        waits
    });

    let mut auctions = Latency::default();
    for id in 0..u64::from(rounds) {
        // An IOC leaves nothing in the book, so the auction's timer is the only one.
        let limit = Price::from_cents(50);
        let mut order = NewOrder::limit(id, Capacity::Customer, Side::Buy, 1, strategy, limit);
        (order.terms.time_in_force, order.coa) = (TimeInForce::Ioc, Coa::Yes);
        handle.order(SESSION, &order)?;
        thread::sleep(length / 2);
        begin_wait.send(())?;
        let (time, ended) =
            expect(&mut handle, "end of an auction", |envelope, event| match event {
                Event::AuctionEnded(ended) => Some((envelope.time, *ended)),
                _ => None,
            })?;
        let lateness = time.0.checked_sub(ended.auction.ends.0);
        let lateness = lateness.filter(|_| ended.cause == EndCause::Timer);
        auctions.record(lateness.ok_or("an auction ended before its time")?);
    }
    drop(begin_wait);
    let waits = waiter.join().map_err(|_| "the waiting thread failed")?;
    Ok([auctions.percentiles(), waits.percentiles()])
}

/// An exchange with one vertical, whose SNBBO is 0.30 to 0.70.
fn start(idle: Idle) -> Outcome<(Exchange, Handle, SeriesId)> {
    let mut market = Market::new("2027-01-04".parse()?);
    let class = market.add_class("XYZ", ClassRules::default())?;
    let mut leg = |side, osi: &str, bid| -> Outcome<Leg> {
        let away = BestPrices::new(Some(Price::from_cents(bid)), Some(Price::from_cents(bid + 20)));
        Ok(Leg::new(side, 1, market.add_series(class, Series::priced(osi.parse()?, away))?))
    };
    let legs =
        [leg(Side::Buy, "XYZ270618C00050000", 150)?, leg(Side::Sell, "XYZ270618C00051000", 100)?];
    let mut members = Members::new();
    let firm = members.add_firm(Firm::new("BRKR".parse()?))?;
    members.add_session(Session::new(firm, Port::Order))?;

    let (exchange, mut handles) = Exchange::builder(market, members).idle(idle).start()?;
    let mut handle = handles.remove(0);
    handle.define(SESSION, &NewStrategy::new(0), &legs)?;
    let strategy = expect(&mut handle, "strategy", |_, event| match event {
        Event::Defined(defined, _) => Some(defined.strategy),
        _ => None,
    })?;
    Ok((exchange, handle, strategy))
}

/// Sleeps until an event comes that `pick` takes.
fn expect<T>(
    handle: &mut Handle,
    wanted: &str,
    pick: impl Fn(&Envelope, Event<'_>) -> Option<T>,
) -> Outcome<T> {
    let (began, mut picked) = (Instant::now(), None);
    while picked.is_none() && began.elapsed() < PATIENCE {
        handle.wait(Duration::from_secs(1));
        handle.poll(|envelope, event| picked = picked.take().or_else(|| pick(envelope, event)))?;
    }
    Ok(picked.ok_or_else(|| format!("no {wanted} came"))?)
}
