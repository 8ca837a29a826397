//! The closed sets of an exchange's settings.

use strikebook_shards::{Allocation, AutoCancel, Idle, Measure, Port, Ticks};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{same_names, same_numbers};

/// Rule 21.5: a class's schedule of valid prices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_ticks {
    /// 0.01 below 3.00, and 0.05 from there.
    Penny = 0,
    /// 0.01 at every price.
    PennyAll = 1,
    /// 0.05 below 3.00, and 0.10 from there.
    Nickel = 2,
}
same_names!(sb_ticks, Ticks: Penny, PennyAll, Nickel);

/// Rule 21.8: who gets a trade at one price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_allocation {
    /// Priority Customers oldest first, then the rest by size.
    CustomerProRata = 0,
    /// Oldest first.
    PriceTime = 1,
}
same_names!(sb_allocation, Allocation: CustomerProRata, PriceTime);

/// Rule 21.1(j): what a session may send.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_port {
    /// Orders.
    Order = 0,
    /// Quotes, and Day orders that count as bulk interest.
    Bulk = 1,
    /// Purges, which cancel across all of the firm's sessions, and risk resets.
    Purge = 2,
}
same_names!(sb_port, Port: Order, Bulk, Purge);

/// Which of a session's orders and quotes a halt or a disconnect cancels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_auto_cancel {
    /// All of them on a halt, and none on a disconnect.
    Default = 0,
    /// All of them.
    All = 1,
    /// All but GTC and GTD orders.
    Day = 2,
    /// None.
    Never = 3,
}

impl sb_auto_cancel {
    pub(super) fn or(self, default: AutoCancel) -> AutoCancel {
        match self {
            Self::Default => default,
            Self::All => AutoCancel::All,
            Self::Day => AutoCancel::Day,
            Self::Never => AutoCancel::Never,
        }
    }
}

/// What a risk limit counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_measure {
    /// Contracts traded.
    Contracts = 0,
    /// Price times contracts, in dollars.
    Notional = 1,
    /// Fills.
    Executions = 2,
    /// The sum of each fill as a percentage of its order's or quote's size.
    Percent = 3,
    /// Trips of the narrower limits within a firm or a group.
    Trips = 4,
}
same_numbers!(sb_measure, Measure);

/// What a shard does when it has no work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_idle {
    /// Poll for a millisecond after the last work, and then sleep until woken.
    Park = 0,
    /// Poll, offering the CPU to other threads between tries.
    Yield = 1,
    /// Poll without pause. Each shard needs a CPU to itself.
    Spin = 2,
}
same_names!(sb_idle, Idle: Park, Yield, Spin);

/// Whether shards share their CPUs with other busy threads, and so yield as they wait to park.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_sharing {
    /// They are taken to, unless they are pinned.
    Default = 0,
    /// They do.
    Shared = 1,
    /// They do not.
    Alone = 2,
}
