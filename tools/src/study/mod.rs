//! What `load` does around its runs: rounds, the sweep, the gates and the page.

use serde_json::Value;

use crate::failure::Failure;
use crate::output;

/// The flags of `load` that decide which runs are made, and what is done with them.
#[derive(clap::Args)]
#[group(id = "study")]
pub(crate) struct Flags {}

/// How one run differs from what the command line says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Run {
    /// Quotes a second, in place of `--rate`.
    pub(crate) rate: Option<u64>,
    /// Whether this is the page's run on the floor, which leaves `--hdr` and `--samples` alone.
    pub(crate) floor: bool,
    /// Whether the page needs stage stamps, whatever the flags say.
    pub(crate) stamps: bool,
}

/// What one run found.
pub(crate) struct Finished {
    /// The report as `--json` prints it.
    pub(crate) json: Value,
    /// The report for a terminal, with no line end after it.
    pub(crate) text: String,
    /// Why the run failed, if it did.
    pub(crate) failure: Option<String>,
    /// Whether Ctrl-C cut it short.
    pub(crate) interrupted: bool,
}

/// Makes the runs that `flags` ask for, each with a call of `once`, and reports them.
pub(crate) fn run(
    _flags: &Flags,
    json: bool,
    mut once: impl FnMut(Run) -> Result<Finished, Failure>,
) -> Result<(), Failure> {
    let finished = once(Run { rate: None, floor: false, stamps: false })?;
    if json {
        output::note(&finished.text);
        output::print(&finished.json)?;
    } else {
        output::print(&finished.text)?;
    }
    finished.failure.map_or(Ok(()), |cause| Err(Failure::Run(cause)))
}
