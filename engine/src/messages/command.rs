//! The engine's inputs.

use super::{
    AwayPrice, Bulk, Cancel, Cross, CrossParty, Leg, MassCancel, Modify, NewOrder, NewStrategy,
    Quote, Rejected, Reset, Trip, Why,
};
use crate::{
    ClassId, Date, FirmId, Listing, PackedRules, Phase, RiskLimit, SeriesId, SessionId, Ticket,
};

/// One input. The first event of a session's command is its answer, but a mass cancel's is its last.
///
/// A `ticket` is the gateway's order handle. The gateway may pass `Err` with its own grounds for
/// refusing the request, such as a duplicate id, and the engine then rejects it in its turn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Command<'a> {
    /// A new order. A ticket that a live order holds is a duplicate.
    Order { session: SessionId, ticket: Result<Ticket, Why>, order: &'a NewOrder },
    /// A change to the order that holds `ticket`, if that has the session and id given.
    /// `refusal` is the gateway's, and counts as a rejection for cancel-on-reject.
    Modify { session: SessionId, ticket: Ticket, refusal: Option<Why>, modify: &'a Modify },
    /// Cancels the order that holds `ticket`, if that has the session and id given.
    Cancel { session: SessionId, ticket: Ticket, cancel: &'a Cancel },
    /// A bulk message.
    Quotes { session: SessionId, bulk: &'a Bulk, quotes: &'a [Quote] },
    /// Defines a strategy, or finds the one that has these legs.
    Define { session: SessionId, request: &'a NewStrategy, legs: &'a [Leg] },
    /// A C-AIM or C-SAM: the agency order, and then each contra order, with their tickets.
    Cross { session: SessionId, refusal: Option<Why>, cross: &'a Cross, parties: &'a [CrossParty] },
    /// A mass cancel or, from a purge port, a purge. It covers the classes on this shard.
    MassCancel { session: SessionId, request: &'a MassCancel },
    /// Lifts risk trips and lockouts.
    Reset { session: SessionId, request: &'a Reset },
    /// A session's connection has ended, so its port's setting may cancel its interest.
    Disconnect(SessionId),
    /// Fires the timers that are due, each at its own time. No other command fires one, so send
    /// this first whenever [`Engine::next_timer`](crate::Engine::next_timer) has come.
    Timers,
    /// Sets a firm's limit in one class, in place of any with the same measure and interval.
    SetRiskLimit(&'a RiskLimit),
    /// Stops a firm, or a group of firms, that has reached a limit across shards.
    Trip(&'a Trip),
    /// The close is near: a class's at-the-close orders enter.
    NearClose(ClassId),
    /// Lists a series.
    List(&'a Listing),
    /// Replaces a class's rules.
    SetRules { class: ClassId, rules: &'a PackedRules },
    /// A request that the gateway refused. It comes back as an event, so answers keep their order.
    Refuse(&'a Rejected),
    /// New away prices, applied in order. Series that are not listed here are passed over.
    Away(&'a [AwayPrice]),
    /// Replaces a series' prior close.
    PriorClose(&'a AwayPrice),
    /// Moves a class to a phase.
    SetPhase { class: ClassId, phase: Phase },
    /// Closes a class if it is not closed, and starts its next trading day in pre-open.
    NextDay { class: ClassId, date: Date },
    /// Appoints a market maker.
    Appoint { firm: FirmId, class: ClassId },
    /// Asks for a [`Level`](super::Level) for every displayed price: bids, then offers, best first.
    /// A strategy's [`Synthetic`](super::Synthetic) prices come before them.
    ReadBook(SeriesId),
    /// Asks for the [`SeriesPrices`](super::SeriesPrices) of every series in a class.
    ReadPrices(ClassId),
    /// Asks for those of one series.
    ReadSeries(SeriesId),
    /// Puts on the tape the openings that so many series wait for. It has no event.
    TapeOpenings { first: SeriesId, count: u32 },
}
