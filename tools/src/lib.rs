//! The commands of the `strikebook` binary.
//!
//! Nothing in this library is stable. To embed the exchange, use `strikebook-shards`.
#![doc(hidden)]

pub mod chain;
mod cli;
mod compare;
pub mod config;
mod decode;
mod doctor;
mod examples;
pub mod failure;
pub mod launch;
mod load;
pub mod output;
mod page;
mod replay;
mod run;
mod serve;
mod study;
pub mod text_file;

pub use cli::main;
