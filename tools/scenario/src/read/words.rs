//! The words of one statement, and what can be wrong with them.

use std::fmt;
use std::str::FromStr;

use strikebook_shards::{Capacity, Date, ParseError, SetupError, Side};

/// Why a statement is malformed.
#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("the line ends before {0}")]
    Missing(&'static str),
    #[error("{0} is not {1}")]
    Unknown(Shown, &'static str),
    #[error("{0} is left over at the end of the statement")]
    LeftOver(Shown),
    #[error("{0} is a {1}, and a {2} is needed here")]
    WrongKind(Shown, &'static str, &'static str),
    #[error("{0} {1} has not been declared in this scenario")]
    Undeclared(&'static str, Shown),
    #[error("{0} {1} is declared twice")]
    Redeclared(&'static str, Shown),
    #[error("this is the same series as {0}: it has the same class, expiry, right and strike")]
    SameSeries(Shown),
    #[error("{0} is given twice")]
    Repeated(Shown),
    #[error("{0} and {1} exclude each other")]
    Exclusive(&'static str, &'static str),
    #[error("{0} is a second time in force")]
    TwoTimesInForce(Shown),
    #[error("{0} is the id of two things: give each order, quote and other request its own")]
    SharedId(Shown),
    #[error("{0} is a quote: change it with a quote statement")]
    ModifiedQuote(Shown),
    #[error("{0} must come before {1}")]
    TooLate(&'static str, &'static str),
    #[error("{0} needs {1} as well")]
    Needs(&'static str, &'static str),
    #[error("no firm line has put a firm in risk group {0}")]
    EmptyGroup(u16),
    #[error("there may be at most {0} {1}")]
    TooMany(usize, &'static str),
    #[error("{0} is before the trading date, which is {1}")]
    PastDate(Date, Date),
    #[error("the scenario runs past the year 2099")]
    EndOfTime,
    #[error(transparent)]
    Value(#[from] ParseError),
    #[error(transparent)]
    Setup(#[from] SetupError),
}

impl Cause {
    pub fn unknown(word: &str, expected: &'static str) -> Self {
        Self::Unknown(word.into(), expected)
    }
}

/// A user's word in a message: quoted, and cut short if it is long.
#[derive(Debug)]
pub(super) struct Shown(String);

impl From<&str> for Shown {
    fn from(word: &str) -> Self {
        match word.char_indices().nth(60) {
            Some((end, _)) => Self(format!("{}...", &word[..end])),
            None => Self(word.into()),
        }
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}", self.0)
    }
}

/// `NAME` or `NAME=VALUE`, with the whole word.
#[derive(Clone, Copy)]
pub(super) struct Flag<'a> {
    pub word: &'a str,
    pub parts: (&'a str, Option<&'a str>),
}

/// The words that are not read yet.
pub(super) struct Words<'a>(&'a [&'a str]);

impl<'a> Words<'a> {
    pub fn new(words: &'a [&'a str]) -> Self {
        Self(words)
    }

    pub fn rest(&self) -> &'a [&'a str] {
        self.0
    }

    pub fn optional(&mut self) -> Option<&'a str> {
        self.0.split_off_first().copied()
    }

    pub fn next(&mut self, what: &'static str) -> Result<&'a str, Cause> {
        self.optional().ok_or(Cause::Missing(what))
    }

    pub fn value<T: FromStr<Err = ParseError>>(&mut self, what: &'static str) -> Result<T, Cause> {
        Ok(self.next(what)?.parse()?)
    }

    /// One of a few words. `what` lists them.
    pub fn choice<T: Copy>(&mut self, what: &'static str, table: &[(&str, T)]) -> Result<T, Cause> {
        choose(self.next(what)?, what, table)
    }

    pub fn side(&mut self) -> Result<Side, Cause> {
        self.choice("buy or sell", &[("buy", Side::Buy), ("sell", Side::Sell)])
    }

    pub fn capacity(&mut self) -> Result<Capacity, Cause> {
        let word = self.next("a capacity")?;
        let letter = if let &[it] = word.as_bytes() { Capacity::from_letter(it) } else { None };
        letter.ok_or_else(|| Cause::unknown(word, "a capacity: use C, U, M, N, F, B or J"))
    }

    /// A size to send. A whole number that no request can hold becomes one that is too large, so
    /// that the exchange rejects it.
    pub fn size(&mut self) -> Result<u32, Cause> {
        let word = self.next("a size")?;
        if !is_digits(word.strip_prefix('-').unwrap_or(word)) {
            return Err(Cause::unknown(word, "a size: write a whole number"));
        }
        Ok(word.parse().unwrap_or(u32::MAX))
    }

    /// Hands each remaining word to `take`. None may be given twice.
    pub fn flags(
        &mut self,
        mut take: impl FnMut(Flag<'a>) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        let mut seen = Vec::new();
        while let Some(word) = self.optional() {
            let parts = word.split_once('=').map_or((word, None), |(name, it)| (name, Some(it)));
            if seen.contains(&parts.0) {
                return Err(Cause::Repeated(parts.0.into()));
            }
            seen.push(parts.0);
            take(Flag { word, parts })?;
        }
        Ok(())
    }

    pub fn end(&mut self) -> Result<(), Cause> {
        self.optional().map_or(Ok(()), |word| Err(Cause::LeftOver(word.into())))
    }
}

/// One of a few words. `what` lists them.
pub(super) fn choose<T: Copy>(
    word: &str,
    what: &'static str,
    table: &[(&str, T)],
) -> Result<T, Cause> {
    let found = table.iter().find(|(known, _)| *known == word);
    found.map(|&(_, value)| value).ok_or_else(|| Cause::unknown(word, what))
}

/// A whole number that is not negative.
pub(super) fn count<T: FromStr>(word: &str) -> Result<T, Cause> {
    let number = word.parse().ok().filter(|_| is_digits(word));
    number.ok_or_else(|| Cause::unknown(word, "a whole number in range"))
}

fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}
