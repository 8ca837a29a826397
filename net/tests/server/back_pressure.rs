//! Full rings, full sockets and a full output pool.

use std::io::{Read, Write};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use socket2::{Domain, Socket, Type};
use strikebook_net::boe::{
    FromExchange, LogoutRequest, Message, OrderAcknowledgment, OrderCancelled, OrderExecution,
    ReplayComplete,
};
use strikebook_net::client::{BoeClient, id_number};
use strikebook_net::server::Settings;
use zerocopy::IntoBytes;

use crate::support::*;

const DROPPED: &str = "dropped for not reading its reports";

fn connect_with_buffer(venue: &Venue, receive_bytes: usize) -> BoeClient {
    let socket = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    socket.set_recv_buffer_size(receive_bytes).unwrap();
    socket.connect(&venue.addresses.boe.into()).unwrap();
    BoeClient::over(socket.into(), PATIENCE).unwrap()
}

/// A session whose socket has a receive buffer of 4 KiB.
fn narrow_trader(venue: &Venue, sub_id: &str) -> BoeClient {
    let mut client = connect_with_buffer(venue, 4_096);
    client.login("ORDR", sub_id, "DEMO").unwrap();
    client
}

/// Reads reports up to the Logout Response, which must say that the session was dropped, and
/// returns their number. Those that came must have no gap.
fn reports_before_drop(client: &mut BoeClient, mut last: u32) -> u32 {
    loop {
        match client.receive().unwrap() {
            FromExchange::LogoutResponse(logout) => {
                assert_eq!(
                    (logout.logout_reason, text(&logout.logout_reason_text)),
                    (b'A', DROPPED)
                );
                return last;
            }
            report => assert_eq!(report.header().sequence_number, last + 1),
        }
        last += 1;
    }
}

#[test]
fn ten_thousand_orders_through_small_rings_are_all_answered() {
    let venue = Venue::with(Settings::default(), |builder| {
        builder.ring_slots(64).capacities(room_for(10_000))
    });
    let mut client = venue.trader(1);
    client.orders((0..10_000).map(|id| buy(id, 1, 100)));
    for id in 0..10_000 {
        assert_eq!(id_number(&client.next::<OrderAcknowledgment>().cl_ord_id), Some(id));
    }
    client.finish();
}

#[test]
fn a_client_that_reads_a_hundred_bytes_at_a_time_gets_whole_answers() {
    // Their reports are more than the kernel will buffer, so writes do fall short.
    const ORDERS: u64 = 40_000;
    let venue = Venue::start();
    let (mut stream, mut unread, mut encoder) = narrow_trader(&venue, "0001").into_parts();
    let bytes = encoded(&mut encoder, (0..ORDERS).map(|id| ioc(buy(id, 1, 100))));
    let mut writer = stream.try_clone().unwrap();
    scope(|scope| {
        scope.spawn(move || writer.write_all(&bytes).unwrap());
        sleep(Duration::from_millis(300));
        let (mut reports, mut piece) = (0, [0; 100]);
        while reports < 2 * ORDERS {
            let Some((message, size)) = FromExchange::read(&unread).unwrap() else {
                let count = stream.read(&mut piece).unwrap();
                assert_ne!(count, 0, "closed after {reports} reports");
                unread.extend_from_slice(&piece[..count]);
                continue;
            };
            if !matches!(message, FromExchange::ServerHeartbeat(_)) {
                reports += 1;
                assert_eq!(message.header().sequence_number, reports as u32, "{message:?}");
            }
            unread.drain(..size);
        }
    });
}

#[test]
fn a_client_that_never_reads_is_dropped_while_a_slow_one_and_a_prompt_one_are_served() {
    let venue = Venue::with(settings(), |builder| builder.capacities(room_for(10_000)));
    let (mut deaf, mut slow, mut prompt) =
        (narrow_trader(&venue, "0001"), narrow_trader(&venue, "0002"), venue.trader(3));
    let sent = scope(|scope| {
        let [flood, _] = [(&mut deaf, 200_000), (&mut slow, 50_000)].map(|(client, count)| {
            let bytes = encoded(&mut client.encoder, (0..count).map(|id| ioc(buy(id, 1, 100))));
            let mut writer = client.stream().try_clone().unwrap();
            scope.spawn(move || writer.write_all(&bytes).unwrap())
        });
        // The flood's last bytes are taken, and thrown away, only once its session has been dropped.
        let (mut sent, mut dropped) = (0, None);
        while dropped.get_or_insert_with(Instant::now).elapsed() < Duration::from_millis(500) {
            dropped = dropped.filter(|_| flood.is_finished());
            sent += 1;
            prompt.place(ioc(buy(sent, 1, 100)));
            prompt.next::<OrderCancelled>();
            assert_eq!(slow.receive().unwrap().header().sequence_number, sent as u32);
            sleep(Duration::from_millis(1));
        }
        for number in sent as u32 + 1..=100_000 {
            assert_eq!(slow.receive().unwrap().header().sequence_number, number);
        }
        sent
    });
    assert!(sent > 100, "only {sent} orders were served meanwhile");
    assert!(reports_before_drop(&mut deaf, 0) < 400_000);
}

/// Rests so many one-lot bids, reading their acknowledgments.
fn rest_bids(client: &mut BoeClient, count: u64) {
    for first in (0..count).step_by(500) {
        client.orders((first..first + 500).map(|id| buy(id, 1, 105)));
        (0..500).for_each(|_| _ = client.next::<OrderAcknowledgment>());
    }
}

#[test]
fn a_burst_of_fills_loses_nothing() {
    let venue = Venue::with(Settings::default(), |builder| builder.capacities(room_for(50_001)));
    let mut buyer = venue.trader(1);
    rest_bids(&mut buyer, 50_000);
    let mut seller = venue.trader(2);
    seller.place(sell(1, 50_000, 105));
    for id in 0..50_000 {
        assert_eq!(id_number(&buyer.next::<OrderExecution>().cl_ord_id), Some(id));
    }
    for left in (0..50_000).rev() {
        assert_eq!(seller.next::<OrderExecution>().leaves_qty, left);
    }
}

#[test]
fn an_order_after_replay_complete_is_taken_while_later_reports_still_wait() {
    // The replay, and the fills behind it, are each more than the kernel will buffer.
    const BIDS: u32 = 50_000;
    let venue = Venue::with(Settings::default(), |builder| builder.capacities(room_for(BIDS + 1)));
    let mut buyer = venue.trader(1);
    rest_bids(&mut buyer, BIDS.into());
    buyer.finish();
    let mut buyer = connect_with_buffer(&venue, 128 << 10);
    buyer.login_with_replay("ORDR", "0001", "DEMO", b'R', &[]).unwrap();
    venue.trader(2).place(sell(1, BIDS, 105));
    eventually("the sweep is over", || venue.bid_size() == 0);
    for _ in 0..BIDS / 500 {
        buyer.heartbeat().unwrap();
        (0..500).for_each(|_| _ = buyer.next::<OrderAcknowledgment>());
    }
    buyer.next::<ReplayComplete>();
    buyer.order(&buy(BIDS.into(), 1, 100)).unwrap();
    (0..BIDS).for_each(|_| _ = buyer.next::<OrderExecution>());
    assert_eq!(id_number(&buyer.next::<OrderAcknowledgment>().cl_ord_id), Some(BIDS.into()));
}

#[test]
fn a_full_pool_drops_only_the_session_that_holds_the_most() {
    const FILLS: u32 = 80_000;
    let venue = Venue::start();
    let (mut victim, mut bystander, mut seller) =
        (narrow_trader(&venue, "0001"), venue.trader(2), venue.trader(3));
    victim.place(buy(1, FILLS, 105));
    bystander.orders((0..100).map(|id| on(OTHER, buy(id, 1, 100))));
    for first in (0..u64::from(FILLS)).step_by(500) {
        seller.orders((first..first + 500).map(|id| sell(id, 1, 105)));
        (0..1_000).for_each(|_| _ = seller.receive().unwrap());
        victim.heartbeat().unwrap();
        bystander.heartbeat().unwrap();
    }
    assert!(reports_before_drop(&mut victim, 1) < FILLS);
    (0..100).for_each(|_| _ = bystander.next::<OrderAcknowledgment>());
    bystander.finish();
    seller.finish();

    let mut back = venue.connect();
    let latest = back.login_with_replay("ORDR", "0001", "DEMO", b'S', &[]).unwrap();
    assert_eq!(latest[0].unit_sequence, FILLS + 1);
    back.next::<ReplayComplete>();
}

#[test]
fn a_session_that_loses_reports_as_it_logs_out_is_told_so() {
    let venue = Venue::with(settings(), |builder| builder.capacities(room_for(40_001)));
    let mut client = connect_with_buffer(&venue, 128 << 10);
    client.login("ORDR", "0001", "DEMO").unwrap();
    rest_bids(&mut client, 40_000);
    // Both sides' fills come to 10 MB, which is more than the pool and the kernel hold.
    let sweep = encoded(&mut client.encoder, [sell(50_000, 40_000, 105)]);
    let logout = LogoutRequest::new();
    client.send_bytes(&[&sweep, logout.as_bytes()].concat()).unwrap();
    eventually("the sweep is over", || venue.bid_size() == 0);
    assert!(reports_before_drop(&mut client, 40_000) < 120_001);
}
