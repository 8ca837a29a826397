//! The commands of the `strikebook` binary.
//!
//! Nothing in this library is stable. To embed the exchange, use `strikebook-shards`.
#![doc(hidden)]

mod cli;
pub mod failure;
pub mod output;

pub use cli::main;
