//! Questions and answers over a handle, each closed by a sync.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use strikebook_shards::{Closed, Event, Handle, SubmitError};

/// How long the shards may say nothing while they owe an answer.
const PATIENCE: Duration = Duration::from_secs(3);
/// The longest sleep between two looks at the clock and at the order to stop.
pub(super) const NAP: Duration = Duration::from_millis(20);

/// Why the exchange gave no answer.
#[derive(Debug, thiserror::Error)]
pub(super) enum LinkError {
    #[error("a shard has not answered for {} seconds", PATIENCE.as_secs())]
    Stuck,
    #[error("answers wait, since {0}")]
    NoQuorum(String),
    #[error("the admin server is stopping")]
    Stopping,
    #[error(transparent)]
    Closed(#[from] Closed),
    #[error(transparent)]
    Refused(SubmitError),
}

/// What the shards still have to answer.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Debt {
    None,
    /// Commands with no sync behind them yet.
    Unsynced,
    /// The sync with the latest token.
    Sync,
}

pub(super) struct Link {
    handle: Handle,
    stopping: Arc<AtomicBool>,
    debt: Debt,
    token: u64,
    /// When the debt last changed, or an event last arrived.
    heard: Instant,
}

impl Link {
    pub(super) fn new(handle: Handle, stopping: Arc<AtomicBool>) -> Self {
        Self { handle, stopping, debt: Debt::None, token: 0, heard: Instant::now() }
    }

    pub(super) fn handle(&self) -> &Handle {
        &self.handle
    }

    /// Submits a command for each of `subjects`, and gives `take` every event that they cause.
    pub(super) fn ask<T>(
        &mut self,
        subjects: &[T],
        mut submit: impl FnMut(&mut Handle, &T) -> Result<(), SubmitError>,
        mut take: impl FnMut(Event<'_>),
    ) -> Result<(), LinkError> {
        // Late events for a call that gave up must not be taken for this one's.
        self.settle(&mut |_| {})?;
        (self.debt, self.heard) = (Debt::Unsynced, Instant::now());
        for subject in subjects {
            while !had_room(submit(&mut self.handle, subject))? {
                self.pump(&mut take)?;
            }
        }
        self.settle(&mut take)
    }

    /// Submits one command, and waits until it has been applied.
    pub(super) fn tell(
        &mut self,
        mut submit: impl FnMut(&mut Handle) -> Result<(), SubmitError>,
    ) -> Result<(), LinkError> {
        self.ask(&[()], |handle, ()| submit(handle), |_| {})
    }

    /// Waits until every shard has applied all that it was sent.
    pub(super) fn sync(&mut self) -> Result<(), LinkError> {
        self.tell(|_| Ok(()))
    }

    /// Drops the late events of a call that gave up, so that the handle is not cut off for leaving
    /// them. It returns whether more may come.
    pub(super) fn tidy(&mut self) -> bool {
        self.debt != Debt::None && self.poll(&mut |_| {}).is_ok() && self.close_with_sync().is_ok()
    }

    pub(super) fn check_running(&self) -> Result<(), LinkError> {
        if self.stopping.load(Ordering::Acquire) { Err(LinkError::Stopping) } else { Ok(()) }
    }

    fn settle(&mut self, take: &mut impl FnMut(Event<'_>)) -> Result<(), LinkError> {
        while self.debt != Debt::None {
            self.close_with_sync()?;
            self.pump(take)?;
        }
        Ok(())
    }

    fn close_with_sync(&mut self) -> Result<(), LinkError> {
        if self.debt == Debt::Unsynced && had_room(self.handle.sync(self.token + 1))? {
            (self.debt, self.token, self.heard) = (Debt::Sync, self.token + 1, Instant::now());
        }
        Ok(())
    }

    /// Takes the events that there are, or else sleeps a little.
    fn pump(&mut self, take: &mut impl FnMut(Event<'_>)) -> Result<(), LinkError> {
        self.check_running()?;
        if self.poll(take)? == 0 {
            if self.heard.elapsed() > PATIENCE {
                return Err(LinkError::Stuck);
            }
            self.handle.wait(NAP);
        }
        Ok(())
    }

    fn poll(&mut self, take: &mut impl FnMut(Event<'_>)) -> Result<usize, Closed> {
        let count = self.handle.poll(|_, event| match event {
            Event::Synced(token) if token == self.token => self.debt = Debt::None,
            event => take(event),
        })?;
        if count > 0 {
            self.heard = Instant::now();
        }
        Ok(count)
    }
}

fn had_room(submitted: Result<(), SubmitError>) -> Result<bool, LinkError> {
    match submitted {
        Ok(()) => Ok(true),
        Err(SubmitError::Full) => Ok(false),
        Err(error) => Err(LinkError::Refused(error)),
    }
}
