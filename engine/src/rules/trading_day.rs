//! Rule 21.7: the phases of the trading day.

use std::ops::Range;

use crate::book::{At, Interest, Marks, Who};
use crate::{
    ClassId, ClassRules, Date, Detail, Engine, Phase, Reason, Restatement, Sink, Terms,
    TimeInForce, Why,
};

const SERIES_EXPIRY: Why = Why::new(Reason::Expired, Detail::SeriesExpiry);

impl Phase {
    /// Whether interest with these terms trades and is displayed. If not, it queues.
    #[inline(always)]
    pub(crate) fn trades(self, terms: Terms) -> bool {
        self == Self::Open || (self == Self::GlobalHours && terms.global_hours)
    }

    /// Whether new interest with these terms is taken at all.
    #[inline(always)]
    pub(crate) fn accepts(self, terms: Terms) -> bool {
        if self.trades(terms) {
            return terms.time_in_force != TimeInForce::AtOpen;
        }
        self != Self::Closed && !terms.time_in_force.is_immediate()
    }

    /// Whether a class in this phase opens its series.
    pub(super) fn opens(self) -> bool {
        matches!(self, Self::Open | Self::GlobalHours)
    }

    /// The phase of a series whose class has just entered this one.
    pub(super) fn until_opened(self) -> Self {
        if self.opens() { Self::PreOpen } else { self }
    }
}

impl ClassRules {
    /// A class without Global Trading Hours spends them in pre-open.
    pub(crate) fn phase_for(&self, phase: Phase) -> Phase {
        if phase == Phase::GlobalHours && !self.global_hours { Phase::PreOpen } else { phase }
    }
}

impl Engine {
    #[cold]
    pub(crate) fn set_phase(&mut self, id: ClassId, phase: Phase, sink: &mut dyn Sink) {
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        let phase = class.rules.phase_for(phase);
        if std::mem::replace(&mut class.phase, phase) == phase {
            return;
        }
        class.is_forced_open = false;
        let forced_at = self.now.after(class.rules.opening.force_after);
        self.books.set_opening_timer(id, (phase.opens() && class.is_hosted()).then_some(forced_at));
        let series = class.series(id);
        self.stop_auctions(id, phase, sink);
        for at in series {
            if !self.books.annex(at).expired {
                self.touch(at);
                self.change_phase(at, phase, sink);
            }
        }
        self.change_complex_phase(id, phase, sink);
        if phase == Phase::Closed {
            let class = &mut self.classes[usize::from(id.0)];
            class.slots.unbind_all();
            class.near_close = false;
            self.limits.end_day(id);
        }
        self.settle_all(sink);
        self.tape_strategy_phases();
        self.books.retire_strategies(id);
        if phase == Phase::Closed {
            self.restate_carried(id, false, sink);
        }
    }

    #[cold]
    pub(crate) fn next_day(&mut self, id: ClassId, date: Date, sink: &mut dyn Sink) {
        self.set_phase(id, Phase::Closed, sink);
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        (class.phase, class.date, class.near_close) = (Phase::PreOpen, date, false);
        // A message that came after the close took a slot, though all its quotes were refused.
        class.slots.unbind_all();
        for at in class.series(id) {
            // Away prices that came after the close belong to the day that has ended.
            self.books.forget_day(at);
            let annex = self.books.annex_mut(at);
            annex.expired |= annex.contract.expiry < date;
            if !annex.expired {
                self.books.set_phase(at, Phase::PreOpen);
                self.tape_phase(at);
                continue;
            }
            for turn in self.list_live(at) {
                self.cancel(at, self.worklist.get(turn), SERIES_EXPIRY, false, sink);
            }
        }
        // All that is left carries over, so this takes only what has a leg that has just expired.
        self.change_complex_phase(id, Phase::Closed, sink);
        self.settle_all(sink);
        self.books.retire_strategies(id);
        self.restate_carried(id, true, sink);
    }

    /// Why a record is cancelled as its class enters `phase`, if it is.
    pub(crate) fn ends_with_phase(&self, who: Who, phase: Phase, has_expired: bool) -> Option<Why> {
        let Interest { session, terms, .. } = *self.books.interest(who);
        match phase {
            Phase::Halted if self.roster.settings(session).cancel_on_halt.takes(terms) => {
                Some(Reason::Halt.into())
            }
            Phase::Closed if !terms.time_in_force.carries_over() => Some(Reason::Expired.into()),
            Phase::Closed if has_expired => Some(SERIES_EXPIRY),
            _ => None,
        }
    }

    /// Puts all that is live in a series on the worklist, and gives the turns, oldest first.
    pub(super) fn list_live(&mut self, at: At) -> Range<usize> {
        self.worklist.clear();
        self.worklist.extend(&self.books, self.books.live(&self.classes[at.class()].slots, at));
        self.worklist.oldest_first()
    }

    /// Cancels what the new phase of its class does not keep, and queues the rest of a series.
    fn change_phase(&mut self, at: At, phase: Phase, sink: &mut dyn Sink) {
        self.books.set_phase(at, phase.until_opened());
        self.tape_phase(at);
        if phase == Phase::Closed {
            let (closing, today) = (self.nbbo(at), self.classes[at.class()].date);
            let annex = self.books.annex_mut(at);
            (annex.close, annex.expired) = (closing, annex.contract.expiry <= today);
        }
        for turn in self.list_live(at) {
            let who = self.worklist.get(turn);
            match self.ends_with_phase(who, phase, self.books.annex(at).expired) {
                Some(why) => self.cancel(at, who, why, false, sink),
                None => self.queue_again(at, who, sink),
            }
        }
        if phase == Phase::Closed {
            self.books.forget_day(at);
        }
    }

    /// A record in the book queues at the limit that it was sent with, and keeps its time.
    fn queue_again(&mut self, at: At, who: Who, sink: &mut dyn Sink) {
        let before = *self.books.interest(who);
        if before.marks.has(Marks::RESTING) {
            self.books.hide(&self.classes[at.class()].slots, at, who);
            self.books.interest_mut(who).set_limit(before.limit);
            self.queue(at, who);
            self.restate(at, who, Restatement::Queued, Why::NONE, before.rank.price(), sink);
        }
    }
}
