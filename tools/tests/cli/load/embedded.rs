//! `load --embedded`.

use std::fs;

use rustix::process::Signal;

use super::running::Running;
use super::{SHORT, SMALL, assert_traded, count, passed, short_run, take_turn};
use crate::support::{Folder, strikebook};

fn embedded(flags: &[&str]) -> serde_json::Value {
    short_run(&[&["--embedded"], flags, &SMALL].concat())
}

#[test]
fn it_is_sent_the_stream_of_the_socket_path_and_counts_it_alike() {
    let _turn = take_turn();
    let sockets = short_run(&SMALL);
    for flags in [&[][..], &["--shards", "3", "--driver-threads", "6"]] {
        let report = embedded(flags);
        assert_traded(&report, 2_000);
        assert_eq!(count(&report, "/book_check/series_in_depth"), 50);
        assert!(report["settings"]["embedded"] == true && report["settings"]["net_threads"] == 0);
        assert_eq!(report["workload"]["market"], sockets["workload"]["market"]);
        assert_ne!(report["workload"], sockets["workload"]);
        if report["limited_by"].is_null() && sockets["limited_by"].is_null() {
            assert_eq!(report["mix"], sockets["mix"]);
            // Sessions overtake each other on sockets, so the outcomes are only close.
            let [ours, theirs] = [&report, &sockets].map(|it| count(it, "/price_adjusted"));
            assert!(ours < 2 * theirs && theirs < 2 * ours, "{ours} and {theirs}");
        }
    }
}

#[test]
fn the_complex_mix_hears_of_auctions_through_the_handle() {
    let _turn = take_turn();
    let report = embedded(&["--mix", "complex", "--shards", "2", "--driver-threads", "2"]);
    assert!(report["complex"]["no_feed"].is_null(), "{report}");
    for key in ["/mix/responses", "/complex/trades", "/complex/auctions/coa/started"] {
        assert!(count(&report, key) > 0, "{key} in {report}");
    }
}

#[test]
fn the_floor_has_no_book() {
    let _turn = take_turn();
    let report = embedded(&["--floor"]);
    assert!(report["book_check"].is_null() && count(&report, "/trades") == 0, "{report}");
}

#[test]
fn full_rings_hold_the_driver_back_and_lose_nothing() {
    let _turn = take_turn();
    let folder = Folder::new();
    let config = folder.file("small.toml", "[capacities]\nring_slots = 64\n");
    let flags = ["load", "--json", "--embedded", "--rate", "1000000000", "--duration", "300ms"];
    let more = ["--warmup", "0s", "--config", &config];
    let report = passed(strikebook(flags.iter().chain(&more).chain(&SMALL)));
    assert!(report["limited_by"].is_string(), "{report}");
    assert!((1..=64).contains(&count(&report, "/peak_ring_depth")), "{report}");
}

#[test]
fn it_has_no_network_socket() {
    let _turn = take_turn();
    let flags = ["--embedded", "--mix", "complex", "--rate", "5000", "--duration", "60s"];
    let mut load = Running::start(&[&flags[..], &SMALL].concat());
    load.await_line("quotes/s");
    let process = format!("/proc/{}", load.id());
    let tables = ["tcp", "tcp6", "udp", "udp6"]
        .map(|table| fs::read_to_string(format!("{process}/net/{table}")).unwrap_or_default());
    let mut descriptors = 0;
    for entry in fs::read_dir(format!("{process}/fd")).unwrap().flatten() {
        let target = fs::read_link(entry.path()).unwrap_or_default().display().to_string();
        let inode = target.strip_prefix("socket:[").map(|rest| rest.trim_end_matches(']'));
        let mut rows = tables.iter().flat_map(|table| table.lines());
        assert!(!rows.any(|row| inode.is_some() && row.split_whitespace().nth(9) == inode));
        descriptors += 1;
    }
    assert!(descriptors >= 3);
    passed(load.stop(Signal::INT));
}

#[test]
fn flags_for_sockets_are_refused() {
    for (flags, cause) in [
        ("--connect 127.0.0.1:0 --admin 127.0.0.1:0", "--connect"),
        ("--net-threads 2", "--net-threads"),
        ("--logins logins.toml", "--logins"),
        ("--cpus net=0", "no network thread"),
    ] {
        let all = SHORT.into_iter().chain(["--embedded"]).chain(flags.split(' '));
        assert_eq!(strikebook(all).failed(2, &[cause]).stdout, "");
    }
}
