//! Each check of the audit fails when it is fed events that break its rule.

use strikebook_engine::{
    Allocation, AwayPrice, BestPrices, Bulk, Capacity, ClassId, ClassRules, NewOrder, Phase, Price,
    Quote, Side, TimeInForce,
};
use strikebook_tests::audit::Audit;
use strikebook_tests::input::Input;
use strikebook_tests::report::{Fill, Report};
use strikebook_tests::simulator::{Check, Outcome, Simulator};

use crate::support::{BULK_PORT, SERIES, limit, send, venue};

/// Some inputs, each with what the engine did. As recorded, they pass every check.
pub struct Run(Vec<(Input, Outcome)>);

impl Run {
    pub fn of(inputs: impl IntoIterator<Item = Input>) -> Self {
        let mut simulator = Simulator::new(&venue());
        let record = |input| {
            let outcome = simulator.step(&input).unwrap().clone();
            (input, outcome)
        };
        Self(inputs.into_iter().map(record).collect())
    }

    /// Hides from the audit what an input really was.
    fn claiming(mut self, place: usize, input: Input) -> Self {
        self.0[place].0 = input;
        self
    }

    /// Changes each of the last input's events and reads, and drops those that `doctor` refuses.
    pub fn doctored(self, doctor: impl FnMut(&mut Report) -> bool) -> Self {
        let last = self.0.len() - 1;
        self.doctored_at(last, doctor)
    }

    pub fn doctored_at(
        mut self,
        place: usize,
        mut doctor: impl FnMut(&mut Report) -> bool,
    ) -> Self {
        let (_, outcome) = &mut self.0[place];
        outcome.events.retain_mut(&mut doctor);
        outcome.reads.retain_mut(&mut doctor);
        self
    }

    #[track_caller]
    pub fn fails(self, check: Check) {
        let mut audit = Audit::new(&venue());
        let mut verdicts = self.0.iter().map(|(input, outcome)| audit.check(input, outcome).err());
        let fault = verdicts
            .position(|fault| fault.inspect(|it| assert_eq!(it.check, check, "{it}")).is_some());
        assert_eq!(fault, Some(self.0.len() - 1));
    }
}

fn firm(id: u32, side: Side, size: u32, cents: i64) -> NewOrder {
    limit(id, Capacity::Firm, side, size, cents)
}

/// An away quote that trades with `side`.
fn away_against(side: Side, cents: i64) -> Input {
    let price = Some(Price::from_cents(cents));
    let prices =
        if side == Side::Buy { BestPrices::new(None, price) } else { BestPrices::new(price, None) };
    Input::Away(vec![AwayPrice::new(SERIES, prices)])
}

/// So many cents more aggressive than 1.00.
fn past(side: Side, cents: i64) -> i64 {
    if side == Side::Buy { 100 + cents } else { 100 - cents }
}

#[test]
fn a_locked_or_crossed_book_is_caught() {
    let run = || Run::of([send(firm(1, Side::Buy, 5, 100)), send(firm(2, Side::Sell, 5, 101))]);
    for offer in [100, 99].map(Price::from_cents) {
        let in_levels = |read: &mut Report| {
            if let Report::Level { side: Side::Sell, price, .. } = read {
                *price = offer;
            }
            true
        };
        run().doctored(in_levels).fails(Check::LockedBook);
        let in_prices = |read: &mut Report| {
            if let Report::Prices { displayed, .. } = read {
                *displayed = BestPrices::new(displayed.bid(), Some(offer));
            }
            true
        };
        run().doctored(in_prices).fails(Check::LockedBook);
    }
}

#[test]
fn only_an_iso_arrives_through_the_away_market() {
    for side in Side::BOTH {
        let plain = firm(2, side, 5, past(side, 2));
        let mut iso = plain;
        iso.iso = true;
        let resting = firm(1, side.opposite(), 5, past(side, 2));
        let run = Run::of([away_against(side, 100), send(resting), send(iso)]);
        run.claiming(2, send(plain)).fails(Check::TradeThrough);
    }
}

#[test]
fn a_resting_order_trades_through_only_as_an_iso_or_once_it_is_crossed() {
    for side in Side::BOTH {
        let (plain, taker) = (firm(1, side, 5, past(side, 2)), firm(2, side.opposite(), 5, 100));
        let crossed = Run::of([send(plain), away_against(side, 100), send(taker)]);
        assert!(crossed.0[2].1.events.iter().any(|it| matches!(it, Report::Filled(_))));

        let mut iso = plain;
        iso.iso = true;
        let run = Run::of([away_against(side, 100), send(iso), send(taker)]);
        run.claiming(1, send(plain)).fails(Check::TradeThrough);
    }
}

#[test]
fn a_customer_that_is_passed_over_is_caught() {
    let class = ClassId(0);
    let rules = |allocation| {
        let mut rules = Box::new(ClassRules::default());
        rules.allocation = allocation;
        Input::SetRules { class, rules }
    };
    for side in Side::BOTH {
        let by_time = [
            rules(Allocation::PriceTime),
            away_against(Side::Buy, 110),
            Input::SetPhase { class, phase: Phase::Open },
            send(firm(1, side, 5, 100)),
            send(limit(2, Capacity::Customer, side, 5, 100)),
            send(firm(3, side.opposite(), 5, 100)),
        ];
        let pro_rata = rules(Allocation::CustomerProRata);
        Run::of(by_time.clone()).claiming(0, pro_rata.clone()).fails(Check::CustomerPriority);

        let mut opening = by_time.to_vec();
        let [bid, offer] = [90, 110].map(|cents| Some(Price::from_cents(cents)));
        opening[1] = Input::Away(vec![AwayPrice::new(SERIES, BestPrices::new(bid, offer))]);
        let open =
            std::mem::replace(&mut opening[2], Input::SetPhase { class, phase: Phase::PreOpen });
        opening.push(open);
        Run::of(opening).claiming(0, pro_rata).fails(Check::CustomerPriority);
    }
}

#[test]
fn contracts_that_appear_or_vanish_are_caught() {
    let mut ioc = firm(3, Side::Sell, 9, 100);
    ioc.terms.time_in_force = TimeInForce::Ioc;
    let quotes = vec![Quote::new(SERIES, Side::Buy, 5, Price::from_cents(100))];
    let inputs = [
        Input::Quotes { session: BULK_PORT, bulk: Bulk::new(1), quotes },
        send(firm(2, Side::Buy, 5, 99)),
        send(ioc),
    ];
    let doctors: [fn(&mut Report) -> bool; 8] = [
        |it| !matches!(it, Report::Cancelled { .. }),
        |it| !matches!(it, Report::Filled(Fill { resting: true, .. })),
        |it| !matches!(it, Report::Accepted { .. }),
        |it| !matches!(it, Report::Level { .. }),
        |it| {
            if let Report::Level { size, .. } = it {
                *size += 1;
            }
            true
        },
        |it| {
            if let Report::Filled(Fill { quantity, .. }) = it {
                *quantity -= 1;
            }
            true
        },
        |it| {
            if let Report::Cancelled { quantity, .. } = it {
                *quantity += 1;
            }
            true
        },
        |it| {
            if let Report::Filled(Fill { price, resting: false, .. }) = it {
                *price = Price::from_cents(101);
            }
            true
        },
    ];
    for doctor in doctors {
        Run::of(inputs.clone()).doctored(doctor).fails(Check::Conservation);
    }
}

#[test]
fn bulk_interest_that_takes_from_a_maker_is_caught() {
    let maker = send(limit(1, Capacity::MarketMaker, Side::Sell, 5, 100));
    let run = Run::of([maker, send(limit(2, Capacity::MarketMaker, Side::Buy, 5, 100))]);
    let on_bulk_port = |event: &mut Report| {
        if let Report::Filled(Fill { order, resting: false, .. }) = event {
            order.session = BULK_PORT;
        }
        true
    };
    run.doctored(on_bulk_port).fails(Check::BulkAgainstMaker);
}
