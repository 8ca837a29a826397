//! The checks that orders, modifies and quotes share, before any price is compared with the market.

use crate::book::{At, Interest};
use crate::state::{ClassState, Sender};
use crate::{
    Detail, Efid, Engine, FirmId, MAX_QUANTITY, Phase, Port, Price, Reason, SessionId, Terms,
    Ticket, Time, TimeInForce, Why,
};

#[inline(always)]
pub(crate) fn require(holds: bool, reason: Reason) -> Result<(), Why> {
    if holds { Ok(()) } else { Err(reason.into()) }
}

#[inline(always)]
pub(crate) fn is_valid_size(quantity: u32) -> bool {
    (1..=MAX_QUANTITY).contains(&quantity)
}

/// Rule 21.5.
#[inline(always)]
pub(crate) fn check_tick(class: &ClassState, price: Price) -> Result<(), Why> {
    if class.tick_test.allows(price) {
        return Ok(());
    }
    Err(Why { price, buffer: class.rules.ticks.increment(price), ..Reason::Tick.into() })
}

/// What an order is, or would be once it is modified.
#[derive(Clone, Copy)]
pub(crate) struct Instructions {
    pub(crate) terms: Terms,
    pub(crate) limit: Price,
    /// Zero unless it is a stop that waits.
    pub(crate) stop: Price,
    pub(crate) max_floor: u32,
    pub(crate) display_range: u32,
    pub(crate) market: bool,
    pub(crate) iso: bool,
    pub(crate) all_or_none: bool,
}

impl Instructions {
    /// Its prices must be valid, and its instructions agree with each other.
    #[inline(always)]
    pub(crate) fn check(&self, class: &ClassState) -> Result<(), Why> {
        if !self.market {
            check_tick(class, self.limit)?;
        }
        if self.stop != Price::ZERO {
            check_tick(class, self.stop)?;
        }
        self.check_terms()
    }

    #[inline(always)]
    pub(crate) fn check_terms(&self) -> Result<(), Why> {
        let is_stop = self.stop != Price::ZERO;
        let Terms { post_only, time_in_force, .. } = self.terms;
        let detail = if self.market && (self.limit != Price::ZERO || post_only || self.iso) {
            Detail::MarketTerms
        } else if self.all_or_none && (post_only || self.max_floor > 0) {
            Detail::AllOrNoneTerms
        } else if is_stop && time_in_force != TimeInForce::Day && !time_in_force.carries_over() {
            Detail::StopTerms
        } else if self.display_range > 0 && self.display_range >= self.max_floor {
            Detail::DisplayRange
        } else {
            return Ok(());
        };
        Err(Why::new(Reason::Instructions, detail))
    }

    /// Its terms, less Global Trading Hours if it is of a kind that never trades in them.
    #[inline(always)]
    pub(crate) fn usable_terms(&self) -> Terms {
        let is_timed =
            matches!(self.terms.time_in_force, TimeInForce::AtOpen | TimeInForce::AtClose);
        let is_barred = self.market | (self.stop != Price::ZERO) | is_timed;
        Terms { global_hours: self.terms.global_hours & !is_barred, ..self.terms }
    }
}

impl Engine {
    /// Whether the firm may send `interest` now, and its series take it.
    #[inline(always)]
    pub(crate) fn check_admission(
        &self,
        at: At,
        firm: FirmId,
        interest: &Interest,
        custom_group: u16,
        expires: Option<Time>,
    ) -> Result<(), Why> {
        self.check_risk(firm, at.series.class(), interest.efid, custom_group)?;
        let phase = self.books.phase(at);
        if phase == Phase::Closed && self.books.annex(at).expired {
            return Err(Why::new(Reason::Expired, Detail::SeriesExpiry));
        }
        self.check_expiry(expires)?;
        require(phase.accepts(interest.terms), Reason::Phase)
    }

    #[inline(always)]
    pub(crate) fn check_expiry(&self, expires: Option<Time>) -> Result<(), Why> {
        let has_come = expires.is_some_and(|expires| expires <= self.now);
        if has_come { Err(Why::new(Reason::Expired, Detail::ExpiryTime)) } else { Ok(()) }
    }

    /// Checks that a new order's ticket is free and its session may send it, under that EFID.
    #[inline(always)]
    pub(crate) fn check_sender(
        &self,
        session: SessionId,
        ticket: Result<Ticket, Why>,
        efid: Efid,
    ) -> Result<(Ticket, &Sender, Efid), Why> {
        let ticket = ticket?;
        require(self.books.holder(ticket).is_none(), Reason::Duplicate)?;
        let sender = self.roster.sender(session).ok_or(Reason::Port)?;
        if sender.settings.port == Port::Purge {
            return Err(Why::new(Reason::Port, Detail::PurgePort));
        }
        Ok((ticket, sender, sender.firm.trading_efid(efid).ok_or(Reason::Efid)?))
    }

    /// Rule 21.1(j)(3): an order on a bulk port lasts no longer than the day, in Eastern time.
    #[inline]
    pub(crate) fn is_for_today(&self, time_in_force: TimeInForce, expires: Time) -> bool {
        let day = |time: Time| {
            let instant = jiff::Timestamp::from_nanosecond(time.0.into()).ok()?;
            Some(self.eastern.to_datetime(instant).date())
        };
        time_in_force == TimeInForce::Day
            || time_in_force == TimeInForce::Gtd && day(expires) == day(self.now)
    }
}
