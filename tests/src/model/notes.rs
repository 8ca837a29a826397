//! What the model tells the count of coverage.

use strikebook_engine::{AuctionKind, Prevention};

/// A turn that the rules took, which the events alone do not show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named for its rule")]
pub enum Note {
    Auction,
    OpeningWithNoAuction,
    ForcedOpening,
    DpmEntitlement,
    DirectedEntitlement,
    SmallOrderEntitlement,
    SpareContract,
    AllOrNoneFill,
    MinimumMet,
    TradesTakenBack,
    RandomRefill,
    NoBidConversion,
    Join,
    AtCloseElection,
    SelfTrade(Prevention),
    ComplexEntry,
    ComplexMinimumMet,
    ComplexMinimumMissed,
    RestingTaker,
    NoLegPrices,
    OwnFirmPassedOver,
    LeggingForCustomers,
    LeggingSelfTrade,
    AimAtStop,
    AimImproved,
    AutoMatch,
    AutoMatchFinal,
    PastAutoMatchLimit,
    ContraAgainstOne,
    ContraAgainstMore,
    LastPriority,
    SamImproved,
    SamWithCustomer,
    SamBlockedByCustomer,
    SamCrossed,
    SamCannotCross,
    EndedByOrder,
    EndedByQuote,
    EndedByMove,
    EndedTogether,
    /// The case that SR-CboeEDGX-2024-010 added.
    EndedForCustomerOnOtherLeg(AuctionKind),
}
