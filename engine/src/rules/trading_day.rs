//! Rule 21.7: the phases of the trading day. A series opens by entering its queue oldest first.

use super::arrival::Fate;
use crate::book::{At, Marks, Who};
use crate::{
    ClassId, ClassRules, Date, Engine, Phase, Reason, Restatement, Sink, Terms, TimeInForce, Why,
};

impl Phase {
    /// Whether interest with these terms trades and is displayed. If not, it queues.
    #[inline(always)]
    pub(super) fn trades(self, terms: Terms) -> bool {
        self == Self::Open || (self == Self::GlobalHours && terms.global_hours)
    }

    /// Whether new interest with these terms is taken at all. An IOC cannot queue.
    #[inline(always)]
    pub(super) fn accepts(self, terms: Terms) -> bool {
        self.trades(terms) || (self != Self::Closed && terms.time_in_force != TimeInForce::Ioc)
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
    pub(crate) fn set_phase(&mut self, id: ClassId, phase: Phase, sink: &mut impl Sink) {
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        let phase = class.rules.phase_for(phase);
        if std::mem::replace(&mut class.phase, phase) == phase {
            return;
        }
        for at in class.series(id) {
            self.books.header_mut(at).remember();
            self.worklist.clear();
            let live = self.books.live(&self.classes[at.class()].slots, at);
            self.worklist.extend(live.map(|who| (self.books.interest(who).stamp, who)));
            self.worklist.sort_unstable_by_key(|&(stamp, _)| stamp);
            match phase {
                Phase::Closed => self.close(at, sink),
                Phase::Halted => self.halt(at, sink),
                Phase::PreOpen | Phase::GlobalHours | Phase::Open => self.open(at, phase, sink),
            }
            self.settle(at, sink);
        }
        if phase == Phase::Closed {
            self.classes[usize::from(id.0)].slots.unbind_all();
        }
    }

    #[cold]
    pub(crate) fn next_day(&mut self, id: ClassId, date: Date, sink: &mut impl Sink) {
        self.set_phase(id, Phase::Closed, sink);
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        (class.phase, class.date) = (Phase::PreOpen, date);
        // Away prices that came after the close belong to the day that has ended.
        class.series(id).for_each(|at| self.books.header_mut(at).forget_day());
    }

    fn close(&mut self, at: At, sink: &mut impl Sink) {
        let closing = self.books.header(at).both(|header, side| header.national(side));
        self.books.set_close(at, closing);
        for index in 0..self.worklist.len() {
            self.cancel(at, self.worklist[index].1, Reason::Expired.into(), false, sink);
        }
        self.books.header_mut(at).forget_day();
    }

    fn halt(&mut self, at: At, sink: &mut impl Sink) {
        for index in 0..self.worklist.len() {
            let (_, who) = self.worklist[index];
            let owner = self.roster.sender(self.books.interest(who).session);
            if owner.is_none_or(|owner| owner.settings.cancel_on_halt == crate::AutoCancel::All) {
                self.cancel(at, who, Reason::Halt.into(), false, sink);
            } else {
                self.queue_again(at, who, sink);
            }
        }
    }

    /// Queues everything, and then enters what may trade in `phase`, with no second price check.
    fn open(&mut self, at: At, phase: Phase, sink: &mut impl Sink) {
        for index in 0..self.worklist.len() {
            self.queue_again(at, self.worklist[index].1, sink);
        }
        // An arrival only trades with older records, so each is still live when its turn comes.
        for index in 0..self.worklist.len() {
            let (_, who) = self.worklist[index];
            if !phase.trades(self.books.interest(who).terms) {
                continue;
            }
            self.books.hide(&self.classes[at.class()].slots, at, who);
            let incoming = *self.books.interest(who);
            let plan = self.plan(at, &incoming);
            self.commit(at, who, &plan, sink);
            self.restate_adjusted(at, who, &plan, sink);
            if matches!(plan.fate, Fate::Rests { rank, .. } if rank == incoming.limit) {
                self.restate(
                    at,
                    who,
                    Restatement::Entered,
                    Why::NONE,
                    incoming.limit.price(),
                    sink,
                );
            }
        }
    }

    /// A displayed record queues at the limit that it was sent with, and keeps its time.
    fn queue_again(&mut self, at: At, who: Who, sink: &mut impl Sink) {
        let before = *self.books.interest(who);
        if before.marks.has(Marks::DISPLAYED) {
            self.books.hide(&self.classes[at.class()].slots, at, who);
            self.books.interest_mut(who).set_limit(before.limit);
            self.books.enqueue(at, who);
            self.restate(at, who, Restatement::Queued, Why::NONE, before.rank.price(), sink);
        }
    }
}
