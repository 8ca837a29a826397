//! Streams, frames and connection slots.

use std::time::Duration;

use strikebook_net::boe::{FromMember, OrderAcknowledgment, OrderCancelled, padded};
use strikebook_net::server::{Settings, demo_logins};
use strikebook_shards::Cancel;

use crate::support::*;

#[test]
fn a_stream_gives_the_same_answers_however_it_is_cut() {
    let answers = |piece| {
        let venue = Venue::start();
        let mut client = venue.trader(1);
        for bytes in encoded(&mut client.encoder, (1..=3).map(|id| buy(id, 1, 100))).chunks(piece) {
            client.send_bytes(bytes).unwrap();
            std::thread::sleep(Duration::from_micros(100));
        }
        let answers = [(); 3].map(|()| client.next::<OrderAcknowledgment>());
        client.finish();
        assert_eq!(answers.map(|ack| ack.cl_ord_id), ["1", "2", "3"].map(padded));
        answers.map(|ack| (ack.header, ack.cl_ord_id, ack.order_id, ack.price))
    };
    assert_eq!(answers(usize::MAX), answers(1));
}

#[test]
fn a_bad_frame_ends_the_session_at_once_with_its_reason() {
    let venue = Venue::start();
    let mut bystander = venue.trader(2);
    let [low, high] = (FromMember::LARGEST as u16 - 1).to_le_bytes();
    for (id, (bytes, reason)) in (1..).zip([
        (&[0xB0, 0xE3, 0, 0][..], "message length 0 "),
        (&[0xB0, 0xE3, low, high], "message length 5681 "),
        (&[0xB0, 0xE3, 0xFF, 0xFF], "message length 65535 "),
        (b"GET / HTTP/1.1\r\n", "bad start"),
        (&[0xB0, 0xE3, 10, 0, 0xD1, 0x07], "length 10 is wrong"),
        (&[0xB0, 0xE3, 10, 0, 0xD3, 0x07], "New Order Cross"),
    ]) {
        let mut client = venue.trader(1);
        client.order(&buy(id, 1, 100)).unwrap();
        client.send_bytes(bytes).unwrap();
        client.next::<OrderAcknowledgment>();
        let (letter, text) = client.farewell();
        assert!(letter == '!' && text.starts_with(reason), "{letter} {text}");
        bystander.place(buy(id, 1, 100));
        assert_eq!(venue.bid_size(), 2 * id);
    }
}

#[test]
fn a_reused_slot_carries_nothing_over() {
    reuse_slots(settings());
}

#[test]
fn a_reused_slot_carries_nothing_over_between_threads() {
    reuse_slots(Settings { threads: 2, ..settings() });
}

fn reuse_slots(settings: Settings) {
    let venue = Venue::with(settings, |builder| builder.open_orders(100_000));
    for round in 0..200 {
        let mut leaver = venue.trader(2 + round % 60);
        leaver.orders((0..1_000).map(|id| ioc(buy(id, 1, 100))));
        drop(leaver);
        let mut next = venue.trader(1);
        assert_fields!(next.place(buy(5_000, 1, 100)), { cl_ord_id: padded("5000"), clearing_firm: *b"ORAA" });
        next.cancel(&Cancel::new(5_000)).unwrap();
        assert_fields!(next.next::<OrderCancelled>(), { cl_ord_id: padded("5000"), cancel_reason: b'U' });
        next.finish();
    }
}

#[test]
fn many_sessions_can_move_to_their_threads_at_once() {
    let venue = Venue::with(Settings { threads: 2, ..settings() }, |builder| builder);
    std::thread::scope(|scope| {
        for number in 1..=64 {
            let venue = &venue;
            scope.spawn(move || venue.trader(number).place(buy(1, 1, 100)));
        }
    });
    assert_eq!(venue.bid_size(), 64);
}

#[test]
fn silent_connections_are_told_to_make_room_for_a_login() {
    let (members, mut logins) = demo_logins(1);
    logins.truncate(2);
    let venue = Venue::of((members, logins), settings(), |builder| builder);
    let mut holder = venue.trader(1);
    // These are more than the server's 130 slots.
    let mut silent: Vec<_> = (0..160).map(|_| venue.connect()).collect();
    venue.trader(2).place(buy(1, 1, 100));
    let cause = "no login yet, and other connections need the room";
    assert_eq!(silent[0].farewell(), ('A', cause.into()));
    holder.place(buy(1, 1, 100));
    assert_eq!(venue.bid_size(), 2);
}
