//! The reports of a trade between two complex orders.

use strikebook_engine::{Leg, Price};

use super::synthetic::side_in;
use crate::model::book::Interest;
use crate::model::matching::Party;
use crate::model::{Model, Report};
use crate::report::Fill;

impl Model {
    /// Trades `size` of a live order or response, from its hidden size if `hidden`.
    pub(super) fn fill_package(
        &mut self,
        resting: &mut Interest,
        taker: &mut Interest,
        (size, hidden): (u32, bool),
        net: Price,
        leg_prices: &[Price],
    ) {
        resting.open -= size;
        resting.shown = resting.shown.saturating_sub(if hidden { 0 } else { size });
        taker.open -= size;
        self.store_filled(*resting);
        let parties =
            [Party { state: resting.state, hidden }, Party { state: taker.state, hidden: false }];
        let package = self.both_sides(parties, net, size);
        let mut legs = Vec::new();
        for (&leg, &price) in self.legs(taker.series).to_vec().iter().zip(leg_prices) {
            legs.push((leg, self.both_sides(parties, price, size * leg.ratio)));
        }
        for whose in 0..2 {
            self.reports.push(Report::Filled(package[whose]));
            legs.iter().for_each(|(leg, fills)| self.report_leg(leg, fills[whose]));
        }
    }

    /// Reports a complex order's fill in one leg, and counts it.
    pub(super) fn report_leg(&mut self, leg: &Leg, fill: Fill) {
        self.count_fill(&fill, fill.order.quantity * leg.ratio);
        let (series, ratio, side) = (leg.series, leg.ratio, side_in(leg, fill.order.side));
        self.reports.push(Report::LegFilled { fill, series, ratio, side });
    }
}
