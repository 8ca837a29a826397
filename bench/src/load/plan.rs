//! What to send, how fast, and on which threads.

use std::time::Duration;

use strikebook_engine::Market;
use strikebook_shards::Idle;

use super::{LoadError, Traffic};
use crate::stream::{self, MAX_MAKER_SERIES, Mix, RESPONDERS, Sender};

/// The highest rate, in quotes a second.
pub const MAX_RATE: u64 = 1_000_000_000;
/// The longest warm-up, and the longest measured time.
pub const MAX_TIME: Duration = Duration::from_secs(24 * 60 * 60);

/// One run's settings.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    /// Quotes a second, unless the traffic says otherwise.
    pub rate: u64,
    /// How the rate varies, and how messages arrive.
    pub traffic: Traffic,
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
    /// A steady run on one thread that is not pinned.
    pub fn new(rate: u64, duration: Duration, warmup: Duration, stream: stream::Settings) -> Self {
        let (traffic, cpus, idle) = Default::default();
        Self { rate, traffic, duration, warmup, stream, threads: 1, cpus, idle, share_cpus: true }
    }

    /// Everyone who sends, each of whom needs a login.
    pub fn senders(&self) -> Vec<Sender> {
        let mut senders: Vec<_> = (0..self.stream.makers).map(Sender::Maker).collect();
        senders.extend([Sender::Customers, Sender::Feed]);
        if self.stream.mix == Mix::Complex {
            senders.extend((0..RESPONDERS).map(Sender::Responder).chain([Sender::Broker]));
        }
        senders
    }

    /// Senders are dealt to the threads in turn, but the broker and the responders stay together.
    pub(super) fn thread_of(&self, sender_index: usize) -> usize {
        sender_index.min(self.stream.makers + 2) % self.threads
    }

    /// The mean rate that is asked for, over so much of the measured time.
    pub fn mean_rate(&self, measured: Duration) -> f64 {
        let time = if measured.is_zero() { self.duration } else { measured };
        self.traffic.quotes_until(self.rate, time) / time.as_secs_f64()
    }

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
            return self.traffic.check(rate, duration).map_err(LoadError::Setting);
        };
        Err(LoadError::Setting(fault))
    }
}
