//! The load on each shard between two instants.

use serde::Serialize;
use strikebook_net::meters::ShardTotals;
use strikebook_shards::meters::peak_between;

use super::{Source, TraceError};

/// What the shards had done at one instant. Stamps need not be on.
#[derive(Debug, Clone)]
pub struct Counters(Vec<ShardTotals>);

/// What one shard did between two instants.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ShardLoad {
    /// Its number, from 0.
    pub shard: usize,
    /// The commands that it applied.
    pub commands: u64,
    /// The events that they caused.
    pub events: u64,
    /// The time that they took.
    pub busy_ns: u64,
    /// The most slots of 64 bytes that were in use in any ring that leads to it. Above 32 it is
    /// rounded down, by less than a sixteenth.
    pub peak_ring_depth: u64,
}

impl Counters {
    /// Reads them, without going through a shard.
    pub fn read(source: &Source) -> Result<Self, TraceError> {
        Ok(Self(source.totals()?.shards))
    }

    /// What each shard has done since an earlier reading.
    pub fn since(&self, earlier: &Self) -> Vec<ShardLoad> {
        let load = |(shard, (now, then)): (usize, (&ShardTotals, &ShardTotals))| ShardLoad {
            shard,
            commands: now.commands.saturating_sub(then.commands),
            events: now.events.saturating_sub(then.events),
            busy_ns: now.busy_ns.saturating_sub(then.busy_ns),
            peak_ring_depth: peak_between(&then.depths, &now.depths).max(now.depth),
        };
        self.0.iter().zip(&earlier.0).enumerate().map(load).collect()
    }
}
