//! Rules 21.20, 21.22 and 21.23: strategies, their orders and their auctions.
//!
//! A strategy's orders, responses and pairs share one list, as a series' orders do. Nothing is
//! remembered about the legs: the SBBO is worked out from their books whenever it is needed.

mod auctions;
mod cross_allocation;
mod crosses;
mod early_end;
mod fills;
mod leg_prices;
mod legging;
mod matching;
mod orders;
mod resting;
mod strategies;
mod synthetic;
mod worth;

use strikebook_engine::{AuctionId, Coa, Price, Side};

pub(super) use auctions::Auction;
pub(super) use strategies::Strategy;

const CENT: i64 = 100;

/// What only a complex order has.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extras {
    /// A net price may be zero, so a zero limit does not say this.
    pub is_market: bool,
    pub coa: Coa,
    pub has_run_coa: bool,
    pub complex_only: bool,
    pub own_drill: Option<Price>,
    pub responds_to: Option<AuctionId>,
    /// It is an agency or a contra order.
    pub is_paired: bool,
}

impl Extras {
    pub const NONE: Self = Self {
        is_market: false,
        coa: Coa::Default,
        has_run_coa: false,
        complex_only: false,
        own_drill: None,
        responds_to: None,
        is_paired: false,
    };

    /// Whether it has an instruction that a simple order cannot.
    pub fn needs_strategy(&self) -> bool {
        self.coa == Coa::Yes
            || self.complex_only
            || self.own_drill.is_some()
            || self.responds_to.is_some()
    }
}

/// 1 for a buy, and -1 for a sell.
fn sign(side: Side) -> i64 {
    if side == Side::Buy { 1 } else { -1 }
}

/// A rank or a reference goes at most two cents past the range of prices, where nothing trades.
fn bounded(units: i64) -> Price {
    let furthest = Price::MAX.units() + 2 * CENT;
    Price::from_units(units.clamp(-furthest, furthest))
}

fn gcd(one: i64, other: i64) -> i64 {
    if other == 0 { one } else { gcd(other, one % other) }
}
