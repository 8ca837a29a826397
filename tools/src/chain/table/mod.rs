//! Chains saved as separated text. Each row is a header, one or two series, or a title.

mod conventions;
mod header;
mod headerless;
mod rows;
mod series;
mod slopes;
mod titles;

use strikebook_shards::Right;

use self::conventions::Conventions;
use self::header::Layout;
use self::rows::{Row, Rows};
use self::series::{Section, Table, Unread};
use self::slopes::Slopes;
use self::titles::{Meaning, Ticker, Title, cut_year, is_wordy};
use super::dates::Day;
use super::fault::{Excerpt, Fault, Place};
use super::listing::Listing;

/// A row of so few cells is no series. A fuller one is a heading only if it gives a date.
const HEADING_CELLS: usize = 2;

struct Reader<'a> {
    rows: Rows<'a>,
    conventions: Conventions<'a>,
    listing: &'a mut Listing,
    layout: Option<Layout>,
    section: Section,
    slopes: Slopes,
    /// Whether the file names its series by symbols, so that a row without one is damaged.
    by_symbol: bool,
    /// Whether a series has been read since the last title that named the underlying.
    ticker_used: bool,
    /// Whether a title has called a date the expiry.
    expiry_labelled: bool,
    /// The row above, if it could be a header whose names are all unknown.
    unknown_header: Option<Layout>,
    /// The right on the left, if a row above has named both.
    left_above: Option<Right>,
    /// The lines before the table, with their filled cells. With no header, they may be damaged series.
    leading: Vec<(Place, usize, Excerpt)>,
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
        slopes: Slopes::default(),
        by_symbol: with_symbols * 4 > with_figures,
        ticker_used: false,
        expiry_labelled: false,
        unknown_header: None,
        left_above: None,
        leading: Vec::new(),
    };
    rows.each(|row| reader.row(row))?;
    reader.skip_leading();
    if let Some(doubt) = reader.slopes.doubt() {
        listing.notes.remark(doubt);
    }
    Ok(())
}

impl Reader<'_> {
    fn row(&mut self, row: &Row<'_>) -> Result<(), Fault> {
        let mut symbols = row.symbols();
        if symbols.is_empty() {
            if let Some(layout) = Layout::of_header(row) {
                self.open_table(Layout { left: layout.left.or(self.left_above), ..layout });
                if let Some(day) = Day::in_text(row.cell(0)) {
                    self.section.expiry = Some((row.place, row.cell(0).into(), day));
                }
                return Ok(());
            }
            if !self.layout.as_ref().is_some_and(|layout| layout.has_all_parts(row)) {
                symbols = row.descriptions();
            }
        }
        // The year of `Jan 15, 2027` must not be taken for a strike.
        let is_cut_heading = symbols.is_empty() && cut_year(row).is_some() && is_wordy(row);
        if self.layout.is_some() && is_cut_heading && self.title(row) {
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
            slopes: &mut self.slopes,
            by_symbol: self.by_symbol,
            aligned: self.rows.separator == b' ',
        };
        match table.read(row, &symbols) {
            Ok(()) => self.ticker_used = true,
            Err(Unread::Fault(fault)) => return Err(fault),
            Err(Unread::Skip(cause)) => {
                // A table with no strikes quotes the underlying of the one below it.
                if layout.strikes.is_empty()
                    && !self.by_symbol
                    && let Some(name) = layout.ticker(row)
                {
                    self.section.ticker = Some(Ticker { name, sure: false });
                }
                let cells = if layout.strikes.is_empty() { 0 } else { row.filled().count() };
                if !symbols.is_empty() || !self.title(row) {
                    self.listing.notes.skip(row.place, cells, cause);
                }
            }
        }
        Ok(())
    }

    fn open_table(&mut self, layout: Layout) {
        self.conventions.use_columns_of(&layout);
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
        self.leading.push((row.place, row.filled().count(), Excerpt::of(&row.cells.join(","))));
    }

    fn skip_leading(&mut self) {
        for (place, cells, text) in self.leading.drain(..) {
            let cause = format_args!("{text} is neither a known header nor a series");
            self.listing.notes.skip(place, cells, cause);
        }
    }

    /// Takes what a row says about the rows below it, and tells whether it said anything.
    fn title(&mut self, row: &Row<'_>) -> bool {
        let title = Title::read(row);
        let leading = self.layout.is_none();
        let heading = self.is_heading(row, &title);
        self.left_above = title.left.or(self.left_above);
        let mut understood = title.left.is_some();
        // Where each row names its own underlying, a lone word is what is left of a row.
        let unnamed =
            self.layout.as_ref().is_none_or(|it| it.tickers.is_empty() && !self.by_symbol);
        let stands = heading && (unnamed || row.filled().any(|cell| cell.contains(' ')));
        if let Some(ticker) = title.ticker.filter(|ticker| stands || ticker.sure) {
            (self.section.ticker, self.ticker_used, understood) = (Some(ticker), false, true);
        }
        if !heading {
            return understood;
        }
        if title.right.is_some() {
            (self.section.right, understood) = (title.right, true);
        }
        if leading && let Some(day) = title.taken {
            self.listing.date = self.listing.date.or(self.conventions.date(day));
        }
        match title.day {
            Some((day, Meaning::Taken)) if leading => {
                self.listing.date = self.listing.date.or(self.conventions.date(day));
            }
            Some((day, meaning @ (Meaning::Expiry | Meaning::Unlabelled))) => {
                let may_be_today = leading && meaning == Meaning::Unlabelled;
                if may_be_today {
                    self.listing.unlabelled_date = self.conventions.date(day);
                }
                if !(may_be_today && self.expiry_labelled) {
                    self.section.expiry = Some((row.place, title.text, day));
                }
                self.expiry_labelled |= meaning == Meaning::Expiry;
                understood = true;
            }
            // It may open a section that cannot be read, whose rows must not join the last one.
            _ if !leading && !understood && !title.marker => self.section.expiry = None,
            _ => {}
        }
        understood
    }

    /// Whether a row that gave no series may open a section, rather than being a damaged series.
    fn is_heading(&self, row: &Row<'_>, title: &Title) -> bool {
        let Some(layout) = &self.layout else { return true };
        let (cells, undated) = (row.filled().count(), layout.expiries.is_empty());
        let opens_with_day = || row.filled().next().and_then(Day::in_text).is_some();
        match title.day {
            _ if cells <= HEADING_CELLS => true,
            Some((_, meaning)) if is_wordy(row) => {
                undated || meaning == Meaning::Expiry || cut_year(row).is_some()
            }
            Some(_) => undated && cells * 2 <= layout.named_width && opens_with_day(),
            None => false,
        }
    }
}
