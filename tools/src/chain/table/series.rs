//! Reading the one or two series in a row.

use strikebook_shards::{BestPrices, Date, Osi, Price, Right, Strike};

use super::conventions::Conventions;
use super::header::{Layout, Leg};
use super::rows::Row;
use super::slopes::Slopes;
use super::titles::Ticker;
use crate::chain::dates::Day;
use crate::chain::fault::{Excerpt, Fault, Place};
use crate::chain::listing::Listing;
use crate::chain::notes::Kind;
use crate::chain::numbers::{self, Number};
use crate::chain::symbols;

/// What the titles above a row have said.
#[derive(Default)]
pub(super) struct Section {
    pub(super) ticker: Option<Ticker>,
    pub(super) right: Option<Right>,
    /// The heading's place and text, for a message if its date proves ambiguous.
    pub(super) expiry: Option<(Place, String, Day)>,
}

/// Why a row gave no series.
pub(super) enum Unread {
    /// The rest of the file can still be read.
    Skip(String),
    Fault(Fault),
}

impl From<Fault> for Unread {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// All that is needed to read a row.
pub(super) struct Table<'a> {
    pub(super) layout: &'a mut Layout,
    pub(super) section: &'a Section,
    pub(super) conventions: &'a Conventions<'a>,
    pub(super) listing: &'a mut Listing,
    pub(super) slopes: &'a mut Slopes,
    pub(super) by_symbol: bool,
    /// Whether runs of blanks separate the cells.
    pub(super) aligned: bool,
}

impl Table<'_> {
    pub(super) fn read(&mut self, row: &Row<'_>, symbols: &[Osi]) -> Result<(), Unread> {
        let (fields, expected) = (row.cells.len(), self.layout.width);
        let widths = format_args!("{fields} fields, not {expected}");
        // An unquoted separator has moved every later cell out of its column.
        // Where blanks separate, so has an empty cell.
        if row.width() > expected || self.aligned && fields < expected {
            return Err(Unread::Skip(format!("it has {widths}")));
        }
        let ticker = self.layout.ticker(row);
        let series = match symbols {
            [] if self.by_symbol => {
                let text = Excerpt::of(&row.cells.join(","));
                return Err(Unread::Skip(format!("{text} has no option symbol")));
            }
            [] => self.by_columns(row, ticker.as_deref())?,
            _ => self.by_symbols(row, symbols)?,
        };
        if fields < self.layout.named_width {
            self.listing.notes.count(Kind::ShortRow, row.place, widths);
        } else if series.len() < self.layout.legs.len() && self.priced_legs(row) > series.len() {
            self.listing.notes.count(Kind::SkippedRow, row.place, "one side has no option symbol");
        }
        let mut asks = [None; 2];
        for (side, &(osi, leg)) in series.iter().enumerate() {
            let prices = BestPrices::new(self.price(row, leg.bid)?, self.price(row, leg.ask)?);
            asks[side.min(1)] = prices.offer();
            let titled = self.section.ticker.as_ref().filter(|ticker| {
                ticker.sure || symbols.is_empty() || osi.root().starts_with(&ticker.name)
            });
            let underlying = ticker.as_ref().or(titled.map(|ticker| &ticker.name));
            self.listing.add(row.place, osi, underlying.map(String::as_str), prices)?;
        }
        if let [Some(left), Some(right)] = asks
            && symbols.is_empty()
            && self.stated_left(row).is_none()
        {
            self.slopes.see(row.place, series[0].0, [left, right]);
        }
        let day = self.layout.quote_dates.iter().find_map(|&at| Day::in_cell(row.cell(at)));
        self.listing.date = self.listing.date.max(day.and_then(|day| self.conventions.date(day)));
        Ok(())
    }

    fn by_symbols(&mut self, row: &Row<'_>, symbols: &[Osi]) -> Result<Vec<(Osi, Leg)>, Fault> {
        let ambiguous = Fault::AmbiguousPairs(row.place);
        match (symbols, &self.layout.legs[..]) {
            (&[osi], &[leg]) => return Ok(vec![(osi, leg)]),
            (_, &[leg]) if leg.bid.or(leg.ask).is_none() => {
                return Ok(symbols.iter().map(|&osi| (osi, leg)).collect());
            }
            // Two pairs of prices and one right a row: one pair is not the option's.
            ([_], _) if self.layout.rights.len() == 1 => return Err(ambiguous),
            ([_], _) => {}
            ([left, right], [first, second]) if first.right.or(second.right).is_none() => {
                self.layout.left = Some(left.right());
                return Ok(vec![(*left, *first), (*right, *second)]);
            }
            ([left, right], _) if left.right() != right.right() => {}
            _ => return Err(ambiguous),
        }
        let sides = self.sides(row)?;
        let leg_of = |osi: Osi| sides[usize::from(sides[0].0 != osi.right())].1;
        Ok(symbols.iter().map(|&osi| (osi, leg_of(osi))).collect())
    }

    /// The rights of two legs. Calls are on the left unless the file says otherwise.
    fn sides(&self, row: &Row<'_>) -> Result<[(Right, Leg); 2], Fault> {
        let [first, second] = self.layout.legs[..] else {
            return Err(Fault::AmbiguousPairs(row.place));
        };
        match self.stated_left(row).unwrap_or(Right::Call) {
            _ if first.right.is_some() && first.right == second.right => {
                Err(Fault::AmbiguousPairs(row.place))
            }
            Right::Call => Ok([(Right::Call, first), (Right::Put, second)]),
            Right::Put => Ok([(Right::Put, first), (Right::Call, second)]),
        }
    }

    fn stated_left(&self, row: &Row<'_>) -> Option<Right> {
        let typed = || self.layout.rights.iter().find_map(|&at| symbols::right(row.cell(at)));
        self.layout.legs.first()?.right.or(self.layout.left).or_else(typed)
    }

    fn by_columns(&self, row: &Row<'_>, ticker: Option<&str>) -> Result<Vec<(Osi, Leg)>, Unread> {
        let Layout { strikes, expiries, rights, legs, .. } = &*self.layout;
        let sides = match legs[..] {
            [leg] => vec![(self.right(row, leg)?, leg)],
            _ if rights.len() == 1 => return Err(Fault::AmbiguousPairs(row.place).into()),
            _ => self.sides(row)?.into(),
        };
        // Side by side, each leg may have a strike and an expiry of its own.
        let own = |columns: &[usize], side: usize| columns.get(side).or(columns.first()).copied();
        let mut series = Vec::new();
        for (side, (right, leg)) in sides.into_iter().enumerate() {
            let strike = self.strike(row, own(strikes, side))?;
            let expiry = self.expiry(row, own(expiries, side))?;
            let osi = Osi::new(&self.root(row, ticker)?, expiry, right, strike);
            series.push((osi.map_err(|cause| Unread::Skip(cause.to_string()))?, leg));
        }
        Ok(series)
    }

    fn right(&self, row: &Row<'_>, leg: Leg) -> Result<Right, Unread> {
        let columns = &self.layout.rights;
        let first_word = |&at: &usize| row.cell(at).split([' ', '_']).next();
        let typed = columns.iter().filter_map(first_word).find_map(symbols::right);
        // The whole word says as much under any name. One letter may be an exchange's code.
        let said = || {
            let cells = row.cells.iter().enumerate();
            let mut words =
                cells.filter(|(at, cell)| cell.len() > 1 && !self.layout.tickers.contains(at));
            words.find_map(|(_, word)| symbols::right(word))
        };
        let implied = leg.right.or(self.section.right).filter(|_| columns.is_empty());
        typed
            .or_else(said)
            .or(implied)
            .ok_or_else(|| lacks(row, columns.first().copied(), "type (call or put)"))
    }

    fn strike(&self, row: &Row<'_>, column: Option<usize>) -> Result<Strike, Unread> {
        let value = self.conventions.number(row.place, column.map_or("", |at| row.cell(at)))?;
        value.and_then(numbers::strike).ok_or_else(|| lacks(row, column, "strike"))
    }

    fn expiry(&self, row: &Row<'_>, column: Option<usize>) -> Result<Date, Unread> {
        let heading =
            self.section.expiry.as_ref().map(|(place, text, day)| (*place, &**text, *day));
        // `Jan 15` takes its year from a heading that gives the same day.
        let repeats_heading = |cell: &str| match heading {
            Some((_, _, day @ Day::Certain(date, _))) => {
                Day::in_text(&format!("{cell} {}", date.parts().0)) == Some(day)
            }
            _ => false,
        };
        let written = match column.map(|at| row.cell(at)) {
            Some(cell) => Day::in_cell(cell)
                .map(|day| (row.place, cell, day))
                .or_else(|| heading.filter(|_| repeats_heading(cell))),
            None => heading,
        };
        let (place, text, day) = written.ok_or_else(|| lacks(row, column, "expiry"))?;
        Ok(self.conventions.expiry(place, text, day)?)
    }

    /// OSI roots have no punctuation, so the root of `BRK.B` is `BRKB`.
    fn root(&self, row: &Row<'_>, ticker: Option<&str>) -> Result<String, Unread> {
        let Layout { roots, tickers, .. } = &*self.layout;
        let root = roots.iter().find_map(|&at| symbols::ticker(row.cell(at)));
        let titled = self.section.ticker.as_ref().map(|ticker| &*ticker.name);
        let name = root.as_deref().or(ticker).or(titled);
        let name = name.ok_or_else(|| lacks(row, tickers.first().copied(), "ticker"))?;
        Ok(name.chars().filter(char::is_ascii_alphanumeric).collect())
    }

    fn priced_legs(&self, row: &Row<'_>) -> usize {
        let priced = |at: usize| Number::read(row.cell(at)).is_number();
        self.layout.legs.iter().filter(|leg| leg.bid.into_iter().chain(leg.ask).any(priced)).count()
    }

    fn price(&mut self, row: &Row<'_>, column: Option<usize>) -> Result<Option<Price>, Fault> {
        let cell = column.map_or("", |at| row.cell(at));
        Ok(match Number::read(cell) {
            Number::Missing => None,
            number => {
                let value = self.conventions.settle(row.place, cell, number)?;
                self.listing.price(row.place, cell, value)
            }
        })
    }
}

fn lacks(row: &Row<'_>, column: Option<usize>, what: &str) -> Unread {
    Unread::Skip(match column {
        Some(at) => format!("{} is no {what}", Excerpt::of(row.cell(at))),
        None => format!("no column or title gives the {what}"),
    })
}
