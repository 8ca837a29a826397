//! What the lines around a table say: its underlying, its date, or a section's expiry and right.

use strikebook_shards::Right;

use super::header::left_right;
use super::rows::Row;
use crate::chain::dates::Day;
use crate::chain::numbers::Number;
use crate::chain::symbols;

/// A ticker in a title.
#[derive(Debug, Clone)]
pub(super) struct Ticker {
    pub(super) name: String,
    /// Whether it is surely the underlying, as opposed to a word in capitals that may be.
    pub(super) sure: bool,
}

/// What a date in a title stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Expiry,
    /// When the prices were taken.
    Taken,
    Unlabelled,
}

/// One line that is neither a header nor a series.
pub(super) struct Title {
    pub(super) text: String,
    pub(super) ticker: Option<Ticker>,
    pub(super) day: Option<(Day, Meaning)>,
    /// The right of the section that it opens.
    pub(super) right: Option<Right>,
    /// The right on the left, in a row of group names above a header.
    pub(super) left: Option<Right>,
}

impl Title {
    pub(super) fn read(row: &Row<'_>) -> Self {
        let text = row.filled().collect::<Vec<_>>().join(" ");
        let words: Vec<_> = text.split([' ', ':', '=']).filter(|word| !word.is_empty()).collect();
        let mut rights =
            words.iter().filter(|word| word.len() > 1).filter_map(|w| symbols::right(w));
        let right = rights.next().filter(|&first| rights.all(|right| right == first));
        let day = Day::in_text(&text).map(|day| (day, meaning(&text, &words)));
        Self { ticker: ticker(row, &words), day, right, left: left_right(row), text }
    }
}

fn is_one_of(word: &str, known: &[&str]) -> bool {
    known.iter().any(|known| known.eq_ignore_ascii_case(word.trim_end_matches('.')))
}

fn meaning(text: &str, words: &[&str]) -> Meaning {
    let any = |known: &[&str]| words.iter().any(|word| is_one_of(word, known));
    let has_time = text.as_bytes().array_windows().any(|&[hour, colon, minute]| {
        hour.is_ascii_digit() && colon == b':' && minute.is_ascii_digit()
    });
    if any(&["exp", "expiry", "expires", "expiring", "expiration", "maturity"]) {
        Meaning::Expiry
    } else if has_time
        || any(&["date", "of", "on", "quoted", "exported", "generated", "downloaded"])
    {
        Meaning::Taken
    } else {
        Meaning::Unlabelled
    }
}

fn ticker(row: &Row<'_>, words: &[&str]) -> Option<Ticker> {
    let found = |word: &str, sure| symbols::ticker(word).map(|name| Ticker { name, sure });
    let capitals = |word: &str| {
        !word.bytes().any(|byte| byte.is_ascii_lowercase()) && symbols::right(word).is_none()
    };
    let is_options = |word: &str| is_one_of(word, &["option", "options", "calls", "puts"]);
    match *words {
        [label, name, ..]
            if is_one_of(label, &["symbol", "ticker", "underlying"]) && capitals(name) =>
        {
            found(name, true)
        }
        // Cboe's `^SPX (Standard & Poors 500 Index),2304.92`.
        [name, next, ..] if next.starts_with('(') && capitals(name) => {
            found(name, Number::read(row.cell(1)).is_number())
        }
        _ => words.array_windows().find_map(|&[left, right]| {
            let after_for = Some(right).filter(|_| left.eq_ignore_ascii_case("for"));
            let name = after_for.or(Some(left).filter(|_| is_options(right)))?;
            found(name, false).filter(|_| capitals(name))
        }),
    }
}
