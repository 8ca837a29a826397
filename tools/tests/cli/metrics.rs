//! `/metrics` of a server that has taken a load.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use serde_json::Value;
use strikebook_net::client::http;

use crate::serving::{PATIENCE, Serving};
use crate::support::strikebook;

const SMALL: [&str; 6] = ["--classes", "5", "--series", "200", "--shards", "2"];

fn scrape(server: &Serving) -> String {
    let answer = http::get(server.address("admin"), "/metrics", PATIENCE).unwrap();
    assert_eq!(answer.status, 200, "{}", answer.body);
    answer.body
}

/// The sum of the samples whose line begins so.
fn sum(metrics: &str, start: &str) -> u64 {
    let lines = metrics.lines().filter(|line| line.starts_with(&format!("strikebook_{start}")));
    lines.map(|line| line.rsplit_once(' ').unwrap().1.parse::<u64>().unwrap()).sum()
}

fn load(server: &Serving) -> Value {
    let [boe, admin] = ["boe", "admin"].map(|listener| server.address(listener).to_string());
    let pace = ["--rate", "20000", "--duration", "500ms", "--warmup", "0s"];
    let target = ["load", "--json", "--connect", &boe, "--admin", &admin];
    serde_json::from_str(&strikebook([&target[..], &pace].concat()).succeeded().stdout).unwrap()
}

#[test]
fn the_counts_agree_with_the_driver_s() {
    let server = Serving::start(&SMALL);
    let (report, metrics) = (load(&server), scrape(&server));
    let fat_fingers = sum(&metrics, r#"rejections_total{reason="fat-finger""#);
    assert!(fat_fingers > 0 && sum(&metrics, "trades_total") > 0, "{metrics}");
    assert_eq!(report["fat_finger_rejects"], fat_fingers);
    assert_eq!(report["trades"], sum(&metrics, "trades_total"));
    assert_eq!(sum(&metrics, r#"pool_used{pool="order"#) + sum(&metrics, "sessions"), 0);
}

#[test]
fn promtool_accepts_the_metrics() {
    let server = Serving::start(&SMALL);
    load(&server);
    let mut promtool = Command::new("promtool");
    promtool.args(["check", "metrics"]).stdin(Stdio::piped()).stderr(Stdio::piped());
    let mut promtool = match promtool.spawn() {
        Err(error) if error.kind() == ErrorKind::NotFound && std::env::var_os("CI").is_none() => {
            return crate::support::say_skipped("promtool is not installed");
        }
        started => started.expect("CI needs promtool, which is in Debian's prometheus"),
    };
    promtool.stdin.take().unwrap().write_all(scrape(&server).as_bytes()).unwrap();
    let checked = promtool.wait_with_output().unwrap();
    assert!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));
}

#[test]
fn the_manual_describes_every_metric() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/metrics.md"));
    let (manual, metrics) = (manual.unwrap(), scrape(&Serving::start(&SMALL)));
    let types = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE strikebook_"));
    let kinds = metrics.lines().filter_map(|line| line.split_once("{kind=\""));
    let names = types.map(|rest| rest.split(' ')).chain(kinds.map(|(_, rest)| rest.split('"')));
    let names: Vec<_> = names.filter_map(|mut parts| parts.next()).collect();
    assert!(names.contains(&"ring_depth") && names.contains(&"bulk"), "{names:?}");
    for name in names {
        assert!(manual.contains(&format!("`{name}`")), "{name} is not in docs/metrics.md");
    }
}
