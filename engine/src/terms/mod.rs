//! The rulebook's vocabulary: prices, ticks, ids and symbols.

mod date;
mod decimal;
mod ids;
mod osi;
mod price;
mod self_trade;
mod ticks;
mod words;

pub use date::Date;
pub use decimal::ParseError;
pub use ids::{
    AuctionId, ClassId, ClientId, Efid, ExecId, FirmId, OrderId, SeriesId, SessionId, Ticket, Time,
};
pub use osi::{Osi, Right, Strike};
pub use price::{BestPrices, Percent, Price};
pub use self_trade::{Prevention, SelfTrade};
pub(crate) use ticks::TickTest;
pub use ticks::Ticks;
pub use words::{Capacity, OnLock, Phase, Side, TimeInForce};

/// The largest size of an order or quote, in contracts. The smallest is 1.
pub const MAX_QUANTITY: u32 = 999_999;

/// US Eastern time as a POSIX rule, which needs no time-zone database.
#[doc(hidden)]
pub const EASTERN_TIME: &str = "EST5EDT,M3.2.0,M11.1.0";

/// The most legs in a strategy. The fewest is 2.
pub const MAX_LEGS: usize = 16;

/// The largest ratio of a leg, in lowest terms.
pub const MAX_RATIO: u32 = 99;

/// The most contra orders that an agency order can be paired with.
pub const MAX_CONTRAS: usize = 10;

/// The most quotes in one bulk message.
pub const MAX_QUOTES: usize = 20;
