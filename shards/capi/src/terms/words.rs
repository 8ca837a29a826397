//! The small closed sets of the rulebook.

use strikebook_shards::{
    AuctionKind, Capacity, Coa, OnLock, Phase, Prevention, SelfTrade, Side, TimeInForce,
};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

/// Converts both ways between enums whose variants have the same numbers. A test compares them.
macro_rules! same_numbers {
    ($c:ident, $rust:ident) => {
        $crate::same_numbers!($c => $rust);
        $crate::same_numbers!($rust => $c);
    };
    ($from:ident => $to:ident) => {
        impl From<$from> for $to {
            #[inline(always)]
            fn from(value: $from) -> Self {
                Self::try_read_from_bytes(&[value as u8]).expect("C and Rust have the same values")
            }
        }
    };
}
pub(crate) use same_numbers;

/// Converts both ways between enums whose variants have the same names.
macro_rules! same_names {
    ($c:ident, $rust:ident: $($variant:ident),*) => {
        impl From<$c> for $rust {
            #[inline(always)]
            fn from(value: $c) -> Self {
                match value {
                    $($c::$variant => Self::$variant,)*
                }
            }
        }

        impl From<$rust> for $c {
            #[inline(always)]
            fn from(value: $rust) -> Self {
                #[allow(unreachable_patterns, reason = "only some of the enums may grow")]
                match value {
                    $($rust::$variant => Self::$variant,)*
                    _ => unreachable!("C has no name for {value:?}"),
                }
            }
        }
    };
}
pub(crate) use same_names;

/// Buy or sell. It has no default.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_side {
    /// A bid.
    Buy = 1,
    /// An offer.
    Sell = 2,
}
same_names!(sb_side, Side: Buy, Sell);

/// For whose account an order trades. It has no default. Each is Cboe's letter: 'C' for a customer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_capacity {
    /// A Priority Customer.
    Customer = 67,
    /// A professional customer.
    Professional = 85,
    /// A market maker on this exchange.
    MarketMaker = 77,
    /// A market maker on another exchange.
    AwayMarketMaker = 78,
    /// A firm.
    Firm = 70,
    /// A broker-dealer.
    BrokerDealer = 66,
    /// A joint back office.
    JointBackOffice = 74,
}
same_numbers!(sb_capacity, Capacity);

/// How long an order or quote lives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_time_in_force {
    /// Until the close.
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
same_numbers!(sb_time_in_force, TimeInForce);

/// What becomes of a remainder that would lock or cross the NBBO.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_on_lock {
    /// Single Price Adjust: rest one tick away, and move once, to the locking price.
    Adjust = 0,
    /// Multiple Price Adjust: follow the NBBO up to the limit. A quote is adjusted only once.
    AdjustMultiple = 1,
    /// Cancel Back: never rest at any price but the limit.
    CancelBack = 2,
}
same_numbers!(sb_on_lock, OnLock);

/// What an arriving order does when it meets its own firm's interest, if both ask for prevention.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_prevention {
    /// They trade.
    Off = 0,
    /// The arriving order is cancelled.
    CancelNewest = 1,
    /// The resting one is cancelled.
    CancelOldest = 2,
    /// Both are cancelled.
    CancelBoth = 3,
    /// The smaller is cancelled, or both if they are equal.
    CancelSmallest = 4,
    /// The smaller is cancelled, and its size comes off the larger's open size and
    /// total. A larger resting order that does not itself decrement is cancelled too.
    Decrement = 5,
    /// As `SB_PREVENTION_DECREMENT`, but the larger keeps its total.
    DecrementOpen = 6,
}
same_numbers!(sb_prevention, Prevention);

#[inline(always)]
pub(crate) fn self_trade(mode: sb_prevention, by_efid: bool, group: u8) -> SelfTrade {
    let mut prevention = SelfTrade::new(mode.into());
    (prevention.by_efid, prevention.group) = (by_efid, group);
    prevention
}

/// The part of the trading day that a class is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_phase {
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
same_numbers!(sb_phase, Phase);

/// Whether a complex order asks for a Complex Order Auction. A Post Only one never does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_coa {
    /// It does, unless it is IOC or FOK.
    Default = 0,
    /// It does.
    Yes = 1,
    /// It does not.
    No = 2,
}
same_numbers!(sb_coa, Coa);

/// The three complex auctions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_auction_kind {
    /// No auction.
    None = 0,
    /// Rule 21.20(d): the Complex Order Auction, of one order.
    Coa = 1,
    /// Rule 21.22: the Complex Automated Improvement Mechanism, of a pair.
    Aim = 2,
    /// Rule 21.23: the Complex Solicitation Auction Mechanism, of a large pair, all or none.
    Sam = 3,
}
same_numbers!(sb_auction_kind, AuctionKind);
