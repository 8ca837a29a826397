//! Plays text scenarios through the exchange, on a virtual clock, and checks their expectations.
//!
//! `docs/scenarios.md` describes the language. Nothing in this library is stable.
#![doc(hidden)]

mod gateway;
mod play;
mod read;
mod script;
pub mod write;

use std::io;
use std::iter::Sum;

use gateway::Stepped;
pub use gateway::{Call, Gateway, Setup, Start};
pub use play::Teller;
use play::{Player, Stopped};
use script::{Action, Scenario};

/// Why a script was not played to its end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It is malformed, or past a limit. The text names the file, the line and the cause.
    #[error("{0}")]
    Input(String),
    /// The exchange did not start, or did not take a statement.
    #[error("{0}")]
    Exchange(String),
    /// A line could not be printed.
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// What a run came to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The scenarios that were played.
    pub scenarios: usize,
    /// The expectations that were checked.
    pub expectations: usize,
    /// Those that did not hold.
    pub failures: usize,
}

impl Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |sum, next| Self {
            scenarios: sum.scenarios + next.scenarios,
            expectations: sum.expectations + next.expectations,
            failures: sum.failures + next.failures,
        })
    }
}

/// The scenarios of one file.
#[derive(Debug)]
pub struct Script {
    file: String,
    scenarios: Vec<Scenario>,
}

impl Script {
    /// Reads the whole of `text`. Messages call it `file`.
    pub fn read(file: &str, text: &str) -> Result<Self, Error> {
        Ok(Self { file: file.into(), scenarios: read::scenarios(file, text)? })
    }

    /// Plays each scenario on an exchange of its own. An expectation that fails is only counted.
    ///
    /// `print` gets each statement and its events or, if `quiet`, only the failures. The lines hold
    /// the file's words as they are, control characters included.
    pub fn play(
        &self,
        quiet: bool,
        print: impl FnMut(&str) -> io::Result<()>,
    ) -> Result<Tally, Error> {
        self.play_through(&Stepped::start, quiet, print)
    }

    /// The same, through the gateways that `start` makes.
    pub fn play_through(
        &self,
        start: &Start,
        quiet: bool,
        mut print: impl FnMut(&str) -> io::Result<()>,
    ) -> Result<Tally, Error> {
        self.scenarios
            .iter()
            .map(|scenario| self.play_one(scenario, start, quiet, &mut print))
            .sum()
    }

    fn play_one(
        &self,
        scenario: &Scenario,
        start: &Start,
        quiet: bool,
        print: &mut dyn FnMut(&str) -> io::Result<()>,
    ) -> Result<Tally, Error> {
        let file = &self.file;
        let mut say = |is_failure: bool, line: std::fmt::Arguments<'_>| {
            if is_failure || !quiet { print(&line.to_string()) } else { Ok(()) }
        };
        let mut tally = Tally { scenarios: 1, ..Tally::default() };
        say(false, format_args!("{} ({file}:{})", scenario.title, scenario.line))?;
        let mut player = Player::start(scenario, start).map_err(self.stopped_at(scenario.line))?;
        for step in &scenario.steps {
            let (line, text) = (step.line, &step.text);
            let Action::Expect(expectation) = &step.action else {
                say(false, format_args!("  {text}"))?;
                for event in player.play(&step.action).map_err(self.stopped_at(line))? {
                    say(false, format_args!("      {event}"))?;
                }
                continue;
            };
            tally.expectations += 1;
            if let Some(actual) = player.check(expectation).map_err(self.stopped_at(line))? {
                tally.failures += 1;
                let wanted = text.trim_start_matches("expect ");
                say(
                    true,
                    format_args!("{file}:{line}: FAILED: expected {wanted}; actual: {actual}"),
                )?;
            } else {
                say(false, format_args!("  {text}: ok"))?;
            }
        }
        say(false, format_args!(""))?;
        Ok(tally)
    }

    fn stopped_at(&self, line: usize) -> impl FnOnce(Stopped) -> Error {
        move |cause| {
            let text = format!("{}:{line}: {cause}", self.file);
            match cause {
                Stopped::TooManyTimers => Error::Input(text),
                _ => Error::Exchange(text),
            }
        }
    }
}
