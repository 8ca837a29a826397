//! Batches of away prices.

use super::*;

/// So many prices, in the four classes in turn. Each bids one unit more than the last.
fn batch(count: u16) -> Vec<AwayPrice> {
    let prices = |place| BestPrices::new(Some(Price::from_units(i64::from(place) + 1)), None);
    (0..count).map(|place| AwayPrice::new(series(place % 4), prices(place))).collect()
}

fn bids(stepper: &mut Stepper, handle: &mut Handle) -> [i64; 4] {
    settle(stepper, handle);
    (0..4).for_each(|class| handle.read_series(series(class)).unwrap());
    stepper.step(Time(1));
    let mut bids = [-1; 4];
    let hear = |_: &_, event: Event<'_>| {
        let Event::Prices(prices) = event else { panic!("{event:?}") };
        bids[usize::from(prices.series.class().0)] = prices.away.bid().map_or(0, Price::units);
    };
    assert_eq!(handle.poll(hear), Ok(4));
    bids
}

#[test]
fn a_batch_as_long_as_a_ring_is_applied_in_order() {
    for shards in 1..=3 {
        let (mut stepper, mut handles) = builder(1).shards(shards).stepped().unwrap();
        handles[0].away(&batch(4_096)).unwrap();
        assert_eq!(bids(&mut stepper, &mut handles[0]), [4_093, 4_094, 4_095, 4_096]);
    }
}

#[test]
fn a_long_batch_is_taken_whole_or_not_at_all() {
    let (mut stepper, mut handles) = on_two_shards(builder(1)).ring_slots(64).stepped().unwrap();
    let (handle, mut prices) = (&mut handles[0], batch(64));
    while handle.read_book(series(0)).is_ok() {}
    assert_eq!(handle.away(&prices), Err(SubmitError::Full));
    assert_eq!(bids(&mut stepper, handle), [0; 4]);
    assert_eq!(handle.away(&batch(65)), Err(SubmitError::TooMany));
    prices[63].series = series(9);
    assert_eq!(handle.away(&prices), Err(SubmitError::Unknown));
    assert_eq!(bids(&mut stepper, handle), [0; 4]);
    handle.away(&batch(64)).unwrap();
    assert_eq!(bids(&mut stepper, handle), [61, 62, 63, 64]);
}
