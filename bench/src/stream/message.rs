//! What the stream sends.

use arrayvec::ArrayVec;
use strikebook_engine::{
    AuctionKind, AwayPrice, Bulk, Cancel, ClassId, Coa, Cross, CrossParty, Leg, MAX_QUOTES, Modify,
    NewOrder, NewStrategy, Quote,
};

use super::AWAY_BATCH;

/// The legs of one of the stream's strategies.
pub type Legs = ArrayVec<Leg, 3>;

/// A contra order's id is its cross's number plus this, which no sender's messages reach.
pub const CONTRA_IDS: u64 = 5_000_000_000;

/// One message. Each sender numbers its messages from 0, and an id is that number.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message {
    /// A bulk message.
    Quotes {
        /// Its sender, counted from 0.
        maker: usize,
        /// What its quotes share.
        bulk: Bulk,
        /// Its quotes.
        quotes: ArrayVec<Quote, MAX_QUOTES>,
    },
    /// A customer's new order.
    Order(NewOrder),
    /// A change to a customer's resting order.
    Modify(Modify),
    /// The end of one.
    Cancel(Cancel),
    /// Away prices, which have no answer.
    Away(ArrayVec<AwayPrice, AWAY_BATCH>),
    /// A strategy's definition.
    Define {
        /// The request.
        request: NewStrategy,
        /// Its legs, in canonical form.
        legs: Legs,
    },
    /// A complex order, which may ask for a COA.
    Complex(NewOrder),
    /// The end of one.
    ComplexCancel(Cancel),
    /// A C-AIM or C-SAM.
    Cross {
        /// What its orders share.
        cross: Cross,
        /// The agency order, and the contra order.
        parties: [CrossParty; 2],
    },
    /// A response to an auction.
    Response {
        /// Its sender, counted from 0.
        responder: usize,
        /// The response.
        order: NewOrder,
    },
}

/// Who sends a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sender {
    /// A maker's bulk port, counted from 0.
    Maker(usize),
    /// The order port that all customers share.
    Customers,
    /// The away feed.
    Feed,
    /// The order port of the broker who trades spreads.
    Broker,
    /// The order port of a maker who responds to auctions, counted from 0.
    Responder(usize),
}

/// The kinds of message that get an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A bulk message.
    Quotes,
    /// A new order.
    Order,
    /// A modify.
    Modify,
    /// A cancel.
    Cancel,
    /// A strategy's definition.
    Define,
    /// A complex order that asks for no auction.
    Complex,
    /// The cancel of a complex order.
    ComplexCancel,
    /// A complex order that asks for a COA.
    Coa,
    /// A C-AIM.
    Aim,
    /// A C-SAM.
    Sam,
    /// A response to an auction.
    Response,
}

impl Sender {
    /// Whether only the complex mix has it.
    pub fn is_complex(self) -> bool {
        matches!(self, Self::Broker | Self::Responder(_))
    }
}

impl Kind {
    /// Every kind, in the order of their numbers.
    pub const ALL: [Self; 11] = [
        Self::Quotes,
        Self::Order,
        Self::Modify,
        Self::Cancel,
        Self::Define,
        Self::Complex,
        Self::ComplexCancel,
        Self::Coa,
        Self::Aim,
        Self::Sam,
        Self::Response,
    ];

    /// Its word in reports.
    pub fn word(self) -> &'static str {
        [
            "quote_update",
            "new_order",
            "modify",
            "cancel",
            "definition",
            "complex_order",
            "complex_cancel",
            "coa",
            "c_aim",
            "c_sam",
            "response",
        ][self as usize]
    }

    pub(crate) fn of_cross(cross: &Cross) -> Self {
        if cross.kind == AuctionKind::Sam { Self::Sam } else { Self::Aim }
    }

    /// Whether only the complex mix has it.
    pub fn is_complex(self) -> bool {
        self as usize >= Self::Define as usize
    }
}

impl Message {
    /// Who sends it.
    pub fn sender(&self) -> Sender {
        match self {
            Self::Quotes { maker, .. } => Sender::Maker(*maker),
            Self::Order(_) | Self::Modify(_) | Self::Cancel(_) => Sender::Customers,
            Self::Away(_) => Sender::Feed,
            Self::Define { .. }
            | Self::Complex(_)
            | Self::ComplexCancel(_)
            | Self::Cross { .. } => Sender::Broker,
            Self::Response { responder, .. } => Sender::Responder(*responder),
        }
    }

    /// Its kind, if it gets an answer.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Quotes { .. } => Some(Kind::Quotes),
            Self::Order(_) => Some(Kind::Order),
            Self::Modify(_) => Some(Kind::Modify),
            Self::Cancel(_) => Some(Kind::Cancel),
            Self::Away(_) => None,
            Self::Define { .. } => Some(Kind::Define),
            Self::Complex(order) if order.coa == Coa::Yes => Some(Kind::Coa),
            Self::Complex(_) => Some(Kind::Complex),
            Self::ComplexCancel(_) => Some(Kind::ComplexCancel),
            Self::Cross { cross, .. } => Some(Kind::of_cross(cross)),
            Self::Response { .. } => Some(Kind::Response),
        }
    }

    /// Whether it is a bulk message or away prices, and not an order.
    pub fn is_quoting(&self) -> bool {
        matches!(self.sender(), Sender::Maker(_) | Sender::Feed)
    }

    /// Its class, if it names one.
    pub fn class(&self) -> Option<ClassId> {
        let series = match self {
            Self::Quotes { quotes, .. } => quotes.first()?.series(),
            Self::Order(order) | Self::Complex(order) | Self::Response { order, .. } => {
                order.series
            }
            Self::Define { legs, .. } => legs.first()?.series,
            Self::Cross { cross, .. } => cross.strategy,
            _ => return None,
        };
        Some(series.class())
    }

    /// Its quotes. Only a bulk message has any.
    pub fn quotes(&self) -> &[Quote] {
        match self {
            Self::Quotes { quotes, .. } => quotes,
            _ => &[],
        }
    }
}
