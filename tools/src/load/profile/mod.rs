//! The file of `--profile`: the rate over time, which `docs/traffic.md` describes.

mod cells;
mod layout;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::time::Duration;

use strikebook_bench::load::{MAX_TIME, Step};

use self::cells::{Cells, Rate, Time};
use self::layout::Table;
use crate::failure::Failure;
use crate::text_file;

const LIMIT_MIB: u64 = 8;
const MAX_ROWS: usize = 100_000;

/// What is wrong, and on which line.
#[derive(Debug, PartialEq, Eq)]
struct Fault(Option<usize>, String);

#[derive(Debug, PartialEq)]
pub(super) struct Profile {
    /// Each rate, with the time from which it holds. The first time is zero.
    rows: Vec<(Duration, f64)>,
    /// Whether the rates are multiples of `--rate`, and not quotes a second.
    is_relative: bool,
    length: Option<Duration>,
}

impl Profile {
    pub(super) fn read(path: &Path) -> Result<Self, Failure> {
        let name = path.display();
        let text = text_file::read(path, LIMIT_MIB)
            .map_err(|cause| Failure::Input(format!("{name}: {cause}")))?;
        Self::parse(&text).map_err(|Fault(line, cause)| match line {
            Some(line) => Failure::Input(format!("{name}: line {line}: {cause}")),
            None => Failure::Input(format!("{name}: {cause}")),
        })
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        let table = Table::find(text)?;
        let cells = Cells::new(&table);
        let (mut rows, mut first) = (Vec::<(Duration, f64)>::new(), None);
        for row in &table.rows {
            let fault = |cause: String| Fault(Some(row.line), cause);
            let (time, rate) =
                (cells.time(&row.time).map_err(fault)?, cells.rate(&row.rate).map_err(fault)?);
            let (start, is_relative) = first.get_or_insert((time, None));
            let at = match (*start, time) {
                (Time::Since(_), Time::Since(at)) => Some(at),
                (Time::OfDay(start), Time::OfDay(now)) => now.checked_sub(start),
                _ => {
                    return Err(fault(
                        "times of day and times from the start cannot be mixed".into(),
                    ));
                }
            };
            let at = at.filter(|&at| rows.last().is_none_or(|&(last, _)| last < at));
            let at = at.ok_or_else(|| {
                fault(format!("the time {:?} is not after the one before", row.time))
            })?;
            if at > MAX_TIME {
                return Err(fault(format!(
                    "the time {:?} is more than 24 hours from the start",
                    row.time
                )));
            }
            let (Rate::Quotes(value) | Rate::Times(value)) = rate;
            let is_factor = matches!(rate, Rate::Times(_));
            // Zero is the same either way.
            if value > 0.0 && *is_relative.get_or_insert(is_factor) != is_factor {
                return Err(fault("rates and multiples such as 2x cannot be mixed".into()));
            }
            rows.push((at, value));
        }
        let is_relative = first.and_then(|(_, is_relative)| is_relative);
        let is_relative = is_relative.ok_or(Fault(None, "every rate is zero".into()))?;
        let length = match rows[..] {
            [.., _, (last, 0.0)] => Some(last),
            [.., (before, _), (last, _)] => Some((last + (last - before)).min(MAX_TIME)),
            _ => None,
        };
        rows[0].0 = Duration::ZERO;
        Ok(Self { rows, is_relative, length })
    }

    /// Its highest rate, unless it has only multiples of `--rate`.
    pub(super) fn own_rate(&self) -> Option<u64> {
        let peak = self.rows.iter().map(|&(_, rate)| rate).fold(0.0, f64::max);
        (!self.is_relative).then_some(peak as u64)
    }

    /// It ends at a last rate of zero. Otherwise its last row is as long as the one before.
    pub(super) fn length(&self) -> Option<Duration> {
        self.length
    }

    /// Its steps, where `rate` is `--rate` or takes the place of its own.
    pub(super) fn steps(&self, rate: u64) -> Vec<Step> {
        let scale = rate as f64 / self.own_rate().unwrap_or(1) as f64;
        self.rows
            .iter()
            .map(|&(at, value)| Step { at, rate: (value * scale).round() as u64 })
            .collect()
    }
}
