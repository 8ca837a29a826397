//! Firms and their sessions.

use super::{LimitBands, SetupError};
use crate::{ClassId, Efid, FirmId, SessionId};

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
}

impl Firm {
    /// A firm with no appointment.
    pub fn new(efid: Efid) -> Self {
        Self { efid, other_efids: None, appointments: Appointments::Classes(Vec::new()) }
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
    /// Whether a halt cancels its orders and quotes (the default), or sends them to the queue.
    pub cancel_on_halt: bool,
    /// Whether it is told when Price Adjust sets or moves a quote's price (the default).
    pub restate_quotes: bool,
    /// Whether a modify may keep the order's id whatever it changes (the default). BOE allows
    /// that only for a cut in size.
    pub modify_keeps_id: bool,
    /// Fat-finger buffers for its limit orders, in place of each class's.
    pub limit_bands: Option<LimitBands>,
}

impl Session {
    /// A session on the first handle, with the default settings.
    pub fn new(firm: FirmId, port: Port) -> Self {
        Self {
            firm,
            port,
            handle: 0,
            open_orders: None,
            cancel_on_halt: true,
            restate_quotes: true,
            modify_keeps_id: true,
            limit_bands: None,
        }
    }
}

/// Every firm and session of an exchange.
#[derive(Debug, Clone, Default)]
pub struct Members {
    firms: Vec<Firm>,
    sessions: Vec<Session>,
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
        push_numbered(&mut self.sessions, session, "sessions").map(SessionId)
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
