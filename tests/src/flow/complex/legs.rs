//! What a complex flow sends in the legs: markets to leg against, and prices that end auctions.

use strikebook_engine::{
    AuctionKind, AwayPrice, BestPrices, Bulk, Capacity, NewOrder, OnLock, Port, Price, Quote,
    SeriesId, Side,
};

use super::orders::past;
use crate::flow::prices::{Ground, on_tick};
use crate::flow::{Flow, session_of};
use crate::input::Input;
use crate::model::Model;
use crate::report::Report;

/// Our best displayed price.
fn own_best(model: &Model, series: SeriesId, side: Side) -> Option<Price> {
    model.read_book(series).into_iter().find_map(|level| match level {
        Report::Level { side: its, price, .. } if its == side => Some(price),
        _ => None,
    })
}

impl Flow {
    /// A price some ticks short of a series' centre.
    fn back(&mut self, model: &Model, series: SeriesId, side: Side, ticks_back: i64) -> Price {
        let Ground { ticks, centre, tick, .. } = self.ground(model, series);
        on_tick(ticks, past(side, Price::from_cents(centre), -tick * ticks_back).units() / 100)
    }

    /// One of two makers quotes both sides of each leg.
    pub(super) fn quote_legs(&mut self, model: &Model) -> Input {
        let (mut bulk, mut quotes) = (Bulk::new(self.new_id()), Vec::new());
        bulk.terms.global_hours = true;
        let (legs, widest) = (model.legs(self.strategy), self.dice.pick(&[1, 3, 6]));
        let first = if legs.len() > 10 { self.dice.pick(&[0, legs.len() - 10]) } else { 0 };
        for leg in legs.iter().skip(first).take(10) {
            for side in Side::BOTH {
                let back = self.dice.within(side as i64..=widest);
                let price = self.back(model, leg.series, side, back);
                quotes.push(Quote::new(leg.series, side, self.dice.within(1..30), price));
            }
        }
        Input::Quotes { session: session_of(self.dice.within(0..2), Port::Bulk), bulk, quotes }
    }

    /// A customer joins our best price in a leg.
    pub(super) fn join_leg(&mut self, model: &Model) -> Input {
        let side = self.dice.pick(&Side::BOTH);
        let Some(price) = own_best(model, self.focus, side) else { return self.order(model) };
        self.leg_order(model, Capacity::Customer, self.focus, side, price)
    }

    fn leg_order(
        &mut self,
        model: &Model,
        capacity: Capacity,
        series: SeriesId,
        side: Side,
        price: Price,
    ) -> Input {
        let size = self.dice.within(1..8);
        let mut order = NewOrder::limit(self.new_id(), capacity, side, size, series, price);
        order.terms.global_hours = true;
        order.terms.on_lock = self.dice.pick(&[OnLock::Adjust, OnLock::AdjustMultiple]);
        Input::Order { session: self.session(Port::Order), ticket: self.ticket(model), order }
    }

    /// The away market draws back in each leg, which frees legging and adjusted orders.
    pub(super) fn clear_away(&mut self, model: &Model) -> Input {
        let legs = model.legs(self.strategy).iter().map(|leg| {
            let back = self.dice.within(3..9);
            let [bid, offer] =
                Side::BOTH.map(|side| Some(self.back(model, leg.series, side, back)));
            AwayPrice::new(leg.series, BestPrices::new(bid, offer))
        });
        Input::Away(legs.collect())
    }

    /// An order or quote in a leg that takes a side of the SBBO to about an auction's price.
    pub(super) fn aim_at_auction(&mut self, model: &Model) -> Option<Input> {
        let (auction, _) = self.dice.any(model.auctions())?;
        let is_opposite = self.dice.one_in(if auction.kind == AuctionKind::Coa { 8 } else { 2 });
        let net_side = if is_opposite { auction.side.opposite() } else { auction.side };
        let leg = self.dice.pick(model.legs(auction.strategy));
        let side = if leg.side == Side::Buy { net_side } else { net_side.opposite() };
        let synthetic = model.synthetic_prices(auction.strategy)[net_side as usize];
        let gap = (auction.price.units() - synthetic.units()).abs() / 100 / i64::from(leg.ratio);
        let cents = gap + self.dice.pick(&[-1, 0, 0, 0, 0, 1, 5]);
        let wanted = past(side, own_best(model, leg.series, side)?, cents);
        let price = on_tick(model.rules(leg.series.class()).ticks, wanted.units() / 100);
        if self.dice.one_in(3) {
            let (session, mut bulk) = (self.session(Port::Bulk), Bulk::new(self.new_id()));
            bulk.terms.global_hours = true;
            let quotes = vec![Quote::new(leg.series, side, self.dice.within(1..20), price)];
            return Some(Input::Quotes { session, bulk, quotes });
        }
        let capacity = self.capacity();
        Some(self.leg_order(model, capacity, leg.series, side, price))
    }
}
