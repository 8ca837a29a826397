//! The small closed sets of the rulebook: sides, capacities, instructions and phases.

use std::fmt;
use std::str::FromStr;

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::ParseError;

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
    /// Fill or kill: it trades whole on arrival, or not at all.
    Fok = 2,
    /// Good till cancelled: it carries over to later days, until its series expires.
    Gtc = 3,
    /// Good till date: as `Gtc`, but only until the time that the order gives.
    Gtd = 4,
    /// It takes part in its series' opening, and what is left is cancelled.
    AtOpen = 5,
    /// It is held until shortly before the close, and is then a Day order.
    AtClose = 6,
}

impl TimeInForce {
    /// Whether it never rests or queues.
    #[inline(always)]
    pub(crate) fn is_immediate(self) -> bool {
        matches!(self, Self::Ioc | Self::Fok)
    }

    /// Whether it outlives the day.
    pub(crate) fn carries_over(self) -> bool {
        matches!(self, Self::Gtc | Self::Gtd)
    }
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

impl Phase {
    const WORDS: [(Self, &str); 5] = [
        (Self::PreOpen, "preopen"),
        (Self::GlobalHours, "gth"),
        (Self::Open, "open"),
        (Self::Halted, "halted"),
        (Self::Closed, "closed"),
    ];
}

impl FromStr for Phase {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = Self::WORDS.iter().find(|(_, word)| *word == text).map(|&(phase, _)| phase);
        let fix = "use preopen, gth, open, halted or closed";
        found.ok_or_else(|| ParseError::new(text, "a phase", fix))
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(Self::WORDS[*self as usize].1)
    }
}
