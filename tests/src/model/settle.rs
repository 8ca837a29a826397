//! What follows a command, and the away market, which acts through nothing else.

use strikebook_engine::{AwayPrice, ClassId, SeriesId};

use super::Model;

impl Model {
    pub(super) fn touch(&mut self, series: SeriesId) {
        if !series.is_strategy() && !self.changed.contains(&series) {
            self.changed.push(series);
        }
    }

    pub(super) fn touch_class(&mut self, class: ClassId) {
        self.series_of(class).for_each(|series| self.touch(series));
    }

    /// Settles the series and looks at the strategies, until nothing more happens.
    pub(super) fn settle(&mut self) {
        let mut settled = Vec::new();
        self.settle_series(&mut settled);
        while self.look_at_strategies() {
            self.settle_series(&mut settled);
        }
        settled.into_iter().for_each(|series| self.book_mut(series).remember_nbbo());
    }

    /// Settles each series that has changed, lowest first.
    fn settle_series(&mut self, settled: &mut Vec<SeriesId>) {
        while let Some(&series) = self.changed.iter().min() {
            self.try_to_open(series);
            self.move_adjusted(series);
            while self.elect(series) {
                self.move_adjusted(series);
            }
            self.changed.retain(|&other| other != series);
            self.book_mut(series).remember_bbo();
            settled.push(series);
        }
    }

    /// Between the entries of a bulk message there are only moves.
    pub(super) fn settle_entry(&mut self, class: ClassId) {
        loop {
            let changed = self.series_of(class).filter(|series| self.changed.contains(series));
            let (changed, reports): (Vec<SeriesId>, _) = (changed.collect(), self.reports.len());
            changed.iter().for_each(|&series| self.move_adjusted(series));
            // A move may end an auction, whose trades change other series.
            if self.reports.len() == reports {
                return changed
                    .into_iter()
                    .for_each(|series| self.book_mut(series).remember_nbbo());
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
