//! A file's rows and cells, whatever separates them.

use std::ops::ControlFlow;

use strikebook_shards::Osi;

use super::header::Layout;
use crate::chain::descriptions::described;
use crate::chain::fault::{Fault, Place};
use crate::chain::symbols::option_symbol;

const LINE_LIMIT_BYTES: usize = 1 << 20;
/// How many rows are looked at to learn a file's form.
const SAMPLE_ROWS: usize = 2_000;

/// A row with some text in it. Its cells are trimmed.
pub(super) struct Row<'a> {
    pub(super) place: Place,
    pub(super) cells: Vec<&'a str>,
}

impl Row<'_> {
    /// The cell in a column, which is empty past the row's end.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().copied().filter(|cell| !cell.is_empty())
    }

    /// The number of cells up to the last that is filled.
    pub(super) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The series that its cells name, from left to right.
    pub(super) fn symbols(&self) -> Vec<Osi> {
        self.series(option_symbol)
    }

    /// The series that its cells spell out.
    pub(super) fn descriptions(&self) -> Vec<Osi> {
        self.series(described)
    }

    /// The series that its cells name, or else spell out.
    pub(super) fn any_series(&self) -> Vec<Osi> {
        Some(self.symbols()).filter(|all| !all.is_empty()).unwrap_or_else(|| self.descriptions())
    }

    fn series(&self, read: fn(&str) -> Option<Osi>) -> Vec<Osi> {
        let mut series: Vec<_> = self.filled().filter_map(read).collect();
        series.dedup();
        series
    }
}

/// Separated text, which can be gone through any number of times.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    text: &'a str,
    pub(super) separator: u8,
}

impl<'a> Rows<'a> {
    /// Picks the separator that brings out the most column names and option symbols.
    pub(super) fn new(text: &'a str) -> Result<Self, Fault> {
        if let Some(long) = text.split('\n').position(|line| line.len() > LINE_LIMIT_BYTES) {
            return Err(Fault::LongLine(Place::Line(long as u64 + 1)));
        }
        let score = |rows: &Self| {
            let mut score = 0;
            rows.sample(|row| {
                if row.cells.len() > 1 {
                    let named = Layout::of_header(row).map(|layout| layout.known_columns);
                    score += named.unwrap_or_else(|| usize::from(!row.any_series().is_empty()));
                }
            });
            score
        };
        // The last of equals wins. Blanks are in most files, so they separate only if nothing else does.
        let scored = b"|\t;,".map(|separator| Self { text, separator }).map(|it| (score(&it), it));
        let (best, rows) = scored.into_iter().max_by_key(|&(score, _)| score).unwrap_or(scored[3]);
        let aligned = Self { text, separator: b' ' };
        Ok(if best == 0 && score(&aligned) > 0 { aligned } else { rows })
    }

    /// Visits the first rows, up to any fault. Reading the whole file reports that.
    pub(super) fn sample(self, mut visit: impl FnMut(&Row<'_>)) {
        let mut left = SAMPLE_ROWS;
        _ = self.walk(|row| {
            visit(row);
            left -= 1;
            Ok(if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
    }

    pub(super) fn each(
        self,
        mut visit: impl FnMut(&Row<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.walk(|row| visit(row).map(ControlFlow::Continue))
    }

    fn walk(
        self,
        mut visit: impl FnMut(&Row<'_>) -> Result<ControlFlow<()>, Fault>,
    ) -> Result<(), Fault> {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(self.separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_bytes());
        let mut record = csv::StringRecord::new();
        loop {
            // The reader's position is before any blank lines that it is about to pass.
            let start = reader.position();
            let rest = self.text.as_bytes().iter().skip(start.byte() as usize);
            let blank_lines = rest.take_while(|&&byte| byte == b'\n').count();
            let place = Place::Line(start.line() + blank_lines as u64);
            if !reader.read_record(&mut record)? {
                return Ok(());
            }
            if record.iter().any(|cell| self.holds_rows(cell)) {
                return Err(Fault::OpenQuote(place));
            }
            let cells = record.iter().filter(|cell| self.separator != b' ' || !cell.is_empty());
            let row = Row { place, cells: cells.map(trim).collect() };
            if row.width() > 0 && visit(&row)?.is_break() {
                return Ok(());
            }
        }
    }

    /// Whether a quoted cell has swallowed rows, rather than holding a note of several lines.
    fn holds_rows(self, cell: &str) -> bool {
        cell.split('\n').skip(1).any(|line| {
            let is_figure = |part: &&str| part.starts_with(|first: char| first.is_ascii_digit());
            let parts = line.split(char::from(self.separator)).map(trim);
            parts.clone().any(|part| option_symbol(part).is_some())
                || parts.filter(is_figure).count() >= 2
        })
    }
}

/// Drops blanks, invisible characters, and the quoting that makes a spreadsheet keep text as text.
fn trim(cell: &str) -> &str {
    let cell = cell.strip_prefix("=\"").unwrap_or(cell);
    cell.trim_matches(|character: char| {
        character.is_whitespace()
            || matches!(character, '"' | '\'' | '\0' | '\u{200b}' | '\u{feff}')
    })
}
