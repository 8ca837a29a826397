//! `strikebook load`: a stream at a set rate, and a report of the latency.

mod complex;
mod json;
mod machine;
mod progress;
mod remote;
mod report;
mod text;

use std::net::SocketAddr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use strikebook_bench::load::{self, LoadError, Plan, Target};
use strikebook_bench::stream::{self, Mix};
use strikebook_shards::Idle;

use self::machine::Machine;
use self::progress::Bar;
use self::report::{Report, Subject};
use crate::config::resolve_address;
use crate::failure::Failure;
use crate::launch::{Audience, ExchangeFlags, Launched};
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Quotes to send each second. Orders and away prices come on top
    #[arg(long, value_name = "QUOTES_PER_S", default_value_t = 200_000)]
    rate: u64,
    /// How long to measure, after the warm-up
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = humantime::parse_duration)]
    duration: Duration,
    /// How long to send before measuring
    #[arg(long, value_name = "TIME", default_value = "1s", value_parser = humantime::parse_duration)]
    warmup: Duration,
    /// What the stream holds. `complex` adds spreads and their auctions
    #[arg(long, default_value = Mix::default().word(), value_parser = mix_parser())]
    mix: Mix,
    /// Seeds the stream
    #[arg(long, value_name = "N", default_value_t = stream::Settings::default().seed)]
    seed: u64,
    /// Market makers, up to 64
    #[arg(long, value_name = "N", default_value_t = stream::Settings::default().makers)]
    makers: usize,
    /// Put exactly this many quotes in each bulk message [default: any from 1 to 20]
    #[arg(long, value_name = "N")]
    quotes_per_message: Option<usize>,
    /// Threads that send and time, up to two more than the makers
    #[arg(long, value_name = "N", default_value_t = 1)]
    driver_threads: usize,
    /// The BOE listener of a running server that has the demo logins [default: start a server]
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address, requires = "admin")]
    #[arg(conflicts_with_all = ["floor", "shards", "net_threads"])]
    connect: Option<SocketAddr>,
    /// That server's admin listener
    #[arg(long, value_name = "HOST:PORT", value_parser = resolve_address, requires = "connect")]
    admin: Option<SocketAddr>,
    /// Start the server as the floor, whose shards answer without touching a book
    #[arg(long)]
    floor: bool,
    /// Print one line of JSON, and put the report on standard error
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    exchange: ExchangeFlags,
}

fn mix_parser() -> impl TypedValueParser<Value = Mix> {
    PossibleValuesParser::new(Mix::ALL.map(Mix::word))
        .map(|word| Mix::ALL.into_iter().find(|mix| mix.word() == word).unwrap_or_default())
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        if error.is_usage() { Self::input(error) } else { Self::run(error) }
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { rate, duration, warmup, seed, makers, quotes_per_message, mix, .. } = arguments;
    let mut plan = Plan {
        rate,
        duration,
        warmup,
        stream: stream::Settings { seed, makers, quotes_per_message, mix },
        threads: arguments.driver_threads,
        cpus: Vec::new(),
        idle: Idle::default(),
        share_cpus: false,
    };
    plan.check(None)?;

    let bar = Bar::new(&plan);
    let (subject, server) = match arguments.connect.zip(arguments.admin) {
        Some((boe, admin)) => {
            (remote::subject(boe, admin, &arguments.exchange, plan.threads)?, None)
        }
        None => {
            let audience = Audience::OwnDriver {
                threads: plan.threads,
                makers: makers as u32,
                complex_feed: mix == Mix::Complex,
            };
            let Launched { server, market, placement } =
                arguments.exchange.launch(audience, arguments.floor)?;
            let (at, floor) = (server.addresses(), arguments.floor);
            let target = Target { boe: at.boe, feed: at.feed, admin: at.admin, floor, used: false };
            let health = load::fetch_health(at.admin)?;
            (Subject { target, health, market, placement }, Some(server))
        }
    };
    plan.cpus.clone_from(&subject.placement.drivers.cpus);
    plan.idle = subject.placement.idle;
    // Another process's threads may be on any CPU, and yielding one that no one wants costs little.
    plan.share_cpus = subject.placement.drivers.shared || server.is_none();

    let results = load::run(&subject.market, &subject.target, &plan, |progress| bar.show(progress));
    drop(bar);
    // If our own server failed, that is the cause of whatever the driver saw.
    let stopped = server.map_or(Ok(()), |server| server.stop());
    stopped.map_err(|cause| Failure::Run(format!("the server failed: {cause}")))?;

    let chain = arguments.exchange.chain;
    let report = Report { machine: Machine::detect(), subject, chain, plan, results: results? };
    if arguments.json {
        output::note(&report);
        output::print(json::value(&report))?;
    } else {
        output::print(&report)?;
    }
    report.results.failure().map_or(Ok(()), |cause| Err(Failure::Run(cause)))
}
