//! `strikebook serve` and its flags.

use std::net::TcpListener;

use rustix::process::Signal;
use serde_json::json;
use strikebook_net::client::{BoeClient, FeedClient, PitchReceiver};

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{Folder, strikebook};

#[test]
fn it_is_ready_when_it_says_so_and_stops_on_either_signal() {
    for signal in [Signal::INT, Signal::TERM] {
        let serving = Serving::start(&["--classes", "3", "--shards", "2", "--net-threads", "2"]);
        assert_eq!((&serving.ready["classes"], &serving.ready["series"]), (&json!(3), &json!(120)));
        let health = serving.get("/health");
        let threads = ["shards", "units", "net_threads"].map(|key| health[key].as_u64());
        assert_eq!((threads, &health["floor"]), ([Some(2); 3], &json!(false)));
        let mut member = BoeClient::connect(serving.address("boe"), PATIENCE).unwrap();
        member.login("ORDR", "0064", "DEMO").unwrap();
        let mut feed = FeedClient::connect(serving.address("feed"), PATIENCE).unwrap();
        feed.login("FEED", "0001", "DEMO").unwrap();

        let finished = serving.stop(signal).succeeded();
        assert_eq!(finished.stdout, "");
        assert!(finished.stderr.starts_with("placement: net on CPU "), "{}", finished.stderr);
    }
}

#[test]
fn the_default_market_has_500_classes_and_the_floor_says_what_it_is() {
    let serving = Serving::start(&["--floor"]);
    let sizes = (&serving.ready["classes"], &serving.ready["series"]);
    assert_eq!(sizes, (&json!(500), &json!(20_000)));
    assert_eq!(serving.get("/health")["floor"], true);
}

#[test]
fn a_chain_is_served_under_the_symbols_that_chain_prints() {
    let folder = Folder::new();
    let rows = "osi,bid,ask\nXYZ1  270115C00012500,1.05,1.1\nXYZ   270115C00012500,2.05,2.1\n";
    let chain = folder.file("chain.csv", rows);
    let printed = strikebook(["chain", &chain]).succeeded().stdout;
    let listed = Serving::start(&["--chain", &chain]).get("/series");
    assert_eq!(listed["date"], "2027-01-15");
    assert_eq!(listed["series"].as_array().unwrap().len(), 2);
    for series in listed["series"].as_array().unwrap() {
        let row = ["osi", "symbol", "class", "bid", "ask"].map(|key| series[key].as_str().unwrap());
        assert!(printed.contains(&row.join(",")), "{row:?}");
    }
}

/// Receivers on two ports in a row.
fn neighbours() -> [PitchReceiver; 2] {
    let listen = |port| PitchReceiver::listen(([127, 0, 0, 1], port).into(), PATIENCE).ok();
    let pair = (0..100).find_map(|_| {
        let first = listen(0)?;
        let second = listen(first.socket().local_addr().ok()?.port().checked_add(1)?)?;
        Some([first, second])
    });
    pair.unwrap()
}

#[test]
fn each_feed_is_off_until_a_flag_or_the_file_says_where_it_goes() {
    let ready = Serving::start(&["--classes", "1"]).ready.clone();
    assert_eq!([&ready["pitch"], &ready["complex_pitch"]], [&json!([]); 2]);
    let folder = Folder::new();
    for way in ["--pitch", "--complex-pitch", "--config"] {
        let mut receivers = neighbours();
        let [depth, complex] = receivers.each_ref().map(|it| it.socket().local_addr().unwrap());
        let (value, first_on) = match way {
            "--pitch" => (depth.to_string(), 0),
            "--complex-pitch" => (complex.to_string(), 1),
            _ => (folder.file("x.toml", format!("[server]\npitch = \"{depth}\"")), 0),
        };
        let serving = Serving::start(&["--classes", "1", way, &value]);
        for said in [&serving.ready, &serving.get("/health")] {
            assert_eq!(said["pitch"], json!([depth][first_on..]));
            assert_eq!(said["complex_pitch"], json!([complex]));
        }
        for receiver in &mut receivers[first_on..] {
            assert_eq!(receiver.receive().unwrap().header.unit, 1);
        }
    }
}

#[test]
fn a_port_in_use_is_a_failed_run() {
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = holder.local_addr().unwrap().to_string();
    let folder = Folder::new();
    let server = format!("[server]\nlisten = \"127.0.0.1:0\"\nadmin = \"{taken}\"");
    let config = folder.file("x.toml", server);
    let run = strikebook(["serve", "--classes", "1", "--config", &config]).failed(1, &[&taken]);
    assert_eq!(run.stdout, "");
}

#[test]
fn bad_flags_are_refused_with_their_limits() {
    let cases: [(&[&str], &str); 9] = [
        (&["--shards", "0"], "1..=255"),
        (&["--net-threads", "65"], "1..=64"),
        (&["--classes", "32769"], "1..=32768"),
        (&["--series", "99999999999999999999"], "--series"),
        (&["--classes", "10", "--series", "9"], "series"),
        (&["--chain", "x.csv", "--series", "9"], "cannot be used with"),
        (&["--chain", "no-such-chain.csv"], "no-such-chain.csv"),
        (&["--idle", "nap"], "spin, yield or park"),
        (&["--cpus", "1,2"], "not a role"),
    ];
    for (flags, cause) in cases {
        strikebook(SERVE.iter().chain(flags)).failed(2, &[cause]);
    }
    strikebook(["serve", "--listen", "127.0.0.1"]).failed(2, &["HOST:PORT"]);
    strikebook(["serve", "--listen", "127.0.0.1:65535"]).failed(2, &["65535"]);
}
