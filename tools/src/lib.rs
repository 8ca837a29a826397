//! The commands of the `strikebook` binary.
//!
//! Nothing in this library is stable. To embed the exchange, use `strikebook-shards`.
#![doc(hidden)]

pub mod chain;
mod cli;
pub mod failure;
pub mod output;
pub mod scenario;
pub mod text_file;

pub use cli::main;
