//! Units, numbering, and trading the same on any number of shards.

use super::*;

#[test]
fn reports_are_numbered_for_each_session_and_unit() {
    let builder = builder(10).units(2).assign_class(ClassId(0), 1).assign_class(ClassId(1), 2);
    let (mut stepper, mut handles) = builder.stepped().unwrap();
    for (session, order) in
        [(FIRST, buy(1, 0)), (FIRST, buy(2, 1)), (SECOND, buy(3, 0)), (FIRST, buy(1, 0))]
    {
        handles[0].order(session, &order).unwrap();
    }
    handles[0].order(SECOND, &order(4, Side::Sell, 1, 0, 100)).unwrap();
    stepper.step(Time(7));
    let mut seen = Vec::new();
    handles[0]
        .poll(|envelope, _| {
            seen.push((envelope.input, envelope.unit, envelope.sequence, envelope.is_answer))
        })
        .unwrap();
    let answers =
        [(1, 1, 1, true), (2, 2, 1, true), (3, 1, 1, true), (4, 0, 0, true), (5, 1, 2, true)];
    assert_eq!(seen, [&answers[..], &[(5, 1, 2, false), (5, 1, 3, false)]].concat());
}

#[test]
fn time_never_goes_back() {
    let (mut stepper, mut handles) = builder(10).stepped().unwrap();
    let mut times = Vec::new();
    for (id, now) in [(1, 50), (2, 20), (3, 60)] {
        handles[0].order(FIRST, &buy(id, 0)).unwrap();
        stepper.step(Time(now));
        handles[0].poll(|envelope, _| times.push(envelope.time.0)).unwrap();
    }
    assert_eq!(times, [50, 50, 60]);
}

#[test]
fn a_sync_waits_for_every_shard_and_comes_once() {
    let (mut stepper, mut handles) = on_two_shards(builder(10)).stepped().unwrap();
    handles[0].order(FIRST, &buy(1, 1)).unwrap();
    handles[0].sync(5).unwrap();
    handles[0].sync(6).unwrap();
    assert_eq!(settle(&mut stepper, &mut handles[0]), ["accepted 1", "Synced(5)", "Synced(6)"]);
}

#[test]
fn a_class_trades_the_same_on_any_number_of_shards() {
    let run = |shards| {
        let (mut stepper, mut handles) = builder(1_000).shards(shards).stepped().unwrap();
        let (handle, mut events) = (&mut handles[0], Vec::new());
        for step in 0..600_u64 {
            let (class, side) = ((step % 4) as u16, Side::BOTH[(step / 4 % 2) as usize]);
            let cents = 100 + (step * 7 % 5) as i64;
            let away =
                BestPrices::new(Some(Price::from_cents(98)), Some(Price::from_cents(cents + 1)));
            match step % 7 {
                0 => handle.away(&[0, 1, 2, 3].map(|class| AwayPrice::new(series(class), away))),
                1 | 2 => handle.quote(
                    MAKER,
                    &Bulk::new(step),
                    &[Quote::new(series(class), side, 9, Price::from_cents(cents))],
                ),
                _ => handle.order(FIRST, &order(step, side, 1 + step as u32 % 9, class, cents)),
            }
            .unwrap();
            stepper.step(Time(1));
            let first = events.len();
            let note = |_: &Envelope, event: Event<'_>| match event {
                Event::Filled(fill) => events.push((
                    fill.order.series,
                    format!("{} {:?} {:?}", describe(event), fill.exec_id, fill.order.order_id),
                )),
                Event::Restated(restated) => events.push((restated.order.series, describe(event))),
                _ => events.push((series(class), describe(event))),
            };
            handle.poll(note).unwrap();
            events[first..].sort_by_key(|(series, _)| *series);
        }
        events
    };
    let on_one = run(1);
    assert!(
        ["filled", "restated"]
            .iter()
            .all(|kind| on_one.iter().any(|(_, event)| event.starts_with(kind)))
    );
    assert_eq!(run(3), on_one);
}
