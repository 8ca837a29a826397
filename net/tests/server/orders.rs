//! Orders, modifies and cancels, and the fields of their reports.

use std::collections::HashSet;

use strikebook_net::boe::{self, *};
use strikebook_net::client::{BoeClient, Form};
use strikebook_net::server::Settings;
use strikebook_shards::{Cancel, Capacity, Efid, Modify, OnLock};

use crate::support::*;

fn modify(id: u64, new_id: u64, size: u32, limit: i32) -> Modify {
    let mut modify = Modify::new(id, size, cents(limit));
    modify.new_id = new_id.into();
    modify
}

/// Sends an order, modifies and a cancel in one write, so that none is answered before the next.
fn at_once(client: &mut BoeClient, id: u64, modifies: &[Modify], cancel: Option<u64>) {
    let mut bytes = encoded(&mut client.encoder, (id != 0).then(|| buy(id, 10, 100)));
    let mut one = [0; 256];
    for modify in modifies {
        let size = client.encoder.modify(&mut one, modify).unwrap();
        bytes.extend_from_slice(&one[..size]);
    }
    let size = cancel.map_or(0, |id| client.encoder.cancel(&mut one, &Cancel::new(id)).unwrap());
    client.send_bytes(&[&bytes, &one[..size]].concat()).unwrap();
}

#[test]
fn both_forms_of_order_are_acknowledged_filled_and_cancelled_in_full() {
    for form in [Form::Long, Form::Short] {
        let venue = Venue::with(Settings { threads: 2, ..settings() }, |builder| builder);
        let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
        (buyer.encoder.form, seller.encoder.form) = (form, form);
        let (symbol, mut order) = (padded::<8>("000000"), buy(7, 10, 105));
        order.routing_firm = if form == Form::Long { Efid(*b"ROUT") } else { Efid::BLANK };
        let ack = buyer.place(order);
        assert_fields!(ack, {
            in_flight: 0, cl_ord_id: padded("7"), side: b'1', price: wire(105), symbol: symbol,
            clearing_firm: *b"ORAA", routing_firm_id: order.routing_firm.0, leaves_qty: 10,
            display_price: wire(105), working_price: wire(105),
            base_liquidity_indicator: b'A', sub_liquidity_indicator: b'S',
        });
        assert!(ack.order_id != 0 && ack.request_received_time != 0);
        assert!(ack.transaction_time >= ack.request_received_time);

        let mut order = sell(8, 4, 104);
        (order.capacity, order.efid) = (Capacity::from_letter(b'F').unwrap(), Efid(*b"SELL"));
        assert_fields!(seller.place(order), {
            side: b'2', clearing_firm: *b"SELL", working_price: 0, base_liquidity_indicator: b'R',
        });
        let taken = seller.next::<OrderExecution>();
        assert_fields!(taken, {
            cl_ord_id: padded("8"), last_shares: 4, last_px: wire(105), leaves_qty: 0, side: b'2',
            base_liquidity_indicator: b'R', contra_trader: *b"ORAA", contra_capacity: b'C',
        });
        assert_fields!(buyer.next::<OrderExecution>(), {
            cl_ord_id: padded("7"), exec_id: taken.exec_id, leaves_qty: 6, symbol: symbol,
            base_liquidity_indicator: b'A', sub_liquidity_indicator: b'S', trade_date: 20_270_104,
            contra_trader: *b"SELL", contra_capacity: b'F', clearing_firm: *b"ORAA",
            multileg_reporting_type: b'1',
        });

        buyer.cancel(&Cancel::new(7)).unwrap();
        let cancelled = buyer.next::<OrderCancelled>();
        assert_fields!(cancelled, { cl_ord_id: padded("7"), cancel_reason: b'U', symbol: symbol });
        assert!(cancelled.request_received_time > ack.request_received_time);
        buyer.cancel(&Cancel::new(7)).unwrap();
        assert_fields!(buyer.next::<CancelRejected>(), { cl_ord_id: padded("7"), cancel_reject_reason: b'O' });
        seller.place(ioc(sell(9, 1, 105)));
        assert_eq!(seller.next::<OrderCancelled>().cancel_reason, b'N');
    }
}

#[test]
fn price_adjust_shows_in_the_acknowledgment_and_later_moves_are_restated() {
    let venue = Venue::start();
    let (mut client, mut feed) = (venue.trader(1), venue.feed(1));
    let mut order = buy(1, 10, 115);
    order.terms.on_lock = OnLock::AdjustMultiple;
    let ack = client.place(order);
    assert_fields!(ack, { price: wire(115), display_price: wire(109), working_price: wire(109) });
    for (offer, rank) in [(113, 112), (120, 115)] {
        feed.prices(&[away(CALL, 100, offer)]).unwrap();
        assert_fields!(client.next::<OrderRestated>(), {
            cl_ord_id: padded("1"), order_id: ack.order_id, order_restatement_reason: b'P',
            order_qty: 10, leaves_qty: 10, price: wire(115),
            display_price: wire(rank), working_price: wire(rank),
        });
    }
    client.finish();
}

#[test]
fn a_modify_restates_the_order_under_its_new_id() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let ack = client.place(buy(1, 10, 100));
    client.modify(&modify(1, 2, 12, 112)).unwrap();
    assert_fields!(client.next::<OrderModified>(), {
        cl_ord_id: padded("2"), orig_cl_ord_id: padded("1"), order_id: ack.order_id,
        order_qty: 12, leaves_qty: 12, price: wire(112), working_price: wire(109), ord_type: b'2',
    });
    for (refused, letter) in [(modify(1, 3, 5, 100), b'O'), (modify(2, 2, 20, 100), b'D')] {
        client.modify(&refused).unwrap();
        assert_eq!(client.next::<ModifyRejected>().modify_reject_reason, letter);
    }
    client.modify(&modify(2, 3, 0, 100)).unwrap();
    assert_eq!(client.next::<OrderCancelled>().cancel_reason, b'U');
}

#[test]
fn only_cuts_under_the_same_id_may_overlap() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let modifies = [modify(1, 1, 8, 100), modify(1, 1, 6, 100), modify(1, 2, 6, 101)];
    at_once(&mut client, 1, &modifies, None);
    assert_eq!(client.next::<OrderAcknowledgment>().in_flight, 3);
    assert_fields!(client.next::<OrderModified>(), { leaves_qty: 8, in_flight: 2 });
    assert_fields!(client.next::<OrderModified>(), { leaves_qty: 6, in_flight: 1 });
    assert_fields!(client.next::<ModifyRejected>(), {
        cl_ord_id: padded("2"), orig_cl_ord_id: padded("1"), modify_reject_reason: b'P', in_flight: 0,
    });
}

#[test]
fn a_cancel_may_name_a_modify_that_is_not_answered_yet() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    client.place(on(OTHER, buy(1, 10, 100)));
    client.place(buy(9, 1, 100));
    at_once(&mut client, 0, &[modify(1, 2, 10, 101)], Some(2));
    client.next::<OrderModified>();
    assert_fields!(client.next::<OrderCancelled>(), { cl_ord_id: padded("2"), cancel_reason: b'U' });
}

#[test]
fn cancel_on_reject_holds_whoever_rejects_the_modify() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    // The engine refuses the first price, and the gateway the second order type.
    for (limit, ord_type) in [(900, b'2'), (101, b'5')] {
        client.place(buy(1, 10, 100));
        for cancel_orig_on_reject in [b'N', b'Y'] {
            let (cl_ord_id, orig_cl_ord_id) = (padded("2"), padded("1"));
            let (order_qty, price) = (10.into(), wire(limit));
            let message = ModifyOrder {
                cl_ord_id,
                orig_cl_ord_id,
                order_qty,
                price,
                ord_type,
                cancel_orig_on_reject,
                ..Message::new()
            };
            client.send(message).unwrap();
            assert_eq!(client.next::<ModifyRejected>().modify_reject_reason, b'Z');
        }
        assert_eq!(client.next::<OrderCancelled>().cl_ord_id, padded("1"));
    }
    client.finish();
}

#[test]
fn a_series_may_be_named_by_its_osi_parts() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let order = boe::NewOrder {
        symbol: padded("XYZ"),
        maturity_date: 20_270_115.into(),
        strike_price: wire(1_250),
        put_or_call: b'0',
        ..long_form(buy(1, 1, 100))
    };
    for unlisted in [
        boe::NewOrder { symbol: padded("XYZ1"), ..order },
        boe::NewOrder { maturity_date: u32::MAX.into(), ..order },
        boe::NewOrder { strike_price: 125_001.into(), ..order },
        boe::NewOrder { strike_price: wire(-1_250), ..order },
        boe::NewOrder { put_or_call: 0, ..order },
    ] {
        client.send(unlisted).unwrap();
        assert_eq!(client.next::<OrderRejected>().order_reject_reason, b'Y');
    }
    client.send(order).unwrap();
    assert_eq!(trimmed(&client.next::<OrderAcknowledgment>().symbol), PUT.symbol());
}

#[test]
fn each_unit_numbers_each_sessions_reports_on_any_thread() {
    let venue = Venue::with(Settings { threads: 3, ..settings() }, |builder| builder);
    for number in 1..=6 {
        let mut client = venue.trader(number);
        for (id, (series, place)) in
            (1..).zip([(CALL, (1, 1)), (OTHER, (2, 1)), (PUT, (1, 2)), (OTHER, (2, 2))])
        {
            let header = client.place(on(series, buy(id, 1, 100))).header;
            assert_eq!((header.matching_unit, header.sequence_number.get()), place);
            client.order(&on(series, buy(id, 1, 100))).unwrap();
            assert_fields!(client.next::<OrderRejected>().header, { matching_unit: 0, sequence_number: 0 });
        }
    }
    assert_eq!(venue.bid_size(), 6);
}

#[test]
fn a_session_cannot_touch_anothers_order() {
    let venue = Venue::start();
    let (mut owner, mut other) = (venue.trader(1), venue.trader(2));
    owner.place(buy(1, 10, 100));
    other.cancel(&Cancel::new(1)).unwrap();
    assert_eq!(other.next::<CancelRejected>().cancel_reject_reason, b'O');
    other.place(buy(1, 5, 100));
    owner.finish();
    assert_eq!(venue.bid_size(), 15);
}

#[test]
fn order_and_execution_ids_are_unique_across_units() {
    let venue = Venue::start();
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    let (mut order_ids, mut exec_ids) = (HashSet::new(), HashSet::new());
    for (id, series) in (1..=20).zip([CALL, OTHER].into_iter().cycle()) {
        assert!(order_ids.insert(buyer.place(on(series, buy(id, 1, 105))).order_id));
        assert!(order_ids.insert(seller.place(on(series, sell(id, 1, 105))).order_id));
        let exec_id = buyer.next::<OrderExecution>().exec_id.get();
        assert_eq!(seller.next::<OrderExecution>().exec_id, exec_id);
        assert!(exec_ids.insert(exec_id) && (1..36_u64.pow(9)).contains(&exec_id), "{exec_id}");
    }
}
