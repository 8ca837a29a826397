//! The file's risk limits.

use std::collections::HashSet;

use strikebook_net::admin::vocabulary::{self, Fault, LIMIT_KEYS, Node, Table};
use strikebook_shards::{Market, RiskScope};

use super::members::Roster;
use super::{Config, ConfigError};

/// Counting one for each class that `"*"` covers.
const MAX_LIMITS: usize = 1_000_000;

impl Config {
    pub(super) fn add_risk_limits(
        &self,
        market: &Market,
        roster: &mut Roster,
    ) -> Result<(), ConfigError> {
        let Some(list) = self.node("risk_limits") else { return Ok(()) };
        add(list, market, roster).map_err(|fault| self.source.locate(fault))
    }
}

fn add(list: &Node, market: &Market, roster: &mut Roster) -> Result<(), Fault> {
    let keys = [&["firm", "class", "group"][..], &LIMIT_KEYS].concat();
    let (mut limits, mut kinds) = (Vec::new(), HashSet::new());
    for node in list.list()? {
        let table = node.table(&keys)?;
        let everywhere = table.get("class").is_some_and(|class| class.text() == Ok("*"));
        for scope in scopes(node, table, market, roster)? {
            let limit = vocabulary::risk_limit(table, scope)?;
            if !kinds.insert((everywhere, scope, limit.measure() as u8, limit.interval())) {
                return Err(
                    node.fault("a limit with this scope, measure and interval is given twice")
                );
            }
            limits.push((everywhere, limit, node));
        }
        if limits.len() > MAX_LIMITS {
            return Err(node.fault(format_args!("there may be at most {MAX_LIMITS} limits in all")));
        }
    }
    // A class's own limit takes the place of the one for every class.
    for (everywhere, limit, node) in limits {
        let own = (false, limit.scope(), limit.measure() as u8, limit.interval());
        if !(everywhere && kinds.contains(&own)) {
            roster.members.add_risk_limit(limit).map_err(|cause| node.fault(cause))?;
        }
    }
    Ok(())
}

fn scopes(
    node: &Node,
    table: Table<'_>,
    market: &Market,
    roster: &Roster,
) -> Result<Vec<RiskScope>, Fault> {
    Ok(match ["firm", "class", "group"].map(|key| table.get(key)) {
        [Some(firm), None, None] => vec![RiskScope::of_firm(roster.firms.find(firm)?)],
        [Some(firm), Some(class), None] => {
            let (firm, name) = (roster.firms.find(firm)?, class.text()?);
            let classes = match market.find_class(name) {
                _ if name == "*" => market.classes().map(|(id, _)| id).collect(),
                Some(id) => vec![id],
                None => return Err(class.fault(format_args!("there is no class named {name:?}"))),
            };
            classes.into_iter().map(|class| RiskScope::of_class(firm, class)).collect()
        }
        [None, None, Some(group)] => {
            let name = group.text()?;
            let unknown = || group.fault(format_args!("no firm has the risk_group {name:?}"));
            vec![RiskScope::of_group(*roster.risk_groups.get(name).ok_or_else(unknown)?)]
        }
        _ => return Err(node.fault("a limit names a firm, a firm and a class, or a group")),
    })
}
