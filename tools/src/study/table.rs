//! A table of text, for the terminal and the page.

use std::fmt;

/// Words keep to the left of their column, and figures to the right.
pub(crate) struct Table {
    pub(crate) headings: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
    /// How many columns at the start hold words.
    pub(crate) names: usize,
    /// How many at the end do.
    notes: usize,
}

impl Table {
    pub(crate) fn new(headings: impl IntoIterator<Item = impl ToString>, notes: usize) -> Self {
        let headings = headings.into_iter().map(|heading| heading.to_string()).collect();
        Self { headings, rows: Vec::new(), names: 1, notes }
    }

    pub(crate) fn row(&mut self, name: impl ToString, cells: impl IntoIterator<Item = String>) {
        let mut row: Vec<_> = [name.to_string()].into_iter().chain(cells).collect();
        row.resize(self.headings.len(), String::new());
        self.rows.push(row);
    }

    pub(crate) fn holds_words(&self, column: usize) -> bool {
        column < self.names || column + self.notes >= self.headings.len()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = || [&self.headings].into_iter().chain(&self.rows);
        let widths: Vec<_> = (0..self.headings.len())
            .map(|column| rows().map(|row| row[column].chars().count()).max().unwrap_or(0))
            .collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
                let gap = " ".repeat(width - cell.chars().count());
                if self.holds_words(column) { format!("{cell}{gap}") } else { gap + cell }
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        out.write_str(&rows().map(line).collect::<Vec<_>>().join("\n"))
    }
}
