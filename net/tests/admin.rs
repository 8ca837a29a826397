//! The admin server, over loopback, in front of a real exchange.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use strikebook_net::admin::{Admin, FeedState, Status};
use strikebook_net::client::http;
use strikebook_shards::*;

const PATIENCE: Duration = Duration::from_secs(60);
const OSI: &str = "C0270115C00001000";

/// Classes `C0`, `C1` and so on, with strikes from 1 up and an away market of 1.00 to 1.20, on two
/// shards with the smallest rings. Handle 0 has session 0, and handle 1 is spare.
fn builder(classes: usize, series_per_class: u32) -> Builder {
    let mut market = Market::new("2026-12-01".parse().unwrap());
    let (expiry, prices) = ("2027-01-15".parse().unwrap(), BestPrices::new(cents(100), cents(120)));
    for root in (0..classes).map(|class| format!("C{class}")) {
        let class = market.add_class(&root, ClassRules::default()).unwrap();
        for strike in (1..=series_per_class).filter_map(|at| Strike::from_thousandths(at * 1000)) {
            let osi = Osi::new(&root, expiry, Right::Call, strike).unwrap();
            market.add_series(class, Series::priced(osi, prices)).unwrap();
        }
    }
    let mut members = Members::new();
    let firm = members.add_firm(Firm::new("FIRM".parse().unwrap())).unwrap();
    members.add_session(Session::new(firm, Port::Order)).unwrap();
    Exchange::builder(market, members).shards(2).ring_slots(64).handles(2)
}

fn cents(cents: i64) -> Option<Price> {
    Some(Price::from_cents(cents))
}

/// An admin server with a member's handle, and whatever runs the shards.
struct Venue<S> {
    address: SocketAddr,
    status: Arc<Status>,
    admin: Admin,
    member: Handle,
    shards: S,
}

impl<S> Venue<S> {
    fn new(started: Result<(S, Vec<Handle>), StartError>) -> Self {
        let (shards, mut handles) = started.unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, status) =
            (listener.local_addr().unwrap(), Arc::new(Status::new(false, 2, 1, 9_001)));
        let admin = Admin::start(listener, handles.pop().unwrap(), status.clone()).unwrap();
        Self { address, status, admin, member: handles.pop().unwrap(), shards }
    }

    fn get(&self, path: &str) -> (u16, Value) {
        get(self.address, path)
    }

    fn post(&self, path: &str, body: &str) -> (u16, Value) {
        parsed(http::post(self.address, path, body, PATIENCE).unwrap())
    }

    /// A connection on which `request` has been sent.
    fn open(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// Enters orders in the first series, and waits for their answers.
    fn rest(&mut self, orders: &[(Side, u32, i64)]) {
        for (id, &(side, size, price)) in (1..).zip(orders) {
            let (series, price) = (SeriesId::new(ClassId(0), 0), Price::from_cents(price));
            let order = NewOrder::limit(id, Capacity::Customer, side, size, series, price);
            self.member.order(SessionId(0), &order).unwrap();
            let (started, mut accepted) = (Instant::now(), false);
            while !accepted {
                assert!(started.elapsed() < PATIENCE);
                self.member.wait(Duration::from_millis(10));
                self.member
                    .poll(|_, event| accepted |= matches!(event, Event::Accepted(_)))
                    .unwrap();
            }
        }
    }
}

impl Venue<Stepper> {
    /// Lets the shards catch up, and keeps them going through one call.
    fn resume_and_get(&mut self, path: &'static str) -> (u16, Value) {
        while self.shards.step(Time(2)) > 0 {}
        let address = self.address;
        let call = thread::spawn(move || get(address, path));
        while !call.is_finished() {
            self.shards.step(Time(2));
            thread::sleep(Duration::from_millis(1));
        }
        call.join().unwrap()
    }
}

fn small_venue() -> Venue<Exchange> {
    Venue::new(builder(1, 1).start())
}

fn get(address: SocketAddr, path: &str) -> (u16, Value) {
    parsed(http::get(address, path, PATIENCE).unwrap())
}

fn parsed(response: http::Response) -> (u16, Value) {
    (response.status, serde_json::from_str(&response.body).unwrap())
}

fn rest_of(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn health_shows_the_shape_and_the_feed() {
    let venue = small_venue();
    let mut expected = json!({
        "status": "ok", "feed": "none", "feed_port": 9_001,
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
        "osi": OSI, "symbol": "000000",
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
        "classes": [{ "name": "C0", "unit": unit, "ticks": "penny" }],
        "series": [{
            "osi": OSI, "symbol": "000000", "class": "C0", "unit": unit, "bid": null, "ask": "1.255",
            "book_bid": "1.20", "book_bid_size": 10, "book_ask": null, "book_ask_size": 0,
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
