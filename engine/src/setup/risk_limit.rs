//! Rule 21.16: the limits that the risk monitor keeps.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::SetupError;
use crate::{ClassId, FirmId, ParseError};

/// Whose executions a limit counts, and whom it stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct RiskScope {
    firm: FirmId,
    class: ClassId,
    /// It counts only with no firm.
    group: u16,
}

impl RiskScope {
    /// One firm in one class.
    pub const fn of_class(firm: FirmId, class: ClassId) -> Self {
        Self { firm, class, group: 0 }
    }

    /// One firm in every class together.
    pub const fn of_firm(firm: FirmId) -> Self {
        Self::of_class(firm, ClassId::NONE)
    }

    /// All the firms with this [`Firm::risk_group`](crate::Firm::risk_group) together.
    pub const fn of_group(group: u16) -> Self {
        Self { firm: FirmId::NONE, class: ClassId::NONE, group }
    }

    /// Its firm, unless it is a group's.
    pub fn firm(self) -> Option<FirmId> {
        Some(self.firm).filter(|&firm| firm != FirmId::NONE)
    }

    /// Its class, if it is for one.
    pub fn class(self) -> Option<ClassId> {
        self.firm().and(Some(self.class)).filter(|&class| class != ClassId::NONE)
    }

    /// Its group, if it is a group's.
    pub fn group(self) -> Option<u16> {
        self.firm().is_none().then_some(self.group)
    }
}

/// What a limit counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(u8)]
#[non_exhaustive]
pub enum Measure {
    /// `contracts`: contracts traded.
    Contracts = 0,
    /// `notional`: price times contracts, in dollars.
    Notional = 1,
    /// `executions`: fills.
    Executions = 2,
    /// `percent`: the sum of each fill as a percentage of its order's or quote's size.
    Percent = 3,
    /// `trips`: trips of the narrower limits within a firm or a group.
    Trips = 4,
}

impl Measure {
    const WORDS: [(Self, &str); 5] = [
        (Self::Contracts, "contracts"),
        (Self::Notional, "notional"),
        (Self::Executions, "executions"),
        (Self::Percent, "percent"),
        (Self::Trips, "trips"),
    ];
}

impl FromStr for Measure {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = Self::WORDS.iter().find(|(_, word)| *word == text).map(|&(measure, _)| measure);
        let fix = "use contracts, notional, executions, percent or trips";
        found.ok_or_else(|| ParseError::new(text, "a risk measure", fix))
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(Self::WORDS[*self as usize].1)
    }
}

/// One limit. The execution that reaches it completes, and then its scope is stopped until a reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct RiskLimit {
    amount: u64,
    /// In nanoseconds, and zero for the day.
    interval: u64,
    scope: RiskScope,
    measure: Measure,
    padding: u8,
}

impl RiskLimit {
    /// The largest amount.
    pub const MAX: u64 = 1_000_000_000_000;

    /// A limit of `amount` over a sliding `interval`, or with `None` over the trading day.
    pub fn new(
        scope: RiskScope,
        measure: Measure,
        amount: u64,
        interval: Option<Duration>,
    ) -> Result<Self, SetupError> {
        let intervals = Duration::from_millis(1)..=Duration::from_secs(86_400);
        let fault = if !(1..=Self::MAX).contains(&amount) {
            format!("a risk limit must be from 1 to {}", Self::MAX)
        } else if interval.is_some_and(|interval| !intervals.contains(&interval)) {
            "a risk limit's interval must be from a millisecond to a day".into()
        } else if measure == Measure::Trips && scope.class().is_some() {
            "a limit on trips is for a whole firm or a group, not for one class".into()
        } else {
            let interval = interval.map_or(0, |interval| interval.as_nanos() as u64);
            return Ok(Self { amount, interval, scope, measure, padding: 0 });
        };
        Err(SetupError::Invalid(fault))
    }

    /// Whose it is.
    pub fn scope(&self) -> RiskScope {
        self.scope
    }

    /// What it counts.
    pub fn measure(&self) -> Measure {
        self.measure
    }

    /// The count at which it trips.
    pub fn amount(&self) -> u64 {
        self.amount
    }

    /// How long an execution counts, or `None` for the trading day.
    pub fn interval(&self) -> Option<Duration> {
        (self.interval > 0).then(|| Duration::from_nanos(self.interval))
    }

    /// Whether `other` would take its place.
    #[doc(hidden)]
    pub fn same_kind(&self, other: &Self) -> bool {
        (self.scope, self.measure, self.interval) == (other.scope, other.measure, other.interval)
    }
}
