//! Bulk quotes, and the prices of the other exchanges.

use std::ffi::c_char;

use strikebook_shards::{AwayPrice, Bulk, Quote};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{
    Fault, Outcome, SB_EFID_SIZE, SB_ID_SIZE, Zero, best_prices, client_id, crossing, efid,
    sb_on_lock, sb_price, sb_series_id, sb_side, sb_time_in_force,
};

/// What the quotes of one bulk message share. Their capacity is always market maker.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_bulk {
    /// The size of this struct.
    pub size: u32,
    /// Day or IOC.
    pub time_in_force: sb_time_in_force,
    /// What happens to a quote that would lock or cross the NBBO.
    pub on_lock: sb_on_lock,
    /// Post Only: they never trade on arrival.
    pub post_only: bool,
    /// They may also trade in Global Trading Hours.
    pub global_hours: bool,
    /// Your id for the message. Later reports on its quotes carry it.
    pub id: u64,
    /// Or your id as text.
    pub id_text: [c_char; SB_ID_SIZE],
    /// The EFID to quote under. Empty is the firm's own.
    pub efid: [c_char; SB_EFID_SIZE],
    /// Unless it is 0, a custom group by which a purge can name these quotes.
    pub custom_group: u16,
    /// Each quantity is an amount to take off the resting quote, not its new size.
    pub reduce: bool,
    /// Zero.
    pub reserved: [Zero; 5],
}
crossing!(sb_bulk; time_in_force, on_lock, post_only, global_hours, reduce, reserved);

impl TryFrom<sb_bulk> for Bulk {
    type Error = Fault;

    #[inline(always)]
    fn try_from(given: sb_bulk) -> Outcome<Self> {
        let mut bulk = Self::new(client_id(given.id, &given.id_text, "sb_bulk.id_text")?);
        bulk.efid = efid(&given.efid, "sb_bulk.efid")?;
        (bulk.custom_group, bulk.reduce) = (given.custom_group, given.reduce);
        let terms = &mut bulk.terms;
        (terms.time_in_force, terms.on_lock) = (given.time_in_force.into(), given.on_lock.into());
        (terms.post_only, terms.global_hours) = (given.post_only, given.global_hours);
        Ok(bulk)
    }
}

/// Sets the sender's quote on one side of one series. A price or quantity of 0 deletes it.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_quote {
    /// The size of this struct.
    pub size: u32,
    /// Its size in contracts.
    pub quantity: u32,
    /// Its series.
    pub series: sb_series_id,
    /// Its price.
    pub price: sb_price,
    /// Bid or offer.
    pub side: sb_side,
    /// Zero.
    pub reserved: [Zero; 7],
}
crossing!(sb_quote; side, reserved);

impl TryFrom<sb_quote> for Quote {
    type Error = Fault;

    #[inline(always)]
    fn try_from(given: sb_quote) -> Outcome<Self> {
        Ok(Self::new(given.series.into(), given.side.into(), given.quantity, given.price.into()))
    }
}

/// The best prices of the other exchanges in one series. They may be off tick, locked or crossed.
/// A price that is not from 1 to `SB_MAX_PRICE` counts as missing.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_away_price {
    /// The size of this struct.
    pub size: u32,
    /// Zero.
    pub reserved: [Zero; 4],
    /// The series.
    pub series: sb_series_id,
    /// The best bid.
    pub bid: sb_price,
    /// The best offer.
    pub offer: sb_price,
}
crossing!(sb_away_price; reserved);

impl From<sb_away_price> for AwayPrice {
    #[inline(always)]
    fn from(given: sb_away_price) -> Self {
        Self::new(given.series.into(), best_prices(given.bid, given.offer))
    }
}
