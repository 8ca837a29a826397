//! A journal that is kept somewhere other than a folder.

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::DataError;
use super::writer::Destination;
use crate::meters::Meters;
use crate::signals::Shared;

/// Keeps the runs of an exchange for a [`Shadow`](super::Shadow) to follow. It is dropped once the
/// exchange has stopped.
#[doc(hidden)]
pub trait Log: Debug + Send + Sync {
    /// Makes the first record of a run safe, and gives an appender for each shard.
    fn begin(&mut self, opening: &[u8], host: Host) -> Result<Vec<Box<dyn Appender>>, String>;
}

/// Takes one shard's frames, on a thread that does nothing else.
#[doc(hidden)]
pub trait Appender: Send {
    /// Returns once a frame of up to 256 KiB is safe. An error ends the exchange.
    fn append(&mut self, frame: &[u8]) -> Result<(), String>;

    /// It is called about once a second while there is nothing to append.
    fn tend(&mut self);
}

/// The exchange that writes a log.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Host(pub(super) Arc<Shared>);

impl Host {
    /// Its meters.
    pub fn meters(&self) -> &Meters {
        &self.0.meters
    }

    /// Whether it has been asked to stop, or has failed.
    pub fn is_ending(&self) -> bool {
        self.0.shards[0].stopping.load(Relaxed) || self.0.failure.get().is_some()
    }

    /// Ends it.
    pub fn fail(&self, cause: &dyn std::fmt::Display) {
        self.0.fail(format!("the journal failed: {cause}"));
    }
}

pub(super) const FRAME_BYTES: usize = 256 << 10;

impl Destination for Box<dyn Appender> {
    fn commit(&mut self, frame: &[u8], _: u64) -> Result<(), DataError> {
        self.append(frame).map_err(DataError::Log)
    }

    fn idle(&mut self) {
        self.tend();
    }

    fn end(self, _: u64) -> Result<(), DataError> {
        Ok(())
    }
}
