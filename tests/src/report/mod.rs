//! The engine's events as owned values that the model can build.
//!
//! Each field has the name and the meaning that it has in [`Event`].
#![allow(missing_docs, reason = "the engine's events document every field")]

mod payloads;

use strikebook_engine::{
    AuctionId, BestPrices, ClassId, ClientId, Cross, CrossParty, Date, Event, FirmId, Leg,
    MassCancel, Measure, OrderId, Phase, Price, Reset, Restatement, RiskScope, SeriesId, SessionId,
    Side, Status, Why,
};

pub use payloads::{Answer, Ending, Fill, Notice, Refusal, State};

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
    Filled(Fill),
    LegFilled {
        fill: Fill,
        series: SeriesId,
        ratio: u32,
        side: Side,
    },
    Defined {
        strategy: SeriesId,
        id: ClientId,
        count: u32,
        session: SessionId,
        is_new: bool,
        reversed: bool,
        legs: Vec<Leg>,
    },
    Crossed {
        cross: Cross,
        auction: AuctionId,
        session: SessionId,
        parties: Vec<CrossParty>,
    },
    CrossRejected {
        refusal: Refusal,
        cross: Cross,
        parties: Vec<CrossParty>,
    },
    AuctionStarted(Notice),
    AuctionEnded(Ending),
    Synthetic {
        strategy: SeriesId,
        own: [Price; 2],
        national: [Price; 2],
        has_customer: [bool; 2],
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

impl Report {
    /// The order or quote that it is about.
    pub fn state(&self) -> Option<&State> {
        match self {
            Self::Accepted { order, .. }
            | Self::Modified { order, .. }
            | Self::Filled(Fill { order, .. })
            | Self::Restated { order, .. }
            | Self::Cancelled { order, .. } => Some(order),
            _ => None,
        }
    }

    /// It as one of the two sides of a trade, which come one after the other. A legging is a trade
    /// for each fill in a leg, and any other complex trade is one at the net price.
    pub fn side_of_trade(&self) -> Option<Fill> {
        match *self {
            Self::Filled(fill) if !(fill.legged && fill.order.series.is_strategy()) => Some(fill),
            Self::LegFilled { fill, series, side, .. } if fill.legged => {
                Some(Fill { order: State { series, side, ..fill.order }, ..fill })
            }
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
            Event::Filled(it) => Self::Filled(it.into()),
            Event::LegFilled(it) => Self::LegFilled {
                fill: it.fill.into(),
                series: it.series,
                ratio: it.ratio,
                side: it.side,
            },
            Event::Defined(it, legs) => Self::Defined {
                strategy: it.strategy,
                id: it.id,
                count: it.count,
                session: it.session,
                is_new: it.is_new,
                reversed: it.reversed,
                legs: legs.into(),
            },
            Event::Crossed(it, parties) => Self::Crossed {
                cross: it.cross,
                auction: it.auction,
                session: it.session,
                parties: parties.into(),
            },
            Event::CrossRejected(it, &cross, parties) => {
                Self::CrossRejected { refusal: it.into(), cross, parties: parties.into() }
            }
            Event::AuctionStarted(it) => Self::AuctionStarted(it.into()),
            Event::AuctionEnded(it) => Self::AuctionEnded(it.into()),
            Event::Synthetic(it) => Self::Synthetic {
                strategy: it.strategy,
                own: it.own,
                national: it.national,
                has_customer: it.has_customer,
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
