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
mod pool;
mod prefetch;
mod slots;
mod store;

pub(crate) use header::Header;
pub(crate) use interest::{Interest, Marks, Order, Who};
pub(crate) use key::Key;
pub(crate) use ladder::Queue;
pub use pool::{empty_touched, touched};
pub(crate) use slots::{Maker, Slots};
pub(crate) use store::{At, Books};
