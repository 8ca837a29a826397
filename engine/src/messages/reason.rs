//! The reasons for a rejection, a cancel or a new price.

use std::fmt;
use std::str::FromStr;

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use crate::ParseError;

macro_rules! reasons {
    ($($(#[$doc:meta])* $variant:ident = $number:literal, $word:literal;)*) => {
        /// Why something was rejected, cancelled or re-priced. Its text form is one word.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(TryFromBytes, IntoBytes, Immutable, KnownLayout)]
        #[repr(u8)]
        #[non_exhaustive]
        pub enum Reason {
            $($(#[$doc])* $variant = $number,)*
        }

        impl Reason {
            /// Every reason.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its word in scenarios and reports.
            pub const fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }
    };
}

reasons! {
    /// Nothing stood in its way.
    None = 0, "none";
    /// It is priced too far through the market.
    FatFinger = 1, "fat-finger";
    /// At its limit it would lock or cross the NBBO.
    WouldLock = 2, "would-lock";
    /// Its price is not a valid one in its class.
    Tick = 3, "tick";
    /// Bulk interest that may take liquidity needs capacity M and an appointment.
    NotAppointed = 4, "not-appointed";
    /// One of the session's live orders has its id.
    Duplicate = 5, "duplicate";
    /// The session has no such live order or quote.
    UnknownOrder = 6, "unknown-order";
    /// Its owner asked.
    User = 7, "user";
    /// It could not trade, and may not rest.
    Unfilled = 8, "unfilled";
    /// The class's phase does not accept it.
    Phase = 9, "phase";
    /// The trading day ended, its own time came, or its series has expired.
    Expired = 10, "expired";
    /// Its class was halted.
    Halt = 11, "halt";
    /// The exchange has no room for it.
    Capacity = 12, "capacity";
    /// Its series is not listed.
    UnknownSeries = 13, "unknown-series";
    /// Its size is not from 1 to 999,999.
    Size = 14, "size";
    /// Its port does not take that kind of request.
    Port = 15, "port";
    /// The bulk message names series of more than one class.
    MixedClasses = 16, "mixed-classes";
    /// The bulk message does not hold from 1 to 20 quotes.
    QuoteCount = 17, "quote-count";
    /// Its firm may not use that EFID.
    Efid = 18, "efid";
    /// The order's last request is not answered yet.
    Pending = 19, "pending";
    /// The gateway could not use one of its fields.
    Invalid = 20, "invalid";
    /// It met its own firm's interest.
    SelfTrade = 21, "self-trade";
    /// It is a market order, and the NBBO is too wide.
    WideMarket = 22, "wide-market";
    /// It is a market order, and there is no price to trade against.
    NoMarket = 23, "no-market";
    /// It would buy a put at or above its strike.
    PutStrike = 24, "put-strike";
    /// Its firm has reached a risk limit, or has locked itself out.
    Risk = 25, "risk";
    /// Its instructions contradict each other.
    Instructions = 26, "instructions";
    /// Its session's connection ended.
    Disconnect = 27, "disconnect";
    /// It is held at its drill-through cap.
    Drill = 28, "drill-through";
    /// Its net price is one that its strategy cannot be worth.
    ComplexPrice = 29, "complex-price";
    /// Its stop price is not one at which a C-AIM or C-SAM may start.
    StopPrice = 30, "stop-price";
    /// It is too small for a C-SAM.
    TooSmall = 31, "too-small";
    /// Its legs do not make a strategy.
    Strategy = 32, "strategy";
    /// It is in an auction, which does not allow that.
    Auction = 33, "auction";
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.word())
    }
}

impl FromStr for Reason {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = Self::ALL.iter().find(|reason| reason.word() == text);
        found.copied().ok_or_else(|| ParseError::new(text, "a reason", "no reason has that word"))
    }
}
