//! Why a run was slow: each message's time in each stage, and the stalls of the threads on its way.
//!
//! The driver's threads, the network threads and the shards each write a log of their own, and
//! never wait for its reader. One more thread reads them all as the run goes, and joins them.
//! Only lengths of time pass from the server's clock to the driver's, never instants.

mod blame;
mod collector;
mod counters;
mod join;
mod recorder;
mod report;
mod samples;
mod slowest;
mod source;
mod stages;
#[cfg(test)]
mod tests;
mod text;
mod threads;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Release;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use strikebook_engine::{SessionId, Time};

use self::collector::{Collector, Shared};
pub use self::counters::{Counters, ShardLoad};
pub use self::recorder::{Recorder, Sample};
pub use self::report::{SlowMessage, ThreadReport, Trace};
pub use self::samples::Samples;
pub use self::source::Source;
pub use self::stages::Stages;

/// Why a run cannot be traced.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// The samples file cannot be written.
    #[error("cannot write the samples to {}: {cause}", path.display())]
    Samples {
        /// The file.
        path: PathBuf,
        /// The cause.
        cause: csv::Error,
    },
    /// The server's meters cannot be read.
    #[error("cannot read the meters at {address}: {cause}")]
    Meters {
        /// Its admin address.
        address: std::net::SocketAddr,
        /// The cause.
        cause: String,
    },
    /// The server whose meters are read is not the one that has the driver's sessions.
    #[error("the server at the admin address has no login {0}")]
    Login(String),
    /// The thread that reads the logs could not start.
    #[error("cannot start a thread: {0}")]
    Thread(std::io::Error),
}

impl TraceError {
    /// Whether the fault is in what the user asked for.
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Samples { .. } | Self::Login(_))
    }
}

/// One of the driver's sessions.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Session {
    /// One that logs in over BOE: its id and sub-id, with a space between.
    Login(String),
    /// One that the driver submits for, through a handle.
    Id(SessionId),
}

/// What a tracer must know of the driver.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The instant from which the driver counts its nanoseconds.
    pub origin: Instant,
    /// The time of day at that instant.
    pub wall: Time,
    /// The name of each class.
    pub classes: Vec<String>,
    /// The sessions that samples name by their place here.
    pub sessions: Vec<Session>,
    /// Where to write every sample.
    pub samples: Option<Samples>,
}

/// The trace of one run, as it is being gathered.
#[derive(Debug)]
pub struct Tracer {
    shared: Arc<Shared>,
    has_stamps: bool,
    collector: Option<JoinHandle<Trace>>,
}

impl Tracer {
    /// Begins to read the logs of `source`. The calling thread must not be pinned.
    pub fn start(source: Source, settings: Settings) -> Result<Self, TraceError> {
        let shared = Arc::new(Shared::default());
        let collector = Collector::new(source, settings, shared.clone())?;
        let has_stamps = collector.has_stamps();
        let collector = thread::Builder::new().name("trace".into()).spawn(|| collector.run());
        Ok(Self { shared, has_stamps, collector: Some(collector.map_err(TraceError::Thread)?) })
    }

    /// Whether the exchange has stamps on. Without them a trace has no stages.
    pub fn has_stamps(&self) -> bool {
        self.has_stamps
    }

    /// The recorder for the driver's next thread. Make them all before any begins.
    pub fn recorder(&mut self) -> Recorder {
        let collector = self.collector.as_ref().expect("only finishing takes it").thread();
        let (recorder, driver) = Recorder::new(collector.clone());
        self.shared.drivers().push(driver);
        recorder
    }

    /// Reads what is left in the logs. The exchange must still be running.
    pub fn finish(mut self) -> Trace {
        let trace = self.stop().expect("it is finished only once");
        trace.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn stop(&mut self) -> Option<thread::Result<Trace>> {
        let collector = self.collector.take()?;
        self.shared.finishing.store(true, Release);
        collector.thread().unpark();
        Some(collector.join())
    }
}

impl Drop for Tracer {
    fn drop(&mut self) {
        // The samples of a run that failed are still written.
        self.stop();
    }
}
