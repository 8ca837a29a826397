//! Cboe's options protocols: a client and a codec for order entry (BOE version 3) and for market
//! data (Multicast PITCH).
//!
//! Requests are those of [`strikebook_shards`]. This sends an order, and reads its answer:
//!
//! ```no_run
#![doc = include_str!("../examples/order.rs")]
//! ```
//!
//! This follows a unit's books:
//!
//! ```no_run
#![doc = include_str!("../examples/book.rs")]
//! ```
//!
//! The crate also holds Strikebook's server, which is not part of its stable interface.

#[doc(hidden)]
pub mod admin;
pub mod boe;
pub mod client;
#[doc(hidden)]
pub mod feed;
#[doc(hidden)]
pub mod meters;
pub mod pitch;
#[doc(hidden)]
pub mod publish;
#[doc(hidden)]
pub mod schedule;
#[doc(hidden)]
pub mod server;
mod session;
mod test_controls;
#[doc(hidden)]
pub mod wire;
