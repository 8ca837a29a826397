//! What goes into the engine and what comes out.
//!
//! Each payload is plain bytes with no pointer and no padding, so a ring carries it as it is.

mod command;
mod event;
mod request;
mod why;

pub use command::Command;
pub use event::{
    Accepted, Cancelled, Event, Filled, Level, Modified, OrderState, QuoteOutcome, QuoteResult,
    Quoted, Rejected, Request, Restated, Restatement, SeriesPrices, Sink, Status,
};
pub use request::{AwayPrice, Bulk, Cancel, Modify, NewOrder, Quote, Terms};
pub use why::{Detail, Reason, Why};
