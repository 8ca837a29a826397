//! What the reports to the broker and to the responders say.

use std::collections::{HashSet, VecDeque};

use strikebook_engine::{AuctionId, SeriesId, TimeInForce};
use strikebook_net::boe::{FromExchange, OrderExecution, trimmed};

use super::auctions::{Auctions, Fate};
use super::counts::{AuctionEnds, ComplexOutcomes};
use crate::stream::{Kind, MOST_LIVE_SPREADS, MOST_TRADED, Message, Notice};

/// BaseLiquidityIndicator of an order that is in an auction.
const IN_AUCTION: u8 = b'C';
/// MultilegReportingType of the execution of a whole complex order.
const PACKAGE: u8 = b'3';
/// The reasons of a remainder's cancel, and of a request whose order or auction is gone.
const UNFILLED: u8 = b'N';
const UNKNOWN_ORDER: u8 = b'O';
/// With no complex feed, how many acknowledged crosses may wait for the responders.
const NOTICES: usize = 1_024;

/// Where one report's counts go.
pub(super) struct Counts<'a> {
    /// Thrown away unless the report's cause is `measured`.
    pub(super) outcomes: &'a mut ComplexOutcomes,
    pub(super) measured: bool,
    pub(super) ends: &'a mut AuctionEnds,
}

/// What the broker knows.
#[derive(Debug)]
pub(super) struct Blotter {
    /// The answers to the opening's definitions, by their numbers.
    pub(super) strategies: Vec<Option<SeriesId>>,
    pub(super) first_refusal: Option<String>,
    /// The numbers of its Day orders that are live.
    pub(super) resting: HashSet<u64>,
    pub(super) auctions: Auctions,
    /// The auctions that acknowledgements have named, for responders who have no feed.
    pub(super) notices: VecDeque<Notice>,
    /// By unit, the last trade that was counted. Both of its sides may be the broker's.
    last_trades: [u64; 256],
}

impl Blotter {
    pub(super) fn new() -> Self {
        Self {
            strategies: vec![None; MOST_TRADED],
            first_refusal: None,
            resting: HashSet::with_capacity(4 * MOST_LIVE_SPREADS),
            auctions: Auctions::default(),
            notices: VecDeque::with_capacity(NOTICES),
            last_trades: [0; _],
        }
    }

    /// Takes a report with message `number`'s id, and the message that it answers if it is an answer.
    pub(super) fn take(
        &mut self,
        report: FromExchange<'_>,
        number: u64,
        answered: Option<&Message>,
        counts: Counts<'_>,
    ) {
        use FromExchange as Report;
        let gone = |reason| if reason == UNFILLED { Fate::Unfilled } else { Fate::Withdrawn };
        let (fate, time, is_live) = match report {
            Report::OrderExecution(done) if done.multileg_reporting_type == PACKAGE => {
                self.count_trade(done, counts.outcomes, counts.measured);
                (Fate::Filled, done.transaction_time, done.leaves_qty.get() > 0)
            }
            Report::OrderCancelled(done) => {
                (gone(done.cancel_reason), done.transaction_time, false)
            }
            Report::CrossOrderCancelled(done, _) => {
                (gone(done.cancel_reason), done.transaction_time, false)
            }
            _ => {
                return answered
                    .map_or((), |sent| self.answer(report, number, sent, counts.measured));
            }
        };
        self.auctions.end(number, fate, time.get(), counts.ends);
        if !is_live {
            self.resting.remove(&number);
        }
    }

    fn answer(&mut self, report: FromExchange<'_>, number: u64, sent: &Message, measured: bool) {
        use FromExchange as Report;
        match (sent, report) {
            (_, Report::NewComplexInstrumentAccepted(done, _)) => {
                if let Some(slot) = self.strategies.get_mut(number as usize) {
                    *slot = done.symbol.first_chunk().and_then(SeriesId::from_symbol);
                }
            }
            (_, Report::NewComplexInstrumentRejected(no)) => {
                self.first_refusal
                    .get_or_insert_with(|| trimmed(&no.text).escape_ascii().to_string());
            }
            (Message::Complex(order), Report::OrderAcknowledgment(done)) => {
                if order.terms.time_in_force == TimeInForce::Day {
                    self.resting.insert(number);
                }
                if done.base_liquidity_indicator == IN_AUCTION {
                    let time_ns = done.transaction_time.get();
                    self.auctions.start(number, Kind::Coa, order.series.class(), time_ns, measured);
                }
            }
            (Message::Cross { cross, .. }, Report::CrossOrderAcknowledgment(done, _)) => {
                let (kind, strategy) = (Kind::of_cross(cross), cross.strategy);
                let time_ns = done.transaction_time.get();
                self.auctions.start(number, kind, strategy.class(), time_ns, measured);
                if self.notices.len() < NOTICES {
                    let (auction, quantity) =
                        (AuctionId(done.auction_id.get()), done.order_qty.get());
                    self.notices.push_back(Notice {
                        auction,
                        strategy,
                        side: cross.side,
                        quantity,
                    });
                }
            }
            _ => {}
        }
    }

    fn count_trade(
        &mut self,
        done: &OrderExecution,
        outcomes: &mut ComplexOutcomes,
        measured: bool,
    ) {
        let last = &mut self.last_trades[usize::from(done.header.matching_unit)];
        if measured && std::mem::replace(last, done.exec_id.get()) != done.exec_id.get() {
            // A legging has no one contra.
            let legged = trimmed(&done.contra_trader).is_empty();
            *(if legged { &mut outcomes.leggings } else { &mut outcomes.trades }) += 1;
        }
    }
}

/// Counts the answer to any message that only the complex mix has.
pub(super) fn count_answer(report: FromExchange<'_>, outcomes: &mut ComplexOutcomes) {
    use FromExchange as Report;
    let refusal = match report {
        Report::OrderRejected(no) => Some(no.order_reject_reason),
        Report::CancelRejected(no) => Some(no.cancel_reject_reason),
        Report::CrossOrderRejected(no) => Some(no.order_reject_reason),
        Report::NewComplexInstrumentRejected(no) => Some(no.order_reject_reason),
        _ => None,
    };
    *match refusal {
        None => &mut outcomes.accepted,
        Some(UNKNOWN_ORDER) => &mut outcomes.too_late,
        Some(_) => &mut outcomes.rejected,
    } += 1;
}

/// Counts a responder's fill.
pub(super) fn count_response_fill(report: FromExchange<'_>, outcomes: &mut ComplexOutcomes) {
    if let FromExchange::OrderExecution(done) = report {
        outcomes.response_fills += u64::from(done.multileg_reporting_type == PACKAGE);
    }
}
