//! `serve --units`, and `load` against several such processes.

use std::net::UdpSocket;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::{Value, json};
use strikebook_net::boe::{FromExchange, trimmed};
use strikebook_net::client::{BoeClient, FeedClient, http};
use strikebook_shards::{
    AwayPrice, BestPrices, Capacity, ClassId, NewOrder, Price, SeriesId, Side,
};

use crate::serving::{PATIENCE, SERVE, Serving};
use crate::support::{Folder, command, finish, strikebook};
use crate::trading::{ORDERS, small_exchange};

#[test]
fn a_process_serves_its_own_units_alone() {
    let (folder, receivers) =
        (Folder::new(), [0, 1].map(|_| UdpSocket::bind("127.0.0.1:0").unwrap()));
    let [first, second] = receivers.each_ref().map(|it| it.local_addr().unwrap());
    let pitch = format!(
        "[server]\npitch = [\"{first}\", \"{second}\"]\ncomplex_pitch = [\"{first}\", \"{second}\"]"
    );
    let (config, data) =
        (folder.file("config.toml", small_exchange(ORDERS, &pitch)), folder.path("data"));
    let server = Serving::start(&["--config", &config, "--units", "2", "--data", &data]);
    assert_eq!(
        (&server.get("/health")["hosted_units"], &server.ready["pitch"]),
        (&json!([2]), &json!([second]))
    );

    let mut client = BoeClient::connect(server.address("boe"), PATIENCE).unwrap();
    let units = client.login("ORDR", "0001", "DEMO").unwrap();
    assert_eq!(units.iter().map(|it| it.unit_number).collect::<Vec<_>>(), [2]);
    let series = [0, 1].map(|class| SeriesId::new(ClassId(class), 0));
    for (id, series) in (1..).zip(series) {
        client
            .order(&NewOrder::limit(
                id,
                Capacity::Customer,
                Side::Buy,
                1,
                series,
                Price::from_cents(100),
            ))
            .unwrap();
    }
    assert!(
        matches!(client.receive().unwrap(), FromExchange::OrderRejected(it) if trimmed(&it.text).ends_with(b"this port's unit"))
    );
    assert!(
        matches!(client.receive().unwrap(), FromExchange::OrderAcknowledgment(it) if it.header.matching_unit == 2)
    );

    let mut feed = FeedClient::connect(server.address("feed"), PATIENCE).unwrap();
    feed.login("FEED", "0001", "DEMO").unwrap();
    feed.prices(&series.map(|it| AwayPrice::new(it, BestPrices::NONE))).unwrap();
    assert_eq!(feed.sync().unwrap(), 0);

    let post = |path| http::post(server.address("admin"), path, "", PATIENCE).unwrap();
    assert!(post("/halt/AAA").body.contains("unit 1, which this process does not host"));
    assert_eq!((post("/halt").status, post("/takeover").status), (200, 409));
    assert_eq!(server.get("/series")["series"].as_array().unwrap().len(), 2);
    server.stop(Signal::TERM).succeeded();
    let heard = receivers.map(|it| {
        it.set_read_timeout(Some(Duration::from_millis(100))).and(it.recv(&mut [0; 2_000])).is_ok()
    });
    assert_eq!(heard, [false, true]);

    let serve = |units| {
        finish(command(SERVE).args(["--config", &config, "--data", &data, "--units", units]))
    };
    serve("1").failed(2, &["class \"BBB\" on unit 2, which must still be hosted"]);
    serve("2-3").failed(2, &["unit 3, and units number 2"]);
    serve("0").failed(2, &["units from 1 to 255"]);
    strikebook(["load", "--from", &data]).succeeded();
    assert_eq!(
        Serving::start(&["--config", &config, "--data", &data]).get("/health")["hosted_units"],
        json!([1, 2])
    );
}

#[test]
fn load_drives_several_processes_as_one() {
    let folder = Folder::new();
    let config = folder.file("config.toml", "version = 1\n[units]\ncount = 3");
    let servers = ["1,3", "2"]
        .map(|units| Serving::start(&["--config", &config, "--classes", "12", "--units", units]));
    let load = |places: &[usize], more: &[&str]| {
        let list = |listener| {
            places
                .iter()
                .map(|&it| servers[it].address(listener).to_string())
                .collect::<Vec<_>>()
                .join(",")
        };
        let arguments = [
            "load",
            "--json",
            "--rate",
            "10000",
            "--duration",
            "500ms",
            "--warmup",
            "0s",
            "--connect",
            &list("boe"),
            "--admin",
            &list("admin"),
        ];
        strikebook(arguments.iter().chain(more))
    };
    for mix in ["standard", "complex"] {
        let run: Value = serde_json::from_str(
            &load(&[0, 1], &["--mix", mix, "--classes", "12"]).succeeded().stdout,
        )
        .unwrap();
        let sent = [0, 1].map(|it| run["processes"][it]["sent"].as_u64().unwrap());
        assert!(sent.iter().all(|&it| it > 0) && run["answered"] == sent[0] + sent[1], "{run}");
        assert_eq!(
            [&run["series"], &run["book_check"]["series"], &run["target_rate"]],
            [480, 480, 10_000]
        );
    }
    load(&[1], &[]).succeeded();
    load(&[1, 1], &[]).failed(2, &["host the same series"]);
    load(&[0, 1], &["--mix", "open"]).failed(2, &["need a single process"]);
}
