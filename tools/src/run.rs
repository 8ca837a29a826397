//! `strikebook run`: plays text scenarios through the exchange, and checks their expectations.

use std::io::Write;
use std::path::{Path, PathBuf};

use strikebook_scenario::{Error, Script, Tally};

use crate::failure::Failure;
use crate::output::{Output, printable};
use crate::text_file;

pub(crate) const LARGEST_FILE_MIB: u64 = 64;

/// The arguments of `strikebook run`.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Scenario files. All are read before any is played
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print only the expectations that fail
    #[arg(long, short)]
    quiet: bool,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let scripts: Vec<_> =
        arguments.files.iter().map(|path| read(path)).collect::<Result<_, _>>()?;
    let mut out = Output::stdout();
    let mut print = |line: &str| writeln!(out, "{}", printable(line));
    let played: Result<Tally, _> =
        scripts.iter().map(|script| script.play(arguments.quiet, &mut print)).sum();
    if let Ok(Tally { scenarios, expectations, failures: 0, .. }) = played
        && !arguments.quiet
    {
        print(&format!("passed: scenarios {scenarios}, expectations {expectations}"))
            .map_err(Failure::output)?;
    }
    out.flush().map_err(Failure::output)?;
    match played.map_err(failure)? {
        Tally { failures: 0, .. } => Ok(()),
        Tally { failures, expectations, .. } => {
            Err(Failure::run(format_args!("{failures} of {expectations} expectations failed")))
        }
    }
}

fn read(path: &Path) -> Result<Script, Failure> {
    let name = path.display().to_string();
    let text = text_file::read(path, LARGEST_FILE_MIB)
        .map_err(|cause| Failure::input(format_args!("{name}: {cause}")))?;
    Script::read(&name, &text).map_err(failure)
}

fn failure(error: Error) -> Failure {
    match error {
        Error::Input(cause) => Failure::Input(cause),
        Error::Output(cause) => Failure::output(cause),
        other => Failure::run(other),
    }
}
