//! Firms and their sessions.

use super::{LimitBands, RiskLimit, SetupError};
use crate::{ClassId, Efid, FirmId, Prevention, SelfTrade, SessionId};

/// The classes in which a firm is an appointed market maker.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Appointments {
    /// Every class.
    All,
    /// These classes, which may be none.
    Classes(Vec<ClassId>),
}

/// A member of the exchange.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Firm {
    /// The EFID of a request that gives none.
    pub efid: Efid,
    /// The other EFIDs that it may use. With `None`, any EFID is carried unchecked.
    pub other_efids: Option<Vec<Efid>>,
    /// Where it is an appointed market maker.
    pub appointments: Appointments,
    /// The group of firms whose risk limits it shares, if any.
    pub risk_group: Option<u16>,
}

impl Firm {
    /// A firm with no appointment.
    pub fn new(efid: Efid) -> Self {
        let appointments = Appointments::Classes(Vec::new());
        Self { efid, other_efids: None, appointments, risk_group: None }
    }

    /// The EFID that a request trades under, if the firm may use it.
    #[inline(always)]
    pub(crate) fn trading_efid(&self, asked: Efid) -> Option<Efid> {
        if asked == Efid::BLANK || asked == self.efid {
            return Some(self.efid);
        }
        self.other_efids.as_ref().is_none_or(|efids| efids.contains(&asked)).then_some(asked)
    }

    /// A market maker that is appointed in every class.
    pub fn maker(efid: Efid) -> Self {
        Self { appointments: Appointments::All, ..Self::new(efid) }
    }
}

/// Rule 21.1(j): what a session may send.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Port {
    /// Orders.
    Order,
    /// Quotes, and Day orders that count as bulk interest.
    Bulk,
    /// Purges, which cancel across all of the firm's sessions, and risk resets.
    Purge,
}

/// Which of a port's orders and quotes a halt or a disconnect cancels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AutoCancel {
    /// All of them.
    All,
    /// All but GTC and GTD orders.
    Day,
    /// None.
    Never,
}

/// One port of a firm, with its settings.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Session {
    /// Its firm.
    pub firm: FirmId,
    /// Its kind.
    pub port: Port,
    /// The handle that it belongs to, counted from 0.
    pub handle: usize,
    /// The most orders that it may have live at once. With `None` only the capacities limit it.
    pub open_orders: Option<u32>,
    /// What a halt cancels: everything by default. The rest goes to the queue.
    pub cancel_on_halt: AutoCancel,
    /// What the end of its connection cancels: nothing by default.
    pub cancel_on_disconnect: AutoCancel,
    /// Self-trade prevention for its quotes: off (the default), or cancel newest, oldest or both.
    pub quote_self_trade: SelfTrade,
    /// Whether it is told when Price Adjust sets or moves a quote's price (the default).
    pub restate_quotes: bool,
    /// Whether a modify may keep the order's id whatever it changes (the default). BOE allows
    /// that only for a cut in size.
    pub modify_keeps_id: bool,
    /// Fat-finger buffers for its limit orders, in place of each class's.
    pub limit_bands: Option<LimitBands>,
    /// Whether its GTC and GTD orders are restated as a day ends and as the next begins.
    #[doc(hidden)]
    pub restate_carried: bool,
}

impl Session {
    /// A session on the first handle, with the default settings.
    pub fn new(firm: FirmId, port: Port) -> Self {
        Self {
            firm,
            port,
            handle: 0,
            open_orders: None,
            cancel_on_halt: AutoCancel::All,
            cancel_on_disconnect: AutoCancel::Never,
            quote_self_trade: SelfTrade::default(),
            restate_quotes: true,
            modify_keeps_id: true,
            limit_bands: None,
            restate_carried: false,
        }
    }
}

/// Every firm and session of an exchange.
#[derive(Debug, Clone, Default)]
pub struct Members {
    firms: Vec<Firm>,
    sessions: Vec<Session>,
    risk_limits: Vec<RiskLimit>,
}

impl Members {
    /// The most firms, and the most sessions.
    pub const LIMIT: usize = 16_384;

    /// No firms yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a firm.
    pub fn add_firm(&mut self, firm: Firm) -> Result<FirmId, SetupError> {
        push_numbered(&mut self.firms, firm, "firms").map(FirmId)
    }

    /// Adds a session of a firm that was added before.
    pub fn add_session(&mut self, session: Session) -> Result<SessionId, SetupError> {
        if usize::from(session.firm.0) >= self.firms.len() {
            return Err(SetupError::UnknownFirm(session.firm));
        }
        use Prevention::{CancelBoth, CancelNewest, CancelOldest, Off};
        if !matches!(session.quote_self_trade.mode, Off | CancelNewest | CancelOldest | CancelBoth)
        {
            let fault = "self-trade prevention for quotes must cancel the newest, oldest or both";
            return Err(SetupError::Invalid(fault.into()));
        }
        push_numbered(&mut self.sessions, session, "sessions").map(SessionId)
    }

    /// Adds a risk limit for a firm, or a group of firms, that was added before. It replaces one
    /// with the same scope, measure and interval.
    pub fn add_risk_limit(&mut self, limit: RiskLimit) -> Result<(), SetupError> {
        let scope = limit.scope();
        if let Some(firm) = scope.firm().filter(|firm| usize::from(firm.0) >= self.firms.len()) {
            return Err(SetupError::UnknownFirm(firm));
        }
        let is_empty = |&group: &u16| self.firms.iter().all(|firm| firm.risk_group != Some(group));
        if let Some(group) = scope.group().filter(is_empty) {
            return Err(SetupError::Invalid(format!("no firm is in risk group {group}")));
        }
        self.risk_limits.push(limit);
        Ok(())
    }

    /// The risk limits, in the order in which they were added.
    pub fn risk_limits(&self) -> &[RiskLimit] {
        &self.risk_limits
    }

    /// The firms, by [`FirmId`].
    pub fn firms(&self) -> &[Firm] {
        &self.firms
    }

    /// The sessions, by [`SessionId`].
    pub fn sessions(&self) -> &[Session] {
        &self.sessions
    }
}

fn push_numbered<T>(list: &mut Vec<T>, item: T, what: &str) -> Result<u16, SetupError> {
    if list.len() == Members::LIMIT {
        return Err(SetupError::Invalid(format!("there may be at most {} {what}", Members::LIMIT)));
    }
    list.push(item);
    Ok(list.len() as u16 - 1)
}
