//! Prices, times and ids. C counts classes, firms and sessions from 1, so that zero means none.

use strikebook_shards::{BestPrices, ClassId, Date, FirmId, Price, SeriesId, SessionId};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::{Fault, Outcome, fail};

/// One dollar, as an `sb_price`.
pub const SB_DOLLAR: i64 = 10_000;
/// One cent: 1.10 is `110 * SB_CENT`.
pub const SB_CENT: i64 = 100;
/// The highest price of an order, a quote or an away market: 100,000.00.
pub const SB_MAX_PRICE: i64 = 1_000_000_000;
/// One per cent, in the millionths that every percentage is given in.
pub const SB_PERCENT: u32 = 10_000;
/// The largest size of an order or quote. The smallest is 1.
pub const SB_MAX_QUANTITY: u32 = 999_999;
/// The most quotes in one bulk message.
pub const SB_MAX_QUOTES: usize = 20;
/// The most legs in a strategy. The fewest is 2.
pub const SB_MAX_LEGS: usize = 16;
/// The largest ratio of a leg, in lowest terms.
pub const SB_MAX_RATIO: u32 = 99;
/// The most contra orders in a cross.
pub const SB_MAX_CONTRAS: usize = 10;
/// The most custom groups that one purge can name.
pub const SB_MAX_CUSTOM_GROUPS: usize = 10;
/// The size of a field for an id: up to 20 visible ASCII characters, and a NUL.
pub const SB_ID_SIZE: usize = 24;
/// The size of a field for an EFID: up to 4 letters or digits, and a NUL.
pub const SB_EFID_SIZE: usize = 8;
/// The size of a field for an OSI symbol: up to 21 characters, and a NUL.
pub const SB_OSI_SIZE: usize = 24;
/// A buffer of this size holds whatever an `sb_format_` function writes.
pub const SB_TEXT_SIZE: usize = 128;

/// A price, in units of 1/10,000 dollar. Where a bid or an offer may be missing, it is 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(transparent)]
pub struct sb_price(pub i64);

/// Nanoseconds since the Unix epoch.
pub type sb_time = u64;

/// A day from 2000 to 2099, as the number YYYYMMDD.
pub type sb_date = u32;

/// A class, counted from 1 in the order of listing. 0 is none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(transparent)]
pub struct sb_class_id(pub u16);

/// A firm, counted from 1 in the order in which firms were added. 0 is none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(transparent)]
pub struct sb_firm_id(pub u16);

/// A session, counted from 1 in the order in which sessions were added. 0 is none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(transparent)]
pub struct sb_session_id(pub u16);

/// A series or a strategy. 0 is none. See `sb_series_at` and `sb_series_class`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(transparent)]
pub struct sb_series_id(pub u64);

/// Rust's "none" is the last number, which wraps to zero.
macro_rules! counted_from_one {
    ($c:ident, $rust:ident, $word:literal) => {
        impl From<$c> for $rust {
            #[inline(always)]
            fn from(id: $c) -> Self {
                Self(id.0.wrapping_sub(1))
            }
        }

        impl From<$rust> for $c {
            #[inline(always)]
            fn from(id: $rust) -> Self {
                Self(id.0.wrapping_add(1))
            }
        }

        impl $c {
            pub(crate) fn unknown(self) -> Fault {
                fail!(SB_UNKNOWN, "there is no {} number {}", $word, self.0)
            }
        }
    };
}

counted_from_one!(sb_class_id, ClassId, "class");
counted_from_one!(sb_firm_id, FirmId, "firm");
counted_from_one!(sb_session_id, SessionId, "session");

impl sb_series_id {
    pub(crate) fn unknown(self) -> Fault {
        fail!(SB_UNKNOWN, "no series has the id {}", self.0)
    }
}

impl From<sb_series_id> for SeriesId {
    #[inline(always)]
    fn from(id: sb_series_id) -> Self {
        let class = u16::try_from(id.0 >> 32).unwrap_or(0);
        Self::new(sb_class_id(class).into(), id.0 as u32)
    }
}

impl From<SeriesId> for sb_series_id {
    #[inline(always)]
    fn from(id: SeriesId) -> Self {
        Self(u64::from(sb_class_id::from(id.class()).0) << 32 | u64::from(id.index()))
    }
}

impl From<sb_price> for Price {
    #[inline(always)]
    fn from(price: sb_price) -> Self {
        Self::from_units(price.0)
    }
}

impl From<Price> for sb_price {
    #[inline(always)]
    fn from(price: Price) -> Self {
        Self(price.units())
    }
}

#[inline(always)]
pub(crate) fn best_prices(bid: sb_price, offer: sb_price) -> BestPrices {
    BestPrices::new(Some(bid.into()), Some(offer.into()))
}

#[inline(always)]
pub(crate) fn price_pair(prices: BestPrices) -> [sb_price; 2] {
    [prices.bid(), prices.offer()].map(|price| price.unwrap_or_default().into())
}

pub(crate) fn date(number: sb_date) -> Outcome<Date> {
    Date::new(number / 10_000, number / 100 % 100, number % 100).ok_or_else(|| {
        fail!(SB_BAD_ARGUMENT, "{number} is not a day from 2000 to 2099, written as YYYYMMDD")
    })
}

/// The id of the series at `index`, from 0 in the order of listing, in a class.
#[unsafe(no_mangle)]
pub extern "C" fn sb_series_at(class_id: sb_class_id, index: u32) -> sb_series_id {
    SeriesId::new(class_id.into(), index).into()
}

/// The class of a series or a strategy.
#[unsafe(no_mangle)]
pub extern "C" fn sb_series_class(series: sb_series_id) -> sb_class_id {
    SeriesId::from(series).class().into()
}

/// The place of a series in its class, from 0. Strategies count from 2^20.
#[unsafe(no_mangle)]
pub extern "C" fn sb_series_index(series: sb_series_id) -> u32 {
    SeriesId::from(series).index()
}

/// Whether an id names a strategy, and not a series.
#[unsafe(no_mangle)]
pub extern "C" fn sb_is_strategy(series: sb_series_id) -> bool {
    SeriesId::from(series).is_strategy()
}
