//! Handles that fall behind, stop polling or are dropped.

use super::*;

/// Rests 5,000 one-lot offers, whose fills are many times what a ring and an outbox hold.
fn rest_offers(handle: &mut Handle, session: SessionId) {
    for first in (0..5_000).step_by(20) {
        (first..first + 20)
            .for_each(|id| handle.order(session, &order(id, Side::Sell, 1, 0, 100)).unwrap());
        receive(handle, 20);
    }
}

#[test]
fn a_burst_larger_than_the_ring_loses_nothing() {
    // With no backlog, with one that it outgrows, and with one that holds it.
    for backlog in [0, 200_000, 10_000_000] {
        let builder = builder(6_000).ring_slots(64).backlog_bytes(backlog).stall_timeout(PATIENCE);
        let (_exchange, mut handles) = builder.start().unwrap();
        rest_offers(&mut handles[0], FIRST);
        handles[0].order(SECOND, &order(7, Side::Buy, 5_000, 0, 100)).unwrap();
        let fills = (0..5_000).flat_map(|id| [format!("filled {id} 1"), "filled 7 1".into()]);
        assert!(receive(&mut handles[0], 10_001).into_iter().skip(1).eq(fills));
    }
}

#[test]
fn a_handle_that_stops_polling_holds_up_nobody_and_loses_nothing() {
    let (exchange, mut handles) =
        builder(6_000).ring_slots(64).stall_timeout(2 * PATIENCE).start().unwrap();
    rest_offers(&mut handles[1], OTHER_HANDLE);
    handles[0].order(FIRST, &order(7, Side::Buy, 5_000, 0, 100)).unwrap();
    assert_eq!(receive(&mut handles[0], 5_001)[5_000], "filled 7 1");
    // It reads some while the exchange runs, and the rest afterwards.
    let mut fills = receive(&mut handles[1], 1_000);
    exchange.stop().unwrap();
    while handles[1].poll(|_, event| fills.push(describe(event))).is_ok() {}
    assert!(fills.into_iter().eq((0..5_000).map(|id| format!("filled {id} 1"))));
}

fn cancelling_on_disconnect() -> Builder {
    let members = members(|session| session.cancel_on_disconnect = AutoCancel::All);
    on_two_shards(Exchange::builder(market(), members).capacities(capacities(6_000)))
}

/// Whether a class's first series has a bid.
fn has_bid(handle: &mut Handle, class: u16) -> bool {
    handle.read_series(series(class)).unwrap();
    let mut answer = None;
    while answer.is_none() {
        handle.wait(PATIENCE);
        let take = |_: &_, event: Event<'_>| match event {
            Event::Prices(prices) => answer = Some(prices.bid_size > 0),
            other => panic!("{other:?}"),
        };
        handle.poll(take).unwrap();
    }
    answer == Some(true)
}

#[test]
fn a_dropped_handle_s_last_commands_are_applied_and_then_its_sessions_disconnected() {
    let (mut stepper, mut handles) = cancelling_on_disconnect().bbo_events(0).stepped().unwrap();
    handles[0].order(FIRST, &order(1, Side::Sell, 4, 1, 100)).unwrap();
    settle(&mut stepper, &mut handles[0]);
    handles.remove(1).order(OTHER_HANDLE, &buy(2, 1)).unwrap();
    let expected = ["filled 1 4", "bbo 6 1.00 0.00 0", "bbo 0 0.00 0.00 0"];
    assert_eq!(settle(&mut stepper, &mut handles[0]), expected);
}

#[test]
fn a_dropped_handle_s_orders_stay_if_its_sessions_say_so() {
    let (mut stepper, mut handles) = builder(10).bbo_events(0).stepped().unwrap();
    handles.remove(1).order(OTHER_HANDLE, &buy(2, 1)).unwrap();
    assert_eq!(settle(&mut stepper, &mut handles[0]), ["bbo 10 1.00 0.00 0"]);
}

#[test]
fn a_handle_whose_backlog_fills_is_cut_off_and_told_and_disconnected_on_every_shard() {
    let builder = cancelling_on_disconnect().ring_slots(64).backlog_bytes(100_000);
    let builder = builder.stall_timeout(Duration::from_secs(1));
    let (_exchange, mut handles) = builder.start().unwrap();
    handles[1].order(OTHER_HANDLE, &buy(9_999, 1)).unwrap();
    receive(&mut handles[1], 1);
    assert!(has_bid(&mut handles[0], 1));
    rest_offers(&mut handles[1], OTHER_HANDLE);
    handles[0].order(FIRST, &order(7, Side::Buy, 5_000, 0, 100)).unwrap();
    receive(&mut handles[0], 5_001);
    assert!((0..1_000).any(|_| !has_bid(&mut handles[0], 1)));
    assert_eq!(handles[1].cancel(OTHER_HANDLE, &Cancel::new(1)), Err(Closed::CutOff.into()));
    let ending =
        std::iter::repeat_with(|| handles[1].poll(|_, _| {})).take(1_000).find_map(Result::err);
    assert_eq!(ending, Some(Closed::CutOff));
}

#[test]
fn a_dropped_handle_holds_up_nobody() {
    let (_exchange, mut handles) =
        builder(6_000).ring_slots(64).backlog_bytes(0).stall_timeout(2 * PATIENCE).start().unwrap();
    rest_offers(&mut handles.remove(1), OTHER_HANDLE);
    handles[0].order(FIRST, &order(7, Side::Buy, 5_000, 0, 100)).unwrap();
    assert_eq!(receive(&mut handles[0], 5_001)[5_000], "filled 7 1");
}

#[test]
fn a_handle_that_only_sends_backs_up_alone() {
    let (_exchange, mut handles) =
        builder(1_000).ring_slots(64).stall_timeout(2 * PATIENCE).start().unwrap();
    let mut taken = 0;
    for id in 0..20 {
        while handles[1].order(OTHER_HANDLE, &buy(taken, 1)).is_ok() {
            taken += 1;
        }
        handles[0].order(FIRST, &buy(id, 0)).unwrap();
        receive(&mut handles[0], 1);
    }
    assert!(taken < 200, "{taken} orders were taken from a handle that reads nothing");
    receive(&mut handles[1], taken as usize);
}
