//! Why a chain file cannot be used.

use std::fmt;

use strikebook_shards::SetupError;

/// Where in a file something is, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Line(u64),
    /// An option in a JSON file, which is often one line.
    Entry(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(out, "line {line}"),
            Self::Entry(entry) => write!(out, "option {entry}"),
        }
    }
}

/// A cell's text in a message: quoted, escaped and short.
#[derive(Debug)]
pub(super) struct Excerpt(String);

impl Excerpt {
    pub(super) fn of(text: &str) -> Self {
        let mut shown: String = text.chars().take(48).collect();
        if shown.len() < text.len() {
            shown.push_str("...");
        }
        Self(shown)
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}", self.0)
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("it lists no series")]
    Empty,
    #[error(
        "it lists no series; {0}. A chain needs option symbols such as XYZ270115C00012500, or \
         columns named ticker, expiry, type and strike. Lines above them such as \
         \"Symbol: XYZ\" and \"Expiry: 2027-01-15\" can stand in for a column"
    )]
    NothingRead(String),
    #[error("it is not Cboe's JSON, with the series in data.options: {0}")]
    Json(#[from] serde_json::Error),
    #[error("it is not CSV: {0}")]
    Csv(#[from] csv::Error),
    #[error("{0} is longer than the limit of 1 MiB")]
    LongLine(Place),
    #[error("{0}: a quotation mark opens a field that runs on over the next rows")]
    OpenQuote(Place),
    #[error(
        "{0}: the mark in {1} may be a decimal mark or may group thousands; write numbers as 1234.50"
    )]
    AmbiguousNumber(Place, Excerpt),
    #[error("{0}: {1} may have the day or the month first; write dates as YYYY-MM-DD")]
    AmbiguousDate(Place, Excerpt),
    #[error(
        "{0}: it is not clear which bid and ask belong to which series; keep one pair for each"
    )]
    AmbiguousPairs(Place),
    #[error(
        "{0}: there is no header, and the values do not show which columns are the bid and the \
         ask; add a header that names them"
    )]
    AmbiguousColumns(Place),
    #[error("{place}: root {root} is on {second} here, but on {first} above")]
    TwoUnderlyings { place: Place, root: String, first: String, second: String },
    #[error("{0}: there are more series than the limit of {1}")]
    TooManySeries(Place, usize),
    #[error(transparent)]
    Setup(#[from] SetupError),
}
