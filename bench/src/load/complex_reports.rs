//! What the reports to the broker and to the responders say.

use std::collections::{HashSet, VecDeque};

use strikebook_engine::{SeriesId, TimeInForce};

use super::MOST_NOTICES;
use super::auctions::{Auctions, Fate};
use super::counts::{AuctionEnds, ComplexOutcomes};
use super::report::{Ending, News, Refusal, Report};
use crate::stream::{Kind, MOST_LIVE_SPREADS, MOST_TRADED, Message, Notice};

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
            notices: VecDeque::with_capacity(MOST_NOTICES),
            last_trades: [0; _],
        }
    }

    /// Takes a report with message `number`'s id, and the message that it answers if it is an answer.
    pub(super) fn take(
        &mut self,
        report: &Report<'_>,
        number: u64,
        answered: Option<&Message>,
        counts: Counts<'_>,
    ) {
        let (fate, is_live) = match report.news {
            News::PackageFilled { open, unit, trade, legged } => {
                let last = &mut self.last_trades[usize::from(unit)];
                if counts.measured && std::mem::replace(last, trade) != trade {
                    let ComplexOutcomes { leggings, trades, .. } = counts.outcomes;
                    *(if legged { leggings } else { trades }) += 1;
                }
                (Fate::Filled, open > 0)
            }
            News::Cancelled { cause: Ending::Unfilled, .. } => (Fate::Unfilled, false),
            News::Cancelled { .. } => (Fate::Withdrawn, false),
            _ => {
                return answered
                    .map_or((), |sent| self.answer(report, number, sent, counts.measured));
            }
        };
        self.auctions.end(number, fate, report.time_ns, counts.ends);
        if !is_live {
            self.resting.remove(&number);
        }
    }

    fn answer(&mut self, report: &Report<'_>, number: u64, sent: &Message, measured: bool) {
        let time_ns = report.time_ns;
        match (sent, &report.news) {
            (_, News::Defined(strategy)) => {
                if let Some(slot) = self.strategies.get_mut(number as usize) {
                    *slot = *strategy;
                }
            }
            // Only the opening's are kept, since the text is allocated.
            (Message::Define { .. }, News::Rejected { words, .. }) if !measured => {
                self.first_refusal.get_or_insert_with(|| words.to_string());
            }
            (Message::Complex(order), &News::Accepted { in_auction, .. }) => {
                if order.terms.time_in_force == TimeInForce::Day {
                    self.resting.insert(number);
                }
                if in_auction {
                    self.auctions.start(number, Kind::Coa, order.series.class(), time_ns, measured);
                }
            }
            (Message::Cross { cross, .. }, &News::Crossed { auction, quantity }) => {
                let (kind, strategy) = (Kind::of_cross(cross), cross.strategy);
                self.auctions.start(number, kind, strategy.class(), time_ns, measured);
                if self.notices.len() < MOST_NOTICES {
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
}

/// Counts the answer to any message that only the complex mix has.
pub(super) fn count_answer(news: &News<'_>, outcomes: &mut ComplexOutcomes) {
    *match news {
        News::Rejected { cause: Refusal::TooLate, .. } => &mut outcomes.too_late,
        News::Rejected { .. } => &mut outcomes.rejected,
        _ => &mut outcomes.accepted,
    } += 1;
}
