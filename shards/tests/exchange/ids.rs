//! Client ids: whose they are, and when they are free again.

use super::*;

fn renamed(id: u64, new_id: u64, quantity: u32, cents: i64) -> Modify {
    let mut modify = Modify::new(id, quantity, Price::from_cents(cents));
    modify.new_id = new_id.into();
    modify
}

fn stepped(builder: Builder) -> (Stepper, Handle) {
    let (stepper, mut handles) = builder.stepped().unwrap();
    (stepper, handles.remove(0))
}

#[test]
fn a_cancel_right_behind_its_order_finds_it() {
    let (mut stepper, mut handle) = stepped(builder(10));
    handle.order(FIRST, &buy(1, 0)).unwrap();
    handle.cancel(FIRST, &Cancel::new(1)).unwrap();
    handle.cancel(FIRST, &Cancel::new(1)).unwrap();
    assert_eq!(
        settle(&mut stepper, &mut handle),
        ["accepted 1", "cancelled 1 user", "rejected 1 unknown-order"]
    );
    handle.order(FIRST, &buy(1, 0)).unwrap();
    assert_eq!(settle(&mut stepper, &mut handle), ["accepted 1"]);
}

#[test]
fn a_duplicate_is_caught_across_shards() {
    let (mut stepper, mut handle) = stepped(on_two_shards(builder(10)));
    handle.order(FIRST, &buy(1, 0)).unwrap();
    handle.order(FIRST, &buy(1, 1)).unwrap();
    assert_eq!(settle(&mut stepper, &mut handle), ["accepted 1", "rejected 1 duplicate"]);
    handle.cancel(FIRST, &Cancel::new(1)).unwrap();
    assert_eq!(settle(&mut stepper, &mut handle), ["cancelled 1 user"]);
}

#[test]
fn an_id_is_its_sessions_own() {
    let (mut stepper, mut handle) = stepped(builder(10));
    handle.order(FIRST, &buy(1, 0)).unwrap();
    handle.cancel(SECOND, &Cancel::new(1)).unwrap();
    handle.order(SECOND, &buy(1, 0)).unwrap();
    assert_eq!(
        settle(&mut stepper, &mut handle),
        ["accepted 1", "rejected 1 unknown-order", "accepted 1"]
    );
    assert_eq!(
        handle.order(OTHER_HANDLE, &buy(2, 0)),
        Err(SubmitError::NotOurSession(OTHER_HANDLE))
    );
    assert_eq!(
        handle.cancel(SessionId(99), &Cancel::new(1)),
        Err(SubmitError::NotOurSession(SessionId(99)))
    );
}

#[test]
fn a_pending_modify_holds_both_ids() {
    let (mut stepper, mut handle) = stepped(builder(10));
    handle.order(FIRST, &buy(1, 0)).unwrap();
    settle(&mut stepper, &mut handle);
    handle.modify(FIRST, &renamed(1, 2, 10, 101)).unwrap();
    handle.order(FIRST, &buy(1, 0)).unwrap();
    handle.order(FIRST, &buy(2, 0)).unwrap();
    handle.modify(FIRST, &renamed(2, 3, 10, 102)).unwrap();
    handle.modify(FIRST, &renamed(2, 2, 9, 101)).unwrap();
    handle.cancel(FIRST, &Cancel::new(2)).unwrap();
    let expected = [
        "modified 1 to 2",
        "rejected 1 duplicate",
        "rejected 2 duplicate",
        "rejected 3 pending",
        "modified 2 to 2",
        "cancelled 2 user",
    ];
    assert_eq!(settle(&mut stepper, &mut handle), expected);
    (1..=3).for_each(|id| handle.order(FIRST, &buy(id, 0)).unwrap());
    assert_eq!(settle(&mut stepper, &mut handle), ["accepted 1", "accepted 2", "accepted 3"]);
}

#[test]
fn a_rejected_modify_frees_only_its_new_id() {
    let (mut stepper, mut handle) = stepped(builder(10));
    handle.order(FIRST, &buy(1, 0)).unwrap();
    settle(&mut stepper, &mut handle);
    handle.modify(FIRST, &renamed(1, 2, 10, 301)).unwrap();
    assert_eq!(settle(&mut stepper, &mut handle), ["rejected 2 tick"]);
    handle.order(FIRST, &buy(1, 0)).unwrap();
    handle.order(FIRST, &buy(2, 0)).unwrap();
    handle.modify(FIRST, &renamed(1, 2, 10, 101)).unwrap();
    assert_eq!(
        settle(&mut stepper, &mut handle),
        ["rejected 1 duplicate", "accepted 2", "rejected 2 duplicate"]
    );
}

#[test]
fn a_session_may_be_held_to_a_new_id_for_all_but_a_cut() {
    let members = members(|session| session.modify_keeps_id = false);
    let (mut stepper, mut handle) =
        stepped(Exchange::builder(market(), members).capacities(capacities(10)));
    handle.order(FIRST, &buy(1, 0)).unwrap();
    settle(&mut stepper, &mut handle);
    handle.modify(FIRST, &renamed(1, 1, 10, 101)).unwrap();
    handle.modify(FIRST, &renamed(1, 1, 9, 100)).unwrap();
    assert_eq!(settle(&mut stepper, &mut handle), ["rejected 1 duplicate", "modified 1 to 1"]);
}

/// Every way for an order to end must give its ticket back, or a table of two would soon be full.
#[test]
fn no_way_of_ending_leaks_a_ticket() {
    let (mut stepper, mut handle) = stepped(builder(2));
    for _ in 0..20 {
        handle.order(FIRST, &order(1, Side::Buy, 0, 0, 100)).unwrap();
        assert_eq!(settle(&mut stepper, &mut handle), ["rejected 1 size"]);

        handle.order(FIRST, &buy(1, 0)).unwrap();
        assert_eq!(settle(&mut stepper, &mut handle), ["accepted 1"]);
        handle.order(SECOND, &order(9, Side::Sell, 10, 0, 100)).unwrap();
        handle.modify(FIRST, &renamed(1, 2, 10, 101)).unwrap();
        let filled_first = ["accepted 9", "filled 1 10", "filled 9 10", "rejected 2 unknown-order"];
        assert_eq!(settle(&mut stepper, &mut handle), filled_first);

        handle.order(FIRST, &buy(1, 0)).unwrap();
        assert_eq!(settle(&mut stepper, &mut handle), ["accepted 1"]);
        handle.modify(FIRST, &renamed(1, 2, 0, 100)).unwrap();
        assert_eq!(settle(&mut stepper, &mut handle), ["cancelled 1 user"]);
    }
}
