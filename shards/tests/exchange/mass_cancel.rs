//! Mass cancels and purges, which span shards and have one answer.

use super::*;

const PURGER: SessionId = SessionId(4);

/// The first firm also has a second order session, and a purge port.
const SAME_FIRM: SessionId = SessionId(5);

fn with_purge_port(orders: u32) -> Builder {
    let mut members = members(|session| session.cancel_on_disconnect = AutoCancel::Day);
    for port in [Port::Purge, Port::Order] {
        members.add_session(Session::new(FirmId(0), port)).unwrap();
    }
    on_two_shards(Exchange::builder(market(), members).capacities(capacities(orders)))
}

/// Two orders of `FIRST` on unit 1, one on unit 2, one of `SAME_FIRM` there, and a stranger's.
fn five_orders() -> (Stepper, Handle) {
    let (mut stepper, mut handles) = with_purge_port(10).stepped().unwrap();
    let mut handle = handles.remove(0);
    for (id, (session, class)) in
        (1..).zip([(FIRST, 0), (FIRST, 0), (FIRST, 1), (SAME_FIRM, 1), (SECOND, 0)])
    {
        handle.order(session, &buy(id, class)).unwrap();
    }
    assert_eq!(settle(&mut stepper, &mut handle).len(), 5);
    (stepper, handle)
}

/// The events of a purge but for its single cancels, which must have no number.
fn notices(reporting: Reporting, unit: u8) -> Vec<String> {
    let (mut stepper, mut handle) = five_orders();
    let (mut purge, mut lines) = (MassCancel::new(9), Vec::new());
    (purge.reporting, purge.unit) = (reporting, unit);
    handle.mass_cancel(PURGER, &purge).unwrap();
    stepper.step(Time(2));
    let note = |envelope: &Envelope, event: Event<'_>| match event {
        Event::Cancelled(cancelled) => assert!(cancelled.in_answer && envelope.sequence == 0),
        Event::Purged(notice) => {
            lines.push(format!(
                "session {} unit {}: {}",
                notice.session.0, envelope.unit, notice.count
            ));
        }
        other => lines.push(describe(other)),
    };
    handle.poll(note).unwrap();
    lines
}

#[test]
fn a_mass_cancel_has_one_answer_which_comes_last_and_frees_the_ids() {
    let (mut stepper, mut handle) = five_orders();
    handle.mass_cancel(FIRST, &MassCancel::new(9)).unwrap();
    stepper.step(Time(2));
    let mut events = Vec::new();
    handle.poll(|envelope, event| events.push((describe(event), envelope.is_answer))).unwrap();
    let expected = ["cancelled 1 user", "cancelled 2 user", "cancelled 3 user", "mass-cancelled 3"];
    assert_eq!(events, expected.map(|line| (line.to_string(), line.starts_with("mass"))));
    handle.order(FIRST, &buy(1, 0)).unwrap();
    assert_eq!(settle(&mut stepper, &mut handle), ["accepted 1"]);
}

#[test]
fn a_purge_reports_by_owner_or_by_unit() {
    assert_eq!(notices(Reporting::Total, 0), ["mass-cancelled 4"]);
    assert_eq!(notices(Reporting::Total, 2), ["mass-cancelled 2"]);
    let by_owner =
        ["session 0 unit 1: 2", "session 0 unit 2: 1", "session 5 unit 2: 1", "mass-cancelled 4"];
    assert_eq!(notices(Reporting::Owners, 0), by_owner);
    let by_unit = ["session 4 unit 1: 2", "session 4 unit 2: 2", "mass-cancelled 4"];
    assert_eq!(notices(Reporting::Units, 0), by_unit);
}

#[test]
fn a_refused_mass_cancel_is_rejected_once() {
    let (mut stepper, mut handle) = five_orders();
    let mut request = MassCancel::new(9);
    request.lockout = true;
    handle.mass_cancel(FIRST, &request).unwrap();
    assert_eq!(settle(&mut stepper, &mut handle), ["rejected 9 instructions"]);
    let refused = handle.mass_cancel(OTHER_HANDLE, &request);
    assert_eq!(refused, Err(SubmitError::NotOurSession(OTHER_HANDLE)));
}

#[test]
fn unanswered_mass_cancels_meet_back_pressure_and_keep_their_own_counts() {
    let (mut stepper, mut handle) = five_orders();
    let sent =
        (0..).take_while(|&id| handle.mass_cancel(PURGER, &MassCancel::new(id)).is_ok()).count();
    let mut answers = settle(&mut stepper, &mut handle);
    answers.retain(|line| line.starts_with("mass"));
    assert_eq!((sent, answers.len(), &*answers[0]), (256, 256, "mass-cancelled 4"));
    assert!(answers[1..].iter().all(|answer| answer == "mass-cancelled 0"));
    handle.mass_cancel(PURGER, &MassCancel::new(1)).unwrap();
}

#[test]
fn a_disconnect_cancels_what_the_port_says_before_its_sync() {
    let (mut stepper, mut handle) = five_orders();
    let mut lasting = buy(6, 0);
    lasting.terms.time_in_force = TimeInForce::Gtc;
    handle.order(SECOND, &lasting).unwrap();
    handle.disconnect(SECOND, 7).unwrap();
    handle.disconnect(SAME_FIRM, 8).unwrap();
    let expected = ["accepted 6", "cancelled 5 disconnect", "Synced(7)", "Synced(8)"];
    assert_eq!(settle(&mut stepper, &mut handle), expected);
}

#[test]
fn a_purge_far_larger_than_the_rings_loses_nothing() {
    const ORDERS: u64 = 20_000;
    let (_exchange, mut handles) = with_purge_port(ORDERS as u32).ring_slots(64).start().unwrap();
    let handle = &mut handles[0];
    for batch in (0..ORDERS).step_by(20) {
        (batch..batch + 20).for_each(|id| handle.order(FIRST, &buy(id, id as u16 % 2)).unwrap());
        receive(handle, 20);
    }
    handle.mass_cancel(PURGER, &MassCancel::new(1)).unwrap();
    let mut events = receive(handle, ORDERS as usize + 1);
    assert_eq!(events.pop().unwrap(), format!("mass-cancelled {ORDERS}"));
    let mut expected: Vec<_> = (0..ORDERS).map(|id| format!("cancelled {id} user")).collect();
    events.sort();
    expected.sort();
    assert!(events == expected);
}
