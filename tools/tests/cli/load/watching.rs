//! The lines and files that a run writes as it goes, and Ctrl-C.

use std::fs;
use std::thread;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hdrhistogram::Histogram;
use hdrhistogram::serialization::Deserializer;
use hdrhistogram::serialization::interval_log::{IntervalLogIterator, LogEntry};
use rustix::process::Signal;
use serde_json::Value;

use super::running::Running;
use super::separate_server::Server;
use super::{SHORT, SMALL, count, passed, short_run, sum_of, take_turn};
use crate::support::{Folder, strikebook};

/// Each interval's start in seconds, and the sum of them all.
fn read_log(path: &str) -> (Vec<f64>, Histogram<u64>) {
    let (mut starts, mut sum) = (Vec::new(), Histogram::new(3).unwrap());
    for entry in IntervalLogIterator::new(&fs::read(path).unwrap()) {
        let LogEntry::Interval(line) = entry.unwrap() else { continue };
        let bytes = BASE64_STANDARD.decode(line.encoded_histogram()).unwrap();
        let histogram: Histogram<u64> = Deserializer::new().deserialize(&mut &bytes[..]).unwrap();
        assert!((line.max() - histogram.max() as f64 / 1e6).abs() < 0.001);
        starts.push(line.start_timestamp().as_secs_f64());
        sum.add(histogram).unwrap();
    }
    (starts, sum)
}

#[test]
fn the_first_version_of_the_log_is_still_read() {
    let (starts, sum) = read_log(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/load-v1.hlog"));
    assert_eq!((starts.len(), sum.len(), sum.max()), (2, 1_726, 38_404_095));
}

#[test]
fn an_interrupted_run_writes_its_report_and_its_files() {
    let _turn = take_turn();
    let folder = Folder::new();
    let [log, samples] = ["run.hlog", "run.csv"].map(|name| folder.file(name, "old"));
    let flags =
        ["--rate", "10000", "--duration", "1h", "--warmup", "100ms", "--driver-threads", "2"];
    let mut load =
        Running::start(&[&flags[..], &["--hdr", &log, "--samples", &samples], &SMALL].concat());
    load.await_line("quotes/s");
    assert!(!read_log(&log).0.is_empty(), "the log is written as the run goes");
    load.await_line("quotes/s");
    let finished = load.stop(Signal::TERM);
    assert!(finished.stderr.contains("interrupted, with"), "{}", finished.stderr);
    let report = passed(finished);

    let seconds = count(&report, "/measured_ns") as f64 / 1e9;
    assert!(report["interrupted"] == true && (2.0..60.0).contains(&seconds), "{report}");
    assert_eq!(sum_of(&report, "timeline", "span_ns"), count(&report, "/measured_ns"));
    assert_eq!(count(&report, "/workload/duration_ns"), 3_600_000_000_000);
    assert!((7_000..10_100).contains(&count(&report, "/achieved_rate")), "{report}");

    let heading = |text: &str| -> Vec<String> {
        text.lines().take(5).map(|line| line.replace(|it: char| it.is_ascii_digit(), "")).collect()
    };
    let golden = heading(include_str!("../../golden/load-v1.hlog"));
    assert_eq!(heading(&fs::read_to_string(&log).unwrap()), golden);
    let (starts, sum) = read_log(&log);
    assert!(starts.len() >= 2 && starts.is_sorted(), "{starts:?}");
    let read = [("count", sum.len()), ("max", sum.max())].into_iter().chain(
        [("p50", 0.5), ("p99", 0.99), ("p999", 0.999)]
            .map(|(key, at)| (key, sum.value_at_quantile(at))),
    );
    for (key, value) in read {
        assert_eq!(value, count(&report, &format!("/latency_ns/{key}")), "{key}");
    }
    let rows = fs::read_to_string(&samples).unwrap().lines().count() as u64;
    assert_eq!(rows - 1, count(&report, "/answered"));
}

#[test]
fn an_interruption_before_the_measured_time_still_has_a_report() {
    let _turn = take_turn();
    let server = Server::start(&[]);
    let flags = ["--mix", "open", "--rate", "5000", "--warmup", "1h"];
    let mut load = server.spawn(&flags);
    load.await_line("warming up");
    let finished = load.stop(Signal::INT).failed(1, &["interrupted before any message"]);
    let report: Value = serde_json::from_str(&finished.stdout).unwrap();
    assert!(report["interrupted"] == true && report["measured_ns"] == 0, "{report}");
    assert_eq!(server.series_with_bids(), 40, "it is not left in pre-open");
}

#[test]
fn a_second_signal_ends_it_at_once() {
    let _turn = take_turn();
    let server = Server::start(&[]);
    let mut load = server.spawn(&["--rate", "5000", "--duration", "1h"]);
    load.await_line("quotes/s");
    // With the server suspended, the first can only wait.
    server.signal(Signal::STOP);
    load.signal(Signal::INT);
    load.await_line("interrupt again");
    thread::sleep(Duration::from_millis(100));
    let finished = load.stop(Signal::INT);
    assert_eq!((finished.code, &*finished.stdout), (None, ""));
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_the_run() {
    let folder = Folder::new();
    let kept = folder.file("kept", "0,1000\n");
    for (flags, cause) in [
        (&["--hdr", "/no/such/folder/run.hlog"][..], "cannot write /no/such/folder/run.hlog"),
        (&["--samples", "/no/such/folder/run.csv"], "cannot write /no/such/folder/run.csv"),
        (&["--hdr", "/dev/full"], "cannot write /dev/full"),
        (&["--hdr", &kept, "--samples", &kept], "named by two flags"),
        (&["--hdr", &kept, "--profile", &kept], "named by two flags"),
        (&["--hdr", &kept, "--cpus", "driver=999"], "allowed CPUs"),
    ] {
        let all = ["load", "--json", "--duration", "1h"].iter().chain(flags).chain(&SMALL);
        assert_eq!(strikebook(all).failed(2, &[cause]).stdout, "");
    }
    assert_eq!(fs::read_to_string(kept).unwrap(), "0,1000\n");
}

#[test]
fn stamps_give_every_message_its_stages_on_either_path() {
    let _turn = take_turn();
    for flags in [&[][..], &["--embedded"]] {
        let report = short_run(&[&["--stamps", "--driver-threads", "2"], flags, &SMALL].concat());
        assert_eq!(report["settings"]["stamps"], true);
        assert_eq!(count(&report, "/trace/stages/engine/count"), count(&report, "/answered"));
    }
    let asked = [&SHORT[..], &["--stamps"]].concat();
    Server::start(&[]).load(&asked).failed(2, &["serve --stamps"]);
    assert_eq!(passed(Server::start(&["--stamps"]).load(&asked))["settings"]["stamps"], true);
}
