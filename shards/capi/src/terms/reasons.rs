//! Why something was rejected, cancelled or re-priced.

use strikebook_shards::{Detail, Reason, Why};
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{Zero, crossing, same_numbers, sb_price, size};

/// Why something was rejected, cancelled or re-priced.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_reason {
    /// Nothing stood in its way.
    None = 0,
    /// It is priced too far through the market.
    FatFinger = 1,
    /// At its limit it would lock or cross the NBBO.
    WouldLock = 2,
    /// Its price is not a valid one in its class.
    Tick = 3,
    /// Bulk interest that may take liquidity needs capacity M and an appointment.
    NotAppointed = 4,
    /// One of the session's live orders has its id.
    Duplicate = 5,
    /// The session has no such live order or quote.
    UnknownOrder = 6,
    /// Its owner asked.
    User = 7,
    /// It could not trade, and may not rest.
    Unfilled = 8,
    /// The class's phase does not accept it.
    Phase = 9,
    /// The trading day ended, its own time came, or its series has expired.
    Expired = 10,
    /// Its class was halted.
    Halt = 11,
    /// The exchange has no room for it.
    Capacity = 12,
    /// Its series is not listed.
    UnknownSeries = 13,
    /// Its size is not from 1 to 999,999.
    Size = 14,
    /// Its port does not take that kind of request.
    Port = 15,
    /// The bulk message names series of more than one class.
    MixedClasses = 16,
    /// The bulk message does not hold from 1 to 20 quotes.
    QuoteCount = 17,
    /// Its firm may not use that EFID.
    Efid = 18,
    /// The order's last request is not answered yet.
    Pending = 19,
    /// The gateway could not use one of its fields.
    Invalid = 20,
    /// It met its own firm's interest.
    SelfTrade = 21,
    /// It is a market order, and the NBBO is too wide.
    WideMarket = 22,
    /// It is a market order, and there is no price to trade against.
    NoMarket = 23,
    /// It would buy a put at or above its strike.
    PutStrike = 24,
    /// Its firm has reached a risk limit, or has locked itself out.
    Risk = 25,
    /// Its instructions contradict each other.
    Instructions = 26,
    /// Its session's connection ended.
    Disconnect = 27,
    /// It is held at its drill-through cap.
    Drill = 28,
    /// Its net price is one that its strategy cannot be worth.
    ComplexPrice = 29,
    /// Its stop price is not one at which a C-AIM or C-SAM may start.
    StopPrice = 30,
    /// It is too small for a C-SAM.
    TooSmall = 31,
    /// Its legs do not make a strategy.
    Strategy = 32,
    /// It is in an auction, which does not allow that.
    Auction = 33,
}
same_numbers!(sb_reason, Reason);

/// Narrows a reason: where its reference price came from, or what was full.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(u8)]
pub enum sb_detail {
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
same_numbers!(sb_detail, Detail);

/// A reason with its numbers. `sb_format_why` puts it in words, and `sb_format_rule` cites its rule.
#[derive(Debug, Clone, Copy, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_why {
    /// The size of this struct.
    pub size: u32,
    /// The reason.
    pub reason: sb_reason,
    /// More about it.
    pub detail: sb_detail,
    /// Zero.
    pub reserved: [Zero; 2],
    /// The price that was judged, or 0. For drill-through it is the cap, and for a wide market or
    /// no market the NBB.
    pub price: sb_price,
    /// What it was judged against: the fat-finger or drill-through reference, the price that it
    /// would lock, the strike or the NBO.
    pub reference: sb_price,
    /// The fat-finger buffer, the widest market, the drill-through amount, or the tick.
    pub buffer: sb_price,
}
crossing!(sb_why; reason, detail, reserved);

impl From<Why> for sb_why {
    #[inline(always)]
    fn from(why: Why) -> Self {
        Self {
            size: size::<Self>(),
            reason: why.reason.into(),
            detail: why.detail.into(),
            reserved: Default::default(),
            price: why.price.into(),
            reference: why.reference.into(),
            buffer: why.buffer.into(),
        }
    }
}

impl From<sb_why> for Why {
    fn from(given: sb_why) -> Self {
        let mut why = Self::NONE;
        (why.reason, why.detail) = (given.reason.into(), given.detail.into());
        (why.price, why.reference) = (given.price.into(), given.reference.into());
        why.buffer = given.buffer.into();
        why
    }
}
