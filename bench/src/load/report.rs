//! What the exchange tells a session, in one form for BOE's reports and a handle's events.

use std::fmt;

use arrayvec::ArrayVec;
use strikebook_engine::{AuctionId, MAX_QUOTES, Price, Request, SeriesId, Side, Why};
use strikebook_net::boe::trimmed;

/// One report.
#[derive(Debug)]
pub(super) struct Report<'a> {
    /// The number in its id.
    pub(super) id: u64,
    /// On the exchange's clock, so only for comparing with other reports.
    pub(super) time_ns: u64,
    pub(super) news: News<'a>,
}

/// Which of a maker's quotes a report is about. An order is known by its id alone.
pub(super) type Slot = (SeriesId, Side);

#[derive(Debug)]
pub(super) enum News<'a> {
    Quoted(ArrayVec<QuoteFate, MAX_QUOTES>),
    /// An order that will not rest has no price.
    Accepted {
        price: Option<Price>,
        open: u32,
        in_auction: bool,
    },
    Modified {
        price: Option<Price>,
        open: u32,
    },
    Defined(Option<SeriesId>),
    Crossed {
        auction: AuctionId,
        quantity: u32,
    },
    Rejected {
        request: Request,
        cause: Refusal,
        words: Words<'a>,
    },
    Restated {
        quote: Option<Slot>,
        price: Price,
    },
    Filled {
        quote: Option<Slot>,
        open: u32,
        part: Part,
    },
    /// The fill of a whole complex order. Its legs' are left out.
    PackageFilled {
        open: u32,
        unit: u8,
        trade: u64,
        legged: bool,
    },
    Cancelled {
        quote: Option<Slot>,
        cause: Ending,
    },
}

impl News<'_> {
    /// Whether it is the buyer's half of a trade in an opening auction.
    pub(super) fn is_opening_purchase(&self) -> bool {
        matches!(self, Self::Filled { part: Part::Opening(Side::Buy), .. })
    }
}

/// The answer to one quote. One that is gone or rejected gets no other report.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum QuoteFate {
    Rests,
    /// It keeps its place, and so any price that Price Adjust gave it.
    Kept,
    Gone,
    FatFinger,
    Rejected,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Refusal {
    FatFinger,
    /// Its order or auction was gone.
    TooLate,
    Other,
}

/// One side's part in a trade.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Arrived,
    Rested,
    Opening(Side),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Asked,
    /// It was a remainder that could not rest.
    Unfilled,
    Other,
}

/// The exchange's reason for a rejection, not yet made into text.
#[derive(Debug, Clone, Copy)]
pub(super) enum Words<'a> {
    Wire(&'a [u8]),
    Why(&'a Why),
}

impl fmt::Display for Words<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wire(text) => trimmed(text).escape_ascii().fmt(out),
            Self::Why(why) => why.fmt(out),
        }
    }
}
