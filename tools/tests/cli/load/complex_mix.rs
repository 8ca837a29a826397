//! `load --mix complex`.

use std::net::UdpSocket;

use serde_json::Value;

use super::separate_server::Server;
use super::{SHORT, SMALL, assert_traded, count, passed, short_run, take_turn};
use crate::support::{Folder, real_chain, strikebook};

const COMPLEX: [&str; 2] = ["--mix", "complex"];
const KINDS: [&str; 3] = ["coa", "c_aim", "c_sam"];
const ENDS: [&str; 5] =
    ["timer_filled", "timer_unfilled", "early_filled", "early_unfilled", "otherwise"];

fn complex_run(flags: &[&str]) -> Value {
    short_run(&[&COMPLEX, flags].concat())
}

/// Long enough that even the rarer outcomes are sure to occur.
fn longer_run(flags: &[&str]) -> Value {
    let longer = ["load", "--json", "--rate", "20000", "--duration", "4s", "--warmup", "200ms"];
    passed(strikebook(longer.iter().chain(&COMPLEX).chain(flags)))
}

/// How many auctions of any kind ended in those ways.
fn ended(report: &Value, ends: &[&str]) -> u64 {
    let of_kind = |kind| ends.iter().map(move |end| format!("/complex/auctions/{kind}/{end}"));
    KINDS.into_iter().flat_map(of_kind).map(|key| count(report, &key)).sum()
}

/// Spreads traded in every way, and every auction that began was seen to end.
#[track_caller]
fn assert_spreads_traded(report: &Value) {
    for key in ["trades", "leggings", "auctions/coa/started", "auctions/c_aim/started"] {
        assert!(count(report, &format!("/complex/{key}")) > 0, "{key} in {report}");
    }
    assert_eq!(ended(report, &ENDS), ended(report, &["started"]));
    let unstarted = KINDS.map(|kind| {
        count(report, &format!("/mix/{kind}s"))
            - count(report, &format!("/complex/auctions/{kind}/started"))
    });
    // A cross is accepted only with an auction, but a COA order may trade or be cancelled at once.
    assert!(unstarted[1] + unstarted[2] <= count(report, "/complex/rejected"), "{report}");
}

#[test]
fn spreads_trade_and_auctions_end_in_every_way() {
    let _turn = take_turn();
    let report = longer_run(&[]);
    assert_traded(&report, 20_000);
    assert_spreads_traded(&report);
    assert_eq!(
        (&report["settings"]["mix"], &report["complex"]["no_feed"]),
        (&COMPLEX[1].into(), &Value::Null)
    );
    assert_eq!(
        (count(&report, "/complex/strategies"), count(&report, "/complex/refused")),
        (500, 0)
    );
    ENDS.iter().for_each(|end| assert!(ended(&report, &[end]) > 0, "{end} in {report}"));
    assert!(count(&report, "/complex/response_fills") > 0, "{report}");
    assert!(count(&report, "/complex/rejected") * 20 < count(&report, "/complex/accepted"));
    for kind in ["definition", "complex_order", "complex_cancel", "response"].iter().chain(&KINDS) {
        let answered = count(&report, &format!("/by_kind/{kind}/latency_ns/count"));
        assert!(answered > 0 && answered == count(&report, &format!("/mix/{kind}s")), "{kind}");
    }
    for key in include_str!("../../golden/load-v1-complex.keys").lines() {
        assert!(report.pointer(key).is_some(), "{key} has gone from {report}");
    }
}

#[test]
fn the_text_report_says_how_the_auctions_ended() {
    let _turn = take_turn();
    let flags = SHORT.iter().chain(&SMALL).chain(&COMPLEX).filter(|&&flag| flag != "--json");
    let text = strikebook(flags).succeeded().stdout;
    for part in ["complex, version 1", "C-SAMs", "complex order", "leggings", "early, filled"] {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn every_unit_is_heard_on_any_number_of_threads() {
    let _turn = take_turn();
    let threads = ["--shards", "3", "--net-threads", "2", "--driver-threads", "4"];
    let report = longer_run(&[&threads[..], &SMALL].concat());
    assert_spreads_traded(&report);
    assert!(count(&report, "/mix/responses") > ended(&report, &["started"]), "{report}");
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn auctions_are_timed_by_their_classes_settings() {
    let (_turn, folder) = (take_turn(), Folder::new());
    for time in ["2ms", "1500ms"] {
        let times = ["coa", "aim", "sam"].map(|kind| format!("{kind}_time = \"{time}\"\n"));
        let config =
            folder.file("times.toml", format!("[class_defaults.complex]\n{}", times.concat()));
        let report = complex_run(&["--config", &config]);
        assert_spreads_traded(&report);
        assert!(ended(&report, &ENDS[..2]) > 0, "{report}");
    }
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn a_separate_server_is_heard_on_its_feed_or_else_by_its_acknowledgements() {
    let _turn = take_turn();
    let flags = [&SHORT[..], &COMPLEX].concat();
    let port = UdpSocket::bind("127.0.0.1:0").unwrap();
    let server = Server::start(&["--complex-pitch", &port.local_addr().unwrap().to_string()]);
    let unheard = |server: &Server, cause: &str| {
        let finished = server.load(&flags);
        assert!(finished.stderr.contains(cause), "{}", finished.stderr);
        let report = passed(finished);
        assert!(report["complex"]["no_feed"].is_string(), "{report}");
        assert!(count(&report, "/mix/responses") > 0, "{report}");
    };
    unheard(&server, "the complex feed cannot be heard");
    unheard(&Server::start(&[]), "sends no complex feed");

    // The strategies of the first run are found again, and it left no complex order behind.
    drop(port);
    let report = passed(server.load(&flags));
    assert_spreads_traded(&report);
    assert!(report["complex"]["no_feed"].is_null(), "{report}");
    assert_eq!(count(&report, "/book_check/series_shared"), 0);
}

#[test]
fn real_chains_have_spreads() {
    let names = [
        "cboe-quotedata-spx-2020-03-22.dat",
        "cboe-delayed-rut-2023-09-21.json",
        "yahoo-many-2020-09-14.csv",
        "yfinance-nvda-2025-03.csv",
    ];
    for chain in names.into_iter().filter_map(real_chain) {
        let _turn = take_turn();
        assert_spreads_traded(&complex_run(&["--chain", &chain]));
    }
}

#[test]
fn two_strikes_of_one_expiry_are_enough() {
    let (_turn, folder) = (take_turn(), Folder::new());
    let config = r#"[classes."BRK/B"]
        series = [
            { osi = "BRKB270115C00050000", bid = 3.00, ask = 3.40 },
            { osi = "BRKB270115C00055000", bid = 1.00, ask = 1.30 },
        ]"#;
    let report = complex_run(&["--config", &folder.file("two.toml", config)]);
    assert_eq!(count(&report, "/complex/strategies"), 1);
    assert!(count(&report, "/complex/trades") > 0, "{report}");
}

#[test]
fn a_run_that_cannot_have_spreads_says_why() {
    let (_turn, folder) = (take_turn(), Folder::new());
    let run = |flags: &[&str]| strikebook(SHORT.iter().chain(&COMPLEX).chain(flags));
    let room = |count: u32| folder.file("room.toml", format!("capacities.strategies = {count}"));
    run(&["--classes", "3", "--series", "3"]).failed(2, &["a class with at least two series"]);
    run(&["--floor"]).failed(2, &["a floor has none"]);
    run(&["--config", &room(0)]).failed(1, &["refused every strategy", "no room"]);

    let finished = run(&["--config", &room(40)]);
    assert!(finished.stderr.contains("refused 460 strategies"), "{}", finished.stderr);
    assert_eq!(count(&passed(finished), "/complex/strategies"), 40);
}
