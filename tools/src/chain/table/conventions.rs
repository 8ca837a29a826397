//! Settling `1,234` and `03/04/2027` by how the rest of the file writes numbers and dates.

use std::cell::OnceCell;

use rust_decimal::Decimal;
use strikebook_shards::Date;

use super::header::Layout;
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

impl<T> Evidence<T> {
    fn or_else(self, other: impl FnOnce() -> Self) -> Self {
        if matches!(self, Self::None) { other() } else { self }
    }
}

/// Each survey reads the whole file, and is made only if some cell needs it.
///
/// A table's own columns are asked first: a spreadsheet rewrites those, and leaves a title as it is.
pub(super) struct Conventions<'a> {
    rows: Rows<'a>,
    /// The latest table's columns of prices and strikes, and of expiries.
    numbers: Vec<usize>,
    expiries: Vec<usize>,
    mark: OnceCell<Evidence<Mark>>,
    mark_anywhere: OnceCell<Evidence<Mark>>,
    order: OnceCell<Evidence<Order>>,
    order_anywhere: OnceCell<Evidence<Order>>,
    order_by_calendar: OnceCell<Evidence<Order>>,
}

impl<'a> Conventions<'a> {
    pub(super) fn new(rows: Rows<'a>) -> Self {
        Self {
            rows,
            numbers: Vec::new(),
            expiries: Vec::new(),
            mark: OnceCell::new(),
            mark_anywhere: OnceCell::new(),
            order: OnceCell::new(),
            order_anywhere: OnceCell::new(),
            order_by_calendar: OnceCell::new(),
        }
    }

    pub(super) fn use_columns_of(&mut self, layout: &Layout) {
        self.numbers = layout.prices().chain(layout.strikes.iter().copied()).collect();
        self.expiries.clone_from(&layout.expiries);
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
        match self.evidence([&self.mark, &self.mark_anywhere], &self.numbers, proof) {
            Evidence::Only(Mark::Point) => Ok(Some(point)),
            Evidence::Only(Mark::Comma) => Ok(Some(comma)),
            // Where the point groups thousands, the comma is not the separator.
            Evidence::None if cell.contains('.') && self.rows.separator == b',' => Ok(Some(point)),
            _ => Err(Fault::AmbiguousNumber(place, Excerpt::of(cell))),
        }
    }

    /// The date that `day` means, if the file shows it.
    pub(super) fn date(&self, day: Day) -> Option<Date> {
        let proof = |cell: &str| match Day::in_text(cell)? {
            Day::Certain(_, order) => order,
            Day::Either { .. } => None,
        };
        by_order(day, || self.evidence([&self.order, &self.order_anywhere], &self.expiries, proof))
    }

    /// The expiry that `day` means. Failing other proof, the file's order is the one that puts
    /// no expiry on a weekend.
    pub(super) fn expiry(&self, place: Place, text: &str, day: Day) -> Result<Date, Fault> {
        let proof = |cell: &str| match Day::in_text(cell)? {
            Day::Either { month_first, day_first } => {
                match [month_first, day_first].map(may_be_expiry) {
                    [true, false] => Some(Order::MonthFirst),
                    [false, true] => Some(Order::DayFirst),
                    _ => None,
                }
            }
            Day::Certain(_, order) => order,
        };
        let by_calendar =
            || *self.order_by_calendar.get_or_init(|| self.survey(&self.expiries, proof));
        let date = self.date(day).or_else(|| by_order(day, by_calendar));
        date.ok_or_else(|| Fault::AmbiguousDate(place, Excerpt::of(text)))
    }

    fn evidence<T: Copy + PartialEq>(
        &self,
        [in_columns, anywhere]: [&OnceCell<Evidence<T>>; 2],
        columns: &[usize],
        proof: impl Fn(&str) -> Option<T>,
    ) -> Evidence<T> {
        let near = match columns {
            [] => Evidence::None,
            _ => *in_columns.get_or_init(|| self.survey(columns, &proof)),
        };
        near.or_else(|| *anywhere.get_or_init(|| self.survey(&[], &proof)))
    }

    /// What the cells in `columns` show, or those in every column if none is given.
    fn survey<T: Copy + PartialEq>(
        &self,
        columns: &[usize],
        proof: impl Fn(&str) -> Option<T>,
    ) -> Evidence<T> {
        let mut evidence = Evidence::None;
        // A fault ends the survey early, and then ends the reading too.
        _ = self.rows.each(|row| {
            let cells = row.cells.iter().enumerate();
            let cells = cells.filter(|(at, _)| columns.is_empty() || columns.contains(at));
            for shown in cells.filter_map(|(_, cell)| proof(cell)).map(Evidence::Only) {
                let agrees = evidence == Evidence::None || evidence == shown;
                evidence = if agrees { shown } else { Evidence::Both };
            }
            Ok(())
        });
        evidence
    }
}

fn by_order(day: Day, order: impl FnOnce() -> Evidence<Order>) -> Option<Date> {
    match day {
        Day::Certain(date, _) => Some(date),
        Day::Either { month_first, day_first } => match order() {
            Evidence::Only(Order::MonthFirst) => Some(month_first),
            Evidence::Only(Order::DayFirst) => Some(day_first),
            Evidence::None | Evidence::Both => None,
        },
    }
}
