//! Reading a risk limit.

use strikebook_shards::{RiskLimit, RiskScope};

use super::{Fault, Table};

/// The keys of a risk limit, other than those that say whose it is.
pub const LIMIT_KEYS: [&str; 3] = ["measure", "amount", "interval"];

/// The limit that `table` sets for `scope`.
pub fn risk_limit(table: Table<'_>, scope: RiskScope) -> Result<RiskLimit, Fault> {
    let measure = table.required("measure")?;
    let amount = table.required("amount")?.count(1..=RiskLimit::MAX)?;
    let daily = RiskLimit::new(scope, measure.parse()?, amount, None);
    let daily = daily.map_err(|cause| measure.fault(cause))?;
    match table.get("interval").filter(|interval| interval.text() != Ok("day")) {
        None => Ok(daily),
        Some(interval) => {
            RiskLimit::new(scope, daily.measure(), amount, Some(interval.duration()?))
                .map_err(|cause| interval.fault(cause))
        }
    }
}
