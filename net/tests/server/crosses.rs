//! New Order Cross Multileg.

use strikebook_net::boe::*;
use strikebook_net::client::{BoeClient, Encoder, Form, http, id_number};
use strikebook_shards::AuctionKind::{Aim, Sam};
use strikebook_shards::Side::Sell;
use strikebook_shards::{Cancel, Cross, CrossParty, Modify};
use zerocopy::{FromBytes, IntoBytes};

use crate::spreads::*;
use crate::support::*;

#[track_caller]
fn start(client: &mut BoeClient, (cross, parties): (Cross, Vec<CrossParty>)) -> u64 {
    client.cross(&cross, &parties).unwrap();
    client.next::<CrossOrderAcknowledgment>().auction_id.get()
}

/// The id of the order in a Cross Order Cancelled, which must come next.
#[track_caller]
fn cancelled(client: &mut BoeClient, reason: u8) -> u64 {
    let report = client.receive().unwrap();
    let FromExchange::CrossOrderCancelled(cancelled, [order]) = report else {
        panic!("unexpected {report:?}");
    };
    assert_fields!(cancelled, { cross_id: padded(99), cancel_reason: reason });
    id_number(&order.cl_ord_id).unwrap()
}

/// A C-AIM for 10 at 2.10, as it is on the wire.
fn plain() -> (NewOrderCrossMultileg, [AllocEntry; 2]) {
    let ((cross, parties), mut bytes) = (pair(Aim, 210, &[10]), [0; 291]);
    Encoder::new(Form::Long, 0).cross(&mut bytes, &cross, &parties).unwrap();
    let (message, allocs) = NewOrderCrossMultileg::read_from_prefix(&bytes).unwrap();
    (message, FromBytes::read_from_bytes(allocs).unwrap())
}

#[test]
fn ten_contras_are_acknowledged_and_a_halt_cancels_each_order() {
    let (venue, _maker) = straddle_venue(NEVER, None);
    let (mut client, (cross, parties)) = (venue.trader(2), pair(Aim, 210, &[1; 10]));
    client.cross(&cross, &parties).unwrap();
    let FromExchange::CrossOrderAcknowledgment(accepted, orders) = client.receive().unwrap() else {
        panic!("it was not accepted");
    };
    assert_fields!(accepted, {
        cross_id: padded(99), price: wire(210), symbol: symbol(STRADDLE), order_qty: 10, alloc_cnt: 11,
    });
    assert_fields!(accepted.header, { matching_unit: 1, sequence_number: 1 });
    assert_fields!(orders[0], { cl_ord_id: padded(100), side: b'1', alloc_qty: 10, give_up_firm_id: *b"ORAB" });
    assert_fields!(orders[10], { cl_ord_id: padded(110), side: b'2', alloc_qty: 1 });
    assert!(orders.is_sorted_by(|one, next| one.order_id < next.order_id));

    client.cancel(&Cancel::new(100)).unwrap();
    assert_fields!(client.next::<CancelRejected>(), { cancel_reject_reason: b'J' });
    client.modify(&Modify::new(100, 5, cents(210))).unwrap();
    assert_fields!(client.next::<ModifyRejected>(), { modify_reject_reason: b'P' });
    http::post(venue.addresses.admin, "/halt/XYZ", "", PATIENCE).unwrap();
    (100..=110).for_each(|id| assert_eq!(cancelled(&mut client, b'H'), id));
    client.finish();
    assert_eq!(venue.connect().login("ORDR", "0002", "DEMO").unwrap()[0].unit_sequence, 12);
}

#[test]
fn auto_match_its_limit_and_last_priority_change_the_contras_share() {
    type Case = (fn(&mut Cross), i32, &'static [(u32, i64)]);
    // A response offers 4 of the 10 at a price, and then the contra has these fills.
    let cases: [Case; 4] = [
        (|_| {}, 208, &[(6, 210)]),
        (|it| it.auto_match = true, 208, &[(4, 208), (2, 210)]),
        (
            |it| {
                (it.auto_match, it.limits_auto_match, it.auto_match_limit) =
                    (true, true, cents(209))
            },
            208,
            &[(6, 210)],
        ),
        (|it| it.last_priority = true, 210, &[]),
    ];
    let run = |(change, price, expected): Case| {
        let (venue, mut maker) = straddle_venue(SOON, None);
        let mut client = venue.trader(1);
        let auction = start(&mut client, with(pair(Aim, 210, &[10]), |it| change(&mut it.0)));
        let size = if expected.is_empty() { 10 } else { 4 };
        maker.place(response(auction, spread(1, Sell, size, price)));
        let [filled, ..] = package(&mut maker, 1, size, price.into());
        assert_fields!(filled, { base_liquidity_indicator: b'C', sub_liquidity_indicator: b'b' });
        let mut fills = Vec::new();
        while let FromExchange::OrderExecution(fill) = client.receive().unwrap() {
            if (fill.cl_ord_id, fill.multileg_reporting_type) == (padded(101), b'3') {
                fills.push((fill.last_shares.get(), fill.last_px.get() / 100));
            }
        }
        assert_eq!(fills, expected);
        client.finish();
    };
    std::thread::scope(|scope| drop(cases.map(|case| scope.spawn(move || run(case)))));
}

#[test]
fn a_solicitation_crosses_at_its_stop() {
    let (venue, _maker) = straddle_venue(SOON / 100, None);
    let mut client = venue.trader(1);
    start(&mut client, pair(Sam, 210, &[500]));
    for id in [101, 100] {
        let [filled, ..] = package(&mut client, id, 500, 210);
        assert_fields!(filled, { base_liquidity_indicator: b'C', sub_liquidity_indicator: b's' });
    }
    client.finish();
}

#[test]
fn the_agency_order_may_come_last_and_position_effects_may_follow() {
    let (venue, _maker) = straddle_venue(NEVER, None);
    let (mut client, (mut message, [agency, contra])) = (venue.trader(1), plain());
    message.alloc_leg_cnt = 2;
    message.header.message_length += 2;
    let parts = [message.as_bytes(), [contra, agency].as_bytes(), b"OO"].concat();
    client.send_bytes(&parts).unwrap();
    let FromExchange::CrossOrderAcknowledgment(_, orders) = client.receive().unwrap() else {
        panic!("it was not accepted");
    };
    assert_fields!(orders[0], { cl_ord_id: padded(100), side: b'1' });
}

#[test]
fn each_bad_cross_is_told_its_cause() {
    let (venue, _maker) = straddle_venue(NEVER, None);
    let mut client = venue.trader(1);
    let check = |client: &mut BoeClient, letter: char, cause: &str| {
        let rejected: CrossOrderRejected = client.next();
        let found = (char::from(rejected.order_reject_reason), text(&rejected.text));
        assert!(found.0 == letter && found.1.starts_with(cause), "{cause}: {found:?}");
        assert_fields!(rejected, { in_flight: 0 });
    };
    for ((cross, parties), letter, cause) in [
        (pair(Sam, 210, &[499]), 'M', "its smallest leg"),
        (pair(Aim, 221, &[10]), 'Z', "stop 2.21 is barred by the SBBO at 2.20"),
        (pair(Aim, 210, &[1; 11]), 'Z', "AllocCnt"),
        (pair(Aim, 210, &[]), 'Z', "AllocCnt"),
        (with(pair(Aim, 210, &[10]), |it| it.0.strategy = CALL), 'Y', "there is no such strategy"),
        (with(pair(Aim, 210, &[10]), |it| it.1[1].id = it.1[0].id), 'D', "a live order"),
    ] {
        client.cross(&cross, &parties).unwrap();
        check(&mut client, letter, cause);
    }

    let (plain, [agency, contra]) = plain();
    type Message = NewOrderCrossMultileg;
    for (field, message, contra) in [
        ("CrossID", Message { cross_id: [0; 20], ..plain }, contra),
        ("CrossType", Message { cross_type: b'2', ..plain }, contra),
        ("CrossPrioritization", Message { cross_prioritization: 0, ..plain }, contra),
        ("AutoMatch", Message { auto_match: b'3', ..plain }, contra),
        ("LastPriority", Message { auto_match: b'1', last_priority: b'1', ..plain }, contra),
        ("ExecInst", Message { exec_inst: b's', ..plain }, contra),
        ("PreventMatch", Message { prevent_match: *b"NF\0", ..plain }, contra),
        ("DrillThruProtection", Message { drill_thru_protection: wire(1), ..plain }, contra),
        ("AllocCnt", Message { alloc_leg_cnt: 2, ..plain }, contra),
        ("each side's AllocQty", Message { order_qty: 9.into(), ..plain }, contra),
        ("each side's AllocQty", plain, AllocEntry { alloc_qty: u32::MAX.into(), ..contra }),
        ("CrossPrioritization", plain, AllocEntry { side: b'1', ..contra }),
        ("Capacity", plain, AllocEntry { capacity: 0, ..contra }),
    ] {
        client.send_group(message, &[agency, contra]).unwrap();
        check(&mut client, 'Z', field);
    }
    start(&mut client, pair(Aim, 210, &[10]));
    client.finish();
}
