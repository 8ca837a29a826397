//! Rules 21.20(d)(3), 21.22(d)(1) and 21.23(d)(1): what ends an auction early (SR-CboeEDGX-2024-010).
//!
//! An auction ends once the market is one in which it could not have begun. Since the filing, that
//! counts a Priority Customer on any leg, and not only the order that has just come.

use std::cmp::Ordering::{Equal, Greater};

use super::synthetic::Sbbo;
use crate::book::{At, Key, Marks, Who};
use crate::{AuctionEnded, AuctionKind, Capacity, EndCause, Engine, SeriesId, Side, Sink};

impl AuctionEnded {
    fn with_sbbo(self, sbbo: &Sbbo, trigger_side: Side) -> Self {
        let customer_leg = sbbo.customers[trigger_side as usize].unwrap_or(SeriesId::UNKNOWN);
        Self {
            sbb: sbbo.price(Side::Buy),
            sbo: sbbo.price(Side::Sell),
            customer_leg,
            trigger_side,
            ..self
        }
    }
}

impl Engine {
    /// Whether displaying a simple order or quote at `rank` must wait for auctions, which are then
    /// noted as ending.
    #[inline(always)]
    pub(crate) fn ends_auctions(&mut self, at: At, who: Who, rank: Key) -> bool {
        self.books.header(at).is_special()
            && self.books.annex(at).auctions > 0
            && self.note_endings(at, who, rank)
    }

    #[inline(never)]
    fn note_endings(&mut self, at: At, who: Who, rank: Key) -> bool {
        let trigger = *self.books.interest(who);
        let (best, has_customer) = self.leg_top(at, trigger.side());
        if rank < best || trigger.marks.has(Marks::ALL_OR_NONE) {
            return false;
        }
        let top = (rank, trigger.capacity == Capacity::Customer || rank == best && has_customer);
        let (mut auction, mut ends_any) = (None, false);
        while let Some(slot) = self.books.next_auction(at.series.class(), auction) {
            auction = Some(slot);
            let (notice, strategy) =
                (self.books.auction(slot).notice, self.books.auction(slot).strategy);
            let Some(leg) =
                self.books.strategy(strategy).legs.iter().find(|leg| leg.at.row == at.row)
            else {
                continue;
            };
            let side = leg.side_for(trigger.side());
            let is_posted = |leg: At, side| leg.row == at.row && side == trigger.side();
            let sbbo = self.sbbo_from(strategy, |leg, side| {
                if is_posted(leg, side) { top } else { self.leg_top(leg, side) }
            });
            // A key would make all sums beyond the range of prices equal.
            let above = sbbo.prices[side as usize].cmp(&notice.price.units());
            let cause = match if side == Side::Buy { above } else { above.reverse() } {
                _ if notice.kind == AuctionKind::Coa && side != notice.side => continue,
                Greater => EndCause::BetterSbbo,
                Equal if sbbo.has_customer(side) => EndCause::CustomerSbbo,
                _ => continue,
            };
            let ended = AuctionEnded {
                trigger: trigger.order_id,
                trigger_series: at.series,
                trigger_price: rank.price(),
                ..AuctionEnded::new(notice, cause).with_sbbo(&sbbo, side)
            };
            (self.books.auction_mut(slot).ending, ends_any) = (Some(ended), true);
        }
        ends_any
    }

    /// Concludes the auctions that a simple order in a series waits for.
    #[cold]
    pub(crate) fn conclude_before_display(&mut self, at: At, sink: &mut dyn Sink) {
        self.mark(at);
        self.complex.waiting_row = Some(at.row);
        self.conclude_ending(at.series.class(), sink);
        self.complex.waiting_row = None;
    }

    /// Whether resting a complex order at `rank` must wait for auctions, which are then noted as
    /// ending.
    pub(super) fn complex_order_ends_auctions(
        &mut self,
        order: u32,
        rank: Key,
        sbbo: &Sbbo,
    ) -> bool {
        let (at, trigger) = (self.books.strategy_of(order), self.books.order(order).interest);
        let (side, mut auction, mut ends_any) = (trigger.side(), None, false);
        while let Some(slot) = self.books.next_auction(at.series.class(), auction) {
            auction = Some(slot);
            let running = self.books.auction_mut(slot);
            let (notice, is_customer) = (running.notice, trigger.capacity == Capacity::Customer);
            let ends = match rank.cmp(&Key::new(side, notice.price)) {
                _ if running.strategy != at.row || notice.side != side => false,
                Equal => is_customer && notice.kind != AuctionKind::Coa,
                ordering => ordering == Greater,
            };
            if ends {
                ends_any = true;
                running.ending.get_or_insert(AuctionEnded {
                    trigger: trigger.order_id,
                    trigger_series: at.series,
                    trigger_price: rank.net(side),
                    ..AuctionEnded::new(notice, EndCause::ComplexOrder).with_sbbo(sbbo, side)
                });
            }
        }
        ends_any
    }
}
