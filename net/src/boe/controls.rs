//! Mass cancels, purges and risk resets, from the member.

use zerocopy::little_endian::{U16, U64};

use super::Header;
use crate::wire::message;

message! {
    /// Cancels many of its own session's orders and quotes (4.1.7).
    MassCancelOrder = 0x07DF, size 64 {
        12 mass_cancel_id: [u8; 20],
        32 clearing_firm: [u8; 4],
        36 routing_firm_id: [u8; 4],
        40 risk_root: [u8; 6],
        46 mass_cancel_inst: [u8; 8],
        54 send_time: U64,
        62 scratch_pad: U16,
    }
}

message! {
    /// Cancels across its firm's sessions. Each entry is a CustomGroupID (4.1.11).
    PurgeOrders = 0x07E0, size 65 {
        12 mass_cancel_id: [u8; 20],
        32 clearing_firm: [u8; 4],
        36 routing_firm_id: [u8; 4],
        40 risk_root: [u8; 6],
        46 mass_cancel_inst: [u8; 8],
        54 send_time: U64,
        62 scratch_pad: U16,
        64 custom_group_id_cnt: u8,
    } then U16 counted by custom_group_id_cnt
}

message! {
    /// Lifts risk trips and lockouts (4.1.12).
    ResetRisk = 0x07DE, size 51 {
        12 risk_status_id: [u8; 16],
        28 risk_reset: [u8; 8],
        36 clearing_firm: [u8; 4],
        40 risk_root: [u8; 6],
        46 target_matching_unit: u8,
        47 custom_group_id: U16,
        49 scratch_pad: U16,
    }
}
