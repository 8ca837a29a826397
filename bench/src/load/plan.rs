//! What to send, how fast, and where.

use std::net::SocketAddr;
use std::time::Duration;

use strikebook_engine::Market;
use strikebook_shards::Idle;

use super::LoadError;
use crate::stream::{self, MAX_MAKER_SERIES};

const MAX_RATE: u64 = 1_000_000_000;
const MAX_TIME: Duration = Duration::from_secs(24 * 60 * 60);

/// The server under load. It must have the demo logins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Target {
    /// Its BOE listener.
    pub boe: SocketAddr,
    /// Its away feed's listener.
    pub feed: SocketAddr,
    /// Its admin server.
    pub admin: SocketAddr,
    /// Whether it is a floor, which has no books.
    pub floor: bool,
    /// Whether its books may already hold something.
    pub used: bool,
}

/// One run's settings.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    /// Quotes a second.
    pub rate: u64,
    /// The measured time, which follows the warm-up.
    pub duration: Duration,
    /// The time at the start that is sent but not measured.
    pub warmup: Duration,
    /// The stream's settings.
    pub stream: stream::Settings,
    /// How many threads share the sessions.
    pub threads: usize,
    /// The CPU of each thread. With none, they are not pinned.
    pub cpus: Vec<usize>,
    /// What a thread does when nothing is due.
    pub idle: Idle,
    /// Whether any thread shares its CPU with another busy thread.
    pub share_cpus: bool,
}

impl Plan {
    /// Checks the settings, and with a market also that the run fits in memory.
    pub fn check(&self, market: Option<&Market>) -> Result<(), LoadError> {
        self.stream.check()?;
        let Self { rate, duration, warmup, threads, .. } = *self;
        let sessions = self.stream.makers + 2;
        let size = market.map_or(0, Market::series_count) * self.stream.makers;
        let fault = if !(1..=MAX_RATE).contains(&rate) {
            format!("the rate must be from 1 to {MAX_RATE} quotes a second, not {rate}")
        } else if duration.is_zero() || duration > MAX_TIME {
            format!("the duration must be above zero and at most 24 hours, not {duration:?}")
        } else if warmup > MAX_TIME {
            format!("the warm-up must be at most 24 hours, not {warmup:?}")
        } else if !(1..=sessions).contains(&threads) {
            format!(
                "there must be 1 to {sessions} driver threads, not {threads}: each needs a \
                 session, and there is one for each maker, one for orders and one for the away feed"
            )
        } else if size * threads > 2 * MAX_MAKER_SERIES {
            // Each thread has its own copy of the stream.
            let (size, most) = (size * threads, 2 * MAX_MAKER_SERIES);
            format!("series times makers times driver threads is {size}, but may be at most {most}")
        } else {
            return Ok(());
        };
        Err(LoadError::Setting(fault))
    }
}
