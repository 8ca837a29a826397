//! What follows a command, and the away market, which acts through nothing else.

use strikebook_engine::{AwayPrice, ClassId, SeriesId};

use super::Model;

impl Model {
    pub(super) fn touch(&mut self, series: SeriesId) {
        if !self.changed.contains(&series) {
            self.changed.push(series);
        }
    }

    pub(super) fn touch_class(&mut self, class: ClassId) {
        self.series_of(class).for_each(|series| self.touch(series));
    }

    /// Settles each series that has changed, lowest first.
    pub(super) fn settle(&mut self) {
        let mut settled = Vec::new();
        while let Some(&series) = self.changed.iter().min() {
            self.try_to_open(series);
            self.move_adjusted(series);
            while self.elect(series) {
                self.move_adjusted(series);
            }
            self.changed.retain(|&other| other != series);
            settled.push(series);
        }
        settled.into_iter().for_each(|series| self.book_mut(series).remember_nbbo());
    }

    /// Between the entries of a bulk message there are only moves.
    pub(super) fn settle_entry(&mut self, class: ClassId) {
        for series in self.series_of(class) {
            if self.changed.contains(&series) {
                self.move_adjusted(series);
                self.book_mut(series).remember_nbbo();
            }
        }
    }

    pub(super) fn away(&mut self, away: &AwayPrice) {
        if self.lists(away.series) {
            self.book_mut(away.series).away = away.prices;
            self.push_from_away(away.series);
            self.touch(away.series);
            self.settle();
        }
    }
}
