//! Which column holds what, from a header's names.

use strikebook_shards::Right;

use super::rows::Row;
use crate::chain::dates::Day;
use crate::chain::numbers::Number;
use crate::chain::symbols;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Bid,
    Ask,
    Strike,
    Expiry,
    Right,
    Root,
    Underlying,
    /// A name that files use both for the underlying and for the option.
    Symbol,
    QuoteDate,
}

/// Each role's names, in lower case and with only their letters.
const NAMES: [(Role, &str); 9] = [
    (Role::Bid, "bid bidprice bidpx bestbid bestbidprice nbb"),
    (Role::Ask, "ask askprice askpx bestask bestaskprice offer offerprice offerpx bestoffer nbo"),
    (Role::Strike, "strike strikes strikeprice strikepx exerciseprice"),
    (
        Role::Expiry,
        "expiry expirydate expiration expirationdate expiredate expires exp expdate exdate expirdate expirationdt expirydt maturity maturitydate lasttradedateorcontractmonth lasttradingday",
    ),
    (
        Role::Right,
        "type optiontype opttype contracttype right optionright callput putcall callorput putorcall cp pc cpflag callputflag putcallflag side kind",
    ),
    (Role::Root, "root rootsymbol optionroot tradingclass"),
    (
        Role::Underlying,
        "underlying underlyingsymbol underlyingsym underlyingticker underlier stock stocksymbol stockticker basesymbol class",
    ),
    (Role::Symbol, "ticker tickersymbol symbol sym actsymbol security instrument"),
    (
        Role::QuoteDate,
        "date quotedate quotetime quotedatetime datadate tradedate tradingdate asof asofdate timestamp snapshotdate",
    ),
];

/// Every row is searched in each of a role's columns, so those past this many are left out.
const COLUMNS_PER_ROLE: usize = 16;

/// The prices of one series in a row.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Leg {
    pub(super) bid: Option<usize>,
    pub(super) ask: Option<usize>,
    /// Its right, where the names of its prices give it, as `Call Bid` does.
    pub(super) right: Option<Right>,
}

/// The columns of a table, counted from 0. Option symbols are found by their form instead.
#[derive(Debug, Clone, Default)]
pub(super) struct Layout {
    /// The number of cells in the header, and the number that a whole row has at least.
    pub(super) width: usize,
    pub(super) named_width: usize,
    /// How many of its names are known.
    pub(super) known_columns: usize,
    /// One, or two where calls and puts are side by side. More cannot be read.
    pub(super) legs: Vec<Leg>,
    /// The right of the left-hand leg, where columns such as `Calls` and `Puts` give it.
    pub(super) left: Option<Right>,
    pub(super) strikes: Vec<usize>,
    pub(super) expiries: Vec<usize>,
    pub(super) rights: Vec<usize>,
    pub(super) roots: Vec<usize>,
    /// Columns that may hold the underlying, the likeliest first.
    pub(super) tickers: Vec<usize>,
    pub(super) quote_dates: Vec<usize>,
}

impl Layout {
    /// The layout of a row that has no figures, and names a bid, an ask or a strike.
    pub(super) fn of_header(row: &Row<'_>) -> Option<Self> {
        if has_figures(row) {
            return None;
        }
        let mut layout = Self::of_names(row);
        // Cboe's second title line has the words Bid and Ask, after the date.
        let priced = layout.prices().next().is_some() && Day::in_text(row.cell(0)).is_none();
        // One table of several may be headed `Puts` in place of `Symbol`.
        let mut rights = row.filled().filter(|cell| cell.len() > 1).filter_map(symbols::right);
        if let ([leg], Some(right), None) = (&mut layout.legs[..], rights.next(), rights.next()) {
            leg.right.get_or_insert(right);
        }
        (priced || !layout.strikes.is_empty()).then_some(layout)
    }

    /// The columns of the bids and asks.
    pub(super) fn prices(&self) -> impl Iterator<Item = usize> {
        self.legs.iter().flat_map(|leg| leg.bid.into_iter().chain(leg.ask))
    }

    /// The underlying in a row. A column named `Class` may hold a kind of security instead.
    pub(super) fn ticker(&self, row: &Row<'_>) -> Option<String> {
        let is_kind = |cell: &&str| {
            matches!(*cell, "Call" | "Put" | "call" | "put")
                || ["equity", "index", "option", "stock"]
                    .iter()
                    .any(|it| cell.eq_ignore_ascii_case(it))
        };
        self.tickers
            .iter()
            .map(|&at| row.cell(at))
            .filter(|cell| !is_kind(cell))
            .find_map(symbols::ticker)
    }

    /// Whether columns of their own give all four parts of the row's series.
    pub(super) fn has_all_parts(&self, row: &Row<'_>) -> bool {
        let typed = !self.rights.is_empty() || self.legs.len() == 2;
        typed && !self.strikes.is_empty() && !self.expiries.is_empty() && self.ticker(row).is_some()
    }

    /// The layout of a row that is known to be a header.
    pub(super) fn of_names(row: &Row<'_>) -> Self {
        let named: Vec<_> = row.cells.iter().map(|name| role(name)).collect();
        let with_role = |wanted: Role| {
            let columns = named.iter().enumerate().filter_map(move |(column, named)| {
                named.filter(|&(role, _)| role == wanted).map(|(_, right)| (column, right))
            });
            columns.take(COLUMNS_PER_ROLE)
        };
        let columns = |role| with_role(role).map(|(column, _)| column).collect::<Vec<_>>();
        Self {
            width: row.cells.len(),
            named_width: row.width(),
            known_columns: named.iter().flatten().count(),
            legs: legs(with_role(Role::Bid).collect(), with_role(Role::Ask).collect()),
            left: left_right(row),
            strikes: columns(Role::Strike),
            expiries: columns(Role::Expiry),
            rights: columns(Role::Right),
            roots: columns(Role::Root),
            tickers: [columns(Role::Underlying), columns(Role::Symbol)].concat(),
            quote_dates: columns(Role::QuoteDate),
        }
    }
}

/// Whether any cell is a number, or a label and a number. pandas names a column `Unnamed: 0`.
pub(super) fn has_figures(row: &Row<'_>) -> bool {
    row.filled().any(|cell| match cell.split_once(':') {
        Some((label, _)) if label.eq_ignore_ascii_case("unnamed") => false,
        labelled => Number::read(labelled.map_or(cell, |(_, value)| value)).is_number(),
    })
}

/// Which right comes first, in a row that names both.
pub(super) fn left_right(row: &Row<'_>) -> Option<Right> {
    let mut rights = row.filled().filter_map(|cell| symbols::right(cell.split(' ').next()?));
    let first = rights.next()?;
    rights.any(|right| right != first).then_some(first)
}

/// Pairs the bids with the asks, in order within each right.
fn legs(bids: Vec<(usize, Option<Right>)>, asks: Vec<(usize, Option<Right>)>) -> Vec<Leg> {
    let mut legs = Vec::new();
    for right in [Some(Right::Call), Some(Right::Put), None] {
        let [mut bids, mut asks] = [&bids, &asks].map(|columns| {
            columns.iter().filter(move |named| named.1 == right).map(|&(column, _)| column)
        });
        while let (bid, ask) = (bids.next(), asks.next())
            && bid.or(ask).is_some()
        {
            legs.push(Leg { bid, ask, right });
        }
    }
    // Where one side lacks a column, the lone bid or ask goes with the nearer of the others.
    if let [first @ Leg { right: None, .. }, second @ Leg { right: None, .. }] = &mut legs[..]
        && let (Some(bid), Some(ask)) = (first.bid, first.ask)
    {
        match (second.bid, second.ask) {
            (None, Some(later)) if bid.abs_diff(later) <= bid.abs_diff(ask) => {
                second.bid = first.bid.take()
            }
            (Some(later), None) if ask.abs_diff(later) < ask.abs_diff(bid) => {
                second.ask = first.ask.take()
            }
            _ => {}
        }
    }
    // Beside `Call Bid` and `Put Bid`, a plain `Bid` is the underlying's.
    if legs.iter().filter(|leg| leg.right.is_some()).count() == 2 {
        legs.truncate(2);
    }
    if legs.is_empty() {
        legs.push(Leg::default());
    }
    legs
}

/// A column's role, and the right that its name confines it to.
fn role(name: &str) -> Option<(Role, Option<Right>)> {
    // A unit, as in `Bid (USD)`, is no part of the name. `Bid (Call)` is.
    let lower = name.to_ascii_lowercase();
    let letters: String = lower.chars().filter(char::is_ascii_lowercase).collect();
    let letters = letters.strip_suffix("usd").unwrap_or(&letters);
    let find = |word: &str| {
        let known = |(_, names): &&(Role, &str)| names.split(' ').any(|name| name == word);
        NAMES.iter().find(known).map(|&(role, _)| role)
    };
    if let Some(role) = find(letters) {
        return Some((role, None));
    }
    // What follows any name but a price's is a remark, as in `Expiry (ET)`.
    if let Some((before, _)) = name.split_once('(')
        && let Some(found @ (Role::Strike | Role::Expiry, _)) = role(before)
    {
        return Some(found);
    }
    ["calls", "call", "c", "puts", "put", "p"].into_iter().find_map(|affix| {
        let rest = letters.strip_prefix(affix).and_then(find);
        Some((rest.or_else(|| find(letters.strip_suffix(affix)?))?, symbols::right(affix)))
    })
}
