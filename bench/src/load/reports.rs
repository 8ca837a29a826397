//! Matching a session's reports to its requests, and keeping its ledger by them.

use std::collections::VecDeque;
use std::ops::Range;

use strikebook_engine::{Price, Quote, Reason, SeriesId, Side, TimeInForce};
use strikebook_net::boe::{FromExchange, QuoteResultEntry};
use strikebook_net::client::{ClientError, id_number};

use super::Outcomes;
use super::counts::Record;
use super::ledger::{HeldOrder, HeldQuote, Ledger};
use crate::stream::{Kind, Message};

/// BaseLiquidityIndicator of the side that arrived.
const REMOVED: u8 = b'R';
/// CancelReason of a cancel that was asked for.
const USER_REQUESTED: u8 = b'U';
const FAT_FINGER_ORDER: u8 = b'Z';
const FAT_FINGER_QUOTE: u8 = b'p';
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
}

impl Requests {
    pub(super) fn new(id_base: u64, window: usize, ledger: Ledger) -> Self {
        let waiting = VecDeque::with_capacity(window);
        Self { id_base, waiting, first_waiting: 0, window, measured: 0..0, heard_ns: 0, ledger }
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
        // A report with none of this run's ids is about something that an earlier run left.
        let number = id_of(report).and_then(id_number).and_then(|id| id.checked_sub(self.id_base));
        let Some(number) = number.filter(|&number| number < self.sent()) else { return Ok(()) };
        let answered = self.request_answered(report, number)?;
        let cause = answered.map_or(number, |index| self.first_waiting + index as u64);
        let measured = self.measured.contains(&cause);
        let outcomes = if measured { &mut record.outcomes } else { &mut Outcomes::default() };
        let Some(index) = answered else {
            follow(&mut self.ledger, report, number, outcomes);
            return Ok(());
        };

        let request = &mut self.waiting[index];
        answer(&mut self.ledger, &request.message, report, number, outcomes)?;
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
        let own = |kind: Kind| {
            let index = number.checked_sub(self.first_waiting)? as usize;
            let request = self.waiting.get(index)?;
            (!request.answered && request.message.kind() == Some(kind)).then_some(index)
        };
        // A cancel has no id of its own: its answer carries the order's.
        let cancel = || {
            self.waiting.iter().position(|request| match &request.message {
                Message::Cancel(cancel) => !request.answered && cancel.id.number() == Some(number),
                _ => false,
            })
        };
        let index = match report {
            Report::QuoteUpdateAcknowledgment(..) | Report::QuoteUpdateRejected(_) => {
                own(Kind::Quotes)
            }
            Report::OrderAcknowledgment(_) | Report::OrderRejected(_) => own(Kind::Order),
            Report::OrderModified(_) | Report::ModifyRejected(_) => own(Kind::Modify),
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
        _ => return None,
    })
}

/// Applies the answer to `message`.
fn answer(
    ledger: &mut Ledger,
    message: &Message,
    report: FromExchange<'_>,
    number: u64,
    outcomes: &mut Outcomes,
) -> Result<(), ClientError> {
    let mut accept = |held: Option<HeldOrder>, limit: Price, price: i64, open: u32| {
        // An order that will not rest has no working price.
        let (held, price) = (held.filter(|_| price != 0), Price::from_units(price));
        outcomes.orders_accepted += 1;
        outcomes.orders_adjusted += u64::from(held.is_some() && price != limit);
        held.map(|held| (number, HeldOrder { price, open, ..held }))
    };
    match (message, report) {
        (_, FromExchange::QuoteUpdateAcknowledgment(_, results)) => {
            if results.len() != message.quotes().len() {
                return Err(ClientError::Unexpected("it has the wrong number of quote results"));
            }
            for (quote, result) in message.quotes().iter().zip(results) {
                answer_quote(ledger, number, quote, result, outcomes);
            }
        }
        (Message::Quotes { quotes, .. }, _) => outcomes.quotes_rejected += quotes.len() as u64,
        (Message::Order(order), FromExchange::OrderAcknowledgment(done)) => {
            let held =
                HeldOrder { series: order.series, side: order.side, price: order.limit, open: 0 };
            let held = (order.terms.time_in_force == TimeInForce::Day).then_some(held);
            ledger.orders.extend(accept(
                held,
                order.limit,
                done.working_price.get(),
                done.leaves_qty.get(),
            ));
        }
        (Message::Modify(modify), FromExchange::OrderModified(done)) => {
            let held = modify.id.number().and_then(|previous| ledger.orders.remove(&previous));
            ledger.orders.extend(accept(
                held,
                modify.limit,
                done.working_price.get(),
                done.leaves_qty.get(),
            ));
        }
        (_, FromExchange::OrderCancelled(_)) => {
            ledger.orders.remove(&number);
            outcomes.orders_accepted += 1;
        }
        (_, FromExchange::OrderRejected(no)) if is_fat_finger(no.order_reject_reason, &no.text) => {
            outcomes.orders_fat_finger += 1;
        }
        (_, FromExchange::ModifyRejected(no))
            if is_fat_finger(no.modify_reject_reason, &no.text) =>
        {
            outcomes.orders_fat_finger += 1;
        }
        _ => outcomes.orders_rejected += 1,
    }
    Ok(())
}

/// Other refusals share the reason letter, so the text tells them apart.
fn is_fat_finger(reason: u8, text: &[u8]) -> bool {
    reason == FAT_FINGER_ORDER && text.starts_with(Reason::FatFinger.word().as_bytes())
}

/// The QuoteResult letters are BOE's. A deleted or rejected quote gets no other report.
fn answer_quote(
    ledger: &mut Ledger,
    number: u64,
    quote: &Quote,
    result: &QuoteResultEntry,
    outcomes: &mut Outcomes,
) {
    let (counter, open) = match result.quote_result {
        // It keeps its place, and so any price that Price Adjust gave it.
        b'R' | b'N' => {
            if let Some(held) = ledger.current(number, quote.series(), quote.side()) {
                held.open = quote.size();
            }
            outcomes.quotes_accepted += 1;
            return;
        }
        b'A' | b'L' | b'D' | b'd' => (&mut outcomes.quotes_accepted, quote.size()),
        b'U' | b'I' => (&mut outcomes.quotes_accepted, 0),
        // The letter also stands for a price that is off tick, which the stream never sends.
        FAT_FINGER_QUOTE => (&mut outcomes.quotes_fat_finger, 0),
        _ => (&mut outcomes.quotes_rejected, 0),
    };
    *counter += 1;
    ledger.replace(number, quote, open);
}

/// Applies a report that answers nothing.
fn follow(ledger: &mut Ledger, report: FromExchange<'_>, number: u64, outcomes: &mut Outcomes) {
    fn quote<'a>(
        ledger: &'a mut Ledger,
        number: u64,
        symbol: &[u8; 6],
        side: u8,
    ) -> Option<&'a mut HeldQuote> {
        let side = if side == b'1' { Side::Buy } else { Side::Sell };
        ledger.current(number, SeriesId::from_symbol(symbol)?, side)
    }
    match report {
        FromExchange::QuoteRestated(report) => {
            let held = quote(ledger, number, &report.quote_symbol, report.side);
            // The first restatement of a quote is its adjustment, and the second its move back.
            match held.as_ref().map(|held| held.adjusted) {
                Some(false) => outcomes.quotes_adjusted += 1,
                _ => outcomes.moves += 1,
            }
            if let Some(held) = held {
                (held.price, held.adjusted) = (Price::from_units(report.working_price.get()), true);
            }
        }
        FromExchange::QuoteExecution(report) => {
            outcomes.trades += u64::from(report.base_liquidity_indicator == REMOVED);
            if let Some(held) = quote(ledger, number, &report.quote_symbol, report.side) {
                held.open = report.leaves_qty.get();
            }
        }
        FromExchange::QuoteCancelled(report) => {
            if let Some(held) = quote(ledger, number, &report.quote_symbol, report.side) {
                held.open = 0;
            }
        }
        FromExchange::OrderRestated(report) => {
            outcomes.moves += 1;
            if let Some(held) = ledger.orders.get_mut(&number) {
                held.price = Price::from_units(report.working_price.get());
            }
        }
        FromExchange::OrderExecution(report) => {
            outcomes.trades += u64::from(report.base_liquidity_indicator == REMOVED);
            match (ledger.orders.get_mut(&number), report.leaves_qty.get()) {
                (Some(held), open @ 1..) => held.open = open,
                _ => drop(ledger.orders.remove(&number)),
            }
        }
        FromExchange::OrderCancelled(_) => drop(ledger.orders.remove(&number)),
        _ => {}
    }
}
