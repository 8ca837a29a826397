//! Complex trades, against the legs' books as the ledger has them at that moment.

use strikebook_engine::{Capacity, ClassId, EndCause, Leg, OrderId, Price, SeriesId, Side, Ticks};

use super::is_as_good;
use super::ledger::Ledger;
use crate::report::{Ending, Fill, Report};
use crate::simulator::{Check, Fault};

const CENT: i64 = 100;

#[derive(Debug, Clone, Default)]
pub(super) struct Packages {
    strategies: Vec<(SeriesId, Vec<Leg>)>,
    /// Each auctioned order that trades before some order or quote in a leg is displayed.
    early: Vec<(OrderId, Ending)>,
    /// The prices that have been displayed, or sent, since the last input ended.
    pub prices: Vec<(SeriesId, Price)>,
}

/// A complex order's fill in one leg.
#[derive(Debug, Clone, Copy)]
struct Print {
    series: SeriesId,
    side: Side,
    price: Price,
    size: u32,
}

/// One side of a leg's BBO.
#[derive(Debug, Clone, Copy)]
struct Top {
    units: i64,
    has_customer: bool,
}

fn signed_ratio(leg: &Leg) -> i64 {
    if leg.side == Side::Buy { leg.ratio.into() } else { -i64::from(leg.ratio) }
}

fn complex_fill(event: &Report) -> Option<&Fill> {
    match event {
        Report::Filled(fill) if fill.order.series.is_strategy() => Some(fill),
        _ => None,
    }
}

impl Packages {
    /// Checks the first of `events`, before the ledger has it.
    pub fn check(
        &mut self,
        events: &[Report],
        ledger: &Ledger,
        ticks: impl Fn(ClassId) -> Ticks,
    ) -> Result<(), Fault> {
        self.follow(&events[0]);
        let Some(fill) = complex_fill(&events[0]) else { return Ok(()) };
        let strategy = self.strategies.iter().find(|(id, _)| *id == fill.order.series);
        let (_, legs) =
            strategy.ok_or_else(|| Check::WholeUnits.fault(format!("no legs: {fill:?}")))?;
        let own = events[1..].iter().take_while(|event| complex_fill(event).is_none());
        let prints = own.filter_map(|event| match *event {
            Report::LegFilled { fill, series, side, .. } => {
                Some(Print { series, side, price: fill.price, size: fill.quantity })
            }
            _ => None,
        });
        let prices = check_prints(fill, legs, &prints.collect::<Vec<_>>())?;

        let taker = events.iter().filter_map(complex_fill).find(|it| !it.resting).unwrap_or(fill);
        let early = self.early.iter().find(|(id, _)| *id == taker.order.order_id).map(|it| &it.1);
        let ticks = ticks(fill.order.series.class());
        let against = |ledger: &Ledger| {
            let markets = legs.iter().map(|leg| self.market(ledger, leg.series, ticks, early));
            check_markets(fill, legs, &prices, &markets.collect::<Vec<_>>())
        };
        // The events do not say how far a bulk message has got, so any point in it will do.
        against(ledger).or_else(|fault| {
            if ledger.later_states().any(|ledger| against(&ledger).is_ok()) {
                Ok(())
            } else {
                Err(fault)
            }
        })
    }

    fn follow(&mut self, event: &Report) {
        match *event {
            Report::Defined { strategy, is_new: true, ref legs, .. } => {
                self.strategies.push((strategy, legs.clone()));
            }
            Report::AuctionEnded(ending) => {
                let cause = match ending.cause {
                    EndCause::BetterSbbo | EndCause::CustomerSbbo => Some(ending),
                    _ => self.early.iter().find(|(id, _)| *id == ending.trigger).map(|it| it.1),
                };
                self.early.extend(cause.map(|cause| (ending.auction.order_id, cause)));
            }
            Report::Restated { order, .. } if order.is_resting() => {
                self.early.retain(|(id, _)| *id != order.order_id)
            }
            _ => {}
        }
        let simple = event.state().filter(|it| it.is_resting() && !it.series.is_strategy());
        self.prices.extend(simple.map(|it| (it.series, it.price)));
    }

    /// A leg's bid and offer, without the order or quote that waits for an `early` end.
    fn market(
        &self,
        ledger: &Ledger,
        series: SeriesId,
        ticks: Ticks,
        early: Option<&Ending>,
    ) -> [Top; 2] {
        let early = early.filter(|it| it.trigger_series == series);
        let [bid, offer] = Side::BOTH.map(|side| {
            let displayed = ledger.records().map(|it| &it.state).filter(|it| {
                // One that would move is still displayed where it was. One that arrives may be looked
                // at again, and end more auctions from a better price than its answer gave.
                let arrives = |end: &Ending| {
                    it.order_id == end.trigger && is_as_good(side, it.price, end.trigger_price)
                };
                let waits = |end: &Ending| {
                    it.order_id == end.trigger && self.early.iter().any(|(_, end)| arrives(end))
                };
                (it.series, it.side) == (series, side)
                    && it.is_resting()
                    && !it.all_or_none
                    && !early.is_some_and(waits)
            });
            let outward = if side == Side::Buy { 1 } else { -1 };
            let tops = displayed.map(|it| Top {
                units: it.price.units(),
                has_customer: it.capacity == Capacity::Customer,
            });
            tops.max_by_key(|top| (outward * top.units, top.has_customer))
        });
        let bid = bid.unwrap_or(Top { units: CENT, has_customer: false });
        // A side that the trigger has emptied counts at a price that it had before.
        let before = self.prices.iter().filter(|it| early.is_some() && it.0 == series);
        let highest = before.map(|it| it.1.units()).fold(bid.units, i64::max);
        let tick = ticks.increment(Price::from_units(highest)).units();
        [bid, offer.unwrap_or(Top { units: (highest / tick + 1) * tick, has_customer: false })]
    }

    pub fn end_input(&mut self, reads: &[Report]) {
        self.early.clear();
        self.prices.clear();
        for read in reads.iter().filter(|_| !self.strategies.is_empty()) {
            if let Report::Prices { series, displayed, .. } = *read {
                let best = [displayed.bid(), displayed.offer()].into_iter().flatten();
                self.prices.extend(best.map(|price| (series, price)));
            }
        }
    }
}

/// Every leg has traded its ratio, at one price, and those prices make the net. Returns them.
fn check_prints(fill: &Fill, legs: &[Leg], prints: &[Print]) -> Result<Vec<i64>, Fault> {
    let fault = |check: Check, what: &str| check.fault(format!("{what}: {fill:?} has {prints:?}"));
    let by_leg: Vec<&[Print]> = prints.chunk_by(|one, other| one.series == other.series).collect();
    let is_whole = |(leg, prints): (&Leg, &&[Print])| {
        let side = if leg.side == Side::Buy { fill.order.side } else { fill.order.side.opposite() };
        prints.iter().all(|it| (it.series, it.side) == (leg.series, side))
            && prints.iter().map(|it| it.size).sum::<u32>() == fill.quantity * leg.ratio
    };
    if by_leg.len() != legs.len() || !legs.iter().zip(&by_leg).all(is_whole) {
        return Err(fault(Check::WholeUnits, "the legs are not in their ratios"));
    }
    let is_valid = |prints: &&[Print]| {
        let price = prints[0].price;
        price > Price::ZERO
            && price.units() % CENT == 0
            && prints.iter().all(|it| it.price == price)
    };
    if !by_leg.iter().all(is_valid) {
        return Err(fault(Check::LegPrices, "a leg has no one price in cents above zero"));
    }
    let prices: Vec<i64> = by_leg.iter().map(|prints| prints[0].price.units()).collect();
    let net: i64 = legs.iter().zip(&prices).map(|(leg, price)| signed_ratio(leg) * price).sum();
    if net != fill.price.units() {
        return Err(fault(Check::LegPrices, "the legs do not sum to the net price"));
    }
    Ok(prices)
}

fn check_markets(
    fill: &Fill,
    legs: &[Leg],
    prices: &[i64],
    markets: &[[Top; 2]],
) -> Result<(), Fault> {
    let evidence = || format!("{fill:?} has legs at {prices:?} in {markets:?}");
    for (side, inward) in [(Side::Buy, 1), (Side::Sell, -1)] {
        let (mut sum, mut has_customer) = (0, false);
        for (leg, market) in legs.iter().zip(markets) {
            let top = market[usize::from(leg.side != side)];
            sum += signed_ratio(leg) * top.units;
            has_customer |= top.has_customer;
        }
        // Legging fills the customer, so it may be at that price.
        let margin = i64::from(has_customer && !fill.legged);
        if inward * (fill.price.units() - sum) < margin {
            return Err(Check::Sbbo.fault(evidence()));
        }
    }
    let is_inside =
        |(price, [bid, offer]): (&i64, &[Top; 2])| (bid.units..=offer.units).contains(price);
    if prices.iter().zip(markets).all(is_inside) {
        Ok(())
    } else {
        Err(Check::LegPrices.fault(evidence()))
    }
}
