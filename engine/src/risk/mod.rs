//! What the risk monitor keeps: counts, trips and lockouts. The rules that use them are in `rules`.

mod class_limits;
mod meter;
mod standing;

pub(crate) use class_limits::{ClassLimits, Tripping};
pub use meter::RiskMeter;
pub(crate) use standing::{Lockout, Standing, Standings};
