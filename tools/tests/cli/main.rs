//! Tests that start the `strikebook` binary. They are one crate, to link once.

mod blame;
mod chain;
mod config;
mod doctor;
mod load;
mod metrics;
mod operating;
mod run;
mod serve;
mod serving;
mod support;
mod threads;
mod usage;
