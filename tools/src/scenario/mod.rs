//! `strikebook run`: plays text scenarios through the exchange, and checks their expectations.

mod expect;
mod ledger;
mod narration;
mod player;
mod read;
mod script;

use std::io::Write;
use std::path::PathBuf;

use crate::failure::Failure;
use crate::output::{Output, printable};
use player::Player;
use script::{Action, Scenario, Step};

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

/// What a run came to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    /// The scenarios that were played.
    pub scenarios: usize,
    /// The expectations that were checked.
    pub expectations: usize,
    /// Those that did not hold.
    pub failures: usize,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut files = Vec::new();
    for path in &arguments.files {
        let name = path.display().to_string();
        files.push((read::file(path, &name)?, name));
    }
    let mut out = Output::stdout();
    let mut run = Run { out: &mut out, quiet: arguments.quiet, tally: Tally::default() };
    let played = files.iter().try_for_each(|(scenarios, name)| run.file(name, scenarios));
    let Tally { scenarios, expectations, failures } = run.tally;
    if played.is_ok() && failures == 0 {
        run.say(format_args!("passed: scenarios {scenarios}, expectations {expectations}"))?;
    }
    out.flush().map_err(Failure::output)?;
    played?;
    match failures {
        0 => Ok(()),
        _ => Err(Failure::run(format_args!("{failures} of {expectations} expectations failed"))),
    }
}

/// Plays the scenarios in `text` as [`run`] plays a file called `name`, and prints to `out`.
///
/// Malformed text is a [`Failure::Input`]. An expectation that fails is only counted.
pub fn run_text(
    name: &str,
    text: &str,
    quiet: bool,
    out: &mut dyn Write,
) -> Result<Tally, Failure> {
    let scenarios = read::text(text, name)?;
    let mut run = Run { out, quiet, tally: Tally::default() };
    run.file(name, &scenarios)?;
    Ok(run.tally)
}

struct Run<'a> {
    out: &'a mut dyn Write,
    quiet: bool,
    tally: Tally,
}

impl Run<'_> {
    fn file(&mut self, file: &str, scenarios: &[Scenario]) -> Result<(), Failure> {
        for scenario in scenarios {
            self.say(format_args!("{} ({file}:{})", scenario.title, scenario.line))?;
            let stopped = |line, cause| Failure::run(format_args!("{file}:{line}: {cause}"));
            let mut player =
                Player::start(scenario).map_err(|cause| stopped(scenario.line, cause))?;
            for step in &scenario.steps {
                if let Action::Expect(expectation) = &step.action {
                    let actual =
                        player.check(expectation).map_err(|cause| stopped(step.line, cause))?;
                    self.verdict(file, step, actual)?;
                } else {
                    self.say(format_args!("  {}", step.text))?;
                    let lines =
                        player.play(&step.action).map_err(|cause| stopped(step.line, cause))?;
                    lines.iter().try_for_each(|line| self.say(format_args!("      {line}")))?;
                }
            }
            self.tally.scenarios += 1;
            self.say("")?;
        }
        Ok(())
    }

    /// `actual` is what was found instead, if the expectation failed.
    fn verdict(&mut self, file: &str, step: &Step, actual: Option<String>) -> Result<(), Failure> {
        self.tally.expectations += 1;
        let Some(actual) = actual else { return self.say(format_args!("  {}: ok", step.text)) };
        self.tally.failures += 1;
        let expected = step.text.trim_start_matches("expect ");
        self.print(format_args!(
            "{file}:{}: FAILED: expected {expected}; actual: {actual}",
            step.line
        ))
    }

    fn say(&mut self, line: impl std::fmt::Display) -> Result<(), Failure> {
        if self.quiet { Ok(()) } else { self.print(line) }
    }

    fn print(&mut self, line: impl std::fmt::Display) -> Result<(), Failure> {
        writeln!(self.out, "{}", printable(line)).map_err(Failure::output)
    }
}
