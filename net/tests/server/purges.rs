//! Purge ports.

use strikebook_net::boe::{
    Group, MassCancelRejected, Message, PurgeAcknowledgment, PurgeNotification, PurgeOrders,
    PurgeRejected, QuoteCancelled, QuoteUpdateRejected, ResetRiskAcknowledgment, padded,
};
use strikebook_net::client::BoeClient;
use strikebook_shards::{Bulk, Efid, MassCancel, Reporting, Reset};
use zerocopy::IntoBytes;
use zerocopy::little_endian::U16;

use crate::support::*;

/// A firm with orders 1 and 2 on unit 1 and order 3 on unit 2, on a thread that its purge port is
/// not on, and another firm with a bid of 7.
fn start() -> (Venue, BoeClient, BoeClient) {
    let venue = Venue::of_firms(two_firms(|_| {}));
    let (mut trader, purger) = (venue.trader(2), venue.login("PRGE", 1));
    for (id, series) in [(1, CALL), (2, PUT), (3, OTHER)] {
        trader.place(with(on(series, buy(id, 1, 100)), |it| it.custom_group = id as u16));
    }
    venue.trader(3).place(buy(1, 7, 100));
    (venue, trader, purger)
}

fn purge(reporting: Reporting) -> MassCancel {
    with(MassCancel::new(9), |it| it.reporting = reporting)
}

#[test]
fn a_purge_takes_every_session_of_its_own_firm() {
    let (venue, mut trader, mut purger) = start();
    let mut maker = venue.maker(1);
    maker.quoted(Bulk::new(1), &[bid(1, 100)]);
    purger.purge(&purge(Reporting::Each), "").unwrap();
    assert_fields!(purger.next::<PurgeAcknowledgment>(), {
        mass_cancel_id: padded(9), cancelled_order_count: 4, source_matching_unit: 0, in_flight: 0,
    });
    assert_eq!(trader.cancels(3, b'U'), [1, 2, 3]);
    assert_eq!(maker.next::<QuoteCancelled>().cancel_reason, b'U');
    assert_eq!(venue.bid_size(), 7);
}

#[test]
fn style_m_may_have_an_id_and_is_not_acknowledged() {
    let (_venue, mut trader, mut purger) = start();
    let (mass_cancel_id, mass_cancel_inst) = (padded(9), padded("AM"));
    purger.send(PurgeOrders { mass_cancel_id, mass_cancel_inst, ..Message::new() }).unwrap();
    assert_eq!(trader.cancels(3, b'U'), [1, 2, 3]);
    purger.finish();
}

#[test]
fn style_a_notifies_each_owner_in_place_of_its_cancels() {
    let (_venue, mut trader, mut purger) = start();
    let request =
        with(purge(Reporting::Owners), |it| (it.efid, it.lockout) = (Efid(*b"FIRM"), true));
    purger.purge(&request, "XYZ").unwrap();
    assert_eq!(purger.next::<PurgeAcknowledgment>().cancelled_order_count, 2);
    assert_fields!(trader.next::<PurgeNotification>(), {
        mass_cancel_id: padded(9), cancelled_order_count: 2, source_matching_unit: 1,
        clearing_firm: *b"FIRM", risk_root: padded("XYZ"), mass_cancel_lockout: b'Y',
    });
    assert_eq!(trader.refused(buy(1, 1, 100)), 's');
    assert_eq!(purger.reset("S", "XYZ"), 'Y');
    assert_eq!(trader.place(buy(1, 1, 100)).header.sequence_number, 3);
}

#[test]
fn style_i_counts_each_unit_and_then_all() {
    let (_venue, trader, mut purger) = start();
    purger.purge(&purge(Reporting::Units), "").unwrap();
    let answers = [(); 3].map(|()| purger.next::<PurgeAcknowledgment>());
    let mut counts = answers.map(|it| (it.source_matching_unit, it.cancelled_order_count.get()));
    counts[..2].sort_unstable();
    assert_eq!(counts, [(1, 2), (2, 1), (0, 3)]);
    assert!(answers.iter().all(|it| it.request_received_time == answers[2].request_received_time));
    assert_eq!(answers.map(|it| it.in_flight), [1, 1, 0]);
    trader.finish();
}

#[test]
fn a_matching_unit_keeps_a_purge_to_that_unit() {
    let (_venue, mut trader, mut purger) = start();
    purger.purge(&with(purge(Reporting::Each), |it| it.unit = 2), "").unwrap();
    assert_fields!(purger.next::<PurgeAcknowledgment>(), {
        cancelled_order_count: 1, source_matching_unit: 2,
    });
    assert_eq!(trader.cancels(1, b'U'), [3]);
    trader.finish();
}

#[test]
fn custom_groups_are_purged_locked_out_and_reset() {
    let (venue, mut trader, mut purger) = start();
    let (mut maker, grouped) = (venue.maker(1), with(Bulk::new(1), |it| it.custom_group = 3));
    maker.quoted(grouped, &[bid(1, 100)]);
    let mut request = purge(Reporting::Each);
    (request.efid, request.lockout) = (Efid(*b"FIRM"), true);
    request.custom_groups[..2].copy_from_slice(&[3, 1]);
    purger.purge(&request, "").unwrap();
    assert_eq!(purger.next::<PurgeAcknowledgment>().cancelled_order_count, 3);
    assert_eq!(trader.cancels(2, b'U'), [1, 3]);
    maker.next::<QuoteCancelled>();
    assert_eq!(maker.quoted(grouped, &[bid(1, 100)]), "f");

    maker.reset_risk(&with(Reset::new(5), |it| it.custom_group = 3), "").unwrap();
    assert_fields!(maker.next::<ResetRiskAcknowledgment>(), {
        risk_status_id: padded(5), risk_reset_result: b'Y', in_flight: 0,
    });
    assert_eq!(maker.quoted(grouped, &[bid(1, 100)]), "A");
    assert_eq!(trader.refused(with(buy(1, 1, 100), |it| it.custom_group = 1)), 'f');
}

#[test]
fn a_bad_purge_is_told_its_cause_and_cancels_nothing() {
    let (_venue, trader, mut purger) = start();
    for (root, unit, count, groups, cause) in [
        ("XYZ", 0, 1, &[1][..], "a purge names a class or groups"),
        ("", 0, 2, &[1], "CustomGroupIDCnt"),
        ("", 0, 11, &[1; 11], "CustomGroupIDCnt"),
        ("", 0, 1, &[0], "CustomGroupID must"),
        ("", 3, 0, &[], "MatchingUnit"),
        ("XYZ", 2, 0, &[], "MatchingUnit"),
    ] {
        let mut request = PurgeOrders {
            mass_cancel_inst: padded("A"),
            risk_root: padded(root),
            custom_group_id_cnt: count,
            ..Group::with_entries(groups.len() as u8)
        };
        request.header.matching_unit = unit;
        let groups: Vec<_> = groups.iter().copied().map(U16::new).collect();
        purger.send_bytes(&[request.as_bytes(), groups.as_bytes()].concat()).unwrap();
        let rejected: PurgeRejected = purger.next();
        assert_eq!(rejected.purge_reject_reason, b'Z');
        assert!(text(&rejected.text).starts_with(cause), "{}", text(&rejected.text));
    }
    trader.finish();
}

#[test]
fn each_port_refuses_what_is_anothers() {
    let (_venue, mut trader, mut purger) = start();
    trader.purge(&MassCancel::new(1), "").unwrap();
    assert_eq!(trader.next::<PurgeRejected>().purge_reject_reason, b'A');
    purger.mass_cancel(&MassCancel::new(1), "").unwrap();
    assert_eq!(purger.next::<MassCancelRejected>().mass_cancel_reject_reason, b'A');
    assert_eq!(purger.refused(buy(1, 1, 100)), 'A');
    purger.quote(&Bulk::new(1), &[bid(1, 100)]).unwrap();
    assert_eq!(purger.next::<QuoteUpdateRejected>().quote_reject_reason, b'F');
    trader.finish();
}

#[test]
fn each_demo_firm_has_a_purge_port() {
    let venue = Venue::start();
    venue.trader(2).place(buy(1, 1, 100));
    venue.maker(2).quoted(Bulk::new(1), &[bid(2, 100)]);
    for (id, number, left) in [("PRGE", 1, 3), ("PRGE", 2, 2), ("PRGQ", 2, 0)] {
        let mut purger = venue.login(id, number);
        purger.purge(&MassCancel::new(1), "").unwrap();
        purger.next::<PurgeAcknowledgment>();
        assert_eq!(venue.bid_size(), left);
    }
}
