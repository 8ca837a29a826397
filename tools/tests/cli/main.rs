//! Tests that start the `strikebook` binary. They are one crate, to link once.

mod chain;
mod run;
mod support;
mod usage;
