//! Faults on demand.

use std::time::{Duration, Instant};

use serde_json::json;
use strikebook_net::boe::*;
use strikebook_net::client::ClientError;
use strikebook_net::server::Settings;
use strikebook_shards::Bulk;

use crate::support::*;

fn start() -> Venue {
    Venue::with(Settings { test_controls: true, threads: 2, ..settings() }, |builder| builder)
}

#[test]
fn without_the_flag_they_do_not_exist() {
    let venue = Venue::start();
    let unknown = venue.try_post("/no-such-route", "");
    for path in ["/test/drop/ORDR/0001", "/test/drop-packets", "/test/reset"] {
        assert_eq!(venue.try_post(path, ""), unknown);
    }
    assert_eq!((unknown.0, &venue.get("/health")["test_controls"]), (404, &json!(false)));
}

#[test]
fn a_session_is_dropped_now_or_after_exactly_so_many_reports() {
    let venue = start();
    let (mut client, mut other) = (venue.trader(2), venue.trader(1));
    assert_eq!(
        venue.post("/test/drop/ORDR/0002", ""),
        json!({ "login": "ORDR 0002", "logged_in": true })
    );
    assert!(matches!(client.receive(), Err(ClientError::Closed)));

    assert_eq!(venue.post("/test/drop/ORDR/0002", r#"{"after_reports": 3}"#)["login"], "ORDR 0002");
    let mut client = venue.trader(2);
    client.orders((1..=5).map(|id| buy(id, 1, 100)));
    (0..3).for_each(|_| _ = client.next::<OrderAcknowledgment>());
    assert!(matches!(client.receive(), Err(ClientError::Closed)));

    // A replayed report counts too.
    venue.post("/test/drop/ORDR/0002", r#"{"after_reports": 1}"#);
    for seen in [3, 4] {
        client = venue.connect();
        let seen = [UnitPair { unit_number: 1, unit_sequence: seen.into() }];
        client.login_with_replay("ORDR", "0002", "DEMO", b'S', &seen).unwrap();
        assert_eq!(
            client.next::<OrderAcknowledgment>().header.sequence_number,
            seen[0].unit_sequence + 1
        );
    }
    client.next::<ReplayComplete>();
    other.place(buy(1, 1, 100));
}

#[test]
fn heartbeats_are_withheld_until_they_are_asked_for_again() {
    let venue = start();
    venue.post("/test/heartbeats/ORDR/0001", r#"{"withhold": true}"#);
    let mut client = venue.trader(1);
    client.set_timeout(Duration::from_millis(1_600));
    assert!(matches!(client.receive_any(), Err(ClientError::TimedOut)));
    client.set_timeout(PATIENCE);
    client.place(buy(1, 1, 100));
    venue.post("/test/heartbeats/ORDR/0001", r#"{"withhold": false}"#);
    assert!(matches!(client.receive_any(), Ok(FromExchange::ServerHeartbeat(_))));
}

#[test]
fn answers_are_delayed_in_order_while_the_orders_are_not() {
    let venue = start();
    let mut client = venue.trader(1);
    venue.post("/test/delay/ORDR/0001", r#"{"delay": "300ms"}"#);
    let began = Instant::now();
    client.orders((1..=100).map(|id| buy(id, 1, 100)));
    for sequence in 1..=100 {
        assert_eq!(client.next::<OrderAcknowledgment>().header.sequence_number, sequence);
        assert!(began.elapsed() >= Duration::from_millis(300));
    }
    venue.post("/test/delay/ORDR/0001", r#"{"delay": "60s"}"#);
    client.order(&buy(101, 1, 100)).unwrap();
    eventually("it is in the book", || venue.bid_size() == 101);
    assert!(matches!(client.receive_any(), Ok(FromExchange::ServerHeartbeat(_))));
    venue.post("/test/delay/ORDR/0001", r#"{"delay": "0s"}"#);
    client.next::<OrderAcknowledgment>();

    venue.post("/test/delay/ORDR/0001", r#"{"delay": "60s"}"#);
    client.order(&buy(102, 1, 100)).unwrap();
    client.request_logout().unwrap();
    client.next::<OrderAcknowledgment>();
    assert_eq!(client.farewell().0, 'U');
}

#[test]
fn the_next_orders_are_rejected_with_the_code_that_was_chosen() {
    let venue = start();
    let (mut client, mut maker) = (venue.trader(1), venue.maker(1));
    venue.post("/test/reject/ORDR/0001", r#"{"count": 2, "code": "x"}"#);
    assert_eq!([1, 2].map(|id| client.refused(buy(id, 1, 100))), ['x'; 2]);
    client.place(buy(1, 1, 100));
    venue.post("/test/reject/QUOT/0001", r#"{"code": "U"}"#);
    maker.quote(&Bulk::new(1), &[bid(1, 100)]).unwrap();
    assert_eq!(maker.next::<QuoteUpdateRejected>().quote_reject_reason, b'U');
    assert_eq!((maker.quoted(Bulk::new(1), &[bid(1, 100)]), venue.bid_size()), ("A".into(), 2));
}

#[test]
fn a_bad_call_names_its_cause() {
    let venue = start();
    for (path, body, status, cause) in [
        ("/test/drop/ORDR/9999", "", 404, "no BOE login \"ORDR 9999\""),
        ("/test/drop/FEED/0001", "", 404, "no BOE login"),
        ("/test/drop", "", 404, "/ID/SUB_ID"),
        ("/test/drop/ORDR/0001?after_reports=3", "", 400, "query"),
        ("/test/drop/ORDR/0001", r#"{"after": 1}"#, 400, "after_reports"),
        ("/test/drop/ORDR/0001", r#"{"after_reports": -1}"#, 400, "whole number"),
        ("/test/delay/ORDR/0001", r#"{"delay": "61s"}"#, 400, "longest delay"),
        ("/test/delay/ORDR/0001", "", 400, "delay"),
        ("/test/reject/ORDR/0001", r#"{"code": "KK"}"#, 400, "one visible character"),
        ("/test/drop-packets", r#"{"percent": 101}"#, 400, "0 to 100"),
        ("/test/drop-packets", "", 409, "no such feed"),
    ] {
        let (found, answer) = venue.try_post(path, body);
        assert!(
            found == status && answer["error"].as_str().unwrap().contains(cause),
            "{path}: {answer}"
        );
    }
}
