//! The object that gathers an exchange's listings and members until it is started.

use std::sync::Mutex;

use strikebook_shards::{Builder, Capacities, ClassId, Exchange, Firm, Market, Members, Session};

use crate::{Out, Outcome, date, free, guard, lock, object, sb_date, sb_result};

/// The listings and members of an exchange that is not started yet. Any thread may use it.
pub struct sb_builder(Mutex<Draft>);

pub(crate) struct Draft {
    pub(super) market: Market,
    /// Checks and numbers each member as it is added.
    pub(super) members: Members,
    /// The same members, with what later calls have said of them.
    pub(super) firms: Vec<Firm>,
    pub(super) sessions: Vec<Session>,
    pub(super) capacities: Capacities,
    pub(super) class_units: Vec<(ClassId, u8)>,
    pub(super) unit_shards: Vec<(u8, usize)>,
    pub(super) cpus: Vec<usize>,
    pub(super) bbo_handles: Vec<usize>,
}

impl Draft {
    pub(crate) fn builder(&self) -> Outcome<Builder> {
        let mut members = Members::new();
        for firm in &self.firms {
            members.add_firm(firm.clone())?;
        }
        for session in &self.sessions {
            members.add_session(session.clone())?;
        }
        for &limit in self.members.risk_limits() {
            members.add_risk_limit(limit)?;
        }
        let mut builder = Exchange::builder(self.market.clone(), members)
            .capacities(self.capacities)
            .cpus(self.cpus.clone());
        for &(class, unit) in &self.class_units {
            builder = builder.assign_class(class, unit);
        }
        for &(unit, shard) in &self.unit_shards {
            builder = builder.assign_unit(unit, shard);
        }
        Ok(self.bbo_handles.iter().copied().fold(builder, Builder::bbo_events))
    }
}

/// Runs the body of a call on a builder.
///
/// # Safety
/// `builder` is null, or has not been freed.
pub(crate) unsafe fn build(
    builder: *mut sb_builder,
    body: impl FnOnce(&mut Draft) -> Outcome,
) -> sb_result {
    // SAFETY: the caller's promise is the one that this needs.
    guard(|| body(&mut *lock(&unsafe { object(builder, "builder") }?.0, "builder")?))
}

/// Begins to set up an exchange whose first trading date is `trading_date`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_new(
    trading_date: sb_date,
    builder: *mut *mut sb_builder,
) -> sb_result {
    guard(|| {
        // SAFETY: the caller keeps the crate's contract.
        let out = unsafe { Out::object(builder, "builder") }?;
        out.put_boxed(sb_builder(Mutex::new(Draft {
            market: Market::new(date(trading_date)?),
            members: Members::new(),
            firms: Vec::new(),
            sessions: Vec::new(),
            capacities: Capacities::default(),
            class_units: Vec::new(),
            unit_shards: Vec::new(),
            cpus: Vec::new(),
            bbo_handles: Vec::new(),
        })))
    })
}

/// Frees a builder, or does nothing with NULL. An exchange that was started from it goes on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_free(builder: *mut sb_builder) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { free(builder) })
}
