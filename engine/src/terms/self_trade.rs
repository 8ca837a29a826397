//! The instructions for self-trade prevention.

use std::fmt;
use std::str::FromStr;

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::ParseError;

/// What an arriving order does when it meets its own firm's interest.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(u8)]
#[non_exhaustive]
pub enum Prevention {
    /// `off`: they trade.
    #[default]
    Off = 0,
    /// `newest`: the arriving order is cancelled.
    CancelNewest = 1,
    /// `oldest`: the resting one is cancelled.
    CancelOldest = 2,
    /// `both`: both are cancelled.
    CancelBoth = 3,
    /// `smallest`: the smaller is cancelled, or both if they are equal.
    CancelSmallest = 4,
    /// `decrement`: the smaller is cancelled, and its size comes off the larger's open size and
    /// total. A larger resting order that does not itself decrement is cancelled too.
    Decrement = 5,
    /// `decrement-open`: as `Decrement`, but the larger keeps its total.
    DecrementOpen = 6,
}

impl Prevention {
    const WORDS: [(Self, &str); 7] = [
        (Self::Off, "off"),
        (Self::CancelNewest, "newest"),
        (Self::CancelOldest, "oldest"),
        (Self::CancelBoth, "both"),
        (Self::CancelSmallest, "smallest"),
        (Self::Decrement, "decrement"),
        (Self::DecrementOpen, "decrement-open"),
    ];
}

impl FromStr for Prevention {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = Self::WORDS.iter().find(|(_, word)| *word == text).map(|&(mode, _)| mode);
        let fix = "use off, newest, oldest, both, smallest, decrement or decrement-open";
        found.ok_or_else(|| ParseError::new(text, "a self-trade mode", fix))
    }
}

impl fmt::Display for Prevention {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(Self::WORDS[*self as usize].1)
    }
}

/// Self-trade prevention. It applies only between two orders or quotes that both carry it.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(C)]
#[non_exhaustive]
pub struct SelfTrade {
    /// What happens. The arriving side's mode governs.
    pub mode: Prevention,
    /// Whether the two must share an EFID, not a firm. Both must say the same.
    pub by_efid: bool,
    /// A trading group, or zero. If both give one, it must be the same.
    pub group: u8,
}

impl SelfTrade {
    /// Prevention across the whole firm.
    pub const fn new(mode: Prevention) -> Self {
        Self { mode, by_efid: false, group: 0 }
    }
}
