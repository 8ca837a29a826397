//! The engine's events as owned values that the model can build.
//!
//! Each field has the name and the meaning that it has in [`Event`].
#![allow(missing_docs, reason = "the engine's events document every field")]

use strikebook_engine::{
    BestPrices, Capacity, ClassId, ClientId, Date, Efid, Event, ExecId, OrderId, OrderState, Price,
    QuoteOutcome, QuoteResult, Reason, Rejected, Request, Restatement, SeriesId, SessionId, Side,
    Status, Ticket, Why,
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
    },
    Restated {
        order: State,
        why: Why,
        previous_price: Price,
        cause: Restatement,
    },
    Cancelled {
        order: State,
        why: Why,
        quantity: u32,
        in_answer: bool,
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
    /// The same interest out of the book, where it has no price but its limit.
    pub(super) fn unranked(self, status: Status) -> Self {
        Self { status, price: self.limit, set_nbbo: false, ..self }
    }
}

impl Refusal {
    /// The rejection of a request that names no other, and has no EFID or routing firm.
    pub(super) fn new(session: SessionId, request: Request, id: ClientId, why: Why) -> Self {
        let (efid, routing_firm) = (Efid::BLANK, Efid::BLANK);
        Self { id, target_id: id, why, efid, routing_firm, session, request, entry: 0 }
    }
}

impl Report {
    /// The cancel of all that is open in `state`.
    pub(super) fn cancelled(state: State, why: Why, in_answer: bool) -> Self {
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
            },
            Event::Restated(it) => Self::Restated {
                order: State::from(&it.order),
                why: it.why,
                previous_price: it.previous_price,
                cause: it.cause,
            },
            Event::Cancelled(it) => Self::Cancelled {
                order: State::from(&it.order),
                why: it.why,
                quantity: it.quantity,
                in_answer: it.in_answer,
            },
            Event::Level(it) => {
                Self::Level { series: it.series, side: it.side, price: it.price, size: it.size }
            }
            Event::Prices(it) => Self::Prices {
                series: it.series,
                away: it.away,
                displayed: it.displayed,
                bid_size: it.bid_size,
                offer_size: it.offer_size,
            },
            other => panic!("the model has no rule that gives {other:?}"),
        }
    }
}
