//! What the largest single commands cost, at full size and at a tenth of it.
//!
//! Each is timed from its submission until a gateway has read its last event, through rings of the
//! default size, and fails unless every event comes.

mod cases;
mod trip_delay;
mod venue;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Sets one size up, and gives the command's time and its number of events.
type Case = fn(u32) -> Outcome<(Duration, usize)>;

const CASES: [(&str, Case, u32); 5] = [
    ("open so many series", cases::opening, 20_000),
    ("purge so many orders", cases::purge, 200_000),
    ("free so many adjusted", cases::free_all, 10_000),
    ("purge 100 among so many", cases::purge_few, 200_000),
    ("free 1 among so many", cases::free_one, 10_000),
];

/// Prints the median time of each command, and the delay of a risk trip across shards.
#[derive(Parser)]
struct Arguments {
    /// How many times each is measured
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u16).range(5..=1_000))]
    rounds: u16,
    /// `cargo bench` passes this, and `cargo test` does not.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = if arguments.bench { measure(arguments.rounds.into()) } else { run_once() };
    let Err(cause) = outcome else { return ExitCode::SUCCESS };
    let _ = writeln!(io::stderr(), "error: {cause}");
    ExitCode::FAILURE
}

fn run_once() -> Outcome<()> {
    CASES.iter().try_for_each(|(_, case, size)| case(*size).map(drop))?;
    trip_delay::measure(10).map(drop)
}

fn measure(rounds: usize) -> Outcome<()> {
    let out = &mut io::stdout();
    writeln!(
        out,
        "{:<26}{:>9}{:>9}{:>12}{:>12}",
        "command", "size", "events", "µs", "ns an event"
    )?;
    for (name, case, size) in CASES {
        let (sizes, mut runs) = ([size / 10, size], [Vec::new(), Vec::new()]);
        for _ in 0..rounds {
            for (size, runs) in sizes.iter().zip(&mut runs) {
                runs.push(case(*size).map_err(|cause| format!("{name}: {cause}"))?);
            }
        }
        for (size, mut runs) in sizes.into_iter().zip(runs) {
            runs.sort();
            let (time, events) = runs[rounds / 2];
            let (micros, each) = (time.as_secs_f64() * 1e6, time.as_nanos() / events as u128);
            writeln!(out, "{name:<26}{size:>9}{events:>9}{micros:>12.1}{each:>12}")?;
        }
    }
    let delays = trip_delay::measure(2_000)?;
    let [p50, p99, max] =
        [0.5, 0.99, 1.0].map(|share| delays.value_at_quantile(share) as f64 / 1e3);
    writeln!(
        out,
        "a firm's trip reaches another shard after p50 {p50:.1}, p99 {p99:.1}, max {max:.1} µs"
    )?;
    Ok(())
}
