//! What the threads of one member of a log share.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use strikebook_shards::Host;

use crate::recent::Recent;
use crate::tracker::Tracker;
use crate::{Error, Settings};

#[derive(Debug, Clone, Default)]
pub(crate) enum Role {
    #[default]
    Following,
    /// It is fencing the streams, or has done so and is starting its exchange.
    Claiming,
    /// Its exchange writes the run of this epoch.
    Leading(u64, Host),
}

/// How far a member has followed its log.
#[derive(Debug, Clone, Default)]
pub struct Progress {
    /// For each shard's stream, the messages that it has yet to apply. It is empty at first.
    pub lag: Vec<u64>,
    /// How often it has been through all the streams.
    pub rounds: u64,
    /// The latest epoch that it has seen claimed, or zero if the log is empty.
    pub epoch: u64,
    /// The epoch of the run whose state it has.
    pub run: u64,
    /// For how long no other server has said that it is primary, while NATS could have told it.
    pub silence: Duration,
    /// Whether one ever has.
    pub has_heard: bool,
    /// Whether the latest claim is its own, as one that it gave up on may turn out to be.
    pub has_fenced: bool,
    /// Why it cannot read for now, if that is so.
    pub trouble: Option<String>,
    /// Why it follows no more, if that is so.
    pub failure: Option<Error>,
}

pub(crate) struct State {
    pub(crate) settings: Settings,
    /// Its mark on its claims and its pulses.
    pub(crate) writer: u64,
    pub(crate) tracker: Mutex<Tracker>,
    /// One for each shard.
    pub(crate) recent: Vec<Arc<Recent>>,
    pub(crate) role: Mutex<Role>,
    pub(crate) progress: Mutex<Progress>,
    pub(crate) stopping: AtomicBool,
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    /// Gives up for good, and ends its exchange if it has one.
    pub(crate) fn fail(&self, cause: Error) {
        lock(&self.progress).failure.get_or_insert(cause.clone());
        if let Role::Leading(_, host) = std::mem::take(&mut *lock(&self.role)) {
            host.fail(&cause);
        }
    }
}
