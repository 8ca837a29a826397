//! The answers that a network thread has yet to stamp.

use strikebook_shards::meters::Meters;
use strikebook_shards::{Envelope, SessionId, SetupError, empty_touched};

use super::gateway::MOST_POLLS;

/// The session and number of each request that was answered since the last look.
#[derive(Debug)]
pub(crate) struct Answers {
    /// With stamps off it has no room.
    noted: Vec<(SessionId, u32)>,
}

impl Answers {
    /// One poll gives fewer than 256 answers from each shard.
    const PER_SHARD: usize = 256 * MOST_POLLS;

    pub(super) fn new(meters: &Meters) -> Result<Self, SetupError> {
        let room = if meters.stamps { Self::PER_SHARD * meters.shards.len() } else { 0 };
        Ok(Self { noted: empty_touched(room, (SessionId(0), 0), "stamps")? })
    }

    #[inline(always)]
    pub(super) fn note(&mut self, envelope: &Envelope, session: SessionId) {
        if self.noted.len() < self.noted.capacity() && envelope.is_answer {
            self.noted.push((session, envelope.inbound));
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.noted.is_empty()
    }

    pub(crate) fn take(&mut self) -> impl Iterator<Item = (SessionId, u32)> {
        self.noted.drain(..)
    }
}
