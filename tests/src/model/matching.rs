//! An arrival trades, one price after another.

use strikebook_engine::{Capacity, Detail, ExecId, Phase, Price, Reason, Status, Why};

use super::allocation::{self, Lot};
use super::book::{Interest, best, best_first, reaches};
use super::{Model, Report, State, numbered};
use crate::report::Fill;

/// What an arrival's trading came to.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sweep {
    pub traded: u32,
    /// Why its remainder is cancelled, if self-trade prevention or a risk trip stopped it.
    pub stopped: Option<Why>,
}

/// One side of a trade, as it stands afterwards.
#[derive(Debug, Clone, Copy)]
pub(super) struct Party {
    pub state: State,
    pub hidden: bool,
}

impl Model {
    pub(super) fn sweep(
        &mut self,
        incoming: &mut Interest,
        working: Price,
        away: Option<Price>,
    ) -> Sweep {
        let mut sweep = Sweep { traded: 0, stopped: None };
        if incoming.terms.post_only {
            return sweep;
        }
        let State { series, side, .. } = incoming.state;
        let (opposite, is_bulk) = (side.opposite(), incoming.is_bulk);
        let is_barred = |it: &Interest| is_bulk && it.capacity == Capacity::MarketMaker;
        let national = self.national_best(series, opposite);
        let prices = self.book(series).resting(opposite).map(|it| it.price);
        for price in best_first(opposite, prices.filter(|&price| reaches(side, working, price))) {
            let barred = self.book(series).displayed(opposite).filter(|it| is_barred(it));
            let bounds = [away, best(opposite, barred.map(|it| it.price))];
            if !bounds.into_iter().flatten().all(|bound| reaches(side, bound, price)) {
                break;
            }
            let is_there = |it: &Interest| {
                (it.side, it.status, it.price) == (opposite, Status::Resting, price)
                    && !is_barred(it)
            };
            if self.prevent_self_trades(incoming, &self.book(series).those(is_there)) {
                sweep.stopped = Some(Reason::SelfTrade.into());
                break;
            }
            let (open, first_report) = (incoming.open, self.reports.len());
            self.fill(incoming, self.book(series).those(is_there), national == Some(price));
            sweep.traded += open - incoming.open;
            if self.test_limits(series.class(), first_report).contains(&incoming.firm) {
                sweep.stopped = Some(Why::new(Reason::Risk, Detail::ClassLimit));
            }
            if incoming.open == 0 || sweep.stopped.is_some() {
                break;
            }
        }
        sweep
    }

    /// The fills at one price, and then the refills.
    fn fill(&mut self, incoming: &mut Interest, mut there: Vec<Interest>, is_nbbo: bool) {
        let claim = self.claim(incoming, &there).filter(|_| is_nbbo);
        let rule = self.rules(incoming.series.class()).allocation;
        let lots = allocation::share(rule, &there, incoming.open, claim, &mut self.notes);
        for lot in &lots {
            let resting = &mut there[lot.place];
            resting.open -= lot.size;
            resting.shown -= if lot.hidden { 0 } else { lot.size };
            incoming.open -= lot.size;
            self.store_filled(*resting);
            let parties = [
                Party { state: resting.state, hidden: lot.hidden },
                Party { state: incoming.state, hidden: false },
            ];
            self.trade(parties, resting.price, lot.size, false);
        }
        self.refill_used_up(&there, &lots);
    }

    pub(super) fn refill_used_up(&mut self, there: &[Interest], lots: &[Lot]) {
        for lot in lots.iter().filter(|lot| !lot.hidden) {
            if there[lot.place].shown == 0 && there[lot.place].open > 0 {
                self.refill(&there[lot.place]);
            }
        }
    }

    pub(super) fn store_filled(&mut self, interest: Interest) {
        if interest.open == 0 {
            self.take(&interest);
        } else {
            self.update(interest);
        }
    }

    /// Reports one trade, and counts it.
    pub(super) fn trade(&mut self, sides: [Party; 2], price: Price, quantity: u32, opening: bool) {
        for fill in self.both_sides(sides, price, quantity) {
            self.report_fill(Fill { resting: fill.resting || opening, opening, ..fill });
        }
    }

    /// Reports one side of a trade in a series, and counts it.
    pub(super) fn report_fill(&mut self, fill: Fill) {
        if self.class(fill.order.series.class()).phase == Phase::Open {
            self.book_mut(fill.order.series).last_sale = Some(fill.price);
        }
        self.count_fill(&fill, fill.order.quantity);
        self.reports.push(Report::Filled(fill));
    }

    /// The resting side's fill and the taker's, under a new trade id.
    pub(super) fn both_sides(
        &mut self,
        sides: [Party; 2],
        price: Price,
        quantity: u32,
    ) -> [Fill; 2] {
        let (id, auction) = (sides[0].state.series.class(), self.concluding);
        let class = self.class_mut(id);
        class.trade_count += 1;
        let (exec_id, date) = (ExecId(numbered(class.trade_count, id)), class.date);
        [(sides[0], sides[1], true), (sides[1], sides[0], false)].map(|(own, contra, resting)| {
            let mut order = own.state;
            if order.open == 0 {
                (order.status, order.price) = (Status::Done, order.limit);
            }
            Fill {
                order,
                exec_id,
                price,
                quantity,
                date,
                contra_efid: contra.state.efid,
                contra_capacity: contra.state.capacity,
                resting,
                opening: false,
                hidden: own.hidden,
                legged: false,
                auction,
            }
        })
    }
}
