//! The engine's events as owned values that the model can build.
//!
//! Each field has the name and the meaning that it has in [`Event`].
#![allow(missing_docs, reason = "the engine's events document every field")]

use strikebook_engine::{
    BestPrices, Capacity, ClassId, ClientId, Date, Detail, Efid, Event, ExecId, FirmId, MassCancel,
    Measure, OrderId, OrderState, Phase, Price, QuoteOutcome, QuoteResult, Reason, Rejected,
    Request, Reset, Restatement, RiskScope, SeriesId, SessionId, Side, Status, Ticket, Why,
};

/// An [`Event`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Report {
    Accepted {
        order: State,
        why: Why,
        trades: bool,
    },
    Modified {
        order: State,
        why: Why,
        previous_id: ClientId,
        trades: bool,
        kept_place: bool,
    },
    Quoted {
        id: ClientId,
        session: SessionId,
        class: ClassId,
        results: Vec<Answer>,
    },
    Rejected(Refusal),
    Filled {
        order: State,
        exec_id: ExecId,
        price: Price,
        quantity: u32,
        date: Date,
        contra_efid: Efid,
        contra_capacity: Capacity,
        resting: bool,
        opening: bool,
        hidden: bool,
    },
    Restated {
        order: State,
        why: Why,
        display_id: OrderId,
        previous_price: Price,
        cause: Restatement,
    },
    Cancelled {
        order: State,
        why: Why,
        quantity: u32,
        in_answer: bool,
    },
    MassCancelled {
        request: MassCancel,
        count: u32,
        session: SessionId,
    },
    Tripped {
        scope: RiskScope,
        firm: FirmId,
        measure: Measure,
    },
    RiskReset {
        request: Reset,
        session: SessionId,
    },
    Level {
        series: SeriesId,
        side: Side,
        price: Price,
        size: u64,
    },
    Prices {
        series: SeriesId,
        away: BestPrices,
        displayed: BestPrices,
        bid_size: u64,
        offer_size: u64,
        date: Date,
        phase: Phase,
        class_phase: Phase,
    },
}

/// Declares a copy of a payload, field for field.
macro_rules! mirror {
    ($(#[$doc:meta])* $name:ident of $source:ty { $($field:ident: $kind:ty,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub struct $name {
            $(pub $field: $kind,)*
        }

        impl From<&$source> for $name {
            fn from(source: &$source) -> Self {
                Self { $($field: source.$field,)* }
            }
        }
    };
}

mirror! {
    /// An [`OrderState`].
    State of OrderState {
        order_id: OrderId,
        series: SeriesId,
        id: ClientId,
        limit: Price,
        price: Price,
        quantity: u32,
        open: u32,
        ticket: Ticket,
        efid: Efid,
        routing_firm: Efid,
        session: SessionId,
        side: Side,
        status: Status,
        capacity: Capacity,
        is_quote: bool,
        set_nbbo: bool,
        all_or_none: bool,
    }
}

mirror! {
    /// A [`QuoteResult`].
    Answer of QuoteResult {
        order_id: OrderId,
        outcome: QuoteOutcome,
        reason: Reason,
        trades: bool,
        set_nbbo: bool,
        detail: Detail,
        queued: bool,
    }
}

mirror! {
    /// A [`Rejected`].
    Refusal of Rejected {
        id: ClientId,
        target_id: ClientId,
        why: Why,
        efid: Efid,
        routing_firm: Efid,
        session: SessionId,
        request: Request,
        entry: u8,
    }
}

impl State {
    pub(crate) fn is_resting(&self) -> bool {
        self.status == Status::Resting
    }

    /// The same interest out of the book, where it has no price but its limit.
    pub(crate) fn unranked(self, status: Status) -> Self {
        Self { status, price: self.limit, set_nbbo: false, ..self }
    }
}

impl Refusal {
    /// The rejection of a request that names no other, and has no EFID or routing firm.
    pub(crate) fn new(session: SessionId, request: Request, id: ClientId, why: Why) -> Self {
        let (efid, routing_firm) = (Efid::BLANK, Efid::BLANK);
        Self { id, target_id: id, why, efid, routing_firm, session, request, entry: 0 }
    }
}

impl Report {
    /// The order or quote that it is about.
    pub fn state(&self) -> Option<&State> {
        match self {
            Self::Accepted { order, .. }
            | Self::Modified { order, .. }
            | Self::Filled { order, .. }
            | Self::Restated { order, .. }
            | Self::Cancelled { order, .. } => Some(order),
            _ => None,
        }
    }

    pub(crate) fn restated(order: State, cause: Restatement, from: Price, why: Why) -> Self {
        Self::Restated { order, why, display_id: OrderId(0), previous_price: from, cause }
    }

    /// The cancel of all that is open in `state`.
    pub(crate) fn cancelled(state: State, why: Why, in_answer: bool) -> Self {
        let order = State { open: 0, ..state.unranked(Status::Done) };
        Self::Cancelled { order, why, quantity: state.open, in_answer }
    }
}

impl From<Event<'_>> for Report {
    fn from(event: Event<'_>) -> Self {
        match event {
            Event::Accepted(it) => {
                Self::Accepted { order: State::from(&it.order), why: it.why, trades: it.trades }
            }
            Event::Modified(it) => Self::Modified {
                order: State::from(&it.order),
                why: it.why,
                previous_id: it.previous_id,
                trades: it.trades,
                kept_place: it.kept_place,
            },
            Event::Quoted(it, results) => Self::Quoted {
                id: it.id,
                session: it.session,
                class: it.class,
                results: results.iter().map(Answer::from).collect(),
            },
            Event::Rejected(it) => Self::Rejected(it.into()),
            Event::Filled(it) => Self::Filled {
                order: State::from(&it.order),
                exec_id: it.exec_id,
                price: it.price,
                quantity: it.quantity,
                date: it.date,
                contra_efid: it.contra_efid,
                contra_capacity: it.contra_capacity,
                resting: it.resting,
                opening: it.opening,
                hidden: it.hidden,
            },
            Event::Restated(it) => Self::Restated {
                order: State::from(&it.order),
                why: it.why,
                display_id: it.display_id,
                previous_price: it.previous_price,
                cause: it.cause,
            },
            Event::Cancelled(it) => Self::Cancelled {
                order: State::from(&it.order),
                why: it.why,
                quantity: it.quantity,
                in_answer: it.in_answer,
            },
            Event::MassCancelled(it) => {
                Self::MassCancelled { request: it.request, count: it.count, session: it.session }
            }
            Event::Tripped(it) => {
                Self::Tripped { scope: it.scope, firm: it.firm, measure: it.measure }
            }
            Event::RiskReset(it) => Self::RiskReset { request: it.request, session: it.session },
            Event::Level(it) => {
                Self::Level { series: it.series, side: it.side, price: it.price, size: it.size }
            }
            Event::Prices(it) => Self::Prices {
                series: it.series,
                away: it.away,
                displayed: it.displayed,
                bid_size: it.bid_size,
                offer_size: it.offer_size,
                date: it.date,
                phase: it.phase,
                class_phase: it.class_phase,
            },
            other => panic!("the model has no rule that gives {other:?}"),
        }
    }
}
