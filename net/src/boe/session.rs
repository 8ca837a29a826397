//! Session messages, in both directions.

use zerocopy::little_endian::U32;

use super::Header;
use crate::wire::{layout, message};

message! {
    /// A member's first message, with the last report that it had from each unit (3.1.1).
    LoginRequest = 0x0001, size 32 {
        12 session_id: [u8; 4],
        16 session_sub_id: [u8; 4],
        20 password: [u8; 10],
        30 replay_instruction: u8,
        31 number_of_units: u8,
    } then UnitPair counted by number_of_units
}

layout! {
    /// A unit, and a sequence number of its reports.
    UnitPair, size 5 {
        0 unit_number: u8,
        1 unit_sequence: U32,
    }
}

message! {
    /// Asks to end the session (3.1.2).
    LogoutRequest = 0x0002, size 12 {}
}

message! {
    /// Ends a second of the member's silence (3.1.3).
    ClientHeartbeat = 0x0003, size 12 {}
}

message! {
    /// Accepts or refuses a login, with each unit's latest report (3.2.1).
    LoginResponse = 0x01F5, size 78 {
        12 login_response_status: u8,
        13 login_response_text: [u8; 60],
        73 client_sequence: U32,
        77 number_of_units: u8,
    } then UnitPair counted by number_of_units
}

message! {
    /// Follows an accepted login and any missed reports (3.2.2).
    ReplayComplete = 0x01F6, size 12 {}
}

message! {
    /// The exchange's last message, with the reason (3.2.3).
    LogoutResponse = 0x01F7, size 73 {
        12 logout_reason: u8,
        13 logout_reason_text: [u8; 60],
    }
}

message! {
    /// Ends a second of the exchange's silence (3.2.4).
    ServerHeartbeat = 0x01F8, size 12 {}
}
