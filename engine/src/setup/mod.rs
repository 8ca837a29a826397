//! What an exchange is built from: its listings, its members and its capacities.

mod capacities;
mod class_rules;
mod complex_rules;
mod limit_bands;
mod market;
mod members;
mod packed_rules;
mod protections;
mod risk_limit;

pub use capacities::Capacities;
pub use class_rules::{Allocation, ClassRules, Entitlement, Opening};
pub use complex_rules::ComplexRules;
pub use limit_bands::{Buffer, LimitBand, LimitBands};
pub(crate) use market::Contract;
pub use market::{Class, Listing, Market, Series};
pub use members::{Appointments, AutoCancel, Firm, Members, Port, Session};
pub use packed_rules::PackedRules;
pub use protections::{DrillThrough, PriceTable, Tolerance};
pub use risk_limit::{Measure, RiskLimit, RiskScope};

use crate::{ClassId, FirmId, Osi, SeriesId};

/// A listing, member or capacity that cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// Two classes have one name.
    #[error("class {0:?} is listed twice")]
    DuplicateClass(String),
    /// Two series have one OSI symbol.
    #[error("series {0} is listed twice")]
    DuplicateSeries(Osi),
    /// The id names no class of this market.
    #[error("there is no class number {}", .0.0)]
    UnknownClass(ClassId),
    /// The id names no firm.
    #[error("there is no firm number {}", .0.0)]
    UnknownFirm(FirmId),
    /// The market is full.
    #[error("a market holds at most {} classes", ClassId::LIMIT)]
    TooManyClasses,
    /// The class is full.
    #[error("class {0:?} is full: a class holds at most {limit} series", limit = SeriesId::LIMIT)]
    TooManySeries(String),
    /// A setting is outside what it may be.
    #[error("{0}")]
    Invalid(String),
    /// The capacities need more memory than the system gives.
    #[error("there is not enough memory for {0}")]
    OutOfMemory(&'static str),
}
