//! Which columns are the bid and the ask, from their values alone.

use rust_decimal::Decimal;

use super::conventions::Conventions;
use super::header::{Layout, Leg};
use super::rows::Rows;
use crate::chain::numbers;

/// Columns past this many are not looked at.
const COLUMN_LIMIT: usize = 64;

/// The numbers in the first rows that name a series.
struct Sample {
    rows: Vec<Vec<Option<Decimal>>>,
    /// For each column, how many rows have their symbol's strike there.
    strikes: [usize; COLUMN_LIMIT],
}

/// Two columns whose values could be bids and asks.
#[derive(Clone, Copy)]
struct Pair {
    bid: usize,
    ask: usize,
    /// The median of the spread as a share of the ask.
    spread: Decimal,
    /// Whether either holds only whole numbers, as a volume does.
    whole: bool,
}

/// The layout of a table with no header, unless its values leave the prices in doubt.
pub(super) fn infer(rows: Rows<'_>, conventions: &Conventions<'_>) -> Option<Layout> {
    let mut sample = Sample { rows: Vec::new(), strikes: [0; COLUMN_LIMIT] };
    let mut widths = Vec::new();
    rows.sample(|row| {
        let [osi] = row.any_series()[..] else { return };
        let cells = row.cells.iter().take(COLUMN_LIMIT);
        let values: Vec<_> = cells.map(|cell| conventions.number(row.place, cell).ok()?).collect();
        for (count, value) in sample.strikes.iter_mut().zip(&values) {
            *count += usize::from(value.and_then(numbers::strike) == Some(osi.strike()));
        }
        widths.push((row.cells.len(), row.width()));
        sample.rows.push(values);
    });
    widths.sort_unstable();
    let &(width, named_width) = widths.get(widths.len() / 2)?;
    Some(Layout { width, named_width, legs: vec![sample.leg()?], ..Layout::default() })
}

impl Sample {
    fn values(&self, column: usize) -> impl Iterator<Item = Option<Decimal>> {
        self.rows.iter().map(move |row| *row.get(column)?)
    }

    fn is_strike(&self, column: usize) -> bool {
        self.strikes[column] * 3 > self.rows.len() * 2
    }

    /// A column of zeros is not whole: far from the money, every bid is zero.
    fn is_whole(&self, column: usize) -> bool {
        self.values(column).flatten().all(|value| value.is_integer())
            && self.values(column).flatten().any(|value| !value.is_zero())
    }

    fn has_decimal_places(&self, column: usize) -> bool {
        self.values(column).flatten().any(|value| value.scale() > 0)
    }

    /// Quote tables run strike, last, bid, ask. Values alone would often mislead there, as a last
    /// price can lie below the bid in every row.
    fn after_strike_and_last(&self, numeric: &[usize]) -> Option<(usize, usize)> {
        let strike = (0..COLUMN_LIMIT).find(|&column| self.is_strike(column))?;
        let [last, bid, ask] = [1, 2, 3].map(|step| strike + step);
        let unquoted = self.values(ask).flatten().all(|value| value.is_zero());
        let fits = self.pair(bid, ask).is_some() && self.has_decimal_places(ask);
        (numeric.contains(&last)
            && numeric.contains(&ask)
            && (fits || unquoted && self.pair(last, bid).is_none()))
        .then_some((bid, ask))
    }

    fn leg(&self) -> Option<Leg> {
        let numeric: Vec<_> = (0..COLUMN_LIMIT)
            .filter(|&column| !self.is_strike(column) && self.values(column).any(|v| v.is_some()))
            .collect();
        if numeric.is_empty() {
            return Some(Leg::default());
        }
        let (bid, ask) =
            self.after_strike_and_last(&numeric).or_else(|| self.tightest(&numeric))?;
        Some(Leg { bid: Some(bid), ask: Some(ask), right: None })
    }

    fn tightest(&self, numeric: &[usize]) -> Option<(usize, usize)> {
        let apart = |distance| {
            let columns = numeric.iter().map(move |&bid| (bid, bid + distance));
            columns.filter(|(_, ask)| numeric.contains(ask))
        };
        // Prices are side by side, or each is followed by its size.
        let sized = apart(2)
            .filter(|(bid, _)| numeric.contains(&(bid + 1)) && !self.has_decimal_places(bid + 1));
        let mut pairs: Vec<_> =
            apart(1).chain(sized).filter_map(|(bid, ask)| self.pair(bid, ask)).collect();
        // Volume and open interest can look like a quote, but not beside columns with decimals.
        if numeric.iter().filter(|&&column| self.has_decimal_places(column)).count() >= 2 {
            pairs.retain(|pair| {
                self.has_decimal_places(pair.bid) || self.has_decimal_places(pair.ask)
            });
        }
        if pairs.iter().any(|pair| !pair.whole) {
            pairs.retain(|pair| !pair.whole);
        }
        pairs.sort_by_key(|pair| pair.spread);
        match (&pairs[..], numeric) {
            ([only], _) => Some((only.bid, only.ask)),
            ([tight, next, ..], _) if tight.spread * Decimal::TWO < next.spread => {
                Some((tight.bid, tight.ask))
            }
            // Two columns of prices are the bid and the ask, however they lock and cross.
            ([], &[bid, ask]) if self.is_whole(bid) == self.is_whole(ask) => Some((bid, ask)),
            _ => None,
        }
    }

    fn pair(&self, bid: usize, ask: usize) -> Option<Pair> {
        let mut spreads = Vec::new();
        for quote in self.values(bid).zip(self.values(ask)) {
            match quote {
                (Some(bid), Some(ask)) if bid.min(ask) < Decimal::ZERO => {
                    spreads.push(-Decimal::ONE)
                }
                (Some(bid), Some(ask)) if bid != ask && !ask.is_zero() => {
                    spreads.push((ask - bid).checked_div(ask)?);
                }
                _ => {}
            }
        }
        spreads.sort_unstable();
        let crossed = spreads.partition_point(|spread| spread.is_sign_negative());
        let spread = *spreads.get(spreads.len() / 2)?;
        let whole = self.is_whole(bid) || self.is_whole(ask);
        let plausible = crossed * 3 <= spreads.len() && (!whole || spread <= Decimal::new(5, 1));
        plausible.then_some(Pair { bid, ask, spread, whole })
    }
}
