//! `strikebook compare`: two stored runs side by side, and whether the second is slower.

mod judge;
mod setting;
mod shift;
mod show;
mod stored;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::str::FromStr;

use self::judge::Comparison;
use self::stored::Side;
use crate::failure::Failure;
use crate::output;
use crate::study::figure::Figure;
use crate::study::split_number;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// What `load --json` printed for the baseline
    #[arg(value_name = "A.json")]
    baseline: PathBuf,
    /// The same for the candidate
    #[arg(value_name = "B.json")]
    candidate: PathBuf,
    /// How much worse a percentile, max or rate may get, or `off`. It may be repeated, and changes
    /// only what it names [default: p50=10%,p90=25%,p99=100%]
    #[arg(long, value_name = "FIGURE=PERCENT", value_delimiter = ',')]
    threshold: Vec<Threshold>,
    /// Print one line of JSON, and put the table on standard error
    #[arg(long)]
    json: bool,
}

/// One entry of `--threshold`.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Threshold {
    figure: Figure,
    /// `None` takes the gate away.
    fraction: Option<f64>,
}

impl FromStr for Threshold {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form = || "write it as p99=25% or p99=off".to_owned();
        let (figure, amount) = text.split_once('=').ok_or_else(form)?;
        let fraction = match split_number(amount.trim()) {
            _ if amount.trim() == "off" => None,
            (Some(percent), "%") => Some(percent / 100.0),
            _ => return Err(form()),
        };
        Ok(Self { figure: figure.parse()?, fraction })
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (a, b) = (Side::read(&arguments.baseline)?, Side::read(&arguments.candidate)?);
    let comparison = Comparison::new(a, b, &arguments.threshold)?;
    if arguments.json {
        output::note(&comparison);
        output::print(comparison.json())?;
    } else {
        output::print(&comparison)?;
    }
    match &comparison.regressions[..] {
        [] => Ok(()),
        found => {
            let name = &comparison.sides[1].name;
            Err(Failure::Run(format!("{name} is a regression: {}", found.join("; "))))
        }
    }
}
