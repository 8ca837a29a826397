//! The command line: its commands, the log and the exit status.

use std::process::ExitCode;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint};
use clap_complete::Shell;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::failure::Failure;
use crate::{examples, output};

/// A US options exchange engine that follows Cboe EDGX Options' rules.
#[derive(Parser)]
#[command(name = "strikebook", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Send a quote stream at a set rate, and report the latency
    Load(Box<crate::load::Arguments>),
    /// Run the exchange until SIGINT or SIGTERM
    Serve(Box<crate::serve::Arguments>),
    /// Run a journal again and check it, tell an order's story, or write a series as a scenario
    Replay(crate::replay::Arguments),
    /// Compare two stored runs of load, and fail if the second is slower
    Compare(crate::compare::Arguments),
    /// Check this box for what costs latency, and propose CPUs for the threads
    Doctor(crate::doctor::Arguments),
    /// Print the series in an option chain file, as CSV
    Chain(crate::chain::Arguments),
    /// Print the BOE and PITCH messages in a pcap or pcapng capture
    Decode(crate::decode::Arguments),
    /// Play scenario files through the exchange, and check what they expect
    Run(crate::run::Arguments),
    /// Print a commented default configuration, or write the files for load from another box
    Config(crate::config::Arguments),
    /// Print a script that completes commands and flags in a shell
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Self::Load(arguments) => crate::load::run(*arguments),
            Self::Serve(arguments) => crate::serve::run(*arguments),
            Self::Replay(arguments) => crate::replay::run(&arguments),
            Self::Compare(arguments) => crate::compare::run(&arguments),
            Self::Doctor(arguments) => crate::doctor::run(&arguments),
            Self::Chain(arguments) => crate::chain::run(arguments),
            Self::Decode(arguments) => crate::decode::run(&arguments),
            Self::Run(arguments) => crate::run::run(&arguments),
            Self::Config(arguments) => crate::config::run(&arguments),
            Self::Completions { shell } => print_completions(shell),
        }
    }
}

/// The whole command line, with its help.
pub(crate) fn program() -> clap::Command {
    examples::attach(Cli::command())
}

fn print_completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics if it cannot write, so it is not given standard output.
    let mut script = Vec::new();
    let mut program = program().mut_subcommands(|command| command.mut_args(hinted));
    clap_complete::generate(shell, &mut program, "strikebook", &mut script);
    output::print(String::from_utf8_lossy(&script).trim_end())
}

/// Offers the words of a value such as `spin|yield|park`, and no file names for what is no path.
fn hinted(argument: Arg) -> Arg {
    let Some([name]) = argument.get_value_names() else { return argument };
    if name.contains('|') {
        // clap takes only static words, and the process ends with this script.
        let words: Vec<&str> = name.to_string().leak().split('|').collect();
        argument.value_parser(words)
    } else if argument.get_action().takes_values()
        && argument.get_value_hint() == ValueHint::Unknown
    {
        argument.value_hint(ValueHint::Other)
    } else {
        argument
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let command = match Cli::from_arg_matches(&program().get_matches()) {
        Ok(Cli { command }) => command,
        Err(error) => error.exit(),
    };
    // The subscriber would otherwise report a closed standard error there, and so panic.
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_target(false)
        .with_ansi(false)
        .log_internal_errors(false)
        .finish()
        // The NATS client would tell of every connection.
        .with(Targets::new().with_target("strikebook", Level::INFO))
        .init();
    // A write past the limit on a file's size then fails with its cause, and does not kill.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    match command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::note(format_args!("error: {failure}"));
            failure.exit_code()
        }
    }
}
