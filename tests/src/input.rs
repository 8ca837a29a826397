//! The engine's commands as owned values.

use std::time::Duration;

use strikebook_engine::{
    AwayPrice, Bulk, Cancel, ClassId, ClassRules, Cross, CrossParty, Date, FirmId, Leg, MassCancel,
    Modify, NewOrder, NewStrategy, Phase, Quote, Rejected, Reset, RiskLimit, Series, SeriesId,
    SessionId, Ticket, Trip, Why,
};

/// A [`Command`](strikebook_engine::Command) that owns its payload, and that still makes sense
/// when any of those before it is left out.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "each variant is the command of the same name")]
pub enum Input {
    Order {
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: NewOrder,
    },
    /// An order that names the auction of the order with the ticket `to`. An auction's own id
    /// would change when earlier inputs are left out.
    Respond {
        session: SessionId,
        ticket: Result<Ticket, Why>,
        order: NewOrder,
        to: Ticket,
    },
    Define {
        session: SessionId,
        request: NewStrategy,
        legs: Vec<Leg>,
    },
    Cross {
        session: SessionId,
        refusal: Option<Why>,
        cross: Cross,
        parties: Vec<CrossParty>,
    },
    Modify {
        session: SessionId,
        ticket: Ticket,
        refusal: Option<Why>,
        modify: Modify,
    },
    Cancel {
        session: SessionId,
        ticket: Ticket,
        cancel: Cancel,
    },
    Quotes {
        session: SessionId,
        bulk: Bulk,
        quotes: Vec<Quote>,
    },
    MassCancel {
        session: SessionId,
        request: MassCancel,
    },
    Reset {
        session: SessionId,
        request: Reset,
    },
    Disconnect(SessionId),
    /// Moves the clock, and fires the timers. Nothing else moves it.
    Wait(Duration),
    SetRiskLimit(RiskLimit),
    Trip(Trip),
    NearClose(ClassId),
    /// Lists a series under its class's next id, if there is room.
    List {
        class: ClassId,
        series: Series,
    },
    SetRules {
        class: ClassId,
        rules: Box<ClassRules>,
    },
    Refuse(Rejected),
    Away(Vec<AwayPrice>),
    PriorClose(AwayPrice),
    SetPhase {
        class: ClassId,
        phase: Phase,
    },
    NextDay {
        class: ClassId,
        date: Date,
    },
    Appoint {
        firm: FirmId,
        class: ClassId,
    },
    ReadBook(SeriesId),
    ReadPrices(ClassId),
}
