//! How far a shard's journal has got.

use std::sync::Mutex;

use crossbeam::utils::CachePadded;

use super::Counter;

/// Commands are counted from the start of the run.
#[derive(Debug, Default)]
pub struct JournalMeter {
    /// The commands that the shard has handed to it.
    pub taken: CachePadded<Counter>,
    /// Those that are safe.
    pub safe: Counter,
    /// Those that the next snapshot would hold.
    pub followed: Counter,
    /// When the commit that is under way began, or zero.
    pub committing_since: Counter,
    /// Its writes.
    pub commits: Counter,
    /// Their size.
    pub bytes: Counter,
    /// Why it cannot commit for now, if that is so.
    pub trouble: Mutex<Option<String>>,
}
