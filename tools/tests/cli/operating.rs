//! A day at `strikebook serve`: the schedule, the admin token and the operator's calls.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::Value;
use strikebook_net::boe::{self, FromExchange, Group, Message};
use strikebook_net::client::{BoeClient, Encoder, Form, encode_prices, http};
use strikebook_net::feed;
use strikebook_net::wire::padded;
use strikebook_shards::{AwayPrice, BestPrices, Capacity, NewOrder, Price, Side};
use zerocopy::IntoBytes;

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{Folder, command, finish};

const MARKET: &str = r#"
[classes.ABC]
series = [{ osi = "ABC270618C00010000", bid = 1.00, ask = 1.20 }]
[classes.XYZ]
series = [{ osi = "XYZ270618C00010000", bid = 1.00, ask = 1.20 }]
"#;
const VARIABLE: &str = "STRIKEBOOK_ADMIN_TOKEN";

fn serve(config: &str) -> Serving {
    Serving::start(&["--config", &Folder::new().file("x.toml", config)])
}

fn post(serving: &Serving, path: &str, token: &str) -> u16 {
    let request = format!("POST {path} HTTP/1.1\r\nAuthorization: Bearer {token}\r\n\r\n");
    http::send(serving.address("admin"), request.as_bytes(), PATIENCE).unwrap().status
}

/// The date and phase of each class, as its shard has them.
fn days(serving: &Serving) -> String {
    let day = |class: &Value| format!("{} {}", class["date"], class["phase"]).replace('"', "");
    let listed = serving.get("/series");
    listed["classes"].as_array().unwrap().iter().map(day).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn await_days(serving: &Serving, expected: &str) {
    let started = Instant::now();
    while days(serving) != expected {
        assert!(started.elapsed() < PATIENCE, "{} never became {expected}", days(serving));
        thread::sleep(Duration::from_millis(20));
    }
}

fn order(id: u64, side: Side) -> NewOrder {
    NewOrder::limit(
        id,
        Capacity::Customer,
        side,
        5,
        "000000".parse().unwrap(),
        Price::from_cents(110),
    )
}

#[test]
fn the_schedule_opens_closes_and_begins_the_next_day_around_an_operators_halt() {
    // The Sunday on which daylight saving begins trades too, for a few seconds.
    let serving = serve(&format!(
        r#"{MARKET}global_hours = true
        [schedule]
        rehearse_from = 2027-03-14T09:29:55
        weekdays = ["sun", "mon"]
        close = 09:30:04
        near_close = "2s"
        global_hours = {{ pre_open = 09:30:06, open = 09:30:06 }}"#
    ));
    assert_eq!(serving.ready["date"], "2027-03-14");
    assert_eq!(days(&serving), "2027-03-14 preopen, 2027-03-14 preopen");
    assert_eq!(post(&serving, "/halt/XYZ", ""), 200);
    let mut member = BoeClient::connect(serving.address("boe"), PATIENCE).unwrap();
    member.login("ORDR", "0001", "DEMO").unwrap();
    let mut at_close = order(3, Side::Buy);
    at_close.terms.time_in_force = strikebook_shards::TimeInForce::AtClose;
    for order in [order(1, Side::Buy), order(2, Side::Sell), at_close] {
        member.order(&order).unwrap();
    }

    // No admin call wakes the server for the opening.
    let started = Instant::now();
    while !matches!(member.receive_any().unwrap(), FromExchange::OrderExecution(_)) {
        assert!(started.elapsed() < PATIENCE);
        member.heartbeat().unwrap();
    }
    assert_eq!(days(&serving), "2027-03-14 open, 2027-03-14 halted");
    while serving.get("/book/000000")["bids"][0]["size"] != 5 {
        assert_eq!(serving.get("/classes/ABC")["classes"][0]["phase"], "open");
        thread::sleep(Duration::from_millis(20));
    }
    assert_eq!(serving.get("/classes/ABC")["classes"][0]["near_close"], true);
    await_days(&serving, "2027-03-14 closed, 2027-03-14 closed");
    await_days(&serving, "2027-03-14 closed, 2027-03-15 gth");
}

#[test]
fn an_old_market_keeps_its_date_and_a_waiting_schedule_stops_promptly() {
    let serving =
        serve(&format!("date = 2027-01-04{MARKET}[schedule]\nrehearse_from = 2030-01-07T12:00:00"));
    assert_eq!(days(&serving), "2027-01-04 open, 2027-01-04 open");
    let started = Instant::now();
    let stderr = serving.stop(Signal::TERM).succeeded().stderr;
    assert!(started.elapsed() < Duration::from_secs(10));
    assert!(stderr.contains("trading dates start from 2027-01-04"), "{stderr}");
}

#[test]
fn a_series_that_expired_before_the_calendars_date_is_closed() {
    let old = "[classes.OLD]\nseries = [{ osi = \"OLD270108C00010000\" }]";
    let serving = serve(&format!("{MARKET}{old}\n[schedule]\nrehearse_from = 2027-01-11T12:00:00"));
    let phases = ["OLD270108C00010000", "XYZ270618C00010000"]
        .map(|osi| serving.get(&format!("/book/{osi}"))["phase"].clone());
    assert_eq!(phases, ["closed", "open"]);
    let stderr = serving.stop(Signal::TERM).succeeded().stderr;
    assert!(stderr.contains("1 of 3 series expired before 2027-01-11"), "{stderr}");
}

#[test]
#[cfg(target_os = "linux")]
fn the_thread_that_follows_the_schedule_sleeps_until_it_is_due() {
    let serving = serve(&format!("{MARKET}[schedule]\nrehearse_from = 2027-01-04T12:00:00"));
    let wakings = || {
        let tasks = std::fs::read_dir(format!("/proc/{}/task", serving.id())).unwrap();
        let mut all =
            tasks.map(|task| std::fs::read_to_string(task.unwrap().path().join("status")).unwrap());
        let desk = all.find(|status| status.contains("admin-desk")).unwrap();
        let count = desk.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"));
        count.unwrap().trim().parse::<u64>().unwrap()
    };
    serving.get("/health");
    let before = wakings();
    thread::sleep(Duration::from_secs(1));
    assert!(wakings() <= before + 2);
}

#[test]
fn the_token_comes_from_the_file_another_file_or_the_environment_and_is_never_printed() {
    let (first, second) = ("first-0123456789abcdef", "second-0123456789abcdef");
    let folder = Folder::new();
    folder.file("token.txt", format!("\u{feff}{first}\r\n"));
    let inline = folder.file("a.toml", format!("server.admin_token = \"{first}\"{MARKET}"));
    let beside = folder.file("b.toml", format!("server.admin_token_file = \"token.txt\"{MARKET}"));
    for (config, variable) in [(&inline, None), (&beside, None), (&inline, Some(second))] {
        let variables = variable.map(|token| (VARIABLE, token));
        let serving = Serving::spawn(command(SERVE).args(["--config", config]).envs(variables));
        let (right, wrong) = if variable.is_some() { (second, first) } else { (first, second) };
        assert_eq!(post(&serving, "/halt", wrong), 401);
        assert!(!days(&serving).contains("halted"));
        assert_eq!(post(&serving, "/halt", right), 200);
        assert!(days(&serving).contains("halted"));
        let ready = serving.ready.clone();
        assert!(!format!("{ready} {:?}", serving.stop(Signal::TERM)).contains("0123456789"));
    }
    let short = finish(command(SERVE).args(["--classes", "1"]).env(VARIABLE, "hunter2"));
    assert!(!short.failed(2, &[VARIABLE, "16 to 256"]).stderr.contains("hunter2"));
}

#[test]
fn an_http_request_at_the_boe_or_feed_port_does_nothing() {
    let serving = serve(MARKET);
    let (sub_id, password, mut room) = (*b"0001", padded("DEMO"), [0; 512]);
    let login = boe::LoginRequest {
        session_id: *b"ORDR",
        session_sub_id: sub_id,
        password,
        replay_instruction: b'S',
        ..Group::with_entries(0)
    };
    let size = Encoder::new(Form::Long, 0).order(&mut room, &order(1, Side::Buy)).unwrap();
    let orders = [login.as_bytes(), &room[..size]].concat();
    let version = feed::VERSION.into();
    let login = feed::Login { version, id: *b"FEED", sub_id, password, ..Message::new() };
    let away = AwayPrice::new("000000".parse().unwrap(), BestPrices::NONE);
    let size = encode_prices(&mut room, &[away]).unwrap();
    let prices = [login.as_bytes(), &room[..size]].concat();

    for (listener, body) in [("boe", orders), ("feed", prices)] {
        let before = serving.get("/series");
        for method in ["GET", "HEAD", "POST", "PUT", "OPTIONS"] {
            let length = body.len();
            let head = format!(
                "{method} / HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n"
            );
            let mut stream = TcpStream::connect(serving.address(listener)).unwrap();
            stream.set_read_timeout(Some(PATIENCE)).unwrap();
            stream.write_all(&[head.as_bytes(), &body].concat()).unwrap();
            let ended = stream.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
            assert!(matches!(ended, Ok(_) | Err(std::io::ErrorKind::ConnectionReset)), "{ended:?}");
            assert_eq!(serving.get("/series"), before, "{method} at {listener}");
        }
        assert_eq!(serving.get("/health")["feed"], "none");

        // The same body with no head does act.
        let (mut stream, started) =
            (TcpStream::connect(serving.address(listener)).unwrap(), Instant::now());
        stream.write_all(&body).unwrap();
        while serving.get("/series") == before {
            assert!(started.elapsed() < PATIENCE, "{listener}");
        }
    }
}
