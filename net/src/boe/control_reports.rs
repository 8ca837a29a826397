//! Reports on mass cancels, purges and risk resets, from the exchange. None is sequenced.

use zerocopy::little_endian::{U16, U32, U64};

use super::Header;
use crate::wire::message;

message! {
    /// What became of a reset (4.2.19).
    ResetRiskAcknowledgment = 0x09DA, size 39 {
        12 in_flight: U16,
        14 risk_status_id: [u8; 16],
        30 risk_reset_result: u8,
        31 request_received_time: U64,
    }
}

message! {
    /// A mass cancel is complete (4.2.20).
    MassCancelAcknowledgment = 0x09DB, size 54 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 mass_cancel_id: [u8; 20],
        42 cancelled_order_count: U32,
        46 request_received_time: U64,
    }
}

message! {
    /// A mass cancel was refused (4.2.21).
    MassCancelRejected = 0x09DC, size 103 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 mass_cancel_id: [u8; 20],
        42 mass_cancel_reject_reason: u8,
        43 text: [u8; 60],
    }
}

message! {
    /// A purge is complete, on one unit or on all (4.2.22).
    PurgeAcknowledgment = 0x09DD, size 55 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 mass_cancel_id: [u8; 20],
        42 cancelled_order_count: U32,
        46 source_matching_unit: u8,
        47 request_received_time: U64,
    }
}

message! {
    /// A purge was refused (4.2.18).
    PurgeRejected = 0x09DE, size 103 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 mass_cancel_id: [u8; 20],
        42 purge_reject_reason: u8,
        43 text: [u8; 60],
    }
}

message! {
    /// Tells a session how much a purge took from it on one unit (4.2.23).
    PurgeNotification = 0x09DF, size 58 {
        12 in_flight: U16,
        14 transaction_time: U64,
        22 mass_cancel_id: [u8; 20],
        42 cancelled_order_count: U32,
        46 source_matching_unit: u8,
        47 clearing_firm: [u8; 4],
        51 risk_root: [u8; 6],
        57 mass_cancel_lockout: u8,
    }
}
