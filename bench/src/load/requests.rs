//! Matching a session's reports to its requests.

use std::collections::VecDeque;
use std::ops::Range;

use strikebook_engine::{Cancel, Request as Asked};
use strikebook_net::client::ClientError;

use super::bell::Openings;
use super::complex_reports::{Blotter, Counts, count_answer};
use super::counts::Record;
use super::ledger::Ledger;
use super::meter::Answer;
use super::report::{Ending, News, Report};
use super::{ComplexOutcomes, LoadError, Outcomes, bookkeeping};
use crate::stream::{Kind, Message, Sender};

const STRAY_ANSWER: ClientError = ClientError::Unexpected("it answers no message that is waiting");

#[derive(Debug)]
struct Request {
    message: Message,
    due_ns: u64,
    sent_ns: u64,
    answered: bool,
}

/// A session's requests. They are numbered from 0 as they are sent, as the stream numbers them.
#[derive(Debug)]
pub(super) struct Requests {
    pub(super) sender: Sender,
    pub(super) name: String,
    /// Its place among the plan's senders.
    index: u16,
    /// The sequence number that the server had at login.
    pub(super) first_sequence: u32,
    /// Added to a number to make its id on the wire.
    pub(super) id_base: u64,
    /// From the oldest that has no answer. Shards answer out of order, so later ones may have one.
    waiting: VecDeque<Request>,
    first_waiting: u64,
    window: usize,
    measured: Range<u64>,
    /// When the last answer came, or the wait for one began.
    pub(super) heard_ns: u64,
    /// When the last report of any kind came.
    told_ns: u64,
    pub(super) ledger: Ledger,
    /// Only the broker has one.
    pub(super) blotter: Option<Box<Blotter>>,
    /// Only the customers of the open mix have them.
    pub(super) openings: Option<Openings>,
}

impl Requests {
    pub(super) fn new(
        (index, sender): (usize, Sender),
        name: String,
        id_base: u64,
        window: usize,
        ledger: Ledger,
    ) -> Self {
        // It is filled once, so that the first backlog causes no page fault and takes no memory.
        let blank = |_| {
            let message = Message::Cancel(Cancel::new(0));
            Request { message, due_ns: 0, sent_ns: 0, answered: true }
        };
        let room = if sender == Sender::Feed { 0 } else { window };
        let mut waiting: VecDeque<_> = (0..room).map(blank).collect();
        std::hint::black_box(&mut waiting).clear();
        let blotter = (sender == Sender::Broker).then(|| Box::new(Blotter::new()));
        Self {
            sender,
            name,
            index: index as u16,
            first_sequence: 0,
            id_base,
            waiting,
            first_waiting: 0,
            window,
            measured: 0..0,
            heard_ns: 0,
            told_ns: 0,
            ledger,
            blotter,
            openings: None,
        }
    }

    pub(super) fn sent(&self) -> u64 {
        self.first_waiting + self.waiting.len() as u64
    }

    /// The sequence number of a message.
    pub(super) fn sequence(&self, number: u64) -> u32 {
        self.first_sequence.wrapping_add(1).wrapping_add(number as u32)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.waiting.len() >= self.window
    }

    /// Since when the exchange has kept it waiting with no sign of work. The opening of a large
    /// market sends trades for seconds before the next answer.
    pub(super) fn silent_since_ns(&self) -> u64 {
        self.heard_ns.max(self.told_ns)
    }

    pub(super) fn failed(&self, cause: ClientError) -> LoadError {
        LoadError::Session { session: self.name.clone(), cause }
    }

    pub(super) fn silent(&self) -> LoadError {
        let unanswered = self.waiting.iter().filter(|request| !request.answered).count();
        LoadError::Silent { session: self.name.clone(), unanswered }
    }

    /// Notes a message as sent. One that is measured has a due time.
    pub(super) fn push(&mut self, message: Message, due_ns: Option<u64>, sent_ns: u64) {
        if self.sender == Sender::Feed {
            return;
        }
        let number = self.sent();
        if due_ns.is_some() {
            let start = if self.measured.is_empty() { number } else { self.measured.start };
            self.measured = start..number + 1;
        }
        if self.waiting.is_empty() {
            // This starts the ring again from its front, which is still in the cache.
            self.waiting.clear();
            self.heard_ns = sent_ns;
        }
        let due_ns = due_ns.unwrap_or(sent_ns);
        self.waiting.push_back(Request { message, due_ns, sent_ns, answered: false });
    }

    /// Takes one report, which was received at `now_ns`.
    pub(super) fn take(
        &mut self,
        report: &Report<'_>,
        now_ns: u64,
        record: &mut Record,
    ) -> Result<(), ClientError> {
        // A report with none of this run's ids is about a contra order, or an earlier run's.
        let number = report.id.checked_sub(self.id_base);
        let Some(number) = number.filter(|&number| number < self.sent()) else { return Ok(()) };
        self.told_ns = now_ns;
        let answered = self.request_answered(&report.news, number)?;
        let cause = answered.map_or(number, |index| self.first_waiting + index as u64);
        let measured = self.measured.contains(&cause);
        let message = answered.map(|index| &self.waiting[index].message);
        if self.sender.is_complex() {
            let outcomes =
                if measured { &mut record.complex } else { &mut ComplexOutcomes::default() };
            if message.is_some() {
                count_answer(&report.news, outcomes);
            }
            match &mut self.blotter {
                Some(blotter) => {
                    let counts = Counts { outcomes, measured, ends: &mut record.auctions };
                    blotter.take(report, number, message, counts);
                }
                None => {
                    outcomes.response_fills +=
                        u64::from(matches!(report.news, News::PackageFilled { .. }));
                }
            }
        } else {
            let outcomes = if measured { &mut record.outcomes } else { &mut Outcomes::default() };
            match message {
                Some(message) => {
                    bookkeeping::answer(&mut self.ledger, message, &report.news, number, outcomes)?
                }
                None => bookkeeping::follow(&mut self.ledger, &report.news, number, outcomes),
            }
            record.opening_trades += u64::from(report.news.is_opening_purchase());
            if let Some(openings) = &mut self.openings {
                openings.take(&report.news, number, now_ns);
            }
        }

        let (session, sequence) = (self.index, self.sequence(cause));
        let Some(request) = answered.map(|index| &mut self.waiting[index]) else { return Ok(()) };
        request.answered = true;
        if let Some(kind) = request.message.kind().filter(|_| measured) {
            let Request { ref message, due_ns, sent_ns, .. } = *request;
            record.time(&Answer { session, sequence, message, kind, due_ns, sent_ns, now_ns });
        }
        self.heard_ns = now_ns;
        while self.waiting.pop_front_if(|request| request.answered).is_some() {
            self.first_waiting += 1;
        }
        Ok(())
    }

    /// Where in `waiting` the request is that the report answers, if it is an answer.
    fn request_answered(&self, news: &News<'_>, number: u64) -> Result<Option<usize>, ClientError> {
        let own = |kinds: &[Kind]| {
            let index = number.checked_sub(self.first_waiting)? as usize;
            let request = self.waiting.get(index)?;
            (!request.answered && kinds.contains(&request.message.kind()?)).then_some(index)
        };
        // A cancel has no id of its own: its answer carries the order's.
        let cancel = || {
            self.waiting.iter().position(|request| match &request.message {
                Message::Cancel(cancel) | Message::ComplexCancel(cancel) => {
                    !request.answered && cancel.id.number() == Some(number)
                }
                _ => false,
            })
        };
        let index = match news {
            News::Quoted(_) | News::Rejected { request: Asked::Bulk, .. } => own(&[Kind::Quotes]),
            News::Accepted { .. } | News::Rejected { request: Asked::Order, .. } => {
                own(&[Kind::Order, Kind::Complex, Kind::Coa, Kind::Response])
            }
            News::Modified { .. } | News::Rejected { request: Asked::Modify, .. } => {
                own(&[Kind::Modify])
            }
            News::Defined(_) | News::Rejected { request: Asked::Strategy, .. } => {
                own(&[Kind::Define])
            }
            News::Crossed { .. } | News::Rejected { request: Asked::Cross, .. } => {
                own(&[Kind::Aim, Kind::Sam])
            }
            News::Rejected { request: Asked::Cancel, .. } => cancel(),
            News::Cancelled { quote: None, cause: Ending::Asked } => return Ok(cancel()),
            _ => return Ok(None),
        };
        index.map(Some).ok_or(STRAY_ANSWER)
    }
}
