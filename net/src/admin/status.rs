//! What `/health` reports that a handle cannot tell.

use std::sync::atomic::{AtomicU8, Ordering};

use serde::Serialize;

/// The state of the away feed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum FeedState {
    /// No feed has logged in yet.
    None = 0,
    /// A feed is logged in.
    Connected = 1,
    /// A feed was logged in, and none is now.
    Lost = 2,
}

/// The server's shape and the state of its feed, shared with the network threads.
#[derive(Debug)]
pub struct Status {
    /// Whether the shards answer without touching a book.
    pub floor: bool,
    /// How many shards there are.
    pub shards: usize,
    /// How many network threads there are.
    pub net_threads: usize,
    /// The port of the away feed's listener.
    pub feed_port: u16,
    feed: AtomicU8,
}

impl Status {
    /// The status of a server that has had no feed.
    pub fn new(floor: bool, shards: usize, net_threads: usize, feed_port: u16) -> Self {
        Self { floor, shards, net_threads, feed_port, feed: AtomicU8::new(FeedState::None as u8) }
    }

    /// The state of the feed.
    pub fn feed(&self) -> FeedState {
        match self.feed.load(Ordering::Acquire) {
            0 => FeedState::None,
            1 => FeedState::Connected,
            _ => FeedState::Lost,
        }
    }

    /// Sets the state of the feed, from any thread.
    pub fn set_feed(&self, state: FeedState) {
        self.feed.store(state as u8, Ordering::Release);
    }
}
