//! What a port's attributes do to its requests.

use std::time::{Duration, Instant};

use strikebook_net::boe::{self, *};
use strikebook_net::client::ClientError;
use strikebook_net::server::{Login, PortAttributes, Server, Settings};
use strikebook_shards::{Bulk, Cancel, Efid, MassCancel, Modify, Quote, Reporting, Side};

use crate::support::*;

/// [`two_firms`], of whose logins the first of each id has these attributes.
fn start(attributes: PortAttributes) -> Venue {
    let (members, logins) = two_firms(|_| {});
    let adjust = |login: Login| match login.to_string().ends_with("0001") {
        true => login.with_attributes(attributes),
        false => login,
    };
    Venue::of_firms((members, logins.into_iter().map(adjust).collect()))
}

fn renamed(id: u64, size: u32, limit: i32) -> Modify {
    with(Modify::new(id, size, cents(limit)), |it| it.new_id = (id + 1_000).into())
}

#[test]
fn a_port_of_one_unit_reaches_no_other() {
    let venue = start(PortAttributes { unit: Some(2), ..Default::default() });
    let pair = |unit_number| UnitPair { unit_number, unit_sequence: 0.into() };
    for seen in [&[][..], &[pair(1)], &[pair(1), pair(2)]] {
        let refused = venue.connect().login_with_replay("ORDR", "0001", "DEMO", b'F', seen);
        assert!(matches!(refused, Err(ClientError::Refused { status: 'I', .. })), "{refused:?}");
    }
    let mut client = venue.connect();
    assert_eq!(
        client.login_with_replay("ORDR", "0001", "DEMO", b'F', &[pair(2)]).unwrap(),
        [pair(2)]
    );
    client.next::<ReplayComplete>();
    assert_eq!(client.place(on(OTHER, buy(1, 1, 100))).header.matching_unit, 2);
    assert_eq!(client.refused(buy(2, 1, 100)), 'Y');
    let by_osi = boe::NewOrder {
        symbol: padded("XYZ"),
        maturity_date: 20_270_115.into(),
        strike_price: wire(1_250),
        put_or_call: b'1',
        ..long_form(buy(3, 1, 100))
    };
    client.send(by_osi).unwrap();
    assert_eq!(text(&client.next::<OrderRejected>().text), "the symbol is not on this port's unit");

    let mut maker = venue.maker(1);
    maker.quote(&Bulk::new(1), &[bid(1, 100)]).unwrap();
    assert_eq!(maker.next::<QuoteUpdateRejected>().quote_reject_reason, b'u');
    assert_eq!(maker.quoted(Bulk::new(2), &[Quote::new(OTHER, Side::Buy, 1, cents(100))]), "A");

    venue.trader(2).place(buy(1, 4, 100));
    let (mut purger, purge) =
        (venue.login("PRGE", 1), with(MassCancel::new(1), |it| it.reporting = Reporting::Total));
    purger.purge(&purge, "").unwrap();
    assert_eq!(purger.next::<PurgeAcknowledgment>().cancelled_order_count, 2);
    purger.purge(&with(purge, |it| it.unit = 1), "").unwrap();
    purger.next::<PurgeRejected>();
    assert_eq!(venue.bid_size(), 4);
}

#[test]
fn a_unit_that_there_is_not_is_refused_at_the_start() {
    let (members, mut logins) = two_firms(|_| {});
    logins[0] =
        logins[0].clone().with_attributes(PortAttributes { unit: Some(3), ..Default::default() });
    let error = Server::start(exchange(members), logins, Settings { threads: 2, ..settings() })
        .err()
        .unwrap();
    assert_eq!(error.to_string(), "the login ORDR/0001 is for unit 3, but there is no such unit");
}

#[test]
fn past_its_rate_orders_are_rejected_modifies_cancel_and_cancels_work() {
    let venue = start(PortAttributes { rate: Some(3), ..Default::default() });
    let (mut client, began) = (venue.trader(1), Instant::now());
    // One write, so that they are in one window on any machine.
    let (mut bytes, mut one) =
        (encoded(&mut client.encoder, (1..=4).map(|id| buy(id, 1, 100))), [0; 256]);
    let size = client.encoder.modify(&mut one, &renamed(1, 2, 101)).unwrap();
    bytes.extend(&one[..size]);
    let size = client.encoder.cancel(&mut one, &Cancel::new(2)).unwrap();
    client.send_bytes(&[&bytes, &one[..size]].concat()).unwrap();
    (0..3).for_each(|_| _ = client.next::<OrderAcknowledgment>());
    assert_eq!(client.next::<OrderRejected>().order_reject_reason, b'K');
    assert_eq!(client.cancels(2, b'U'), [1, 2]);
    eventually("the second is over", || {
        client.order(&buy(5, 1, 100)).unwrap();
        matches!(client.receive().unwrap(), FromExchange::OrderAcknowledgment(_))
    });
    assert!(began.elapsed() >= Duration::from_secs(1));
}

#[test]
fn its_size_limit_holds_for_orders_modifies_and_quotes() {
    let venue = start(PortAttributes { max_size: Some(10), ..Default::default() });
    let (mut client, mut maker) = (venue.trader(1), venue.maker(1));
    assert_eq!(client.refused(buy(1, 11, 100)), 'M');
    client.place(buy(1, 10, 100));
    client.modify(&renamed(1, 11, 100)).unwrap();
    assert_eq!(client.next::<ModifyRejected>().modify_reject_reason, b'M');
    maker.quote(&Bulk::new(1), &[bid(1, 99), bid(11, 100)]).unwrap();
    assert_eq!(maker.next::<QuoteUpdateRejected>().quote_reject_reason, b'x');
    assert_eq!((maker.quoted(Bulk::new(2), &[bid(10, 100)]), venue.bid_size()), ("A".into(), 20));
    venue.trader(2).place(buy(1, 11, 100));
}

#[test]
fn blank_fields_take_its_defaults_and_others_do_not() {
    let venue = start(PortAttributes {
        efid: Efid(*b"FRMB"),
        prevent_match: padded("NF"),
        display_indicator: b'R',
        cancel_on_reject: true,
        ..Default::default()
    });
    let mut client = venue.trader(1);
    let blank = |order| boe::NewOrder { display_indicator: 0, ..long_form(order) };
    client.send(blank(buy(1, 1, 110))).unwrap();
    assert_fields!(client.next::<OrderRejected>(), { order_reject_reason: b'L', clearing_firm: *b"FRMB" });
    client
        .send(boe::NewOrder {
            display_indicator: b'P',
            clearing_firm: *b"FIRM",
            ..long_form(buy(1, 1, 110))
        })
        .unwrap();
    assert_fields!(client.next::<OrderAcknowledgment>(), { working_price: wire(109), clearing_firm: *b"FIRM" });
    client.place(sell(2, 1, 109));
    assert_eq!(client.cancels(1, b'V'), [2]);
    let modify = ModifyOrder {
        cl_ord_id: padded(3),
        orig_cl_ord_id: padded(1),
        order_qty: 1.into(),
        price: wire(900),
        ..Message::new()
    };
    client.send(modify).unwrap();
    client.next::<ModifyRejected>();
    client.next::<OrderCancelled>();
}

#[test]
fn a_login_is_refused_from_an_address_that_is_not_on_its_list() {
    let (members, mut logins) = two_firms(|_| {});
    for (login, network) in logins.iter_mut().zip(["127.0.0.0/8", "192.0.2.0/24"]) {
        *login = login.clone().only_from(vec![network.parse().unwrap()]);
    }
    let venue = Venue::of_firms((members, logins));
    venue.trader(1).finish();
    let refused = venue.connect().login("ORDR", "0002", "DEMO");
    assert!(
        matches!(refused, Err(ClientError::Refused { status: 'N', text }) if text.contains("address"))
    );
}

#[test]
fn only_so_many_connections_may_wait_to_log_in() {
    let venue = Venue::with(Settings { pending_logins: 2, ..settings() }, |builder| builder);
    let mut silent = [venue.connect(), venue.connect()];
    (1..=5).for_each(|number| venue.trader(number).finish());
    assert_eq!(
        silent[0].farewell(),
        ('A', "no login yet, and other connections need the room".into())
    );
}
