//! The flags of `strikebook load`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use strikebook_bench::load::{Arrival, Burst};
use strikebook_bench::stream::{self, Mix};

use crate::config::resolve_address;
use crate::launch::ExchangeFlags;
use crate::study;

/// The flags that shape the stream or its market, or that trace it.
const NOT_WITH_A_JOURNAL: [&str; 21] = [
    "rate",
    "mix",
    "arrival",
    "burst",
    "profile",
    "seed",
    "makers",
    "quotes_per_message",
    "driver_threads",
    "embedded",
    "connect",
    "admin",
    "floor",
    "hdr",
    "samples",
    "stamps",
    "sweep",
    "report",
    "chain",
    "classes",
    "series",
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Quotes to send each second. Orders and away prices come on top [default: 200000]
    #[arg(long, value_name = "QUOTES_PER_S")]
    pub(super) rate: Option<u64>,
    /// How long to measure, after the warm-up [default: 10s, or the length of --profile]
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    pub(super) duration: Option<Duration>,
    /// How long to send before measuring [default: 1s, or none with --from]
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    pub(super) warmup: Option<Duration>,
    /// Send the traffic in this data folder's journal, in place of the stream
    #[arg(long, value_name = "DIR", conflicts_with_all = NOT_WITH_A_JOURNAL)]
    pub(super) from: Option<PathBuf>,
    /// Send it so many times as fast as it came [default: 1]
    #[arg(long, value_name = "X", requires = "from", value_parser = super::recorded::parse_speed)]
    pub(super) speed: Option<f64>,
    /// What the stream holds. `complex` adds spreads and their auctions, and `open` opens every
    /// class at once while the makers requote
    #[arg(long, default_value = Mix::default().word(), value_parser = one_of(Mix::ALL, Mix::word))]
    pub(super) mix: Mix,
    /// How messages are spaced
    #[arg(long, default_value = Arrival::default().word())]
    #[arg(value_parser = one_of(Arrival::ALL, Arrival::word))]
    pub(super) arrival: Arrival,
    /// Multiply the rate for a while in each period, as in 20x,5ms,every=1s
    #[arg(long, value_name = "Nx,TIME,every=TIME")]
    pub(super) burst: Option<Burst>,
    /// The rate over time: a CSV file with a time and a rate in each row
    #[arg(long, value_name = "FILE")]
    pub(super) profile: Option<PathBuf>,
    /// Seeds the stream, and the gaps of --arrival poisson
    #[arg(long, value_name = "N", default_value_t = stream::Settings::default().seed)]
    pub(super) seed: u64,
    /// Market makers, up to 64
    #[arg(long, value_name = "N", default_value_t = stream::Settings::default().makers)]
    pub(super) makers: usize,
    /// Put exactly this many quotes in each bulk message [default: any from 1 to 20]
    #[arg(long, value_name = "N")]
    pub(super) quotes_per_message: Option<usize>,
    /// Threads that send and time, up to two more than the makers
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub(super) driver_threads: usize,
    /// Time the path of a gateway that embeds the exchange: a handle for each driver thread, and
    /// no sockets
    #[arg(long, conflicts_with_all = ["connect", "admin", "logins", "net_threads"])]
    pub(super) embedded: bool,
    /// The BOE listener of a running server, or of each of several that share the units [default:
    /// start a server]
    #[arg(long, value_delimiter = ',', value_name = "HOST:PORT", value_parser = resolve_address, requires = "admin")]
    #[arg(conflicts_with_all = ["floor", "shards", "net_threads", "data", "durability", "nats"])]
    pub(super) connect: Vec<SocketAddr>,
    /// That server's admin listener, or each one's
    #[arg(long, value_delimiter = ',', value_name = "HOST:PORT", value_parser = resolve_address, requires = "connect")]
    pub(super) admin: Vec<SocketAddr>,
    /// That server's logins, as `config --for-load` writes them [default: the demo logins]
    #[arg(long, value_name = "FILE", requires = "connect")]
    pub(super) logins: Option<PathBuf>,
    /// Start the server as the floor, whose shards answer without touching a book
    #[arg(long, conflicts_with = "data")]
    pub(super) floor: bool,
    /// Print one line of JSON, and put the report on standard error
    #[arg(long)]
    pub(super) json: bool,
    /// Write the latencies of each second as an HdrHistogram interval log
    #[arg(long, value_name = "FILE")]
    pub(super) hdr: Option<PathBuf>,
    /// Write every measured message, with its time in each stage. This turns stage stamps on
    #[arg(long, value_name = "FILE.csv")]
    pub(super) samples: Option<PathBuf>,
    #[command(flatten)]
    pub(super) study: Box<study::Flags>,
    #[command(flatten)]
    pub(super) exchange: Box<ExchangeFlags>,
}

fn one_of<T: Copy + Default + Send + Sync + 'static, const N: usize>(
    all: [T; N],
    word: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.map(word))
        .map(move |given| all.into_iter().find(|&one| word(one) == given).unwrap_or_default())
}
