//! The settings that the exchange chooses for each class.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::{ComplexRules, DrillThrough, LimitBands, PriceTable, SetupError, Tolerance};
use crate::{FirmId, ParseError, Percent, Price, Ticks};

/// The rules of one class. The default is EDGX Options' for a penny class.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassRules {
    /// The valid prices.
    pub ticks: Ticks,
    /// How a trade is shared at one price.
    pub allocation: Allocation,
    /// The Designated Primary Market Maker, if there is one.
    pub dpm: Option<FirmId>,
    /// What the DPM or a directed maker gets ahead of others.
    pub entitlement: Entitlement,
    /// How far through the NBBO a quote may be priced: 5%, held between 0.05 and 1.00.
    pub quote_buffer: Tolerance,
    /// The fat-finger buffers for limit orders.
    pub limit_bands: LimitBands,
    /// The widest NBBO that a market order may meet: its midpoint, held between 5.00 and 10.00.
    /// `None` turns the check off.
    pub market_width: Option<Tolerance>,
    /// The highest NBO at which a market sell with no bid is taken, as a limit order at the lowest
    /// tick: 0.50. With `None` it always is, and no market order is refused for want of an offer.
    pub no_bid: Option<Price>,
    /// Whether a buy of a put at or above its strike is rejected, as it is by default.
    pub put_strike: bool,
    /// How far through the NBBO an order trades at once. `None` turns it off.
    pub drill_through: Option<DrillThrough>,
    /// The class maximum: the price at which a market buy stops. The default is [`Price::MAX`].
    pub market_ceiling: Price,
    /// When a series may open.
    pub opening: Opening,
    /// The settings of complex orders and their auctions.
    pub complex: ComplexRules,
    /// Whether the class trades in Global Trading Hours.
    pub global_hours: bool,
    /// Seeds the random refills of reserve orders.
    pub refill_seed: u64,
}

impl Default for ClassRules {
    fn default() -> Self {
        Self {
            ticks: Ticks::default(),
            allocation: Allocation::default(),
            dpm: None,
            entitlement: Entitlement::default(),
            quote_buffer: Tolerance::whole(5, 5, 100),
            limit_bands: LimitBands::default(),
            market_width: Some(Tolerance::whole(100, 500, 1_000)),
            no_bid: Some(Price::from_cents(50)),
            put_strike: true,
            drill_through: Some(DrillThrough::default()),
            market_ceiling: Price::MAX,
            opening: Opening::default(),
            complex: ComplexRules::default(),
            global_hours: false,
            refill_seed: 0,
        }
    }
}

impl ClassRules {
    /// Checks the settings that their types do not.
    pub fn check(&self) -> Result<(), SetupError> {
        const DAY: Duration = Duration::from_secs(86_400);
        let fault = if !self.ticks.allows(self.market_ceiling) {
            "the market ceiling must be a valid price in its class"
        } else if self.no_bid.is_some_and(|offer| !(Price::ZERO..=Price::MAX).contains(&offer)) {
            "the no-bid offer must be from zero to the highest price"
        } else if self.opening.force_after > DAY {
            "an opening must be forced within a day"
        } else if let Some(drill) = &self.drill_through
            && !(Duration::from_millis(1)..=DAY).contains(&drill.interval)
        {
            "the drill-through interval must be from a millisecond to a day"
        } else {
            return self.complex.check();
        };
        Err(SetupError::Invalid(fault.into()))
    }
}

/// Rule 21.8: who gets a trade at one price.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Allocation {
    /// `customer-pro-rata`: Priority Customers oldest first, then the rest by size.
    #[default]
    CustomerProRata,
    /// `price-time`: oldest first.
    PriceTime,
}

impl FromStr for Allocation {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text {
            "customer-pro-rata" => Ok(Self::CustomerProRata),
            "price-time" => Ok(Self::PriceTime),
            _ => Err(ParseError::new(text, "an allocation", "use customer-pro-rata or price-time")),
        }
    }
}

impl fmt::Display for Allocation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::CustomerProRata => "customer-pro-rata",
            Self::PriceTime => "price-time",
        })
    }
}

/// Rule 21.8: the share of the DPM, or of the maker that an order is directed to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entitlement {
    /// Against one other order or quote that is not a customer's: 60%.
    pub against_one: Percent,
    /// Against more: 40%.
    pub against_more: Percent,
    /// An undirected order of at most so many contracts goes to the DPM whole: 5.
    pub small_order: u32,
}

impl Default for Entitlement {
    fn default() -> Self {
        Self { against_one: Percent::whole(60), against_more: Percent::whole(40), small_order: 5 }
    }
}

/// Rule 21.7: when a series may open.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Opening {
    /// The widest composite market for an auction, and the width of its collar, by the bid.
    pub widths: PriceTable,
    /// How long a series with too wide a market waits before it is forced open: 30 s.
    pub force_after: Duration,
}

impl Default for Opening {
    fn default() -> Self {
        let rows = [
            (199, 50),
            (500, 80),
            (1_000, 100),
            (2_000, 200),
            (5_000, 300),
            (10_000, 500),
            (20_000, 800),
        ];
        Self { widths: PriceTable::cents(&rows, 1_200), force_after: Duration::from_secs(30) }
    }
}
