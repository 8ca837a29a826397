//! What the stream sends.

use arrayvec::ArrayVec;
use strikebook_engine::{AwayPrice, Bulk, Cancel, MAX_QUOTES, Modify, NewOrder, Quote};

use super::AWAY_BATCH;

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
}

impl Kind {
    /// Every kind, in the order of their numbers.
    pub const ALL: [Self; 4] = [Self::Quotes, Self::Order, Self::Modify, Self::Cancel];

    /// Its word in reports.
    pub fn word(self) -> &'static str {
        ["quote_update", "new_order", "modify", "cancel"][self as usize]
    }
}

impl Message {
    /// Who sends it.
    pub fn sender(&self) -> Sender {
        match self {
            Self::Quotes { maker, .. } => Sender::Maker(*maker),
            Self::Order(_) | Self::Modify(_) | Self::Cancel(_) => Sender::Customers,
            Self::Away(_) => Sender::Feed,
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
        }
    }

    /// Whether it is a bulk message or away prices, and not a customer's.
    pub fn is_quoting(&self) -> bool {
        self.sender() != Sender::Customers
    }

    /// Its quotes. Only a bulk message has any.
    pub fn quotes(&self) -> &[Quote] {
        match self {
            Self::Quotes { quotes, .. } => quotes,
            _ => &[],
        }
    }
}
