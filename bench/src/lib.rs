//! The quote stream, load driver and benchmarks of Strikebook.
//!
//! This crate serves the `strikebook` binary, and any of it may change in any release.

mod dice;
#[doc(hidden)]
pub mod load;
mod market;
#[doc(hidden)]
pub mod stream;
#[doc(hidden)]
pub mod trace;

#[doc(hidden)]
pub use dice::Dice;
#[doc(hidden)]
pub use market::{MAX_GENERATED_SERIES, MarketError, generate_market};
