//! The open mix's customers, who queue orders that cross.

use strikebook_engine::{Capacity, Market, NewOrder, Price, SeriesId, Side, TimeInForce};

use super::World;
use super::pricing::widest_opening;
use super::view::Source;

/// In a larger market, only every so many series gets a pair, so that the orders fit the default
/// capacities.
const MOST_PAIRS: usize = 50_000;

/// A buy at the away offer and a sell at the away bid, which are sure to trade. The larger may
/// also meet the makers, and the opening cancels what is left. Pair `n` has the ids `2n` and `2n + 1`.
///
/// A class opens its series in the order of listing, so the last of them always gets a pair: its
/// trade then marks the end of the class's opening.
pub(super) fn crossing_orders(market: &Market, world: &mut World) -> Vec<[NewOrder; 2]> {
    let stride = world.pricing.all_series().count().div_ceil(MOST_PAIRS);
    let mut pairs = Vec::new();
    for (id, class) in market.classes() {
        // The composite market is never wider than the away market. One that is too wide for an
        // auction opens at once only if nothing crosses.
        let narrow = |series: SeriesId| -> Option<(SeriesId, [Price; 2])> {
            let away = |side| world.view.get(world.pricing.place(series), Source::Away, side);
            let (bid, offer) = (away(Side::Buy)?, away(Side::Sell)?);
            let widest = widest_opening(class, bid);
            let is_barred = world.pricing.reaches_strike(series, offer);
            (offer.units() - bid.units() <= widest.units() && !is_barred)
                .then_some((series, [offer, bid]))
        };
        let candidates: Vec<_> = world.pricing.traded_in(id).filter_map(narrow).collect();
        for &(series, limits) in candidates.iter().rev().step_by(stride).rev() {
            pairs.push(Side::BOTH.map(|side| {
                let (id, size) = (2 * pairs.len() as u64 + side as u64, 1 + world.dice.below(50));
                let limit = limits[side as usize];
                let mut order = NewOrder::limit(id, Capacity::Customer, side, size, series, limit);
                order.terms.time_in_force = TimeInForce::AtOpen;
                order
            }));
        }
    }
    pairs
}
