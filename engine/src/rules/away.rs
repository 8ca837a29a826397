//! The away market. A displayed order stays where it is when an away quote locks or crosses it.

use crate::{AwayPrice, Engine, Sink};

impl Engine {
    #[inline(always)]
    pub(crate) fn away_price(&mut self, away: &AwayPrice, sink: &mut impl Sink) {
        let Some(at) = self.locate(away.series) else { return };
        let header = self.books.header_mut(at);
        if away.prices.bid().is_none() | away.prices.offer().is_none() {
            header.remember();
        }
        header.set_away(away.prices);
        self.settle(at, sink);
    }
}
