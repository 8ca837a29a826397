//! A flow's clock, phases, listings and changes of rules.

use strikebook_engine::{ClassId, Date, FirmId, Phase};

use super::setup::{self, BEAT};
use super::{Flow, Kind, Shape, complex};
use crate::input::Input;
use crate::model::Model;

impl Flow {
    pub(super) fn wait(&mut self) -> Input {
        let beats =
            if self.dice.one_in(60) { 300 } else { self.dice.pick(&[0, 1, 1, 4, 5, 10, 10, 30]) };
        Input::Wait(BEAT * beats)
    }

    /// Now and then, a change to the class in focus. One that is not trading soon will be.
    pub(super) fn day(&mut self, model: &Model) -> Option<Input> {
        let class = self.focus.class();
        let odds = match (model.phase(class), self.shape) {
            (Phase::Closed, _) => 3,
            (Phase::PreOpen | Phase::Halted, _) => 14,
            (Phase::GlobalHours, _) | (_, Shape::Restless) => 25,
            (_, Shape::Deep) => 500,
            _ => 100,
        };
        if !self.dice.one_in(odds) {
            return None;
        }
        if self.shape == Shape::Deep {
            let phase = if model.phase(class) == Phase::Open { Phase::Halted } else { Phase::Open };
            return Some(Input::SetPhase { class, phase });
        }
        let phase = match (model.phase(class), self.dice.within(0..20)) {
            (Phase::Closed, 0..15) | (_, 0) => return Some(self.next_day(model, class)),
            (_, 1) | (Phase::Open, 3..6 | 19) => return Some(self.change(model, class)),
            (_, 2) | (Phase::Open, 6) => return Some(Input::NearClose(class)),
            (Phase::Open, 7..9) => Phase::Closed,
            (Phase::Open, 9..13) | (_, 3) => Phase::Halted,
            (Phase::Open, 13..17) | (_, 4) => Phase::PreOpen,
            (_, 15..19) => Phase::GlobalHours,
            _ => Phase::Open,
        };
        Some(Input::SetPhase { class: self.now_and_then_unknown(class), phase })
    }

    fn next_day(&mut self, model: &Model, class: ClassId) -> Input {
        let (year, month, day) = model.date(class).parts();
        let date = Date::new(year, month, day + self.dice.pick(&[0, 1, 1, 1, 2]));
        let date = date.or(Date::new(year, month + 1, 1)).or(Date::new(year + 1, 1, 1));
        Input::NextDay { class: self.now_and_then_unknown(class), date: date.expect("a real day") }
    }

    fn change(&mut self, model: &Model, class: ClassId) -> Input {
        let centre = self.centres[usize::from(class.0)];
        match (self.dice.within(0..8), model.next_listing(class)) {
            (0, _) => {
                let firm = FirmId(self.dice.within(0..setup::FIRMS));
                Input::Appoint { firm, class: self.now_and_then_unknown(class) }
            }
            (1..3, Some(id)) => {
                let series = match self.kind {
                    Kind::Single => setup::series(class, id.index(), centre, &mut self.dice),
                    Kind::Complex => complex::series(id, centre, &mut self.dice),
                };
                Input::List { class, series }
            }
            _ => {
                let rules = Box::new(match self.kind {
                    Kind::Single => setup::rules(centre, &mut self.dice),
                    Kind::Complex => complex::rules(centre, &mut self.dice),
                });
                Input::SetRules { class: self.now_and_then_unknown(class), rules }
            }
        }
    }

    pub(super) fn now_and_then_unknown(&mut self, class: ClassId) -> ClassId {
        if self.dice.one_in(50) { ClassId(self.centres.len() as u16) } else { class }
    }
}
