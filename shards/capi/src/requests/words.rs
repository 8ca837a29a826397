//! The closed sets of mass cancels and resets.

use strikebook_shards::{Clear, Reporting};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::same_numbers;

/// How the owners of what a mass cancel or purge takes are told. Each cancel is always an event.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_reporting {
    /// Each cancel is a report of its own.
    Each = 0,
    /// The answer's count stands for them all. They are marked `in_answer`, and have no number.
    Total = 1,
    /// As a total, and each owner gets `SB_EVENT_PURGED` for each unit on which it lost something. Only a
    /// purge may ask for it.
    Owners = 2,
    /// As a total, and the sender gets `SB_EVENT_PURGED` for each unit that lost something. Only a purge
    /// may ask for it.
    Units = 3,
}
same_numbers!(sb_reporting, Reporting);

/// How much a reset clears at one level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_clear {
    /// Nothing.
    Nothing = 0,
    /// The EFID's lockout.
    Lockout = 1,
    /// The EFID's lockout, and the firm's trip and counts.
    All = 2,
}
same_numbers!(sb_clear, Clear);
