//! The command line: its commands, the log and the exit status.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::failure::Failure;
use crate::output;

const EXIT_STATUS: &str =
    "Exit status: 0 for success, 1 for a failed run or check, 2 for bad usage or input.";

/// A US options exchange engine that follows Cboe EDGX Options' rules.
#[derive(Parser)]
#[command(name = "strikebook", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Send a quote stream at a set rate, and report the latency
    Load(crate::load::Arguments),
    /// Run the exchange until SIGINT or SIGTERM
    Serve(crate::serve::Arguments),
    /// Print the series in an option chain file, as CSV
    Chain(crate::chain::Arguments),
    /// Play scenario files through the exchange, and check what they expect
    Run(crate::run::Arguments),
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Self::Load(arguments) => crate::load::run(arguments),
            Self::Serve(arguments) => crate::serve::run(arguments),
            Self::Chain(arguments) => crate::chain::run(arguments),
            Self::Run(arguments) => crate::run::run(&arguments),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(Cli { command }) => command,
        Err(error) => error.exit(),
    };
    // The subscriber would otherwise report a closed standard error there, and so panic.
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false)
        .init();
    match command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::note(format_args!("error: {failure}"));
            failure.exit_code()
        }
    }
}
