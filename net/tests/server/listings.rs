//! Series that are listed while the server runs.

use strikebook_net::boe::{
    MassCancelAcknowledgment, NewOrder, OrderAcknowledgment, OrderRestated, padded,
};
use strikebook_net::client::http;
use strikebook_net::server::{FeedLoss, Settings};
use strikebook_shards::{Bulk, MassCancel, Quote, SeriesId, Side};

use crate::support::*;

#[test]
fn a_new_series_is_known_by_each_of_its_names_and_to_the_feed() {
    let venue =
        Venue::with(Settings { feed_loss: FeedLoss::Clear, ..settings() }, |builder| builder);
    let (mut client, mut feed, new) =
        (venue.trader(1), venue.feed(1), SeriesId::new(CALL.class(), 2));
    assert_eq!(client.refused(on(new, buy(1, 1, 100))), 'Y');
    let body = r#"{"osi": "XYZW270108C00015000", "class": "XYZ", "bid": "2.00", "ask": "2.10"}"#;
    let listed = http::post(venue.addresses.admin, "/series", body, PATIENCE).unwrap();
    assert!(listed.body.contains(&new.to_string()), "{}", listed.body);
    feed.prices(&[away(new, 100, 110)]).unwrap();
    assert_eq!(feed.sync().unwrap(), 0);

    let by_osi_parts = NewOrder {
        symbol: padded("XYZW"),
        maturity_date: 20_270_108.into(),
        strike_price: wire(1_500),
        put_or_call: b'1',
        ..long_form(buy(1, 1, 110))
    };
    client.send(by_osi_parts).unwrap();
    assert_fields!(client.next::<OrderAcknowledgment>(), { symbol: padded(new), working_price: wire(109) });
    client.place(on(new, buy(2, 1, 100)));
    assert_eq!(
        venue.maker(1).quoted(Bulk::new(1), &[Quote::new(new, Side::Buy, 1, cents(100))]),
        "A"
    );

    drop(feed);
    assert_eq!(client.next::<OrderRestated>().working_price, wire(110));
    client.mass_cancel(&MassCancel::new(3), "XYZW").unwrap();
    assert_eq!(client.cancels(2, b'U'), [1, 2]);
    client.next::<MassCancelAcknowledgment>();
}
