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
        "expiry expirydate expiration expirationdate expiredate expires exp expdate maturity maturitydate",
    ),
    (
        Role::Right,
        "type optiontype opttype contracttype right optionright callput putcall callorput putorcall cp pc cpflag side kind",
    ),
    (Role::Root, "root rootsymbol optionroot tradingclass"),
    (
        Role::Underlying,
        "underlying underlyingsymbol underlyingticker underlier stock stocksymbol class",
    ),
    (Role::Symbol, "ticker tickersymbol symbol sym actsymbol"),
    (
        Role::QuoteDate,
        "date quotedate quotetime quotedatetime datadate tradedate tradingdate asof asofdate timestamp snapshotdate",
    ),
];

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
        // Cboe's second title line has the words Bid and Ask, after the date.
        if has_figures(row) || Day::in_text(row.cell(0)).is_some() {
            return None;
        }
        let layout = Self::of_names(row);
        let priced = layout.legs.iter().any(|leg| leg.bid.or(leg.ask).is_some());
        (priced || !layout.strikes.is_empty()).then_some(layout)
    }

    /// The layout of a row that is known to be a header.
    pub(super) fn of_names(row: &Row<'_>) -> Self {
        let named: Vec<_> = row.cells.iter().map(|name| role(name)).collect();
        let with_role = |wanted: Role| {
            named.iter().enumerate().filter_map(move |(column, named)| {
                named.filter(|&(role, _)| role == wanted).map(|(_, right)| (column, right))
            })
        };
        let columns = |role| with_role(role).map(|(column, _)| column).collect::<Vec<_>>();
        Self {
            width: row.cells.len(),
            named_width: row.width(),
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

pub(super) fn has_figures(row: &Row<'_>) -> bool {
    row.filled()
        .any(|cell| Number::read(cell.split_once(':').map_or(cell, |(_, value)| value)).is_number())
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
    ["calls", "call", "c", "puts", "put", "p"].into_iter().find_map(|affix| {
        let rest = letters.strip_prefix(affix).and_then(find);
        Some((rest.or_else(|| find(letters.strip_suffix(affix)?))?, symbols::right(affix)))
    })
}
