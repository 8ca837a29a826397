//! Rule 21.16: the risk monitor. It keeps every fill, so its intervals are exact.

use strikebook_engine::{
    Capacities, ClassId, Detail, FirmId, Measure, Members, Reason, RiskLimit, RiskScope, Time,
    Trip, Why,
};

use super::book::Interest;
use super::{Model, Report, timers};
use crate::report::Fill;

#[derive(Debug, Clone, Default)]
pub(super) struct Monitor {
    /// The class limits, in the order in which they were first set.
    meters: Vec<Meter>,
    room: usize,
    /// Each scope that has tripped, with the resets that came before its executions.
    trips: Vec<(RiskScope, u64)>,
    /// The scope of each reset of a firm or a group.
    resets: Vec<RiskScope>,
}

#[derive(Debug, Clone)]
struct Meter {
    limit: RiskLimit,
    /// When each fill came, and what it counts for in millionths.
    fills: Vec<(Time, u128)>,
}

const MILLION: u128 = 1_000_000;

impl Meter {
    fn is_reached(&self, now: Time) -> bool {
        let counts = |time| self.limit.interval().is_none_or(|it| now < timers::after(time, it));
        let sum: u128 = self.fills.iter().filter(|it| counts(it.0)).map(|it| it.1).sum();
        sum >= u128::from(self.limit.amount()) * MILLION
    }
}

impl Monitor {
    pub fn new(members: &Members, capacities: &Capacities) -> Self {
        let mut monitor = Self { room: usize::MAX, ..Self::default() };
        members.risk_limits().iter().for_each(|&limit| monitor.set_limit(limit));
        monitor.room = members.risk_limits().len() + capacities.spare_risk_limits as usize;
        monitor
    }

    pub fn set_limit(&mut self, limit: RiskLimit) {
        let kind = |limit: &RiskLimit| (limit.scope(), limit.measure(), limit.interval());
        if let Some(old) = self.meters.iter_mut().find(|old| kind(&old.limit) == kind(&limit)) {
            old.limit = limit;
        } else if limit.scope().class().is_some() && self.meters.len() < self.room {
            self.meters.push(Meter { limit, fills: Vec::new() });
        }
    }

    pub fn forget_counts(&mut self, class: ClassId) {
        let meters = self.meters.iter_mut().filter(|it| it.limit.scope().class() == Some(class));
        meters.for_each(|meter| meter.fills.clear());
    }

    pub fn reset(&mut self, scope: RiskScope) {
        self.resets.push(scope);
        let resets = self.resets_of(scope);
        self.trips.retain(|&(tripped, before)| tripped != scope || before >= resets);
        let meters = self.meters.iter_mut().filter(|it| it.limit.scope() == scope);
        meters.for_each(|meter| meter.fills.clear());
    }

    pub fn resets_of(&self, scope: RiskScope) -> u64 {
        self.resets.iter().filter(|&&reset| reset == scope).count() as u64
    }

    pub fn tripped(&self) -> impl Iterator<Item = RiskScope> {
        self.trips.iter().map(|&(scope, _)| scope)
    }

    fn has_tripped(&self, scope: RiskScope) -> bool {
        self.tripped().any(|tripped| tripped == scope)
    }
}

impl Model {
    pub(super) fn check_trips(&self, interest: &Interest) -> Result<(), Why> {
        let firm = interest.firm;
        let scopes = [
            (Some(RiskScope::of_class(firm, interest.series.class())), Detail::ClassLimit),
            (Some(RiskScope::of_firm(firm)), Detail::FirmLimit),
            (self.firm(firm).risk_group.map(RiskScope::of_group), Detail::GroupLimit),
        ];
        let tripped = scopes.iter().find(|it| it.0.is_some_and(|it| self.risk.has_tripped(it)));
        tripped.map_or(Ok(()), |&(_, detail)| Err(Why::new(Reason::Risk, detail)))
    }

    /// Counts a fill in a series, of an order that has `total` contracts there.
    pub(super) fn count_fill(&mut self, fill: &Fill, total: u32) {
        let Fill { order, price, quantity: size, .. } = *fill;
        let scope = RiskScope::of_class(self.session(order.session).firm, order.series.class());
        let size = u128::from(size);
        for meter in self.risk.meters.iter_mut().filter(|it| it.limit.scope() == scope) {
            let amount = match meter.limit.measure() {
                Measure::Contracts => size * MILLION,
                Measure::Notional => size * price.units() as u128 * MILLION / 10_000,
                Measure::Executions => MILLION,
                Measure::Percent => (size * 100 * MILLION).div_ceil(total.into()),
                other => panic!("the model has no rule for {other:?}"),
            };
            meter.fills.push((self.now, amount));
        }
    }

    /// Tests the firms that have a fill from `first_report` on. Returns those that trip.
    pub(super) fn test_limits(&mut self, class: ClassId, first_report: usize) -> Vec<FirmId> {
        let mut tripped = Vec::new();
        for place in first_report..self.reports.len() {
            let Some(Fill { order, .. }) = self.reports[place].side_of_trade() else { continue };
            let firm = self.session(order.session).firm;
            let scope = RiskScope::of_class(firm, class);
            let mut meters = self.risk.meters.iter().filter(|it| it.limit.scope() == scope);
            let reached = meters.find(|it| it.is_reached(self.now)).map(|it| it.limit.measure());
            if let Some(measure) = reached.filter(|_| !self.risk.has_tripped(scope)) {
                self.risk.trips.push((scope, 0));
                self.reports.push(Report::Tripped { scope, firm, measure });
                let why = Why::new(Reason::Risk, Detail::ClassLimit);
                self.remove_all(class, |it| it.firm == firm, why, false);
                tripped.push(firm);
            }
        }
        tripped
    }

    /// Word of a firm's or a group's trip.
    pub(super) fn trip(&mut self, trip: &Trip) {
        let &Trip { scope, measure, resets, .. } = trip;
        if resets < self.risk.resets_of(scope) {
            return;
        }
        if let Some((_, before)) = self.risk.trips.iter_mut().find(|it| it.0 == scope) {
            *before = resets.max(*before);
            return;
        }
        self.risk.trips.push((scope, resets));
        for firm in (0..self.members.firms().len() as u16).map(FirmId) {
            let detail = if scope == RiskScope::of_firm(firm) {
                Detail::FirmLimit
            } else if Some(scope) == self.firm(firm).risk_group.map(RiskScope::of_group) {
                Detail::GroupLimit
            } else {
                continue;
            };
            self.reports.push(Report::Tripped { scope, firm, measure });
            for class in self.class_ids() {
                self.remove_all(class, |it| it.firm == firm, Why::new(Reason::Risk, detail), false);
            }
        }
    }
}
