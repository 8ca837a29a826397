//! What is counted while a run goes on. All of it covers the measured messages only.

use serde::Serialize;

use super::Latency;
use crate::stream::{Kind, Message};

/// Declares a struct of counters that can be summed.
macro_rules! counters {
    ($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
        pub struct $name {
            $($(#[$note])* pub $field: u64,)*
        }

        impl $name {
            fn add(&mut self, other: &Self) {
                $(self.$field += other.$field;)*
            }
        }
    };
}

counters! {
    /// What was sent.
    Mix {
        /// Bulk messages.
        quote_updates,
        /// The quotes in them.
        quotes,
        /// New orders.
        new_orders,
        /// Modifies.
        modifies,
        /// Cancels.
        cancels,
        /// Away prices, which have no answer.
        away_prices,
    }
}

counters! {
    /// What came of it. The orders here are new orders, modifies and cancels.
    Outcomes {
        /// Quotes accepted, deletes included.
        quotes_accepted,
        /// Of those, how many Price Adjust moved on arrival.
        quotes_adjusted,
        /// Quotes rejected as fat fingers.
        quotes_fat_finger,
        /// Quotes rejected for any other reason.
        quotes_rejected,
        /// Orders accepted.
        orders_accepted,
        /// Of those, how many Price Adjust moved on arrival.
        orders_adjusted,
        /// Orders rejected as fat fingers.
        orders_fat_finger,
        /// Orders rejected for any other reason.
        orders_rejected,
        /// Later moves of adjusted quotes and orders.
        moves,
        /// Trades that the quotes and orders made on arrival, each counted once.
        trades,
    }
}

impl Mix {
    pub(super) fn count(&mut self, message: &Message) {
        self.quotes += message.quotes().len() as u64;
        match message {
            Message::Quotes { .. } => self.quote_updates += 1,
            Message::Order(_) => self.new_orders += 1,
            Message::Modify(_) => self.modifies += 1,
            Message::Cancel(_) => self.cancels += 1,
            Message::Away(prices) => self.away_prices += prices.len() as u64,
        }
    }

    /// New orders, modifies and cancels.
    pub fn orders(&self) -> u64 {
        self.new_orders + self.modifies + self.cancels
    }
}

impl Outcomes {
    /// The quotes that were answered.
    pub fn quotes(&self) -> u64 {
        self.quotes_accepted + self.quotes_fat_finger + self.quotes_rejected
    }
}

/// One thread's counts and latencies.
#[derive(Debug, Default)]
pub(super) struct Record {
    pub(super) mix: Mix,
    pub(super) outcomes: Outcomes,
    /// By [`Kind`].
    pub(super) from_due: [Latency; Kind::ALL.len()],
    pub(super) from_send: [Latency; Kind::ALL.len()],
}

impl Record {
    pub(super) fn add(&mut self, other: &Self) {
        self.mix.add(&other.mix);
        self.outcomes.add(&other.outcomes);
        for kind in 0..Kind::ALL.len() {
            self.from_due[kind].add(&other.from_due[kind]);
            self.from_send[kind].add(&other.from_send[kind]);
        }
    }
}
