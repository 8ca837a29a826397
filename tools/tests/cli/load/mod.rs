//! `strikebook load`. The runs are short and their rates modest, to hold on a busy machine.

mod complex_mix;
mod embedded;
mod own_server;
mod real_chains;
mod running;
mod separate_server;
mod traffic;
mod watching;

use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::Value;

use crate::support::{Finished, strikebook};

const SHORT: [&str; 8] =
    ["load", "--json", "--rate", "20000", "--duration", "1s", "--warmup", "200ms"];
const SMALL: [&str; 4] = ["--classes", "20", "--series", "2000"];

/// Every run pins its threads to the same first CPUs, so they take turns.
pub fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A short run that must pass, with more flags.
#[track_caller]
fn short_run(flags: &[&str]) -> Value {
    passed(strikebook(SHORT.iter().chain(flags)))
}

/// The report of a run that passed. Its counts must agree with each other.
#[track_caller]
fn passed(finished: Finished) -> Value {
    let stdout = finished.succeeded().stdout;
    assert_eq!(stdout.lines().count(), 1, "{stdout}");
    let report: Value = serde_json::from_str(&stdout).unwrap();
    let sum = |group: &str, keys: &[&str]| -> u64 {
        keys.iter().map(|key| count(&report, &format!("/{group}/{key}"))).sum()
    };
    let quotes = sum("outcomes", &["quotes_accepted", "quotes_fat_finger", "quotes_rejected"]);
    let orders = sum("outcomes", &["orders_accepted", "orders_fat_finger", "orders_rejected"]);
    assert_eq!(quotes, sum("mix", &["quotes"]), "{report}");
    assert_eq!(orders, sum("mix", &["new_orders", "modifies", "cancels"]), "{report}");
    let kinds = [
        "definitions",
        "complex_orders",
        "complex_cancels",
        "coas",
        "c_aims",
        "c_sams",
        "responses",
    ];
    let complex = match report["complex"] {
        Value::Null => 0,
        _ => sum("complex", &["accepted", "too_late", "rejected"]),
    };
    assert_eq!(complex, sum("mix", &kinds), "{report}");
    let sent = orders + complex + sum("mix", &["quote_updates"]);
    for key in ["/sent", "/answered", "/latency_ns/count", "/latency_from_send_ns/count"] {
        assert_eq!(count(&report, key), sent, "{key} in {report}");
    }
    assert!(sent > 0 && report["failure"].is_null(), "{report}");
    report
}

#[track_caller]
fn count(report: &Value, pointer: &str) -> u64 {
    let found = report.pointer(pointer).and_then(Value::as_u64);
    found.unwrap_or_else(|| panic!("{pointer} is not a count in {report}"))
}

/// The sum of one key over a list.
fn sum_of(report: &Value, list: &str, key: &str) -> u64 {
    report[list].as_array().unwrap().iter().map(|item| item[key].as_u64().unwrap()).sum()
}

/// Every series was checked, and every rule had work to do.
#[track_caller]
fn assert_traded(report: &Value, series: u64) {
    assert_eq!((count(report, "/series"), count(report, "/book_check/series")), (series, series));
    for key in ["/trades", "/price_adjusted", "/fat_finger_rejects"] {
        assert!(count(report, key) > 0, "{key} in {report}");
    }
}
