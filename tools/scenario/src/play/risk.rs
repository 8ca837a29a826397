//! What a scenario has told the risk monitor, which the monitor's events do not repeat.

use std::collections::HashMap;

use strikebook_shards::{Clear, Measure, RiskLimit, RiskReset, RiskScope};

use crate::script::{LEVELS, Scenario};

#[derive(Debug, Default)]
pub(super) struct RiskNotes {
    limits: HashMap<RiskScope, Vec<RiskLimit>>,
    resets: HashMap<RiskScope, u64>,
}

impl RiskNotes {
    pub fn new(scenario: &Scenario) -> Self {
        let mut notes = Self::default();
        scenario.members.risk_limits().iter().for_each(|&limit| notes.set_limit(limit));
        notes
    }

    pub fn set_limit(&mut self, limit: RiskLimit) {
        let limits = self.limits.entry(limit.scope()).or_default();
        limits.retain(|other| !other.same_kind(&limit));
        limits.push(limit);
    }

    pub fn limits(&self, scope: RiskScope, measure: Measure) -> impl Iterator<Item = &RiskLimit> {
        self.limits.get(&scope).into_iter().flatten().filter(move |it| it.measure() == measure)
    }

    /// How often a firm or a group has been reset.
    pub fn resets(&self, scope: RiskScope) -> u64 {
        self.resets.get(&scope).copied().unwrap_or(0)
    }

    pub fn count_reset(&mut self, reset: &RiskReset, scenario: &Scenario) {
        let firm = scenario.firm_of(reset.session);
        let group = scenario.members.firms()[usize::from(firm.0)].risk_group;
        let own = (reset.request.firm_level == Clear::All).then(|| RiskScope::of_firm(firm));
        let shared = group.filter(|_| reset.request.risk_group).map(RiskScope::of_group);
        for scope in own.into_iter().chain(shared) {
            *self.resets.entry(scope).or_default() += 1;
        }
    }
}

/// A scope's word in `expect trips`.
pub(super) fn level(scope: RiskScope) -> &'static str {
    let [class, firm, group] = LEVELS;
    scope.class().map(|_| class).or(scope.firm().map(|_| firm)).unwrap_or(group)
}
