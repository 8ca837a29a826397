//! Cancel on disconnect.

use strikebook_net::boe::{
    OrderAcknowledgment, OrderCancelled, OrderExecution, QuoteCancelled, ReplayComplete, UnitPair,
};
use strikebook_net::server::Settings;
use strikebook_shards::{AutoCancel, Bulk, TimeInForce};

use crate::support::*;

fn start(setting: AutoCancel) -> Venue {
    Venue::of_firms(two_firms(|session| session.cancel_on_disconnect = setting))
}

#[test]
fn a_logout_cancels_what_the_port_says_before_its_response() {
    for (setting, taken, left) in
        [(AutoCancel::All, &[1, 2][..], 0), (AutoCancel::Day, &[1], 2), (AutoCancel::Never, &[], 3)]
    {
        let venue = start(setting);
        let mut client = venue.trader(2);
        client.place(buy(1, 1, 100));
        client.place(lasting(TimeInForce::Gtc, buy(2, 2, 100)));
        client.request_logout().unwrap();
        assert_eq!(client.cancels(taken.len(), b'A'), taken);
        assert_eq!(client.farewell().0, 'U');
        assert_eq!(venue.bid_size(), left);
    }
}

#[test]
fn five_silent_seconds_cancel_a_makers_quotes() {
    let venue = start(AutoCancel::All);
    let mut maker = venue.maker(1);
    maker.quoted(Bulk::new(1), &[bid(1, 100)]);
    assert_fields!(maker.next::<QuoteCancelled>(), { cancel_reason: b'A', cancel_sub_reason: b'J' });
    assert_eq!(maker.farewell().0, '!');
}

#[test]
fn a_refused_login_does_not_cancel_the_holders_orders() {
    let venue = start(AutoCancel::All);
    let mut holder = venue.trader(1);
    holder.place(buy(1, 1, 100));
    assert!(venue.connect().login("ORDR", "0001", "DEMO").is_err());
    assert!(venue.connect().login("ORDR", "0001", "WRONG").is_err());
    assert_eq!(venue.bid_size(), 1);
}

#[test]
fn a_drop_cancels_five_thousand_orders_through_small_rings_while_others_trade() {
    const ORDERS: u32 = 5_000;
    let members = two_firms(|session| session.cancel_on_disconnect = AutoCancel::All);
    let venue = Venue::of(members, Settings { threads: 2, ..Settings::default() }, |builder| {
        builder.ring_slots(1_024).capacities(room_for(2 * ORDERS))
    });
    let (mut client, mut buyer, mut seller) = (venue.trader(1), venue.trader(2), venue.trader(3));
    client.orders((0..ORDERS).map(|id| buy(id.into(), 1, 100)));
    (0..ORDERS).for_each(|_| _ = client.next::<OrderAcknowledgment>());
    assert_eq!(venue.bid_size(), u64::from(ORDERS));

    drop(client);
    eventually("the orders are gone", || {
        buyer.place(on(PUT, buy(1, 1, 105)));
        seller.place(on(PUT, sell(1, 1, 105)));
        assert_eq!(buyer.next::<OrderExecution>().exec_id, seller.next::<OrderExecution>().exec_id);
        venue.bid_size() == 0
    });
    let mut client = venue.connect();
    let seen = UnitPair { unit_number: 1, unit_sequence: ORDERS.into() };
    client.login_with_replay("ORDR", "0001", "DEMO", b'R', &[seen]).unwrap();
    for id in 0..ORDERS {
        let cancelled: OrderCancelled = client.next();
        assert_eq!(text(&cancelled.cl_ord_id), id.to_string());
        assert_eq!(cancelled.header.sequence_number, ORDERS + 1 + id);
        assert_fields!(cancelled, { cancel_reason: b'A', cancel_sub_reason: b'J' });
    }
    client.next::<ReplayComplete>();
    client.place(buy(0, 1, 100));
}
