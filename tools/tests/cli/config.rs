//! `strikebook config`, and `--config` through `serve`.

use std::fs;
use std::net::UdpSocket;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde_json::json;
use strikebook_net::client::{BoeClient, ClientError, FeedClient};
use strikebook_shards::allowed_cpus;

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{Folder, command, finish, strikebook};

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
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    if !docs.exists() {
        return crate::support::say_skipped("the manual is not part of the package");
    }
    let manual = fs::read_to_string(docs.join("configuration.md")).unwrap();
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

#[test]
fn the_printed_configuration_is_served_as_it_is_and_all_uncommented() {
    let (folder, printed) = (Folder::new(), strikebook(["config"]).succeeded().stdout);
    let serving = Serving::start(&["--classes", "1", "--config", &folder.file("x.toml", &printed)]);
    login(&serving, "ORDR", "DEMO").unwrap();

    let config = folder.file("x.toml", printed.replace("\n# ", "\n"));
    let cpus = format!("net={0},shards={0}", allowed_cpus()[0]);
    // The file has two units, and its example address is not ours to send to.
    let listeners = (0..100).find_map(|_| {
        let first = UdpSocket::bind("127.0.0.1:0").ok()?;
        let next = first.local_addr().ok()?.port().checked_add(1)?;
        Some([first, UdpSocket::bind(("127.0.0.1", next)).ok()?])
    });
    let feed = listeners.as_ref().unwrap()[0].local_addr().unwrap().to_string();
    let serving = Serving::start(&["--config", &config, "--cpus", &cpus, "--complex-pitch", &feed]);
    login(&serving, "MAKR", "changeme").unwrap();
}

#[test]
fn files_for_load_are_private_and_let_the_driver_in_but_no_demo_login() {
    let folder = Folder::new();
    let dir = folder.file("it's here", "") + ".d";
    let printed = strikebook(["config", "--for-load", "--makers", "6", "--dir", &dir]).succeeded();
    let commands: Vec<_> = printed.stdout.lines().filter(|line| !line.starts_with('#')).collect();
    let [serve, load] = [0, 1].map(|index| shlex::split(commands[index]).unwrap());
    let [server, logins] = ["server", "logins"].map(|name| format!("{dir}/{name}.toml"));
    assert_eq!(serve, ["strikebook", "serve", "--config", &server]);
    assert_eq!(load[2..6], ["--connect", "127.0.0.1:9300", "--admin", "127.0.0.1:9302"]);
    assert_eq!(load[6..], ["--logins", &logins, "--makers", "6"]);
    for path in [&server, &logins] {
        assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o600);
    }

    let serving = Serving::start(&["--config", &server, "--classes", "4"]);
    assert!(matches!(login(&serving, "QUOT", "DEMO"), Err(ClientError::Refused { .. })));
    let [boe, admin] = ["boe", "admin"].map(|name| serving.address(name).to_string());
    let mut load = command(
        ["load", "--connect", &boe, "--admin", &admin]
            .iter()
            .chain(&["--logins", &logins, "--makers", "6", "--mix", "complex"]),
    );
    finish(load.args(["--rate", "5000", "--duration", "300ms", "--warmup", "0s"])).succeeded();
}

#[test]
fn files_for_load_replace_nothing_unless_forced() {
    let folder = Folder::new();
    let logins = PathBuf::from(folder.file("logins.toml", "mine"));
    let dir = logins.parent().unwrap();
    let run =
        |flags: &[&str]| finish(command(["config", "--for-load"]).args(flags).current_dir(dir));
    run(&[]).failed(2, &["logins.toml is there already", "--force"]);
    assert_eq!(fs::read_to_string(&logins).unwrap(), "mine");
    assert_eq!(fs::read_dir(dir).unwrap().count(), 1);

    let printed = run(&["--force", "--listen", "0.0.0.0:7000"]).succeeded().stdout;
    assert!(printed.contains("--connect SERVER:7000 --admin SERVER:7002 --logins logins.toml\n"));
    assert_eq!(fs::metadata(&logins).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(fs::read_dir(dir).unwrap().count(), 2);

    run(&["--force", "--listen", "127.0.0.1:0"]).failed(2, &["from 1 to 65533"]);
    run(&["--dir", "logins.toml"]).failed(2, &["cannot write logins.toml/server.toml"]);
    strikebook(["config", "--force"]).failed(2, &["--for-load"]);
}
