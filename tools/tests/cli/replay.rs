//! `strikebook replay` and `load --from`.

use std::fs;

use rustix::process::Signal;
use serde_json::Value;
use strikebook_net::boe::FromExchange;
use strikebook_net::client::{BoeClient, http};
use strikebook_shards::{
    Cancel, Capacity, ClassId, ClientId, Modify, NewOrder, Price, SeriesId, Side,
};

use crate::serving::{PATIENCE, Serving};
use crate::support::{Folder, strikebook};
use crate::trading::{ORDERS, small_exchange, traders};

const OSI: &str = "AAA270115C00010000";

fn json<const N: usize>(arguments: [&str; N]) -> Value {
    serde_json::from_str(&strikebook(arguments.into_iter().chain(["--json"])).succeeded().stdout)
        .unwrap()
}

/// Writes a series as a scenario, which must pass.
fn scenario(folder: &Folder, osi: &str) -> String {
    let file = folder.path("series.scn");
    let written =
        strikebook(["replay", &folder.path("data"), "--series", osi, "--to-scenario", &file])
            .succeeded();
    assert!(!written.stderr.contains("warning"), "{}", written.stderr);
    strikebook(["run", "--quiet", &file]).succeeded();
    fs::read_to_string(file).unwrap()
}

#[test]
fn an_orders_story_follows_it_through_new_ids_and_a_restart() {
    let folder = Folder::new();
    let (config, data) =
        (folder.file("config.toml", small_exchange(ORDERS, "")), folder.path("data"));
    let id = |text: &str| text.parse::<ClientId>().unwrap();
    let order = |name, side, size, cents| {
        NewOrder::limit(
            id(name),
            Capacity::Customer,
            side,
            size,
            SeriesId::new(ClassId(0), 0),
            Price::from_cents(cents),
        )
    };
    let start = || {
        let server = Serving::start(&["--config", &config, "--data", &data]);
        let mut client = BoeClient::connect(server.address("boe"), PATIENCE).unwrap();
        client.login("ORDR", "0001", "DEMO").unwrap();
        (server, client)
    };
    let away = |server: &Serving, ask| {
        let body = format!(r#"{{"bid": "1.00", "ask": "{ask}"}}"#);
        assert_eq!(
            http::post(server.address("admin"), &format!("/away/{OSI}"), &body, PATIENCE)
                .unwrap()
                .status,
            200
        );
    };
    let (server, mut client) = start();
    away(&server, "1.10");
    client.order(&order("A#1", Side::Buy, 10, 110)).unwrap();
    let FromExchange::OrderAcknowledgment(accepted) = client.receive().unwrap() else { panic!() };
    let number = accepted.order_id.to_string();
    away(&server, "1.11");
    server.stop(Signal::KILL);

    let (server, mut client) = start();
    let mut modify = Modify::new(id("A#1"), 8, Price::from_cents(110));
    modify.new_id = id("B");
    client
        .order(&order("S", Side::Sell, 4, 110))
        .and(client.order(&order("FAT", Side::Buy, 1, 1_100)))
        .unwrap();
    client.modify(&modify).and(client.cancel(&Cancel::new(id("B")))).unwrap();
    client.receive_if(|it| matches!(it, FromExchange::OrderCancelled(_))).unwrap();
    server.stop(Signal::TERM).succeeded();

    let story = |id| strikebook(["replay", &data, "--order", id]).succeeded().stdout;
    let told = story("A#1");
    let steps: Vec<_> =
        told.lines().skip(1).map(|line| line.split_once("Z  ").unwrap().1).collect();
    let starts = [
        "sent: order A#1 ORDR/0001 C buy 10 AAA270115C00010000 1.10",
        "accepted: rests 10 at 1.09 by Price Adjust, as 1.10 would lock or cross the away quote at 1.10 (Rule 21.1(i)(1)(A))",
        "moves from 1.09 to 1.10",
        "buys 4 at 1.10 with ORAA, as it rests (Rule 21.8)",
        "sent: modify A#1 8 1.10 as=B",
        "modified to 4 open, and keeps its place",
        "cancelled with 4 open, user",
    ];
    assert!(
        steps.len() == starts.len()
            && steps.iter().zip(starts).all(|(step, start)| step.starts_with(start)),
        "{told}"
    );
    assert_eq!([story("B"), story(&number)], [told.clone(), told]);
    assert!(story("FAT").contains(
        "rejected, fat-finger: 11.00 is over 1.50 through the NBBO 1.11 (Rule 21.17(b))"
    ));
    strikebook(["replay", &data, "--order", "NONE"])
        .failed(1, &["no order in the journal has the id"]);

    let text = scenario(&folder, OSI);
    assert!(
        text.contains("expect fills A_1 S 4 1.10")
            && text.contains("expect rejected FAT fat-finger"),
        "{text}"
    );
    assert_eq!(
        strikebook(["replay", &data, "--series", OSI, "--to-scenario"]).succeeded().stdout,
        text
    );
    strikebook(["replay", &data, "--series", "AAA270115P00010000", "--to-scenario"])
        .failed(2, &["does not list"]);
    strikebook(["replay", &folder.path("nothing")]).failed(2, &["nothing"]);
}

#[test]
fn random_refills_and_a_modify_that_leaves_nothing_are_told_exported_and_sent_again() {
    let folder = Folder::new();
    let (config, data) =
        (folder.file("config.toml", small_exchange(ORDERS, "")), folder.path("data"));
    let server = Serving::start(&["--config", &config, "--data", &data]);
    let mut client = BoeClient::connect(server.address("boe"), PATIENCE).unwrap();
    client.login("ORDR", "0001", "DEMO").unwrap();
    let (series, price) = (SeriesId::new(ClassId(1), 0), Price::from_cents(100));
    let order =
        |id: u64, side, size| NewOrder::limit(id, Capacity::Firm, side, size, series, price);
    let mut reserve = order(1, Side::Sell, 200);
    (reserve.max_floor, reserve.display_range) = (10, 8);
    client.order(&reserve).and_then(|()| client.receive().map(drop)).unwrap();
    (2..12).for_each(|id| client.order(&order(id, Side::Buy, 10)).unwrap());
    let mut modify = Modify::new(1, 50, price);
    modify.new_id = 20.into();
    client.modify(&modify).and(client.cancel(&Cancel::new(1))).unwrap();
    client.order(&order(21, Side::Buy, 10)).and(client.cancel(&Cancel::new(99))).unwrap();
    for _ in 0..2 {
        client.receive_if(|it| matches!(it, FromExchange::CancelRejected(_))).unwrap();
    }
    server.stop(Signal::TERM).succeeded();

    assert!(scenario(&folder, "BBB270115C00010000").contains("modify 1 50 1.00"));
    let told = strikebook(["replay", &data, "--order", "20"]).succeeded().stdout;
    assert!(
        told.contains("sent: modify 1 50 1.00 as=20") && told.contains("cancelled with 100 open"),
        "{told}"
    );
    let again = json(["load", "--from", &data]);
    assert_eq!([&again["sent"], &again["answered"]], [15; 2]);
}

#[test]
fn every_series_of_each_mix_makes_a_scenario_that_passes() {
    for mix in ["standard", "complex", "open"] {
        let folder = Folder::new();
        let data = folder.path("data");
        let load = json([
            "load",
            "--mix",
            mix,
            "--classes",
            "2",
            "--series",
            "12",
            "--rate",
            "20000",
            "--duration",
            "300ms",
            "--warmup",
            "0s",
            "--data",
            &data,
            "--durability",
            "write",
        ]);
        let replayed = json(["replay", &data]);
        assert!(
            replayed["trades"].as_u64() >= load["trades"].as_u64()
                && replayed["quotes"].as_u64() > Some(1_000)
        );
        let listing = Serving::start(&["--data", &data]).get("/series");
        let written = listing["series"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| scenario(&folder, it["osi"].as_str().unwrap()));
        assert!(written.filter(|text| text.contains("expect fills")).count() > 1, "{mix}");
        let again = json(["load", "--from", &data]);
        assert!(
            again["sent"] == again["answered"] && again["sent"].as_u64() >= load["sent"].as_u64(),
            "{again}"
        );
    }
}

#[test]
fn a_journals_traffic_makes_the_same_trades_on_a_fresh_server() {
    let folder = Folder::new();
    let (config, data, copy) = (
        folder.file("config.toml", small_exchange(ORDERS, "")),
        folder.path("data"),
        folder.path("copy"),
    );
    let mut traders = traders();
    for most in [320, 640] {
        let server = Serving::start(&["--config", &config, "--data", &data, "--shards", "2"]);
        traders
            .iter_mut()
            .for_each(|it| it.trade(server.address("boe"), |taken| taken < most).unwrap());
        // A halt cancels everything, so later trades show whether it was sent in its turn.
        for path in ["/halt/AAA", "/resume/AAA"] {
            assert_eq!(
                http::post(server.address("admin"), path, "", PATIENCE).unwrap().status,
                200
            );
        }
    }
    let again =
        json(["load", "--from", &data, "--speed", "0.5", "--data", &copy, "--fail-if", "p50>10s"]);
    let [first, second] = [&data, &copy].map(|it| json(["replay", it]));
    assert_eq!([&again["sent"], &again["answered"]], [1_920; 2]);
    assert!(first["trades"].as_u64() > Some(500));
    assert_eq!([&again["trades"], &second["trades"]], [&first["trades"]; 2]);
    strikebook(["load", "--from", &data, "--data", &data])
        .failed(2, &["must name an empty folder"]);
    strikebook(["load", "--from", &data, "--rounds", "2", "--data", &folder.path("new")])
        .failed(2, &["--rounds cannot go with a journal"]);
    strikebook(["load", "--from", &data, "--speed", "0"]).failed(2, &["from 0.001"]);
    strikebook(["load", "--from", &data, "--warmup", "1h"]).failed(2, &["no request is due"]);
}
