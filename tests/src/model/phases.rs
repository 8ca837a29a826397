//! Rule 21.7: the trading day.

use strikebook_engine::{
    BestPrices, ClassId, ClassRules, Date, Phase, Reason, Restatement, SeriesId, Status, Why,
};

use super::Model;
use super::arrival::End;
use super::book::Interest;

/// A class with no Global Trading Hours spends them queuing.
pub(super) fn as_observed(phase: Phase, rules: &ClassRules) -> Phase {
    if phase == Phase::GlobalHours && !rules.global_hours { Phase::PreOpen } else { phase }
}

impl Model {
    pub(super) fn may_trade(&self, interest: &Interest) -> bool {
        let phase = self.class(interest.state.series.class()).phase;
        phase == Phase::Open || (phase == Phase::GlobalHours && interest.terms.global_hours)
    }

    pub(super) fn set_phase(&mut self, id: ClassId, phase: Phase) {
        let Some(class) = self.classes.get_mut(usize::from(id.0)) else { return };
        let phase = as_observed(phase, &class.rules);
        if phase == class.phase {
            return;
        }
        class.phase = phase;
        if phase == Phase::Closed {
            return self.close(id);
        }
        for series in self.series_of(id) {
            self.empty_book(series, phase);
            self.enter_queue(series);
            self.settle(series);
        }
    }

    pub(super) fn next_day(&mut self, id: ClassId, date: Date) {
        if usize::from(id.0) < self.classes.len() {
            self.set_phase(id, Phase::Closed);
            self.forget_prices(id);
            self.class_mut(id).date = date;
            self.set_phase(id, Phase::PreOpen);
        }
    }

    fn close(&mut self, class: ClassId) {
        for series in self.series_of(class) {
            self.book_mut(series).close = self.book(series).nbbo();
            for interest in self.book(series).interest.clone() {
                self.remove(&interest.state, Reason::Expired.into(), false);
            }
        }
        self.forget_prices(class);
        self.class_mut(class).makers.clear();
    }

    fn forget_prices(&mut self, class: ClassId) {
        for book in &mut self.class_mut(class).books {
            (book.away, book.last_nbbo) = (BestPrices::NONE, BestPrices::NONE);
        }
    }

    /// Sends all that rests to the queue, where it keeps its time, unless a halt cancels it.
    fn empty_book(&mut self, series: SeriesId, phase: Phase) {
        for Interest { state, .. } in self.book(series).interest.clone() {
            if phase == Phase::Halted
                && self.session(state.session).cancel_on_halt == strikebook_engine::AutoCancel::All
            {
                self.remove(&state, Reason::Halt.into(), false);
            } else if state.status == Status::Resting {
                let queued = state.unranked(Status::Queued);
                let book = self.book_mut(series);
                let place = book.place_of(state.order_id);
                book.interest[place].state = queued;
                book.interest[place].locking_price = None;
                self.restate(queued, Restatement::Queued, state.price, Why::NONE);
            }
        }
    }

    /// The opening: what may now trade arrives, oldest first, with no second fat-finger check.
    fn enter_queue(&mut self, series: SeriesId) {
        for waiting in self.book(series).interest.clone() {
            if !self.may_trade(&waiting) {
                continue;
            }
            self.take(&waiting.state);
            let plan = self.plan(&waiting);
            if let Some(state) = self.carry_out(&waiting, &plan) {
                let cause = if plan.end == End::Rests {
                    Restatement::Entered
                } else {
                    Restatement::Adjusted
                };
                self.restate(state, cause, state.limit, plan.adjustment());
            }
        }
    }
}
