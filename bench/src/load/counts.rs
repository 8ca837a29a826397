//! What is counted while a run goes on. All of it covers the measured messages only.

use serde::Serialize;

use super::Latency;
use super::meter::{Answer, Meter};
use crate::stream::{Kind, Message};
use crate::trace::{Recorder, Sample};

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
        /// Definitions of strategies.
        definitions,
        /// Complex orders that ask for no auction.
        complex_orders,
        /// Cancels of complex orders.
        complex_cancels,
        /// Complex orders that ask for a COA.
        coas,
        /// C-AIMs.
        c_aims,
        /// C-SAMs.
        c_sams,
        /// Responses to auctions.
        responses,
    }
}

counters! {
    /// What came of the messages that only the complex mix has.
    ComplexOutcomes {
        /// Messages accepted.
        accepted,
        /// Cancels and responses whose order or auction was gone.
        too_late,
        /// Messages rejected for any other reason.
        rejected,
        /// Trades between complex orders, responses and contra orders, each counted once.
        trades,
        /// Trades with the legs' own books, each counted once for all its legs.
        leggings,
        /// Fills of responses.
        response_fills,
    }
}

counters! {
    /// How one kind of auction ended. One is filled if any of its order traded.
    Endings {
        /// All of them.
        started,
        /// By their timers, with a trade.
        timer_filled,
        /// By their timers, with none.
        timer_unfilled,
        /// By an order or quote, with a trade.
        early_filled,
        /// By an order or quote, with none.
        early_unfilled,
        /// By a cancel, a halt or another change of phase.
        otherwise,
    }
}

/// How the auctions ended, by kind.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[expect(missing_docs, reason = "the kinds name themselves")]
pub struct AuctionEnds {
    pub coa: Endings,
    pub c_aim: Endings,
    pub c_sam: Endings,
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
    fn count(&mut self, message: &Message) {
        self.quotes += message.quotes().len() as u64;
        if let Message::Away(prices) = message {
            self.away_prices += prices.len() as u64;
        }
        let Some(kind) = message.kind() else { return };
        *match kind {
            Kind::Quotes => &mut self.quote_updates,
            Kind::Order => &mut self.new_orders,
            Kind::Modify => &mut self.modifies,
            Kind::Cancel => &mut self.cancels,
            Kind::Define => &mut self.definitions,
            Kind::Complex => &mut self.complex_orders,
            Kind::ComplexCancel => &mut self.complex_cancels,
            Kind::Coa => &mut self.coas,
            Kind::Aim => &mut self.c_aims,
            Kind::Sam => &mut self.c_sams,
            Kind::Response => &mut self.responses,
        } += 1;
    }

    /// The messages that only the complex mix has.
    pub fn complex(&self) -> u64 {
        let auctions = self.coas + self.c_aims + self.c_sams;
        self.definitions + self.complex_orders + self.complex_cancels + auctions + self.responses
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
#[derive(Default)]
pub(super) struct Record {
    pub(super) mix: Mix,
    pub(super) outcomes: Outcomes,
    pub(super) complex: ComplexOutcomes,
    pub(super) auctions: AuctionEnds,
    /// By [`Kind`].
    pub(super) from_due: [Latency; Kind::ALL.len()],
    pub(super) from_send: [Latency; Kind::ALL.len()],
    /// Trades in opening auctions, which no one message makes.
    pub(super) opening_trades: u64,
    /// It is there while a driver thread runs.
    pub(super) meter: Option<Box<Meter>>,
    /// The same, if the run is traced.
    pub(super) recorder: Option<Box<Recorder>>,
}

impl Record {
    /// Has the system map its memory now, and not in the measured time.
    pub(super) fn touch(&mut self) {
        self.from_due.iter_mut().chain(&mut self.from_send).for_each(Latency::clear);
    }

    /// Tells the recorder something, if there is one.
    #[inline]
    pub(super) fn trace(&mut self, tell: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = &mut self.recorder {
            tell(recorder);
        }
    }

    /// Notes a measured message as sent.
    #[inline]
    pub(super) fn count(&mut self, message: &Message, due_ns: u64) {
        self.mix.count(message);
        if let Some(meter) = &mut self.meter {
            meter.sent(message, due_ns);
        }
    }

    /// Notes the answer to one.
    #[inline]
    pub(super) fn time(&mut self, answer: &Answer<'_>) {
        self.from_due[answer.kind as usize].record(answer.latency_ns());
        self.from_send[answer.kind as usize].record(answer.now_ns.saturating_sub(answer.sent_ns));
        if let Some(meter) = &mut self.meter {
            meter.answered(answer);
        }
        if let Some(recorder) = &mut self.recorder {
            let &Answer { session, sequence: number, kind, due_ns, sent_ns, now_ns, .. } = answer;
            let (class, answered_ns) = (answer.message.class(), now_ns);
            recorder.record(Sample { session, number, kind, class, due_ns, sent_ns, answered_ns });
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.mix.add(&other.mix);
        self.opening_trades += other.opening_trades;
        self.outcomes.add(&other.outcomes);
        self.complex.add(&other.complex);
        self.auctions.coa.add(&other.auctions.coa);
        self.auctions.c_aim.add(&other.auctions.c_aim);
        self.auctions.c_sam.add(&other.auctions.c_sam);
        for kind in 0..Kind::ALL.len() {
            self.from_due[kind].add(&other.from_due[kind]);
            self.from_send[kind].add(&other.from_send[kind]);
        }
    }
}
