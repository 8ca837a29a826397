//! Strikebook beside its peers and its own floor, as ratios measured in one run.
//!
//! To add a row, give it a file with a `run` function, and list that in [`BENCHES`].

mod chain;
mod cpu;
mod echo;
mod feed;
mod flow;
mod journal;
mod order_flow;
mod orders;
mod peers;
mod quotes;
mod replicated;
mod row;
mod saturation;
mod scatter;
mod two_shards;
mod wire;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use strikebook_bench::{generate_market, stream};

use self::row::{Outcome, Row, Setup};

type Bench = fn(&Setup) -> Outcome<Vec<Row>>;

/// Each function, and the keys of its rows.
const BENCHES: &[(&[&str], Bench)] = &[
    (&["quotes_vs_peer"], quotes::run_stream),
    (&["orders_vs_peer", "orders_by_id_vs_peer"], orders::run_mixed),
    (&["deep_vs_peer", "deep_book"], orders::run_deep),
    (&["million_vs_peer", "million_series"], quotes::run_million),
    (&["two_shards"], two_shards::run),
    (&["floor_vs_echo"], echo::run),
    (&["wire_p50", "wire_p99"], wire::run_twenty),
    (&["wire_mix_p50", "wire_mix_p99"], wire::run_mix),
    (&["wire_cpu"], saturation::run),
    (&["feed_cpu"], feed::run_saturated),
    (&["feed_cpu_paced"], feed::run_paced),
    (&["journal_write", "journal_sync"], journal::run_saturated),
    (&["journal_write_paced", "journal_sync_paced"], journal::run_paced),
    (&["sync_p50"], journal::run_latency),
    (&["recovery"], journal::run_recovery),
    (&["replicated_p50"], replicated::run_standard),
    (&["replicated_p50_light"], replicated::run_light),
];

/// Prints a table of ratios, and as its last line a JSON object of their medians.
#[derive(Parser)]
struct Arguments {
    /// Put the table on standard error, so that standard output holds only the JSON
    #[arg(long)]
    json: bool,
    /// The CSV that `strikebook chain` prints [default: 19,000 generated series]
    #[arg(long, value_name = "FILE")]
    chain: Option<PathBuf>,
    /// Seeds the stream
    #[arg(long, default_value_t = stream::Settings::default().seed)]
    seed: u64,
    /// Measure only this row, and any that share its runs. May be repeated
    #[arg(long, value_name = "KEY", value_parser = PossibleValuesParser::new(BENCHES.iter().flat_map(|bench| bench.0)))]
    only: Vec<String>,
    /// How many times each side is measured. Round trips take three times as many
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(5..=1_000))]
    rounds: u16,
    /// Be one of the two processes of `two_shards`.
    #[arg(long, hide = true, value_parser = clap::value_parser!(u8).range(0..=1))]
    half: Option<u8>,
    /// `cargo bench` passes this, and `cargo test` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if !arguments.bench {
        return ExitCode::SUCCESS;
    }
    let market = match &arguments.chain {
        // Cargo starts a benchmark in its package's folder, but leaves PWD as the shell had it.
        Some(path) => {
            chain::read(&PathBuf::from(std::env::var_os("PWD").unwrap_or_default()).join(path))
                .map_err(|cause| {
                    format!("cannot read {path:?} as the output of `strikebook chain`: {cause}")
                })
        }
        None => generate_market(500, 19_000).map_err(|cause| cause.to_string()),
    };
    let (seed, rounds) = (arguments.seed, arguments.rounds.into());
    let (status, cause) =
        match market.map(|market| compare(&arguments, &Setup { market, seed, rounds })) {
            Ok(Ok(())) => return ExitCode::SUCCESS,
            Ok(Err(cause)) => (1, cause.to_string()),
            Err(cause) => (2, cause),
        };
    let _ = writeln!(io::stderr(), "error: {cause}");
    ExitCode::from(status)
}

fn compare(arguments: &Arguments, setup: &Setup) -> Outcome<()> {
    if let Some(half) = arguments.half {
        return two_shards::serve_half(setup, half.into());
    }
    let table: &mut dyn Write = if arguments.json { &mut io::stderr() } else { &mut io::stdout() };
    let (series, Setup { seed, rounds, .. }) = (setup.market.series_count(), setup);
    let (version, cpus) = (stream::VERSION, strikebook_shards::allowed_cpus());
    writeln!(
        table,
        "{series} series, stream {version}, seed {seed}, {rounds} rounds, CPUs {cpus:?}"
    )?;
    writeln!(table, "{}", Row::HEADING)?;
    let mut ratios = serde_json::Map::new();
    for (keys, bench) in BENCHES {
        if arguments.only.is_empty() || arguments.only.iter().any(|only| keys.contains(&&**only)) {
            for row in bench(setup).map_err(|cause| format!("{}: {cause}", keys[0]))? {
                writeln!(table, "{row}")?;
                let median = (row.ratio.median * 1e3).round() / 1e3;
                ratios.extend((!row.key.is_empty()).then(|| (row.key, median.into())));
            }
        }
    }
    Ok(writeln!(io::stdout(), "{}", serde_json::Value::Object(ratios))?)
}
