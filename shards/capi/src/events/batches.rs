//! The answers to bulk messages and mass cancels, and word of a risk trip.

use strikebook_shards::{ClassId, FirmId, QuoteResult, Tripped};

use crate::{
    sb_class_id, sb_detail, sb_firm_id, sb_mass_cancel, sb_measure, sb_quote_outcome, sb_reason,
    size,
};

/// The answer to one quote of a bulk message.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_quote_result {
    /// The size of this struct.
    pub size: u32,
    /// What became of it.
    pub outcome: sb_quote_outcome,
    /// Why, if it was rejected.
    pub reason: sb_reason,
    /// More about the reason.
    pub detail: sb_detail,
    /// Whether it traded on arrival.
    pub trades: bool,
    /// The exchange's id for it, or 0 if it was rejected.
    pub order_id: u64,
    /// Whether it has just taken a place in the book that betters the NBBO.
    pub set_nbbo: bool,
    /// Whether it waits for its series to open.
    pub queued: bool,
}

impl From<&QuoteResult> for sb_quote_result {
    #[inline(always)]
    fn from(it: &QuoteResult) -> Self {
        Self {
            size: size::<Self>(),
            outcome: it.outcome.into(),
            reason: it.reason.into(),
            detail: it.detail.into(),
            trades: it.trades,
            order_id: it.order_id.0,
            set_nbbo: it.set_nbbo,
            queued: it.queued,
        }
    }
}

/// The answer to a bulk message.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_quoted<'a> {
    /// The size of this struct.
    pub size: u32,
    /// How many quotes it had.
    pub count: u32,
    /// The result of each, in order: `results[0]->outcome`.
    pub results: *const &'a sb_quote_result,
    /// Its class.
    pub class_id: sb_class_id,
}

/// What a mass cancel or purge took.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_mass_cancelled<'a> {
    /// The size of this struct.
    pub size: u32,
    /// How many orders and quotes were cancelled.
    pub count: u32,
    /// What was asked.
    pub request: &'a sb_mass_cancel,
}

/// The risk limit that was reached.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct sb_tripped {
    /// The size of this struct.
    pub size: u32,
    /// The firm that is stopped. A group's trip gives an event for each of its firms.
    pub firm: sb_firm_id,
    /// The limit's firm, or 0 if it is a group's.
    pub limit_firm: sb_firm_id,
    /// The limit's class, or 0 if it spans classes.
    pub limit_class: sb_class_id,
    /// The limit's risk group, or 0.
    pub limit_risk_group: u16,
    /// What the limit counts.
    pub measure: sb_measure,
}

impl From<&Tripped> for sb_tripped {
    #[inline(always)]
    fn from(it: &Tripped) -> Self {
        Self {
            size: size::<Self>(),
            firm: it.firm.into(),
            limit_firm: it.scope.firm().unwrap_or(FirmId::NONE).into(),
            limit_class: it.scope.class().unwrap_or(ClassId::NONE).into(),
            limit_risk_group: it.scope.group().unwrap_or(0),
            measure: it.measure.into(),
        }
    }
}
