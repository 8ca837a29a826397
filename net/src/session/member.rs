//! A BOE session once it has logged in: its messages, their numbers, and flow control.

use strikebook_shards::{
    ClientId, Efid, MAX_QUOTES, Origin, Price, Quote, Rejected, Request, SeriesId, SessionId, Side,
    SubmitError, Time, Why,
};

use zerocopy::IntoBytes;

use super::codes::Fault;
use super::connection::{Farewell, Seat};
use super::controls::CancelFields;
use super::gateway::Step;
use super::notes::Note;
use super::quote_requests::{self, QuoteFields, WireQuote};
use super::{Gateway, Link, Next, requests};
use crate::boe::{self, FromMember};

/// A session with this many unanswered requests is not read (section 1.6.1).
const MAX_IN_FLIGHT: u16 = 1_024;

/// It is read again once it has fewer than this.
const RESUME_IN_FLIGHT: u16 = 960;

/// Who sent a request, and whether anything already stands against it.
#[derive(Clone, Copy)]
pub(super) struct Sender {
    pub(super) session: SessionId,
    pub(super) number: u32,
    pub(super) received: Time,
    pub(super) allowed: Result<(), Fault>,
}

impl Sender {
    #[inline(always)]
    pub(super) fn origin(self) -> Origin {
        Origin::numbered(self.session, self.number, self.received)
    }

    /// What its answer is known by.
    pub(super) fn key(self) -> (SessionId, u32) {
        (self.session, self.number)
    }
}

impl Gateway {
    #[inline]
    pub(super) fn member_message(&mut self, link: Link, input: &[u8], now: Time) -> Step {
        let farewell = match FromMember::read(input) {
            Ok(None) => return Err(Next::Read),
            Ok(Some((FromMember::ClientHeartbeat(_), size))) => return Ok(size),
            Ok(Some((FromMember::LogoutRequest(_), _))) => {
                Farewell::new(Farewell::REQUESTED, "logged out")
            }
            Ok(Some((FromMember::LoginRequest(..), _))) => {
                Farewell::new(Farewell::VIOLATION, "already logged in")
            }
            Err(error) => Farewell::new(Farewell::VIOLATION, error),
            Ok(Some((message, size))) => {
                let connection = &self.connections[link];
                let (session, seat) = (connection.session, usize::from(connection.session.0));
                let last = self.seats[seat].last_inbound;
                let number = message.header().sequence_number.get();
                if number == 0 || number > last {
                    let number = if number == 0 { last.saturating_add(1) } else { number };
                    let allowed =
                        if connection.replay_left > 0 { Err(Fault::DuringReplay) } else { Ok(()) };
                    let sender = Sender { session, number, received: now, allowed };
                    let Seat { in_flight, is_paused, has_attributes, .. } = &mut self.seats[seat];
                    *is_paused =
                        *in_flight >= if *is_paused { RESUME_IN_FLIGHT } else { MAX_IN_FLIGHT };
                    let submitted = match (*is_paused, *has_attributes) {
                        (true, _) => Err(SubmitError::Full),
                        (false, true) => self.submit_through_port(sender, message),
                        (false, false) => self.submit(sender, message),
                    };
                    submitted.map_err(|_| Next::Wait)?;
                    self.seats[seat].last_inbound = number;
                    self.seats[seat].in_flight += 1;
                    return Ok(size);
                }
                Farewell::new(
                    Farewell::VIOLATION,
                    format_args!("sequence number {number} is not after {last}"),
                )
            }
        };
        self.leave(link, Some(farewell));
        Ok(0)
    }

    #[inline(never)]
    pub(super) fn submit_unchecked(
        &mut self,
        sender: Sender,
        message: FromMember<'_>,
    ) -> Result<(), SubmitError> {
        self.submit(sender, message)
    }

    #[inline(always)]
    fn submit(&mut self, sender: Sender, message: FromMember<'_>) -> Result<(), SubmitError> {
        match message {
            FromMember::QuoteUpdate(update, entries) => {
                self.submit_quotes(sender, update.into(), entries)
            }
            FromMember::QuoteUpdateShort(update, entries) => {
                self.submit_quotes(sender, update.into(), entries)
            }
            FromMember::NewOrder(order) => self.submit_order(sender, order),
            FromMember::NewOrderShort(order) => self.submit_order(sender, &order.into()),
            FromMember::ModifyOrder(message) => self.submit_modify(sender, message),
            FromMember::MassCancelOrder(message) => {
                self.submit_mass_cancel(sender, CancelFields::of_mass_cancel(message))
            }
            FromMember::PurgeOrders(message, groups) => {
                self.submit_mass_cancel(sender, CancelFields::of_purge(message, groups))
            }
            FromMember::ResetRisk(message) => self.submit_reset(sender, message),
            FromMember::CancelOrder(message) => {
                let cancel = requests::cancel(message);
                match sender.allowed {
                    Ok(()) => self.handle.cancel(sender.origin(), &cancel),
                    Err(fault) => self.refuse(
                        sender,
                        Request::Cancel,
                        cancel.id,
                        [cancel.efid, cancel.routing_firm],
                        fault,
                    ),
                }
            }
            FromMember::NewComplexInstrument(message, legs) => {
                self.submit_strategy(sender, message, legs)
            }
            FromMember::NewComplexOrder(order, effects) => {
                self.submit_complex_order(sender, order, effects)
            }
            FromMember::NewComplexOrderShort(order, effects) => {
                self.submit_complex_order(sender, &order.into(), effects)
            }
            FromMember::NewOrderCrossMultileg(message, groups) => {
                self.submit_cross(sender, message, groups)
            }
            FromMember::LoginRequest(..)
            | FromMember::LogoutRequest(_)
            | FromMember::ClientHeartbeat(_) => Ok(()),
        }
    }

    fn submit_order(&mut self, sender: Sender, message: &boe::NewOrder) -> Result<(), SubmitError> {
        match sender.allowed.and_then(|()| requests::order(message, &self.handle, &self.names)) {
            Ok(order) => self.send_order(sender, &order, || message.into()),
            Err(fault) => {
                let firms = [Efid(message.clearing_firm), Efid(message.routing_firm_id)];
                self.refuse(
                    sender,
                    Request::Order,
                    ClientId::from_bytes(message.cl_ord_id),
                    firms,
                    fault,
                )
            }
        }
    }

    fn submit_modify(
        &mut self,
        sender: Sender,
        message: &boe::ModifyOrder,
    ) -> Result<(), SubmitError> {
        let (mut modify, usable) = requests::modify(message);
        modify.cancel_on_reject &= sender.allowed != Err(Fault::DuringReplay);
        let refusal = sender.allowed.and(usable).err().map(Why::from);
        let mut submit =
            |memo: &[u8]| self.handle.modify_or_refuse(sender.origin(), &modify, refusal, memo);
        let (max_floor, stop_px) = (message.max_floor.get(), message.stop_px.get());
        let is_even = modify.limit == Price::ZERO && !modify.market;
        if (max_floor, stop_px, is_even) == (0, 0, false) {
            return submit(&[]);
        }
        let note = Note::Modify { max_floor, stop_px, is_even };
        self.notes
            .keep(sender.key(), note, || submit(Note::memo(max_floor, stop_px, is_even).as_bytes()))
    }

    #[inline(always)]
    fn submit_quotes(
        &mut self,
        sender: Sender,
        fields: QuoteFields,
        entries: &[impl WireQuote],
    ) -> Result<(), SubmitError> {
        let mut quotes =
            [Quote::new(SeriesId::new(Default::default(), 0), Side::Buy, 0, Price::ZERO);
                MAX_QUOTES];
        match sender.allowed.and_then(|()| quote_requests::bulk(&fields, entries, &mut quotes)) {
            Ok(bulk) => self.handle.quote(sender.origin(), &bulk, &quotes[..entries.len()]),
            Err(fault) => self.refuse(sender, Request::Bulk, fields.id(), [Efid::BLANK; 2], fault),
        }
    }

    #[cold]
    pub(super) fn refuse(
        &mut self,
        sender: Sender,
        request: Request,
        id: ClientId,
        firms: [Efid; 2],
        fault: Fault,
    ) -> Result<(), SubmitError> {
        let mut rejected = Rejected::new(sender.session, request, id, fault.into());
        [rejected.efid, rejected.routing_firm] = firms;
        self.handle.refuse(sender.origin(), &rejected)
    }
}
