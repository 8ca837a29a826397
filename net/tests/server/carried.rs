//! Orders that outlive a day.

use strikebook_net::boe::{self, *};
use strikebook_shards::{Cancel, TimeInForce};

use crate::support::*;

#[test]
fn they_are_restated_at_the_close_and_in_the_morning_and_can_be_replayed() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let kept = boe::NewOrder {
        account: padded("ACCOUNT"),
        cmta_number: 7.into(),
        open_close: b'O',
        prevent_match: padded("NF"),
        max_floor: 4.into(),
        ..long_form(lasting(TimeInForce::Gtc, buy(1, 10, 101)))
    };
    client.send(kept).unwrap();
    let order_id = client.next::<OrderAcknowledgment>().order_id;
    client.place(buy(2, 1, 100));
    venue.trader(2).place(sell(1, 3, 101));
    client.next::<OrderExecution>();

    venue.post("/phase/XYZ", r#"{"phase": "closed"}"#);
    assert_eq!(client.cancels(1, b'X'), [2]);
    let done: DoneForDay = client.next();
    assert_fields!(done, { cl_ord_id: padded(1), symbol: symbol(CALL), clearing_firm: *b"ORAA" });
    assert_fields!(done.header, { matching_unit: 1, sequence_number: 5 });
    client.finish();

    venue.post("/next-day/XYZ", "");
    let mut client = venue.connect();
    let seen = [UnitPair { unit_number: 1, unit_sequence: 5.into() }];
    client.login_with_replay("ORDR", "0001", "DEMO", b'S', &seen).unwrap();
    assert_fields!(client.next::<CarriedRestatement>(), {
        cl_ord_id: padded(1), order_id: order_id, side: b'1', price: wire(101), ord_type: b'2',
        time_in_force: b'1', capacity: b'C', order_qty: 10, leaves_qty: 7, cum_qty: 3, max_floor: 4,
        prevent_match: padded("NF"), account: padded("ACCOUNT"), cmta_number: 7, open_close: b'O',
    });
    client.next::<ReplayComplete>();
    client.cancel(&Cancel::new(1)).unwrap();
    assert_eq!(client.cancels(1, b'U'), [1]);
    venue.post("/next-day/XYZ", "");
    client.finish();
}
