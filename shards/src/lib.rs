//! Embed the Strikebook options exchange: shard threads behind lock-free handles.
//!
//! Describe a [`Market`] and its [`Members`], start an [`Exchange`], and give each of your threads
//! a [`Handle`] to send commands and poll [`Event`]s.
//!
//! ```
#![doc = include_str!("../examples/embed.rs")]
//! ```
//!
//! The library installs no signal handler, allocator or logger, and pins a thread only when asked.

mod builder;
mod clock;
mod error;
mod exchange;
mod handle;
mod idle;
mod journal;
mod pin;
#[doc(hidden)]
pub mod placement;
mod ring;
mod shard;
mod signals;
mod units;

pub use builder::Builder;
pub use clock::Clock;
pub use error::{Closed, ShardFailure, StartError, SubmitError};
pub use exchange::{Exchange, Stepper};
pub use handle::{Handle, MAX_AWAY_PRICES, Origin};
pub use idle::{Idle, Idler, ParseIdleError};
pub use journal::{DurableMark, Journal, SealedBatch};
pub use pin::{PinError, allowed_cpus, pin_current_thread};
pub use ring::Envelope;
pub use strikebook_engine::{
    Accepted, Allocation, Appointments, AwayPrice, BestPrices, Buffer, Bulk, Cancel, Cancelled,
    Capacities, Capacity, Class, ClassId, ClassRules, ClientId, Date, Detail, Efid, Event, ExecId,
    Filled, Firm, FirmId, Level, LimitBand, LimitBands, MAX_QUANTITY, MAX_QUOTES, Market, Members,
    Modified, Modify, NewOrder, OnLock, OrderId, OrderState, Osi, ParseError, Percent, Phase, Port,
    Price, Quote, QuoteBuffer, QuoteOutcome, QuoteResult, Quoted, Reason, Rejected, Request,
    Restated, Restatement, Right, Series, SeriesId, SeriesPrices, Session, SessionId, SetupError,
    Side, Status, Strike, Terms, Ticks, Time, TimeInForce, Why,
};
#[doc(hidden)]
pub use strikebook_engine::{empty_touched, touched};
