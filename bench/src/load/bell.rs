//! The open mix's part in a run: the queue, the bell, and the proof that every series opened.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use serde::Serialize;
use strikebook_engine::{Market, NewOrder, Phase, SeriesId};

use super::clock::Clock;
use super::crew::Crew;
use super::desk::{Desk, Top};
use super::ledger::Places;
use super::report::{News, Part};
use super::{LoadError, Percentiles};
use crate::stream::{Message, Sender};

/// How long after one opening trade the next may still be on its way.
const LAST_TRADES: Duration = Duration::from_secs(2);
const NOT_YET: u64 = u64::MAX;

/// What came of opening every class at once.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct OpeningBell {
    /// The classes that were opened.
    pub classes: usize,
    /// The series that should open, which are those that the makers quote.
    pub series: usize,
    /// Of those, how many the exchange showed as open afterwards.
    pub series_opened: usize,
    /// How many had orders that cross.
    pub series_crossed: usize,
    /// Of those, how many reported an opening trade.
    pub series_traded: usize,
    /// The trades in opening auctions.
    pub trades: u64,
    /// From the bell until the last of those reports was read. `None` unless all series opened.
    pub last_opening_ns: Option<u64>,
    /// From the bell until the call that opened the classes was answered.
    pub confirmed_ns: u64,
    /// From due, for the messages that were due between the bell and the last opening.
    pub latency_ns: Percentiles,
    /// The first series that did not open, or did not trade.
    pub first_unopened: Option<String>,
}

impl OpeningBell {
    pub(super) fn failure(&self) -> Option<String> {
        let Self { series, series_opened, series_crossed, series_traded, .. } = self;
        self.first_unopened.as_ref().map(|first| {
            format!(
                "{series_opened} of {series} series opened, and {series_traded} of the \
                 {series_crossed} with crossing orders traded as they did: {first} is one that did not"
            )
        })
    }
}

/// The times of the opening, which every thread sees.
#[derive(Debug)]
pub(super) struct Bell {
    rung_ns: AtomicU64,
    confirmed_ns: AtomicU64,
    opened_ns: AtomicU64,
}

impl Bell {
    pub(super) fn ring(
        &self,
        desk: &mut Desk,
        market: &Market,
        clock: &Clock,
    ) -> Result<(), LoadError> {
        self.rung_ns.store(clock.now_ns(), Relaxed);
        desk.set_phase(market, Phase::Open)?;
        self.confirmed_ns.store(clock.now_ns(), Relaxed);
        Ok(())
    }

    /// Whether the opening was under way at a time that has passed.
    #[inline]
    pub(super) fn was_opening(&self, time_ns: u64) -> bool {
        (self.rung_ns.load(Relaxed)..self.opened_ns.load(Relaxed)).contains(&time_ns)
    }
}

/// What the customers hear of their pairs of orders.
#[derive(Debug)]
pub(super) struct Openings {
    bell: Arc<Bell>,
    /// The series of each pair, until it has traded.
    waiting: Vec<Option<SeriesId>>,
    traded: usize,
    refused: usize,
    first_refusal: Option<String>,
}

impl Openings {
    pub(super) fn take(&mut self, news: &News<'_>, number: u64, now_ns: u64) {
        match news {
            News::Filled { part: Part::Opening(_), .. } => {
                let pair = self.waiting.get_mut(number as usize / 2).and_then(Option::take);
                self.traded += usize::from(pair.is_some());
                if pair.is_some() && self.traded == self.waiting.len() {
                    self.bell.opened_ns.store(now_ns, Relaxed);
                }
            }
            News::Rejected { words, .. } => {
                self.refused += 1;
                self.first_refusal.get_or_insert_with(|| words.to_string());
            }
            _ => {}
        }
    }
}

impl Crew {
    fn openings(&self) -> &Openings {
        self.sessions().find_map(|requests| requests.openings.as_ref()).expect("they were queued")
    }

    /// Queues the customers' orders.
    pub(super) fn queue_pairs(&mut self, pairs: &[[NewOrder; 2]]) -> Result<Arc<Bell>, LoadError> {
        let [rung_ns, confirmed_ns, opened_ns] = [NOT_YET; 3].map(AtomicU64::new);
        let bell = Arc::new(Bell { rung_ns, confirmed_ns, opened_ns });
        self.session(Sender::Customers).expect("the whole crew has them").openings =
            Some(Openings {
                bell: bell.clone(),
                waiting: pairs.iter().map(|[buy, _]| Some(buy.series)).collect(),
                traded: 0,
                refused: 0,
                first_refusal: None,
            });
        pairs.iter().flatten().try_for_each(|&order| self.send(Message::Order(order)))?;
        self.settle()?;
        match self.openings() {
            Openings { refused, first_refusal: Some(first), .. } => {
                Err(LoadError::NotQueued(*refused, first.clone()))
            }
            _ => Ok(bell),
        }
    }

    /// Waits for the opening trades that are still on their way.
    pub(super) fn await_openings(&mut self) -> Result<(), LoadError> {
        let (mut seen, mut heard) = (0, Instant::now());
        self.serve_until(|crew| {
            let Openings { traded, waiting, .. } = crew.openings();
            if std::mem::replace(&mut seen, *traded) != *traded {
                heard = Instant::now();
            }
            *traded == waiting.len() || heard.elapsed() > LAST_TRADES
        })
    }

    /// Holds the trades that were reported, and the phases in `tops`, against what should have been.
    pub(super) fn judge_opening(
        &self,
        market: &Market,
        quoted: &[SeriesId],
        tops: &[Top],
        latency_ns: Percentiles,
    ) -> OpeningBell {
        let (Openings { bell, waiting, traded, .. }, places) =
            (self.openings(), Places::new(market));
        let is_shut = |&&series: &&SeriesId| places.of(series).is_none_or(|at| !tops[at].is_open);
        let first = quoted.iter().find(is_shut).or(waiting.iter().flatten().next());
        let since_bell =
            |time: &AtomicU64| time.load(Relaxed).saturating_sub(bell.rung_ns.load(Relaxed));
        OpeningBell {
            classes: market.classes().len(),
            series: quoted.len(),
            series_opened: quoted.len() - quoted.iter().filter(is_shut).count(),
            series_crossed: waiting.len(),
            series_traded: *traded,
            trades: self.record.opening_trades,
            last_opening_ns: first.is_none().then(|| since_bell(&bell.opened_ns)),
            confirmed_ns: since_bell(&bell.confirmed_ns),
            latency_ns,
            first_unopened: first.and_then(|&id| market.series(id)).map(|it| it.osi.to_string()),
        }
    }
}
