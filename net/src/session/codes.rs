//! Our reasons as Cboe's letters, which differ between orders and quotes (section 6).

use strikebook_shards::{Detail, QuoteOutcome, QuoteResult, Reason, Request, Why};

use crate::boe::padded;

/// The first code of a forced rejection.
const FORCED: u16 = 0xFF00;

macro_rules! faults {
    ($($name:ident, $letter:literal, $text:literal;)*) => {
        /// Why the gateway could not use a request. The numbers are part of the shards' record, so
        /// a new fault goes at the end.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Fault {
            $($name,)*
            /// A test control asked for a rejection with this letter.
            Forced(u8),
        }

        impl Fault {
            const fn code(self) -> u16 {
                enum Ordinal {
                    $($name,)*
                }
                match self {
                    $(Self::$name => Ordinal::$name as u16,)*
                    Self::Forced(letter) => FORCED + letter as u16,
                }
            }
        }

        /// Each fault's letter in the answer to a quote update, mass cancel, purge or reset, and its
        /// text where an answer has one.
        const FAULTS: &[(u8, &str)] = &[$(($letter, $text),)*];
    };
}

faults! {
    DuringReplay, b'y', "it was sent during the replay";
    ClOrdId, b'a', "ClOrdID is blank or has a character that is not allowed";
    QuoteUpdateId, b'Q', "QuoteUpdateID is not valid";
    QuoteCnt, b'L', "QuoteCnt must be 1 to 20, and fit the length";
    Side, b's', "Side must be 1 or 2";
    Capacity, b'c', "Capacity must be C, U, M, N, F, B or J";
    OrdType, b'a', "OrdType must be 1, 2, 3 or 4";
    TimeInForce, b'a', "TimeInForce must be 0, 1, 2, 3, 4, 6 or 7";
    RoutingInst, b'a', "RoutingInst must start with B, P, R, S or X";
    DisplayIndicator, b'a', "DisplayIndicator must be V, P, m or R";
    SessionEligibility, b'E', "SessionEligibility must be R, A or B";
    PostingInstruction, b'P', "PostingInstruction must be B, P, N, R or I";
    SizeModifier, b'a', "SizeModifier must be blank or R";
    CancelOrigOnReject, b'a', "CancelOrigOnReject must be Y or N";
    ExecInst, b'a', "ExecInst must be blank, f (ISO) or G (all-or-none)";
    ExpireTime, b'a', "ExpireTime is needed with TimeInForce 6";
    StopPx, b'a', "StopPx is needed with OrdType 3 or 4, and only then";
    PreventMatch, b'a', "PreventMatch must be one of NOBSDd, F or M, and any group";
    AuctionId, b'a', "AuctionID is only for a New Complex Order";
    FloorRoutingInst, b'a', "FloorRoutingInst is not supported: there is no floor";
    PriceType, b'a', "PriceType is not supported: only 2 (per contract) is";
    Compression, b'a', "Compression is not supported";
    NotPurgePort, b'A', "Purge Orders needs a purge port";
    PurgePort, b'A', "a purge port takes Purge Orders, not Mass Cancel Order";
    MassCancelInst, b'Z', "MassCancelInst must be 1 to 5 of AF, MSBAI, NL, BSC, CP";
    LockoutFilter, b'Z', "MassCancelInst must start with F for a lockout";
    RoutingFirmId, b'Z', "RoutingFirmID is not supported as a filter";
    MassCancelId, b'Z', "MassCancelID must be printable, and not end in a space";
    MassCancelIdGiven, b'Z', "MassCancelID must be blank for style M";
    MassCancelIdBlank, b'Z', "MassCancelID is needed for styles S, B, A and I";
    MassCancelIdOutstanding, b'D', "MassCancelID is that of a request with no answer yet";
    RiskRoot, b'Y', "RiskRoot is not listed";
    CustomGroupIdCnt, b'Z', "CustomGroupIDCnt must be 0 to 10, and fit the length";
    CustomGroupId, b'Z', "CustomGroupID must not be zero";
    MatchingUnit, b'Z', "MatchingUnit must be zero, or a unit with the RiskRoot";
    CancelRate, b'K', "more than 10 identical requests in a second";
    RiskReset, b'E', "RiskReset must be some of S, F, C, G, T and E";
    TargetMatchingUnit, b'M', "TargetMatchingUnit must be a unit, with no RiskRoot";
    ResetRoot, b'U', "RiskRoot is missing or not listed";
    ResetCustomGroup, b'C', "CustomGroupID is needed with RiskReset C";
    ResetRate, b' ', "the same reset was made in the last 100 ms";
    LegCnt, b'Z', "LegCnt must fit the length, and be at most 16";
    CfiCode, b'Z', "CFICode must be O, or with a MaturityDate OC or OP";
    ComplexOrdType, b'Z', "OrdType must be 1 or 2 in a complex order";
    ComplexTimeInForce, b'Z', "TimeInForce must be 0, 1, 3, 4 or 6 in a complex order";
    ComplexRoutingInst, b'Z', "RoutingInst must be B, D or P, and then L or S";
    PostOnlyCoa, b'Z', "RoutingInst PS is not allowed: Post Only starts no COA";
    ComplexOnlyTime, b'Z', "RoutingInst D needs TimeInForce 0 or 3";
    ComplexExecInst, b'Z', "ExecInst must be blank or G (all-or-none)";
    DrillThruProtection, b'Z', "DrillThruProtection must not be negative";
    TiedHedge, b'Z', "TiedHedge is not supported";
    CrossId, b'Z', "CrossID is blank or has a character that is not allowed";
    CrossType, b'Z', "CrossType must be 1 (C-AIM) or 3 (C-SAM)";
    CrossPrioritization, b'Z', "CrossPrioritization must be 1 or 2";
    AllocCnt, b'Z', "AllocCnt must be 2 to 11, and both counts fit the length";
    AllocSide, b'Z', "CrossPrioritization must be the Side of one allocation";
    AllocQty, b'Z', "each side's AllocQty must add up to OrderQty";
    AutoMatch, b'Z', "AutoMatch must be 0, 1 or 2";
    LastPriority, b'Z', "LastPriority must be 0 or 1, and 0 with AutoMatch";
    CrossExecInst, b'Z', "ExecInst is not supported in a cross";
    CrossPreventMatch, b'Z', "PreventMatch is not supported in a cross";
    CrossDrillThru, b'Z', "DrillThruProtection is not supported in a cross";
    PortRate, b'a', "the port's message rate is exceeded for this second";
    PortSize, b'x', "the size is above the port's maximum";
    PortUnit, b'u', "the symbol is not on this port's unit";
}

impl From<Fault> for Why {
    fn from(fault: Fault) -> Self {
        let mut why = Self::from(Reason::Invalid);
        why.gateway_code = fault.code();
        why
    }
}

#[inline(always)]
pub(super) fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

fn fault(why: &Why) -> Option<(u8, &'static str)> {
    let forced =
        why.gateway_code.checked_sub(FORCED).map(|it| (it as u8, "rejected by a test control"));
    let listed = FAULTS.get(usize::from(why.gateway_code)).copied();
    forced.or(listed).filter(|_| why.reason == Reason::Invalid)
}

/// The reason in an order's rejection or cancel, and in a Quote Cancelled (6.1).
pub(super) fn order_letter(why: &Why) -> u8 {
    match why.reason {
        Reason::WouldLock if matches!(why.detail, Detail::OwnBook | Detail::ComplexBook) => b'W',
        Reason::WouldLock => b'L',
        Reason::NotAppointed | Reason::Phase | Reason::Port | Reason::Efid => b'A',
        Reason::Disconnect => b'A',
        Reason::Auction => b'J',
        Reason::TooSmall => b'M',
        Reason::SelfTrade => b'V',
        Reason::Risk => risk_letter(why.detail),
        Reason::Duplicate => b'D',
        Reason::UnknownOrder => b'O',
        Reason::User => b'U',
        Reason::Unfilled | Reason::NoMarket => b'N',
        Reason::Expired => b'X',
        Reason::Halt => b'H',
        Reason::Capacity => b'o',
        Reason::UnknownSeries => b'Y',
        Reason::Size => b'M',
        Reason::Pending => b'P',
        Reason::Invalid => match why.gateway_code {
            code if code == Fault::DuringReplay.code() => b'y',
            code if code == Fault::PortRate.code() => b'K',
            code if code == Fault::PortSize.code() => b'M',
            code if code == Fault::PortUnit.code() => b'Y',
            code => code.checked_sub(FORCED).map_or(b'Z', |letter| letter as u8),
        },
        _ => b'Z',
    }
}

/// The reason in the rejection of an order, a modify or a cancel.
pub(super) fn rejection_letter(request: Request, why: &Why) -> u8 {
    match (request, why.reason) {
        (Request::Modify, Reason::Auction) => b'P',
        _ => order_letter(why),
    }
}

/// The level at which a firm is stopped, for an order and for a quote alike.
fn risk_letter(detail: Detail) -> u8 {
    match detail {
        Detail::ClassLimit | Detail::ClassLockout => b's',
        Detail::GroupLimit => b'+',
        _ => b'f',
    }
}

/// The subreason of a cancel, or of one quote's rejection (6.3).
#[inline(always)]
pub(super) fn sub_letter(reason: Reason, detail: Detail) -> u8 {
    match (reason, detail) {
        (Reason::Disconnect, _) => b'J',
        (Reason::Unfilled, Detail::Minimum) => b'S',
        (Reason::Risk, Detail::FirmLockout) => b'A',
        (Reason::Risk, Detail::ClassLockout) => b'B',
        (Reason::Risk, Detail::CustomLockout) => b'C',
        (Reason::Risk, _) => risk_letter(detail),
        _ => 0,
    }
}

/// The reason in a Mass Cancel Rejected or a Purge Rejected.
pub(super) fn mass_cancel_letter(why: &Why) -> u8 {
    fault(why).map_or_else(|| order_letter(why), |(letter, _)| letter)
}

/// The RiskResetResult of a reset that was not made. All that a handle is left to find is an EFID.
pub(super) fn reset_letter(why: &Why) -> u8 {
    fault(why).map_or(b'c', |(letter, _)| letter)
}

/// The text of a rejection.
pub(super) fn text(why: &Why) -> [u8; 60] {
    let Why { price, reference, buffer, .. } = why;
    match fault(why) {
        Some((_, text)) => padded(text),
        None if why.reason == Reason::FatFinger => {
            padded(format_args!("fat-finger: price {price} ref {reference} buffer {buffer}"))
        }
        None => match (why.reason, why.detail) {
            (Reason::WouldLock, Detail::AllOrNone) => {
                padded(format_args!("{price} would cross an all-or-none order at {reference}"))
            }
            (Reason::WouldLock, Detail::ComplexBook) => {
                padded(format_args!("{price} would lock a complex order at {reference}"))
            }
            (Reason::StopPrice, Detail::ComplexBook | Detail::SbboCustomer) => {
                let is_order = why.detail == Detail::ComplexBook;
                let bar = if is_order { "a complex order" } else { "a customer's SBBO" };
                padded(format_args!("stop {price} is barred by {bar} {reference}"))
            }
            _ => padded(why),
        },
    }
}

/// The reason in a Quote Update Rejected (6.2).
pub(super) fn bulk_letter(why: &Why) -> u8 {
    match why.reason {
        Reason::Port => b'F',
        Reason::QuoteCount => b'L',
        Reason::MixedClasses => b'R',
        Reason::UnknownSeries => b'S',
        Reason::Efid => b'C',
        _ => fault(why).map_or(b'a', |(letter, _)| letter),
    }
}

/// One quote's QuoteResult.
#[inline(always)]
pub(super) fn quote_letter(result: &QuoteResult) -> u8 {
    // New, Replaced, Reduced, Immediate and Deleted, without trades and with.
    const LETTERS: [[u8; 2]; 5] = [*b"AD", *b"Ld", *b"RR", *b"II", *b"UU"];
    const _: () = assert!(QuoteOutcome::Deleted as usize == 4);
    if let Some(letters) = LETTERS.get(result.outcome as usize) {
        return letters[usize::from(result.trades)];
    }
    match result.reason {
        Reason::FatFinger | Reason::Tick | Reason::PutStrike => b'p',
        Reason::Risk => risk_letter(result.detail),
        Reason::WouldLock => b'P',
        Reason::NotAppointed => b'r',
        Reason::UnknownOrder => b'O',
        Reason::UnknownSeries => b'S',
        Reason::Phase | Reason::Expired => b'a',
        _ => b'u',
    }
}

#[cfg(test)]
mod tests {
    use std::iter::repeat;

    use strikebook_shards::Price;
    use zerocopy::TryFromBytes;

    use super::*;

    #[test]
    fn no_text_is_cut_short() {
        assert!(FAULTS.iter().all(|(_, text)| text.len() < 60));
        let details = (0..=u8::MAX).filter_map(|byte| Detail::try_read_from_bytes(&[byte]).ok());
        for (detail, &reason) in details.flat_map(|it| repeat(it).zip(Reason::ALL)) {
            // Only these are things that an order can lock.
            let is_lock = matches!(
                detail,
                Detail::AwayQuote | Detail::OwnBook | Detail::MarketMaker | Detail::AllOrNone
            );
            // And only these can bar a stop price.
            let is_bar =
                matches!(detail, Detail::Sbbo | Detail::SbboCustomer | Detail::ComplexBook);
            if reason == Reason::WouldLock && !is_lock && detail != Detail::ComplexBook
                || reason == Reason::StopPrice && !is_bar
            {
                continue;
            }
            let mut why = Why::new(reason, detail);
            (why.price, why.reference) = (Price::MAX, Price::from_units(999_999_999));
            why.buffer = Price::from_units(79_999_999);
            assert_eq!(text(&why)[59], 0, "{why}");
        }
    }
}
