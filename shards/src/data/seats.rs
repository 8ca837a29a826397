//! Where a journal's threads run, and how its writers wait.

use std::time::{Duration, Instant};

use crate::pin::confine;
use crate::{Idle, Idler, allowed_cpus};

/// Where the shards are.
#[derive(Debug, Clone)]
pub(crate) struct Seats {
    /// Each one's CPU, if they are pinned.
    pub(crate) cpus: Vec<usize>,
    /// Whether they yield them while they wait.
    pub(crate) are_shared: bool,
}

impl Seats {
    /// Moves the calling thread off the shards' CPUs, if there is any other.
    pub(super) fn keep_off(&self) {
        confine(allowed_cpus().into_iter().filter(|cpu| !self.cpus.contains(cpu)));
    }

    /// A folder's writer polls, so that its shard need not wake it. If that shard takes turns on its
    /// CPU, the writer joins in.
    pub(super) fn for_disk(&self, shard: usize) -> Waiting {
        Waiting {
            beside: self.cpus.get(shard).copied().filter(|_| self.are_shared),
            polls_from: Some(Instant::now()),
            ..Waiting::default()
        }
    }
}

/// What a writer does while its ring is empty. By default it sleeps at once.
#[derive(Debug)]
pub(super) struct Waiting {
    beside: Option<usize>,
    polls_from: Option<Instant>,
    idler: Idler,
}

impl Default for Waiting {
    fn default() -> Self {
        Self { beside: None, polls_from: None, idler: Idler::new(Idle::Park, true) }
    }
}

impl Waiting {
    /// A yield that takes this long has been to a thread that does not yield back. Only one that
    /// is woken gets ahead of such a thread, so it then polls no more for a while.
    const LOST_TURN: Duration = Duration::from_micros(500);
    const RESPITE: Duration = Duration::from_secs(1);

    /// Call it on the writer's thread.
    pub(super) fn begin(&self) {
        confine(self.beside);
    }

    pub(super) fn should_sleep(&mut self, work: usize) -> bool {
        let began = Instant::now();
        if self.polls_from.is_none_or(|from| began < from) {
            return work == 0;
        }
        let should_sleep = self.idler.should_sleep(work);
        if self.beside.is_none() && began.elapsed() > Self::LOST_TURN {
            self.polls_from = Some(began + Self::RESPITE);
        }
        should_sleep
    }
}
