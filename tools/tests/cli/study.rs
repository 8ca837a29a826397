//! `load --rounds`, `--fail-if` and `--sweep`, on real servers.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::load::take_turn;
use crate::support::{Finished, Folder, command, strikebook};

/// A run that is short and slow enough for a busy machine.
pub const BRIEF: [&str; 6] = ["load", "--json", "--duration", "150ms", "--warmup", "0s"];
const SMALL: [&str; 4] = ["--classes", "4", "--rate", "4000"];

pub fn load(flags: &[&str]) -> Finished {
    strikebook(BRIEF.iter().chain(&SMALL).chain(flags))
}

#[track_caller]
pub fn json(finished: &Finished) -> Value {
    assert_eq!(finished.stdout.lines().count(), 1, "{finished:?}");
    serde_json::from_str(&finished.stdout).unwrap()
}

/// `found` has every key that `golden` has, however deep.
#[track_caller]
pub fn assert_keeps_keys(golden: &Value, found: &Value) {
    match (golden, found) {
        (Value::Object(golden), Value::Object(found)) => golden.iter().for_each(|(key, inner)| {
            assert_keeps_keys(inner, found.get(key).unwrap_or_else(|| panic!("{key} has gone")));
        }),
        (Value::Array(golden), Value::Array(found)) => {
            golden.iter().zip(found).for_each(|(golden, found)| assert_keeps_keys(golden, found));
        }
        _ => {}
    }
}

pub fn golden() -> Value {
    serde_json::from_str(include_str!("../golden/study-v1.json")).unwrap()
}

#[test]
fn each_round_is_stored_and_the_middle_one_is_the_report() {
    let _turn = take_turn();
    let finished = load(&["--rounds", "3", "--fail-if", "p99>60s"]).succeeded();
    let run = json(&finished);
    let mut rounds = run["rounds"].as_array().unwrap().clone();
    assert_eq!(rounds.len(), 3);
    assert!(rounds.is_sorted_by(|one, next| one["started"].as_str() < next["started"].as_str()));
    let shown = &rounds[run["shown_round"].as_u64().unwrap() as usize - 1];
    assert!(shown.as_object().unwrap().iter().all(|(key, value)| run[key] == *value), "{run}");
    rounds.sort_by_key(|round| round["latency_ns"]["p50"].as_u64());
    assert_eq!(run["latency_ns"]["p50"], rounds[1]["latency_ns"]["p50"]);
    assert!(finished.stderr.contains("--fail-if p99>60s passed"), "{}", finished.stderr);
    ["rounds", "fail_if"].iter().for_each(|key| assert_keeps_keys(&golden()[key], &run[key]));
}

#[test]
fn a_gate_that_fails_is_named_and_the_report_is_still_printed() {
    let _turn = take_turn();
    let finished =
        load(&["--fail-if", "p99.9>1ns", "--fail-if", "max>60s", "--fail-if", "rate<1M"])
            .failed(1, &["error: --fail-if p99.9>1ns: p99.9 is ", "; --fail-if rate<1M: rate is "]);
    let run = json(&finished);
    assert_eq!([0, 1, 2].map(|at| run["fail_if"][at]["failed"] == true), [true, false, true]);
    assert_eq!(run["fail_if"][0]["value"], run["latency_ns"]["p999"]);
}

#[test]
fn a_bad_flag_is_refused_before_any_run() {
    for (flags, word) in [
        (["--fail-if", "p99"], "in quotes"),
        (["--fail-if", "p99>50"], "50us"),
        (["--until", "p99>1ms"], "--sweep"),
        (["--rounds", "0"], "1..=1000"),
        (["--rounds", "1001"], "1..=1000"),
        (["--report", "/no/such/folder/page.html"], "/no/such/folder/page.html"),
        (["--report", "."], "cannot write the report"),
    ] {
        let finished = strikebook(["load", "--duration", "1m"].iter().chain(&flags));
        assert_eq!(finished.failed(2, &[word]).stdout, "");
    }
}

#[test]
fn a_sweep_that_finds_no_rate_fails_with_its_table() {
    let _turn = take_turn();
    let finished = load(&["--sweep", "--until", "p50>1ns"])
        .failed(1, &["achieved", "error: no rate was held without p50>1ns, down to 250"]);
    let sweep = &json(&finished)["sweep"];
    let rates = sweep["steps"].as_array().unwrap().iter().map(|step| &step["target_rate"]);
    assert!(rates.eq(&[4_000, 2_000, 1_000, 500, 250]), "{sweep}");
    assert_keeps_keys(&golden()["sweep"], sweep);
}

#[test]
fn ctrl_c_ends_the_rounds_or_the_sweep_and_all_is_still_reported() {
    let _turn = take_turn();
    for (flags, progress, stored) in [
        (&["--rounds", "200"][..], "round 1 of", "/rounds/0"),
        (&["--sweep", "--rounds", "3"], " quotes a second: ", "/sweep/steps/0"),
    ] {
        let folder = Folder::new();
        let page = folder.file("page.html", "");
        let mut child = command(BRIEF.iter().chain(&SMALL).chain(flags))
            .args(["--report", &page])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());
        assert!(stderr.by_ref().lines().any(|line| line.unwrap().contains(progress)));
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(0), "{}", std::io::read_to_string(stderr).unwrap());
        let run: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(run["interrupted"] == true && run.pointer(stored).is_some(), "{run}");
        assert!(run.pointer("/rounds/199").is_none() && run["sweep"]["complete"] != true);
        assert!(std::fs::read_to_string(page).unwrap().contains("Interrupted:"));
    }
}
