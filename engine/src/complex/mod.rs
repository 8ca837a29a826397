//! Complex orders and their auctions, one rule to a file. `docs/complex.md` gives the source of each.
//!
//! As in `rules`, comments describe a buy. A strategy is named by its slot, and a complex order by
//! its place in the slab.

mod auctions;
mod cross_allocation;
mod crosses;
mod early_end;
mod fills;
mod leg_prices;
mod legging;
mod matching;
mod modify;
mod orders;
mod price_checks;
mod reevaluation;
mod resting;
mod strategies;
mod synthetic;
mod trading_day;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use self::leg_prices::LegPricer;
use crate::book::empty_touched;
use crate::{Capacities, Price, SeriesId, SetupError};

/// Net prices move in steps of this many price units.
const CENT: i64 = 100;

/// The work that complex orders have in hand during one command.
#[derive(Debug)]
pub(crate) struct ComplexWork {
    /// The strategies that are still to be looked at, with their slots.
    unsettled: BinaryHeap<Reverse<(SeriesId, u32)>>,
    /// Orders that rest once the auctions that they end are concluded. One that has stepped has
    /// the rank that it stepped from.
    waiting: VecDeque<(u32, Option<Price>)>,
    /// The row of the series in which a simple order waits for the auctions that it ends.
    waiting_row: Option<u32>,
    pricer: LegPricer,
}

impl ComplexWork {
    pub(crate) fn new(capacities: &Capacities) -> Result<Self, SetupError> {
        let blank = Reverse((SeriesId::UNKNOWN, 0));
        Ok(Self {
            unsettled: empty_touched(capacities.strategies as usize, blank, "strategies")?.into(),
            waiting: empty_touched(capacities.auctions as usize + 1, (0, None), "auctions")?.into(),
            waiting_row: None,
            pricer: LegPricer::new(capacities.strategies > 0)?,
        })
    }
}
