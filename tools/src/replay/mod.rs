//! `strikebook replay`: a data folder's journals, run again.

mod check;
mod export;
mod story;

use std::path::{Path, PathBuf};

use strikebook_shards::{History, Osi};

use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder that `--data` named. It is only read
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Tell the story of each order with this ClOrdID, or this OrderID in decimal
    #[arg(long, value_name = "ID", conflicts_with = "series")]
    order: Option<String>,
    /// The series for --to-scenario
    #[arg(long, value_name = "OSI", requires = "to_scenario")]
    series: Option<Osi>,
    /// Write that series' history as a scenario, to a file or else to standard output
    #[arg(long, value_name = "FILE", requires = "series")]
    to_scenario: Option<Option<PathBuf>>,
    /// Print the result of the check as JSON
    #[arg(long, conflicts_with_all = ["order", "series"])]
    json: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let history = open(&arguments.folder)?;
    match (&arguments.order, arguments.series) {
        (Some(id), _) => story::tell(&history, id),
        (_, Some(osi)) => {
            export::write(&history, osi, arguments.to_scenario.as_ref().and_then(Option::as_deref))
        }
        _ => check::run(&history, arguments.json),
    }
}

/// Checks a folder's files, and says what it leaves out.
pub(crate) fn open(folder: &Path) -> Result<History, Failure> {
    let history = History::open(folder).map_err(Failure::input)?;
    history.notices().iter().for_each(output::warn);
    Ok(history)
}
