//! The open-loop load driver: it sends the stream to an exchange, over sockets or through handles,
//! times the answers, and checks the book that results.

mod admin;
mod auctions;
mod bell;
mod bookkeeping;
mod check;
mod clock;
mod complex;
mod complex_reports;
mod conductor;
mod counts;
mod crew;
mod desk;
mod driver;
mod error;
mod latency;
mod ledger;
mod meter;
mod pace;
mod path;
mod plan;
pub mod recorded;
mod report;
mod requests;
mod results;
mod several;
mod stages;
mod target;
mod traffic;

use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use self::admin::{Health, fetch_health, fetch_market};
pub use self::bell::OpeningBell;
pub use self::check::BookCheck;
pub use self::complex::ComplexOpening;
pub use self::counts::{AuctionEnds, ComplexOutcomes, Endings, Mix, Outcomes};
pub use self::error::LoadError;
pub use self::latency::{CurvePoint, Latency, Percentiles};
pub use self::meter::{Bursts, Drain, HdrLog, Interval, TimelinePoint};
pub use self::plan::{MAX_RATE, MAX_TIME, Plan};
pub use self::results::{ComplexResults, Limit, Results, Timing};
pub use self::several::run_several;
pub use self::stages::run;
pub use self::target::{Listeners, Login, Target, Way, embedded_members};
pub use self::traffic::{Arrival, Burst, Step, Traffic};
use crate::trace::Samples;

/// How long the server may keep us waiting before the run fails.
const PATIENCE: Duration = Duration::from_secs(5);
/// How long a call about the whole market may take. Two million series make an answer of several
/// hundred megabytes.
const LONG_CALL: Duration = Duration::from_secs(60);
/// How many auctions may wait for the responders.
const MOST_NOTICES: usize = 1_024;

/// Where a run has got to.
#[derive(Debug, Clone, Copy)]
pub enum Progress<'a> {
    /// The untimed opening.
    Opening,
    /// The warm-up, and then the measured time.
    Running {
        /// The time since the warm-up began.
        elapsed: Duration,
        /// The measured quotes answered so far.
        quotes: u64,
    },
    /// Another second of the measured time has passed.
    Interval(Interval<'a>),
    /// The final book is being checked.
    Checking,
}

/// The caller's part in a run.
pub struct Watch<'a> {
    /// Once it is set, the run ends early and still has results.
    pub stop: &'a AtomicBool,
    /// It is called on the caller's thread, a few times a second.
    pub progress: &'a mut dyn FnMut(Progress<'_>),
    /// Whether to trace each message, and how.
    pub tracing: Option<Tracing>,
}

/// How a run is traced.
pub struct Tracing {
    /// Whether an exchange that has no stage stamps is an error.
    pub needs_stamps: bool,
    /// Where to write every sample.
    pub samples: Option<Samples>,
}
