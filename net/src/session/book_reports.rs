//! What becomes of orders and quotes once they are accepted: fills, restatements and cancels.

use strikebook_shards::{Cancelled, Envelope, Filled, Restated, Restatement, Status};

use super::codes::{order_letter, sub_letter};
use super::reports::{
    Reporter, booked_price, display_price, liquidity, setter, short_id, side, symbol,
};
use crate::boe::{self, Message};

impl Reporter<'_> {
    pub(super) fn filled(&mut self, envelope: &Envelope, filled: &Filled) {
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
                    base_liquidity_indicator: if filled.opening { b'C' } else { liquidity(!filled.resting) },
                    sub_liquidity_indicator: setter(order.set_nbbo && !filled.hidden && !filled.opening),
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
                quote_update_id: short_id(order.id),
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

    pub(super) fn restated(
        &mut self,
        envelope: &Envelope,
        Restated { order, cause, display_id, .. }: &Restated,
    ) {
        let (in_flight, transaction_time) =
            (self.in_flight(envelope, order.session), envelope.time.0.into());
        if order.is_quote {
            let message = boe::QuoteRestated {
                in_flight,
                transaction_time,
                quote_update_id: short_id(order.id),
                order_id: order.order_id.0.into(),
                leaves_qty: order.open.into(),
                working_price: booked_price(order),
                quote_symbol: order.series.symbol(),
                side: side(order.side),
                restatement_reason: if *cause == Restatement::Decremented { b'W' } else { b'K' },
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
            order_restatement_reason: match cause {
                Restatement::Refilled => b'L',
                Restatement::Decremented => b'W',
                _ => b'P',
            },
            order_qty: order.quantity.into(),
            price: order.limit.units().into(),
            leaves_qty: order.open.into(),
            display_price: display_price(order),
            working_price: booked_price(order),
            base_liquidity_indicator: liquidity(order.status == Status::Passing),
            secondary_order_id: display_id.0.into(),
            ..Message::new()
        };
        self.send(envelope, order.session, message, &[]);
    }

    pub(super) fn cancelled(
        &mut self,
        envelope: &Envelope,
        Cancelled { order, why, .. }: &Cancelled,
    ) {
        let (in_flight, transaction_time) =
            (self.in_flight(envelope, order.session), envelope.time.0.into());
        if order.is_quote {
            let message = boe::QuoteCancelled {
                in_flight,
                transaction_time,
                quote_update_id: short_id(order.id),
                order_id: order.order_id.0.into(),
                quote_symbol: order.series.symbol(),
                side: side(order.side),
                cancel_reason: order_letter(why),
                cancel_sub_reason: sub_letter(why.reason, why.detail),
                ..Message::new()
            };
            return self.send(envelope, order.session, message, &[]);
        }
        // It may be the answer to a modify that left nothing open.
        self.notes.take(order.session, envelope);
        let message = boe::OrderCancelled {
            in_flight,
            transaction_time,
            cl_ord_id: order.id.bytes(),
            cancel_reason: order_letter(why),
            cancel_sub_reason: sub_letter(why.reason, why.detail),
            clearing_firm: order.efid.0,
            routing_firm_id: order.routing_firm.0,
            symbol: symbol(order),
            request_received_time: envelope.received.0.into(),
            ..Message::new()
        };
        self.send(envelope, order.session, message, &[]);
    }
}
