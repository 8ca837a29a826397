//! What the threads of an exchange tell about themselves, for any other thread to read.
//!
//! Every figure has one writer, so none needs a locked instruction, and no reader waits for a
//! thread or goes through a ring. With stamps on, each thread also logs its stalls and its part
//! in each message's way.

mod counter;
mod journal;
mod log;
mod rings;
mod shard;
mod stamps;
mod watch;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crossbeam::utils::CachePadded;
use strikebook_engine::SessionId;

pub use self::counter::{Counter, PoolMeter};
pub use self::journal::JournalMeter;
pub use self::log::{Log, Page};
pub use self::rings::{RingMeter, RingMeters, peak_between};
pub(crate) use self::shard::Tally;
pub use self::shard::{POOLS, ShardMeter};
pub use self::stamps::{BatchStamp, ReturnStamp};
pub use self::watch::{Logs, STALL_NS, Stall, ThreadMeter, Watch, thread_id};
use crate::Clock;

/// All the meters of one exchange.
#[derive(Debug)]
pub struct Meters {
    /// The clock of every time in a log.
    pub clock: Clock,
    /// Whether the threads keep logs.
    pub stamps: bool,
    /// The size of each ring.
    pub ring_slots: u64,
    /// One for each shard.
    pub shards: Vec<Arc<ShardMeter>>,
    /// One for each handle.
    pub handles: Vec<Arc<HandleMeter>>,
    /// The word for that of its journals, if it has any.
    pub durability: Option<&'static str>,
    /// The snapshots that have been written since the first.
    pub snapshots: Counter,
    /// The names under which a server's sessions log in.
    pub logins: OnceLock<Vec<(String, SessionId)>>,
}

/// The meters of one handle, and of the thread that uses it.
#[derive(Debug, Default)]
pub struct HandleMeter {
    /// The ids of its sessions' live orders.
    pub open_orders: CachePadded<PoolMeter>,
    /// The loop of the network thread that has it, if one does.
    pub thread: ThreadMeter,
    /// The BOE sessions that are logged in.
    pub sessions: Counter,
    /// The away feeds that are logged in.
    pub feeds: Counter,
}

impl Meters {
    pub(crate) fn new(
        clock: Clock,
        stamps: bool,
        ring_slots: usize,
        shards: usize,
        handles: usize,
    ) -> Self {
        Self {
            clock,
            stamps,
            ring_slots: ring_slots as u64,
            shards: (0..shards).map(|_| Arc::new(ShardMeter::new(handles))).collect(),
            handles: (0..handles).map(|_| Arc::default()).collect(),
            durability: None,
            snapshots: Counter::default(),
            logins: OnceLock::new(),
        }
    }

    /// A handle is about to wake a shard. Any time until that shard runs is a stall.
    #[cold]
    pub(crate) fn note_waking(&self, shard: usize) {
        if self.stamps {
            self.shards[shard].woken_ns.store(self.clock.now().0, Relaxed);
        }
    }

    /// The network threads, and then the shards.
    pub fn threads(&self) -> impl Iterator<Item = (Role, &ThreadMeter)> {
        let net = self.handles.iter().enumerate().map(|(at, each)| (Role::Net(at), &each.thread));
        let shards = self.shards.iter().enumerate();
        net.filter(|(_, thread)| thread.is_attached())
            .chain(shards.map(|(at, each)| (Role::Shard(at), &each.thread)))
    }
}

/// A thread on a message's way. Its text form is the thread's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A load driver's thread.
    Driver(usize),
    /// The network thread with this handle.
    Net(usize),
    /// A shard.
    Shard(usize),
}

impl std::fmt::Display for Role {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Driver(number) => write!(out, "driver-{number}"),
            Self::Net(number) => write!(out, "net-{number}"),
            Self::Shard(number) => write!(out, "shard-{number}"),
        }
    }
}

impl std::str::FromStr for Role {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.split_once('-').map(|(role, number)| (role, number.parse())) {
            Some(("driver", Ok(number))) => Ok(Self::Driver(number)),
            Some(("net", Ok(number))) => Ok(Self::Net(number)),
            Some(("shard", Ok(number))) => Ok(Self::Shard(number)),
            _ => Err("it is not a thread's name"),
        }
    }
}
