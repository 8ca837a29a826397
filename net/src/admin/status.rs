//! What the admin server and the network threads tell each other.

use std::net::SocketAddr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering, fence};
use std::thread::{self, Thread};

use serde::Serialize;

use crate::pitch::{Endpoints, Feed};
use crate::test_controls::TestControls;

/// What the PITCH thread counts.
#[derive(Debug, Default)]
pub struct PitchCounts {
    pub(crate) sent: AtomicU64,
    pub(crate) unsent: AtomicU64,
    pub(crate) overruns: AtomicU64,
}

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
    /// The units that it hosts.
    pub hosted_units: Vec<u8>,
    /// Each unit of each PITCH feed.
    pub pitch: Vec<Endpoints>,
    /// What has become of their datagrams.
    pub pitch_counts: PitchCounts,
    pub(crate) controls: Option<TestControls>,
    feed: AtomicU8,
    /// How often the feed's halt has been turned on or off, so it is odd during one.
    feed_halt_turns: AtomicU64,
    /// How many of those turns the shards have applied.
    feed_halt_applied: AtomicU64,
    desk: OnceLock<Thread>,
}

impl Status {
    /// The status of a server that has had no feed.
    pub fn new(floor: bool, shards: usize, net_threads: usize, feed_port: u16) -> Self {
        Self {
            floor,
            shards,
            net_threads,
            feed_port,
            hosted_units: Vec::new(),
            pitch: Vec::new(),
            pitch_counts: PitchCounts::default(),
            controls: None,
            feed: AtomicU8::new(FeedState::None as u8),
            feed_halt_turns: AtomicU64::new(0),
            feed_halt_applied: AtomicU64::new(0),
            desk: OnceLock::new(),
        }
    }

    /// Where each unit of a PITCH feed sends, from unit 1 on. It is empty if the feed is off.
    pub fn live_addresses(&self, feed: Feed) -> Vec<SocketAddr> {
        self.pitch.iter().filter(|it| it.feed == feed).map(|it| it.live).collect()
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

    /// Halts every class for a lost feed, or lets each return to the phase that it should be in.
    /// It neither locks nor allocates.
    pub fn set_feed_halt(&self, halted: bool) {
        let turn = |turns: u64| (turns % 2 != u64::from(halted)).then_some(turns + 1);
        if self.feed_halt_turns.fetch_update(Ordering::AcqRel, Ordering::Acquire, turn).is_ok() {
            self.wake_desk();
        }
    }

    /// Whether the shards have yet to apply the last [`Status::set_feed_halt`].
    #[inline]
    pub fn is_feed_halt_pending(&self) -> bool {
        self.feed_halt_applied.load(Ordering::Acquire) != self.feed_halt_turns()
    }

    #[inline]
    pub(super) fn feed_halt_turns(&self) -> u64 {
        self.feed_halt_turns.load(Ordering::Acquire)
    }

    pub(super) fn set_feed_halt_applied(&self, turns: u64) {
        self.feed_halt_applied.store(turns, Ordering::Release);
    }

    /// Makes the calling thread the one that [`Status::wake_desk`] unparks.
    pub(super) fn take_desk(&self) {
        self.desk.get_or_init(thread::current);
        // Pairs with the fence in `wake_desk`: either the desk sees the work, or the waker the desk.
        fence(Ordering::SeqCst);
    }

    pub(super) fn wake_desk(&self) {
        fence(Ordering::SeqCst);
        if let Some(desk) = self.desk.get() {
            desk.unpark();
        }
    }
}
