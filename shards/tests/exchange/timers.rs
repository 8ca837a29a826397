//! Timers, which a shard fires by itself.

use super::*;

fn good_till(id: u64, expires: Time) -> NewOrder {
    let mut order = buy(id, 0);
    (order.terms.time_in_force, order.expires) = (TimeInForce::Gtd, expires);
    order
}

#[test]
fn a_timer_that_is_due_fires_before_a_command_that_waits() {
    let (mut stepper, mut handles) = builder(10).stepped().unwrap();
    let handle = &mut handles[0];
    handle.order(FIRST, &good_till(1, Time(500))).unwrap();
    settle(&mut stepper, handle);
    assert_eq!((stepper.next_timer(), stepper.step(Time(499))), (Some(Time(500)), 0));

    handle.order(SECOND, &order(2, Side::Sell, 10, 0, 100)).unwrap();
    stepper.step(Time(500));
    let mut events = Vec::new();
    handle.poll(|envelope, event| events.push((envelope.input, describe(event)))).unwrap();
    assert_eq!(events, [(2, "cancelled 1 expired".into()), (3, "accepted 2".into())]);
    assert_eq!(stepper.next_timer(), None);
}

#[test]
fn a_sleeping_shard_wakes_for_its_timer() {
    let (_exchange, mut handles) = builder(10).start().unwrap();
    let handle = &mut handles[0];
    let expires = Time(handle.clock().now().0 + 1_000_000_000);
    handle.order(FIRST, &good_till(1, expires)).unwrap();
    assert_eq!(receive(handle, 2), ["accepted 1", "cancelled 1 expired"]);
    assert!(handle.clock().now() >= expires);
}
