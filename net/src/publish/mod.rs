//! The sending side of PITCH.
//!
//! One network thread publishes, between its sessions' work. Once built it never allocates, locks
//! or waits, and a datagram that cannot be sent is a gap that receivers see.

mod channel;
mod complex;
mod definitions;
mod outcome;

use std::sync::Arc;

pub(crate) use channel::Channels;
pub(crate) use complex::ComplexFeed;
pub(crate) use outcome::{Outcome, Relay};

/// What a network thread does for the complex feed.
pub(crate) enum FeedPart {
    /// There is no feed.
    None,
    /// It sends the feed.
    Publisher(Box<ComplexFeed>),
    /// It passes its own orders' auction trades to the thread that does.
    Witness {
        relay: Arc<Relay>,
        /// Whether it has passed one on since that thread was last woken.
        has_news: bool,
    },
}

impl FeedPart {
    /// The feed, if this thread sends it.
    #[inline(always)]
    pub(crate) fn publisher(&mut self) -> Option<&mut ComplexFeed> {
        match self {
            Self::Publisher(feed) => Some(feed),
            _ => None,
        }
    }

    /// Takes what became of an auction whose order is this thread's.
    pub(crate) fn tell(&mut self, outcome: Outcome) {
        match self {
            Self::None => {}
            Self::Publisher(feed) => feed.concluded(&outcome),
            Self::Witness { relay, has_news } => {
                relay.push(outcome);
                *has_news = true;
            }
        }
    }

    /// The thread to wake, if it has been passed something.
    #[inline(always)]
    pub(crate) fn poll_wake(&mut self) -> Option<usize> {
        match self {
            Self::Witness { relay, has_news } => {
                std::mem::take(has_news).then_some(relay.publisher)
            }
            _ => None,
        }
    }
}
