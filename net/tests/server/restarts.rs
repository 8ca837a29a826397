//! What sessions find after a restart on a data folder.

use std::path::Path;
use std::time::Duration;

use strikebook_net::boe::{self, *};
use strikebook_net::client::BoeClient;
use strikebook_shards::{
    AuctionKind, Bulk, Cancel, Capacity, Cross, CrossParty, DataFolder, Durability, Leg, Modify,
    NewStrategy, SeriesId, Side, TimeInForce,
};

use crate::support::*;

fn start(folder: &Path) -> Venue {
    let data = DataFolder::open(folder, Durability::Write).unwrap().segment_bytes(1 << 16);
    Venue::with(settings(), |builder| builder.data(data))
}

/// Logs in with a replay of everything.
fn replayed(venue: &Venue, id: &str) -> (BoeClient, Vec<String>) {
    let (mut client, mut reports) = (venue.connect(), Vec::new());
    client.login_with_replay(id, "0001", "DEMO", b'R', &[]).unwrap();
    loop {
        match client.receive().unwrap() {
            FromExchange::ReplayComplete(_) => break,
            report => reports.push(format!("{report:?}")),
        }
    }
    (client, reports)
}

/// The count of requests in flight is that of the moment, and how legs were named is not kept.
fn comparable(reports: Vec<String>) -> Vec<String> {
    let kept = |report: &String| {
        report
            .replace("cfi_code: [79, 0]", "cfi_code: [0, 0]")
            .split(", ")
            .filter(|it| !it.starts_with("in_flight"))
            .collect()
    };
    with(reports.iter().map(kept).collect::<Vec<_>>(), |all| all.sort())
}

#[test]
fn every_kind_of_numbered_report_is_replayed_as_it_was_sent() {
    let folder = tempfile::tempdir().unwrap();
    let venue = start(folder.path());
    let (mut trader, mut maker) = (venue.trader(1), venue.maker(1));
    let kept = boe::NewOrder {
        account: padded("ACCOUNT"),
        max_floor: 4.into(),
        ..long_form(lasting(TimeInForce::Gtc, buy(1, 10, 101)))
    };
    trader.send(kept).unwrap();
    trader.next::<OrderAcknowledgment>();
    let changed =
        with(Modify::new(1, 12, cents(101)), |it| (it.new_id, it.max_floor) = (2.into(), 5));
    trader.modify(&changed).unwrap();
    trader.next::<OrderModified>();
    trader.place(on(OTHER, buy(3, 1, 110)));
    maker.quoted(Bulk::new(1), &[bid(2, 110)]);
    let mut other = venue.trader(2);
    other.orders([
        sell(1, 8, 101),
        sell(2, 1, 110),
        on(PUT, buy(3, 1, 100)),
        on(PUT, sell(4, 1, 110)),
    ]);
    other
        .receive_if(
            |it| matches!(it, FromExchange::OrderAcknowledgment(it) if it.cl_ord_id == padded(4)),
        )
        .unwrap();
    trader
        .define(&NewStrategy::new(4), &[Leg::new(Side::Buy, 1, CALL), Leg::new(Side::Buy, 1, PUT)])
        .unwrap();
    let mut cross = |id: u64| {
        let parties = [(id, Capacity::Customer), (id + 1, Capacity::Firm)]
            .map(|(id, it)| CrossParty::new(id, it, 7));
        let cross = Cross::new(
            id + 2,
            AuctionKind::Aim,
            Side::Buy,
            SeriesId::strategy(CALL.class(), 0),
            cents(210),
        );
        trader.cross(&cross, &parties).unwrap();
        trader.receive_if(|it| matches!(it, FromExchange::CrossOrderAcknowledgment(..))).unwrap();
    };
    cross(10);
    std::thread::sleep(Duration::from_millis(150));
    venue.post("/settings/XYZ", r#"{"complex": {"aim_time": "1s"}}"#);
    cross(20);
    venue.post("/phase", r#"{"phase": "closed"}"#);
    venue.post("/next-day", "");
    drop((trader, maker));
    let before = ["ORDR", "QUOT"].map(|id| comparable(replayed(&venue, id).1));
    for kind in [
        "Modified",
        "Restated",
        "OrderExecution",
        "QuoteExecution",
        "InstrumentAccepted",
        "CrossOrderCancelled",
        "DoneForDay",
        "Carried",
    ] {
        assert!(before.concat().concat().contains(kind), "{kind}");
    }
    let classes = venue.get("/classes");
    venue.server.stop().unwrap();

    for _ in 0..2 {
        let venue = start(folder.path());
        assert_eq!(["ORDR", "QUOT"].map(|id| comparable(replayed(&venue, id).1)), before);
        assert_eq!(venue.get("/classes"), classes);
    }
    let venue = start(folder.path());
    let (mut trader, _) = replayed(&venue, "ORDR");
    assert_eq!((trader.encoder.last_sequence, trader.refused(buy(2, 1, 100))), (6, 'D'));
    venue.post("/next-day", "");
    trader.next::<DoneForDay>();
    assert_fields!(trader.next::<CarriedRestatement>(), { cl_ord_id: padded(2), account: padded("ACCOUNT"), leaves_qty: 6 });
    trader.cancel(&Cancel::new(2)).unwrap();
    assert_eq!(trader.cancels(1, b'U'), [2]);
}

#[test]
fn a_halt_lasts_until_it_is_lifted() {
    let folder = tempfile::tempdir().unwrap();
    start(folder.path()).post("/halt/XYZ", "");
    let venue = start(folder.path());
    assert_eq!(venue.get("/book/XYZ270115C00012500")["phase"], "halted");
    venue.post("/resume/XYZ", "");
    venue.trader(1).place(buy(1, 3, 101));
    assert_eq!(venue.bid_size(), 3);
}
