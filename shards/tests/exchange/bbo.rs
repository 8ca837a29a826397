//! Changes to the best bid and offer, and the ids that events echo.

use super::*;

fn bid(size: u32, cents: i64) -> Quote {
    Quote::new(series(0), Side::Buy, size, Price::from_cents(cents))
}

#[test]
fn each_command_that_changes_a_bbo_ends_with_one_event() {
    let (mut stepper, mut handles) = builder(10).bbo_events(0).bbo_events(0).stepped().unwrap();
    let handle = &mut handles[0];
    handle.quote(MAKER, &Bulk::new(1), &[bid(5, 99), bid(5, 100)]).unwrap();
    handle.order(FIRST, &order(2, Side::Buy, 7, 0, 95)).unwrap();
    handle.order(FIRST, &buy(3, 0)).unwrap();
    handle.order(SECOND, &order(4, Side::Sell, 16, 0, 100)).unwrap();
    handle.set_phase(ClassId(0), Phase::Halted).unwrap();
    let expected = [
        "quoted 1 [New, Replaced]",
        "bbo 5 1.00 0.00 0",
        "accepted 2",
        "accepted 3",
        "bbo 15 1.00 0.00 0",
        "accepted 4",
        "filled 3 10",
        "filled 4 10",
        "filled 1 5",
        "filled 4 5",
        "bbo 7 0.95 1.00 1",
        "cancelled 2 halt",
        "cancelled 4 halt",
        "bbo 0 0.00 0.00 0",
    ];
    assert_eq!(settle(&mut stepper, handle), expected);
}

#[test]
fn only_the_handles_that_asked_are_told_and_they_need_no_session() {
    let (mut stepper, mut handles) = on_two_shards(builder(10)).bbo_events(2).stepped().unwrap();
    handles[0].order(FIRST, &buy(1, 0)).unwrap();
    handles[1].order(OTHER_HANDLE, &buy(2, 1)).unwrap();
    let heard: Vec<_> = handles.iter_mut().map(|handle| settle(&mut stepper, handle)).collect();
    assert_eq!(heard, [&["accepted 1"][..], &["accepted 2"], &["bbo 10 1.00 0.00 0"; 2]]);
}

#[test]
fn a_quote_s_unreported_move_and_a_timer_s_cancel_change_the_bbo() {
    let members = members(|session| session.restate_quotes = false);
    let builder = Exchange::builder(market(), members).capacities(capacities(10)).bbo_events(0);
    let (mut stepper, mut handles) = builder.stepped().unwrap();
    let handle = &mut handles[0];
    let offer = |cents| AwayPrice::new(series(0), BestPrices::new(None, Some(cents)));
    handle.away(&[offer(Price::from_cents(100))]).unwrap();
    handle.quote(MAKER, &Bulk::new(1), &[bid(5, 100)]).unwrap();
    handle.away(&[offer(Price::from_cents(110))]).unwrap();
    let mut brief = buy(2, 0);
    (brief.terms.time_in_force, brief.expires) = (TimeInForce::Gtd, Time(9));
    handle.order(FIRST, &brief).unwrap();
    let bbos = |events: Vec<String>| events.into_iter().filter(|it| it.starts_with("bbo"));
    let expected = ["bbo 5 0.99 0.00 0", "bbo 5 1.00 0.00 0", "bbo 15 1.00 0.00 0"];
    assert!(bbos(settle(&mut stepper, handle)).eq(expected));
    stepper.step(Time(9));
    assert_eq!(settle(&mut stepper, handle), ["cancelled 2 expired", "bbo 5 1.00 0.00 0"]);
}

#[test]
fn every_event_of_a_session_gives_its_session_and_id() {
    let (mut stepper, mut handles) = builder(10).stepped().unwrap();
    let handle = &mut handles[0];
    let offer = |cents| AwayPrice::new(series(0), BestPrices::new(None, Some(cents)));
    handle.away(&[offer(Price::from_cents(100))]).unwrap();
    handle.quote(MAKER, &Bulk::new(1), &[bid(5, 100)]).unwrap();
    handle.away(&[offer(Price::from_cents(110))]).unwrap();
    handle.order(FIRST, &order(2, Side::Sell, 1, 0, 100)).unwrap();
    handle.cancel(SECOND, &Cancel::new(3)).unwrap();
    let legs = [0, 1].map(|index| Leg::new(Side::Buy, 1, SeriesId::new(ClassId(0), index)));
    handle.define(FIRST, &NewStrategy::new(4), &legs).unwrap();
    handle.mass_cancel(MAKER, &MassCancel::new(5)).unwrap();
    handle.reset_risk(SECOND, &Reset::new(6)).unwrap();
    handle.sync(7).unwrap();
    stepper.step(Time(1));
    let mut owners = Vec::new();
    let mut hear = |_: &_, event: Event<'_>| {
        owners.push(event.session().zip(event.id().and_then(ClientId::number)));
    };
    while handle.poll(&mut hear).unwrap() > 0 {}
    let (quote, order) = ((MAKER, 1), (FIRST, 2));
    // The quote is answered, adjusted, moved, filled and cancelled.
    let expected =
        [quote, quote, quote, order, quote, order, (SECOND, 3), (FIRST, 4), quote, (MAKER, 5)];
    assert!(owners.into_iter().eq(expected.map(Some).into_iter().chain([Some((SECOND, 6)), None])));
}
