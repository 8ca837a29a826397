//! Readings of an exchange's meters, as the load driver takes them: in its own process, or as JSON
//! from the routes under `/meters`.

mod kernel;

use serde::{Deserialize, Serialize};
use strikebook_shards::meters::{Meters, Page};

pub use self::kernel::{CpuCounts, KernelCounts, ThreadCounts};

/// The version of the JSON, and of the records in its logs.
pub const FORMAT: u32 = 1;

/// The exchange's shape, and what each shard has done so far.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    /// See [`FORMAT`].
    pub format: u32,
    /// Whether stamps are on.
    pub stamps: bool,
    /// The names of the threads, in the order of their logs.
    pub threads: Vec<String>,
    /// With stamps on, each login's name and the session that its stamps name.
    pub logins: Vec<(String, u16)>,
    /// One for each shard.
    pub shards: Vec<ShardTotals>,
}

/// What one shard has done so far.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShardTotals {
    /// The commands that it has applied.
    pub commands: u64,
    /// The events that they caused.
    pub events: u64,
    /// The time that they took.
    pub busy_ns: u64,
    /// The slots in use now in the deepest of the rings that lead to it.
    pub depth: u64,
    /// How many reads of those rings found each depth.
    pub depths: Vec<u64>,
}

impl Totals {
    /// Reads them.
    pub fn read(meters: &Meters) -> Self {
        let shards = meters.shards.iter().map(|shard| {
            let rings = || shard.rings.iter().map(|rings| &rings.commands);
            let mut depths = Vec::new();
            rings().for_each(|ring| ring.add_depths(&mut depths));
            ShardTotals {
                commands: shard.commands().map(|(.., count)| count).sum(),
                events: shard.events.get(),
                busy_ns: shard.thread.busy_ns.get(),
                depth: rings().map(|ring| ring.depth()).max().unwrap_or(0).min(meters.ring_slots),
                depths,
            }
        });
        let logins = meters.logins.get().filter(|_| meters.stamps).into_iter().flatten();
        Self {
            format: FORMAT,
            stamps: meters.stamps,
            threads: meters.threads().map(|(role, _)| role.to_string()).collect(),
            logins: logins.map(|(name, session)| (name.clone(), session.0)).collect(),
            shards: shards.collect(),
        }
    }
}

/// The next page of every thread's logs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pages {
    /// The time on the clock of those logs.
    pub now_ns: u64,
    /// One for each thread, or none with stamps off.
    pub threads: Vec<ThreadPages>,
}

/// The next page of one thread's logs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ThreadPages {
    /// Of its stamps.
    #[serde(with = "PageJson")]
    pub stamps: Page,
    /// Of its stalls.
    #[serde(with = "PageJson")]
    pub stalls: Page,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Page")]
struct PageJson {
    next: u64,
    lost: u64,
    words: Vec<u64>,
}

impl Pages {
    /// Reads on from `cursors`, which has two for each thread: of its stamps, and of its stalls.
    /// A log with no cursor gives only its end.
    pub fn read(meters: &Meters, cursors: &[u64]) -> Self {
        let mut cursors = cursors.iter().copied();
        let mut next = || cursors.next().unwrap_or(u64::MAX);
        let threads = meters.threads().filter_map(|(_, thread)| thread.logs()).map(|logs| {
            ThreadPages { stamps: logs.stamps.read(next()), stalls: logs.stalls.read(next()) }
        });
        Self { threads: threads.collect(), now_ns: meters.clock.now().0 }
    }

    /// Where the next read begins.
    pub fn cursors(&self) -> Vec<u64> {
        self.threads.iter().flat_map(|thread| [thread.stamps.next, thread.stalls.next]).collect()
    }
}
