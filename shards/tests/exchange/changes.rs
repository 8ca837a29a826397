//! Listings, rules and limits that change while the exchange runs.

use super::*;

fn with_spares(series: u32, limits: u32) -> (Stepper, Vec<Handle>) {
    let mut capacities = capacities(10);
    (capacities.spare_series, capacities.spare_risk_limits) = (Some(series), limits);
    on_two_shards(builder(10)).capacities(capacities).stepped().unwrap()
}

fn put(strike: u32) -> Series {
    Series::new(format!("BBB270115P{:08}", strike * 1_000).parse().unwrap())
}

#[test]
fn a_new_series_trades_through_every_handle_until_the_room_is_used_up() {
    let (mut stepper, mut handles) = with_spares(2, 0);
    let [first, second] = &mut handles[..] else { panic!("there are two handles") };
    // The shards read the first handle's ring first, so they get these out of order.
    let ids = [second.list_series(ClassId(1), &put(1)), first.list_series(ClassId(1), &put(2))]
        .map(Result::unwrap);
    assert_eq!(ids.map(SeriesId::index), [3, 4]);
    assert_eq!(
        (first.find_series(&put(1).osi), second.series(ids[1])),
        (Some(ids[0]), Some(&put(2)))
    );
    assert_eq!((first.series_count(ClassId(1)), first.find_series(&put(3).osi)), (5, None));
    settle(&mut stepper, first);
    for (id, series) in (1..).zip(ids) {
        let mut order = buy(id, 1);
        order.series = series;
        first.order(FIRST, &order).unwrap();
    }
    assert_eq!(settle(&mut stepper, first), ["rejected 1 put-strike", "accepted 2"]);

    let original = *first.series(series(0)).unwrap();
    assert_eq!(first.list_series(ClassId(0), &original), Err(SubmitError::Listed));
    assert_eq!(first.list_series(ClassId(0), &put(1)), Err(SubmitError::Listed));
    assert_eq!(first.list_series(ClassId(1), &put(3)), Err(SubmitError::NoRoom));
    assert_eq!(first.list_series(ClassId(9), &put(3)), Err(SubmitError::Unknown));
}

#[test]
fn new_rules_apply_in_their_turn_and_bad_ones_are_refused() {
    let (mut stepper, mut handles) = with_spares(0, 0);
    let (handle, mut rules) = (&mut handles[0], ClassRules::default());
    rules.ticks = Ticks::Nickel;
    handle.order(FIRST, &order(1, Side::Buy, 1, 1, 101)).unwrap();
    handle.set_rules(ClassId(1), &rules).unwrap();
    handle.order(FIRST, &order(2, Side::Buy, 1, 1, 102)).unwrap();
    assert_eq!(settle(&mut stepper, handle), ["accepted 1", "cancelled 1 tick", "rejected 2 tick"]);

    rules.dpm = Some(FirmId(99));
    assert_eq!(handle.set_rules(ClassId(1), &rules), Err(SubmitError::Unknown));
    rules.market_ceiling = Price::ZERO;
    assert_eq!(handle.set_rules(ClassId(1), &rules), Err(SubmitError::Invalid));
}

#[test]
fn a_limit_that_replaces_another_needs_no_room() {
    let (mut stepper, mut handles) = with_spares(0, 1);
    let handle = &mut handles[0];
    let mut set = |scope, amount| {
        handle.set_risk_limit(&RiskLimit::new(scope, Measure::Contracts, amount, None).unwrap())
    };
    let scope = RiskScope::of_class(FirmId(0), ClassId(1));
    assert_eq!((set(scope, 100), set(scope, 10)), (Ok(()), Ok(())));
    assert_eq!(set(RiskScope::of_class(FirmId(1), ClassId(1)), 1), Err(SubmitError::NoRoom));
    assert_eq!(set(RiskScope::of_firm(FirmId(0)), 1), Err(SubmitError::Invalid));
    handle.order(FIRST, &buy(1, 1)).unwrap();
    handle.order(SECOND, &order(2, Side::Sell, 10, 1, 100)).unwrap();
    assert_eq!(settle(&mut stepper, handle).last().unwrap(), "tripped 0 contracts");
}

#[test]
fn every_handle_reads_the_rules_that_were_last_taken() {
    let (_stepper, mut handles) = builder(10).stepped().unwrap();
    let mut rules = handles[0].rules(ClassId(1)).unwrap();
    rules.allocation = Allocation::PriceTime;
    handles[0].set_rules(ClassId(1), &rules).unwrap();
    let mut refused = ClassRules::default();
    refused.dpm = Some(FirmId(99));
    assert_eq!(handles[0].set_rules(ClassId(1), &refused), Err(SubmitError::Unknown));
    let read = [0, 1, 9].map(|class| handles[1].rules(ClassId(class)));
    assert_eq!(read, [Some(ClassRules::default()), Some(rules), None]);
}
