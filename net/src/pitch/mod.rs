//! Cboe's Multicast PITCH 2.41.66 and Complex PITCH 2.1.61: their messages, and books built from
//! them.
//!
//! A [`Datagram`] is a [`UnitHeader`] and the messages that it counts. Each message is a struct
//! with the specification's field names. A long price is in 1/10,000 dollar, a short one in cents,
//! and a time offset in nanoseconds. Nothing here does I/O, and only the books allocate.
//!
//! [`PitchClient`](crate::client::PitchClient) puts a [`BookBuilder`] behind sockets.

mod auctions;
mod books;
mod builder;
mod endpoints;
mod framing;
mod messages;
mod orders;
mod recovery;
mod reference;
pub(crate) mod sequence;

pub use auctions::*;
pub use books::{Books, Level, Order};
pub use builder::{BookBuilder, Gap};
pub use endpoints::{Endpoints, Feed};
pub(crate) use framing::frames;
pub use framing::{BadDatagram, Datagram, Header, UnitHeader, spaced};
pub use messages::PitchMessage;
#[doc(hidden)]
pub use messages::SHAPES;
pub use orders::*;
pub use recovery::*;
pub use reference::*;

pub use crate::wire::{Group, Message};
