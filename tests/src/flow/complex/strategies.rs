//! A flow's definitions of strategies.

use strikebook_engine::{Leg, NewStrategy, Port, SeriesId, Side};

use crate::flow::Flow;
use crate::input::Input;
use crate::model::Model;

/// Each leg's place in the chain, and its signed ratio.
const USUAL: [&[(u32, i32)]; 12] = [
    // Verticals, and a calendar.
    &[(0, 1), (1, -1)],
    &[(2, 1), (3, -1)],
    &[(0, 1), (5, -1)],
    // A straddle, two calls, and a risk reversal.
    &[(0, 1), (2, 1)],
    &[(0, 1), (1, 1)],
    &[(1, 1), (2, -1)],
    // Ratio spreads, in which some net prices have no leg prices.
    &[(0, 1), (1, -2)],
    &[(0, 2), (1, -3)],
    &[(0, 3), (1, -5)],
    // Butterflies, and a box.
    &[(0, 1), (1, -2), (4, 1)],
    &[(0, 1), (1, -2), (6, 1)],
    &[(0, 1), (1, -1), (2, -1), (3, 1)],
];

impl Flow {
    pub(super) fn define(&mut self, model: &Model) -> Input {
        let mut listed: Vec<SeriesId> = model.series_of(self.focus.class()).collect();
        let fitting =
            USUAL.iter().filter(|legs| legs.iter().all(|it| (it.0 as usize) < listed.len()));
        let usual = self.dice.any(fitting).filter(|_| self.dice.one_in(2));
        let leg = |ratio: i32, series| {
            Leg::new(if ratio > 0 { Side::Buy } else { Side::Sell }, ratio.unsigned_abs(), series)
        };
        let mut legs = Vec::new();
        if let Some(usual) = usual {
            legs.extend(usual.iter().map(|&(place, ratio)| leg(ratio, listed[place as usize])));
        } else {
            let count = self.dice.pick(&[2, 2, 3, 3, 4, 5, 16, 17]).min(listed.len());
            for _ in 0..count {
                let ratio = self.dice.pick(&[1, 1, 1, 1, 2, 2, 3, 7]) * self.dice.pick(&[1, -1]);
                legs.push(leg(ratio, listed.swap_remove(self.dice.within(0..listed.len()))));
            }
        }
        let (factor, is_reversed) = (self.dice.pick(&[1, 1, 1, 2, 100]), self.dice.one_in(2));
        for leg in &mut legs {
            leg.ratio *= factor;
            leg.side = if is_reversed { leg.side.opposite() } else { leg.side };
        }
        legs.rotate_left(self.dice.within(0..2));
        match self.dice.within(0..40) {
            0 => legs.truncate(self.dice.within(0..2)),
            1 => legs.push(legs[0]),
            2 => legs[0].ratio = self.dice.pick(&[0, 99, 100, u32::MAX]),
            3 => legs[1].series = self.dice.pick(&[SeriesId::UNKNOWN, self.strategy]),
            4..7 => legs[1].series = self.any_series(model),
            _ => {}
        }
        let mut request = NewStrategy::new(self.new_id());
        request.efid = self.efid();
        let port = self.dice.pick(&[Port::Order, Port::Order, Port::Bulk]);
        Input::Define { session: self.session(port), request, legs }
    }
}
