//! `--config`, through `serve`.

use serde_json::json;
use strikebook_net::client::{BoeClient, ClientError, FeedClient};
use strikebook_shards::allowed_cpus;

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{Folder, strikebook};

const GOLDEN: &str = include_str!("../golden/config-v1.toml");

fn login(serving: &Serving, id: &str, password: &str) -> Result<(), ClientError> {
    BoeClient::connect(serving.address("boe"), PATIENCE)?.login(id, "0001", password).map(drop)
}

#[test]
fn the_golden_file_is_served_as_windows_saves_it_and_flags_override_it() {
    let folder = Folder::new();
    let config = folder.file("x.toml", format!("\u{feff}{}", GOLDEN.replace('\n', "\r\n")));
    let cpus = format!("net={0},shards={0}", allowed_cpus()[0]);
    let serving =
        Serving::start(&["--config", &config, "--cpus", &cpus, "--idle", "park", "--shards", "3"]);

    let health = serving.get("/health");
    assert_eq!((&health["shards"], &health["net_threads"]), (&json!(3), &json!(2)));
    let listed = serving.get("/series");
    let classes = json!([
        {"name": "ABC", "unit": 1, "ticks": "nickel", "date": "2027-01-04", "phase": "closed"},
        {"name": "XYZ", "unit": 3, "ticks": "penny", "date": "2027-01-04", "phase": "gth"},
    ]);
    assert_eq!((&listed["date"], &listed["classes"]), (&json!("2027-01-04"), &classes));
    assert_eq!(listed["series"][1]["bid"], "1.05");

    login(&serving, "BRKR", "orders1").unwrap();
    for (id, password) in [("MAKR", "orders1"), ("ORDR", "DEMO")] {
        assert!(matches!(login(&serving, id, password), Err(ClientError::Refused { .. })), "{id}");
    }
    let mut feed = FeedClient::connect(serving.address("feed"), PATIENCE).unwrap();
    feed.login("AWAY", "0001", "feed1").unwrap();
}

#[test]
fn the_manuals_example_is_served() {
    let manual = include_str!("../../../docs/configuration.md");
    let example = manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let serving = Serving::start(&["--config", &Folder::new().file("x.toml", example)]);
    assert_eq!(serving.ready["series"], 1);
    login(&serving, "MAKR", "changeme").unwrap();
}

#[test]
fn a_file_sets_the_rules_of_a_chains_classes_and_keeps_the_demo_logins() {
    let folder = Folder::new();
    let chain = folder.file("chain.csv", "osi,bid\nA270115C00001000,1\nB270115C00001000,1\n");
    let config = folder.file("x.toml", "[classes.B]\nticks = \"penny-all\"\n");
    let serving = Serving::start(&["--chain", &chain, "--config", &config]);
    let classes = &serving.get("/series")["classes"];
    assert_eq!([&classes[0]["ticks"], &classes[1]["ticks"]], ["nickel", "penny-all"]);
    login(&serving, "QUOT", "DEMO").unwrap();
}

#[test]
fn a_bad_file_is_bad_input_with_its_line() {
    let cases: [(&[u8], &[&str]); 5] = [
        (b"[threads]\n\nshard = 2\n", &["x.toml: line 3", "unknown key `shard`"]),
        (b"version = 2\n", &["line 1", "version 2"]),
        (b"\r\n[classes.NO-SUCH]\r\nunit = 1\r\n", &["line 2", "no class named \"NO-SUCH\""]),
        (b"[[logins]]\npassword = hunter2\n", &["line 2"]),
        (b"PK\x03\x04", &["x.toml", "not text"]),
    ];
    let folder = Folder::new();
    for (text, words) in cases {
        let flags = ["--classes", "1", "--config", &folder.file("x.toml", text)];
        let run = strikebook(SERVE.iter().chain(&flags)).failed(2, words);
        assert!(!run.stderr.contains("hunter2"));
    }
    strikebook(["serve", "--config", "no-such.toml"]).failed(2, &["no-such.toml", "cannot read"]);
}
