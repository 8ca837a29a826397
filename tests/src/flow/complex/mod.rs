//! A complex flow: most of it goes to one strategy for a while, and to that strategy's legs.

mod auctions;
mod legs;
mod orders;
mod setup;
mod strategies;

use strikebook_engine::{Phase, SeriesId};

use super::setup::BEAT;
use super::{Flow, Shape};
use crate::input::Input;
use crate::model::Model;
pub(super) use setup::{premium, rules, series, venue};

impl Flow {
    /// The next command, unless it is left to the single-leg flow.
    pub(super) fn complex(&mut self, model: &Model) -> Option<Input> {
        if !model.has_strategy(self.strategy) || self.dice.one_in(60) {
            self.strategy = self.dice.any(model.strategies()).unwrap_or(self.strategy);
        }
        let count = model.strategies().count() as u32;
        if !model.has_strategy(self.strategy) && self.dice.one_in(2) {
            return Some(self.define(model));
        }
        if !model.has_strategy(self.strategy) {
            return None;
        }
        if self.dice.one_in(2) {
            self.focus = self.dice.pick(model.legs(self.strategy)).series;
        }
        let room = if self.shape == Shape::Deep { 150 } else { 24 };
        let is_crowded = model.live().filter(|it| !it.is_quote).nth(room).is_some();
        let is_trading =
            matches!(model.phase(self.strategy.class()), Phase::Open | Phase::GlobalHours);
        let in_auction = model.auctions().next().is_some();
        Some(match self.dice.within(0..1_000) {
            0..200 if is_crowded => self.cancel(model),
            0..230 => self.complex_order(model),
            230..420 if in_auction => self.response(model),
            420..480 if in_auction => self.aim_at_auction(model)?,
            230..290 | 480..540 if is_trading || self.dice.one_in(10) => self.cross(model),
            290..340 | 540..580 => self.quote_legs(model),
            580..610 => self.join_leg(model),
            610..660 => self.modify(model),
            660..690 if in_auction => Input::Wait(BEAT),
            690..705 => self.clear_away(model),
            705..725 if self.dice.one_in(count) => self.define(model),
            725 => Input::ReadBook(self.any_strategy(model)),
            _ => return None,
        })
    }

    /// Mostly the strategy in focus, and now and then one that is not defined or has expired.
    fn any_strategy(&mut self, model: &Model) -> SeriesId {
        match self.dice.within(0..200) {
            0..2 => SeriesId::strategy(
                self.now_and_then_unknown(self.strategy.class()),
                self.dice.within(0..8),
            ),
            2..20 => self.dice.any(model.strategies()).unwrap_or(self.strategy),
            _ => self.strategy,
        }
    }
}
