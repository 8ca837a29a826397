//! Tests that start the `strikebook` binary. They are one crate, to link once.

mod blame;
mod certify;
mod chain;
mod compare;
mod config;
mod crowd;
mod data;
mod decode;
mod doctor;
mod kills;
mod load;
mod metrics;
mod operating;
mod page;
mod replay;
#[cfg(feature = "nats")]
mod replication;
mod run;
mod serve;
mod serving;
mod study;
mod support;
mod threads;
mod trading;
mod units;
mod usage;
