//! Embed the Strikebook options exchange: shard threads behind lock-free handles.

pub use strikebook_engine::*;
