//! Dates as brokers and spreadsheets write them.

use jiff::Span;
use jiff::civil::{self, Weekday};
use strikebook_shards::Date;

/// Each month's names in English, German, French, Spanish, Italian, Dutch and Portuguese.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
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
        // A serial number's fraction is the time of day.
        let whole = match cell.split_once(['.', ',']) {
            Some((whole, fraction)) if fraction.bytes().all(|byte| byte.is_ascii_digit()) => whole,
            _ => cell,
        };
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

    /// Reads a date that is all of `text`, as US brokers write it. Six digits are YYMMDD, or MMDDYY
    /// with `month_first`.
    pub(super) fn in_us_words(text: &str, month_first: bool) -> Option<Date> {
        let day = match tokens(text)[..] {
            [only] if only.text.len() == 6 && month_first => {
                Self::in_cell(&[only.text.get(4..)?, only.text.get(..4)?].concat())
            }
            [only] if matches!(only.text.len(), 6 | 8) => Self::in_cell(text),
            [_, _, _] => Self::in_text(text),
            _ => None,
        };
        match day? {
            Self::Certain(_, Some(Order::DayFirst)) => None,
            Self::Certain(date, _) | Self::Either { month_first: date, .. } => Some(date),
        }
    }

    fn of_tokens([first, second, third]: [Token<'_>; 3], year_digits: usize) -> Option<Self> {
        let small = |token: Token<'_>| token.text.parse().ok().filter(|_| token.text.len() <= 2);
        let year = |token: Token<'_>| {
            let year: u32 = token.text.parse().ok().filter(|_| token.text.len() == year_digits)?;
            (!token.before_colon).then_some(if year_digits == 2 { 2_000 + year } else { year })
        };
        let certain = |date: Option<Date>| date.map(|date| Self::Certain(date, None));
        let is_wide = |gap: &&str| gap.chars().count() > 2 || gap.contains(['(', ':']);
        if [second.gap, third.gap].iter().any(is_wide) {
            return None;
        }
        if let Some(month) = month(first.text) {
            return certain(Date::new(year(third)?, month, small(second)?));
        }
        if let Some(month) = month(second.text) {
            let (year, day) = year(third).zip(small(first)).or(year(first).zip(small(third)))?;
            return certain(Date::new(year, month, day));
        }
        let gaps = (second.gap.trim_end(), third.gap.trim_end());
        if !matches!(gaps, ("-", "-") | ("/", "/") | (".", ".") | ("年", "月")) {
            return None;
        }
        if first.text.len() == 4 {
            return certain(Date::new(year(first)?, small(second)?, small(third)?));
        }
        let (year, left, right) = (year(third)?, small(first)?, small(second)?);
        match (Date::new(year, left, right), Date::new(year, right, left)) {
            (_, Some(date)) if gaps.0 == "." || left == right => Some(Self::Certain(date, None)),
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

/// The one month that has a name that begins with `word`.
fn month(word: &str) -> Option<u32> {
    if word.chars().count() < 3 || word.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let word = word.to_lowercase();
    let mut months =
        (1..).zip(MONTHS).filter(|(_, names)| names.split(' ').any(|name| name.starts_with(&word)));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}

/// The tokens of `rest`, but for the words in `15th` and `15 de enero`.
fn tokens(mut rest: &str) -> Vec<Token<'_>> {
    let is_letter = |character: char| character.is_alphabetic() && character < '\u{180}';
    let is_digit = |character: char| character.is_ascii_digit();
    let mut tokens = Vec::new();
    while let Some(start) = rest.find(|character| is_letter(character) || is_digit(character)) {
        let (gap, from_start) = rest.split_at(start);
        let after = match from_start.starts_with(is_digit) {
            true => from_start.trim_start_matches(is_digit),
            false => from_start.trim_start_matches(is_letter),
        };
        let text = &from_start[..from_start.len() - after.len()];
        if !["st", "nd", "rd", "th", "de"].iter().any(|word| word.eq_ignore_ascii_case(text)) {
            tokens.push(Token {
                gap,
                text,
                before_colon: after.starts_with(':') && text.len() <= 2,
            });
        }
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
                     2027-Jan-15|Date: January 15, 2027 at 4:31 PM EST|Top 20 Jan 15 2027|\
                     46402,00|46402.6667|01.15.2027|15. 1. 2027|2027. 1. 15.|2027年1月15日|\
                     January 15th, 2027|15. Jän. 27|15-janv.-27|viernes, 15 de enero de 2027";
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
        for cell in [
            "",
            "Jan 15",
            "Jan 15 (30)",
            "Jan 15 16:00",
            "2027-02-30",
            "1 2 27",
            "99999",
            "15 jui 27",
        ] {
            assert_eq!(Day::in_cell(cell), None, "{cell}");
        }
    }
}
