//! A port's attributes (section 8): its unit, its limits and the defaults of its blank fields.

use strikebook_shards::{Efid, Handle, SeriesId, SubmitError, Time};

use super::Gateway;
use super::codes::{Fault, require};
use super::complex_requests::leg_series;
use super::member::Sender;
use super::requests::{order_series, self_trade, wire_symbol};
use crate::boe::{self, FromMember, Message};

const WINDOW_NS: u64 = 1_000_000_000;

/// What the gateway does for one login, beyond what the engine does for its session. The default
/// does nothing. A blank default leaves the field blank.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PortAttributes {
    /// The one unit that it reaches.
    pub unit: Option<u8>,
    /// The most messages in a second.
    pub rate: Option<u32>,
    /// The largest order or quote.
    pub max_size: Option<u32>,
    /// The default ClearingFirm.
    pub efid: Efid,
    /// The default Account.
    pub account: [u8; 16],
    /// The default PreventMatch of an order.
    pub prevent_match: [u8; 3],
    /// The default DisplayIndicator of a single-leg order.
    pub display_indicator: u8,
    /// The default RoutingInst of one.
    pub routing_inst: [u8; 4],
    /// Whether a blank CancelOrigOnReject means `Y`.
    pub cancel_on_reject: bool,
}

impl PortAttributes {
    /// The name of a default that no order could have, if there is one.
    pub fn bad_default(&self) -> Option<&'static str> {
        let checks = [
            (
                "prevent_match",
                self.prevent_match == [0; 3] || self_trade(self.prevent_match).is_ok(),
            ),
            ("display_indicator", b"\0VPmR".contains(&self.display_indicator)),
            ("routing_inst", b"\0BPRSX".contains(&self.routing_inst[0])),
        ];
        checks.into_iter().find(|&(_, is_good)| !is_good).map(|(name, _)| name)
    }
}

/// A port's attributes, and what it has used of them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct PortState {
    pub(super) attributes: PortAttributes,
    /// When its second began, and its messages since.
    window: (Time, u32),
    /// How many of its next orders a test control has had rejected, and with what letter.
    pub(super) forced: (u32, u8),
    /// Whether some units are another process's.
    is_partial: bool,
}

impl PortState {
    pub(super) fn new(attributes: PortAttributes, handle: &Handle) -> Self {
        let is_partial = handle.hosted_units().len() < handle.unit_count().into();
        Self { attributes, is_partial, ..Self::default() }
    }

    /// Whether its requests can go straight on.
    pub(super) fn is_plain(&self) -> bool {
        self.attributes == PortAttributes::default() && self.forced.0 == 0 && !self.is_partial
    }

    /// Counts a message, and says whether that is one too many.
    fn count(&mut self, now: Time) -> bool {
        if self.window.1 == 0 || now.0.saturating_sub(self.window.0.0) >= WINDOW_NS {
            self.window = (now, 0);
        }
        self.window.1 = self.window.1.saturating_add(1);
        self.attributes.rate.is_some_and(|rate| self.window.1 > rate)
    }
}

/// Fills a field that is blank.
fn default<T: Default + PartialEq>(field: &mut T, value: T) {
    if *field == T::default() {
        *field = value;
    }
}

/// The checks of one message.
struct Checks {
    port: PortState,
    sender: Sender,
    is_throttled: bool,
}

impl Checks {
    /// The sender of something new, with any grounds for refusing it.
    fn of_new(
        &mut self,
        books: impl IntoIterator<Item = Option<SeriesId>>,
        size: u32,
        handle: &Handle,
    ) -> Sender {
        let PortAttributes { unit, .. } = self.port.attributes;
        // What is on no unit at all is left for the engine to name.
        let is_elsewhere = |book: SeriesId| {
            unit.is_some_and(|unit| ![0, unit].contains(&handle.unit_of(book.class())))
                || handle.is_elsewhere(book.class())
        };
        let allowed = (self.sender.allowed)
            .and(require(!self.is_throttled, Fault::PortRate))
            .and(require(!books.into_iter().flatten().any(is_elsewhere), Fault::PortUnit))
            .and(self.check_size(size));
        Sender { allowed, ..self.sender }
    }

    /// The same for an order or a quote update, which a test control may reject.
    fn of_order(
        &mut self,
        books: impl IntoIterator<Item = Option<SeriesId>>,
        size: u32,
        handle: &Handle,
    ) -> Sender {
        let sender = self.of_new(books, size, handle);
        let (left @ 1.., letter) = self.port.forced else { return sender };
        self.port.forced.0 = left - 1;
        Sender { allowed: Err(Fault::Forced(letter)), ..sender }
    }

    fn check_size(&self, size: u32) -> Result<(), Fault> {
        require(self.port.attributes.max_size.is_none_or(|most| size <= most), Fault::PortSize)
    }
}

impl Gateway {
    /// Submits a request of a port that is not plain. It counts only once it has been taken.
    #[inline(never)]
    pub(super) fn submit_through_port(
        &mut self,
        sender: Sender,
        message: FromMember<'_>,
    ) -> Result<(), SubmitError> {
        let seat = usize::from(sender.session.0);
        let mut port = self.ports[seat];
        let mut checks = Checks { is_throttled: port.count(sender.received), port, sender };
        self.submit_checked(&mut checks, message)?;
        (self.ports[seat], self.seats[seat].has_attributes) =
            (checks.port, !checks.port.is_plain());
        Ok(())
    }

    fn submit_checked(
        &mut self,
        checks: &mut Checks,
        message: FromMember<'_>,
    ) -> Result<(), SubmitError> {
        let (defaults, handle) = (checks.port.attributes, &self.handle);
        macro_rules! quotes {
            ($form:ident, $update:ident, $entries:ident) => {{
                default(&mut $update.clearing_firm, defaults.efid.0);
                let books = $entries.iter().map(|it| SeriesId::from_symbol(&it.quote_symbol));
                let size = $entries.iter().map(|it| u32::from(it.order_qty.get())).max();
                let sender = checks.of_order(books, size.unwrap_or(0), handle);
                self.submit_unchecked(sender, FromMember::$form(&$update, $entries))
            }};
        }
        match message {
            FromMember::NewOrderShort(order) => {
                self.submit_checked(checks, FromMember::NewOrder(&order.into()))
            }
            FromMember::NewComplexOrderShort(order, effects) => {
                self.submit_checked(checks, FromMember::NewComplexOrder(&order.into(), effects))
            }
            FromMember::NewOrder(&(mut order)) => {
                default(&mut order.clearing_firm, defaults.efid.0);
                default(&mut order.account, defaults.account);
                default(&mut order.prevent_match, defaults.prevent_match);
                default(&mut order.display_indicator, defaults.display_indicator);
                default(&mut order.routing_inst, defaults.routing_inst);
                let sender =
                    checks.of_order([order_series(&order, handle)], order.order_qty.get(), handle);
                self.submit_unchecked(sender, FromMember::NewOrder(&order))
            }
            FromMember::NewComplexOrder(&(mut order), effects) => {
                default(&mut order.clearing_firm, defaults.efid.0);
                default(&mut order.account, defaults.account);
                default(&mut order.prevent_match, defaults.prevent_match);
                let sender =
                    checks.of_order([wire_symbol(&order.symbol)], order.order_qty.get(), handle);
                self.submit_unchecked(sender, FromMember::NewComplexOrder(&order, effects))
            }
            FromMember::NewOrderCrossMultileg(cross, _) => {
                let sender =
                    checks.of_order([wire_symbol(&cross.symbol)], cross.order_qty.get(), handle);
                self.submit_unchecked(sender, message)
            }
            FromMember::NewComplexInstrument(_, legs) => {
                let books = legs.iter().map(|leg| leg_series(leg, handle).ok().flatten());
                let sender = checks.of_new(books, 0, handle);
                self.submit_unchecked(sender, message)
            }
            FromMember::QuoteUpdate(&(mut update), entries) => {
                quotes!(QuoteUpdate, update, entries)
            }
            FromMember::QuoteUpdateShort(&(mut update), entries) => {
                quotes!(QuoteUpdateShort, update, entries)
            }
            FromMember::ModifyOrder(&modify) if checks.is_throttled => {
                let boe::ModifyOrder { orig_cl_ord_id, clearing_firm, routing_firm_id, .. } =
                    modify;
                let cancel = boe::CancelOrder {
                    orig_cl_ord_id,
                    clearing_firm,
                    routing_firm_id,
                    ..Message::new()
                };
                self.submit_unchecked(checks.sender, FromMember::CancelOrder(&cancel))
            }
            FromMember::ModifyOrder(&(mut modify)) => {
                default(
                    &mut modify.cancel_orig_on_reject,
                    b'Y' * u8::from(defaults.cancel_on_reject),
                );
                let allowed = checks.sender.allowed.and(checks.check_size(modify.order_qty.get()));
                self.submit_unchecked(
                    Sender { allowed, ..checks.sender },
                    FromMember::ModifyOrder(&modify),
                )
            }
            FromMember::PurgeOrders(&(mut purge), groups) => {
                let unit = &mut purge.header.matching_unit;
                default(unit, defaults.unit.unwrap_or(0));
                let is_ours = defaults.unit.is_none_or(|ours| ours == *unit);
                let allowed = checks.sender.allowed.and(require(is_ours, Fault::MatchingUnit));
                self.submit_unchecked(
                    Sender { allowed, ..checks.sender },
                    FromMember::PurgeOrders(&purge, groups),
                )
            }
            _ => self.submit_unchecked(checks.sender, message),
        }
    }
}
