//! Rule 21.17: the no-bid and width checks of market orders, and the put-strike check.

use crate::book::{At, Key, Order, Traits};
use crate::{BestPrices, Engine, Phase, Price, Reason, Side, Tolerance, Why};

const MILLION: i64 = 1_000_000;

fn put_strike(price: Price, strike: Price) -> Why {
    Why { price, reference: strike, ..Reason::PutStrike.into() }
}

/// The NBBO may be as wide as a share of its midpoint. Nothing is rounded.
fn check_width(tolerance: Tolerance, bid: Price, offer: Price) -> Result<(), Why> {
    let scale = |price: Price| 2 * MILLION * price.units();
    let widest = ((bid.units() + offer.units()) * tolerance.percent().millionths())
        .clamp(scale(tolerance.minimum()), scale(tolerance.maximum()));
    if scale(offer) - scale(bid) <= widest {
        return Ok(());
    }
    let buffer = Price::from_units(widest / (2 * MILLION));
    Err(Why { price: bid, reference: offer, buffer, ..Reason::WideMarket.into() })
}

impl Engine {
    pub(super) fn nbbo(&self, at: At) -> BestPrices {
        self.books.header(at).both(|header, side| header.national(side))
    }

    /// The price that a buy must stay below, if the series is a put and its class says so.
    fn barred_price(&self, at: At, side: Side) -> Option<Price> {
        let applies = side == Side::Buy && self.classes[at.class()].rules.put_strike;
        self.books.annex(at).put_strike().filter(|_| applies)
    }

    #[inline(always)]
    pub(super) fn check_put(&self, at: At, side: Side, limit: Key) -> Result<(), Why> {
        if self.books.header(at).stops(side, limit)
            && let Some(strike) =
                self.barred_price(at, side).filter(|&strike| limit.price() >= strike)
        {
            return Err(put_strike(limit.price(), strike));
        }
        Ok(())
    }

    /// Gives a market order that is sent or modified its limit, and checks it if it can trade now.
    #[inline(never)]
    pub(super) fn check_market_order(&self, at: At, order: &mut Order) -> Result<(), Why> {
        let (rules, side) = (&self.classes[at.class()].rules, order.interest.side());
        let lowest_tick = rules.ticks.increment(Price::ZERO);
        let limit = match self.barred_price(at, side) {
            _ if side == Side::Sell => lowest_tick,
            None => rules.market_ceiling,
            Some(strike) => {
                let below = rules.ticks.tick_back(side, strike);
                below.ok_or(put_strike(lowest_tick, strike))?.min(rules.market_ceiling)
            }
        };
        order.interest.set_limit(Key::new(side, limit));
        if order.is_held() || self.books.phase(at) != Phase::Open {
            return Ok(());
        }
        let nbbo = self.nbbo(at);
        self.check_for_market(at, order, nbbo)?;
        match (rules.market_width, nbbo.offer()) {
            (Some(tolerance), Some(offer)) if order.traits.has(Traits::MARKET) => {
                check_width(tolerance, nbbo.bid().unwrap_or(Price::ZERO), offer)
            }
            _ => Ok(()),
        }
    }

    /// A market order needs a price to trade at. A sell with no bid may become a limit order.
    pub(super) fn check_for_market(
        &self,
        at: At,
        order: &mut Order,
        nbbo: BestPrices,
    ) -> Result<(), Why> {
        let side = order.interest.side();
        let has_no_bid = side == Side::Sell && nbbo.bid().is_none();
        if let Some(highest) = self.classes[at.class()].rules.no_bid
            && nbbo.offer().is_none_or(|offer| has_no_bid && offer > highest)
        {
            let [price, reference] =
                [nbbo.bid(), nbbo.offer()].map(|price| price.unwrap_or(Price::ZERO));
            return Err(Why { price, reference, buffer: highest, ..Reason::NoMarket.into() });
        }
        order.traits.set(Traits::MARKET, !has_no_bid);
        match nbbo.offer().zip(self.barred_price(at, side)) {
            Some((offer, strike)) if offer >= strike => Err(put_strike(offer, strike)),
            _ => Ok(()),
        }
    }
}
