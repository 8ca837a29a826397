//! `strikebook compare`: two stored runs side by side, and whether the second is slower.

use std::path::PathBuf;

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// What `load --json` printed for the baseline
    #[arg(value_name = "A.json")]
    baseline: PathBuf,
    /// The same for the candidate
    #[arg(value_name = "B.json")]
    candidate: PathBuf,
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { baseline, candidate } = arguments;
    let (baseline, candidate) = (baseline.display(), candidate.display());
    Err(Failure::Input(format!("this build cannot compare {baseline} with {candidate}")))
}
