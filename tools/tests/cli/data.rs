//! `--data` and `--durability`.

use std::process::Command;

use rustix::process::Signal;
use serde_json::Value;
use strikebook_net::client::http;

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{BINARY, Folder, command, finish, strikebook};
use crate::trading::{ORDERS, assert_as_if_unbroken, small_exchange, traders};

#[test]
fn a_folder_is_refused_while_it_is_in_use_or_with_other_units() {
    let folder = Folder::new();
    let data = folder.path("data");
    let server = Serving::start(&["--data", &data, "--series", "4", "--shards", "2"]);
    assert_eq!([&server.ready["durability"], &server.get("/health")["durability"]], ["sync"; 2]);
    let metrics = http::get(server.address("admin"), "/metrics", PATIENCE).unwrap().body;
    assert!(metrics.contains("strikebook_journal_lag_commands{shard=\"1\"} "), "{metrics}");
    finish(command(SERVE).args(["--data", &data])).failed(2, &["in use by another exchange"]);
    server.stop(Signal::TERM).succeeded();
    let config = folder.file("three.toml", "version = 1\n[units]\ncount = 3");
    finish(command(SERVE).args(["--data", &data, "--config", &config]))
        .failed(2, &["units is 2, and cannot become 3"]);
    // It needs no flag to say what it lists.
    assert_eq!(Serving::start(&["--data", &data]).ready["series"], 4);
    finish(command(SERVE).args(["--durability", "write"]))
        .failed(2, &["--durability write needs --data"]);
}

#[test]
fn a_newer_chain_adds_series_and_keeps_the_wire_symbols() {
    let folder = Folder::new();
    let symbols = |rows: &str| {
        let chain = folder.file("chain.csv", format!("symbol,bid,ask\n{rows}"));
        let server = Serving::start(&["--data", &folder.path("data"), "--chain", &chain]);
        let pair = |it: &Value| [&it["osi"], &it["symbol"]].map(Value::to_string);
        server.get("/series")["series"].as_array().unwrap().iter().map(pair).collect::<Vec<_>>()
    };
    let old = symbols("XYZ370116C00020000,1.00,1.10\nXYZ370116C00030000,0.50,0.60\n");
    let new = symbols(
        "ABC370116C00020000,1.00,1.10\nXYZ370116C00010000,2.00,2.10\nXYZ370116C00030000,0.50,0.60\n",
    );
    assert_eq!((&new[..2], new.len()), (&old[..], 4));
}

#[test]
fn a_restart_keeps_the_operators_phase_and_a_markets_dates_move_on() {
    let folder = Folder::new();
    let start = |time: &str| {
        let schedule = format!("[schedule]\ndates = \"market\"\nrehearse_from = 2026-12-{time}:00");
        let config = folder.file("config.toml", small_exchange(ORDERS, &schedule));
        Serving::start(&["--config", &config, "--data", &folder.path("data")])
    };
    let call = |server: &Serving, path, body| {
        let answer = http::post(server.address("admin"), path, body, PATIENCE).unwrap().body;
        let class = &serde_json::from_str::<Value>(&answer).unwrap()["classes"][0];
        format!("{} {}", class["date"].as_str().unwrap(), class["phase"].as_str().unwrap())
    };
    let server = start("01T11:00");
    call(&server, "/phase/AAA", r#"{"phase": "preopen"}"#);
    call(&server, "/halt/AAA", "");
    server.stop(Signal::KILL);
    let server = start("01T11:05");
    assert_eq!(call(&server, "/resume/AAA", ""), "2027-01-04 preopen");
    server.stop(Signal::TERM).succeeded();
    assert_eq!(call(&start("02T11:00"), "/resume/AAA", ""), "2027-01-05 open");
}

#[test]
fn a_server_that_cannot_write_ends_with_the_cause_and_has_lost_nothing() {
    let folder = Folder::new();
    let small = "[journal]\nsegment_bytes = 65_536\nsnapshot_bytes = 65_536";
    let (config, data) =
        (folder.file("config.toml", small_exchange(ORDERS, small)), folder.path("data"));
    let arguments = ["--config", &config, "--data", &data];
    // Its snapshots soon outgrow this limit on the size of a file.
    let limited = "ulimit -f 400; exec \"$0\" \"$@\"";
    let server = Serving::spawn(
        Command::new("sh").args(["-c", limited, BINARY]).args(SERVE).args(arguments),
    );
    let mut traders = traders();
    for trader in &mut traders[1..] {
        trader.trade(server.address("boe"), |taken| taken < 64).unwrap();
    }
    let slowly = |taken| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        taken < 300_000
    };
    assert!(traders[0].trade(server.address("boe"), slowly).is_err());
    server.stop(Signal::CONT).failed(1, &["the journal failed: cannot write", "File too large"]);
    assert_as_if_unbroken(&mut traders, &Serving::start(&arguments), &config);
}

#[test]
fn load_takes_the_same_flags_and_may_use_a_folder_again() {
    for path in [&[][..], &["--embedded"]] {
        let folder = Folder::new();
        for durability in ["write", "sync"] {
            let arguments = [
                "load",
                "--json",
                "--series",
                "40",
                "--rate",
                "5000",
                "--duration",
                "200ms",
                "--warmup",
                "0s",
                "--data",
                &folder.path("data"),
                "--durability",
                durability,
            ];
            let run = strikebook(arguments.iter().chain(path)).succeeded();
            let json: Value = serde_json::from_str(&run.stdout).unwrap();
            assert_eq!(
                (&json["settings"]["durability"], &json["sent"]),
                (&durability.into(), &json["answered"])
            );
            assert!(!json["left_out"].to_string().contains("journal"));
        }
    }
}
