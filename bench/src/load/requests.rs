//! Matching a session's reports to its requests.

use std::collections::VecDeque;
use std::ops::Range;

use strikebook_net::boe::FromExchange;
use strikebook_net::client::{ClientError, id_number};

use super::complex_reports::{Blotter, Counts, count_answer, count_response_fill};
use super::counts::Record;
use super::ledger::Ledger;
use super::{ComplexOutcomes, Outcomes, reports};
use crate::stream::{Kind, Message, Sender};

/// CancelReason of a cancel that was asked for.
const USER_REQUESTED: u8 = b'U';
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
    sender: Sender,
    /// Added to a number to make its id on the wire.
    pub(super) id_base: u64,
    /// From the oldest that has no answer. Shards answer out of order, so later ones may have one.
    waiting: VecDeque<Request>,
    first_waiting: u64,
    window: usize,
    measured: Range<u64>,
    /// When the last answer came, or the wait for one began.
    pub(super) heard_ns: u64,
    pub(super) ledger: Ledger,
    /// Only the broker has one.
    pub(super) blotter: Option<Box<Blotter>>,
}

impl Requests {
    pub(super) fn new(sender: Sender, id_base: u64, window: usize, ledger: Ledger) -> Self {
        let waiting = VecDeque::with_capacity(window);
        let blotter = (sender == Sender::Broker).then(|| Box::new(Blotter::new()));
        Self {
            sender,
            id_base,
            waiting,
            first_waiting: 0,
            window,
            measured: 0..0,
            heard_ns: 0,
            ledger,
            blotter,
        }
    }

    pub(super) fn sent(&self) -> u64 {
        self.first_waiting + self.waiting.len() as u64
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.waiting.len() >= self.window
    }

    pub(super) fn unanswered(&self) -> usize {
        self.waiting.iter().filter(|request| !request.answered).count()
    }

    /// Notes a message as sent. One that is measured has a due time.
    pub(super) fn push(&mut self, message: Message, due_ns: Option<u64>, sent_ns: u64) {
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
        report: FromExchange<'_>,
        now_ns: u64,
        record: &mut Record,
    ) -> Result<(), ClientError> {
        // A report with none of this run's ids is about a contra order, or an earlier run's.
        let number = id_of(report).and_then(id_number).and_then(|id| id.checked_sub(self.id_base));
        let Some(number) = number.filter(|&number| number < self.sent()) else { return Ok(()) };
        let answered = self.request_answered(report, number)?;
        let cause = answered.map_or(number, |index| self.first_waiting + index as u64);
        let measured = self.measured.contains(&cause);
        let message = answered.map(|index| &self.waiting[index].message);
        if self.sender.is_complex() {
            let outcomes =
                if measured { &mut record.complex } else { &mut ComplexOutcomes::default() };
            if message.is_some() {
                count_answer(report, outcomes);
            }
            match &mut self.blotter {
                Some(blotter) => {
                    let counts = Counts { outcomes, measured, ends: &mut record.auctions };
                    blotter.take(report, number, message, counts);
                }
                None => count_response_fill(report, outcomes),
            }
        } else {
            let outcomes = if measured { &mut record.outcomes } else { &mut Outcomes::default() };
            match message {
                Some(message) => {
                    reports::answer(&mut self.ledger, message, report, number, outcomes)?
                }
                None => reports::follow(&mut self.ledger, report, number, outcomes),
            }
        }

        let Some(request) = answered.map(|index| &mut self.waiting[index]) else { return Ok(()) };
        request.answered = true;
        if let Some(kind) = request.message.kind().filter(|_| measured) {
            record.from_due[kind as usize].record(now_ns.saturating_sub(request.due_ns));
            record.from_send[kind as usize].record(now_ns.saturating_sub(request.sent_ns));
        }
        self.heard_ns = now_ns;
        while self.waiting.pop_front_if(|request| request.answered).is_some() {
            self.first_waiting += 1;
        }
        Ok(())
    }

    /// Where in `waiting` the request is that the report answers, if it is an answer.
    fn request_answered(
        &self,
        report: FromExchange<'_>,
        number: u64,
    ) -> Result<Option<usize>, ClientError> {
        use FromExchange as Report;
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
        let index = match report {
            Report::QuoteUpdateAcknowledgment(..) | Report::QuoteUpdateRejected(_) => {
                own(&[Kind::Quotes])
            }
            Report::OrderAcknowledgment(_) | Report::OrderRejected(_) => {
                own(&[Kind::Order, Kind::Complex, Kind::Coa, Kind::Response])
            }
            Report::OrderModified(_) | Report::ModifyRejected(_) => own(&[Kind::Modify]),
            Report::NewComplexInstrumentAccepted(..) | Report::NewComplexInstrumentRejected(_) => {
                own(&[Kind::Define])
            }
            Report::CrossOrderAcknowledgment(..) | Report::CrossOrderRejected(_) => {
                own(&[Kind::Aim, Kind::Sam])
            }
            Report::CancelRejected(_) => cancel(),
            Report::OrderCancelled(gone) if gone.cancel_reason == USER_REQUESTED => {
                return Ok(cancel());
            }
            _ => return Ok(None),
        };
        index.map(Some).ok_or(STRAY_ANSWER)
    }
}

fn id_of(report: FromExchange<'_>) -> Option<&[u8]> {
    Some(match report {
        FromExchange::QuoteUpdateAcknowledgment(report, _) => &report.quote_update_id,
        FromExchange::QuoteUpdateRejected(report) => &report.quote_update_id,
        FromExchange::QuoteRestated(report) => &report.quote_update_id,
        FromExchange::QuoteCancelled(report) => &report.quote_update_id,
        FromExchange::QuoteExecution(report) => &report.quote_update_id,
        FromExchange::OrderAcknowledgment(report) => &report.cl_ord_id,
        FromExchange::OrderRejected(report) => &report.cl_ord_id,
        FromExchange::OrderModified(report) => &report.cl_ord_id,
        FromExchange::OrderRestated(report) => &report.cl_ord_id,
        FromExchange::ModifyRejected(report) => &report.cl_ord_id,
        FromExchange::OrderCancelled(report) => &report.cl_ord_id,
        FromExchange::CancelRejected(report) => &report.cl_ord_id,
        FromExchange::OrderExecution(report) => &report.cl_ord_id,
        FromExchange::NewComplexInstrumentAccepted(report, _) => &report.cl_ord_id,
        FromExchange::NewComplexInstrumentRejected(report) => &report.cl_ord_id,
        FromExchange::CrossOrderAcknowledgment(report, _) => &report.cross_id,
        FromExchange::CrossOrderRejected(report) => &report.cross_id,
        FromExchange::CrossOrderCancelled(_, orders) => &orders.first()?.cl_ord_id,
        _ => return None,
    })
}
