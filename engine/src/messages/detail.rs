//! What narrows a reason down.

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

/// Narrows a [`Reason`](super::Reason): where its reference price came from, or what was full.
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
    pub(super) fn sentence(self) -> Option<&'static str> {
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
