//! Chains saved as separated text. Each row is a header, one or two series, or a title.

mod conventions;
mod header;
mod headerless;
mod rows;
mod series;
mod titles;

use strikebook_shards::Right;

use self::conventions::Conventions;
use self::header::Layout;
use self::rows::{Row, Rows};
use self::series::{Section, Table, Unread};
use self::titles::{Meaning, Title};
use super::fault::{Excerpt, Fault, Place};
use super::listing::Listing;
use super::notes::Kind;

/// A section's heading has no more cells than this. A fuller row is a damaged series.
const HEADING_CELLS: usize = 2;

struct Reader<'a> {
    rows: Rows<'a>,
    conventions: Conventions<'a>,
    listing: &'a mut Listing,
    layout: Option<Layout>,
    section: Section,
    /// Whether the file names its series by symbols, so that a row without one is damaged.
    by_symbol: bool,
    /// Whether a series has been read since the last title that named the underlying.
    ticker_used: bool,
    /// The row above, if it could be a header whose names are all unknown.
    unknown_header: Option<Layout>,
    /// The right on the left, if the row above named both.
    left_above: Option<Right>,
    /// The lines before the table. With no header, they may be damaged series.
    leading: Vec<(Place, Excerpt)>,
}

pub(super) fn read(text: &str, listing: &mut Listing) -> Result<(), Fault> {
    let rows = Rows::new(text)?;
    let (mut with_symbols, mut with_figures) = (0, 0);
    rows.sample(|row| {
        with_symbols += usize::from(!row.symbols().is_empty());
        with_figures += usize::from(header::has_figures(row));
    });
    let mut reader = Reader {
        rows,
        conventions: Conventions::new(rows),
        listing,
        layout: None,
        section: Section::default(),
        by_symbol: with_symbols * 4 > with_figures,
        ticker_used: false,
        unknown_header: None,
        left_above: None,
        leading: Vec::new(),
    };
    rows.each(|row| reader.row(row))?;
    reader.skip_leading();
    Ok(())
}

impl Reader<'_> {
    fn row(&mut self, row: &Row<'_>) -> Result<(), Fault> {
        let symbols = row.symbols();
        let left_above = self.left_above.take();
        if symbols.is_empty()
            && let Some(layout) = Layout::of_header(row)
        {
            self.open_table(Layout { left: layout.left.or(left_above), ..layout });
            return Ok(());
        }
        if self.layout.is_none() && !symbols.is_empty() {
            self.open_unnamed_table(row)?;
        }
        let Some(layout) = &mut self.layout else {
            self.lead(row);
            return Ok(());
        };
        let mut table = Table {
            layout,
            section: &self.section,
            conventions: &self.conventions,
            listing: self.listing,
            by_symbol: self.by_symbol,
        };
        match table.read(row, &symbols) {
            Ok(()) => self.ticker_used = true,
            Err(Unread::Fault(fault)) => return Err(fault),
            Err(Unread::Skip(cause)) => {
                if !symbols.is_empty() || !self.title(row) {
                    self.listing.notes.count(Kind::SkippedRow, row.place, cause);
                }
            }
        }
        Ok(())
    }

    fn open_table(&mut self, layout: Layout) {
        self.layout = Some(layout);
        self.leading.clear();
        // This may be another chain, pasted below the first with a title that has no ticker.
        if let Some(ticker) = &mut self.section.ticker {
            ticker.sure &= !self.ticker_used;
        }
    }

    fn open_unnamed_table(&mut self, first: &Row<'_>) -> Result<(), Fault> {
        if let Some(layout) = self.unknown_header.take()
            && layout.width == first.cells.len()
        {
            self.open_table(layout);
            return Ok(());
        }
        let layout = headerless::infer(self.rows, &self.conventions);
        let layout = layout.ok_or(Fault::AmbiguousColumns(first.place))?;
        if let Some((bid, ask)) = layout.legs.first().and_then(|leg| leg.bid.zip(leg.ask)) {
            let (bid, ask) = (bid + 1, ask + 1);
            let remark = format!("no header; took columns {bid} and {ask} as the bid and the ask");
            self.listing.notes.remark(remark);
        }
        self.skip_leading();
        self.open_table(layout);
        Ok(())
    }

    /// Reads a row that comes before any table.
    fn lead(&mut self, row: &Row<'_>) {
        const TITLE_LIMIT: usize = 1_000;
        let all_names = row.filled().count() * 2 > row.cells.len() && !header::has_figures(row);
        self.unknown_header = all_names.then(|| Layout::of_names(row));
        self.title(row);
        if self.leading.len() == TITLE_LIMIT {
            self.skip_leading();
        }
        self.leading.push((row.place, Excerpt::of(&row.cells.join(","))));
    }

    fn skip_leading(&mut self) {
        for (place, text) in self.leading.drain(..) {
            let cause = format_args!("{text} is neither a known header nor a series");
            self.listing.notes.count(Kind::SkippedRow, place, cause);
        }
    }

    /// Takes what a row says about the rows below it, and tells whether it said anything.
    fn title(&mut self, row: &Row<'_>) -> bool {
        let title = Title::read(row);
        let leading = self.layout.is_none();
        let heading = leading || row.filled().count() <= HEADING_CELLS;
        self.left_above = title.left;
        let mut understood = title.left.is_some();
        if let Some(ticker) = title.ticker.filter(|ticker| heading || ticker.sure) {
            (self.section.ticker, self.ticker_used, understood) = (Some(ticker), false, true);
        }
        if !heading {
            return understood;
        }
        if title.right.is_some() {
            (self.section.right, understood) = (title.right, true);
        }
        match title.day {
            Some((day, Meaning::Taken)) if leading => {
                self.listing.date = self.listing.date.or(self.conventions.date(day));
            }
            Some((day, meaning @ (Meaning::Expiry | Meaning::Unlabelled))) => {
                if leading && meaning == Meaning::Unlabelled {
                    self.listing.unlabelled_date = self.conventions.date(day);
                }
                (self.section.expiry, understood) = (Some((row.place, title.text, day)), true);
            }
            // It may open a section that cannot be read, whose rows must not join the last one.
            _ if !leading && !understood => self.section.expiry = None,
            _ => {}
        }
        understood
    }
}
