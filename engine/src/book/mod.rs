//! Where orders and quotes are kept. Nothing here knows a trading rule.
//!
//! A series' quotes sit in unsorted maker slots, and its orders on a price ladder. One cache line
//! for each series, its [`Header`], holds all that is needed to see that a price locks nothing.

mod auctions;
mod check;
mod comparison;
mod complex_orders;
mod header;
mod huge_pages;
mod interest;
mod key;
mod ladder;
mod list;
mod order;
mod places;
mod plain;
mod pool;
mod prefetch;
mod queries;
mod rings;
mod series;
mod slots;
mod store;
mod strategies;
mod tape;
mod timers;
mod usage;
mod watch;

pub(crate) use auctions::Running;
pub(crate) use complex_orders::{ComplexPart, Drill, Role, Shelf};
pub(crate) use header::Header;
pub(crate) use interest::{Interest, Marks, Who};
pub(crate) use key::Key;
pub(crate) use order::{Extras, Order, Traits};
pub(crate) use plain::Sweep;
pub(crate) use pool::scratch;
pub use pool::{empty_touched, touched};
pub use prefetch::prefetch_item;
pub(crate) use series::{Annex, LegView, QueueTop};
pub(crate) use slots::{Maker, Slots};
pub(crate) use store::{At, Books, Sizes};
pub(crate) use strategies::{Legs, StrategyLeg};
pub(crate) use tape::Concluding;
pub(crate) use timers::Alarm;
