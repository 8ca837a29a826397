//! Orders that are rejected, with their letters and texts.

use strikebook_net::boe::{NewOrder, OrderAcknowledgment, OrderCancelled, OrderRejected, padded};
use strikebook_net::client::BoeClient;
use strikebook_shards::{Bulk, Cancel, OnLock, Quote, Side};

use crate::support::*;

#[track_caller]
fn rejection(client: &mut BoeClient, order: NewOrder) -> (char, String) {
    client.send(order).unwrap();
    let rejected = client.next::<OrderRejected>();
    assert_fields!(rejected, { cl_ord_id: order.cl_ord_id, in_flight: 0 });
    (rejected.order_reject_reason.into(), text(&rejected.text).into())
}

#[test]
fn a_fat_finger_is_told_its_price_reference_and_buffer() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    assert_eq!(
        rejection(&mut client, long_form(buy(1, 1, 161))),
        ('Z', "fat-finger: price 1.61 ref 1.10 buffer 0.50".into())
    );
    client.place(buy(1, 1, 160));
}

#[test]
fn each_of_the_engines_reasons_has_its_letter() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    client.place(sell(1, 1, 105));
    let (mut locks_away, mut locks_us) = (on(PUT, buy(2, 1, 110)), buy(2, 1, 105));
    locks_away.terms.on_lock = OnLock::CancelBack;
    (locks_us.terms.on_lock, locks_us.terms.post_only) = (OnLock::CancelBack, true);
    for (order, letter) in [
        (on(OTHER, buy(1, 1, 100)), 'D'),
        (on(UNLISTED, buy(2, 1, 100)), 'Y'),
        (buy(2, 1_000_000, 100), 'M'),
        (sell(2, 1, 301), 'Z'),
        (buy(2, 1, -1), 'Z'),
        (locks_away, 'L'),
        (locks_us, 'W'),
    ] {
        assert_eq!(rejection(&mut client, long_form(order)).0, letter, "{order:?}");
    }
    assert_eq!(rejection(&mut venue.maker(1), long_form(buy(1, 1, 100))).0, 'A');
}

#[test]
fn each_protection_has_its_letter_and_says_why() {
    let venue = Venue::start();
    let (mut client, mut feed) = (venue.trader(1), venue.feed(1));
    feed.prices(&[away(CALL, 100, 900), away(PUT, 1_200, 1_260), away(OTHER, 100, 0)]).unwrap();
    feed.sync().unwrap();
    let market = long_form(market_buy(1, 1));
    let at_strike = long_form(on(PUT, buy(1, 1, 1_250)));
    for (order, letter, cause) in [
        (market, 'Z', "the NBBO 1.00 to 9.00 is over 5.00 wide"),
        (long_form(on(OTHER, market_buy(1, 1))), 'N', "there is no offer"),
        (at_strike, 'Z', "12.50 is not below the put's strike 12.50"),
        (NewOrder { price: wire(100), ..market }, 'Z', "a market order has no limit"),
        (NewOrder { time_in_force: b'2', ..market }, 'A', "the class's phase"),
        (NewOrder { time_in_force: b'6', expire_time: 1.into(), ..market }, 'X', "its expiry time"),
    ] {
        let (found, text) = rejection(&mut client, order);
        assert!(found == letter && text.starts_with(cause), "{cause}: {found} {text}");
    }
    let quote = Quote::new(PUT, Side::Buy, 1, cents(1_250));
    assert_eq!(venue.maker(1).quoted(Bulk::new(1), &[quote]), "p");
}

#[test]
fn a_field_that_cannot_be_honoured_is_named() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let plain = long_form(ioc(buy(1, 10, 100)));
    for (name, order) in [
        ("ClOrdID", NewOrder { cl_ord_id: [0; 20], ..plain }),
        ("ClOrdID", NewOrder { cl_ord_id: padded("~1"), ..plain }),
        ("ClOrdID", NewOrder { cl_ord_id: padded("a,b"), ..plain }),
        ("ClOrdID", NewOrder { cl_ord_id: [0xFF; 20], ..plain }),
        ("Side", NewOrder { side: b'5', ..plain }),
        ("Capacity", NewOrder { capacity: b'A', ..plain }),
        ("OrdType", NewOrder { ord_type: b'5', ..plain }),
        ("TimeInForce", NewOrder { time_in_force: b'5', ..plain }),
        ("ExpireTime", NewOrder { time_in_force: b'6', ..plain }),
        ("RoutingInst", NewOrder { routing_inst: padded("D"), ..plain }),
        ("DisplayIndicator", NewOrder { display_indicator: b'S', ..plain }),
        ("SessionEligibility", NewOrder { session_eligibility: b'?', ..plain }),
        ("ExecInst", NewOrder { exec_inst: b'r', ..plain }),
        ("StopPx", NewOrder { ord_type: b'4', ..plain }),
        ("StopPx", NewOrder { stop_px: wire(100), ..plain }),
        ("PreventMatch", NewOrder { prevent_match: padded("N"), ..plain }),
        ("PreventMatch", NewOrder { prevent_match: padded("XF"), ..plain }),
        ("PreventMatch", NewOrder { prevent_match: padded("NF-"), ..plain }),
        ("AuctionID", NewOrder { auction_id: 1.into(), ..plain }),
        ("FloorRoutingInst", NewOrder { floor_routing_inst: b'D', ..plain }),
        ("PriceType", NewOrder { price_type: b'3', ..plain }),
        ("Compression", NewOrder { compression: b'Y', ..plain }),
    ] {
        let (letter, text) = rejection(&mut client, order);
        assert!(letter == 'Z' && text.starts_with(name), "{name}: {letter} {text}");
    }
}

#[test]
fn blank_fields_take_defaults_and_routing_fields_are_passed_over() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let blank = NewOrder {
        ord_type: 0,
        time_in_force: 0,
        routing_inst: [0; 4],
        display_indicator: 0,
        session_eligibility: 0,
        ..long_form(buy(1, 1, 110))
    };
    let routable = NewOrder {
        cl_ord_id: padded("2"),
        routing_inst: padded("RS"),
        rout_strategy: padded("SWPA"),
        account: padded("ACCOUNT"),
        ..blank
    };
    for order in [blank, routable] {
        client.send(order).unwrap();
        assert_eq!(client.next::<OrderAcknowledgment>().working_price, wire(109));
    }
}

#[test]
fn a_full_book_rejects_until_a_cancel_makes_room() {
    for (open_orders, full) in [(100, "in the book"), (3, "another open order")] {
        let venue = Venue::with(settings(), |builder| {
            builder.capacities(room_for(3)).open_orders(open_orders)
        });
        let mut client = venue.trader(1);
        (1..=3).for_each(|id| _ = client.place(buy(id, 1, 100)));
        let (letter, text) = rejection(&mut client, long_form(buy(4, 1, 100)));
        assert!(letter == 'o' && text.ends_with(full), "{letter} {text}");
        if open_orders > 3 {
            // Only the one class is full. The other limit is shared by a handle's sessions.
            venue.trader(2).place(on(OTHER, buy(1, 1, 100)));
        }
        assert_eq!(venue.bid_size(), 3);
        client.cancel(&Cancel::new(1)).unwrap();
        client.next::<OrderCancelled>();
        client.place(buy(4, 1, 100));
    }
}
