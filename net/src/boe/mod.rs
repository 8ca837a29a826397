//! The codec of Cboe's Binary Order Entry protocol, version 3, US Options 1.0.10.
//!
//! Each message is a struct with the specification's field names, read in place. Numbers in
//! brackets are the specification's sections. Prices are in 1/10,000 dollar, times in nanoseconds
//! since the Unix epoch, and dates are YYYYMMDD. Nothing here does I/O or allocates.

mod complex;
mod complex_reports;
mod control_reports;
mod controls;
mod from_exchange;
mod from_member;
mod header;
mod order_reports;
mod orders;
mod quote_reports;
mod quotes;
mod session;
mod shapes;

pub use complex::*;
pub use complex_reports::*;
pub use control_reports::*;
pub use controls::*;
pub use from_exchange::FromExchange;
pub use from_member::FromMember;
pub use header::Header;
pub use order_reports::*;
pub use orders::*;
pub use quote_reports::*;
pub use quotes::*;
pub use session::*;
#[doc(hidden)]
pub use shapes::SHAPES;

pub use crate::wire::{FrameError, Framed, Group, Message, padded, trimmed};
