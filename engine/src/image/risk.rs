//! The images of risk counts, trips and lockouts.
#![allow(missing_docs, reason = "each field is the risk monitor's own, of the same name")]

use borsh::{BorshDeserialize, BorshSerialize};

use crate::{ClassId, Efid, FirmId, RiskLimit, Time};

/// One limit, and what has been counted against it.
#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct MeterImage {
    pub limit: RiskLimit,
    pub total: u128,
    /// The amounts within its interval, oldest first.
    pub entries: Vec<(Time, u64)>,
    pub newest_began: Time,
}

/// One firm's limits in one class.
#[derive(Debug, Clone, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct AccountImage {
    pub firm: FirmId,
    pub tripped: bool,
    pub meters: Vec<MeterImage>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct WideTripImage {
    pub resets: u64,
    pub tripped_after: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct LockoutImage {
    pub efid: Efid,
    pub class: ClassId,
    pub custom_group: u16,
    pub unit: u8,
}

/// What stops one firm beyond a class, as one shard knows it.
#[derive(Debug, Clone, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct StandingImage {
    pub own: WideTripImage,
    pub group: WideTripImage,
    pub lockouts: Vec<LockoutImage>,
    pub all_locked_out: bool,
}
