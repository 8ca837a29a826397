//! The books and trading rules of the Strikebook options exchange.
//!
//! [`Engine::apply`] takes a time and a command, and gives events to a sink. It reads no clock,
//! starts no thread, does no I/O and, once built, never allocates. The same commands give the
//! same events, byte for byte.
//!
//! Embed the exchange through `strikebook-shards`, which re-exports the stable types of this
//! crate. The rest is shared between Strikebook's own crates, and may change in any release.

mod batch;
mod bbo_watch;
mod book;
mod complex;
mod engine;
mod floor;
pub mod image;
mod market_data;
mod messages;
mod reports;
mod risk;
mod rules;
mod setup;
mod state;
mod terms;

pub use bbo_watch::BboWatch;
#[doc(hidden)]
pub use book::{empty_touched, prefetch_item, touched};
pub use engine::Engine;
pub use floor::Floor;
pub use messages::*;
pub use risk::RiskMeter;
pub use setup::*;
pub use terms::*;

/// The revision of the trading rules, which each run of a journal records.
///
/// A change that makes any command give other events raises it, and keeps the old behaviour for
/// replaying a run of an earlier revision. See `docs/journal.md`.
#[doc(hidden)]
pub const RULES_REVISION: u32 = 1;
