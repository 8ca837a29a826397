//! Runs in which `load` starts its own server.

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::{SHORT, SMALL, assert_traded, count, passed, short_run, sum_of, take_turn};
use crate::support::{BINARY, finish, strikebook};

fn keys(prefix: &str, value: &Value, found: &mut Vec<String>) {
    match value.as_object() {
        Some(object) => {
            object.iter().for_each(|(key, inner)| keys(&format!("{prefix}/{key}"), inner, found))
        }
        None => found.push(prefix.into()),
    }
}

#[test]
fn the_default_market_is_quoted_and_the_json_keeps_its_keys() {
    let _turn = take_turn();
    let report = short_run(&[]);
    assert_traded(&report, 20_000);
    for key in include_str!("../../golden/load-v1.keys").lines() {
        assert!(report.pointer(key).is_some(), "{key} has gone from {report}");
    }
    let mut found = Vec::new();
    keys("", &report, &mut found);
    assert_eq!(
        found.len(),
        include_str!("../../golden/load-v1.keys").lines().count(),
        "{found:#?}"
    );
    assert_eq!((count(&report, "/format"), count(&report, "/target_rate")), (1, 20_000));

    // The warm-up is left out, and the schedule is by quotes.
    assert!(count(&report, "/mix/quotes") <= 20_020, "{report}");
    assert!(count(&report, "/achieved_rate") > 10_000, "{report}");
    let times = ["p50", "p90", "p95", "p99", "p999", "max"].map(|key| {
        let from_due = count(&report, &format!("/latency_ns/{key}"));
        assert!(from_due >= count(&report, &format!("/latency_from_send_ns/{key}")), "{report}");
        from_due
    });
    assert!(times[0] > 0 && times.is_sorted(), "{report}");
    assert_eq!(count(&report, "/curve/100/ns"), times[5]);
    assert_eq!(sum_of(&report, "timeline", "span_ns"), 1_000_000_000);
    assert!(sum_of(&report, "timeline", "quotes_due") >= count(&report, "/mix/quotes"));
    assert!(count(&report, "/shard_load/0/commands") > 0, "{report}");
}

#[test]
fn the_text_report_has_every_part() {
    let _turn = take_turn();
    let flags = SHORT.iter().chain(&SMALL).filter(|&&flag| flag != "--json");
    let finished = strikebook(flags).succeeded();
    let parts = [
        "machine",
        "placement",
        "2,000 series in 20 classes",
        "mix",
        "target of 20,000",
        "from due",
        "from send",
        "quote update",
        "fat finger",
        "matches the reports",
        "left out",
    ];
    for part in parts {
        assert!(finished.stdout.contains(part), "{part:?} is not in:\n{}", finished.stdout);
    }
    assert_eq!(finished.stderr, "", "no progress bar without a terminal");
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn any_number_of_threads_is_sent_the_same_stream() {
    let _turn = take_turn();
    let reports = [
        &["--shards", "2"][..],
        &["--shards", "3", "--net-threads", "2", "--driver-threads", "3"],
        &["--driver-threads", "6", "--idle", "yield"],
    ]
    .map(|flags| short_run(&[flags, &SMALL].concat()));
    reports.iter().for_each(|report| assert_traded(report, 2_000));
    let mut held = reports.iter().filter(|report| report["limited_by"].is_null());
    let first = held.next().map(|report| &report["mix"]);
    assert!(held.all(|report| Some(&report["mix"]) == first), "{reports:?}");
}

#[test]
fn one_cpu_is_enough() {
    let _turn = take_turn();
    let cpu = *strikebook_shards::allowed_cpus().last().unwrap();
    let mut taskset = Command::new("taskset");
    let report =
        passed(finish(taskset.args(["-c", &cpu.to_string(), BINARY]).args(SHORT).args(SMALL)));
    assert_traded(&report, 2_000);
    for role in ["driver", "net", "shards"] {
        assert_eq!(report["placement"][role], serde_json::json!([cpu]));
    }
}

#[test]
fn many_makers_can_fill_their_messages_in_a_tiny_market() {
    let _turn = take_turn();
    let report = short_run(&[
        "--makers",
        "64",
        "--quotes-per-message",
        "20",
        "--classes",
        "2",
        "--series",
        "9",
    ]);
    assert_traded(&report, 9);
    assert_eq!(count(&report, "/mix/quotes"), 20 * count(&report, "/mix/quote_updates"));
}

#[test]
fn the_floor_answers_and_has_no_book() {
    let _turn = take_turn();
    let report = short_run(&[&["--floor"][..], &SMALL].concat());
    assert!(report["book_check"].is_null() && report["settings"]["floor"] == true, "{report}");
    assert_eq!((count(&report, "/trades"), count(&report, "/price_adjusted")), (0, 0));
}

#[test]
fn a_rate_that_cannot_be_held_ends_on_time_and_says_why() {
    let _turn = take_turn();
    let started = Instant::now();
    let flags =
        ["load", "--json", "--rate", "1000000000", "--duration", "500ms", "--warmup", "300ms"];
    let report = passed(strikebook(flags.iter().chain(&SMALL)));
    assert!(started.elapsed() < Duration::from_secs(20));
    assert!(count(&report, "/achieved_rate") < 100_000_000, "{report}");
    let limit = format!("the {} was the limit", report["limited_by"].as_str().unwrap());
    assert!(report["warnings"][0].as_str().unwrap().contains(&limit), "{report}");
}

#[test]
fn a_run_with_no_answers_fails() {
    let _turn = take_turn();
    // The one message that falls due does so in the warm-up.
    let flags = [
        "load",
        "--rate",
        "1",
        "--quotes-per-message",
        "20",
        "--warmup",
        "100ms",
        "--duration",
        "100ms",
    ];
    strikebook(flags.iter().chain(&SMALL)).failed(1, &["no message was answered"]);
}

#[test]
fn bad_values_are_refused_with_their_cause() {
    let connect = "--connect 127.0.0.1:0 --admin 127.0.0.1:0";
    for (flags, cause) in [
        ("--rate 0", "rate must be from 1"),
        ("--rate 18446744073709551615", "rate must be from 1"),
        ("--duration 0s", "duration must be above zero"),
        ("--duration 500000y", "at most 24 hours"),
        ("--warmup 2d", "warm-up must be at most"),
        ("--duration soon", "--duration"),
        ("--mix exotic", "standard, complex"),
        ("--makers 0", "1 to 64 makers"),
        ("--makers 65", "1 to 64 makers"),
        ("--quotes-per-message 0", "1 to 20 quotes"),
        ("--quotes-per-message 21", "1 to 20 quotes"),
        ("--driver-threads 0", "1 to 6 driver threads"),
        ("--driver-threads 7", "1 to 6 driver threads"),
        ("--cpus driver=999", "allowed CPUs"),
        ("--connect 127.0.0.1:0", "--admin"),
        ("--admin 127.0.0.1:0", "--connect"),
        ("--logins logins.toml", "--connect"),
        (&format!("{connect} --floor"), "--floor"),
        (&format!("{connect} --shards 2"), "--shards"),
        (&format!("{connect} --cpus net=0"), "only the driver"),
    ] {
        let finished =
            strikebook(["load", "--json"].into_iter().chain(flags.split(' '))).failed(2, &[cause]);
        assert_eq!(finished.stdout, "");
    }
}
