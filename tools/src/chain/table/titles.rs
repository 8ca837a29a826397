//! What the lines around a table say: its underlying, its date, or a section's expiry and right.

use strikebook_shards::Right;

use super::header::{has_figures, left_right};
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

/// Words that titles have in capitals, where a ticker could stand.
const NO_TICKERS: &str = "as atm chain change date description end eof equity exp extra fri index info \
    itm last leaps listed mon monthly name note notes option options otm page price quote stock \
    symbol thu ticker total tue usd wed week weekly";
const EXPIRY_WORDS: [&str; 6] = ["exp", "expiry", "expires", "expiring", "expiration", "maturity"];

/// One line that is neither a header nor a series.
pub(super) struct Title {
    pub(super) text: String,
    pub(super) ticker: Option<Ticker>,
    pub(super) day: Option<(Day, Meaning)>,
    /// When the prices were taken, if the line gives that beside an expiry.
    pub(super) taken: Option<Day>,
    /// The right of the section that it opens.
    pub(super) right: Option<Right>,
    /// The right on the left, in a row of group names above a header.
    pub(super) left: Option<Right>,
    /// Whether it only marks a place among the strikes, as the underlying's price does.
    pub(super) marker: bool,
}

impl Title {
    pub(super) fn read(row: &Row<'_>) -> Self {
        let text = row.filled().collect::<Vec<_>>().join(" ");
        let words = text.split([' ', ':', '=']).filter(|word| !matches!(*word, "" | "-"));
        let words: Vec<_> = words.collect();
        let mut rights =
            words.iter().filter(|word| word.len() > 1).filter_map(|w| symbols::right(w));
        let right = rights.next().filter(|&first| rights.all(|right| right == first));
        let (day, taken) = days(&text, &words);
        let marks = ["price", "last", "money", "in-the-money", "itm", "otm", "atm", "total"];
        Self {
            ticker: ticker(row, &text, &words),
            day,
            taken,
            right,
            left: left_right(row).filter(|_| !has_figures(row)),
            marker: words.iter().any(|word| is_one_of(word, &marks)),
            text,
        }
    }
}

/// The column of the year, if the separator has cut a date such as `Jan 15, 2027` in two.
pub(super) fn cut_year(row: &Row<'_>) -> Option<usize> {
    let cut = row.cells.array_windows().position(|&[start, year]| {
        year.starts_with("20")
            && start.contains(' ')
            && Day::in_text(start).is_none()
            && Day::in_text(&format!("{start} {year}")).is_some()
    });
    cut.map(|start| start + 1)
}

/// Whether no cell is a number, but for a date's year.
pub(super) fn is_wordy(row: &Row<'_>) -> bool {
    let mut numbers = (0..row.cells.len()).filter(|&at| Number::read(row.cell(at)).is_number());
    numbers.next().is_none_or(|first| numbers.next().is_none() && cut_year(row) == Some(first))
}

fn is_one_of(word: &str, known: &[&str]) -> bool {
    known.iter().any(|known| known.eq_ignore_ascii_case(word.trim_end_matches('.')))
}

/// The line's date with its meaning, and any earlier date if that one is an expiry.
fn days(text: &str, words: &[&str]) -> (Option<(Day, Meaning)>, Option<Day>) {
    if let Some(label) = words.iter().find(|word| is_one_of(word, &EXPIRY_WORDS)) {
        let (before, after) = text.split_once(label).unwrap_or_default();
        return match (Day::in_text(before), Day::in_text(after)) {
            (taken, Some(expiry)) => (Some((expiry, Meaning::Expiry)), taken),
            (expiry, None) => (expiry.map(|day| (day, Meaning::Expiry)), None),
        };
    }
    let has_time = text.as_bytes().array_windows().any(|&[hour, colon, minute]| {
        hour.is_ascii_digit() && colon == b':' && minute.is_ascii_digit()
    });
    let labels = ["date", "of", "on", "quoted", "exported", "generated", "downloaded"];
    let taken = has_time || words.iter().any(|word| is_one_of(word, &labels));
    let meaning = if taken { Meaning::Taken } else { Meaning::Unlabelled };
    (Day::in_text(text).map(|day| (day, meaning)), None)
}

fn ticker(row: &Row<'_>, text: &str, words: &[&str]) -> Option<Ticker> {
    let named = |word: &str, sure| {
        let is_word = NO_TICKERS.split(' ').any(|known| known.eq_ignore_ascii_case(word));
        let name = symbols::ticker(word).filter(|_| !is_word)?;
        Some(Ticker { name, sure })
    };
    let is_capitals = |word: &str| !word.bytes().any(|byte| byte.is_ascii_lowercase());
    let found = |word: &str, sure| {
        named(word, sure).filter(|_| is_capitals(word) && symbols::right(word).is_none())
    };
    let labels = words.iter().take_while(|it| is_one_of(it, &["symbol", "ticker", "underlying"]));
    match (labels.count(), words) {
        (count @ 1.., [.., name]) if count + 1 == words.len() && *name == name.to_lowercase() => {
            return named(name, true);
        }
        (count @ 1.., _) => return named(words.get(count).filter(|it| is_capitals(it))?, true),
        // Cboe's `^SPX (Standard & Poors 500 Index),2304.92`.
        (_, [name, next, ..]) if next.starts_with('(') && is_capitals(name) => {
            return found(name, Number::read(row.cell(1)).is_number());
        }
        _ => {}
    }
    // `Xyz Corp. (NYSE: XYZ)`. After a date or a time, brackets hold a zone or a settlement.
    let bracketed = text.split_once('(').and_then(|(before, after)| {
        let is_name = before.trim().contains(' ') && !before.contains(':');
        let inside = after.split_once(')')?.0.rsplit(':').next()?.trim();
        found(inside, false).filter(|_| is_name && Day::in_text(before).is_none())
    });
    let beside = || {
        words.array_windows().find_map(|&[left, right]| {
            let after = Some(right).filter(|_| is_one_of(left, &["for", "chain"]));
            let before =
                || Some(left).filter(|_| is_one_of(right, &["option", "options", "calls", "puts"]));
            found(after.or_else(before)?, false)
        })
    };
    // `XYZ`, alone or before a date.
    let opening = || {
        let (name, rest) = words.split_first()?;
        let stands = rest.is_empty()
            || Day::in_us_words(&rest[..rest.len().min(3)].join(" "), false).is_some();
        found(name, false).filter(|ticker| stands && ticker.name.len() <= 5)
    };
    bracketed.or_else(beside).or_else(opening)
}
