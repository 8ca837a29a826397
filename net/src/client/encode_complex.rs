//! Strategies, complex orders and crosses as wire bytes.

use strikebook_shards::{
    AuctionKind, Coa, Cross, CrossParty, Efid, Leg, NewOrder, NewStrategy, OnLock, Price,
};
use zerocopy::FromZeros;

use super::encode::{entry_count, id_field, side_code, write_group};
use super::{EncodeError, Encoder, Form};
use crate::boe::{self, Group, Message};

impl Encoder {
    /// Writes a New Complex Instrument, with each leg by its wire symbol.
    pub fn define(
        &mut self,
        out: &mut [u8],
        request: &NewStrategy,
        legs: &[Leg],
    ) -> Result<usize, EncodeError> {
        let mut message = boe::NewComplexInstrument {
            cl_ord_id: id_field(request.id)?,
            clearing_firm: request.efid.0,
            ..Group::with_entries(entry_count(legs)?)
        };
        message.header.sequence_number = self.next_sequence().into();
        let size = write_group(out, &message, legs, |leg| boe::LegEntry {
            symbol: boe::symbol(leg.series),
            cfi_code: *b"O\0",
            ratio_qty: leg.ratio.into(),
            side: side_code(leg.side),
            ..FromZeros::new_zeroed()
        })?;
        self.last_sequence = self.next_sequence();
        Ok(size)
    }

    /// Writes a New Order Cross Multileg. `parties` is the agency order, and then each contra order.
    pub fn cross(
        &mut self,
        out: &mut [u8],
        cross: &Cross,
        parties: &[CrossParty],
    ) -> Result<usize, EncodeError> {
        let agency = parties.first().ok_or(EncodeError::EntryCount(0))?;
        let mut message = boe::NewOrderCrossMultileg {
            cross_id: id_field(cross.id)?,
            cross_type: match cross.kind {
                AuctionKind::Aim => b'1',
                AuctionKind::Sam => b'3',
                _ => return Err(EncodeError::Inexpressible("a cross of this kind")),
            },
            cross_prioritization: side_code(cross.side),
            price: cross.stop.units().into(),
            order_qty: agency.quantity.into(),
            symbol: boe::symbol(cross.strategy),
            auto_match: match (cross.auto_match, cross.limits_auto_match) {
                (false, _) => b'0',
                (true, false) => b'1',
                (true, true) => b'2',
            },
            auto_match_price: cross.auto_match_limit.units().into(),
            last_priority: b'0' + u8::from(cross.last_priority),
            routing_firm_id: cross.routing_firm.0,
            ..Group::with_entries(entry_count(parties)?)
        };
        message.header.sequence_number = self.next_sequence().into();
        let size = write_group(out, &message, parties, |party| boe::AllocEntry {
            side: side_code(if std::ptr::eq(party, agency) {
                cross.side
            } else {
                cross.side.opposite()
            }),
            alloc_qty: party.quantity.into(),
            // Every id fits twenty characters.
            cl_ord_id: id_field(party.id).unwrap_or_default(),
            capacity: party.capacity.letter(),
            give_up_firm_id: party.efid.0,
            ..FromZeros::new_zeroed()
        })?;
        self.last_sequence = self.next_sequence();
        Ok(size)
    }

    /// Writes a New Complex Order, taking the fields that it shares with one from `simple`.
    pub(super) fn complex_order(
        &mut self,
        out: &mut [u8],
        order: &NewOrder,
        simple: &boe::NewOrderShort,
        maker: Efid,
    ) -> Result<usize, EncodeError> {
        let lacking = [
            (order.stop != Price::ZERO, "a complex order with a stop price"),
            (order.min_quantity != 0, "a complex order with a minimum"),
            (order.terms.on_lock == OnLock::CancelBack, "a complex order with Cancel Back"),
            (order.terms.post_only && order.complex_only, "Post Only with Complex Only"),
            (order.own_drill && order.drill_amount == Price::ZERO, "a drill amount of zero"),
        ];
        if let Some((_, what)) = lacking.into_iter().find(|&(is_asked, _)| is_asked) {
            return Err(EncodeError::Inexpressible(what));
        }
        let book = if order.complex_only { b'D' } else { simple.routing_inst[0] };
        let exposure = match order.coa {
            Coa::Yes if !order.terms.post_only => b'S',
            Coa::No => b'L',
            _ => 0,
        };
        let short = boe::NewComplexOrderShort {
            cl_ord_id: simple.cl_ord_id,
            side: simple.side,
            order_qty: simple.order_qty,
            clearing_firm: simple.clearing_firm,
            price: simple.price,
            exec_inst: simple.exec_inst,
            ord_type: simple.ord_type,
            time_in_force: simple.time_in_force,
            symbol: simple.symbol,
            capacity: simple.capacity,
            routing_inst: [book, exposure, 0, 0],
            prevent_match: simple.prevent_match,
            target_party_id: maker.0,
            auction_id: simple.auction_id,
            routing_firm_id: order.routing_firm.0,
            custom_group_id: simple.custom_group_id,
            session_eligibility: simple.session_eligibility,
            max_floor: simple.max_floor,
            ..Message::new()
        };
        let fits_short = (order.expires.0, order.display_range, order.own_drill) == (0, 0, false);
        if self.form == Form::Short && fits_short {
            return self.write(out, short);
        }
        let drill_amount = if order.own_drill { order.drill_amount } else { Price::ZERO };
        let long = boe::NewComplexOrder {
            expire_time: order.expires.0.into(),
            drill_thru_protection: drill_amount.units().into(),
            display_range: order.display_range.into(),
            ..(&short).into()
        };
        self.write(out, long)
    }
}
