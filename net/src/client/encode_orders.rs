//! New orders and modifies as wire bytes.

use strikebook_shards::{
    Coa, Efid, FirmId, Modify, NewOrder, OnLock, Prevention, Price, SelfTrade, TimeInForce,
};

use super::encode::{OPEN, id_field, session_eligibility, side_code};
use super::{EncodeError, Encoder, Form};
use crate::boe::{self, Message};

impl Encoder {
    /// Writes a New Order or, for one in a strategy, a New Complex Order. BOE names a maker by its
    /// EFID, so one that is directed needs [`Encoder::directed_order`].
    pub fn order(&mut self, out: &mut [u8], order: &NewOrder) -> Result<usize, EncodeError> {
        if order.directed != FirmId::NONE {
            return Err(EncodeError::Inexpressible("a directed order without the maker's EFID"));
        }
        self.directed_order(out, order, Efid::BLANK)
    }

    /// Writes an order that is directed to the market maker with this EFID.
    pub fn directed_order(
        &mut self,
        out: &mut [u8],
        order: &NewOrder,
        maker: Efid,
    ) -> Result<usize, EncodeError> {
        let short = short_form(order)?;
        if order.series.is_strategy() {
            return self.complex_order(out, order, &short, maker);
        }
        if order.coa != Coa::Default || order.complex_only || order.own_drill {
            return Err(EncodeError::Inexpressible("a simple order with a complex instruction"));
        }
        let fits_short = [order.routing_firm, maker] == [Efid::BLANK; 2]
            && (order.expires.0, order.stop, order.display_range) == (0, Price::ZERO, 0);
        if self.form == Form::Short && fits_short {
            return self.write(out, short);
        }
        let long = boe::NewOrder {
            expire_time: order.expires.0.into(),
            target_party_id: maker.0,
            display_range: order.display_range.into(),
            stop_px: order.stop.units().into(),
            routing_firm_id: order.routing_firm.0,
            ..(&short).into()
        };
        self.write(out, long)
    }

    /// Writes a Modify Order.
    pub fn modify(&mut self, out: &mut [u8], modify: &Modify) -> Result<usize, EncodeError> {
        let message = boe::ModifyOrder {
            cl_ord_id: id_field(modify.new_id)?,
            orig_cl_ord_id: id_field(modify.id)?,
            clearing_firm: modify.efid.0,
            routing_firm_id: modify.routing_firm.0,
            order_qty: modify.quantity.into(),
            price: modify.limit.units().into(),
            ord_type: boe::ord_type(modify.market, modify.stop != Price::ZERO),
            max_floor: modify.max_floor.into(),
            stop_px: modify.stop.units().into(),
            cancel_orig_on_reject: if modify.cancel_on_reject { b'Y' } else { b'N' },
            ..Message::new()
        };
        self.write(out, message)
    }
}

#[inline(always)]
fn short_form(order: &NewOrder) -> Result<boe::NewOrderShort, EncodeError> {
    let terms = order.terms;
    Ok(boe::NewOrderShort {
        cl_ord_id: id_field(order.id)?,
        side: side_code(order.side),
        order_qty: order.quantity.into(),
        clearing_firm: order.efid.0,
        price: order.limit.units().into(),
        exec_inst: match (order.iso, order.all_or_none) {
            (false, false) => 0,
            (true, false) => b'f',
            (false, true) => b'G',
            (true, true) => return Err(EncodeError::Inexpressible("an all-or-none ISO")),
        },
        ord_type: boe::ord_type(order.market, order.stop != Price::ZERO),
        time_in_force: match terms.time_in_force {
            TimeInForce::Day => b'0',
            TimeInForce::Gtc => b'1',
            TimeInForce::AtOpen => b'2',
            TimeInForce::Ioc => b'3',
            TimeInForce::Fok => b'4',
            TimeInForce::Gtd => b'6',
            TimeInForce::AtClose => b'7',
            _ => return Err(EncodeError::Inexpressible("this time in force")),
        },
        min_qty: order.min_quantity.into(),
        max_floor: order.max_floor.into(),
        symbol: boe::symbol(order.series),
        capacity: order.capacity.letter(),
        routing_inst: [if terms.post_only { b'P' } else { b'B' }, 0, 0, 0],
        display_indicator: match terms.on_lock {
            OnLock::Adjust => b'P',
            OnLock::AdjustMultiple => b'm',
            OnLock::CancelBack => b'R',
            _ => return Err(EncodeError::Inexpressible("this instruction for a lock")),
        },
        prevent_match: prevent_match(order.self_trade)?,
        open_close: OPEN,
        session_eligibility: session_eligibility(terms),
        auction_id: order.auction.0.into(),
        custom_group_id: order.custom_group.into(),
        ..Message::new()
    })
}

pub(crate) fn prevent_match(self_trade: SelfTrade) -> Result<[u8; 3], EncodeError> {
    let modifier = match self_trade.mode {
        Prevention::Off => return Ok([0; 3]),
        Prevention::CancelNewest => b'N',
        Prevention::CancelOldest => b'O',
        Prevention::CancelBoth => b'B',
        Prevention::CancelSmallest => b'S',
        Prevention::Decrement => b'D',
        Prevention::DecrementOpen => b'd',
        _ => return Err(EncodeError::Inexpressible("this self-trade mode")),
    };
    if self_trade.group != 0 && !self_trade.group.is_ascii_alphanumeric() {
        return Err(EncodeError::Inexpressible("a trading group that is not a letter or digit"));
    }
    Ok([modifier, if self_trade.by_efid { b'M' } else { b'F' }, self_trade.group])
}
