//! What events say of books.

use strikebook_shards::{Bbo, Level, SeriesPrices, Synthetic};

use crate::{price_pair, sb_date, sb_phase, sb_price, sb_series_id, sb_side, size};

/// Our best displayed prices in a series.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_bbo {
    /// The size of this struct.
    pub size: u32,
    /// The series.
    pub series: sb_series_id,
    /// The best bid, or 0.
    pub bid: sb_price,
    /// The best offer, or 0.
    pub offer: sb_price,
    /// The displayed size at the bid.
    pub bid_quantity: u64,
    /// The displayed size at the offer.
    pub offer_quantity: u64,
}

impl From<&Bbo> for sb_bbo {
    #[inline(always)]
    fn from(it: &Bbo) -> Self {
        let [bid, offer] = price_pair(it.prices);
        Self {
            size: size::<Self>(),
            series: it.series.into(),
            bid,
            offer,
            bid_quantity: it.bid_size,
            offer_quantity: it.offer_size,
        }
    }
}

/// One displayed price of a book.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_level {
    /// The size of this struct.
    pub size: u32,
    /// Bid or offer.
    pub side: sb_side,
    /// The series, or the strategy.
    pub series: sb_series_id,
    /// The price.
    pub price: sb_price,
    /// The displayed size.
    pub quantity: u64,
}

impl From<&Level> for sb_level {
    #[inline(always)]
    fn from(it: &Level) -> Self {
        Self {
            size: size::<Self>(),
            side: it.side.into(),
            series: it.series.into(),
            price: it.price.into(),
            quantity: it.size,
        }
    }
}

/// The prices and the phase of a series.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_prices {
    /// The size of this struct.
    pub size: u32,
    /// Its class's trading date.
    pub date: sb_date,
    /// The series.
    pub series: sb_series_id,
    /// The best away bid, or 0.
    pub away_bid: sb_price,
    /// The best away offer, or 0.
    pub away_offer: sb_price,
    /// Our best displayed bid, or 0.
    pub bid: sb_price,
    /// Our best displayed offer, or 0.
    pub offer: sb_price,
    /// The displayed size at our bid.
    pub bid_quantity: u64,
    /// The displayed size at our offer.
    pub offer_quantity: u64,
    /// Its own phase: pre-open while it waits to open, and closed once it has expired.
    pub phase: sb_phase,
    /// Its class's phase.
    pub class_phase: sb_phase,
}

impl From<&SeriesPrices> for sb_prices {
    #[inline(always)]
    fn from(it: &SeriesPrices) -> Self {
        let [away_bid, away_offer] = price_pair(it.away);
        let [bid, offer] = price_pair(it.displayed);
        Self {
            size: size::<Self>(),
            date: it.date.number(),
            series: it.series.into(),
            away_bid,
            away_offer,
            bid,
            offer,
            bid_quantity: it.bid_size,
            offer_quantity: it.offer_size,
            phase: it.phase.into(),
            class_phase: it.class_phase.into(),
        }
    }
}

/// A strategy's prices, as its legs make them.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_synthetic {
    /// The size of this struct.
    pub size: u32,
    /// Whether the SBB has a Priority Customer.
    pub bid_has_customer: bool,
    /// Whether the SBO has one.
    pub offer_has_customer: bool,
    /// The strategy.
    pub strategy: sb_series_id,
    /// The SBB, from our own displayed prices.
    pub bid: sb_price,
    /// The SBO.
    pub offer: sb_price,
    /// The SNBB, from the NBBO.
    pub national_bid: sb_price,
    /// The SNBO.
    pub national_offer: sb_price,
}

impl From<&Synthetic> for sb_synthetic {
    #[inline(always)]
    fn from(it: &Synthetic) -> Self {
        Self {
            size: size::<Self>(),
            bid_has_customer: it.has_customer[0],
            offer_has_customer: it.has_customer[1],
            strategy: it.strategy.into(),
            bid: it.own[0].into(),
            offer: it.own[1].into(),
            national_bid: it.national[0].into(),
            national_offer: it.national[1].into(),
        }
    }
}
