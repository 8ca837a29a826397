//! Settling `1,234` and `03/04/2027` by how the rest of the file writes numbers and dates.

use std::cell::OnceCell;

use rust_decimal::Decimal;
use strikebook_shards::Date;

use super::rows::Rows;
use crate::chain::dates::{Day, Order, may_be_expiry};
use crate::chain::fault::{Excerpt, Fault, Place};
use crate::chain::numbers::{Mark, Number};

/// What a file's unambiguous cells show.
#[derive(Clone, Copy, PartialEq)]
enum Evidence<T> {
    None,
    Only(T),
    Both,
}

/// Each survey reads the whole file, and is made only if some cell needs it.
pub(super) struct Conventions<'a> {
    rows: Rows<'a>,
    mark: OnceCell<Evidence<Mark>>,
    order: OnceCell<Evidence<Order>>,
}

impl<'a> Conventions<'a> {
    pub(super) fn new(rows: Rows<'a>) -> Self {
        Self { rows, mark: OnceCell::new(), order: OnceCell::new() }
    }

    /// The number in a cell, if it holds one.
    pub(super) fn number(&self, place: Place, cell: &str) -> Result<Option<Decimal>, Fault> {
        self.settle(place, cell, Number::read(cell))
    }

    /// The value of `number`, which was read from `cell`.
    pub(super) fn settle(
        &self,
        place: Place,
        cell: &str,
        number: Number,
    ) -> Result<Option<Decimal>, Fault> {
        let (point, comma) = match number {
            Number::Missing | Number::Unreadable => return Ok(None),
            Number::Certain(value, _) => return Ok(Some(value)),
            Number::Either { point, comma } => (point, comma),
        };
        let proof = |cell: &str| match Number::read(cell) {
            Number::Certain(_, mark) => mark,
            _ => None,
        };
        match self.mark.get_or_init(|| self.survey(proof)) {
            Evidence::Only(Mark::Point) => Ok(Some(point)),
            Evidence::Only(Mark::Comma) => Ok(Some(comma)),
            // Where the point groups thousands, the comma is not the separator.
            Evidence::None if cell.contains('.') && self.rows.separator == b',' => Ok(Some(point)),
            _ => Err(Fault::AmbiguousNumber(place, Excerpt::of(cell))),
        }
    }

    /// The date that `day` means, if the file shows it.
    pub(super) fn date(&self, day: Day) -> Option<Date> {
        let (month_first, day_first) = match day {
            Day::Certain(date, _) => return Some(date),
            Day::Either { month_first, day_first } => (month_first, day_first),
        };
        match self.order() {
            Evidence::Only(Order::MonthFirst) => Some(month_first),
            Evidence::Only(Order::DayFirst) => Some(day_first),
            Evidence::None | Evidence::Both => None,
        }
    }

    /// The expiry that `day` means. Failing other proof, a reading on a weekend is not it.
    pub(super) fn expiry(&self, place: Place, text: &str, day: Day) -> Result<Date, Fault> {
        let by_calendar = || match day {
            Day::Either { month_first, day_first }
                if may_be_expiry(month_first) != may_be_expiry(day_first) =>
            {
                Some(if may_be_expiry(month_first) { month_first } else { day_first })
            }
            _ => None,
        };
        let date = self.date(day).or_else(by_calendar);
        date.ok_or_else(|| Fault::AmbiguousDate(place, Excerpt::of(text)))
    }

    fn order(&self) -> Evidence<Order> {
        let proof = |cell: &str| match Day::in_text(cell)? {
            Day::Certain(_, order) => order,
            Day::Either { .. } => None,
        };
        *self.order.get_or_init(|| self.survey(proof))
    }

    fn survey<T: Copy + PartialEq>(&self, proof: impl Fn(&str) -> Option<T>) -> Evidence<T> {
        let mut evidence = Evidence::None;
        // A fault ends the survey early, and then ends the reading too.
        _ = self.rows.each(|row| {
            for shown in row.filled().filter_map(&proof).map(Evidence::Only) {
                let agrees = evidence == Evidence::None || evidence == shown;
                evidence = if agrees { shown } else { Evidence::Both };
            }
            Ok(())
        });
        evidence
    }
}
