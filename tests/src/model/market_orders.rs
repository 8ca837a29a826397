//! Rule 21.17: the checks of market orders, and of buys of puts.

use strikebook_engine::{BestPrices, Price, Reason, Side, Why};

use super::book::Interest;
use super::fat_finger::Exact;
use super::{Model, Note, State, ticks, with_numbers};

impl Model {
    /// The strike that `order` must stay below, if there is one.
    fn strike_over(&self, order: &State) -> Option<Price> {
        let applies = order.side == Side::Buy && self.rules(order.series.class()).put_strike;
        self.book(order.series).put_strike.filter(|_| applies)
    }

    pub(super) fn check_put(&self, order: &State, price: Price) -> Result<(), Why> {
        match self.strike_over(order) {
            Some(strike) if price >= strike => {
                Err(with_numbers(Reason::PutStrike, price, strike, Price::ZERO))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn market_limit(&self, order: &State) -> Result<Price, Why> {
        let rules = self.rules(order.series.class());
        let lowest = ticks::lowest(rules.ticks);
        if order.side == Side::Sell {
            return Ok(lowest);
        }
        self.check_put(order, lowest)?;
        let below = |strike| ticks::one_short_of(rules.ticks, Side::Buy, strike);
        Ok(self.strike_over(order).and_then(below).unwrap_or(Price::MAX).min(rules.market_ceiling))
    }

    /// The checks of a market order that enters the book.
    pub(super) fn admit_market(
        &mut self,
        order: &mut Interest,
        nbbo: BestPrices,
    ) -> Result<(), Why> {
        if !order.is_market() {
            return Ok(());
        }

        let has_no_bid = order.side == Side::Sell && nbbo.bid().is_none();
        if let Some(highest) = self.rules(order.series.class()).no_bid
            && nbbo.offer().is_none_or(|offer| has_no_bid && offer > highest)
        {
            let [bid, offer] = [nbbo.bid(), nbbo.offer()].map(Option::unwrap_or_default);
            return Err(with_numbers(Reason::NoMarket, bid, offer, highest));
        }
        if has_no_bid {
            order.limit = order.market_limit;
            self.notes.push(Note::NoBidConversion);
        }
        nbbo.offer().map_or(Ok(()), |offer| self.check_put(order, offer))
    }

    pub(super) fn check_width(&self, order: &State) -> Result<(), Why> {
        let nbbo = self.book(order.series).nbbo();
        let rule = self.rules(order.series.class()).market_width;
        let (Some(rule), Some(offer)) = (rule, nbbo.offer()) else { return Ok(()) };
        let bid = nbbo.bid().unwrap_or_default();
        let widest = Exact::midpoint(bid, offer).tolerance(rule);
        if Exact::of(Price::from_units(offer.units() - bid.units())) > widest {
            return Err(with_numbers(Reason::WideMarket, bid, offer, widest.rounded_down()));
        }
        Ok(())
    }
}
