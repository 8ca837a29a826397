//! A complex order trades: with complex interest, one price after another, and with the legs.

use strikebook_engine::{AuctionId, Detail, Price, Reason, Status, Why};

use crate::model::book::{Interest, best, lesser, reaches};
use crate::model::matching::Sweep;
use crate::model::self_trade::is_match;
use crate::model::{Model, Note, allocation};

/// What an order may trade with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum With {
    ComplexInterest,
    Legs,
    Both,
}

impl Model {
    /// Trades an order that is out of its book, unless too little would trade.
    pub(super) fn sweep_complex(
        &mut self,
        taker: &mut Interest,
        auction: Option<AuctionId>,
    ) -> Option<Sweep> {
        let least = taker.least_size();
        if least > 0 {
            let (mut copy, mut tried) = (self.clone(), *taker);
            let mut trial = copy.take_all(&mut tried, auction, With::ComplexInterest, u32::MAX);
            if trial.stopped.is_none() {
                trial.traded += copy.take_all(&mut tried, auction, With::Legs, u32::MAX).traded;
            }
            if trial.traded < least {
                self.notes.extend((trial.traded > 0).then_some(Note::ComplexMinimumMissed));
                return None;
            }
            self.notes.push(Note::ComplexMinimumMet);
        }
        Some(self.take_all(taker, auction, With::Both, least))
    }

    /// No risk limit is tested until it has traded `least`.
    fn take_all(
        &mut self,
        taker: &mut Interest,
        auction: Option<AuctionId>,
        with: With,
        least: u32,
    ) -> Sweep {
        let mut sweep = Sweep { traded: 0, stopped: None };
        let (mut tried, mut has_legged, mut untested) = (Vec::new(), false, self.reports.len());
        while taker.open > 0 && sweep.stopped.is_none() && !taker.terms.post_only {
            let next = self.next_level(taker, auction, &tried).filter(|_| with != With::Legs);
            let step = if let Some(price) = next {
                tried.push(price);
                self.take_level(taker, auction, price, has_legged && sweep.traded < least)
            } else if with != With::ComplexInterest
                && let Some(step) = self.leg(taker)
            {
                tried.clear();
                has_legged = true;
                step
            } else {
                break;
            };
            sweep = Sweep { traded: sweep.traded + step.traded, stopped: step.stopped };
            if sweep.traded >= least {
                let tested = self.reports.len();
                if self.trips(taker, untested) {
                    sweep.stopped = Some(Why::new(Reason::Risk, Detail::ClassLimit));
                }
                untested = self.reports.len();
                // A trip may have moved the SBBO.
                if untested > tested {
                    tried.clear();
                }
            }
        }
        sweep
    }

    /// Tests the limits, and says whether the taker's firm trips. A taker that rests is then
    /// cancelled in its turn, and has nothing left.
    fn trips(&mut self, taker: &mut Interest, first_report: usize) -> bool {
        let rests = taker.is_resting() && taker.open > 0;
        if rests {
            self.put_back(*taker);
        }
        let trips = self.test_limits(taker.series.class(), first_report).contains(&taker.firm);
        match rests {
            true if trips => taker.open = 0,
            true => _ = self.take(taker),
            false => {}
        }
        trips
    }

    /// The resting orders across from `taker`, and the responses to `auction`, oldest first.
    pub(super) fn across(
        &self,
        taker: &Interest,
        auction: Option<AuctionId>,
    ) -> impl Iterator<Item = &Interest> {
        self.book(taker.series).all().filter(move |it| {
            let responds = it.status == Status::InAuction && it.is_response();
            it.side != taker.side
                && (it.is_resting() || (responds && it.extras.responds_to == auction))
        })
    }

    /// The best price within its reach that has not been tried.
    fn next_level(
        &self,
        taker: &Interest,
        auction: Option<AuctionId>,
        tried: &[Price],
    ) -> Option<Price> {
        let (sbbo, side) = (self.sbbo(taker.series), taker.side);
        let reach = lesser(side, taker.working(), sbbo.ceiling(side));
        let prices = self.across(taker, auction).map(|it| sbbo.rank(it));
        best(side.opposite(), prices.filter(|it| reaches(side, reach, *it) && !tried.contains(it)))
    }

    fn take_level(
        &mut self,
        taker: &mut Interest,
        auction: Option<AuctionId>,
        price: Price,
        shuns_own_firm: bool,
    ) -> Sweep {
        let (sbbo, nothing) = (self.sbbo(taker.series), Sweep { traded: 0, stopped: None });
        let at_price = |this: &Self, taker: &Interest| -> Vec<Interest> {
            this.across(taker, auction).filter(|it| sbbo.rank(it) == price).copied().collect()
        };
        let Some(leg_prices) = self.leg_prices(taker.series, price) else {
            self.notes.push(Note::NoLegPrices);
            return nothing;
        };
        let there = at_price(self, taker);
        if shuns_own_firm && there.iter().any(|it| is_match(taker, it)) {
            self.notes.push(Note::OwnFirmPassedOver);
            return nothing;
        }
        if self.prevent_self_trades(taker, &there) {
            return Sweep { stopped: Some(Reason::SelfTrade.into()), ..nothing };
        }
        let (mut there, open) = (at_price(self, taker), taker.open);
        let pro_rata = self.rules(taker.series.class()).complex.pro_rata;
        let lots = allocation::share_complex(pro_rata, &there, open, &mut self.notes);
        for lot in &lots {
            let resting = &mut there[lot.place];
            self.fill_package(resting, taker, (lot.size, lot.hidden), price, &leg_prices);
        }
        self.refill_used_up(&there, &lots);
        Sweep { traded: open - taker.open, stopped: None }
    }
}
