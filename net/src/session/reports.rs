//! The engine's events as BOE reports.

use strikebook_shards::{
    Accepted, Cancelled, ClientId, Envelope, Event, Filled, MAX_QUOTES, Modified, OrderState,
    QuoteResult, Quoted, Rejected, Request, Restated, SessionId, Side, Status,
};
use zerocopy::little_endian::{I64, U16};
use zerocopy::{FromZeros, IntoBytes};

use super::codes::{bulk_letter, order_letter, quote_letter, text};
use super::connection::Seat;
use super::output::Output;
use super::replay::Replay;
use crate::boe::{self, Group, Header, Message};

/// Sends each event to its session's connection, if it has one, and keeps those with a number.
pub(super) struct Reporter<'a> {
    pub(super) seats: &'a mut [Seat],
    pub(super) output: &'a mut Output,
    pub(super) replay: &'a mut Replay,
}

fn side(side: Side) -> u8 {
    b'1' + side as u8
}

fn symbol(order: &OrderState) -> [u8; 8] {
    let [a, b, c, d, e, f] = order.series.symbol();
    [a, b, c, d, e, f, 0, 0]
}

fn quote_update_id(id: ClientId) -> [u8; 16] {
    id.bytes().first_chunk().copied().unwrap_or_default()
}

/// DisplayPrice and WorkingPrice, which only an order that is booked has.
fn booked_price(order: &OrderState) -> I64 {
    if matches!(order.status, Status::Resting | Status::Queued) {
        order.price.units().into()
    } else {
        I64::ZERO
    }
}

/// BaseLiquidityIndicator: removed or added.
fn liquidity(removes: bool) -> u8 {
    if removes { b'R' } else { b'A' }
}

/// SubLiquidityIndicator.
fn setter(set_nbbo: bool) -> u8 {
    if set_nbbo { b'S' } else { 0 }
}

impl Reporter<'_> {
    #[inline(always)]
    pub(super) fn report(&mut self, envelope: &Envelope, event: Event<'_>) {
        match event {
            Event::Quoted(quoted, results) => self.quoted(envelope, quoted, results),
            Event::Accepted(accepted) => self.accepted(envelope, accepted),
            Event::Modified(modified) => self.modified(envelope, modified),
            Event::Rejected(rejected) => self.rejected(envelope, rejected),
            Event::Filled(filled) => self.filled(envelope, filled),
            Event::Restated(restated) if restated.repriced() => self.restated(envelope, restated),
            Event::Cancelled(cancelled) if !cancelled.in_answer => {
                self.cancelled(envelope, cancelled)
            }
            _ => {}
        }
    }

    /// Counts an answer, and returns how many requests the session still has unanswered.
    #[inline(always)]
    fn in_flight(&mut self, envelope: &Envelope, session: SessionId) -> U16 {
        let seat = &mut self.seats[usize::from(session.0)];
        seat.in_flight -= u16::from(envelope.is_answer);
        seat.in_flight.into()
    }

    #[inline(always)]
    fn send(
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
            self.replay.keep(session, envelope.unit, envelope.sequence, message.as_bytes());
        }
        if let Some(link) = self.seats[usize::from(session.0)].link {
            self.output.send(link, message.as_bytes(), tail);
        }
    }

    #[inline(always)]
    fn quoted(&mut self, envelope: &Envelope, quoted: &Quoted, results: &[QuoteResult]) {
        let mut entries = <[boe::QuoteResultEntry; MAX_QUOTES]>::new_zeroed();
        for (entry, result) in entries.iter_mut().zip(results) {
            entry.order_id = result.order_id.0.into();
            entry.quote_result = quote_letter(result);
            entry.sub_liquidity_indicator = setter(result.set_nbbo);
        }
        let message = boe::QuoteUpdateAcknowledgment {
            in_flight: self.in_flight(envelope, quoted.session),
            transaction_time: envelope.time.0.into(),
            quote_update_id: quote_update_id(quoted.id),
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
            display_price: booked_price(order),
            working_price: booked_price(order),
            base_liquidity_indicator: liquidity(*trades || order.status == Status::Passing),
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
            ord_type: b'2',
            leaves_qty: order.open.into(),
            display_price: booked_price(order),
            working_price: booked_price(order),
            base_liquidity_indicator: liquidity(*trades),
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
                    $reason: order_letter(why),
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
                send_as!(ModifyRejected, modify_reject_reason, orig_cl_ord_id: rejected.target_id.bytes())
            }
            Request::Bulk => {
                let message = boe::QuoteUpdateRejected {
                    in_flight,
                    transaction_time,
                    quote_update_id: quote_update_id(rejected.id),
                    quote_reject_reason: bulk_letter(why),
                    ..Message::new()
                };
                self.send(envelope, session, message, &[]);
            }
            // One quote's rejection is in its message's acknowledgement.
            _ => {}
        }
    }

    fn filled(&mut self, envelope: &Envelope, filled: &Filled) {
        let order = &filled.order;
        let in_flight = self.in_flight(envelope, order.session);
        macro_rules! send_as {
            ($message:ident { $($field:ident: $value:expr),* }) => {{
                let message = boe::$message {
                    in_flight,
                    transaction_time: envelope.time.0.into(),
                    exec_id: filled.exec_id.0.into(),
                    last_shares: filled.quantity.into(),
                    last_px: filled.price.units().into(),
                    leaves_qty: order.open.into(),
                    base_liquidity_indicator: liquidity(!filled.resting),
                    sub_liquidity_indicator: setter(order.set_nbbo),
                    side: side(order.side),
                    contra_trader: filled.contra_efid.0,
                    contra_capacity: filled.contra_capacity.letter(),
                    clearing_firm: order.efid.0,
                    trade_date: filled.date.number().into(),
                    $($field: $value,)*
                    ..Message::new()
                };
                self.send(envelope, order.session, message, &[]);
            }};
        }
        if order.is_quote {
            send_as!(QuoteExecution {
                quote_update_id: quote_update_id(order.id),
                order_id: order.order_id.0.into(),
                quote_symbol: order.series.symbol()
            });
        } else {
            send_as!(OrderExecution {
                cl_ord_id: order.id.bytes(),
                symbol: symbol(order),
                routing_firm_id: order.routing_firm.0,
                multileg_reporting_type: b'1'
            });
        }
    }

    fn restated(&mut self, envelope: &Envelope, Restated { order, .. }: &Restated) {
        let (in_flight, transaction_time) =
            (self.in_flight(envelope, order.session), envelope.time.0.into());
        if order.is_quote {
            let message = boe::QuoteRestated {
                in_flight,
                transaction_time,
                quote_update_id: quote_update_id(order.id),
                order_id: order.order_id.0.into(),
                leaves_qty: order.open.into(),
                working_price: booked_price(order),
                quote_symbol: order.series.symbol(),
                side: side(order.side),
                restatement_reason: b'K',
                ..Message::new()
            };
            return self.send(envelope, order.session, message, &[]);
        }
        let message = boe::OrderRestated {
            in_flight,
            transaction_time,
            cl_ord_id: order.id.bytes(),
            order_id: order.order_id.0.into(),
            clearing_firm: order.efid.0,
            routing_firm_id: order.routing_firm.0,
            symbol: symbol(order),
            order_restatement_reason: b'P',
            order_qty: order.quantity.into(),
            price: order.limit.units().into(),
            leaves_qty: order.open.into(),
            display_price: booked_price(order),
            working_price: booked_price(order),
            base_liquidity_indicator: liquidity(false),
            ..Message::new()
        };
        self.send(envelope, order.session, message, &[]);
    }

    fn cancelled(&mut self, envelope: &Envelope, Cancelled { order, why, .. }: &Cancelled) {
        let (in_flight, transaction_time) =
            (self.in_flight(envelope, order.session), envelope.time.0.into());
        if order.is_quote {
            let message = boe::QuoteCancelled {
                in_flight,
                transaction_time,
                quote_update_id: quote_update_id(order.id),
                order_id: order.order_id.0.into(),
                quote_symbol: order.series.symbol(),
                side: side(order.side),
                cancel_reason: order_letter(why),
                ..Message::new()
            };
            return self.send(envelope, order.session, message, &[]);
        }
        let message = boe::OrderCancelled {
            in_flight,
            transaction_time,
            cl_ord_id: order.id.bytes(),
            cancel_reason: order_letter(why),
            clearing_firm: order.efid.0,
            routing_firm_id: order.routing_firm.0,
            symbol: symbol(order),
            request_received_time: envelope.received.0.into(),
            ..Message::new()
        };
        self.send(envelope, order.session, message, &[]);
    }
}
