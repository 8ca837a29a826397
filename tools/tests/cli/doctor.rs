//! `strikebook doctor`, on the box that runs the tests.

use std::process::Command;

use serde_json::{Value, json};
use strikebook_shards::allowed_cpus;

use crate::serving::Serving;
use crate::support::{BINARY, finish, strikebook};

const DOCTOR: [&str; 4] = ["doctor", "--json", "--duration", "20ms"];

/// The report of a doctor that is allowed only `cpus`.
fn report(cpus: &[usize]) -> Value {
    let list = cpus.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
    let run = finish(Command::new("taskset").args(["-c", &list, BINARY]).args(DOCTOR)).succeeded();
    assert!(run.stderr.contains("strikebook serve --shards 1"), "{}", run.stderr);
    assert_eq!(run.stdout.lines().count(), 1);
    serde_json::from_str(&run.stdout).unwrap()
}

#[test]
fn it_measures_the_cpus_that_it_proposes_and_no_others() {
    let cpu = *allowed_cpus().last().unwrap();
    let report = report(&[cpu]);
    assert_eq!(report["allowed_cpus"], json!([cpu]));
    let shard = &report["placement"]["serve"]["shards"][0];
    let watched = report["jitter"].as_array().unwrap();
    assert!(watched.iter().any(|seen| seen["cpu"] == *shard), "{report}");
    for seen in watched {
        assert!(seen["watched_ns"].as_u64().unwrap() >= 20_000_000);
        let isolated = report["isolated_cpus"].as_array();
        assert!(seen["cpu"] == cpu || isolated.unwrap().contains(&seen["cpu"]), "{report}");
    }
}

#[test]
fn load_and_serve_take_its_flags() {
    let placement = report(&allowed_cpus())["placement"].take();
    let command = |name: &str| {
        let mut command = Command::new("taskset");
        let allowed = allowed_cpus().iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        command.args(["-c", placement[name]["taskset"].as_str().unwrap_or(&allowed), BINARY, name]);
        command.args(placement[name]["flags"].as_str().unwrap().split(' '));
        command.args(["--json", "--classes", "2"]);
        command
    };
    let brief = ["--rate", "2000", "--duration", "200ms", "--warmup", "0s"];
    let run = finish(command("load").args(brief)).succeeded();
    let placed = serde_json::from_str::<Value>(&run.stdout).unwrap()["placement"].take();
    for key in ["driver", "net", "shards", "idle"] {
        assert_eq!(placed[key], placement["load"][key], "{key}");
    }
    let serving = Serving::spawn(command("serve").args(["--listen", "127.0.0.1:0"]));
    assert_eq!(serving.get("/health")["shards"], 1);
}

#[test]
fn the_measurement_is_bounded() {
    strikebook(["doctor", "--duration", "1h"]).failed(2, &["from 10ms to 10m"]);
    strikebook(["doctor", "--shards", "0"]).failed(2, &["--shards"]);
}
