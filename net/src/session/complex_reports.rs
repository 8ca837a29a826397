//! Reports that only strategies, complex orders and crosses have.

use arrayvec::ArrayVec;
use strikebook_shards::{
    AuctionKind, Cancelled, CrossParty, Crossed, Defined, Envelope, Filled, Leg, LegFilled,
    MAX_CONTRAS, MAX_LEGS, Rejected, SeriesId,
};
use zerocopy::{FromZeros, IntoBytes};

use super::codes::{order_letter, text};
use super::reports::{Reporter, liquidity, side};
use crate::boe::{self, Group, Message, symbol};

/// How a New Complex Instrument named each of its legs.
pub(super) type NamedLegs = ArrayVec<(SeriesId, boe::LegEntry), MAX_LEGS>;

/// SubLiquidityIndicator of a fill that concludes an auction.
fn auction_letter(kind: AuctionKind) -> u8 {
    match kind {
        AuctionKind::Aim => b'b',
        AuctionKind::Sam => b's',
        _ => 0,
    }
}

impl Reporter<'_> {
    #[cold]
    pub(super) fn defined(&mut self, envelope: &Envelope, defined: &Defined, legs: &[Leg]) {
        if !envelope.is_answer {
            return;
        }
        let named = self.named_legs.take(defined.session, envelope).unwrap_or_default();
        let entry = |leg: &Leg| {
            let name = named.iter().find(|(series, _)| *series == leg.series);
            let by_symbol = boe::LegEntry { symbol: symbol(leg.series), ..FromZeros::new_zeroed() };
            let name = name.map_or(by_symbol, |&(_, entry)| entry);
            boe::LegEntry { ratio_qty: leg.ratio.into(), side: side(leg.side), ..name }
        };
        let entries: ArrayVec<_, MAX_LEGS> = legs.iter().map(entry).collect();
        let created = &mut self.seats[usize::from(defined.session.0)].strategies;
        *created += u32::from(defined.is_new);
        let message = boe::NewComplexInstrumentAccepted {
            no_of_securities: (*created).into(),
            in_flight: self.in_flight(envelope, defined.session),
            transaction_time: envelope.time.0.into(),
            cl_ord_id: defined.id.bytes(),
            symbol: symbol(defined.strategy),
            ..Group::with_entries(entries.len() as u8)
        };
        self.send(envelope, defined.session, message, entries.as_bytes());
    }

    #[cold]
    pub(super) fn strategy_rejected(&mut self, envelope: &Envelope, rejected: &Rejected) {
        self.named_legs.take(rejected.session, envelope);
        let message = boe::NewComplexInstrumentRejected {
            in_flight: self.in_flight(envelope, rejected.session),
            transaction_time: envelope.time.0.into(),
            cl_ord_id: rejected.id.bytes(),
            no_of_securities: self.seats[usize::from(rejected.session.0)].strategies.into(),
            order_reject_reason: order_letter(&rejected.why),
            text: text(&rejected.why),
            ..Message::new()
        };
        self.send(envelope, rejected.session, message, &[]);
    }

    #[cold]
    pub(super) fn crossed(
        &mut self,
        envelope: &Envelope,
        crossed: &Crossed,
        parties: &[CrossParty],
    ) {
        self.crosses.crossed(crossed, parties);
        let cross = &crossed.cross;
        let entry = |(place, party): (usize, &CrossParty)| boe::AcceptedAlloc {
            cl_ord_id: party.id.bytes(),
            order_id: party.order_id.0.into(),
            side: side(if place == 0 { cross.side } else { cross.side.opposite() }),
            alloc_qty: party.quantity.into(),
            give_up_firm_id: party.efid.0,
        };
        let entries: ArrayVec<_, { 1 + MAX_CONTRAS }> =
            parties.iter().enumerate().map(entry).collect();
        let message = boe::CrossOrderAcknowledgment {
            in_flight: self.in_flight(envelope, crossed.session),
            transaction_time: envelope.time.0.into(),
            cross_id: cross.id.bytes(),
            auction_id: crossed.auction.0.into(),
            price: cross.stop.units().into(),
            symbol: symbol(cross.strategy),
            order_qty: parties.first().map_or(0, |agency| agency.quantity).into(),
            routing_firm_id: cross.routing_firm.0,
            request_received_time: envelope.received.0.into(),
            ..Group::with_entries(entries.len() as u8)
        };
        self.send(envelope, crossed.session, message, entries.as_bytes());
    }

    #[cold]
    pub(super) fn cross_rejected(&mut self, envelope: &Envelope, rejected: &Rejected) {
        let message = boe::CrossOrderRejected {
            in_flight: self.in_flight(envelope, rejected.session),
            transaction_time: envelope.time.0.into(),
            cross_id: rejected.id.bytes(),
            routing_firm_id: rejected.routing_firm.0,
            order_reject_reason: order_letter(&rejected.why),
            text: text(&rejected.why),
            ..Message::new()
        };
        self.send(envelope, rejected.session, message, &[]);
    }

    /// Each order of a cross is cancelled by an event of its own, and so by a message of its own.
    #[cold]
    pub(super) fn complex_cancelled(&mut self, envelope: &Envelope, cancelled: &Cancelled) {
        let Cancelled { order, why, .. } = cancelled;

        if cancelled.in_answer {
            return;
        }
        let Some(cross) = self.crosses.cross_of(envelope, order) else {
            return self.cancelled(envelope, cancelled);
        };
        let message = boe::CrossOrderCancelled {
            in_flight: self.in_flight(envelope, order.session),
            transaction_time: envelope.time.0.into(),
            cross_id: cross.bytes(),
            routing_firm_id: order.routing_firm.0,
            cancel_reason: order_letter(why),
            ..Group::with_entries(1)
        };
        let entry =
            boe::CancelledAlloc { cl_ord_id: order.id.bytes(), give_up_firm_id: order.efid.0 };
        self.send(envelope, order.session, message, entry.as_bytes());
    }

    #[cold]
    pub(super) fn package_filled(&mut self, envelope: &Envelope, filled: &Filled) {
        self.packages[usize::from(envelope.unit)] = filled.exec_id;
        let mut message = self.execution(envelope, filled);
        message.multileg_reporting_type = b'3';
        if filled.legged {
            (message.contra_trader, message.contra_capacity) = ([0; 4], 0);
        }
        self.send(envelope, filled.order.session, message, &[]);
    }

    #[cold]
    pub(super) fn leg_filled(&mut self, envelope: &Envelope, leg: &LegFilled) {
        let message = boe::OrderExecution {
            leaves_qty: leg.fill.order.open.saturating_mul(leg.ratio).into(),
            side: side(leg.side),
            symbol: symbol(leg.series),
            multileg_reporting_type: b'2',
            ..self.execution(envelope, &leg.fill)
        };
        self.send(envelope, leg.fill.order.session, message, &[]);
    }

    /// What the executions of a complex order and of its legs share.
    fn execution(&mut self, envelope: &Envelope, filled: &Filled) -> boe::OrderExecution {
        let order = &filled.order;
        boe::OrderExecution {
            in_flight: self.in_flight(envelope, order.session),
            transaction_time: envelope.time.0.into(),
            cl_ord_id: order.id.bytes(),
            exec_id: filled.exec_id.0.into(),
            last_shares: filled.quantity.into(),
            last_px: filled.price.units().into(),
            leaves_qty: order.open.into(),
            base_liquidity_indicator: match filled.auction {
                AuctionKind::None => liquidity(!filled.resting),
                _ => b'C',
            },
            sub_liquidity_indicator: auction_letter(filled.auction),
            side: side(order.side),
            symbol: symbol(order.series),
            contra_trader: filled.contra_efid.0,
            clearing_firm: order.efid.0,
            contra_capacity: filled.contra_capacity.letter(),
            routing_firm_id: order.routing_firm.0,
            trade_date: filled.date.number().into(),
            secondary_exec_id: self.packages[usize::from(envelope.unit)].0.into(),
            ..Message::new()
        }
    }
}
