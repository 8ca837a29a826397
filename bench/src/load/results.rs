//! What a finished run found.

use std::time::Duration;

use serde::Serialize;

use super::counts::Record;
use super::meter::Readings;
use super::pace::Pace;
use super::{
    AuctionEnds, BookCheck, Bursts, ComplexOpening, ComplexOutcomes, CurvePoint, Latency, Mix,
    OpeningBell, Outcomes, Percentiles, Plan, TimelinePoint,
};
use crate::stream::Kind;
use crate::trace::{ShardLoad, Trace};

/// Latency up to the receipt of each answer, from two starting points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Timing {
    /// From when the message was due, which counts any time that it waited to be sent.
    pub from_due: Percentiles,
    /// From just before it was written to its socket, or submitted.
    pub from_send: Percentiles,
}

/// What kept a run from its target rate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Limit {
    /// It could not send fast enough, though the server had room for more.
    Generator,
    /// It did not read or answer fast enough.
    Server,
}

/// What only a run of the complex mix has.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct ComplexResults {
    /// What its opening came to.
    #[serde(flatten)]
    pub opening: ComplexOpening,
    /// What came of its messages.
    #[serde(flatten)]
    pub outcomes: ComplexOutcomes,
    /// How its auctions ended.
    pub auctions: AuctionEnds,
}

/// What a finished run found. Every count and latency leaves out the opening and the warm-up.
#[derive(Debug, Clone)]
pub struct Results {
    /// The measured time, which is the plan's duration unless the run was interrupted.
    pub measured: Duration,
    /// Whether it was asked to stop, at any stage.
    pub interrupted: bool,
    /// What was sent.
    pub mix: Mix,
    /// What came of it.
    pub outcomes: Outcomes,
    /// The complex mix's part.
    pub complex: Option<ComplexResults>,
    /// The open mix's part.
    pub opening: Option<OpeningBell>,
    /// The mean of the rate that was asked for, over the measured time.
    pub target_rate: f64,
    /// Quotes answered a second, over the measured time or until the last answer if that came later.
    pub achieved_rate: f64,
    /// Why the rate was not held, if it was not.
    pub limit: Option<Limit>,
    /// Whether the driver's own lateness is most of the median latency.
    pub sent_late: bool,
    /// The latency of every answered message.
    pub overall: Timing,
    /// The same for each kind.
    pub by_kind: [(Kind, Timing); Kind::ALL.len()],
    /// The overall latency from due, at many percentiles.
    pub curve: Vec<CurvePoint>,
    /// The rate and the latency over time.
    pub timeline: Vec<TimelinePoint>,
    /// What the bursts did, if there were any.
    pub bursts: Option<Bursts>,
    /// What each shard did in the measured time, or why that could not be read.
    pub shard_load: Result<Vec<ShardLoad>, String>,
    /// Each message's stages, if the run was traced.
    pub trace: Option<Trace>,
    /// The check of the final book. A floor has none, nor has a run that never got past its opening.
    pub book: Option<BookCheck>,
}

/// What the timed part of a run leaves, besides its counts.
#[derive(Default)]
pub(super) struct Timed {
    pub(super) pace: Pace,
    pub(super) readings: Readings,
    pub(super) shard_load: Option<Result<Vec<ShardLoad>, String>>,
}

impl Results {
    pub(super) fn new(
        plan: &Plan,
        record: &Record,
        Timed { pace, readings, shard_load }: Timed,
    ) -> Self {
        let sum = |parts: &[Latency]| {
            let mut sum = Latency::default();
            parts.iter().for_each(|part| sum.add(part));
            sum
        };
        let of_kind = |kind: Kind| Timing {
            from_due: record.from_due[kind as usize].percentiles(),
            from_send: record.from_send[kind as usize].percentiles(),
        };
        let (measured, from_due) = (pace.measured, sum(&record.from_due));
        let time = (measured + pace.answer_overrun).max(Duration::from_nanos(1));
        let overall = Timing {
            from_due: from_due.percentiles(),
            from_send: sum(&record.from_send).percentiles(),
        };
        Self {
            measured,
            interrupted: false,
            mix: record.mix,
            outcomes: record.outcomes,
            complex: None,
            opening: None,
            target_rate: plan.mean_rate(measured),
            achieved_rate: record.outcomes.quotes() as f64 / time.as_secs_f64(),
            limit: limit(measured, pace).filter(|_| !measured.is_zero()),
            sent_late: overall.from_due.p50 > 2 * overall.from_send.p50
                && !pace.was_held_back(measured),
            curve: from_due.curve(),
            timeline: readings.timeline,
            bursts: readings.bursts,
            overall,
            by_kind: Kind::ALL.map(|kind| (kind, of_kind(kind))),
            shard_load: shard_load.unwrap_or(Ok(Vec::new())),
            trace: None,
            book: None,
        }
    }

    /// Every message that has an answer.
    pub fn sent(&self) -> u64 {
        self.mix.quote_updates + self.mix.orders() + self.mix.complex()
    }

    /// How many of those were answered.
    pub fn answered(&self) -> u64 {
        self.overall.from_due.count
    }

    /// The most slots of 64 bytes that were in use in any ring to a shard.
    pub fn peak_ring_depth(&self) -> Option<u64> {
        self.shard_load.iter().flatten().map(|load| load.peak_ring_depth).max()
    }

    /// Why the run failed, if it did.
    pub fn failure(&self) -> Option<String> {
        let (sent, answered) = (self.sent(), self.answered());
        match &self.book {
            _ if answered != sent => Some(format!("{sent} messages got {answered} answers")),
            _ if answered == 0 && self.interrupted => {
                Some("the run was interrupted before any message was measured".into())
            }
            _ if answered == 0 => Some(
                "no message was answered in the measured time: raise the rate or the duration"
                    .into(),
            ),
            Some(BookCheck { mismatches, first_mismatch: Some(first), .. }) => Some(format!(
                "the server's book differs from its reports in {mismatches} places, such as {first}"
            )),
            _ => self
                .opening
                .as_ref()
                .and_then(OpeningBell::failure)
                .or_else(|| Some(self.trace.as_ref()?.failure()?.into())),
        }
    }
}

fn limit(duration: Duration, pace: Pace) -> Option<Limit> {
    // One stall at the very end of a short run is not a rate that cannot be held.
    let tolerance = (duration / 50).max(Duration::from_millis(50));
    if pace.unsent_from.is_none() && pace.answer_overrun <= tolerance {
        None
    } else if pace.was_held_back(duration) || pace.send_overrun < pace.answer_overrun / 2 {
        Some(Limit::Server)
    } else {
        Some(Limit::Generator)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_with_no_answers_fails() {
        let plan = Plan::new(1, Duration::from_secs(1), Duration::ZERO, Default::default());
        let mut record = Record::default();
        let failure = |record: &Record| Results::new(&plan, record, Timed::default()).failure();
        assert!(failure(&record).unwrap().contains("no message was answered"));
        record.mix.quote_updates = 2;
        record.from_due[0].record(1);
        assert_eq!(failure(&record).unwrap(), "2 messages got 1 answers");
        record.from_due[0].record(1);
        assert_eq!(failure(&record), None);
    }

    #[test]
    fn a_missed_rate_is_blamed_on_the_side_that_fell_behind() {
        let blame = |left_unsent: bool, [held_back, send_overrun, answer_overrun]: [u64; 3]| {
            let [held_back, send_overrun, answer_overrun] =
                [held_back, send_overrun, answer_overrun].map(Duration::from_millis);
            let unsent_from = left_unsent.then_some(Duration::ZERO);
            limit(
                Duration::from_secs(2),
                Pace { unsent_from, held_back, send_overrun, answer_overrun, ..Pace::default() },
            )
        };
        assert_eq!(blame(false, [500, 0, 20]), None);
        assert_eq!(blame(false, [0, 0, 400]), Some(Limit::Server));
        assert_eq!(blame(true, [1_500, 250, 300]), Some(Limit::Server));
        assert_eq!(blame(true, [10, 250, 251]), Some(Limit::Generator));
        assert_eq!(blame(false, [0, 150, 151]), Some(Limit::Generator));
    }
}
