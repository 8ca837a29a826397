//! The seeded simulator: the engine agrees with the reference model, and passes the audit.
//!
//! `STRIKEBOOK_MODEL_COMMANDS` sets how many commands of each flow are sent, `STRIKEBOOK_MODEL_SEED`
//! the first seed, and `STRIKEBOOK_MODEL_FLOW` the flows. Each seed is one exchange and one flow.

mod audit;
mod complex_audit;
mod coverage;
mod lockouts;
mod pitch;
mod pitch_rig;
mod replay;
mod restarts;
mod support;

use std::path::Path;
use std::time::Instant;

use strikebook_tests::campaign::{self, RUN_LENGTH};
use strikebook_tests::flow::Kind;

/// Fewer would not reach every rule often enough.
const DEFAULT_COMMANDS: u64 = 600_000;

fn setting(name: &str, default: u64) -> u64 {
    let Some(text) = std::env::var_os(name) else { return default };
    let number = text.to_str().and_then(|text| text.parse().ok());
    number.unwrap_or_else(|| panic!("{name} is {text:?}, but must be a whole number"))
}

#[test]
fn seeded_runs_pass_every_check() {
    let flow = std::env::var_os("STRIKEBOOK_MODEL_FLOW").unwrap_or("both".into());
    let kinds: &[Kind] = match flow.to_str() {
        Some("single") => &[Kind::Single],
        Some("complex") => &[Kind::Complex],
        Some("both") => &[Kind::Single, Kind::Complex],
        _ => panic!("STRIKEBOOK_MODEL_FLOW is {flow:?}, but must be single, complex or both"),
    };
    kinds.iter().copied().for_each(run_seeds);
}

fn run_seeds(kind: Kind) {
    let flow = format!("{kind:?}").to_lowercase();
    let first = setting("STRIKEBOOK_MODEL_SEED", 1);
    let commands = setting("STRIKEBOOK_MODEL_COMMANDS", DEFAULT_COMMANDS);
    let end = first.checked_add(commands.div_ceil(RUN_LENGTH).max(1)).expect("too high a seed");
    let start = Instant::now();
    let tally = campaign::run_all(kind, first..end).unwrap_or_else(|failure| {
        let path =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{flow}-{}.scn", failure.seed));
        let scenario = failure.scenario();
        std::fs::write(&path, &scenario).unwrap();
        panic!("\n{scenario}\nTo replay it: strikebook run {}", path.display());
    });
    let seconds = start.elapsed().as_secs_f64();
    let rate = tally.commands as f64 / seconds;
    println!(
        "{tally}, from {flow} seeds {first} to {}, in {seconds:.1} s: {rate:.0} a second",
        end - 1
    );
    if commands >= DEFAULT_COMMANDS {
        coverage::assert_all(kind, &tally);
    }
}
