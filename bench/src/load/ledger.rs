//! One session's resting interest, as its reports tell it.

use std::collections::HashMap;
use std::sync::Arc;

use strikebook_engine::{Market, Price, Quote, SeriesId, Side};

use crate::stream::MOST_LIVE_ORDERS;

/// Numbers a market's series from 0, in the order of listing.
#[derive(Debug, Clone)]
pub(super) struct Places(Arc<[usize]>);

impl Places {
    pub(super) fn new(market: &Market) -> Self {
        let ends = market.classes().scan(0, |end, (_, class)| {
            *end += class.series().len();
            Some(*end)
        });
        Self(std::iter::once(0).chain(ends).collect())
    }

    pub(super) fn of(&self, series: SeriesId) -> Option<usize> {
        let [start, end] = *self.0.get(usize::from(series.class().0)..)?.first_chunk()?;
        Some(start + series.index() as usize).filter(|&place| place < end)
    }

    fn count(&self) -> usize {
        self.0.last().copied().unwrap_or(0)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct HeldQuote {
    pub(super) price: Price,
    pub(super) open: u32,
    /// The message that last replaced it. An acknowledgement goes ahead of all that its message
    /// caused, so a report on the quote that it replaced may still be to come.
    since: u32,
    pub(super) updates: u16,
    pub(super) adjusted: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct HeldOrder {
    pub(super) series: SeriesId,
    pub(super) side: Side,
    pub(super) price: Price,
    pub(super) open: u32,
}

#[derive(Debug)]
pub(super) struct Ledger {
    places: Places,
    /// By place and side. An order port has none.
    quotes: Vec<[HeldQuote; 2]>,
    /// By the number of the message that gave each its id.
    pub(super) orders: HashMap<u64, HeldOrder>,
}

impl Ledger {
    pub(super) fn new(places: &Places, quotes: bool) -> Self {
        let (series, orders) = if quotes { (places.count(), 0) } else { (0, 4 * MOST_LIVE_ORDERS) };
        let (quotes, orders) = (vec![Default::default(); series], HashMap::with_capacity(orders));
        Self { places: places.clone(), quotes, orders }
    }

    /// Message `number` replaced the quote with one of `open` contracts, which may be none.
    pub(super) fn replace(&mut self, number: u64, quote: &Quote, open: u32) {
        if let Some(held) = self.slot(quote.series(), quote.side()) {
            let (price, since, updates) =
                (quote.price(), number as u32, held.updates.saturating_add(1));
            *held = HeldQuote { price, open, since, updates, adjusted: false };
        }
    }

    /// The quote that a report with message `number`'s id is about, unless it has been replaced.
    pub(super) fn current(
        &mut self,
        number: u64,
        series: SeriesId,
        side: Side,
    ) -> Option<&mut HeldQuote> {
        // Numbers wrap in a long run, but two that are compared are never far apart.
        self.slot(series, side).filter(|held| (number as u32).wrapping_sub(held.since) as i32 >= 0)
    }

    fn slot(&mut self, series: SeriesId, side: Side) -> Option<&mut HeldQuote> {
        Some(&mut self.quotes.get_mut(self.places.of(series)?)?[side as usize])
    }

    pub(super) fn quotes_at(&self, place: usize) -> Option<&[HeldQuote; 2]> {
        self.quotes.get(place)
    }

    pub(super) fn order_numbers(&self) -> impl Iterator<Item = u64> {
        self.orders.keys().copied()
    }
}
