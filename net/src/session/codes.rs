//! Our reasons as Cboe's letters, which differ between orders and quotes (section 6).

use strikebook_shards::{Detail, QuoteOutcome, QuoteResult, Reason, Why};

use crate::boe::padded;

macro_rules! faults {
    ($($name:ident, $quote_letter:literal, $text:literal;)*) => {
        /// Why the gateway could not use a request. The numbers are part of the shards' record, so
        /// a new fault goes at the end.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Fault {
            $($name,)*
        }

        /// Each fault's letter in a Quote Update Rejected, and its text in any other rejection.
        const FAULTS: &[(u8, &str)] = &[$(($quote_letter, $text),)*];
    };
}

faults! {
    DuringReplay, b'y', "it was sent during the replay";
    ClOrdId, b'a', "ClOrdID is blank or has a character that is not allowed";
    QuoteUpdateId, b'Q', "QuoteUpdateID is not valid";
    QuoteCnt, b'L', "QuoteCnt must be 1 to 20, and fit the length";
    Side, b's', "Side must be 1 or 2";
    Capacity, b'c', "Capacity must be C, U, M, N, F, B or J";
    OrdType, b'a', "OrdType is not supported: only 2 (limit) is";
    TimeInForce, b'a', "TimeInForce is not supported: only 0 (Day) and 3 (IOC) are";
    RoutingInst, b'a', "RoutingInst must start with B, P, R, S or X";
    DisplayIndicator, b'a', "DisplayIndicator must be V, P, m or R";
    SessionEligibility, b'E', "SessionEligibility must be R, A or B";
    PostingInstruction, b'P', "PostingInstruction must be B, P, N, R or I";
    SizeModifier, b'a', "SizeModifier must be blank or R";
    CancelOrigOnReject, b'a', "CancelOrigOnReject must be Y or N";
    ExecInst, b'a', "ExecInst is not supported";
    MinQty, b'a', "MinQty is not supported";
    MaxFloor, b'a', "MaxFloor is not supported";
    DisplayRange, b'a', "DisplayRange is not supported";
    StopPx, b'a', "StopPx is not supported";
    PreventMatch, b'a', "PreventMatch is not supported";
    TargetPartyId, b'a', "TargetPartyID is not supported";
    AuctionId, b'a', "AuctionID is not supported";
    FloorRoutingInst, b'a', "FloorRoutingInst is not supported: there is no floor";
    PriceType, b'a', "PriceType is not supported: only 2 (per contract) is";
    Compression, b'a', "Compression is not supported";
}

impl Fault {
    pub(super) fn why(self) -> Why {
        let mut why = Why::from(Reason::Invalid);
        why.gateway_code = self as u16;
        why
    }
}

fn fault(why: &Why) -> Option<(u8, &'static str)> {
    FAULTS.get(usize::from(why.gateway_code)).copied().filter(|_| why.reason == Reason::Invalid)
}

/// The reason in an order's rejection or cancel, and in a Quote Cancelled (6.1).
pub(super) fn order_letter(why: &Why) -> u8 {
    match why.reason {
        Reason::WouldLock if why.detail == Detail::OwnBook => b'W',
        Reason::WouldLock => b'L',
        Reason::NotAppointed | Reason::Phase | Reason::Port | Reason::Efid => b'A',
        Reason::Duplicate => b'D',
        Reason::UnknownOrder => b'O',
        Reason::User => b'U',
        Reason::Unfilled => b'N',
        Reason::Expired => b'X',
        Reason::Halt => b'H',
        Reason::Capacity => b'o',
        Reason::UnknownSeries => b'Y',
        Reason::Size => b'M',
        Reason::Pending => b'P',
        Reason::Invalid if why.gateway_code == Fault::DuringReplay as u16 => b'y',
        _ => b'Z',
    }
}

/// The text of an order's rejection.
pub(super) fn text(why: &Why) -> [u8; 60] {
    let Why { price, reference, buffer, .. } = why;
    match fault(why) {
        Some((_, text)) => padded(text),
        None if why.reason == Reason::FatFinger => {
            padded(format_args!("fat-finger: price {price} ref {reference} buffer {buffer}"))
        }
        None => padded(why),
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
        Reason::FatFinger | Reason::Tick => b'p',
        Reason::WouldLock => b'P',
        Reason::NotAppointed => b'r',
        Reason::UnknownOrder => b'O',
        Reason::UnknownSeries => b'S',
        Reason::Phase => b'a',
        _ => b'u',
    }
}

#[cfg(test)]
mod tests {
    use strikebook_shards::Price;

    use super::*;

    #[test]
    fn no_text_is_cut_short() {
        assert!(FAULTS.iter().all(|(_, text)| text.len() < 60));
        let details = [
            Detail::AwayQuote,
            Detail::OwnBook,
            Detail::MarketMaker,
            Detail::OpenOrders,
            Detail::BulkReports,
        ];
        for &reason in Reason::ALL {
            for detail in details.into_iter().take(if reason == Reason::Capacity { 5 } else { 3 }) {
                let mut why = Why::new(reason, detail);
                (why.price, why.reference) = (Price::MAX, Price::from_units(999_999_999));
                why.buffer = Price::from_units(79_999_999);
                assert_eq!(text(&why)[59], 0, "{why}");
            }
        }
    }
}
