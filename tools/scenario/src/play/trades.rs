//! The trades of one statement, each put together from the reports of its two sides.

use std::collections::HashSet;

use strikebook_shards::{Filled, LegFilled, Price, Side};

use super::view::negated;
use crate::script::{Fill, LegPrints, Name};

/// One side's report of a trade, under the name that it was sent on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Report {
    pub name: Name,
    pub fill: Filled,
}

#[derive(Debug, Default)]
pub(super) struct Tape {
    pub fills: Vec<Fill>,
    /// The first report of a trade whose other report is to come.
    pub first_side: Option<Report>,
    /// Those of the last trade between two complex orders.
    pub legs: LegPrints,
    /// The entries of trades between orders that were sent under opposite names.
    two_way: HashSet<(Name, Name, Price)>,
}

impl Tape {
    pub fn filled(&mut self, report: Report) {
        let fill = &report.fill;
        // Legging shows as its legs' fills, which follow.
        if fill.legged && fill.order.series.is_strategy() {
            return;
        }
        let Some(first) = self.first_side.take() else {
            self.first_side = Some(report);
            return;
        };
        let entry = self.push(report.name, fill.order.side, first.name, fill);
        if first.fill.order.side == fill.order.side {
            self.two_way.insert(entry);
        }
        if fill.order.series.is_strategy() {
            self.legs.clear();
        }
    }

    /// `name` is the complex order's.
    pub fn leg_filled(&mut self, name: Name, leg: &LegFilled) {
        if let Some(simple) = self.first_side.take_if(|first| first.fill.legged) {
            self.push(name, leg.side, simple.name, &leg.fill);
        } else if self.first_side.is_none() {
            self.legs.insert(leg.series, (leg.fill.quantity.into(), leg.fill.price));
        }
    }

    /// Expected entries as the tape has them: under opposite names, one trade has two true entries.
    pub fn as_entered(&self, expected: impl IntoIterator<Item = Fill>) -> Vec<Fill> {
        let entered = |(entry @ (buyer, seller, price), quantity): Fill| {
            let turned = (seller, buyer, negated(price));
            let is_turned = self.two_way.contains(&turned) && !self.two_way.contains(&entry);
            (if is_turned { turned } else { entry }, quantity)
        };
        expected.into_iter().map(entered).collect()
    }

    fn push(&mut self, name: Name, side: Side, other: Name, fill: &Filled) -> (Name, Name, Price) {
        let (buyer, seller) = buyer_first(name, side, other);
        self.fills.push(((buyer, seller, fill.price), fill.quantity.into()));
        (buyer, seller, fill.price)
    }
}

/// The buyer and the seller, where `one` took `side`.
pub(super) fn buyer_first<T>(one: T, side: Side, other: T) -> (T, T) {
    if side == Side::Buy { (one, other) } else { (other, one) }
}
