//! Rule 21.7: the price of an opening auction.

use std::cmp::{Ordering, Reverse};

use crate::book::{Interest, Key};
use crate::{Price, Side, Ticks};

/// The valid prices at which a series may open.
#[derive(Debug, Clone, Copy)]
pub(super) struct Collar {
    ticks: Ticks,
    lowest: Price,
    highest: Price,
    /// Twice the composite midpoint, in price units.
    middle: i64,
}

impl Collar {
    /// `width`, centred on the composite market and kept inside the `away` quote.
    pub(super) fn new(
        ticks: Ticks,
        [bid, offer]: [Price; 2],
        width: Price,
        away: [Key; 2],
    ) -> Option<Self> {
        let middle = bid.units() + offer.units();
        let [away_bid, away_offer] = away.map(|key| key.present().map(Key::price));
        let low = Price::from_units((middle - width.units() + 1) / 2)
            .max(away_bid.unwrap_or(Price::ZERO));
        let high =
            Price::from_units((middle + width.units()) / 2).min(away_offer.unwrap_or(Price::MAX));
        let (lowest, highest) =
            (ticks.round_back(Side::Sell, low)?, ticks.round_back(Side::Buy, high)?);
        Some(Self { ticks, lowest, highest, middle })
    }

    /// Every valid price, with the composite market to choose among equals.
    pub(super) fn unbounded(ticks: Ticks, [bid, offer]: [Price; 2]) -> Option<Self> {
        let lowest = ticks.round_back(Side::Sell, Price::from_units(1))?;
        let highest = ticks.round_back(Side::Buy, Price::MAX)?;
        Some(Self { ticks, lowest, highest, middle: bid.units() + offer.units() })
    }

    /// The valid price from `low` to `high` that is nearest to the midpoint, or the lower of two.
    fn nearest_middle(self, low: Price, high: Price) -> Price {
        let around = [(Side::Buy, self.middle / 2), (Side::Sell, (self.middle + 1) / 2)];
        let rounded = around
            .into_iter()
            .filter_map(|(side, units)| self.ticks.round_back(side, Price::from_units(units)));
        let nearest = rounded.min_by_key(|price| (2 * price.units() - self.middle).abs());
        nearest.unwrap_or(low).clamp(low, high)
    }
}

/// The run of prices that are the best so far. The imbalance only falls as the price rises, so the
/// best prices are always next to each other.
struct Best {
    merit: (u64, Reverse<u64>),
    low: Price,
    high: Price,
    /// Buyers against sellers at each end.
    at_low: Ordering,
    at_high: Ordering,
}

/// The opening price and its volume, if anything trades. Both sides come lowest limit first.
///
/// It visits each run of prices over which neither side changes, so its cost follows the queue and
/// not the collar.
pub(super) fn opening_price<'a>(
    collar: Collar,
    bids: impl Iterator<Item = &'a Interest> + Clone,
    offers: impl Iterator<Item = &'a Interest>,
) -> Option<(Price, u64)> {
    let mut buying: u64 = bids.clone().map(|bid| u64::from(bid.open)).sum();
    let (mut bids, mut offers, mut selling) = (bids.peekable(), offers.peekable(), 0);
    let (mut best, mut next): (Option<Best>, _) = (None, Some(collar.lowest));
    while let Some(low) = next.filter(|&price| price <= collar.highest) {
        while let Some(bid) = bids.next_if(|bid| bid.limit.price() < low) {
            buying -= u64::from(bid.open);
        }
        while let Some(offer) = offers.next_if(|offer| offer.limit.price() <= low) {
            selling += u64::from(offer.open);
        }
        let last_for_bid = bids.peek().map(|bid| bid.limit.price());
        let before_offer =
            offers.peek().and_then(|offer| collar.ticks.tick_back(Side::Buy, offer.limit.price()));
        let high =
            [last_for_bid, before_offer].into_iter().flatten().fold(collar.highest, Price::min);
        next = collar.ticks.tick_back(Side::Sell, high);

        let (merit, lean) =
            ((buying.min(selling), Reverse(buying.abs_diff(selling))), buying.cmp(&selling));
        match &mut best {
            Some(best) if merit < best.merit => {}
            Some(best) if merit == best.merit => (best.high, best.at_high) = (high, lean),
            _ => best = Some(Best { merit, low, high, at_low: lean, at_high: lean }),
        }
    }
    let Best { merit: (volume, _), low, high, at_low, at_high } = best?;
    let price = match (at_low, at_high) {
        (_, Ordering::Greater) => high,
        (Ordering::Less, _) => low,
        _ => collar.nearest_middle(low, high),
    };
    (volume > 0).then_some((price, volume))
}
