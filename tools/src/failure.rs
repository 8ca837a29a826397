//! Why a command failed, which decides the exit status.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

/// A command's failure. Its text is printed on standard error.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// A run or a check failed: exit status 1.
    #[error("{0}")]
    Run(String),
    /// The usage or the input is bad: exit status 2.
    #[error("{0}")]
    Input(String),
}

impl Failure {
    /// A failed run or check.
    pub fn run(cause: impl Display) -> Self {
        Self::Run(cause.to_string())
    }

    /// Bad usage or input.
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    /// A failure to write to [`Output`](crate::output::Output), as on a full disk.
    pub fn output(cause: impl Into<io::Error>) -> Self {
        Self::Run(format!("cannot write to standard output: {}", cause.into()))
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Run(_) => 1,
            Self::Input(_) => 2,
        })
    }
}
