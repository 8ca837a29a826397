//! Rule 21.7: the trading day.

use strikebook_engine::{
    AutoCancel, ClassId, ClassRules, Date, Detail, Phase, Reason, Restatement, SeriesId, Why,
};

use super::book::Interest;
use super::{Model, timers};

/// A class with no Global Trading Hours spends them queuing.
pub(super) fn as_observed(phase: Phase, rules: &ClassRules) -> Phase {
    if phase == Phase::GlobalHours && !rules.global_hours { Phase::PreOpen } else { phase }
}

/// Whether series open in `phase`.
pub(super) fn trades(phase: Phase) -> bool {
    matches!(phase, Phase::Open | Phase::GlobalHours)
}

pub(super) fn is_covered(interest: &Interest, setting: AutoCancel) -> bool {
    match setting {
        AutoCancel::All => true,
        AutoCancel::Day => !interest.outlives_the_day(),
        AutoCancel::Never => false,
        other => panic!("the model has no rule for {other:?}"),
    }
}

impl Model {
    pub(super) fn is_in_regular_session(&self, series: SeriesId) -> bool {
        self.class(series.class()).phase == Phase::Open && self.book(series).is_open
    }

    /// Whether it is for the session that its class is in, and waits for no election.
    pub(super) fn is_eligible(&self, interest: &Interest) -> bool {
        let phase = self.class(interest.series.class()).phase;
        (phase == Phase::Open || (phase == Phase::GlobalHours && interest.terms.global_hours))
            && !interest.awaits_election()
    }

    pub(super) fn may_trade(&self, interest: &Interest) -> bool {
        self.book(interest.series).is_open && self.is_eligible(interest)
    }

    pub(super) fn set_phase(&mut self, id: ClassId, phase: Phase) {
        let now = self.now;
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        let phase = as_observed(phase, &class.rules);
        if phase == class.phase {
            return;
        }
        class.phase = phase;
        class.force_at = trades(phase).then(|| timers::after(now, class.rules.opening.force_after));
        let date = class.date;
        self.halt_auctions(id);
        for series in self.series_of(id) {
            let book = self.book_mut(series);
            book.is_open = false;
            if phase == Phase::Closed && !book.is_expired {
                book.close = book.nbbo();
                book.is_expired = book.osi.is_some_and(|osi| osi.expiry() <= date);
                book.forget_the_day();
            }
            self.empty_book(series);
        }
        self.empty_strategies(id);
        if phase == Phase::Closed {
            self.forget_the_day(id);
        }
    }

    pub(super) fn next_day(&mut self, id: ClassId, date: Date) {
        if !self.has_class(id) {
            return;
        }
        self.set_phase(id, Phase::Closed);
        self.forget_the_day(id);
        self.class_mut(id).date = date;
        for book in &mut self.class_mut(id).books {
            book.is_expired |= book.osi.is_some_and(|osi| osi.expiry() < date);
            book.forget_the_day();
        }
        self.set_phase(id, Phase::PreOpen);
    }

    fn forget_the_day(&mut self, id: ClassId) {
        self.risk.forget_counts(id);
        let class = self.class_mut(id);
        class.makers.clear();
        class.is_near_close = false;
    }

    /// Cancels what the new phase ends, and sends the rest to the queue with its own time.
    pub(super) fn empty_book(&mut self, series: SeriesId) {
        let phase = self.class(series.class()).phase;
        self.touch(series);
        for it in self.book(series).interest.clone() {
            let on_halt = self.session(it.session).cancel_on_halt;
            if phase == Phase::Closed && !it.outlives_the_day() {
                self.remove(&it, Reason::Expired.into(), false);
            } else if self.book(series).is_expired {
                self.remove(&it, Why::new(Reason::Expired, Detail::SeriesExpiry), false);
            } else if phase == Phase::Halted && is_covered(&it, on_halt) {
                self.remove(&it, Reason::Halt.into(), false);
            } else if it.is_resting() {
                self.update(it.queued());
                self.restate(it.queued().state, Restatement::Queued, it.price, Why::NONE);
            }
        }
    }
}
