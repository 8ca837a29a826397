//! Rules 21.20, 21.22 and 21.23: the settings of complex orders and their auctions.

use std::time::Duration;

use super::{SetupError, Tolerance};
use crate::{MAX_LEGS, Percent};

/// One class's settings for complex orders. The default is EDGX Options'.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComplexRules {
    /// Whether complex interest at one price shares pro-rata. By default it trades by time.
    pub pro_rata: bool,
    /// The most legs of a strategy that may trade with the legs' own books: 4.
    pub legging_legs: u8,
    /// Whether a price that a strategy cannot be worth is rejected, as it is by default.
    pub price_checks: bool,
    /// The drill-through amount, if the class has drill-through: 5% of the SNBBO, held between
    /// 0.02 and 0.25.
    pub drill_through: Tolerance,
    /// How long a COA lasts: 100 ms.
    pub coa_time: Duration,
    /// How long a C-AIM lasts: 100 ms.
    pub aim_time: Duration,
    /// How long a C-SAM lasts: 100 ms.
    pub sam_time: Duration,
    /// The fewest contracts on the smallest leg of a C-SAM: 500, and never less.
    pub sam_minimum: u32,
    /// A C-AIM contra order's share against one other firm: 50%.
    pub contra_against_one: Percent,
    /// Its share against more: 40%.
    pub contra_against_more: Percent,
}

impl Default for ComplexRules {
    fn default() -> Self {
        let time = Duration::from_millis(100);
        Self {
            pro_rata: false,
            legging_legs: 4,
            price_checks: true,
            drill_through: Tolerance::whole(5, 2, 25),
            coa_time: time,
            aim_time: time,
            sam_time: time,
            sam_minimum: 500,
            contra_against_one: Percent::whole(50),
            contra_against_more: Percent::whole(40),
        }
    }
}

impl ComplexRules {
    pub(super) fn check(&self) -> Result<(), SetupError> {
        let times = Duration::from_millis(1)..=Duration::from_secs(60);
        let fault = if usize::from(self.legging_legs) > MAX_LEGS {
            "legging may be for at most 16 legs"
        } else if ![self.coa_time, self.aim_time, self.sam_time]
            .iter()
            .all(|time| times.contains(time))
        {
            "an auction must last from a millisecond to a minute"
        } else if self.sam_minimum < 500 {
            "the C-SAM minimum must be at least 500 contracts"
        } else if self.drill_through.minimum().in_range().is_none() {
            "the least complex drill-through amount must be above zero"
        } else {
            return Ok(());
        };
        Err(SetupError::Invalid(fault.into()))
    }
}
