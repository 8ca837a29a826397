//! The gate on a shard's output: no event is read before its input is safe.

use std::sync::Arc;
use std::sync::atomic::Ordering::Release;

use strikebook_engine::Time;

use crate::signals::Shared;

/// Commands that a shard has put in order and stamped, and is about to apply.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct SealedBatch<'a> {
    /// The number of its first command. The others follow on.
    pub first_input: u64,
    /// The number of its last command.
    pub last_input: u64,
    /// The time of all of them.
    pub time: Time,
    /// The digest of the shard's events before it.
    pub digest: u64,
    /// The records, as the ring carried them.
    pub records: &'a [u64],
}

/// Keeps a shard's inputs. It is called on the shard's thread, so it waits only if it must.
#[doc(hidden)]
pub trait Journal: Send {
    /// Takes a batch before it is applied, and advances the shard's mark once the batch is safe.
    /// The last has no commands, and only a digest.
    fn append(&mut self, batch: SealedBatch<'_>);

    /// The last batch has been applied.
    fn applied(&mut self) {}
}

/// A shard's durable mark. Any thread may advance it.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct DurableMark {
    pub(crate) shared: Arc<Shared>,
    pub(crate) shard: usize,
}

impl DurableMark {
    /// Releases the events of every input up to this one.
    pub fn advance(&self, input: u64) {
        self.shared.shards[self.shard].durable.fetch_max(input, Release);
        self.shared.wake_handles();
    }
}
