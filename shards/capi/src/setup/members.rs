//! Firms and their sessions.

use std::ffi::c_char;

use strikebook_shards::{Appointments, ClassRules, Firm, FirmId, Session, SessionId};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use super::Draft;
use crate::{
    Out, Outcome, SB_EFID_SIZE, Zero, build, crossing, parse_field, read, sb_auto_cancel,
    sb_builder, sb_class_id, sb_class_rules, sb_firm_id, sb_port, sb_prevention, sb_result,
    sb_session_id, self_trade, text,
};

/// A member of the exchange.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_firm {
    /// The size of this struct.
    pub size: u32,
    /// The EFID of a request that gives none.
    pub efid: [c_char; SB_EFID_SIZE],
    /// Unless it is 0, the group of firms whose risk limits it shares.
    pub risk_group: u16,
    /// It is an appointed market maker in every class. For some, use `sb_builder_appoint`.
    pub is_maker: bool,
    /// It may use only its own EFID and those of `sb_builder_allow_efid`. Otherwise any EFID is
    /// carried unchecked.
    pub checks_efids: bool,
}
crossing!(sb_firm; is_maker, checks_efids);

/// One port of a firm, with its settings.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_session {
    /// The size of this struct.
    pub size: u32,
    /// The handle that sends its requests and gets its events, counted from 0.
    pub handle: u32,
    /// Unless it is 0, the most orders that it may have live at once.
    pub open_orders: u32,
    /// Its firm.
    pub firm: sb_firm_id,
    /// Its kind.
    pub port: sb_port,
    /// What a halt cancels. The rest goes to the queue.
    pub cancel_on_halt: sb_auto_cancel,
    /// What the end of its connection cancels.
    pub cancel_on_disconnect: sb_auto_cancel,
    /// Self-trade prevention for its quotes: off, or cancel newest, oldest or both.
    pub quote_self_trade: sb_prevention,
    /// For that, the two must share an EFID, not a firm.
    pub quote_self_trade_by_efid: bool,
    /// For that, a trading group, or 0.
    pub quote_self_trade_group: u8,
    /// It is not told when Price Adjust sets or moves a quote's price.
    pub no_quote_restatements: bool,
    /// As in BOE, a modify may keep its order's id only if it just cuts the size.
    pub modify_needs_new_id: bool,
    /// Zero.
    pub reserved: [Zero; 2],
}
crossing!(sb_session; port, cancel_on_halt, cancel_on_disconnect, quote_self_trade,
    quote_self_trade_by_efid, no_quote_restatements, modify_needs_new_id, reserved);

impl From<sb_session> for Session {
    fn from(given: sb_session) -> Self {
        let mut session = Self::new(given.firm.into(), given.port.into());
        session.handle = given.handle as usize;
        session.open_orders = Some(given.open_orders).filter(|&most| most > 0);
        session.cancel_on_halt = given.cancel_on_halt.or(session.cancel_on_halt);
        session.cancel_on_disconnect = given.cancel_on_disconnect.or(session.cancel_on_disconnect);
        session.quote_self_trade = self_trade(
            given.quote_self_trade,
            given.quote_self_trade_by_efid,
            given.quote_self_trade_group,
        );
        session.restate_quotes = !given.no_quote_restatements;
        session.modify_keeps_id = !given.modify_needs_new_id;
        session
    }
}

impl Draft {
    fn firm(&mut self, firm: sb_firm_id) -> Outcome<&mut Firm> {
        self.firms.get_mut(usize::from(FirmId::from(firm).0)).ok_or_else(|| firm.unknown())
    }
}

/// Adds a firm. `firm_id` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_add_firm(
    builder: *mut sb_builder,
    firm: *const sb_firm,
    firm_id: *mut sb_firm_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let given = read(firm)?;
            let efid = parse_field(&given.efid, "sb_firm.efid")?;
            let mut firm = if given.is_maker { Firm::maker(efid) } else { Firm::new(efid) };
            firm.other_efids = given.checks_efids.then(Vec::new);
            firm.risk_group = Some(given.risk_group).filter(|&group| group > 0);
            let id = draft.members.add_firm(firm.clone())?;
            draft.firms.push(firm);
            Out::optional(firm_id).put(id)
        })
    }
}

/// Appoints a firm as a market maker in a class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_appoint(
    builder: *mut sb_builder,
    firm: sb_firm_id,
    class_id: sb_class_id,
) -> sb_result {
    let appoint = |draft: &mut Draft| {
        draft.class(class_id)?;
        if let Appointments::Classes(classes) = &mut draft.firm(firm)?.appointments {
            classes.push(class_id.into());
        }
        Ok(())
    };
    // SAFETY: the caller keeps the crate's contract.
    unsafe { build(builder, appoint) }
}

/// Lets a firm that has `checks_efids` use another EFID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_allow_efid(
    builder: *mut sb_builder,
    firm: sb_firm_id,
    efid: *const c_char,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let efid = text(efid, "efid")?.parse()?;
            if let Some(efids) = &mut draft.firm(firm)?.other_efids {
                efids.push(efid);
            }
            Ok(())
        })
    }
}

/// Adds a session of a firm that was added before. `session_id` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_add_session(
    builder: *mut sb_builder,
    session: *const sb_session,
    session_id: *mut sb_session_id,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let session = Session::from(read(session)?);
            let id = draft.members.add_session(session.clone())?;
            draft.sessions.push(session);
            Out::optional(session_id).put(id)
        })
    }
}

/// Gives a session the `band_` fields of `rules` as the fat-finger buffers for its limit orders, in
/// place of each class's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_set_limit_bands(
    builder: *mut sb_builder,
    session: sb_session_id,
    rules: *const sb_class_rules,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let found = draft.sessions.get_mut(usize::from(SessionId::from(session).0));
            let found = found.ok_or_else(|| session.unknown())?;
            found.limit_bands = Some(ClassRules::try_from(read(rules)?)?.limit_bands);
            Ok(())
        })
    }
}
