//! What became of an auction. Only the thread of the auctioned order hears of its trades.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crossbeam::queue::ArrayQueue;
use strikebook_shards::{AuctionId, ClassId, ExecId, Price, Time};

/// The most outcomes on their way between threads.
const ROOM: usize = 1 << 16;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) auction: AuctionId,
    pub(crate) class: ClassId,
    pub(crate) unit: u8,
    pub(crate) time: Time,
    /// A trade's id, price and size. With none, the auction is over and has size left.
    pub(crate) trade: Option<(ExecId, Price, u32)>,
}

/// Carries outcomes to the thread that publishes them.
#[derive(Debug)]
pub(crate) struct Relay {
    /// That thread.
    pub(super) publisher: usize,
    outcomes: ArrayQueue<Outcome>,
    /// For each unit number, how many found no room.
    lost: [AtomicU32; 256],
}

impl Relay {
    pub(crate) fn new(publisher: usize) -> Self {
        Self {
            publisher,
            outcomes: ArrayQueue::new(ROOM),
            lost: [const { AtomicU32::new(0) }; 256],
        }
    }

    pub(super) fn push(&self, outcome: Outcome) {
        if self.outcomes.push(outcome).is_err() {
            self.lost[usize::from(outcome.unit)].fetch_add(1, Relaxed);
        }
    }

    #[inline]
    pub(super) fn pop(&self) -> Option<Outcome> {
        self.outcomes.pop()
    }

    /// How many of a unit's were lost since the last call.
    pub(super) fn take_lost(&self, unit: u8) -> u32 {
        self.lost[usize::from(unit)].swap(0, Relaxed)
    }
}
