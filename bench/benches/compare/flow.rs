//! Work that any price-time book can do, and how it must end.

use strikebook_engine::Side;

use crate::row::Outcome;

/// Steps become commands so many at a time, off the clock. Each side then reads its commands from
/// the cache, as it would from a gateway.
pub const CHUNK: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// A limit order that rests.
    Add,
    /// A limit order that trades in full.
    Take,
    /// A new price and size, at which the order rests.
    Replace,
    Cancel,
}

#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub book: u32,
    /// Its place among its book's steps.
    pub number: u32,
    /// The number of the step that made the order.
    pub order: u32,
    pub action: Action,
    pub side: Side,
    pub cents: u32,
    pub size: u32,
}

/// Sums over trades, which differ if another order trades, or at another price or size.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Trades {
    count: u64,
    cents: u64,
    orders: u64,
}

impl Trades {
    #[inline(always)]
    pub fn add(&mut self, resting_order: u64, cents: u64, size: u64) {
        self.count += 1;
        self.cents += cents * size;
        self.orders += resting_order * size;
    }
}

pub struct Flow {
    pub books: usize,
    /// About how many orders a book holds, and how many at one price.
    pub orders: usize,
    pub at_a_price: usize,
    pub opening: Vec<Step>,
    pub timed: Vec<Step>,
    /// What the time is divided by.
    pub work: usize,
    pub trades: Trades,
    /// The size that rests at the end.
    pub resting: u64,
}

impl Flow {
    pub fn check(&self, who: &str, trades: Trades, resting: u64) -> Outcome<()> {
        let (found, expected) = ((trades, resting), (self.trades, self.resting));
        if found == expected {
            return Ok(());
        }
        Err(format!("{who} ended with {found:?} traded and resting, not {expected:?}").into())
    }
}
