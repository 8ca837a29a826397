//! The closed sets of events.

use strikebook_shards::{EndCause, QuoteOutcome, Request, Restatement, Status};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::same_numbers;

/// Where an order or quote is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_status {
    /// It has traded in full or been cancelled. This is its last event.
    Done = 0,
    /// It is not in the book, but waits: for an opening, for its stop price or for the close.
    Queued = 1,
    /// It is in the book. For one that is arriving: its remainder will be, once it has traded.
    Resting = 2,
    /// It is arriving, and the events that follow fill or cancel it or, if it is a complex order,
    /// say where it rests.
    Passing = 3,
    /// It is being auctioned, is paired with an order that is, or is a response.
    InAuction = 4,
}
same_numbers!(sb_status, Status);

/// What became of one quote of a bulk message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_quote_outcome {
    /// Accepted, with no quote before it.
    New = 0,
    /// Accepted in place of the last one, whose time priority is lost.
    Replaced = 1,
    /// Only its size was cut, and it keeps its place.
    Reduced = 2,
    /// Accepted as an IOC. Any quote before it is gone.
    Immediate = 3,
    /// Deleted, as asked. An `SB_EVENT_CANCELLED` follows.
    Deleted = 4,
    /// Refused. An `SB_EVENT_REJECTED` follows, and then an `SB_EVENT_CANCELLED` for any quote
    /// that it would have replaced.
    Rejected = 5,
}
same_numbers!(sb_quote_outcome, QuoteOutcome);

/// What was rejected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_request {
    /// A new order.
    Order = 0,
    /// A modify.
    Modify = 1,
    /// A cancel.
    Cancel = 2,
    /// A whole bulk message, which changed nothing.
    Bulk = 3,
    /// One quote of a bulk message that was otherwise applied.
    Quote = 4,
    /// A mass cancel or purge.
    MassCancel = 5,
    /// A risk reset.
    Reset = 6,
    /// The definition of a strategy.
    Strategy = 7,
    /// A C-AIM or C-SAM.
    Cross = 8,
}
same_numbers!(sb_request, Request);

/// Why the exchange restated an order or quote.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_restatement {
    /// Rule 21.1(i)(1): it rests one tick away from the NBBO. This follows any trades of a quote,
    /// or of an order that left the queue. Other orders learn their price in their answer.
    Adjusted = 0,
    /// Rule 21.1(i)(2): the NBBO retreated, and it moved toward its limit. Or it is a complex
    /// order that was ranked again as the SBBO moved.
    Moved = 1,
    /// It left the queue and, after any trades, rests at its limit or its drill-through cap.
    /// A complex order gets this, or is adjusted, whenever it has arrived.
    Entered = 2,
    /// It left the book for the queue, at its limit.
    Queued = 3,
    /// It was a stop or an at-the-close order, and now arrives. Its trades follow.
    Elected = 4,
    /// Its drill-through cap moved out, and it arrives again. Its trades follow, but a complex
    /// order's come first.
    Stepped = 5,
    /// It is all-or-none, and a displayed or away price pushed it back.
    Pushed = 6,
    /// It is a reserve order that displays more, under a new id and behind the others.
    Refilled = 7,
    /// Self-trade prevention cut its size.
    Decremented = 8,
}
same_numbers!(sb_restatement, Restatement);

/// What ended an auction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_end_cause {
    /// Its time was up.
    Timer = 0,
    /// An order or quote in a leg would have made a side of the SBBO better than its price.
    BetterSbbo = 1,
    /// One would have made a side equal to its price, with a customer on a leg.
    CustomerSbbo = 2,
    /// A complex order would have rested on its side: at a better price, or as a customer's at the
    /// price of a C-AIM or C-SAM.
    ComplexOrder = 3,
    /// Its class was halted, or changed phase. Nothing trades.
    Halt = 4,
    /// Its order was cancelled. Nothing trades.
    Cancelled = 5,
}
same_numbers!(sb_end_cause, EndCause);
