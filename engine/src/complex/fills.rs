//! The reports of a complex trade, for the strategy and for each leg, and their count against risk.

use arrayvec::ArrayVec;

use super::leg_prices::LegPrices;
use crate::book::{StrategyLeg, Who};
use crate::{
    AuctionKind, Efid, Engine, Event, ExecId, Filled, LegFilled, MAX_LEGS, OrderState, Price, Sink,
    TradeKind,
};

/// One trade between two complex orders.
pub(super) struct Trade<'a> {
    pub(super) price: Price,
    pub(super) legs: &'a LegPrices,
    pub(super) quantity: u32,
    pub(super) auction: AuctionKind,
}

impl Engine {
    /// Takes `quantity` off a complex order, and gives its fill, which has no contra yet.
    pub(super) fn fill_order(
        &mut self,
        order: u32,
        (exec_id, price, quantity): (ExecId, Price, u32),
        from_reserve: bool,
        auction: AuctionKind,
    ) -> Filled {
        let (state, at) = (self.complex_state(order), self.books.strategy_of(order));
        self.tape_auction_fill(order, (exec_id, price, quantity));
        self.books.fill_complex(order, quantity, from_reserve);
        self.mark_strategy(at.row);
        Filled {
            order: state.less(quantity),
            exec_id,
            price,
            quantity,
            date: self.classes[at.class()].date,
            contra_efid: Efid::BLANK,
            contra_capacity: state.capacity,
            resting: false,
            opening: false,
            hidden: false,
            legged: false,
            auction,
            padding: [0; 2],
        }
    }

    /// Trades a resting order, whose fill may be of hidden size, with a taker.
    pub(super) fn cross_orders(
        &mut self,
        (resting, hidden): (u32, bool),
        taker: u32,
        trade: &Trade<'_>,
        sink: &mut dyn Sink,
    ) {
        let at = self.books.strategy_of(taker);
        let counters = &mut self.classes[at.class()].counters;
        let terms = (counters.next_exec_id(), trade.price, trade.quantity);
        let leg_ids: ArrayVec<_, MAX_LEGS> =
            trade.legs.iter().map(|_| counters.next_exec_id()).collect();
        let kind = TradeKind::between_complex(trade.auction);
        if self.books.tape.covers.complex {
            self.tape_trade(at.series, Some((Who::Order(resting), hidden)), terms, kind);
        }
        if self.books.tape.covers.simple {
            for (index, (&id, &price)) in leg_ids.iter().zip(trade.legs).enumerate() {
                let leg = self.books.strategy(at.row).legs[index];
                self.tape_trade(leg.at.series, None, (id, price, leg.ratio * trade.quantity), kind);
            }
        }
        let first = Filled {
            resting: true,
            hidden,
            ..self.fill_order(resting, terms, hidden, trade.auction)
        };
        let second = self.fill_order(taker, terms, true, trade.auction);
        for (fill, contra) in [(first, second.order), (second, first.order)] {
            let fill = fill.against(&contra);
            sink.event(Event::Filled(&fill));
            for (index, (&exec_id, &price)) in leg_ids.iter().zip(trade.legs).enumerate() {
                let leg = self.books.strategy(at.row).legs[index];
                self.report_leg(
                    &leg,
                    Filled { exec_id, price, quantity: leg.ratio * fill.quantity, ..fill },
                    sink,
                );
            }
        }
    }

    /// Tells a complex order of its fill in one leg, and counts that on trial.
    pub(super) fn report_leg(&mut self, leg: &StrategyLeg, fill: Filled, sink: &mut dyn Sink) {
        let (series, ratio, side) = (leg.at.series, leg.ratio, leg.side_for(fill.order.side));
        self.count_fill(&fill, ratio * fill.order.quantity);
        sink.event(Event::LegFilled(&LegFilled { fill, series, ratio, side, padding: [0; 3] }));
    }

    pub(super) fn count_fill(&mut self, fill: &Filled, size: u32) {
        let (firm, class) =
            (self.roster.settings(fill.order.session).firm, fill.order.series.class());
        self.limits.count(firm, class, (fill.price, fill.quantity), size);
    }

    /// Tests the limits of the firms that have had fills, and pulls those that trip. Says whether
    /// any did.
    pub(super) fn test_complex_limits(&mut self, strategy: u32, sink: &mut dyn Sink) -> bool {
        let leg = self.books.strategy(strategy).legs[0].at;
        if !self.classes[leg.class()].has_limits {
            return false;
        }
        self.touch(leg);
        self.enforce_limits(leg, sink)
    }
}

impl Filled {
    pub(super) fn against(self, contra: &OrderState) -> Self {
        Self { contra_efid: contra.efid, contra_capacity: contra.capacity, ..self }
    }
}
