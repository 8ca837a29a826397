//! The away feed, and what happens when it is lost.

use strikebook_net::boe::{OrderCancelled, OrderExecution, OrderRejected, QuoteCancelled, padded};
use strikebook_net::client::{ClientError, FeedClient, http};
use strikebook_net::feed::{self, FromExchange, Group, Message};
use strikebook_net::server::{FeedLoss, Settings};
use strikebook_shards::Bulk;
use zerocopy::IntoBytes;

use crate::support::*;

/// Each series' away bid.
fn away_bids(venue: &Venue) -> serde_json::Value {
    let listing = venue.get("/series");
    listing["series"].as_array().unwrap().iter().map(|series| series["bid"].clone()).collect()
}

fn lose(venue: &Venue, feed: FeedClient) {
    assert_eq!(venue.get("/health")["feed"], "connected");
    drop(feed);
    eventually("the feed is lost", || venue.get("/health")["feed"] == "lost");
}

#[test]
fn a_sync_follows_every_price_through_small_rings_and_counts_the_refused() {
    let venue = Venue::with(settings(), |builder| builder.ring_slots(64));
    let mut feed = venue.feed(1);
    let prices = (1..=5_000).flat_map(|bid| {
        [away(CALL, bid, 6_000), away(UNLISTED, 1, 2), away(OTHER, bid + 1, 6_000)]
    });
    feed.prices(&prices.collect::<Vec<_>>()).unwrap();
    let entries = [(-1, 100), (100, 10_000_001)].map(|(bid, offer)| feed::PriceEntry {
        symbol: PUT.symbol(),
        bid: wire(bid),
        offer: wire(offer),
    });
    feed.send_bytes(&[feed::Prices::with_entries(2).as_bytes(), entries.as_bytes()].concat())
        .unwrap();
    assert_eq!(feed.sync().unwrap(), 5_002);
    assert_eq!(away_bids(&venue), serde_json::json!(["50.00", "1.00", "50.01", "1.00"]));
    feed.request_logout().unwrap();
    assert!(matches!(feed.receive().unwrap(), FromExchange::Logout(_)));
}

#[test]
fn bad_logins_and_frames_are_told_why() {
    let venue = Venue::start();
    let connect = || FeedClient::connect(venue.addresses.feed, PATIENCE).unwrap();
    let mut holder = venue.feed(1);
    for (id, password, letter) in
        [("FEED", "WRONG", 'N'), ("ORDR", "DEMO", 'N'), ("FEED", "DEMO", 'B')]
    {
        let outcome = connect().login(id, "0001", password);
        assert!(matches!(outcome, Err(ClientError::Refused { status, .. }) if status == letter));
    }
    let mut future = connect();
    future.send_bytes(feed::Login { version: 2.into(), ..Message::new() }.as_bytes()).unwrap();
    assert!(
        matches!(future.receive().unwrap(), FromExchange::LoginResponse(it) if it.status == b'V')
    );
    holder.send_bytes(b"SF\0\0").unwrap();
    assert!(
        matches!(holder.sync(), Err(ClientError::LoggedOut(text)) if text.contains("length 0"))
    );
}

#[test]
fn prices_are_kept_or_cleared_when_the_last_feed_goes() {
    for (feed_loss, left) in [(FeedLoss::Keep, Some("1.00")), (FeedLoss::Clear, None)] {
        let venue = Venue::with(Settings { feed_loss, ..settings() }, |builder| builder);
        assert_eq!(venue.get("/health")["feed"], "none");
        let (mut first, last) = (venue.feed(1), venue.feed(2));
        first.request_logout().unwrap();
        first.receive().unwrap();
        assert_eq!(away_bids(&venue)[0], "1.00");
        lose(&venue, last);
        let mut back = venue.feed(1);
        back.prices(&[away(CALL, 200, 210)]).unwrap();
        back.sync().unwrap();
        assert_eq!(away_bids(&venue), serde_json::json!(["2.00", left, left, left]));
        assert_eq!(venue.get("/health")["feed"], "connected");
    }
}

#[test]
fn a_halt_lasts_until_the_returning_feeds_sync() {
    let venue =
        Venue::with(Settings { feed_loss: FeedLoss::Halt, ..settings() }, |builder| builder);
    let (mut maker, mut trader, feed) = (venue.maker(1), venue.trader(1), venue.feed(1));
    maker.quoted(Bulk::new(1), &[bid(10, 100)]);
    trader.place(on(OTHER, buy(1, 1, 100)));
    lose(&venue, feed);
    assert_eq!(trader.next::<OrderCancelled>().cancel_reason, b'H');
    assert_fields!(maker.next::<QuoteCancelled>(), {
        quote_update_id: padded("1"), quote_symbol: CALL.symbol(), side: b'1', cancel_reason: b'H',
    });

    let mut feed = venue.feed(1);
    trader.order(&ioc(buy(2, 1, 105))).unwrap();
    assert_eq!(trader.next::<OrderRejected>().order_reject_reason, b'A');
    trader.place(buy(3, 1, 105));
    trader.place(sell(4, 1, 105));
    assert_eq!(venue.bid_size(), 0);
    feed.sync().unwrap();
    assert_eq!(trader.next::<OrderExecution>().last_px, wire(105));
}

#[test]
fn a_returning_feed_leaves_each_class_in_the_phase_that_its_operator_set() {
    let venue =
        Venue::with(Settings { feed_loss: FeedLoss::Halt, ..settings() }, |builder| builder);
    let post = |path, body| http::post(venue.addresses.admin, path, body, PATIENCE).unwrap().status;
    let phases = || [0, 1].map(|class| venue.get("/classes")["classes"][class]["phase"].clone());
    assert_eq!(post("/phase/XYZ", r#"{"phase": "closed"}"#), 200);
    assert_eq!(post("/phase/ABC", r#"{"phase": "preopen"}"#), 200);
    lose(&venue, venue.feed(1));
    eventually("the halt shows", || phases() == ["closed", "halted"]);
    let mut feed = venue.feed(1);
    feed.sync().unwrap();
    assert_eq!(phases(), ["closed", "preopen"]);
}
