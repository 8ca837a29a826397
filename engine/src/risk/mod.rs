//! What the risk monitor keeps: counts, trips and lockouts. The rules that use them are in `rules`.

mod meter;

pub use meter::RiskMeter;
