//! Risk limits that span shards.

use super::*;

const OURS: FirmId = FirmId(0);

fn limit(scope: RiskScope, measure: Measure, amount: u64) -> RiskLimit {
    RiskLimit::new(scope, measure, amount, None).unwrap()
}

/// The first two firms are in risk group 7, and the third trades with them.
fn limited(limits: &[RiskLimit]) -> Builder {
    let mut members = Members::new();
    for risk_group in [Some(7), Some(7), None] {
        let mut firm = Firm::new("FIRM".parse().unwrap());
        firm.risk_group = risk_group;
        let firm = members.add_firm(firm).unwrap();
        members.add_session(Session::new(firm, Port::Order)).unwrap();
    }
    limits.iter().for_each(|&limit| members.add_risk_limit(limit).unwrap());
    on_two_shards(Exchange::builder(market(), members).capacities(capacities(20)))
}

struct Floor(Stepper, Handle);

impl Floor {
    fn new(limits: &[RiskLimit]) -> Self {
        let (stepper, mut handles) = limited(limits).stepped().unwrap();
        assert_eq!(handles.len(), 1);
        Self(stepper, handles.remove(0))
    }

    /// Has `session` buy 10 contracts at 1.00, and gives the events but for those of the trade.
    fn trade(&mut self, session: SessionId, class: u16) -> Vec<String> {
        send_trade(&mut self.1, session, class);
        let mut events = self.settle();
        events.retain(|line| !line.starts_with("accepted") && !line.starts_with("filled"));
        events
    }

    fn settle(&mut self) -> Vec<String> {
        settle(&mut self.0, &mut self.1)
    }

    fn answer_to(&mut self, session: SessionId, order: &NewOrder) -> Vec<String> {
        self.1.order(session, order).unwrap();
        self.settle()
    }
}

fn send_trade(handle: &mut Handle, session: SessionId, class: u16) {
    handle.order(SessionId(2), &order(100 + u64::from(class), Side::Sell, 10, class, 100)).unwrap();
    handle.order(session, &buy(100 + u64::from(class), class)).unwrap();
}

fn firm_reset() -> Reset {
    let mut reset = Reset::new(5);
    reset.firm_level = Clear::All;
    reset
}

#[test]
fn a_firm_trips_on_the_sum_of_its_shards_and_a_reset_starts_the_count_again() {
    let mut floor = Floor::new(&[limit(RiskScope::of_firm(OURS), Measure::Contracts, 20)]);
    floor.answer_to(FIRST, &order(1, Side::Buy, 1, 1, 50));
    assert!(floor.trade(FIRST, 1).is_empty());
    let stopped = ["tripped 0 contracts", "tripped 0 contracts", "cancelled 1 risk"];
    assert_eq!(floor.trade(FIRST, 0), stopped);
    assert_eq!(floor.answer_to(FIRST, &buy(2, 1)), ["rejected 2 risk"]);
    assert_eq!(floor.answer_to(SECOND, &order(2, Side::Buy, 1, 1, 50)), ["accepted 2"]);

    floor.1.reset_risk(FIRST, &firm_reset()).unwrap();
    assert_eq!(floor.trade(FIRST, 0), ["reset 5"]);
    assert_eq!(floor.trade(FIRST, 1), stopped[..2]);
}

#[test]
fn a_trip_that_a_reset_overtakes_stops_nothing() {
    let mut floor = Floor::new(&[limit(RiskScope::of_firm(OURS), Measure::Executions, 1)]);
    send_trade(&mut floor.1, FIRST, 0);
    floor.0.step(Time(1));
    floor.1.reset_risk(FIRST, &firm_reset()).unwrap();
    assert_eq!(floor.settle().last().unwrap(), "reset 5");
    assert_eq!(floor.answer_to(FIRST, &buy(1, 1)), ["accepted 1"]);
}

#[test]
fn a_trip_that_overtakes_an_earlier_reset_outlasts_it() {
    let mut floor = Floor::new(&[]);
    let (scope, measure) = (RiskScope::of_firm(OURS), Measure::Contracts);
    floor.1.trip(&Trip { resets: 1, scope, measure, padding: 0 }).unwrap();
    for expected in ["rejected 1 risk", "accepted 1"] {
        floor.1.reset_risk(FIRST, &firm_reset()).unwrap();
        floor.settle();
        assert_eq!(floor.answer_to(FIRST, &buy(1, 0)), [expected]);
    }
}

#[test]
fn a_group_sums_its_firms_and_any_of_them_resets_it() {
    let mut floor = Floor::new(&[limit(RiskScope::of_group(7), Measure::Notional, 20)]);
    assert!(floor.trade(FIRST, 0).is_empty());
    assert_eq!(floor.trade(SECOND, 1)[..2], ["tripped 0 notional", "tripped 1 notional"]);
    floor.1.reset_risk(FIRST, &firm_reset()).unwrap();
    floor.settle();
    assert_eq!(floor.answer_to(FIRST, &buy(1, 0)), ["rejected 1 risk"]);
    let mut reset = Reset::new(6);
    reset.risk_group = true;
    floor.1.reset_risk(SECOND, &reset).unwrap();
    assert_eq!(floor.trade(FIRST, 0), ["reset 6"]);
}

#[test]
fn class_trips_count_toward_a_firm_and_a_firms_toward_its_group() {
    let in_class = |class| limit(RiskScope::of_class(OURS, ClassId(class)), Measure::Percent, 100);
    let firm = limit(RiskScope::of_firm(OURS), Measure::Trips, 2);
    let mut floor = Floor::new(&[
        in_class(0),
        in_class(1),
        firm,
        limit(RiskScope::of_group(7), Measure::Trips, 3),
    ]);
    assert_eq!(floor.trade(FIRST, 0), ["tripped 0 percent"]);
    assert_eq!(floor.trade(FIRST, 1)[..2], ["tripped 0 percent", "tripped 0 trips"]);
    assert_eq!(floor.answer_to(SECOND, &buy(1, 2)), ["rejected 1 risk"]);
}

#[test]
fn a_days_count_ends_with_the_day() {
    let mut floor = Floor::new(&[limit(RiskScope::of_firm(OURS), Measure::Executions, 2)]);
    floor.trade(FIRST, 0);
    floor.1.next_day(ClassId(0), "2027-01-05".parse().unwrap()).unwrap();
    floor.1.set_phase(ClassId(0), Phase::Open).unwrap();
    assert!(floor.trade(FIRST, 0).is_empty());
    assert_eq!(floor.trade(FIRST, 0).len(), 2);
}

#[test]
fn the_totals_have_a_thread_that_stops_with_the_exchange() {
    let limits = [limit(RiskScope::of_firm(OURS), Measure::Executions, 1)];
    let (exchange, mut handles) = limited(&limits).start().unwrap();
    handles[0].order(FIRST, &buy(1, 1)).unwrap();
    receive(&mut handles[0], 1);
    send_trade(&mut handles[0], FIRST, 0);
    assert!(receive(&mut handles[0], 7).contains(&"cancelled 1 risk".into()));
    exchange.stop().unwrap();
}

#[test]
fn a_limit_must_name_what_exists() {
    let mut members = members(|_| {});
    let mut add = |scope| members.add_risk_limit(limit(scope, Measure::Contracts, 1));
    assert_eq!(add(RiskScope::of_firm(FirmId(9))), Err(SetupError::UnknownFirm(FirmId(9))));
    assert_eq!(add(RiskScope::of_group(3)).unwrap_err().to_string(), "no firm is in risk group 3");
    add(RiskScope::of_class(OURS, ClassId(9))).unwrap();
    let refused = Exchange::builder(market(), members).stepped().err().unwrap();
    assert_eq!(refused.to_string(), "there is no class number 9");
}
