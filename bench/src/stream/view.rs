//! The market as its senders know it: the last price that each of them sent.
//!
//! The stream is open loop, so it hears of no trade or Price Adjust. Both only ever take a price
//! back, so the real NBBO is never better than the one here. What is safe against this view is
//! therefore safe in the book, as long as messages are applied in the order of the stream.

use strikebook_engine::{Price, Side};

#[derive(Debug, Clone, Copy)]
pub(super) enum Source {
    Away,
    /// A series has at most one resting customer order on each side.
    Customer,
    Maker(usize),
}

#[derive(Debug, Clone)]
pub(super) struct View {
    sources: usize,
    /// By series, then side, then source. Zero is no price.
    prices: Vec<Price>,
    /// By series and side, the size that the customer's order is sure to have left.
    customer_open: Vec<[u8; 2]>,
}

/// Whether `price` on `side` locks or crosses `opposite`.
pub(super) fn reaches(side: Side, price: Price, opposite: Price) -> bool {
    if side == Side::Buy { price >= opposite } else { price <= opposite }
}

impl View {
    pub(super) fn new(series: usize, makers: usize) -> Self {
        let sources = makers + 2;
        let prices = vec![Price::ZERO; series * 2 * sources];
        Self { sources, prices, customer_open: vec![[0; 2]; series] }
    }

    pub(super) fn get(&self, place: usize, source: Source, side: Side) -> Option<Price> {
        self.prices[self.slot(place, source, side)].in_range()
    }

    pub(super) fn set(&mut self, place: usize, source: Source, side: Side, price: Option<Price>) {
        let slot = self.slot(place, source, side);
        self.prices[slot] = price.unwrap_or_default();
    }

    /// One side of the NBBO.
    pub(super) fn best(&self, place: usize, side: Side) -> Option<Price> {
        let prices = self.side(place, side).iter().filter_map(|price| price.in_range());
        if side == Side::Buy { prices.max() } else { prices.min() }
    }

    /// One side of our own BBO.
    pub(super) fn best_own(&self, place: usize, side: Side) -> Option<Price> {
        let prices = self.side(place, side)[1..].iter().filter_map(|price| price.in_range());
        if side == Side::Buy { prices.max() } else { prices.min() }
    }

    /// How many makers an order at `limit` could trade with.
    pub(super) fn makers_within(&self, place: usize, side: Side, limit: Price) -> u32 {
        let makers = self.side(place, side.opposite())[2..].iter();
        makers.filter(|&&price| price != Price::ZERO && reaches(side, limit, price)).count() as u32
    }

    pub(super) fn set_customer_open(&mut self, place: usize, side: Side, open: u8) {
        self.customer_open[place][side as usize] = open;
    }

    /// Cuts `size` so that it leaves something of a customer order that it could trade with. The
    /// customer would not hear of a full fill, and would go on to cancel an order that is gone.
    pub(super) fn spare_customer(
        &mut self,
        place: usize,
        side: Side,
        limit: Price,
        size: u32,
    ) -> u32 {
        let resting = self.get(place, Source::Customer, side.opposite());
        if !resting.is_some_and(|price| reaches(side, limit, price)) {
            return size;
        }
        let open = &mut self.customer_open[place][side.opposite() as usize];
        let size = size.min(u32::from(*open / 2));
        *open -= size as u8;
        size
    }

    fn side(&self, place: usize, side: Side) -> &[Price] {
        &self.prices[self.slot(place, Source::Away, side)..][..self.sources]
    }

    fn slot(&self, place: usize, source: Source, side: Side) -> usize {
        let source = match source {
            Source::Away => 0,
            Source::Customer => 1,
            Source::Maker(maker) => 2 + maker,
        };
        (place * 2 + side as usize) * self.sources + source
    }
}
