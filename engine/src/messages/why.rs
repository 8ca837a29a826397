//! The reason for a rejection, a cancel or a new price, with the numbers behind it.

use std::fmt;
use std::str::FromStr;

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use crate::{MAX_QUANTITY, MAX_QUOTES, ParseError, Price};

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

/// Narrows a [`Reason`]: where its reference price came from, or what was full.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Hash, TryFromBytes, IntoBytes, Immutable, KnownLayout,
)]
#[repr(u8)]
#[non_exhaustive]
pub enum Detail {
    /// The reason says it all.
    None = 0,
    /// It would lock an away quote that is at least as good as our own best price.
    AwayQuote = 1,
    /// It is Post Only or all-or-none, and would lock our own best displayed price.
    OwnBook = 2,
    /// It is bulk interest, and would lock a resting market maker.
    MarketMaker = 3,
    /// A quote was checked against the NBBO.
    QuoteAgainstNbbo = 4,
    /// An order in the regular session was checked against the NBBO.
    OrderAgainstNbbo = 5,
    /// An order outside it was checked against the day's last NBBO.
    LastNbbo = 6,
    /// An order outside it was checked against the midpoint of the prior close.
    PriorClose = 7,
    /// The shard holds all the orders that it can.
    ShardOrders = 8,
    /// The session, or its handle, has all the live orders that it may.
    OpenOrders = 9,
    /// The class has no slot for another maker.
    MakerSlots = 10,
    /// The bulk message's earlier quotes caused too many reports.
    BulkReports = 11,
    /// It is all-or-none, and would cross a resting all-or-none order.
    AllOrNone = 12,
    /// Its firm reached a limit in its class.
    ClassLimit = 13,
    /// Its firm reached a limit across classes.
    FirmLimit = 14,
    /// Its firm's risk group reached a limit.
    GroupLimit = 15,
    /// Its EFID is locked out of its class.
    ClassLockout = 16,
    /// Its EFID is locked out of every class.
    FirmLockout = 17,
    /// Its custom group is locked out.
    CustomLockout = 18,
    /// A mass cancel or purge named it.
    MassCancel = 19,
    /// The time that it gave has come.
    ExpiryTime = 20,
    /// Its series has expired.
    SeriesExpiry = 21,
    /// It could not trade its whole size, or its minimum.
    Minimum = 22,
    /// It is what the opening left of an at-the-open order.
    Opening = 23,
    /// It is what is left of a market order that has no drill-through cap.
    NoCap = 24,
    /// A market order has a limit, or is Post Only or an ISO.
    MarketTerms = 25,
    /// An all-or-none order is Post Only, or has a max floor.
    AllOrNoneTerms = 26,
    /// A stop is not Day, GTC or GTD.
    StopTerms = 27,
    /// A display range is not smaller than its max floor.
    DisplayRange = 28,
    /// A lockout names no EFID.
    LockoutEfid = 29,
    /// A purge names both a class and custom groups.
    ClassAndGroups = 30,
    /// Only a purge port may ask for that.
    PurgeOnly = 31,
    /// A reset does not name the class or custom group that it is for.
    ResetTarget = 32,
    /// A quote is not Day or IOC.
    QuoteTerms = 33,
    /// A purge port takes no orders or quotes.
    PurgePort = 34,
    /// It is a market order, and its class's tick schedule has changed.
    NewTicks = 35,
    /// A strategy does not have 2 to 16 legs.
    LegCount = 36,
    /// A strategy names a series twice.
    RepeatedLeg = 37,
    /// A ratio is zero, or above 99 in lowest terms.
    Ratio = 38,
    /// A strategy's legs are in more than one class.
    MixedLegs = 39,
    /// A leg is not listed.
    UnknownLeg = 40,
    /// No such strategy has been defined, or a leg of it has expired.
    UnknownStrategy = 41,
    /// The shard holds all the strategies that it can.
    Strategies = 42,
    /// The shard runs all the auctions that it can.
    Auctions = 43,
    /// A response names no auction that is running in its strategy.
    NoAuction = 44,
    /// A response is on its auction's own side, or is more than a plain limit order.
    ResponseTerms = 45,
    /// A complex order is a stop, an ISO, at-the-open or at-the-close, or has a bad drill amount.
    ComplexTerms = 46,
    /// A simple order has an instruction that only a complex one can.
    SimpleTerms = 47,
    /// A cross's orders do not add up, or it has an instruction that its kind cannot.
    CrossTerms = 48,
    /// A complex order on a bulk port is neither Post Only nor a response.
    BulkComplex = 49,
    /// A Complex Only order does not have capacity M.
    ComplexOnly = 50,
    /// A net price is not a whole number of cents within the range.
    NetPrice = 51,
    /// A leg's size would be above the largest.
    LegSize = 52,
    /// It was judged against the SBBO.
    Sbbo = 53,
    /// It was judged against a side of the SBBO that has a customer.
    SbboCustomer = 54,
    /// It was judged against the SNBBO.
    Snbbo = 55,
    /// It was judged against the best complex order.
    ComplexBook = 56,
    /// It is what an auction has left.
    AuctionOver = 57,
}

impl Detail {
    /// Its words, if it says all that there is to say.
    fn sentence(self) -> Option<&'static str> {
        Some(match self {
            Self::ClassLimit => "the firm reached a risk limit in this class",
            Self::FirmLimit => "the firm reached a firm-wide risk limit",
            Self::GroupLimit => "the firm's risk group reached a limit",
            Self::ClassLockout => "the EFID is locked out of this class",
            Self::FirmLockout => "the EFID is locked out",
            Self::CustomLockout => "the custom group is locked out",
            Self::MassCancel => "a mass cancel or purge named it",
            Self::ExpiryTime => "its expiry time has come",
            Self::SeriesExpiry => "the series has expired",
            Self::Minimum => "it could not trade whole, or its minimum",
            Self::Opening => "an at-the-open order does not rest",
            Self::NoCap => "a market order with no cap does not rest",
            Self::MarketTerms => "a market order has no limit, Post Only or ISO",
            Self::AllOrNoneTerms => "all-or-none cannot be Post Only or reserve",
            Self::StopTerms => "a stop must be Day, GTC or GTD",
            Self::DisplayRange => "a display range must be below the max floor",
            Self::LockoutEfid => "a lockout needs an EFID",
            Self::ClassAndGroups => "a purge names a class or groups, not both",
            Self::PurgeOnly => "only a purge port may ask for that",
            Self::ResetTarget => "the reset names no class or custom group",
            Self::QuoteTerms => "a quote must be Day or IOC",
            Self::PurgePort => "a purge port takes no orders or quotes",
            Self::LegCount => "a strategy has 2 to 16 legs",
            Self::RepeatedLeg => "a strategy names a series twice",
            Self::Ratio => "a ratio must be from 1 to 99 in lowest terms",
            Self::MixedLegs => "a strategy's legs must be in one class",
            Self::UnknownLeg => "a leg's series is not listed",
            Self::UnknownStrategy => "there is no such strategy",
            Self::Strategies => "no room for another strategy",
            Self::Auctions => "no room for another auction",
            Self::NoAuction => "that auction has ended, or never ran here",
            Self::ResponseTerms => "a response is a plain limit on the other side",
            Self::ComplexTerms => "a complex order cannot have that instruction",
            Self::SimpleTerms => "only a complex order has that instruction",
            Self::CrossTerms => "the cross's orders or instructions disagree",
            Self::BulkComplex => "on a bulk port: only Post Only or a response",
            Self::ComplexOnly => "Complex Only needs capacity M",
            Self::NetPrice => "a net price is whole cents within 100,000",
            Self::LegSize => "a leg's size must be at most 999999",
            Self::AuctionOver => "its auction is over",
            Self::NewTicks => "the class's tick schedule has changed",
            _ => return None,
        })
    }
}

/// A reason with its numbers. It prints as one short line, without allocating.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
#[non_exhaustive]
pub struct Why {
    /// The price that was judged, or zero. For `drill-through` it is the cap, and for
    /// `wide-market` and `no-market` the NBB.
    pub price: Price,
    /// What it was judged against: the fat-finger or drill-through reference, the price that it
    /// would lock, the strike or the NBO.
    pub reference: Price,
    /// The fat-finger buffer or the widest market, rounded down to a price unit, the
    /// drill-through amount, or the tick at that price.
    pub buffer: Price,
    /// The reason.
    pub reason: Reason,
    /// More about it.
    pub detail: Detail,
    /// A gateway's own code for a request that it refused. The engine only carries it.
    #[doc(hidden)]
    pub gateway_code: u16,
}

impl Why {
    /// Nothing to explain.
    pub const NONE: Self = Self::new(Reason::None, Detail::None);

    /// A reason that has no numbers.
    #[doc(hidden)]
    #[inline]
    pub const fn new(reason: Reason, detail: Detail) -> Self {
        let zero = Price::ZERO;
        Self { price: zero, reference: zero, buffer: zero, reason, detail, gateway_code: 0 }
    }

    /// The EDGX Options rule behind it, where there is one. A `would-lock` cites Price Adjust,
    /// and its Cancel Back twin is Rule 21.1(l).
    pub fn rule(&self) -> Option<&'static str> {
        Some(match (self.reason, self.detail) {
            (Reason::WouldLock, Detail::Sbbo | Detail::SbboCustomer | Detail::ComplexBook) => {
                "21.20"
            }
            (Reason::Unfilled, Detail::AuctionOver) | (Reason::Strategy | Reason::Auction, _) => {
                "21.20"
            }
            (Reason::ComplexPrice, _) => "21.17",
            (Reason::StopPrice, _) => "21.22(b), 21.23(b)",
            (Reason::TooSmall, _) => "21.23(a)(3)",
            (Reason::FatFinger, Detail::QuoteAgainstNbbo) => "21.17(a)(6)",
            (Reason::FatFinger, _) => "21.17(b)",
            (Reason::WouldLock, Detail::MarketMaker) => "21.1(i)(1)(C)",
            (Reason::WouldLock, Detail::AllOrNone) => "21.1(i)(1)(B)",
            (Reason::WouldLock, _) => "21.1(i)(1)(A)",
            (Reason::Tick, _) => "21.5",
            (Reason::NotAppointed | Reason::Port, _) => "21.1(j)(3)",
            (Reason::Unfilled | Reason::Expired, _) => "21.1",
            (Reason::SelfTrade | Reason::Instructions, _) => "21.1",
            (Reason::WideMarket | Reason::NoMarket, _) => "21.17",
            (Reason::PutStrike | Reason::Drill, _) => "21.17",
            (Reason::Risk, _) => "21.16",
            (Reason::Phase | Reason::Halt, _) => "21.7",
            _ => return None,
        })
    }
}

impl From<Reason> for Why {
    #[inline]
    fn from(reason: Reason) -> Self {
        Self::new(reason, Detail::None)
    }
}

impl fmt::Display for Why {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { price, reference, buffer, .. } = self;
        let subject = match self.detail {
            Detail::AwayQuote => "the away quote",
            Detail::OwnBook => "our own book",
            Detail::MarketMaker => "a market maker",
            Detail::QuoteAgainstNbbo | Detail::OrderAgainstNbbo => "the NBBO",
            Detail::LastNbbo => "the last NBBO",
            Detail::Sbbo => "the SBBO",
            Detail::SbboCustomer => "a customer's SBBO",
            Detail::Snbbo => "the SNBBO",
            Detail::ComplexBook => "a complex order",
            Detail::AllOrNone => "an all-or-none order",
            Detail::PriorClose => "the closing mid",
            Detail::ShardOrders => "another order in the book",
            Detail::OpenOrders => "another open order",
            Detail::MakerSlots => "another maker in this class",
            Detail::BulkReports => "more reports from this bulk message",
            _ => "it",
        };
        if let Some(sentence) = self.detail.sentence() {
            return out.write_str(sentence);
        }
        match self.reason {
            Reason::None => out.write_str("nothing stood in its way"),
            Reason::FatFinger => {
                write!(out, "{price} is over {buffer} through {subject} {reference}")
            }
            Reason::WouldLock => {
                write!(out, "{price} would lock or cross {subject} at {reference}")
            }
            Reason::Tick if price.in_range().is_none() => {
                write!(out, "a price must be above zero and at most {}", Price::MAX)
            }
            Reason::Tick => write!(out, "{price} is not a multiple of the tick {buffer}"),
            Reason::NotAppointed => out.write_str("only an appointed maker may be Book Only"),
            Reason::Duplicate => out.write_str("a live order has this id"),
            Reason::UnknownOrder => out.write_str("there is no such live order or quote"),
            Reason::User => out.write_str("its owner asked"),
            Reason::Unfilled => out.write_str("an IOC does not rest"),
            Reason::Phase => out.write_str("the class's phase does not accept it"),
            Reason::Expired => out.write_str("the trading day ended"),
            Reason::Halt => out.write_str("the class was halted"),
            Reason::Capacity => write!(out, "no room for {subject}"),
            Reason::UnknownSeries => out.write_str("the series is not listed"),
            Reason::Size => write!(out, "a size must be from 1 to {MAX_QUANTITY}"),
            Reason::Port => out.write_str("quotes need a bulk port, whose orders must be Day"),
            Reason::MixedClasses => out.write_str("a bulk message must be in one class"),
            Reason::QuoteCount => write!(out, "a bulk message holds 1 to {MAX_QUOTES} quotes"),
            Reason::Efid => out.write_str("the firm may not use this EFID"),
            Reason::Pending => out.write_str("the order's last request is not answered yet"),
            Reason::Invalid => out.write_str("the gateway could not use one of its fields"),
            Reason::SelfTrade => out.write_str("it met its own firm's interest"),
            Reason::WideMarket => {
                write!(out, "the NBBO {price} to {reference} is over {buffer} wide")
            }
            Reason::NoMarket if self.detail == Detail::Snbbo => out.write_str("a leg has no price"),
            Reason::NoMarket if *reference == Price::ZERO => out.write_str("there is no offer"),
            Reason::NoMarket => {
                write!(out, "there is no bid, and the offer {reference} is over {buffer}")
            }
            Reason::PutStrike => write!(out, "{price} is not below the put's strike {reference}"),
            Reason::Risk => out.write_str("its firm is stopped until a reset"),
            Reason::Instructions => out.write_str("its instructions contradict each other"),
            Reason::Disconnect => out.write_str("its session's connection ended"),
            Reason::ComplexPrice => {
                write!(out, "{price} is beyond its strategy's bound {reference}")
            }
            Reason::StopPrice => write!(out, "stop {price} is barred by {subject} at {reference}"),
            Reason::TooSmall => out.write_str("its smallest leg is below the C-SAM minimum"),
            Reason::Strategy => out.write_str("its legs do not make a strategy"),
            Reason::Auction => out.write_str("it is in an auction"),
            Reason::Drill => write!(out, "its cap is {price}, {buffer} past {reference}"),
        }
    }
}
