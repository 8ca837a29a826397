//! What a gateway team starts from: the EDGX example, passwords, and the reset.

use std::net::UdpSocket;

use rustix::process::Signal;
use serde_json::json;
use strikebook_net::boe::FromExchange;
use strikebook_net::client::{BoeClient, ClientError, http};
use strikebook_shards::{Capacity, NewOrder, Side};

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{Folder, command, finish};

const EDGX: &str = include_str!("../../examples/edgx.toml");

fn log_in(serving: &Serving, [id, sub_id, password]: [&str; 3]) -> Result<BoeClient, ClientError> {
    let mut client = BoeClient::connect(serving.address("boe"), PATIENCE)?;
    client.login(id, sub_id, password).map(|_| client)
}

#[test]
fn the_edgx_example_has_33_units_on_two_shards_by_cboes_ranges() {
    // All of its feeds go to one socket here.
    let sink = UdpSocket::bind("127.0.0.1:0").unwrap();
    let list = json!(vec![sink.local_addr().unwrap(); 33]).to_string();
    let ports = ["30001", "30101", "30201", "30301"];
    let config = ports
        .iter()
        .fold(EDGX.to_owned(), |text, port| text.replace(&format!("\"127.0.0.1:{port}\""), &list));
    assert!(!config.contains("127.0.0.1:30"));
    let classes = [
        ("A", 1),
        ("AAPL", 1),
        ("AMZN", 2),
        ("AP", 3),
        ("MSFT", 15),
        ("NVDA", 26),
        ("SPY", 30),
        ("ZM", 25),
    ];
    let rows = classes.map(|(name, _)| format!("{name}270115C00012500,1.05,1.1\n")).concat();
    let folder = Folder::new();
    let files = [
        "--config",
        &folder.file("x.toml", config),
        "--chain",
        &folder.file("x.csv", format!("osi,bid,ask\n{rows}")),
    ];
    let serving = Serving::spawn(command(SERVE).args(files).env("CERT_PASSWORD", "changeme"));
    let health = serving.get("/health");
    assert_eq!([&health["units"], &health["shards"]], [33, 2]);
    assert_eq!(health["pitch_units"].as_array().unwrap().len(), 66);
    let listed = serving.get("/series");
    for (name, unit) in classes {
        let series = listed["series"].as_array().unwrap().iter().find(|it| it["class"] == name);
        assert_eq!(series.unwrap()["unit"], unit, "{name}");
    }
    for (sub_id, units) in [("0001", 33), ("0002", 1), ("0003", 1)] {
        let mut client = BoeClient::connect(serving.address("boe"), PATIENCE).unwrap();
        assert_eq!(
            client.login_with_replay("CERT", sub_id, "changeme", b'S', &[]).unwrap().len(),
            units
        );
    }
}

#[test]
fn a_password_comes_from_a_file_or_the_environment_and_is_never_printed() {
    let folder = Folder::new();
    let login = |number, key| {
        format!("[[logins]]\nid = 'A'\nsub_id = '{number}'\n{key}\nport = 'order'\nfirm = 'a'\n")
    };
    let logins = login(1, "password_file = 'one.txt'") + &login(2, "password_env = 'SECOND'");
    let config = folder.file("x.toml", format!("firms.a.efid = 'FIRM'\n{logins}"));
    let serve = |second: Option<&str>| {
        let mut serve = command(SERVE);
        serve.args(["--classes", "1", "--config", &config]).env_remove("SECOND");
        serve.envs(second.map(|it| ("SECOND", it)));
        serve
    };
    finish(&mut serve(None)).failed(2, &["line 5: password_file"]);
    folder.file("one.txt", "hush1\r\n");
    finish(&mut serve(None)).failed(2, &["line 11: password_env names a variable that is not set"]);
    let too_long = finish(&mut serve(Some("hush is far too long"))).failed(2, &["line 11"]);

    let serving = Serving::spawn(&mut serve(Some("hush2")));
    for (sub_id, password, opens) in
        [("1", "hush1", true), ("2", "hush2", true), ("1", "hush2", false), ("2", "hush", false)]
    {
        let client = log_in(&serving, ["A", sub_id, password]);
        assert_eq!(client.is_ok(), opens, "{sub_id} {password}");
    }
    let pages = ["/health", "/metrics"]
        .map(|path| http::get(serving.address("admin"), path, PATIENCE).unwrap().body);
    let said = format!("{} {pages:?} {too_long:?}", serving.ready);
    let said = format!("{said} {:?}", serving.stop(Signal::TERM).succeeded());
    assert!(!said.contains("hush"), "{said}");
}

#[test]
fn a_reset_empties_the_books_and_starts_every_number_again_on_the_same_ports() {
    let serving = Serving::start(&["--classes", "1", "--test-controls"]);
    let first = serving.get("/series")["series"][0].clone();
    let book = format!("/book/{}", first["osi"].as_str().unwrap().replace(' ', ""));
    let series = first["symbol"].as_str().unwrap().parse().unwrap();
    let order =
        NewOrder::limit(1, Capacity::Customer, Side::Buy, 7, series, "0.05".parse().unwrap());
    for _ in 0..3 {
        let mut client = log_in(&serving, ["ORDR", "0001", "DEMO"]).unwrap();
        client.order(&order).unwrap();
        let answer = client.receive().unwrap();
        assert!(
            matches!(answer, FromExchange::OrderAcknowledgment(it) if it.header.sequence_number == 1),
            "{answer:?}"
        );
        assert_eq!(serving.get(&book)["bids"][0]["size"], 7);

        let reset = http::post(serving.address("admin"), "/test/reset", "", PATIENCE).unwrap();
        assert_eq!(reset.status, 200, "{}", reset.body);
        assert!(matches!(client.receive(), Ok(FromExchange::LogoutResponse(_))));
        assert_eq!(serving.get(&book)["bids"], json!([]));
    }
    assert!(serving.stop(Signal::TERM).succeeded().stderr.contains("test controls are on"));
}
