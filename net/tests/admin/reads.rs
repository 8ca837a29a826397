//! The calls that read, away prices, and the limits on clients.

use super::*;

#[test]
fn health_shows_the_shape_and_the_feed() {
    let venue = small_venue();
    let mut expected = json!({
        "status": "ok", "feed": "none", "feed_port": 9_001, "pitch": [], "complex_pitch": [],
        "pitch_units": [], "test_controls": false, "durability": "none",
        "role": "primary", "hosted_units": [1, 2],
        "floor": false, "shards": 2, "units": 2, "net_threads": 1,
        "version": env!("CARGO_PKG_VERSION"),
    });
    assert_eq!(venue.get("/health"), (200, expected.clone()));
    for (state, word) in [(FeedState::Connected, "connected"), (FeedState::Lost, "lost")] {
        venue.status.set_feed(state);
        expected["feed"] = word.into();
        assert_eq!(venue.get("/health?verbose"), (200, expected.clone()));
    }
    let head = rest_of(venue.open("HEAD /health HTTP/1.0\r\n\r\n"));
    assert!(head.starts_with("HTTP/1.1 200 OK\r\n") && head.ends_with("\r\n\r\n"), "{head}");
}

#[test]
fn a_book_has_every_level_best_first_under_each_of_its_names() {
    let mut venue = small_venue();
    let buys = [(Side::Buy, 3, 105), (Side::Buy, 4, 109), (Side::Buy, 6, 109)];
    venue.rest(&[&buys[..], &[(Side::Sell, 1, 118), (Side::Sell, 2, 115)]].concat());
    let book = json!({
        "osi": OSI, "symbol": "000000", "date": "2026-12-01", "phase": "open",
        "bids": [{ "price": "1.09", "size": 10 }, { "price": "1.05", "size": 3 }],
        "offers": [{ "price": "1.15", "size": 2 }, { "price": "1.18", "size": 1 }],
    });
    for name in [OSI, "C0%20%20%20%20270115C00001000", "000000"] {
        assert_eq!(venue.get(&format!("/book/{name}")), (200, book.clone()));
    }
}

#[test]
fn away_prices_have_landed_when_they_are_answered() {
    let mut venue = small_venue();
    venue.rest(&[(Side::Buy, 10, 120)]);
    assert_eq!(venue.get("/book/000000").1["bids"], json!([{ "price": "1.19", "size": 10 }]));

    let answer = json!({ "osi": OSI, "symbol": "000000", "bid": null, "ask": "1.255" });
    assert_eq!(venue.post(&format!("/away/{OSI}"), r#"{"offer": 1.255}"#), (200, answer));
    let mut moved = None;
    let mut note = |event: Event<'_>| {
        if let Event::Restated(restated) = event {
            moved = Some(restated.order.price);
        }
    };
    venue.member.poll(|_, event| note(event)).unwrap();
    assert_eq!(moved, cents(120));

    let unit = venue.member.unit_of(ClassId(0));
    let series = json!({
        "date": "2026-12-01",
        "classes": [
            { "name": "C0", "unit": unit, "ticks": "penny", "date": "2026-12-01", "phase": "open" },
        ],
        "series": [{
            "osi": OSI, "symbol": "000000", "class": "C0", "unit": unit, "bid": null, "ask": "1.255",
            "book_bid": "1.20", "book_bid_size": 10, "book_ask": null, "book_ask_size": 0,
            "phase": "open",
        }],
    });
    assert_eq!(venue.get("/series"), (200, series));
}

#[test]
fn series_come_in_id_order_through_the_smallest_rings() {
    let venue = Venue::new(builder(300, 30).start());
    let last = SeriesId::new(ClassId(299), 29);
    assert_eq!(venue.post(&format!("/away/{last}"), r#"{"bid":"7"}"#).0, 200);
    let answer = venue.get("/series").1;
    let (rows, market) = (answer["series"].as_array().unwrap(), venue.member.market());
    assert_eq!(rows.len(), 9000);
    for (row, (id, series)) in rows.iter().zip(market.all_series()) {
        let bid = if id == last { "7.00" } else { "1.00" };
        let expected =
            json!([series.osi.to_string(), id.to_string(), venue.member.unit_of(id.class()), bid]);
        assert_eq!(json!([row["osi"], row["symbol"], row["unit"], row["bid"]]), expected);
    }
}

#[test]
fn the_floor_lists_its_series_too() {
    let venue = Venue::new(builder(2, 2).floor(true).start());
    assert_eq!(venue.get("/series").1["series"][3]["ask"], "1.20");
}

#[test]
fn a_bad_request_is_told_its_cause_and_changes_nothing() {
    let venue = small_venue();
    let before = venue.get("/series");
    let post = |headers: &str, body: &str| {
        let length = body.len();
        format!("POST /away/{OSI} HTTP/1.1\r\n{headers}Content-Length: {length}\r\n\r\n{body}")
    };
    let line = |line: &str| format!("{line} HTTP/1.1\r\n\r\n");
    for (request, status, cause) in [
        ("\x16\x03\x01".into(), 400, "not HTTP"),
        (line("GET /book/%FF%00"), 400, "is not an OSI symbol"),
        (post("", r#"{"bid":"1.10","ask":"x"}"#), 400, "bad ask"),
        (post("origin: null\r\n", r#"{"bid":"1.10"}"#), 403, "Origin"),
        (line("GET /"), 404, "no such route"),
        (line("GET /book/C0270115P00001000"), 404, "C0270115P00001000 is not listed"),
        (line("GET /book/000001"), 404, "000001 is not listed"),
        (line("GET /away/000000"), 405, "only POST"),
        (line("DELETE /series"), 405, "only GET"),
        (post("", &" ".repeat(2 << 20)), 413, "8192 bytes"),
        (line(&format!("GET /{}", "a".repeat(9000))), 431, "8192 bytes"),
    ] {
        let (answer, body) =
            parsed(http::send(venue.address, request.as_bytes(), PATIENCE).unwrap());
        assert_eq!(answer, status, "{body}");
        assert!(body["error"].as_str().unwrap().contains(cause), "{body}");
    }
    assert_eq!(venue.get("/series"), before);
}

#[test]
fn a_request_may_wait_for_leave_and_end_with_a_half_close() {
    let venue = small_venue();
    let mut stream = venue
        .open("POST /away/000000 HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n");
    let mut leave = [0; 25];
    stream.read_exact(&mut leave).unwrap();
    assert_eq!(&leave, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream.write_all(br#"{"bid":2}"#).unwrap();
    stream.shutdown(Shutdown::Write).unwrap();
    assert!(rest_of(stream).contains(r#""bid":"2.00""#));

    let cut = venue.open("GET /hea");
    cut.shutdown(Shutdown::Write).unwrap();
    assert!(rest_of(cut).contains("the request ended early"));
}

#[test]
fn stalled_clients_lose_their_places_or_time_out_while_others_are_served() {
    let venue = small_venue();
    let mut stalled: Vec<_> = (0..140).map(|_| venue.open("GET /hea")).collect();
    assert_eq!(venue.get("/health").0, 200);
    assert!(rest_of(stalled.remove(0)).starts_with("HTTP/1.1 503 "));
    assert!(rest_of(stalled.pop().unwrap()).starts_with("HTTP/1.1 408 "));
}

#[test]
fn a_client_that_does_not_read_holds_up_nobody_and_loses_nothing() {
    // About 16 MB, which is more than the sockets hold.
    let venue = Venue::new(builder(20, 5000).start());
    let slow = venue.open("GET /series HTTP/1.1\r\n\r\n");
    slow.peek(&mut [0]).unwrap();
    assert_eq!(venue.post("/away/000000", r#"{"bid":1}"#).0, 200);
    assert_eq!(rest_of(slow).matches(r#""osi""#).count(), 100_000);
}

#[test]
fn a_stuck_shard_shows_and_its_late_answers_reach_no_later_call() {
    let mut venue = Venue::new(builder(1, 1).stepped());
    let (series, price) = (SeriesId::new(ClassId(0), 0), Price::from_cents(105));
    let order = NewOrder::limit(1, Capacity::Customer, Side::Buy, 3, series, price);
    venue.member.order(SessionId(0), &order).unwrap();
    while venue.shards.step(Time(1)) > 0 {}

    let stuck = "a shard has not answered for 3 seconds";
    assert_eq!(venue.get("/book/000000"), (503, json!({ "error": stuck })));
    let (status, health) = venue.get("/health");
    assert_eq!(
        (status, &health["status"], &health["error"]),
        (503, &json!("stuck"), &json!(stuck))
    );

    assert_eq!(
        venue.resume_and_get("/book/000000").1["bids"],
        json!([{ "price": "1.05", "size": 3 }])
    );
}

#[test]
fn a_call_that_gave_up_on_a_full_ring_does_not_fail_the_next() {
    let mut venue = Venue::new(builder(3000, 1).stepped());
    assert_eq!(venue.get("/series").0, 503);
    assert_eq!(venue.resume_and_get("/health").0, 200);
}

#[test]
fn a_stopped_exchange_shows_as_failed() {
    let venue = small_venue();
    venue.shards.stop().unwrap();
    let (status, health) = get(venue.address, "/health");
    assert_eq!((status, &health["status"]), (503, &json!("failed")));
    assert!(health["error"].as_str().unwrap().contains("stopped"), "{health}");
}

#[test]
fn stopping_waits_for_neither_clients_nor_shards() {
    let venue = Venue::new(builder(1, 1).stepped());
    let waiting = [venue.open("GET /health HTTP/1.1\r\n\r\n"), venue.open("GET /hea")];
    // This is answered without the shards, and shows that the others have been read.
    assert_eq!(venue.get("/").0, 404);
    let started = Instant::now();
    venue.admin.stop();
    assert!(started.elapsed() < Duration::from_secs(2));
    let [_, unfinished] = waiting;
    assert_eq!(rest_of(unfinished), "");
}
