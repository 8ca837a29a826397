//! `load --connect`, against a `serve` process of the test's own.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::Signal;
use strikebook_net::boe::FromExchange;
use strikebook_net::client::BoeClient;
use strikebook_shards::{Capacity, ClassId, NewOrder, Price, SeriesId, Side};

use super::running::Running;
use super::traffic::assert_opened;
use super::{SHORT, assert_traded, count, passed, take_turn};
use crate::serving::{PATIENCE, Serving};
use crate::support::{Finished, Folder, command, finish};

/// Few enough that every price of every series is checked.
const SERIES: u64 = 40;

pub(super) struct Server(Serving);

impl Server {
    pub(super) fn start(flags: &[&str]) -> Self {
        Self(Serving::start(&[&["--classes", "2", "--series", "40"], flags].concat()))
    }

    fn command(&self, flags: &[&str]) -> Command {
        let [boe, admin] = ["boe", "admin"].map(|listener| self.0.address(listener).to_string());
        command(flags.iter().chain(&["--connect", &boe, "--admin", &admin]))
    }

    pub(super) fn load(&self, flags: &[&str]) -> Finished {
        finish(&mut self.command(flags))
    }

    /// Starts `load --json`.
    pub(super) fn spawn(&self, flags: &[&str]) -> Running {
        let [boe, admin] = ["boe", "admin"].map(|listener| self.0.address(listener).to_string());
        Running::start(&[flags, &["--connect", &boe, "--admin", &admin]].concat())
    }

    pub(super) fn signal(&self, signal: Signal) {
        self.0.signal(signal);
    }

    /// Runs `load`, and `act` once its opening has reached the book.
    fn load_and(&self, flags: &[&str], act: impl FnOnce()) -> Finished {
        let mut command = self.command(flags);
        let load = thread::spawn(move || finish(&mut command));
        while self.series_with_bids() < SERIES && !load.is_finished() {
            thread::sleep(Duration::from_millis(20));
        }
        act();
        load.join().unwrap()
    }

    pub(super) fn series_with_bids(&self) -> u64 {
        let listing = self.0.get("/series");
        listing["series"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|one| one["book_bid"].is_string())
            .count() as u64
    }

    /// Another member bids too low to trade.
    fn rest_a_strangers_order(&self) {
        let mut client = BoeClient::connect(self.0.address("boe"), PATIENCE).unwrap();
        client.login("ORDR", "0009", "DEMO").unwrap();
        let (series, price) = (SeriesId::new(ClassId(0), 0), Price::from_cents(1));
        client
            .order(&NewOrder::limit(1, Capacity::Firm, Side::Buy, 999_999, series, price))
            .unwrap();
        assert!(matches!(client.receive().unwrap(), FromExchange::OrderAcknowledgment(_)));
    }
}

const LONGER: [&str; 6] = ["load", "--json", "--rate", "5000", "--duration", "2s"];

#[test]
fn a_second_run_works_and_the_book_stays() {
    let _turn = take_turn();
    let server = Server::start(&["--shards", "2", "--net-threads", "2"]);
    for flags in [&[][..], &["--seed", "2", "--series", "40"]] {
        let report = passed(server.load(&[&SHORT, flags].concat()));
        assert_traded(&report, SERIES);
        assert_eq!(
            (count(&report, "/book_check/series_shared"), count(&report, "/settings/shards")),
            (0, 2)
        );
        assert_eq!(server.series_with_bids(), SERIES);
    }
    // The quotes of the makers that this run does not use are someone else's.
    let report = passed(server.load(&[&SHORT[..], &["--makers", "2"]].concat()));
    assert_eq!(count(&report, "/book_check/series_shared"), SERIES);
    server.load(&["load", "--classes", "3"]).failed(2, &["--classes does not describe"]);
}

#[test]
fn interest_that_was_there_before_is_allowed_for() {
    let _turn = take_turn();
    let server = Server::start(&[]);
    server.rest_a_strangers_order();
    let finished = server.load(&SHORT);
    assert!(finished.stderr.contains("1 held other interest"), "{}", finished.stderr);
    assert_eq!(count(&passed(finished), "/book_check/series_shared"), 1);
}

#[test]
fn a_book_that_the_reports_do_not_explain_fails_the_run() {
    let _turn = take_turn();
    let server = Server::start(&[]);
    let finished = server.load_and(&LONGER, || server.rest_a_strangers_order());
    let finished = finished.failed(1, &["book differs from its reports", "(0.01, 999999)"]);
    assert_eq!(
        count(&serde_json::from_str(&finished.stdout).unwrap(), "/book_check/mismatches"),
        1
    );
}

#[test]
fn a_login_file_opens_a_server_that_has_no_demo_logins_and_wants_a_token() {
    let _turn = take_turn();
    let folder = Folder::new();
    let place = folder.file("empty", "");
    let place = Path::new(&place).parent().unwrap();
    finish(command(["config", "--for-load"]).current_dir(place)).succeeded();
    let [config, logins] =
        ["server.toml", "logins.toml"].map(|it| place.join(it).display().to_string());
    let server = Server::start(&["--config", &config]);
    server.load(&SHORT).failed(1, &["QUOT 0001 cannot log in"]);
    let load = |flags: &[&str]| server.load(&[&SHORT[..], &["--logins", &logins], flags].concat());
    load(&["--makers", "64"]).failed(2, &["needs a login for maker"]);
    assert_traded(&passed(load(&["--mix", "complex"])), SERIES);
    assert_opened(&passed(load(&["--mix", "open"])), SERIES);

    let text = fs::read_to_string(&logins).unwrap();
    let tokenless: Vec<_> = text.lines().filter(|line| !line.contains("admin_token")).collect();
    fs::write(&logins, tokenless.join("\n")).unwrap();
    load(&["--mix", "open"]).failed(1, &["POST /phase", "status 401"]);
}

#[test]
fn a_floor_is_recognised() {
    let _turn = take_turn();
    let report = passed(Server::start(&["--floor"]).load(&SHORT));
    assert!(report["book_check"].is_null() && report["settings"]["floor"] == true, "{report}");
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn a_slow_stream_outlives_the_heartbeat_limit() {
    let _turn = take_turn();
    // One maker's message is due at the start, and the other sessions have nothing to send.
    let flags = [
        "load",
        "--json",
        "--rate",
        "1",
        "--quotes-per-message",
        "20",
        "--warmup",
        "0s",
        "--duration",
        "7s",
    ];
    assert_eq!(count(&passed(Server::start(&[]).load(&flags)), "/answered"), 1);
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn a_server_that_ends_or_freezes_fails_the_run_with_the_cause() {
    let _turn = take_turn();
    for (signal, cause) in [
        (Signal::KILL, "closed the connection"),
        (Signal::TERM, "ended the session"),
        (Signal::STOP, "waiting for 5 s"),
    ] {
        let (server, started) = (Server::start(&[]), Instant::now());
        let flags =
            ["load", "--json", "--rate", "5000", "--duration", "60s", "--driver-threads", "2"];
        assert_eq!(
            server.load_and(&flags, || server.0.signal(signal)).failed(1, &[cause]).stdout,
            ""
        );
        assert!(started.elapsed() < Duration::from_secs(30));
        if signal == Signal::KILL {
            server.load(&SHORT).failed(1, &["GET /health"]);
        }
    }
}

/// A driver that waited for each answer would see one slow message, and a p99 of microseconds.
#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn a_suspended_server_shows_in_every_message_that_fell_due() {
    let _turn = take_turn();
    let server = Server::start(&[]);
    let flags = [
        "load",
        "--json",
        "--rate",
        "10000",
        "--quotes-per-message",
        "1",
        "--duration",
        "10s",
        "--warmup",
        "0s",
    ];
    let mut suspended = Duration::ZERO;
    let report = passed(server.load_and(&flags, || {
        thread::sleep(Duration::from_secs(3));
        let stopped = Instant::now();
        server.0.signal(Signal::STOP);
        thread::sleep(Duration::from_secs(1));
        server.0.signal(Signal::CONT);
        suspended = stopped.elapsed();
    }));
    assert_eq!(count(&report, "/mix/quotes"), 100_000);
    // Each 1% of the messages is 0.1 s of the schedule. A busy machine adds time to catch up.
    for (key, before_worst) in [("max", 0.0), ("p99", 0.1), ("p95", 0.5)] {
        let seconds = count(&report, &format!("/latency_ns/{key}")) as f64 / 1e9;
        let excess = seconds - (suspended.as_secs_f64() - before_worst);
        assert!((-0.08..0.35).contains(&excess), "{key} is {seconds} s in {report}");
    }
    assert!(count(&report, "/latency_ns/p50") < 100_000_000, "{report}");
}
