//! Dates as brokers and spreadsheets write them.

use jiff::Span;
use jiff::civil::{self, Weekday};
use strikebook_shards::Date;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// The order of a date such as `03/04/2027`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    MonthFirst,
    DayFirst,
}

/// What one date says, by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Day {
    /// A date, with the order that its spelling proves.
    Certain(Date, Option<Order>),
    Either {
        month_first: Date,
        day_first: Date,
    },
}

/// A run of digits or of letters, with the text before it.
#[derive(Clone, Copy)]
struct Token<'a> {
    gap: &'a str,
    text: &'a str,
    before_colon: bool,
}

impl Day {
    /// Reads a cell of a date column, where a bare number is a date too.
    pub(super) fn in_cell(cell: &str) -> Option<Self> {
        let whole = cell.strip_suffix(".0").unwrap_or(cell);
        let Ok(number) = whole.parse::<u64>() else { return Self::in_text(cell) };
        let packed = |number: u32| Date::new(number / 10_000, number / 100 % 100, number % 100);
        let date = match whole.len() {
            5 => days_after(civil::date(1899, 12, 30), number), // a spreadsheet's serial number
            6 => packed(20_000_000 + number as u32),
            8 => packed(number as u32),
            10 => days_after(civil::date(1970, 1, 1), number / 86_400),
            13 => days_after(civil::date(1970, 1, 1), number / 86_400_000),
            _ => None,
        };
        date.map(|date| Self::Certain(date, None))
    }

    /// Finds a date anywhere in a text. One with a four-digit year is preferred.
    pub(super) fn in_text(text: &str) -> Option<Self> {
        let tokens = tokens(text);
        [4, 2].into_iter().find_map(|year_digits| {
            tokens.array_windows().find_map(|&three| Self::of_tokens(three, year_digits))
        })
    }

    fn of_tokens([first, second, third]: [Token<'_>; 3], year_digits: usize) -> Option<Self> {
        let small = |token: Token<'_>| token.text.parse().ok().filter(|_| token.text.len() <= 2);
        let year = |token: Token<'_>| {
            let year: u32 = token.text.parse().ok().filter(|_| token.text.len() == year_digits)?;
            (!token.before_colon).then_some(if year_digits == 2 { 2_000 + year } else { year })
        };
        let certain = |date: Option<Date>| date.map(|date| Self::Certain(date, None));
        if [second.gap, third.gap].iter().any(|gap| gap.len() > 2 || gap.contains(['(', ':'])) {
            return None;
        }
        if let Some(month) = month(first.text) {
            return certain(Date::new(year(third)?, month, small(second)?));
        }
        if let Some(month) = month(second.text) {
            let (year, day) = year(third).zip(small(first)).or(year(first).zip(small(third)))?;
            return certain(Date::new(year, month, day));
        }
        if second.gap != third.gap || !matches!(second.gap, "-" | "/" | ".") {
            return None;
        }
        if first.text.len() == 4 {
            return certain(Date::new(year(first)?, small(second)?, small(third)?));
        }
        let (year, left, right) = (year(third)?, small(first)?, small(second)?);
        match (Date::new(year, left, right), Date::new(year, right, left)) {
            (_, day_first) if second.gap == "." || left == right => certain(day_first),
            (Some(month_first), Some(day_first)) => Some(Self::Either { month_first, day_first }),
            (Some(date), None) => Some(Self::Certain(date, Some(Order::MonthFirst))),
            (None, date) => date.map(|date| Self::Certain(date, Some(Order::DayFirst))),
        }
    }
}

/// Whether a US option could expire on `date`. Until February 2015 most expired on a Saturday.
pub(super) fn may_be_expiry(date: Date) -> bool {
    let (year, month, day) = date.parts();
    match civil::date(year as i16, month as i8, day as i8).weekday() {
        Weekday::Sunday => false,
        Weekday::Saturday => (year, month) < (2015, 2),
        _ => true,
    }
}

fn days_after(start: civil::Date, days: u64) -> Option<Date> {
    let date = start.checked_add(Span::new().try_days(days as i64).ok()?).ok()?;
    Date::new(date.year() as u32, date.month() as u32, date.day() as u32)
}

fn month(word: &str) -> Option<u32> {
    let begins = |name: &str| name.get(..word.len()).is_some_and(|n| n.eq_ignore_ascii_case(word));
    (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && begins(name)).map(|(month, _)| month)
}

fn tokens(mut rest: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(start) = rest.find(|character: char| character.is_ascii_alphanumeric()) {
        let (gap, from_start) = rest.split_at(start);
        let numeric = from_start.as_bytes()[0].is_ascii_digit();
        let alike = if numeric { u8::is_ascii_digit } else { u8::is_ascii_alphabetic };
        let (text, after) = from_start.split_at(from_start.bytes().take_while(alike).count());
        tokens.push(Token { gap, text, before_colon: after.starts_with(':') && text.len() <= 2 });
        rest = after;
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_day_are_equal() {
        let cells = "2027-01-15|2027/1/15|2027-01-15T16:00:00Z|20270115|270115|46402|1799971200|\
                     1/15/2027|15/01/27|15.01.2027|Fri Jan 15 2027|15-JAN-27|15Jan2027|\
                     2027-Jan-15|Date: January 15, 2027 at 4:31 PM EST|Top 20 Jan 15 2027";
        for cell in cells.split('|') {
            let Some(Day::Certain(date, _)) = Day::in_cell(cell) else { panic!("{cell}") };
            assert_eq!(date.number(), 20_270_115, "{cell}");
        }
    }

    #[test]
    fn a_small_day_and_month_can_be_read_two_ways() {
        let [month_first, day_first] = ["2027-03-04", "2027-04-03"].map(|d| d.parse().unwrap());
        assert_eq!(Day::in_cell("03/04/2027"), Some(Day::Either { month_first, day_first }));
    }

    #[test]
    fn other_text_is_no_date() {
        for cell in ["", "Jan 15", "Jan 15 (30)", "Jan 15 16:00", "2027-02-30", "1 2 27", "99999"] {
            assert_eq!(Day::in_cell(cell), None, "{cell}");
        }
    }
}
