//! Where orders and quotes are kept. Nothing here knows a trading rule.
//!
//! A series' quotes sit in unsorted maker slots, and its orders on a price ladder. One cache line
//! for each series, its [`Header`], holds all that is needed to see that a price locks nothing.

mod check;
mod header;
mod interest;
mod key;
mod ladder;
mod list;
mod order;
mod places;
mod pool;
mod prefetch;
mod queries;
mod series;
mod slots;
mod store;
mod timers;
mod watch;

pub(crate) use header::Header;
pub(crate) use interest::{Interest, Marks, Who};
pub(crate) use key::Key;
pub(crate) use order::{Extras, Order, Traits};
pub use pool::{empty_touched, touched};
pub(crate) use series::{Annex, QueueTop};
pub(crate) use slots::{Maker, Slots};
pub(crate) use store::{At, Books, Sizes};
pub(crate) use timers::Alarm;
