//! `/metrics`, against traffic whose counts are known.

use std::collections::BTreeMap;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use strikebook_net::admin::{Admin, Control, Status};
use strikebook_net::boe::{self, OrderExecution};
use strikebook_net::client::http;
use strikebook_net::server::demo_logins;
use strikebook_shards::{Bulk, Cancel, Coa, SessionId, SubmitError, Time};

use crate::spreads::{STRADDLE, straddle_venue};
use crate::support::*;

/// Each sample, by its name after `strikebook_` and its labels without their quotes.
struct Scrape(BTreeMap<String, f64>);

impl Scrape {
    fn of(admin: SocketAddr) -> Self {
        let answer = http::get(admin, "/metrics", PATIENCE).unwrap();
        assert_eq!(answer.status, 200, "{}", answer.body);
        let samples = answer.body.lines().filter(|line| !line.starts_with('#')).map(|line| {
            let (name, value) = line.strip_prefix("strikebook_").unwrap().rsplit_once(' ').unwrap();
            (name.replace('"', ""), value.parse().unwrap())
        });
        Self(samples.collect())
    }

    #[track_caller]
    fn has(&self, expected: &[(&str, u32)]) {
        for &(name, value) in expected {
            assert_eq!(self.0.get(name), Some(&f64::from(value)), "{name}");
        }
    }

    fn sum(&self, prefix: &str) -> f64 {
        self.0.iter().filter(|(name, _)| name.starts_with(prefix)).map(|(_, value)| value).sum()
    }
}

#[test]
fn messages_rejections_trades_and_orders_are_counted() {
    let venue = Venue::start();
    let (mut maker, mut trader, mut feed) = (venue.maker(1), venue.trader(1), venue.feed(1));
    assert_eq!(maker.quoted(Bulk::new(1), &[bid(1, 116), bid(0, 0), bid(10, 105)]), "pOA");
    trader.place(sell(1, 4, 105));
    trader.next::<OrderExecution>();
    for (id, series) in [(2, CALL), (3, CALL), (4, OTHER)] {
        trader.place(on(series, buy(id, 1, 100)));
    }
    trader.refused(buy(2, 1, 100));
    trader.refused(buy(5, 1, 900));
    trader.cancel(&Cancel::new(3)).unwrap();
    trader.cancels(1, b'U');
    assert_eq!(trader.reset("F", ""), 'Y');
    feed.prices(&[away(PUT, 100, 120)]).unwrap();
    feed.sync().unwrap();

    let scrape = Scrape::of(venue.addresses.admin);
    scrape.has(&[
        ("messages_total{kind=bulk}", 1),
        ("messages_total{kind=order}", 6),
        ("messages_total{kind=cancel}", 1),
        ("messages_total{kind=modify}", 0),
        ("messages_total{kind=away}", 1),
        // Each of these went to both shards.
        ("messages_total{kind=risk_reset}", 1),
        ("messages_total{kind=login}", 2),
        ("quotes_total", 3),
        ("rejections_total{reason=fat-finger,of=quote}", 1),
        ("rejections_total{reason=unknown-order,of=quote}", 1),
        ("rejections_total{reason=fat-finger,of=request}", 1),
        ("rejections_total{reason=duplicate,of=request}", 1),
        ("trades_total", 1),
        // Two logins, the order, the reset and the sync, each with one event.
        ("shard_commands_total{shard=1}", 5),
        ("shard_events_total{shard=1}", 5),
        ("pool_used{pool=orders,thread=shard-0}", 1),
        ("pool_used{pool=orders,thread=shard-1}", 1),
        ("pool_capacity{pool=orders,thread=shard-0}", 2_000),
        ("pool_used{pool=order_ids,thread=net-0}", 2),
        ("pool_capacity{pool=order_ids,thread=net-0}", 2_000),
        ("sessions{protocol=boe}", 2),
        ("sessions{protocol=feed}", 1),
        (concat!("build_info{version=", env!("CARGO_PKG_VERSION"), ",stamps=off}"), 1),
    ]);
    assert_eq!((scrape.sum("rejections_total"), scrape.sum("ring_full_total")), (4.0, 0.0));
    for thread in ["net-0", "shard-0", "shard-1"] {
        let longest = scrape.0[&format!("longest_cycle_seconds{{thread={thread}}}")];
        assert!(longest > 0.0 && longest < PATIENCE.as_secs_f64(), "{thread}: {longest}");
    }

    trader.finish();
    feed.request_logout().unwrap();
    feed.receive().unwrap();
    let left = [("sessions{protocol=boe}", 1), ("sessions{protocol=feed}", 0)];
    Scrape::of(venue.addresses.admin).has(&left);
}

#[test]
fn legs_count_as_trades_and_every_pool_is_measured() {
    let (venue, _maker) = straddle_venue(Duration::from_secs(1), None);
    let mut trader = venue.trader(1);
    trader.place(ioc(on(STRADDLE, buy(1, 2, 220))));
    // The fifth maker of a class is the first to need the pool.
    let mut makers = [2, 3, 4, 5].map(|number| venue.maker(number));
    makers.iter_mut().for_each(|it| assert_eq!(it.quoted(Bulk::new(1), &[bid(1, 99)]), "A"));
    Scrape::of(venue.addresses.admin).has(&[
        ("trades_total", 2),
        ("messages_total{kind=strategy}", 1),
        ("pool_used{pool=strategies,thread=shard-0}", 1),
        ("pool_capacity{pool=strategies,thread=shard-0}", 3),
        ("pool_capacity{pool=auctions,thread=shard-0}", 8),
        // Four slots, for 20 series and 9 spare ones.
        ("pool_used{pool=maker_slots,thread=shard-0}", 116),
        ("pool_used{pool=maker_slots,thread=shard-1}", 0),
    ]);

    let auctions = || Scrape::of(venue.addresses.admin).sum("pool_used{pool=auctions");
    let order = with(on(STRADDLE, buy(1, 1, 210)), |order| order.coa = Coa::Yes);
    let mut broker = venue.trader(2);
    broker.order(&order).unwrap();
    broker.next::<boe::OrderAcknowledgment>();
    assert_eq!(auctions(), 1.0);
    eventually("the auction has ended", || auctions() == 0.0);
}

#[test]
fn a_stuck_shard_or_handle_shows_as_a_full_ring() {
    let builder = exchange(demo_logins(1).0).ring_slots(64).handles(2);
    let (mut shards, mut handles) = builder.stepped().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, status) = (listener.local_addr().unwrap(), Arc::new(Status::new(false, 2, 1, 0)));
    let _admin = Admin::start(listener, handles.remove(1), status, Control::default()).unwrap();
    let ring = |metric: &str, direction: &str| {
        Scrape::of(address).0[&format!("ring_{metric}{{shard=0,handle=0,direction={direction}}}")]
    };

    let mut ids = 1..;
    let mut send = || handles[0].order(SessionId(0), &ioc(buy(ids.next().unwrap(), 1, 100)));
    while send().is_ok() {}
    assert_eq!(send(), Err(SubmitError::Full));
    // A ring is full once it has no room for the largest record, which is 12 slots.
    let depth = ring("depth", "commands");
    assert!((53.0..=64.0).contains(&depth), "{depth}");
    assert_eq!([ring("peak_depth", "commands"), ring("full_total", "commands")], [depth, 1.0]);
    assert_eq!([ring("depth", "events"), ring("full_total", "events")], [0.0, 0.0]);

    while shards.step(Time(1)) > 0 {}
    assert_eq!([ring("depth", "commands"), ring("peak_depth", "commands")], [0.0, depth]);
    assert_eq!([ring("depth", "events"), ring("full_total", "events")], [64.0, 1.0]);

    while handles[0].poll(|_, _| {}).unwrap() + shards.step(Time(1)) > 0 {}
    assert_eq!([ring("depth", "events"), ring("peak_depth", "events")], [0.0, 64.0]);
}

#[test]
fn the_meters_take_only_reads_and_any_cursor() {
    let venue = Venue::with(settings(), |builder| builder.stamps(true));
    venue.trader(1).place(buy(1, 1, 100));
    let admin = venue.addresses.admin;
    for path in ["/metrics", "/meters", "/meters/kernel", "/meters/logs/"] {
        assert_eq!(http::post(admin, path, "", PATIENCE).unwrap().status, 405, "{path}");
    }
    for cursors in ["x", "-1", "1,,2", "18446744073709551616"] {
        let answer = http::get(admin, &format!("/meters/logs/{cursors}"), PATIENCE).unwrap();
        assert!(answer.status == 400 && answer.body.contains("whole numbers"), "{answer:?}");
    }
    assert_eq!(venue.get("/meters")["threads"], serde_json::json!(["net-0", "shard-0", "shard-1"]));
    for (cursors, words) in [("0,0,0,0,0,0,0,0,0", 5), ("0", 0), ("0,0,18446744073709551615", 0)] {
        let stamps = &venue.get(&format!("/meters/logs/{cursors}"))["threads"][1]["stamps"];
        assert_eq!(
            (stamps["words"].as_array().unwrap().len(), &stamps["next"]),
            (words, &serde_json::json!(1))
        );
    }
    assert_eq!(Venue::start().get("/meters")["logins"], serde_json::json!([]));
}
