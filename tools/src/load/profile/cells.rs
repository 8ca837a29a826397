//! A profile's times and rates, as people and spreadsheets write them.

use std::time::Duration;

use jiff::civil;
use rust_decimal::prelude::ToPrimitive;
use strikebook_bench::load::MAX_RATE;

use super::layout::Table;
use crate::chain::numbers::{Mark, Number};

#[derive(Debug, Clone, Copy)]
pub(super) enum Time {
    /// From the start.
    Since(Duration),
    OfDay(Duration),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Rate {
    Quotes(f64),
    /// A multiple of `--rate`.
    Times(f64),
}

/// What a whole file says about the meaning of its numbers.
pub(super) struct Cells {
    separator: u8,
    unit: Duration,
    /// The decimal mark, if its cells prove one and only one.
    mark: Option<Mark>,
}

/// A cell's number, and the letters after it.
fn split(cell: &str) -> (&str, String) {
    let number = cell.trim_end_matches(|it: char| it.is_alphabetic() || "/× ".contains(it));
    (number, cell[number.len()..].trim().to_lowercase())
}

impl Cells {
    pub(super) fn new(table: &Table) -> Self {
        let all = table.rows.iter().flat_map(|row| [&row.time, &row.rate]);
        let mut marks = all.filter_map(|cell| match Number::read(split(cell).0) {
            Number::Certain(_, mark) => mark,
            _ => None,
        });
        let mark = marks.next().filter(|&first| marks.all(|mark| mark == first));
        Self { separator: table.separator, unit: table.unit, mark }
    }

    /// `usual` is the mark that makes a number such as 1,500 what this cell usually holds.
    fn number(&self, text: &str, usual: Mark) -> Result<Option<f64>, String> {
        let value = match Number::read(text) {
            Number::Certain(value, _) => value,
            Number::Either { point, comma } => match self.mark {
                Some(Mark::Point) => point,
                Some(Mark::Comma) => comma,
                None if usual == Mark::Point && self.separator != b';' => point,
                None if usual == Mark::Comma && self.separator == b';' => comma,
                None if self.separator == b',' && !text.contains(',') => point,
                None => {
                    let (point, comma) = (point.normalize(), comma.normalize());
                    return Err(format!(
                        "{text:?} could be {point} or {comma}: write one of those"
                    ));
                }
            },
            _ => return Ok(None),
        };
        Ok(value.to_f64().filter(|&value| value >= 0.0))
    }

    pub(super) fn time(&self, cell: &str) -> Result<Time, String> {
        let (number, suffix) = split(cell);
        let time = if cell.contains(':') {
            time_of_day(cell).map(Time::OfDay)
        } else {
            let usual = if number.contains(',') { Mark::Comma } else { Mark::Point };
            let unit = if suffix.is_empty() {
                Some(self.unit)
            } else {
                humantime::parse_duration(&format!("1{suffix}")).ok()
            };
            match self.number(number, usual)?.zip(unit) {
                // Rounding drops a float's noise, and a huge time stays huge.
                Some((count, unit)) => {
                    Some(Duration::from_nanos((count * unit.as_nanos() as f64).round() as u64))
                }
                None => humantime::parse_duration(&cell.to_lowercase()).ok(),
            }
            .map(Time::Since)
        };
        time.ok_or_else(|| {
            format!("{:?} is not a time: write 1.5, 1500ms or 09:30:01.5", start(cell))
        })
    }

    pub(super) fn rate(&self, cell: &str) -> Result<Rate, String> {
        let (number, suffix) = split(cell);
        let suffix = suffix.trim_end_matches("/s").trim();
        // A bare rate is a whole number, so its mark groups thousands. Any other's is decimal.
        let usual =
            if number.contains(',') == suffix.is_empty() { Mark::Point } else { Mark::Comma };
        let rate = self.number(number, usual)?.and_then(|value| match suffix {
            "" => Some(Rate::Quotes(value.round())),
            "k" => Some(Rate::Quotes((value * 1e3).round())),
            "m" => Some(Rate::Quotes((value * 1e6).round())),
            "x" | "×" => Some(Rate::Times(value)),
            _ => None,
        });
        match rate {
            Some(Rate::Quotes(value)) if value > MAX_RATE as f64 => {
                Err(format!("the rate {:?} is over the limit of {MAX_RATE}", start(cell)))
            }
            Some(rate) => Ok(rate),
            None => Err(format!("{:?} is not a rate: write 200000, 200k or 2x", start(cell))),
        }
    }
}

/// Such as 9:30:00.25, or 1:30:00 PM. Two parts alone could be hours or minutes, so they are not.
fn time_of_day(cell: &str) -> Option<Duration> {
    let cell = cell.replace(',', ".");
    let formats = ["%H:%M:%S%.f", "%I:%M:%S%.f %p"];
    let time = formats.into_iter().find_map(|format| civil::Time::strptime(format, &cell).ok())?;
    time.duration_since(civil::Time::midnight()).try_into().ok()
}

/// Enough of a cell to find it by.
fn start(cell: &str) -> String {
    cell.chars().take(40).collect()
}
