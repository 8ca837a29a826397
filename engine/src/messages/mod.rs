//! What goes into the engine and what comes out.
//!
//! Each payload is plain bytes with no pointer and no padding, so a ring carries it as it is.

mod change;
mod command;
mod complex_events;
mod complex_requests;
mod controls;
mod detail;
mod event;
mod order_events;
mod reason;
mod request;
mod why;

pub use change::{Change, Coverage, OpeningView, Place, Places, Readiness, TradeKind};
pub use command::Command;
pub use complex_events::{Auction, AuctionEnded, Crossed, Defined, EndCause, LegFilled, Synthetic};
pub use complex_requests::{AuctionKind, Coa, Cross, CrossParty, Leg, NewStrategy};
pub use controls::{Clear, MAX_CUSTOM_GROUPS, MassCancel, Reporting, Reset, Trip};
pub use detail::Detail;
pub use event::{Bbo, Event, Level, MassCancelled, RiskReset, SeriesPrices, Sink, Tripped};
pub use order_events::{
    Accepted, Cancelled, Carried, Filled, Modified, OrderState, QuoteOutcome, QuoteResult, Quoted,
    Rejected, Request, Restated, Restatement, Status,
};
pub use reason::Reason;
pub use request::{AwayPrice, Bulk, Cancel, Modify, NewOrder, Quote, Terms};
pub use why::Why;
