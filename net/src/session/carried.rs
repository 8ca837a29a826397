//! Done For Day and Carried Restatement, and the fields that only they repeat.

use strikebook_shards::{
    Carried, Envelope, Handle, NewOrder, OnLock, Price, SetupError, SubmitError, TimeInForce,
};
use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes};

use super::Gateway;
use super::member::Sender;
use super::reports::{Reporter, booked_price, display_price, side, symbol};
use crate::boe::{self, Message};
use crate::client::prevent_match;

/// What a GTC or GTD order was sent with that the engine does not keep. Journals store it.
#[derive(Debug, Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct Clearing {
    account: [u8; 16],
    clearing_account: [u8; 4],
    clearing_optional_data: [u8; 16],
    cmta_number: U32,
    routing_inst: [u8; 4],
    target_party_id: [u8; 4],
    attributed_quote: u8,
    open_close: u8,
    padding: [u8; 6],
}

macro_rules! clearing_of {
    ($message:ident, $it:ident => $open_close:expr) => {
        impl From<&boe::$message> for Clearing {
            fn from($it: &boe::$message) -> Self {
                Self {
                    account: $it.account,
                    clearing_account: $it.clearing_account,
                    clearing_optional_data: $it.clearing_optional_data,
                    cmta_number: $it.cmta_number,
                    routing_inst: $it.routing_inst,
                    target_party_id: $it.target_party_id,
                    attributed_quote: $it.attributed_quote,
                    open_close: $open_close,
                    padding: [0; 6],
                }
            }
        }
    };
}

clearing_of!(NewOrder, order => order.open_close);
clearing_of!(NewComplexOrder, order => 0);

/// One for each of a handle's tickets. Its pages are touched as such orders come.
pub(super) struct Clearings(Vec<Clearing>);

impl Clearings {
    pub(super) fn new(handle: &Handle) -> Result<Self, SetupError> {
        let all = Clearing::new_vec_zeroed(handle.tickets().max(1));
        all.map(Self).map_err(|_| SetupError::OutOfMemory("clearing fields"))
    }

    /// Takes an order's fields from before a restart.
    pub(super) fn restore(&mut self, ticket: u32, memo: &[u64]) {
        Clearing::read_from_bytes(memo.as_bytes())
            .into_iter()
            .for_each(|it| *self.of(ticket as usize) = it);
    }

    fn of(&mut self, ticket: usize) -> &mut Clearing {
        let count = self.0.len();
        &mut self.0[ticket % count]
    }
}

impl Gateway {
    #[inline(always)]
    pub(super) fn send_order(
        &mut self,
        sender: Sender,
        order: &NewOrder,
        clearing: impl FnOnce() -> Clearing,
    ) -> Result<(), SubmitError> {
        let carries = matches!(order.terms.time_in_force, TimeInForce::Gtc | TimeInForce::Gtd);
        let clearing = carries.then(clearing);
        let memo = clearing.as_ref().map_or(&[][..], IntoBytes::as_bytes);
        let ticket = self.handle.ticketed_order(sender.origin(), order, memo)?;
        if let Some((ticket, clearing)) = ticket.zip(clearing) {
            *self.clearings.of(ticket) = clearing;
        }
        Ok(())
    }
}

impl Reporter<'_> {
    #[cold]
    pub(super) fn carried(&mut self, envelope: &Envelope, carried: &Carried) {
        let (order, terms) = (&carried.order, carried.terms);
        let (in_flight, transaction_time) =
            (self.in_flight(envelope, order.session), envelope.time.0.into());
        let (cl_ord_id, symbol) = (order.id.bytes(), symbol(order));
        let (clearing_firm, routing_firm_id) = (order.efid.0, order.routing_firm.0);
        if !carried.is_new_day {
            let message = boe::DoneForDay {
                in_flight,
                transaction_time,
                cl_ord_id,
                clearing_firm,
                routing_firm_id,
                symbol,
                ..Message::new()
            };
            return self.send(envelope, order.session, message, &[]);
        }
        let sent = *self.clearings.of(order.ticket.0 as usize);
        let message = boe::CarriedRestatement {
            in_flight,
            transaction_time,
            cl_ord_id,
            clearing_firm,
            routing_firm_id,
            symbol,
            order_id: order.order_id.0.into(),
            side: side(order.side),
            price: order.limit.units().into(),
            exec_inst: b'G' * u8::from(order.all_or_none),
            ord_type: boe::ord_type(carried.market, carried.stop != Price::ZERO),
            time_in_force: if terms.time_in_force == TimeInForce::Gtd { b'6' } else { b'1' },
            capacity: order.capacity.letter(),
            display_indicator: match terms.on_lock {
                OnLock::AdjustMultiple => b'm',
                OnLock::CancelBack => b'R',
                _ => b'P',
            },
            max_floor: carried.max_floor.into(),
            order_qty: order.quantity.into(),
            leaves_qty: order.open.into(),
            cum_qty: (order.quantity - order.open).into(),
            prevent_match: prevent_match(carried.self_trade).unwrap_or_default(),
            display_price: display_price(order),
            working_price: booked_price(order),
            expire_time: carried.expires.0.into(),
            stop_px: carried.stop.units().into(),
            drill_thru_protection: carried.drill_amount.units().into(),
            session_eligibility: if terms.global_hours { b'A' } else { b'R' },
            account: sent.account,
            clearing_account: sent.clearing_account,
            clearing_optional_data: sent.clearing_optional_data,
            cmta_number: sent.cmta_number,
            routing_inst: sent.routing_inst,
            target_party_id: sent.target_party_id,
            attributed_quote: sent.attributed_quote,
            open_close: sent.open_close,
            ..Message::new()
        };
        self.send(envelope, order.session, message, &[]);
    }
}
