//! The election of stops and at-the-close orders.

use strikebook_engine::{ClassId, SeriesId, Side, TimeInForce};

use super::arrival::Way;
use super::book::{Interest, best, reaches};
use super::drill_through::Cap;
use super::{Model, Note, Report};

impl Model {
    pub(super) fn near_close(&mut self, class: ClassId) {
        if self.has_class(class) {
            self.class_mut(class).is_near_close = true;
            self.touch_class(class);
        }
    }

    /// Brings in all that is elected now. Returns whether anything was.
    pub(super) fn elect(&mut self, series: SeriesId) -> bool {
        let elected = self.book(series).those(|it| self.is_elected(it));
        if elected.is_empty() {
            return false;
        }
        let nbbo = self.book(series).nbbo();
        let stepping = Side::BOTH.map(|side| self.best_cap(series, side));
        for waiting in elected {
            if self.find(&waiting).is_none() {
                continue;
            }
            let mut order = self.take(&waiting);
            if order.stop.take().is_none() {
                order.terms.time_in_force = TimeInForce::Day;
                self.notes.push(Note::AtCloseElection);
            }
            if let Err(why) = self.admit_market(&mut order, nbbo) {
                self.reports.push(Report::cancelled(waiting.state, why, false));
                continue;
            }
            let way = Way::Election(waiting.limit);
            let joined = stepping[order.side as usize].filter(|_| self.is_capped(&order, way));
            self.notes.extend(joined.map(|_| Note::Join));
            order.cap = joined.or(self.cap(&order, nbbo, way));
            self.arrive_again(order, way);
            self.move_adjusted(series);
        }
        true
    }

    fn is_elected(&self, order: &Interest) -> bool {
        if !order.awaits_election() || !self.is_in_regular_session(order.series) {
            return false;
        }
        let Some(stop) = order.stop else { return self.class(order.series.class()).is_near_close };
        let book = self.book(order.series);
        let mut prices = book.last_sale.into_iter().chain(book.national_best(order.side));
        prices.any(|price| reaches(order.side, price, stop))
    }

    /// The cap of the oldest order among those that step furthest out.
    fn best_cap(&self, series: SeriesId, side: Side) -> Option<Cap> {
        let caps = || self.book(series).resting(side).filter_map(|it| it.cap);
        let furthest = best(side, caps().map(|cap| cap.price))?;
        caps().find(|cap| cap.price == furthest).map(|cap| cap.joined(side))
    }
}
