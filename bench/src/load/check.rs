//! Compares the book that the reports add up to with the book that the server displays.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use serde::Serialize;
use strikebook_engine::{Market, Osi, SeriesId, Side};

use super::LoadError;
use super::crew::Crew;
use super::desk::{Desk, Level, Top};
use super::ledger::HeldOrder;

/// How many of the most quoted series are compared at every price.
const DEEP_SERIES: usize = 50;
/// An execution may still be on its way to the resting side when the last answer has come.
const LAST_REPORTS: Duration = Duration::from_secs(1);

/// The result of checking the final book.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct BookCheck {
    /// Series whose best prices and sizes were compared.
    pub series: usize,
    /// Of those, how many were compared at every price.
    pub series_in_depth: usize,
    /// Of those, how many held others' interest, and so could only be checked to hold ours too.
    pub series_shared: usize,
    /// Series left out because their class is not open, and so displays nothing.
    pub series_not_open: usize,
    /// The sides of books that differ.
    pub mismatches: usize,
    /// The first of them, in words.
    pub first_mismatch: Option<String>,
}

/// What the server displays.
pub(super) struct Displayed {
    pub(super) tops: Vec<Top>,
    /// By place.
    books: HashMap<usize, [Vec<Level>; 2]>,
}

pub(super) fn read(
    crew: &mut Crew,
    desk: &mut Desk,
    market: &Market,
) -> Result<Displayed, LoadError> {
    let busiest = busiest(crew, market);
    crew.meanwhile(|| {
        let books = busiest.into_iter().map(|(place, (id, osi))| Ok((place, desk.book(id, osi)?)));
        let books = books.collect::<Result<_, LoadError>>()?;
        Ok(Displayed { tops: desk.tops(market)?, books })
    })?
}

/// `shared` says, by place, which series held others' interest when the run began. `is_open` says
/// which series should display what rests in them.
pub(super) fn check(
    crew: &mut Crew,
    market: &Market,
    shared: &[bool],
    displayed: &Displayed,
    is_open: impl Fn(usize, SeriesId) -> bool,
) -> Result<BookCheck, LoadError> {
    let check = compare(crew, market, shared, displayed, &is_open);
    if check.mismatches == 0 {
        return Ok(check);
    }
    let waited = Instant::now();
    crew.serve_until(|_| waited.elapsed() > LAST_REPORTS)?;
    Ok(compare(crew, market, shared, displayed, &is_open))
}

fn busiest(crew: &Crew, market: &Market) -> Vec<(usize, (SeriesId, Osi))> {
    let ledgers: Vec<_> = crew.ledgers().collect();
    let updates = |place| -> u32 {
        let quotes = ledgers.iter().filter_map(|ledger| ledger.quotes_at(place)).flatten();
        quotes.map(|quote| u32::from(quote.updates)).sum()
    };
    let mut all: Vec<_> =
        market.all_series().map(|(id, series)| (id, series.osi)).enumerate().collect();
    all.sort_by_cached_key(|&(place, _)| Reverse(updates(place)));
    all.truncate(DEEP_SERIES);
    all
}

fn compare(
    crew: &Crew,
    market: &Market,
    shared: &[bool],
    displayed: &Displayed,
    is_open: impl Fn(usize, SeriesId) -> bool,
) -> BookCheck {
    let mut orders: HashMap<(SeriesId, Side), Vec<&HeldOrder>> = HashMap::new();
    for order in crew.ledgers().flat_map(|ledger| ledger.orders.values()) {
        orders.entry((order.series, order.side)).or_default().push(order);
    }
    let ledgers: Vec<_> = crew.ledgers().collect();
    let (mut check, mut ours) = (BookCheck::default(), Vec::new());
    for (place, (id, series)) in market.all_series().enumerate() {
        if !is_open(place, id) {
            check.series_not_open += 1;
            continue;
        }
        let book = displayed.books.get(&place);
        check.series += 1;
        check.series_in_depth += usize::from(book.is_some());
        check.series_shared += usize::from(shared[place]);
        for side in Side::BOTH {
            let quotes = ledgers.iter().filter_map(|ledger| ledger.quotes_at(place));
            let orders = orders.get(&(id, side)).into_iter().flatten();
            ours.clear();
            ours.extend(
                quotes.map(|both| (both[side as usize].price, both[side as usize].open.into())),
            );
            ours.extend(orders.map(|order| (order.price, order.open.into())));
            into_levels(&mut ours, side);

            let top = displayed.tops[place].best[side as usize];
            let depth = book.map(|book| &book[side as usize][..]);
            let theirs = if !top_agrees(side, ours.first().copied(), top, shared[place]) {
                top.as_slice()
            } else if let Some(depth) =
                depth.filter(|depth| !depth_agrees(&ours, depth, shared[place]))
            {
                depth
            } else {
                continue;
            };
            check.mismatches += 1;
            check.first_mismatch.get_or_insert_with(|| {
                let side = if side == Side::Buy { "bids" } else { "offers" };
                format!("the {side} of {}: reported {ours:?}, displayed {theirs:?}", series.osi)
            });
        }
    }
    check
}

/// Sums the sizes at each price, best first.
fn into_levels(interest: &mut Vec<Level>, side: Side) {
    interest.retain(|&(_, size)| size > 0);
    interest.sort_unstable_by_key(|&level| Reverse(strength(side, level)));
    interest.dedup_by(|later, level| {
        let same_price = later.0 == level.0;
        level.1 += if same_price { later.1 } else { 0 };
        same_price
    });
}

fn strength(side: Side, (price, size): Level) -> (i64, u64) {
    (if side == Side::Buy { price.units() } else { -price.units() }, size)
}

fn top_agrees(side: Side, ours: Option<Level>, theirs: Option<Level>, shared: bool) -> bool {
    let strength = |top: Option<Level>| top.map(|level| strength(side, level));
    if shared { strength(theirs) >= strength(ours) } else { theirs == ours }
}

fn depth_agrees(ours: &[Level], theirs: &[Level], shared: bool) -> bool {
    let displays = |our: &Level| theirs.iter().any(|their| their.0 == our.0 && their.1 >= our.1);
    if shared { ours.iter().all(displays) } else { theirs == ours }
}

#[cfg(test)]
mod tests {
    use strikebook_engine::Price;

    use super::*;

    fn at(cents: i64, size: u64) -> Level {
        (Price::from_cents(cents), size)
    }

    #[test]
    fn interest_is_summed_by_price_best_first() {
        let mut offers = vec![at(105, 3), at(100, 0), at(104, 1), at(105, 4)];
        into_levels(&mut offers, Side::Sell);
        assert_eq!(offers, [at(104, 1), at(105, 7)]);
    }

    #[test]
    fn a_shared_book_may_hold_more_than_ours_but_never_less() {
        let ours = at(100, 5);
        for (theirs, alone, shared) in [
            (Some(at(100, 5)), true, true),
            (Some(at(100, 6)), false, true),
            (Some(at(101, 1)), false, true),
            (Some(at(100, 4)), false, false),
            (Some(at(99, 50)), false, false),
            (None, false, false),
        ] {
            let agrees = |shared| top_agrees(Side::Buy, Some(ours), theirs, shared);
            assert_eq!((agrees(false), agrees(true)), (alone, shared), "{theirs:?}");
        }
        assert!(depth_agrees(&[ours], &[at(101, 1), at(100, 6)], true));
        assert!(!depth_agrees(&[ours], &[at(101, 1), at(100, 4)], true));
        assert!(!depth_agrees(&[ours], &[ours, at(99, 1)], false));
    }
}
