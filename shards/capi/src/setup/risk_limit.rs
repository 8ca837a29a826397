//! Rule 21.16: the limits that the risk monitor keeps.

use std::time::Duration;

use strikebook_shards::{RiskLimit, RiskScope};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{
    Fault, Outcome, Zero, build, crossing, fail, read, sb_builder, sb_class_id, sb_firm_id,
    sb_measure, sb_result,
};

/// One risk limit: of a firm in a class, of a firm in every class together, or of a risk group.
/// The execution that reaches it completes, and then they are stopped until a reset.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_risk_limit {
    /// The size of this struct.
    pub size: u32,
    /// Its firm, or 0 for a group's.
    pub firm: sb_firm_id,
    /// The firm's class, or 0 for all.
    pub class_id: sb_class_id,
    /// The count at which it trips, from 1 to 10^12.
    pub amount: u64,
    /// How long an execution counts, from a millisecond to a day, or 0 for the trading day.
    pub interval_ns: u64,
    /// Its risk group, or 0 for a firm's.
    pub risk_group: u16,
    /// What it counts.
    pub measure: sb_measure,
    /// Zero.
    pub reserved: [Zero; 5],
}
crossing!(sb_risk_limit; measure, reserved);

impl TryFrom<sb_risk_limit> for RiskLimit {
    type Error = Fault;

    fn try_from(given: sb_risk_limit) -> Outcome<Self> {
        let scope = match (given.firm.0, given.class_id.0, given.risk_group) {
            (1.., _, 0) => RiskScope::of_class(given.firm.into(), given.class_id.into()),
            (0, 0, group @ 1..) => RiskScope::of_group(group),
            _ => {
                return Err(fail!(
                    SB_INVALID,
                    "a risk limit names a firm, a firm and a class, or only a risk group"
                ));
            }
        };
        let interval = (given.interval_ns > 0).then(|| Duration::from_nanos(given.interval_ns));
        Ok(Self::new(scope, given.measure.into(), given.amount, interval)?)
    }
}

/// Adds a risk limit, once its firms and its class have been added. It replaces one that differs
/// only in its amount.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_builder_add_risk_limit(
    builder: *mut sb_builder,
    limit: *const sb_risk_limit,
) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        build(builder, |draft| {
            let limit = RiskLimit::try_from(read(limit)?)?;
            if let Some(class) = limit.scope().class() {
                draft.class(class.into())?;
            }
            Ok(draft.members.add_risk_limit(limit)?)
        })
    }
}
