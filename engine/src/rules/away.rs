//! The away market. A displayed order stays where it is when an away quote locks or crosses it.

use crate::{AwayPrice, Engine, Sink};

impl Engine {
    #[inline(never)]
    pub(crate) fn away_prices(&mut self, prices: &[AwayPrice], sink: &mut dyn Sink) {
        prices.iter().for_each(|price| self.away_price(price, sink));
    }

    #[inline(always)]
    fn away_price(&mut self, away: &AwayPrice, sink: &mut dyn Sink) {
        self.books.foresight.advance();
        let Some(at) = self.locate(away.series) else { return };
        if away.prices.bid().is_none() | away.prices.offer().is_none() {
            self.books.remember_anyway(at);
        }
        self.books.header_mut(at).set_away(away.prices);
        if self.books.header(at).is_special() {
            self.unsettled.next_step();
            self.push_from_away(at, sink);
        }
        self.settle(at, sink);
    }
}
