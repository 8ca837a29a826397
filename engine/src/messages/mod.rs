//! What goes into the engine and what comes out.
//!
//! Each payload is plain bytes with no pointer and no padding, so a ring carries it as it is.

mod command;
mod controls;
mod event;
mod request;
mod why;

pub use command::Command;
pub use controls::{Clear, MAX_CUSTOM_GROUPS, MassCancel, Reporting, Reset, Trip};
pub use event::{
    Accepted, Cancelled, Event, Filled, Level, MassCancelled, Modified, OrderState, QuoteOutcome,
    QuoteResult, Quoted, Rejected, Request, Restated, Restatement, RiskReset, SeriesPrices, Sink,
    Status, Tripped,
};
pub use request::{AwayPrice, Bulk, Cancel, Modify, NewOrder, Quote, Terms};
pub use why::{Detail, Reason, Why};
