//! `load --report`, and its page in a browser.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use strikebook::config::Config;
use strikebook_net::server::{Server, Settings};
use strikebook_shards::{BestPrices, ClassRules, Exchange, Market, Series};
use tempfile::TempDir;

use crate::load::take_turn;
use crate::study::{BRIEF, assert_keeps_keys, golden, json, load};
use crate::support::{Folder, finish, strikebook};

const CLASS: &str = "<script>document.title=42</script>";
const CLASS_AS_TEXT: &str = "&lt;script&gt;document.title=42&lt;/script&gt;";
const RAN: &str = "<title>42</title>";

/// Without one, says that the test is skipped. CI must have one.
fn chromium() -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let found = env::split_paths(&path)
        .flat_map(|folder| names.map(|name| folder.join(name)))
        .find(|program| program.is_file());
    if found.is_none() {
        assert!(env::var("CI").as_deref() != Ok("true"), "CI needs chromium on its PATH");
        crate::support::say_skipped("there is no chromium on the PATH");
    }
    found
}

/// The document as it stands once the browser has loaded it.
fn document(chromium: &Path, page: &str) -> String {
    let profile = TempDir::new().unwrap();
    let mut command = Command::new("timeout");
    command
        .arg("120")
        .arg(chromium)
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(rustix::process::geteuid().is_root().then_some("--no-sandbox"))
        .arg("--host-resolver-rules=MAP * ~NOTFOUND")
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .args(["--dump-dom", &format!("file://{page}")])
        .stdin(Stdio::null());
    finish(&mut command).succeeded().stdout
}

/// No file can name such a class, but a program that embeds the server can.
fn server_with_the_class() -> Server {
    let mut market = Market::new("2027-01-04".parse().unwrap());
    let class = market.add_class(CLASS, ClassRules::default()).unwrap();
    let away = BestPrices::new("2.00".parse().ok(), "2.20".parse().ok());
    for strike in 10..40 {
        let osi = format!("XYZ270115C000{strike}000").parse().unwrap();
        market.add_series(class, Series::priced(osi, away)).unwrap();
    }
    let roster = Config::default().roster(&market, 1, true).unwrap();
    let exchange = Exchange::builder(market, roster.members).stamps(true);
    Server::start(exchange, roster.logins, Settings::default()).unwrap()
}

#[test]
fn a_class_named_like_a_script_is_text_in_a_browser() {
    let _turn = take_turn();
    let folder = Folder::new();
    let path = folder.file("page.html", "");
    let server = server_with_the_class();
    let [boe, admin] = [server.addresses().boe, server.addresses().admin].map(|it| it.to_string());
    let flags = ["--rate", "20000", "--connect", &boe, "--admin", &admin, "--report", &path];
    strikebook(BRIEF.iter().chain(&flags)).succeeded();
    server.stop().unwrap();

    let page = fs::read_to_string(&path).unwrap();
    assert!(page.contains(CLASS_AS_TEXT) && page.contains("the server is another process"));
    for outside in ["<script", "src=", "<link", "href=", "url(", "@import", "http:", "https:"] {
        assert!(!page.contains(outside), "{outside}");
    }

    let Some(chromium) = chromium() else { return };
    let shown = document(&chromium, &path);
    assert!(shown.contains("<title>Strikebook load report</title>"), "{shown}");
    assert!(shown.contains(&format!(">{CLASS_AS_TEXT}</td>")) && !shown.contains("<script"));
    assert!(shown.contains(" slowest messages</h2>"), "{shown}");
    for series in ["the exchange", "answered", "p99.9"] {
        assert!(shown.contains(&format!("data-series=\"{series}\"")), "{series}");
    }

    // Were the name not escaped, the policy would stop it. With neither, this test sees it run.
    let unescaped = page.replace(CLASS_AS_TEXT, CLASS);
    assert!(!document(&chromium, &folder.file("unescaped.html", &unescaped)).contains(RAN));
    let unguarded = unescaped.replace("Content-Security-Policy", "none");
    assert!(document(&chromium, &folder.file("unguarded.html", unguarded)).contains(RAN));
}

#[test]
fn the_page_replaces_an_older_one_and_has_the_floor() {
    let _turn = take_turn();
    let folder = Folder::new();
    let path = folder.file("page.html", "An older and longer page. ".repeat(100_000));
    let run = json(&load(&["--report", &path]).succeeded());
    assert_keeps_keys(&golden()["floor_run"], &run["floor_run"]);
    assert!(run["floor_run"]["latency_ns"]["count"].as_u64() > Some(0), "{run}");
    let page = fs::read_to_string(path).unwrap();
    assert!(page.contains("data-series=\"the floor\"") && page.ends_with("</html>\n"));
    for stage in ["socket", "ring", "engine", "return"] {
        assert!(page.contains(&format!(">{stage}</td>")), "{stage}");
    }
}

#[test]
fn a_mix_that_needs_books_has_a_page_with_no_floor() {
    let _turn = take_turn();
    let folder = Folder::new();
    for (mix, section) in [("complex", "Complex orders"), ("open", "The opening")] {
        let path = folder.file("page.html", "");
        let run = json(&load(&["--mix", mix, "--report", &path]).succeeded());
        let page = fs::read_to_string(path).unwrap();
        assert!(run["floor_run"].is_null() && page.contains(section), "{mix}");
        assert!(page.contains("There is no floor to draw: this mix needs books"));
    }
}

#[test]
fn a_run_that_cannot_start_leaves_the_path_as_it_was() {
    let folder = Folder::new();
    let old = folder.file("old.html", "the last page");
    let new = old.replace("old.html", "new.html");
    for path in [&old, &new] {
        strikebook(["load", "--chain", "absent.csv", "--report", path]).failed(2, &["absent.csv"]);
    }
    assert_eq!(fs::read_to_string(old).unwrap(), "the last page");
    assert!(!Path::new(&new).exists());
}

#[test]
fn a_full_disk_loses_only_the_page() {
    let _turn = take_turn();
    let finished =
        load(&["--floor", "--report", "/dev/full"]).failed(1, &["cannot write the report"]);
    assert_eq!(json(&finished)["no_floor"], "this run is the floor");
}
