//! The settings that the exchange chooses for each class.

use strikebook_shards::ClassRules;
use zerocopy::{Immutable, IntoBytes, TryFromBytes};

use crate::{crossing, guard, sb_allocation, sb_firm_id, sb_price, sb_result, sb_ticks, write};

/// The most rows in a table of prices.
pub const SB_MAX_ROWS: usize = 12;
/// The most fat-finger bands.
pub const SB_MAX_BANDS: usize = 14;

/// The rules of one class. Start from `sb_class_rules_init`, whose values are given here.
///
/// A percentage is in millionths: 5% is `5 * SB_PERCENT`. In a table, each row covers prices up to
/// and including its `up_to`. Those rise, and the table ends at its row for `SB_MAX_PRICE`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, TryFromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct sb_class_rules {
    /// The size of this struct.
    pub size: u32,
    /// The Designated Primary Market Maker, or 0.
    pub dpm: sb_firm_id,
    /// The valid prices: penny.
    pub ticks: sb_ticks,
    /// How a trade is shared at one price: customers first, and then pro-rata.
    pub allocation: sb_allocation,
    /// The share of the DPM, or a directed maker, against one other that is not a customer: 60%.
    pub entitlement_against_one: u32,
    /// Its share against more: 40%.
    pub entitlement_against_more: u32,
    /// An undirected order of at most so many contracts goes to the DPM whole: 5.
    pub small_order: u32,
    /// How far through the NBBO a quote may be priced: 5%.
    pub quote_buffer_percent: u32,
    /// The narrowest that that gets: 0.05.
    pub quote_buffer_minimum: sb_price,
    /// The widest that it gets: 1.00.
    pub quote_buffer_maximum: sb_price,
    /// The table of fat-finger buffers for limit orders, by limit: EDGX Options'.
    pub band_up_to: [sb_price; SB_MAX_BANDS],
    /// Each band's buffer until the regular session has opened, and in a halt.
    pub band_pre_open: [i64; SB_MAX_BANDS],
    /// Each band's buffer in the open regular session.
    pub band_regular: [i64; SB_MAX_BANDS],
    /// Whether each of `band_pre_open` is a percentage of the reference, and not a price.
    pub band_pre_open_is_percent: [bool; SB_MAX_BANDS],
    /// The same for `band_regular`.
    pub band_regular_is_percent: [bool; SB_MAX_BANDS],
    /// The widest NBBO that a market order may meet, as a share of its midpoint: 100%.
    pub market_width_percent: u32,
    /// The narrowest that that gets: 5.00.
    pub market_width_minimum: sb_price,
    /// The widest that it gets: 10.00.
    pub market_width_maximum: sb_price,
    /// The highest NBO at which a market sell with no bid is taken, at the lowest tick: 0.50.
    pub no_bid_offer: sb_price,
    /// The price at which a market buy stops: `SB_MAX_PRICE`.
    pub market_ceiling: sb_price,
    /// The table of drill-through steps, by the NBBO that the order met: EDGX Options'.
    pub drill_up_to: [sb_price; SB_MAX_ROWS],
    /// The size of each step.
    pub drill_amount: [sb_price; SB_MAX_ROWS],
    /// The time between steps: one second.
    pub drill_interval_ns: u64,
    /// The table of the widest markets for an opening auction, by the bid: EDGX Options'.
    pub opening_up_to: [sb_price; SB_MAX_ROWS],
    /// Each width, which is also that of the collar.
    pub opening_width: [sb_price; SB_MAX_ROWS],
    /// How long a series with too wide a market waits before it is forced open: 30 s.
    pub force_open_after_ns: u64,
    /// Seeds the random refills of reserve orders: 0.
    pub refill_seed: u64,
    /// How long a COA lasts: 100 ms.
    pub coa_time_ns: u64,
    /// How long a C-AIM lasts: 100 ms.
    pub aim_time_ns: u64,
    /// How long a C-SAM lasts: 100 ms.
    pub sam_time_ns: u64,
    /// The least drill-through amount of a complex order: 0.02.
    pub complex_drill_minimum: sb_price,
    /// The greatest: 0.25.
    pub complex_drill_maximum: sb_price,
    /// Between those, its share of the SNBBO: 5%.
    pub complex_drill_percent: u32,
    /// The fewest contracts on the smallest leg of a C-SAM: 500, and never less.
    pub sam_minimum: u32,
    /// A C-AIM contra order's share against one other firm: 50%.
    pub contra_against_one: u32,
    /// Its share against more: 40%.
    pub contra_against_more: u32,
    /// Whether the `market_width_` fields count: true.
    pub checks_market_width: bool,
    /// Whether `no_bid_offer` counts: true. If not, no market order is refused for want of a price.
    pub checks_no_bid: bool,
    /// Whether a buy of a put at or above its strike is rejected: true.
    pub checks_put_strike: bool,
    /// Whether there is drill-through protection, and the `drill_` fields count: true.
    pub drill_through: bool,
    /// Whether the class trades in Global Trading Hours: false.
    pub global_hours: bool,
    /// Whether complex interest at one price shares pro-rata, and not by time: false.
    pub complex_pro_rata: bool,
    /// Whether a price that a strategy cannot be worth is rejected: true.
    pub complex_price_checks: bool,
    /// The most legs of a strategy that may trade with the legs' own books: 4.
    pub legging_legs: u8,
}
crossing!(sb_class_rules = (&ClassRules::default()).into(); ticks, allocation,
    band_pre_open_is_percent, band_regular_is_percent, checks_market_width, checks_no_bid,
    checks_put_strike, drill_through, global_hours, complex_pro_rata, complex_price_checks);

/// Fills a struct of `size` bytes with EDGX Options' rules for a penny class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_class_rules_init(rules: *mut sb_class_rules, size: usize) -> sb_result {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { write((&ClassRules::default()).into(), rules, size) })
}
