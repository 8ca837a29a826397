//! The seeded simulator: the engine agrees with the reference model, and passes the audit.
//!
//! `STRIKEBOOK_MODEL_COMMANDS` sets how many commands are sent, and `STRIKEBOOK_MODEL_SEED` the
//! first seed. Each seed is one exchange and one flow.

mod audit;
mod coverage;
mod lockouts;
mod replay;
mod support;

use std::path::Path;
use std::time::Instant;

use strikebook_tests::campaign::{self, RUN_LENGTH};

/// Fewer would not reach every rule often enough.
const DEFAULT_COMMANDS: u64 = 600_000;

fn setting(name: &str, default: u64) -> u64 {
    let Some(text) = std::env::var_os(name) else { return default };
    let number = text.to_str().and_then(|text| text.parse().ok());
    number.unwrap_or_else(|| panic!("{name} is {text:?}, but must be a whole number"))
}

#[test]
fn seeded_runs_pass_every_check() {
    let first = setting("STRIKEBOOK_MODEL_SEED", 1);
    let commands = setting("STRIKEBOOK_MODEL_COMMANDS", DEFAULT_COMMANDS);
    let end = first.checked_add(commands.div_ceil(RUN_LENGTH).max(1)).expect("too high a seed");
    let start = Instant::now();
    let tally = campaign::run_all(first..end).unwrap_or_else(|failure| {
        let path =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seed-{}.scn", failure.seed));
        let scenario = failure.scenario();
        std::fs::write(&path, &scenario).unwrap();
        panic!("\n{scenario}\nTo replay it: strikebook run {}", path.display());
    });
    let seconds = start.elapsed().as_secs_f64();
    let rate = tally.commands as f64 / seconds;
    println!("{tally}, from seeds {first} to {}, in {seconds:.1} s: {rate:.0} a second", end - 1);
    if commands >= DEFAULT_COMMANDS {
        coverage::assert_all(&tally);
    }
}
