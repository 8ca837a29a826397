//! `strikebook compare`, on real runs and stored ones.

use std::fs::File;

use serde_json::{Value, json};

use crate::load::take_turn;
use crate::study::{assert_keeps_keys, golden, json, load};
use crate::support::{Folder, strikebook};

/// A run from before there were rounds or a `workload` key.
const EARLY_RUN: &str = include_str!("../golden/load-v1-early.json");

/// The stored rounds, repeated, with each latency made so many percent of the first round's.
fn stored_rounds(percents: &[u64]) -> Value {
    let mut run = golden();
    run.as_object_mut().unwrap().remove("sweep");
    let round = |percent: &u64| {
        let mut round = run["rounds"][0].clone();
        for (key, ns) in ["p50", "p90", "p95", "p99", "p999", "max"].into_iter().zip(1..) {
            round["latency_ns"][key] = json!(200 * ns * percent);
        }
        round["limited_by"] = Value::Null;
        round
    };
    run["rounds"] = percents.iter().map(round).collect();
    run
}

#[test]
fn a_slower_candidate_exits_1_and_the_json_keeps_its_keys() {
    let folder = Folder::new();
    let a = folder.file("a.json", stored_rounds(&[100, 98, 103, 96, 101]).to_string());
    let b =
        folder.file("b.json", format!("\u{feff}{:#}", stored_rounds(&[120, 117, 125, 119, 122])));

    let finished =
        strikebook(["compare", &a, &b]).failed(1, &["b.json is a regression: p50 is +2"]);
    let p50 = finished.stdout.lines().find(|line| line.starts_with("p50")).unwrap();
    let cells: Vec<_> = p50.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect();
    assert_eq!(cells[1..5], ["20.0 µs", "±3.0%", "24.0 µs", "±2.5%"]);
    assert_eq!(cells[6..], ["+15.5% to +27.6%", "10%", "REGRESSION"]);

    let found = json(&strikebook(["compare", "--json", &a, &b]).failed(1, &["REGRESSION"]));
    let stored = serde_json::from_str(include_str!("../golden/compare-v1.json")).unwrap();
    assert_keeps_keys(&stored, &found);
    assert!(found["regression"] == true && found["figures"]["p90"]["verdict"] == "worse");

    strikebook(["compare", &a, &b, "--threshold", "p50=30%,p99=off"]).succeeded();
    strikebook(["compare", &b, &a]).succeeded();
    strikebook(["compare", &a, &a, "--threshold", "p50"]).failed(2, &["p99=25%"]);
}

#[test]
fn real_runs_append_to_a_file_and_another_workload_is_refused() {
    let _turn = take_turn();
    let folder = Folder::new();
    let [one, two, other] = [&[][..], &["--rounds", "2"], &["--seed", "7", "--makers", "2"]]
        .map(|flags| load(flags).succeeded().stdout);
    let a = folder.file("a.json", format!("{one}{two}"));
    let found = json(&strikebook(["compare", "--json", &a, &a]).succeeded());
    assert_eq!((&found["b"]["rounds"], &found["regression"]), (&json!(3), &json!(false)));

    let b = folder.file("b.json", &other);
    let refused = strikebook(["compare", &a, &b]);
    assert_eq!(refused.failed(2, &["workloads", "makers (4 and 2)", "seed (1 and 7)"]).stdout, "");
}

#[test]
fn an_early_run_is_compared_with_one_of_today() {
    let _turn = take_turn();
    let folder = Folder::new();
    let mut early: Value = serde_json::from_str(EARLY_RUN).unwrap();
    early["machine"]["kernel"] = json!("2.6\u{1b}[2J");
    early["build"]["version"] = json!("0.0.1");
    let a = folder.file("a.json", early.to_string());
    let today = load(&[]).succeeded().stdout;
    let finished =
        strikebook(["compare", &a, &folder.file("b.json", today), "--threshold=p50=off"]);
    assert!(matches!(finished.code, Some(0 | 1)), "{finished:?}");
    for warning in ["machines differ: ", "builds differ: ", "version (\"0.0.1\"", "1 round against"]
    {
        assert!(finished.stdout.contains(warning), "{finished:?}");
    }
    assert!(!finished.stdout.contains('\u{1b}'));

    let embedded = folder.file("c.json", load(&["--embedded"]).succeeded().stdout);
    strikebook(["compare", &a, &embedded]).failed(2, &["embedded (false and true)"]);
}

#[test]
fn a_file_that_is_no_run_is_named_with_its_fault() {
    let folder = Folder::new();
    let good = folder.file("good.json", EARLY_RUN);
    let huge = folder.file("huge.json", "");
    File::options().write(true).open(&huge).unwrap().set_len(1 << 30).unwrap();
    strikebook(["compare", &good, &huge]).failed(2, &["huge.json", "limit of 256 MiB"]);
    strikebook(["compare", "absent.json", &good]).failed(2, &["absent.json", "cannot read"]);
    for (contents, fault) in [
        (String::new(), "it is empty"),
        ("\0".repeat(64), "not the output of `load --json`"),
        ("build      strikebook 0.1.0".into(), "line 1 column 1"),
        ("[".repeat(100_000), "not the JSON"),
        ("[1]".into(), "not a JSON object"),
        ("{}".into(), "missing field `format`"),
        ("{\"format\":1}".into(), "missing field `target_rate`"),
        ("{\"format\":2}".into(), "format 2, and this version reads 1"),
        (format!("{EARLY_RUN}{}", &EARLY_RUN[..500]), "line 2"),
        (EARLY_RUN.replace("\"p50\":", "\"p50\":-"), "negative"),
        (golden().to_string(), "it is a sweep"),
    ] {
        let bad = folder.file("bad.json", contents);
        strikebook(["compare", &good, &bad]).failed(2, &["bad.json", fault]);
    }
}
