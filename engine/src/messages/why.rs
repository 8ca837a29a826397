//! A reason with the numbers behind it, its rule and its words.

use std::fmt;

use zerocopy::{Immutable, IntoBytes, KnownLayout, TryFromBytes};

use super::{Detail, Reason};
use crate::{MAX_QUANTITY, MAX_QUOTES, Price};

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
            (
                _,
                Detail::NetPrice
                | Detail::ComplexOnly
                | Detail::ComplexTerms
                | Detail::ResponseTerms,
            ) => "21.20",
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
