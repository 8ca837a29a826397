//! The codec of the away feed: Strikebook's own protocol for other exchanges' best prices.
//!
//! `docs/away-feed.md` specifies it. Nothing here does I/O or allocates.

mod framing;
mod messages;

pub use framing::{FromExchange, FromFeed};
pub use messages::*;

pub use crate::wire::{FrameError, Framed, Group, Message, padded, trimmed};
