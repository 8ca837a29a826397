//! Mass Cancel Order.

use strikebook_net::boe::{
    FromExchange, MassCancelAcknowledgment, MassCancelOrder, MassCancelRejected, Message,
    QuoteCancelled, padded,
};
use strikebook_net::client::BoeClient;
use strikebook_shards::{Bulk, Efid, MassCancel, TimeInForce};
use zerocopy::IntoBytes;

use crate::support::*;

fn request(id: &str, instructions: &str, root: &str, efid: &str) -> MassCancelOrder {
    MassCancelOrder {
        mass_cancel_id: padded(id),
        mass_cancel_inst: padded(instructions),
        risk_root: padded(root),
        clearing_firm: padded(efid),
        ..Message::new()
    }
}

/// Sends some requests in one write, and returns `+` for each acknowledgment and the reason of each
/// rejection, sorted.
fn answers(client: &mut BoeClient, requests: impl Iterator<Item = MassCancelOrder>) -> String {
    let requests: Vec<_> = requests.collect();
    client.send_bytes(requests.as_bytes()).unwrap();
    let mut answer = || match client.receive().unwrap() {
        FromExchange::MassCancelAcknowledgment(_) => '+',
        FromExchange::MassCancelRejected(it) => it.mass_cancel_reject_reason.into(),
        other => panic!("unexpected {other:?}"),
    };
    with(requests.iter().map(|_| answer()).collect(), |all: &mut Vec<_>| all.sort())
        .iter()
        .collect()
}

#[test]
fn each_style_reports_as_it_asks_and_leaves_no_gap() {
    let venue = Venue::of_firms(two_firms(|_| {}));
    let (mut client, mut sibling) = (venue.trader(1), venue.trader(2));
    sibling.place(buy(1, 7, 100));
    for (id, instructions, each, total, sequence) in
        [("", "A", true, false, 1), ("s", "AS", false, true, 3), ("b", "AB", true, true, 4)]
    {
        let placed = client.place(buy(1, 1, 100));
        assert_eq!(placed.header.sequence_number, sequence);
        client.place(on(OTHER, buy(2, 1, 100)));
        client.send(request(id, instructions, "", "")).unwrap();
        if each {
            assert_eq!(client.cancels(2, b'U'), [1, 2]);
        }
        if total {
            let done: MassCancelAcknowledgment = client.next();
            assert_fields!(done, { mass_cancel_id: padded(id), cancelled_order_count: 2, in_flight: 0 });
            assert!(done.request_received_time != 0);
        }
    }
    assert_eq!(venue.bid_size(), 7);
    client.finish();
}

#[test]
fn filters_pick_by_root_efid_instrument_and_time_in_force() {
    let venue = Venue::of_firms(two_firms(|_| {}));
    let mut client = venue.trader(1);
    client.place(on(OTHER, buy(1, 1, 100)));
    client.place(with(buy(2, 1, 100), |it| it.efid = Efid(*b"FRMB")));
    client.place(buy(3, 1, 100));
    client.place(lasting(TimeInForce::Gtc, buy(4, 1, 100)));
    for (instructions, root, efid, taken) in [
        ("ABNC", "", "", &[][..]),
        ("ABNS", "ABC", "FRMB", &[1]),
        ("FB", "", "FRMB", &[2]),
        ("FBNBP", "", "", &[3]),
        ("ABNBC", "XYZ", "", &[4]),
    ] {
        client.send(request("id", instructions, root, efid)).unwrap();
        assert_eq!(client.cancels(taken.len(), b'U'), taken);
        let done: MassCancelAcknowledgment = client.next();
        assert_eq!(done.cancelled_order_count, taken.len() as u32);
    }
}

#[test]
fn a_bulk_port_cancels_its_quotes() {
    let venue = Venue::start();
    let mut maker = venue.maker(1);
    maker.quoted(Bulk::new(1), &[bid(1, 100)]);
    maker.mass_cancel(&MassCancel::new(2), "XYZ").unwrap();
    assert_fields!(maker.next::<QuoteCancelled>(), { quote_update_id: padded(1), cancel_reason: b'U' });
    assert_eq!(maker.next::<MassCancelAcknowledgment>().cancelled_order_count, 1);
}

#[test]
fn a_lockout_lasts_until_a_reset_at_its_level() {
    let venue = Venue::of_firms(two_firms(|_| {}));
    let (mut client, mut sibling) = (venue.trader(1), venue.trader(2));
    client.send(request("1", "FSL", "XYZ", "FIRM")).unwrap();
    client.next::<MassCancelAcknowledgment>();
    assert_eq!(sibling.refused(buy(1, 1, 100)), 's');
    sibling.place(on(OTHER, buy(2, 1, 100)));
    sibling.place(with(buy(3, 1, 100), |it| it.efid = Efid(*b"FRMB")));

    client.send(request("2", "FSL", "", "FIRM")).unwrap();
    client.next::<MassCancelAcknowledgment>();
    assert_eq!(client.reset("T", "XYZ"), 'Y');
    assert_eq!(client.refused(buy(1, 1, 100)), 'f');
    assert_eq!(client.reset("E", ""), 'Y');
    client.place(buy(1, 1, 100));
}

#[test]
fn a_bad_request_is_told_its_cause_and_cancels_nothing() {
    let venue = Venue::of_firms(two_firms(|_| {}));
    let mut client = venue.trader(1);
    client.place(buy(1, 1, 100));
    let routed = MassCancelOrder { routing_firm_id: *b"ROUT", ..request("1", "FS", "", "FIRM") };
    let gapped =
        MassCancelOrder { mass_cancel_inst: *b"A\0N\0\0\0\0\0", ..request("", "", "", "") };
    for (request, letter, cause) in [
        (request("", "", "", ""), b'Z', "MassCancelInst"),
        (request("1", "AX", "", ""), b'Z', "MassCancelInst"),
        (request("1", "ASNBCC", "", ""), b'Z', "MassCancelInst"),
        (gapped, b'Z', "MassCancelInst"),
        (request("1", "ASL", "", "FIRM"), b'Z', "MassCancelInst"),
        (request("1", "FSL", "", ""), b'Z', "a lockout needs an EFID"),
        (request("1", "AM", "", ""), b'Z', "MassCancelID must be blank"),
        (request("", "AS", "", ""), b'Z', "MassCancelID is needed"),
        (request("1 ", "AS", "", ""), b'Z', "MassCancelID must be printable"),
        (request("1", "AA", "", ""), b'A', "only a purge port"),
        (request("1", "AI", "", ""), b'A', "only a purge port"),
        (request("1", "AS", "NONE", ""), b'Y', "RiskRoot"),
        (request("1", "AS", "", "ELSE"), b'A', "the firm may not"),
        (routed, b'Z', "RoutingFirmID"),
    ] {
        client.send(request).unwrap();
        let rejected: MassCancelRejected = client.next();
        assert_fields!(rejected, {
            mass_cancel_id: request.mass_cancel_id, mass_cancel_reject_reason: letter, in_flight: 0,
        });
        assert!(text(&rejected.text).starts_with(cause), "{}", text(&rejected.text));
    }
    assert_eq!(venue.bid_size(), 1);
}

#[test]
fn an_outstanding_id_and_an_eleventh_identical_request_are_rejected() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    assert_eq!(answers(&mut client, [request("1", "AS", "ABC", ""); 2].into_iter()), "+D");
    let identical = (0..12).map(|id| request(&id.to_string(), "AS", "XYZ", ""));
    assert_eq!(answers(&mut client, identical), "++++++++++KK");
}

#[test]
fn a_thousand_different_requests_through_small_rings_are_each_answered_once() {
    let venue = Venue::with(settings(), |builder| builder.ring_slots(64));
    let mut client = venue.trader(1);
    let different = (0..1_000).map(|id| id.to_string()).map(|id| request(&id, "FS", "", &id));
    assert_eq!(answers(&mut client, different), "+".repeat(1_000));
    client.finish();
}
