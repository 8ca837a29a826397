//! What ends an auction before its time.

use strikebook_engine::{AuctionKind, EndCause, Price, SeriesId, Side};

use super::synthetic::{Sbbo, side_in};
use crate::model::book::{Interest, is_better};
use crate::model::{Model, Note};
use crate::report::{Ending, Notice};

fn ending(plain: Ending, trigger: &Interest, price: Price, side: Side, sbbo: &Sbbo) -> Ending {
    Ending {
        trigger: trigger.order_id,
        trigger_series: trigger.series,
        customer_leg: sbbo.customers[side as usize].unwrap_or(SeriesId::UNKNOWN),
        trigger_price: price,
        sbb: sbbo.price(Side::Buy),
        sbo: sbbo.price(Side::Sell),
        trigger_side: side,
        ..plain
    }
}

impl Model {
    /// Concludes the auctions that a simple order or quote ends, before it is displayed at
    /// `price`. Returns whether there were any. `note` says how it comes to be.
    pub(in crate::model) fn end_auctions_before(
        &mut self,
        trigger: &Interest,
        price: Price,
        note: Note,
    ) -> bool {
        let mut ends_any = false;
        for place in 0..self.auctions.len() {
            let Some(ending) = self.ending_by_leg(self.auctions[place].notice, trigger, price)
            else {
                continue;
            };
            self.notes.push(note);
            if ending.cause == EndCause::CustomerSbbo
                && ending.customer_leg != trigger.series
                && !trigger.is_customer()
            {
                self.notes.push(Note::EndedForCustomerOnOtherLeg(ending.auction.kind));
            }
            self.notes.extend(ends_any.then_some(Note::EndedTogether));
            (self.auctions[place].ending, ends_any) = (Some(ending), true);
        }
        self.ending_by = Some(trigger.series);
        self.conclude_due();
        self.ending_by = None;
        ends_any
    }

    fn ending_by_leg(&self, auction: Notice, trigger: &Interest, price: Price) -> Option<Ending> {
        let leg = self.legs(auction.strategy).iter().find(|leg| leg.series == trigger.series)?;
        let side = side_in(leg, trigger.side);
        let best = self.book(trigger.series).own_best(trigger.side);
        if trigger.all_or_none
            || best.is_some_and(|best| is_better(trigger.side, best, price))
            || (auction.kind == AuctionKind::Coa && side != auction.side)
        {
            return None;
        }
        let sbbo = self.sbbo_with(auction.strategy, Some((trigger, price)));
        let cause = if is_better(side, sbbo.price(side), auction.price) {
            EndCause::BetterSbbo
        } else if sbbo.price(side) == auction.price && sbbo.customers[side as usize].is_some() {
            EndCause::CustomerSbbo
        } else {
            return None;
        };
        Some(ending(Ending::plain(auction, cause), trigger, price, side, &sbbo))
    }

    /// Makes due the auctions that a complex order ends before it rests at `rank`. Returns
    /// whether it must wait for any.
    pub(super) fn mark_auctions_beaten_by(&mut self, order: &Interest, rank: Price) -> bool {
        let (sbbo, mut waits) = (self.sbbo(order.series), false);
        for auction in &mut self.auctions {
            let Notice { strategy, side, price, kind, .. } = auction.notice;
            let equal_is_enough = kind != AuctionKind::Coa && order.is_customer();
            if (strategy, side) == (order.series, order.side)
                && (is_better(side, rank, price) || (rank == price && equal_is_enough))
            {
                let plain = Ending::plain(auction.notice, EndCause::ComplexOrder);
                auction.ending.get_or_insert(ending(plain, order, rank, side, &sbbo));
                waits = true;
            }
        }
        waits
    }
}
