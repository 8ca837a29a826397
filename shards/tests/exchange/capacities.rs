//! What happens when something is full.

use super::*;

fn full(stepper: &mut Stepper, handle: &mut Handle) -> Vec<Detail> {
    let mut details = Vec::new();
    stepper.step(Time(1));
    let note = |_: &Envelope, event: Event<'_>| match event {
        Event::Rejected(rejected) if rejected.why.reason == Reason::Capacity => {
            details.push(rejected.why.detail)
        }
        _ => {}
    };
    handle.poll(note).unwrap();
    details
}

#[test]
fn a_full_book_rejects_an_order_and_still_cancels() {
    let (mut stepper, mut handles) = builder(2).open_orders(10).stepped().unwrap();
    let handle = &mut handles[0];
    (1..=3).for_each(|id| handle.order(FIRST, &buy(id, 0)).unwrap());
    assert_eq!(full(&mut stepper, handle), [Detail::ShardOrders]);
    handle.cancel(FIRST, &Cancel::new(1)).unwrap();
    handle.order(FIRST, &buy(3, 0)).unwrap();
    assert_eq!(settle(&mut stepper, handle), ["cancelled 1 user", "accepted 3"]);
}

#[test]
fn a_session_at_its_limit_does_not_hold_up_another() {
    let members = members(|session| session.open_orders = Some(1));
    let (mut stepper, mut handles) =
        Exchange::builder(market(), members).capacities(capacities(9)).stepped().unwrap();
    for (session, id) in [(FIRST, 1), (FIRST, 2), (SECOND, 3)] {
        handles[0].order(session, &buy(id, 0)).unwrap();
    }
    assert_eq!(full(&mut stepper, &mut handles[0]), [Detail::OpenOrders]);
}

#[test]
fn classes_share_the_room_for_further_makers() {
    let mut capacities = capacities(1);
    capacities.makers_per_series = Some(8);
    let (mut stepper, mut handles) = builder(1).capacities(capacities).stepped().unwrap();
    let mut quote_as = |class, maker: u8| {
        let mut bulk = Bulk::new(1);
        bulk.efid = Efid([b'A' + maker; 4]);
        handles[0]
            .quote(MAKER, &bulk, &[Quote::new(series(class), Side::Buy, 1, Price::from_cents(5))])
            .unwrap();
        full(&mut stepper, &mut handles[0])
    };
    // The pool has one further group for each of the four classes, and the first takes them all.
    (0..20).for_each(|maker| assert_eq!(quote_as(0, maker), []));
    assert_eq!(quote_as(0, 20), [Detail::MakerSlots]);
    (0..4).for_each(|maker| assert_eq!(quote_as(1, maker), []));
    assert_eq!(quote_as(1, 4), [Detail::MakerSlots]);
}

#[test]
fn makers_past_the_fourth_trade_with_no_room_set_aside_for_them() {
    let (mut stepper, mut handles) = builder(1).stepped().unwrap();
    let handle = &mut handles[0];
    for (maker, cents) in (0..9).zip((5..).step_by(5)) {
        let mut bulk = Bulk::new(1);
        bulk.efid = Efid([b'A' + maker; 4]);
        let bid = Quote::new(series(0), Side::Buy, 1, Price::from_cents(cents));
        handle.quote(MAKER, &bulk, &[bid]).unwrap();
    }
    handle.order(FIRST, &order(1, Side::Sell, 1, 0, 45)).unwrap();
    stepper.step(Time(1));
    let mut makers = Vec::new();
    let note = |_: &Envelope, event: Event<'_>| match event {
        Event::Filled(fill) if fill.resting => makers.push(fill.order.efid),
        _ => {}
    };
    handle.poll(note).unwrap();
    assert_eq!(makers, [Efid([b'I'; 4])]);
}

#[test]
fn a_bulk_message_with_too_many_reports_is_still_answered_first() {
    let (mut stepper, mut handles) = builder(100).stepped().unwrap();
    let handle = &mut handles[0];
    (0..100).for_each(|id| handle.order(FIRST, &order(id, Side::Sell, 1, 0, 100)).unwrap());
    settle(&mut stepper, handle);
    let bid = |cents| Quote::new(series(0), Side::Buy, 100, Price::from_cents(cents));
    handle.quote(MAKER, &Bulk::new(7), &[bid(100), bid(90)]).unwrap();
    let events = settle(&mut stepper, handle);
    assert_eq!((events[0].as_str(), events.len()), ("quoted 7 [New, Rejected]", 202));
    assert_eq!(events[201], "rejected 7 capacity");
}

#[test]
fn a_full_ring_takes_nothing_until_there_is_room() {
    let (mut stepper, mut handles) = builder(1_000).ring_slots(64).stepped().unwrap();
    let handle = &mut handles[0];
    let taken = (0..).take_while(|&id| handle.order(FIRST, &buy(id, 0)).is_ok()).count();
    assert_eq!(handle.order(FIRST, &buy(taken as u64, 0)), Err(SubmitError::Full));
    assert_eq!(settle(&mut stepper, handle).len(), taken);
    handle.order(FIRST, &buy(taken as u64, 0)).unwrap();
    assert_eq!(settle(&mut stepper, handle), [format!("accepted {taken}")]);
}

#[test]
fn requests_past_their_limits_are_refused() {
    let (mut stepper, mut handles) = builder(1).stepped().unwrap();
    let handle = &mut handles[0];
    let quotes = [Quote::new(series(0), Side::Buy, 1, Price::from_cents(5)); 1_000];
    handle.quote(MAKER, &Bulk::new(1), &quotes).unwrap();
    handle.quote(MAKER, &Bulk::new(2), &[]).unwrap();
    handle.order(FIRST, &buy(3, 9)).unwrap();
    let expected =
        ["rejected 1 quote-count", "rejected 2 quote-count", "rejected 3 unknown-series"];
    assert_eq!(settle(&mut stepper, handle), expected);
    let price = |class| AwayPrice::new(series(class), BestPrices::NONE);
    assert_eq!(handle.away(&[price(0); 4_097]), Err(SubmitError::TooMany));
    assert_eq!(handle.away(&[price(0), price(9)]), Err(SubmitError::Unknown));
    assert_eq!(handle.set_phase(ClassId(9), Phase::Halted), Err(SubmitError::Unknown));
    assert_eq!(handle.appoint(FirmId(9), ClassId(0)), Err(SubmitError::Unknown));
}

#[test]
fn a_setting_out_of_range_is_named() {
    let cases = [
        (builder(1).shards(0), "the number of shards is 0, but must be from 1 to 255"),
        (builder(1).units(0), "the number of units is 0"),
        (builder(1).ring_slots(63), "the size of a ring in slots is 63"),
        (builder(1).assign_class(ClassId(0), 2), "a unit's number is 2"),
        (builder(1).assign_class(ClassId(9), 1), "there is no class number 9"),
        (builder(1).assign_unit(1, 1), "a unit's shard is 1"),
        (builder(1).cpus(vec![0, 0]), "the number of shard CPUs is 2"),
        (builder(0), "the capacity orders is 0"),
    ];
    for (builder, expected) in cases {
        let error = builder.start().unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}
