//! `--arrival`, `--burst`, `--profile` and `--mix open`.

use serde_json::Value;

use super::separate_server::Server;
use super::{SHORT, SMALL, assert_traded, count, passed, short_run, sum_of, take_turn};
use crate::support::{Folder, strikebook};

#[test]
fn bursts_raise_the_target_and_are_reported_apart() {
    let _turn = take_turn();
    let report = short_run(&[&["--burst", "10x,20ms,every=250ms"][..], &SMALL].concat());
    assert_traded(&report, 2_000);
    assert_eq!(
        (count(&report, "/target_rate"), count(&report, "/settings/rate")),
        (34_400, 20_000)
    );
    let [inside, outside] =
        ["inside", "outside"].map(|it| count(&report, &format!("/bursts/{it}/count")));
    assert_eq!(
        (count(&report, "/bursts/count"), inside + outside),
        (4, count(&report, "/answered"))
    );
    assert!(count(&report, "/peak_ring_depth") > 0, "{report}");
    assert!(count(&report, "/bursts/drain_ns/max") <= count(&report, "/bursts/inside/max"));
    if report["limited_by"].is_null() {
        assert!(count(&report, "/mix/quotes").abs_diff(34_400) <= 20, "{report}");
        // The bursts have 16,000 of the quotes.
        assert!((inside as f64 / outside as f64 - 16.0 / 18.4).abs() < 0.1, "{report}");
    }
}

#[test]
fn a_profile_with_poisson_arrivals_is_the_same_on_any_number_of_threads() {
    let _turn = take_turn();
    let folder = Folder::new();
    let profile = folder.file("day.csv", "\u{feff}Time;Rate\r\n0;10k\r\n0,3;0\r\n0,6;30k\r\n");
    let flags = ["load", "--json", "--warmup", "0s", "--arrival", "poisson", "--profile", &profile];
    let reports = [&[][..], &["--driver-threads", "3", "--embedded"]]
        .map(|more| passed(strikebook(flags.iter().chain(more).chain(&SMALL))));
    let due = |report: &Value| -> Vec<u64> {
        report["timeline"].as_array().unwrap().iter().map(|it| count(it, "/quotes_due")).collect()
    };
    for report in &reports {
        assert_eq!(count(report, "/settings/duration_ns"), 900_000_000);
        assert_eq!(count(report, "/target_rate"), 13_333);
        let thirds: Vec<u64> = due(report).chunks(60).map(|third| third.iter().sum()).collect();
        assert!(thirds[0].abs_diff(3_000) < 900 && thirds[2].abs_diff(9_000) < 1_500, "{thirds:?}");
        assert_eq!(thirds[1], 0);
    }
    if reports.iter().all(|report| report["limited_by"].is_null()) {
        assert_eq!(due(&reports[0]), due(&reports[1]));
        assert_eq!(
            sum_of(&reports[0], "timeline", "quotes_due"),
            count(&reports[0], "/mix/quotes")
        );
    }
}

#[test]
fn bad_traffic_is_refused_with_its_cause() {
    let folder = Folder::new();
    let profile = folder.file("bad.csv", "time,rate\n0,1000\n1,plenty\n");
    for (flags, cause) in [
        (&["--arrival", "lumpy"][..], "even, poisson"),
        (&["--burst", "20x,5ms"], "20x,5ms,every=1s"),
        (&["--burst", "999999x,5ms,every=1s"], "the rate peaks at"),
        (&["--profile", &profile], "bad.csv: line 3: \"plenty\" is not a rate"),
        (&["--profile", "/no/such/file"], "cannot read it"),
        (&["--mix", "open", "--floor"], "the open mix needs books"),
    ] {
        assert_eq!(
            strikebook(SHORT.iter().chain(flags).chain(&SMALL)).failed(2, &[cause]).stdout,
            ""
        );
    }
}

#[track_caller]
pub(super) fn assert_opened(report: &Value, series: u64) {
    for key in ["series", "series_opened", "series_crossed", "series_traded"] {
        assert_eq!(count(report, &format!("/opening/{key}")), series, "{key} in {report}");
    }
    assert!(count(report, "/opening/last_opening_ns") > 0 && count(report, "/trades") >= series);
    assert_eq!(count(report, "/outcomes/quotes_accepted"), count(report, "/mix/quotes"));
}

#[test]
fn every_series_opens_at_the_bell_on_either_path() {
    let _turn = take_turn();
    for flags in [&["--shards", "2"][..], &["--embedded", "--driver-threads", "6"]] {
        let report = short_run(&[&["--mix", "open"], flags, &SMALL].concat());
        assert_opened(&report, 2_000);
        assert_eq!(count(&report, "/book_check/series"), 2_000);
        assert!(count(&report, "/opening/latency_ns/count") < count(&report, "/answered"));
    }
}

#[test]
#[ignore = "it is long, so .ci/full runs it"]
fn a_running_server_is_opened_again_and_again() {
    let _turn = take_turn();
    let server = Server::start(&[]);
    passed(server.load(&SHORT));
    for _ in 0..2 {
        assert_opened(&passed(server.load(&[&SHORT[..], &["--mix", "open"]].concat())), 40);
    }
}

#[test]
fn a_series_that_does_not_open_fails_the_run() {
    let _turn = take_turn();
    // The driver cannot know of a running server's narrower widths, so its crossed series wait.
    let folder = Folder::new();
    let config = "[class_defaults.opening]\nwidths = 0.01\n";
    let server = Server::start(&["--config", &folder.file("narrow.toml", config)]);
    let finished = server.load(&[&SHORT[..], &["--mix", "open"]].concat());
    let finished = finished.failed(1, &["of 40 series opened", "NOT COMPLETE"]);
    let report: Value = serde_json::from_str(&finished.stdout).unwrap();
    assert!(report["opening"]["last_opening_ns"].is_null(), "{report}");
}
