//! Rule 21.16: the risk monitor. A firm that reaches a limit is pulled from the market.

use super::arrival::Incoming;
use super::mass_cancel::Owner;
use crate::book::{At, Who};
use crate::risk::Tripping;
use crate::{
    ClassId, Detail, Engine, Event, FirmId, Reason, RiskLimit, RiskScope, Sink, Trip, Tripped, Why,
};

impl Engine {
    /// Sets a firm's limit in a class. Any other is passed over.
    #[cold]
    pub(crate) fn set_risk_limit(&mut self, limit: &RiskLimit) {
        let Some((firm, id)) = limit.scope().firm().zip(limit.scope().class()) else { return };
        let class = self.classes.get_mut(usize::from(id.0)).filter(|class| class.is_hosted());
        if let Some(class) = class.filter(|_| self.roster.has_firm(firm)) {
            class.has_limits = true;
            self.limits.set(firm, id, *limit);
        }
    }

    /// Counts on trial the fills that are planned at one price, and tests the limits. Says whether
    /// the arrival's own firm trips.
    #[inline(never)]
    pub(super) fn try_limits(&mut self, at: At, incoming: &Incoming, first_fill: usize) -> bool {
        let (class, taker) =
            (at.series.class(), self.roster.settings(incoming.interest.session).firm);
        for index in first_fill..self.steps.len() {
            let (who, quantity) = (self.steps[index].who, self.steps[index].quantity);
            let fill = (self.books.interest(who).rank.price(), quantity);
            self.limits.count(self.firm_of(who), class, fill, self.books.total(who));
            self.limits.count(taker, class, fill, incoming.total);
        }
        self.limits.test(class, self.now, self.steps.len());
        self.limits.is_tripped(taker, class)
    }

    /// Whether a resting record will have gone with its firm's trip at a better price.
    #[inline(always)]
    pub(super) fn is_tripping(&self, at: At, who: Who) -> bool {
        !self.limits.tripping.is_empty()
            && self.limits.is_tripped(self.firm_of(who), at.series.class())
    }

    /// Carries out the trial's trips, from number `next`, that come after `steps` steps. Returns
    /// the number of the first that is still to come.
    #[inline(always)]
    pub(super) fn take_trips(
        &mut self,
        at: At,
        mut next: usize,
        steps: usize,
        sink: &mut dyn Sink,
    ) -> usize {
        while let Some(&tripping) =
            self.limits.tripping.get(next).filter(|trip| trip.after == steps)
        {
            self.trip_in_class(at, tripping, sink);
            next += 1;
        }
        next
    }

    /// Tests the limits of the firms whose fills have been counted on trial, pulls those that trip,
    /// and keeps the counts. The NBBO of the series at `at` is already remembered. Says whether
    /// any tripped.
    pub(crate) fn enforce_limits(&mut self, at: At, sink: &mut dyn Sink) -> bool {
        self.limits.test(at.series.class(), self.now, 0);
        let trips = self.take_trips(at, 0, 0, sink);
        self.limits.end_trial(at.series.class(), Some(self.now));
        trips > 0
    }

    #[cold]
    fn trip_in_class(
        &mut self,
        at: At,
        Tripping { firm, measure, .. }: Tripping,
        sink: &mut dyn Sink,
    ) {
        let class = at.series.class();
        self.standings.change(firm, |standing| standing.class_trips += 1);
        let scope = RiskScope::of_class(firm, class);
        sink.event(Event::Tripped(&Tripped { scope, firm, measure, padding: [0; 7] }));
        self.mark(at);
        self.pull(firm, class, Detail::ClassLimit, sink);
    }

    fn pull(&mut self, firm: FirmId, class: ClassId, detail: Detail, sink: &mut dyn Sink) {
        let why = Why::new(Reason::Risk, detail);
        self.cancel_owned(class, Owner::Firm(firm), |_, _| true, (why, false), sink);
    }

    /// Stops a firm, or each firm of a group, in every class.
    #[cold]
    pub(crate) fn trip(&mut self, trip: &Trip, sink: &mut dyn Sink) {
        let &Trip { scope, measure, resets, .. } = trip;
        for firm in self.roster.firms() {
            let in_group = scope.group().is_some() && self.roster.risk_group(firm) == scope.group();
            let (is_news, detail) = if in_group {
                (
                    self.standings.change(firm, |standing| standing.group.trip(resets)),
                    Detail::GroupLimit,
                )
            } else if scope == RiskScope::of_firm(firm) {
                (
                    self.standings.change(firm, |standing| standing.own.trip(resets)),
                    Detail::FirmLimit,
                )
            } else {
                continue;
            };
            if is_news {
                sink.event(Event::Tripped(&Tripped { scope, firm, measure, padding: [0; 7] }));
                self.class_ids().for_each(|class| self.pull(firm, class, detail, sink));
            }
        }
        self.settle_all(sink);
    }
}
