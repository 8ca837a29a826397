//! Pairs a recording's requests with their answers, and counts what comes of them.

use std::collections::hash_map::Entry;
use std::time::Duration;

use foldhash::HashMap;
use strikebook_engine::{Price, Request as Asked};

use super::recording::Request;
use crate::load::Latency;
use crate::load::report::{Ending, News, Part, QuoteFate, Refusal, Report};
use crate::stream::Kind;

/// What came of the measured part of a recording.
#[derive(Debug, Default)]
pub struct Played {
    /// The requests whose answers are timed.
    pub sent: u64,
    /// The quotes in them.
    pub quotes: u64,
    /// Trades in series.
    pub trades: u64,
    /// Orders and quotes that rested away from their limits as they arrived.
    pub adjusted: u64,
    /// Orders and quotes that were rejected as fat fingers.
    pub fat_fingers: u64,
    /// Requests and quotes that were rejected for any other reason.
    pub rejected: u64,
    /// The time in which they were due.
    pub planned: Duration,
    /// The time until the last was answered, if that is longer.
    pub measured: Duration,
    /// Latencies from when each request was due.
    pub from_due: Latency,
    /// Those from when it was sent.
    pub from_send: Latency,
    /// The former, for each kind in [`Kind::ALL`].
    pub by_kind: [Latency; Kind::ALL.len()],
    /// Whether it was stopped before its end.
    pub interrupted: bool,
}

#[derive(Debug, Clone, Copy)]
struct Waiting {
    kind: Kind,
    limit: Price,
    target: Option<u64>,
    /// How many were sent before it.
    turn: u64,
    /// One that is not measured has none.
    due_ns: Option<u64>,
    sent_ns: u64,
}

/// A request's id, and whether it is a cancel.
type Key = (u64, bool);

#[derive(Debug, Default)]
pub(super) struct Timer {
    waiting: HashMap<Key, Waiting>,
    /// Those whose key is taken, oldest first.
    behind: Vec<(Key, Waiting)>,
    /// For each order, the turns and ids of its unanswered modifies, oldest first.
    modifies: HashMap<u64, Vec<(u64, u64)>>,
    turns: u64,
    /// The id and the time of the last bulk message that was answered.
    last_bulk: (u64, u64),
    is_measuring: bool,
    pub(super) answered_ns: u64,
    pub(super) played: Played,
}

impl Timer {
    pub(super) fn unanswered(&self) -> usize {
        self.waiting.len() + self.behind.len()
    }

    pub(super) fn sent(&mut self, request: &Request, due_ns: Option<u64>, sent_ns: u64) {
        let Some((kind, id)) = request.answer else { return };
        let (&Request { limit, target, .. }, turn) = (request, self.turns);
        let (key, waiting) =
            ((id, kind == Kind::Cancel), Waiting { kind, limit, target, turn, due_ns, sent_ns });
        self.turns += 1;
        if let Some(target) = target {
            self.modifies.entry(target).or_default().push((turn, id));
        }
        match self.waiting.entry(key) {
            Entry::Occupied(_) => self.behind.push((key, waiting)),
            Entry::Vacant(place) => _ = place.insert(waiting),
        }
        if due_ns.is_some() {
            self.played.sent += 1;
            self.played.quotes += u64::from(request.quotes);
        }
    }

    fn answer(&mut self, key: Key, now_ns: u64) -> Option<Price> {
        let Waiting { kind, limit, target, turn, due_ns, sent_ns } = self.waiting.remove(&key)?;
        if let Some(Entry::Occupied(mut all)) = target.map(|it| self.modifies.entry(it)) {
            all.get_mut().retain(|&(other, _)| other != turn);
            if all.get().is_empty() {
                all.remove();
            }
        }
        if let Some(place) = self.behind.iter().position(|&(other, _)| other == key) {
            self.waiting.extend([self.behind.remove(place)]);
        }
        (self.is_measuring, self.answered_ns) = (due_ns.is_some(), now_ns);
        let Played { from_due, from_send, by_kind, .. } = &mut self.played;
        from_due.record(now_ns - due_ns?);
        by_kind[kind as usize].record(now_ns - due_ns?);
        from_send.record(now_ns - sent_ns);
        Some(limit)
    }

    /// The request that an order's cancel answers, which may be a modify that leaves nothing open.
    fn cancelled_by(&self, id: u64) -> Key {
        let cancel = self.waiting.get(&(id, true)).map_or(u64::MAX, |it| it.turn);
        let modify = self.modifies.get(&id).map(|all| all[0]).filter(|&(turn, _)| turn < cancel);
        modify.map_or((id, true), |(_, new_id)| (new_id, false))
    }

    pub(super) fn take(&mut self, report: &Report<'_>, now_ns: u64) {
        let limit = match report.news {
            News::Cancelled { quote: None, cause: Ending::Asked } => {
                self.answer(self.cancelled_by(report.id), now_ns)
            }
            News::Rejected { request: Asked::Cancel, .. } => self.answer((report.id, true), now_ns),
            News::Restated { .. }
            | News::Filled { .. }
            | News::PackageFilled { .. }
            | News::Cancelled { .. } => None,
            _ => self.answer((report.id, false), now_ns),
        };
        if !self.is_measuring {
            return;
        }
        let Played { trades, adjusted, fat_fingers, rejected, .. } = &mut self.played;
        match report.news {
            News::Quoted(ref fates) => {
                let count = |fate| fates.iter().filter(|&&it| it == fate).count() as u64;
                *fat_fingers += count(QuoteFate::FatFinger);
                *rejected += count(QuoteFate::Rejected);
                self.last_bulk = (report.id, report.time_ns);
            }
            News::Accepted { price: Some(price), .. }
            | News::Modified { price: Some(price), .. } => {
                *adjusted +=
                    u64::from(limit.is_some_and(|limit| ![price, Price::ZERO].contains(&limit)));
            }
            News::Restated { quote: Some(_), .. } => {
                *adjusted += u64::from(self.last_bulk == (report.id, report.time_ns))
            }
            News::Filled { part, .. } => {
                *trades += u64::from(part == Part::Arrived || report.news.is_opening_purchase())
            }
            News::Rejected { cause: Refusal::FatFinger, .. } => *fat_fingers += 1,
            News::Rejected { .. } => *rejected += 1,
            _ => {}
        }
    }
}
