//! The small closed sets of the rulebook: sides, capacities, instructions and phases.

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

/// Buy or sell.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    TryFromBytes,
    IntoBytes,
    Immutable,
    KnownLayout,
)]
#[repr(u8)]
pub enum Side {
    /// A bid.
    Buy = 0,
    /// An offer.
    Sell = 1,
}

impl Side {
    /// Both sides, bids first.
    pub const BOTH: [Self; 2] = [Self::Buy, Self::Sell];

    /// The side that this one trades with.
    #[inline]
    pub const fn opposite(self) -> Self {
        match self {
            Self::Buy => Self::Sell,
            Self::Sell => Self::Buy,
        }
    }
}

/// For whose account an order trades.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Hash, TryFromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(u8)]
#[non_exhaustive]
pub enum Capacity {
    /// A Priority Customer.
    Customer = b'C',
    /// A professional customer.
    Professional = b'U',
    /// A market maker on this exchange.
    MarketMaker = b'M',
    /// A market maker on another exchange.
    AwayMarketMaker = b'N',
    /// A firm.
    Firm = b'F',
    /// A broker-dealer.
    BrokerDealer = b'B',
    /// A joint back office.
    JointBackOffice = b'J',
}

impl Capacity {
    /// The capacity with Cboe's letter `letter`.
    #[inline]
    pub fn from_letter(letter: u8) -> Option<Self> {
        Self::try_read_from_bytes(&[letter]).ok()
    }

    /// Cboe's letter for it.
    #[inline]
    pub const fn letter(self) -> u8 {
        self as u8
    }
}

/// How long an order or quote lives.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    Hash,
    TryFromBytes,
    IntoBytes,
    Immutable,
    KnownLayout,
)]
#[repr(u8)]
#[non_exhaustive]
pub enum TimeInForce {
    /// Until the close.
    #[default]
    Day = 0,
    /// Immediate or cancel: what does not trade on arrival is cancelled.
    Ioc = 1,
}

/// What becomes of a remainder that would lock or cross the NBBO.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    Hash,
    TryFromBytes,
    IntoBytes,
    Immutable,
    KnownLayout,
)]
#[repr(u8)]
#[non_exhaustive]
pub enum OnLock {
    /// Single Price Adjust: rest one tick away, and move once, to the locking price.
    #[default]
    Adjust = 0,
    /// Multiple Price Adjust: follow the NBBO up to the limit. A quote is adjusted only once.
    AdjustMultiple = 1,
    /// Cancel Back: never rest at any price but the limit.
    CancelBack = 2,
}

/// The part of the trading day that a class is in.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Hash, TryFromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(u8)]
#[non_exhaustive]
pub enum Phase {
    /// Orders and quotes queue for the opening.
    PreOpen = 0,
    /// Global Trading Hours: interest that is marked for them trades, and the rest queues.
    GlobalHours = 1,
    /// The regular session.
    Open = 2,
    /// Trading is halted, and new interest queues for the reopening.
    Halted = 3,
    /// The day has ended, and nothing is accepted.
    Closed = 4,
}
