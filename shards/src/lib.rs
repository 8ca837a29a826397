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

mod additions;
mod builder;
mod clock;
mod data;
mod digest;
mod error;
mod exchange;
mod handle;
mod idle;
mod journal;
#[doc(hidden)]
pub mod meters;
mod pin;
#[doc(hidden)]
pub mod placement;
mod ring;
mod risk_totals;
mod shard;
mod signals;
mod tap;
mod units;

pub use builder::Builder;
#[doc(hidden)]
pub use builder::Summary;
pub use clock::Clock;
#[doc(hidden)]
pub use data::{
    Appender, Disk, History, Host, Log, Observer, PastReport, Replay, Run, Setup, Shadow,
};
pub use data::{DataError, DataFolder, Durability};
pub use error::{Closed, ShardFailure, StartError, SubmitError};
pub use exchange::{Exchange, Stepper};
#[doc(hidden)]
pub use handle::{ClassDay, ClientIds, Past};
pub use handle::{Handle, MAX_AWAY_PRICES, Origin};
pub use idle::{Idle, Idler, ParseIdleError};
pub use journal::{DurableMark, Journal, SealedBatch};
pub use pin::{PinError, allowed_cpus, lower_priority, pin_current_thread};
pub use ring::Envelope;
pub use strikebook_engine::{
    Accepted, Allocation, Appointments, Auction, AuctionEnded, AuctionId, AuctionKind, AutoCancel,
    AwayPrice, Bbo, BestPrices, Buffer, Bulk, Cancel, Cancelled, Capacities, Capacity, Class,
    ClassId, ClassRules, Clear, ClientId, Coa, ComplexRules, Cross, CrossParty, Crossed, Date,
    Defined, Detail, DrillThrough, Efid, EndCause, Entitlement, Event, ExecId, Filled, Firm,
    FirmId, Leg, LegFilled, Level, LimitBand, LimitBands, MAX_CONTRAS, MAX_CUSTOM_GROUPS, MAX_LEGS,
    MAX_QUANTITY, MAX_QUOTES, MAX_RATIO, Market, MassCancel, MassCancelled, Measure, Members,
    Modified, Modify, NewOrder, NewStrategy, OnLock, Opening, OrderId, OrderState, Osi, ParseError,
    Percent, Phase, Port, Prevention, Price, PriceTable, Quote, QuoteOutcome, QuoteResult, Quoted,
    Reason, Rejected, Reporting, Request, Reset, Restated, Restatement, Right, RiskLimit,
    RiskReset, RiskScope, SelfTrade, Series, SeriesId, SeriesPrices, Session, SessionId,
    SetupError, Side, Status, Strike, Synthetic, Terms, Ticks, Time, TimeInForce, Tolerance,
    Tripped, Why,
};
#[doc(hidden)]
pub use strikebook_engine::{
    Carried, Change, Command, Coverage, EASTERN_TIME, Listing, OpeningView, Place, Places,
    Readiness, TradeKind, Trip, empty_touched, image, prefetch_item, touched,
};
#[doc(hidden)]
pub use tap::{MarketData, Tap};
