//! The engine's events as BOE reports.

use strikebook_shards::{
    Accepted, ClientId, Envelope, Event, ExecId, MAX_QUOTES, Modified, OrderState, Price,
    QuoteOutcome, QuoteResult, Quoted, Rejected, Request, SessionId, Side, Status,
};
use zerocopy::little_endian::{I64, U16};
use zerocopy::{FromZeros, IntoBytes};

use super::answers::Answers;
use super::carried::Clearings;
use super::codes::{bulk_letter, quote_letter, rejection_letter, reset_letter, sub_letter, text};
use super::complex_reports::NamedLegs;
use super::connection::Seat;
use super::crosses::Crosses;
use super::hindrances::Hindrances;
use super::names::Names;
use super::notes::{Note, Notes};
use super::output::Output;
use super::replay::Replay;
use crate::boe::{self, Group, Header, Message};

/// Sends each event to its session's connection, if it has one, and keeps those with a number.
pub(super) struct Reporter<'a> {
    pub(super) seats: &'a mut [Seat],
    pub(super) output: &'a mut Output,
    pub(super) replay: &'a mut Replay,
    pub(super) notes: &'a mut Notes,
    pub(super) named_legs: &'a mut Notes<NamedLegs>,
    pub(super) crosses: &'a mut Crosses,
    /// For each unit number, the id of its last complex trade.
    pub(super) packages: &'a mut [ExecId],
    pub(super) names: &'a Names,
    pub(super) clearings: &'a mut Clearings,
    pub(super) hindrances: &'a mut Hindrances,
    pub(super) answers: &'a mut Answers,
}

pub(super) fn side(side: Side) -> u8 {
    b'1' + side as u8
}

pub(super) fn symbol(order: &OrderState) -> [u8; 8] {
    boe::symbol(order.series)
}

/// A QuoteUpdateID or a RiskStatusID.
pub(super) fn short_id(id: ClientId) -> [u8; 16] {
    id.bytes().first_chunk().copied().unwrap_or_default()
}

/// WorkingPrice, which only an order that is booked has.
pub(super) fn booked_price(order: &OrderState) -> I64 {
    if matches!(order.status, Status::Resting | Status::Queued) {
        order.price.units().into()
    } else {
        I64::ZERO
    }
}

/// DisplayPrice, which an all-or-none order never has.
pub(super) fn display_price(order: &OrderState) -> I64 {
    if order.all_or_none { I64::ZERO } else { booked_price(order) }
}

/// BaseLiquidityIndicator: removed or added.
pub(super) fn liquidity(removes: bool) -> u8 {
    if removes { b'R' } else { b'A' }
}

/// BaseLiquidityIndicator in an answer. A complex order's is sent before it is known what it does.
fn foretold(order: &OrderState, trades: bool) -> u8 {
    match order.status {
        Status::InAuction => b'C',
        Status::Passing if order.series.is_strategy() => 0,
        status => liquidity(trades || status == Status::Passing),
    }
}

/// SubLiquidityIndicator.
pub(super) fn setter(set_nbbo: bool) -> u8 {
    if set_nbbo { b'S' } else { 0 }
}

impl Reporter<'_> {
    #[inline(always)]
    pub(super) fn report(&mut self, envelope: &Envelope, event: Event<'_>) {
        match event {
            Event::Quoted(quoted, results) => self.quoted(envelope, quoted, results),
            Event::Accepted(accepted) => self.accepted(envelope, accepted),
            Event::Modified(modified) => self.modified(envelope, modified),
            Event::Rejected(rejected) => match rejected.request {
                Request::MassCancel => self.mass_cancel_rejected(envelope, rejected),
                Request::Strategy => self.strategy_rejected(envelope, rejected),
                Request::Cross => self.cross_rejected(envelope, rejected),
                Request::Reset => {
                    let result = reset_letter(&rejected.why);
                    self.reset_answered(envelope, rejected.session, rejected.id, result)
                }
                _ => self.rejected(envelope, rejected),
            },
            Event::Filled(filled) if filled.order.series.is_strategy() => {
                self.package_filled(envelope, filled)
            }

            Event::Cancelled(cancelled) if cancelled.order.series.is_strategy() => {
                self.complex_cancelled(envelope, cancelled)
            }
            Event::LegFilled(leg) => self.leg_filled(envelope, leg),
            Event::Defined(defined, legs) => self.defined(envelope, defined, legs),
            Event::Crossed(crossed, parties) => self.crossed(envelope, crossed, parties),
            Event::CrossRejected(rejected, ..) => self.cross_rejected(envelope, rejected),

            Event::AuctionEnded(ended) => self.crosses.ended(envelope, ended),
            Event::Filled(filled) => self.filled(envelope, filled),
            Event::Restated(restated) if restated.is_sequenced() => {
                self.restated(envelope, restated)
            }
            Event::Cancelled(cancelled) if !cancelled.in_answer => {
                self.cancelled(envelope, cancelled)
            }
            Event::Carried(carried) => self.carried(envelope, carried),
            Event::MassCancelled(done) => self.mass_cancelled(envelope, done),
            Event::Purged(part) => self.purged(envelope, part),
            Event::RiskReset(done) => {
                self.reset_answered(envelope, done.session, done.request.id, b'Y')
            }
            _ => {}
        }
    }

    /// Counts an answer, and returns how many requests the session still has unanswered.
    #[inline(always)]
    pub(super) fn in_flight(&mut self, envelope: &Envelope, session: SessionId) -> U16 {
        let seat = &mut self.seats[usize::from(session.0)];
        seat.in_flight -= u16::from(envelope.is_answer);
        self.answers.note(envelope, session);
        seat.in_flight.into()
    }

    #[inline(always)]
    pub(super) fn send(
        &mut self,
        envelope: &Envelope,
        session: SessionId,
        mut message: impl Message<Header = Header>,
        tail: &[u8],
    ) {
        if envelope.sequence != 0 {
            let header = message.header_mut();
            (header.matching_unit, header.sequence_number) =
                (envelope.unit, envelope.sequence.into());
            self.replay.keep(session, envelope.unit, envelope.sequence, message.as_bytes(), tail);
        }
        match self.seats[usize::from(session.0)] {
            Seat { link: Some(link), is_hindered: false, .. } => {
                self.output.send(link, message.as_bytes(), tail)
            }
            Seat { link: Some(link), .. } => self.hindrances.report(
                (session, link),
                envelope.time,
                [message.as_bytes(), tail],
                self.output,
            ),
            Seat { link: None, .. } => {}
        }
    }

    #[inline(always)]
    fn quoted(&mut self, envelope: &Envelope, quoted: &Quoted, results: &[QuoteResult]) {
        let mut entries = <[boe::QuoteResultEntry; MAX_QUOTES]>::new_zeroed();
        for (entry, result) in entries.iter_mut().zip(results) {
            entry.order_id = result.order_id.0.into();
            entry.quote_result = quote_letter(result);
            entry.sub_liquidity_indicator = setter(result.set_nbbo);
            if result.outcome == QuoteOutcome::Rejected {
                entry.quote_reject_sub_reason = sub_letter(result.reason, result.detail);
            }
        }
        let message = boe::QuoteUpdateAcknowledgment {
            in_flight: self.in_flight(envelope, quoted.session),
            transaction_time: envelope.time.0.into(),
            quote_update_id: short_id(quoted.id),
            request_received_time: envelope.received.0.into(),
            ..Group::with_entries(results.len() as u8)
        };
        self.send(envelope, quoted.session, message, entries[..results.len()].as_bytes());
    }

    fn accepted(&mut self, envelope: &Envelope, Accepted { order, trades, .. }: &Accepted) {
        let message = boe::OrderAcknowledgment {
            in_flight: self.in_flight(envelope, order.session),
            transaction_time: envelope.time.0.into(),
            cl_ord_id: order.id.bytes(),
            order_id: order.order_id.0.into(),
            side: side(order.side),
            price: order.limit.units().into(),
            symbol: symbol(order),
            clearing_firm: order.efid.0,
            leaves_qty: order.open.into(),
            display_price: display_price(order),
            working_price: booked_price(order),
            base_liquidity_indicator: foretold(order, *trades),
            sub_liquidity_indicator: setter(order.set_nbbo),
            routing_firm_id: order.routing_firm.0,
            request_received_time: envelope.received.0.into(),
            ..Message::new()
        };
        self.send(envelope, order.session, message, &[]);
    }

    fn modified(
        &mut self,
        envelope: &Envelope,
        Modified { order, previous_id, trades, .. }: &Modified,
    ) {
        let (max_floor, stop_px, is_even) = match self.notes.take(order.session, envelope) {
            Some(Note::Modify { max_floor, stop_px, is_even }) => (max_floor, stop_px, is_even),
            _ => (0, 0, false),
        };
        let message = boe::OrderModified {
            in_flight: self.in_flight(envelope, order.session),
            transaction_time: envelope.time.0.into(),
            cl_ord_id: order.id.bytes(),
            orig_cl_ord_id: previous_id.bytes(),
            order_id: order.order_id.0.into(),
            clearing_firm: order.efid.0,
            routing_firm_id: order.routing_firm.0,
            symbol: symbol(order),
            order_qty: order.quantity.into(),
            price: order.limit.units().into(),
            ord_type: boe::ord_type(order.limit == Price::ZERO && !is_even, stop_px != 0),
            max_floor: max_floor.into(),
            stop_px: stop_px.into(),
            leaves_qty: order.open.into(),
            display_price: display_price(order),
            working_price: booked_price(order),
            base_liquidity_indicator: foretold(order, *trades),
            request_received_time: envelope.received.0.into(),
            ..Message::new()
        };
        self.send(envelope, order.session, message, &[]);
    }

    fn rejected(&mut self, envelope: &Envelope, rejected: &Rejected) {
        let Rejected { session, ref why, .. } = *rejected;
        let (in_flight, transaction_time) =
            (self.in_flight(envelope, session), envelope.time.0.into());
        let (cl_ord_id, clearing_firm, routing_firm_id) =
            (rejected.id.bytes(), rejected.efid.0, rejected.routing_firm.0);
        // The three rejections of orders name all but their reason alike.
        macro_rules! send_as {
            ($message:ident, $reason:ident $(, $field:ident: $value:expr)?) => {{
                let message = boe::$message {
                    in_flight,
                    transaction_time,
                    cl_ord_id,
                    clearing_firm,
                    routing_firm_id,
                    $reason: rejection_letter(rejected.request, why),
                    text: text(why),
                    $($field: $value,)?
                    ..Message::new()
                };
                self.send(envelope, session, message, &[]);
            }};
        }
        match rejected.request {
            Request::Order => send_as!(OrderRejected, order_reject_reason),
            Request::Cancel => send_as!(CancelRejected, cancel_reject_reason),
            Request::Modify => {
                self.notes.take(session, envelope);
                send_as!(ModifyRejected, modify_reject_reason, orig_cl_ord_id: rejected.target_id.bytes())
            }
            Request::Bulk => {
                let message = boe::QuoteUpdateRejected {
                    in_flight,
                    transaction_time,
                    quote_update_id: short_id(rejected.id),
                    quote_reject_reason: bulk_letter(why),
                    ..Message::new()
                };
                self.send(envelope, session, message, &[]);
            }
            // One quote's rejection is in its message's acknowledgement.
            _ => {}
        }
    }
}
