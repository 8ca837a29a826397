//! The codec of Cboe's Multicast PITCH: its framing, and the messages of Complex PITCH 2.1.61.
//!
//! A datagram is a [`UnitHeader`] and the messages that it counts. Prices are in 1/10,000 dollar,
//! and a time offset is in nanoseconds. Nothing here does I/O or allocates.

mod complex;
mod framing;

pub use complex::*;
pub use framing::{BadDatagram, ComplexMessage, Datagram, Header, UnitHeader, spaced};

pub use crate::wire::{Group, Message};
