//! Gap requests and spins, and the client that uses them.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use strikebook_net::client::{ClientError, PitchSession};
use strikebook_net::pitch::*;
use strikebook_shards::{Bulk, Cancel};

use crate::feeds::*;
use crate::support::*;

fn gap(session: &mut PitchSession, unit: u8, sequence: u32, count: u16) -> char {
    let (sequence, count) = (sequence.into(), count.into());
    session.send(GapRequest { unit, sequence, count, ..Message::new() }).unwrap();
    let (response, _) = until::<GapResponse>(session);
    assert_fields!(response, { unit: unit, sequence: sequence, count: count });
    response.status.into()
}

#[test]
fn a_gap_is_sent_again_to_its_own_address_or_refused_with_its_cause() {
    let mut published = Published::start();
    let (mut feed, mut resent) = published.listen();
    let mut trader = published.venue.trader(1);
    trader.orders((0..150).map(|id| buy(id, 1, 100)));
    let sent: Vec<_> = (0..152).map(|_| feed.next_frame()).collect();
    let (mut proxy, last) = (published.session(published.endpoints.gap), feed.sequence - 1);
    assert_eq!(gap(&mut proxy, 1, last - 99, 100), 'A');
    let (mut again, mut next) = (Vec::new(), last - 99);
    while next <= last {
        let datagram = resent.receive().unwrap();
        assert!(datagram.header.sequence == next || datagram.header.count == 0);
        next += u32::from(datagram.header.count);
        again.extend(datagram.frames().filter(|it| u16::from(it[1]) != Time::TYPE).map(Vec::from));
    }
    assert!(again.len() >= 98 && sent.ends_with(&again));

    let refusals = [(3, 1, 1), (1, 1, 101), (1, last, 2), (1, 0, 1), (1, 1, 0)];
    assert_eq!(
        refusals.map(|(unit, first, count)| gap(&mut proxy, unit, first, count)),
        ['I', 'C', 'O', 'O', 'O']
    );
    assert!((0..1_500).any(|_| matches!(gap(&mut proxy, 1, 1, 1), 'S' | 'M')));
    trader.orders((150..1_500).map(|id| buy(id, 1, 100)));
    eventually("the first is forgotten", || gap(&mut proxy, 1, 1, 1) == 'O');
}

#[test]
fn a_login_is_checked_and_nothing_else_may_come_first() {
    let published = Published::start();
    for address in [published.endpoints.gap, published.endpoints.spin] {
        let status = |login| match PitchSession::open(address, login, PATIENCE) {
            Err(ClientError::Refused { status, .. }) => status,
            other => panic!("{other:?}"),
        };
        let _holder = published.session(address);
        assert_eq!(
            [LOGIN, ["ORDR", "0002", "WRONG"], ["NONE", "0001", "DEMO"]].map(status),
            ['B', 'N', 'S']
        );
        for bytes in [&b"\x0e\0\x01\0\0\0\0\0\x06\x81\0\0\0\0"[..], b"\0\0", &[0xFF; 4_096]] {
            let mut stream = TcpStream::connect(address).unwrap();
            stream.set_read_timeout(Some(Duration::from_secs(4))).unwrap();
            stream.write_all(bytes).unwrap();
            assert_eq!(stream.read(&mut [0; 64]).unwrap(), 0);
        }
    }
}

#[test]
fn a_spin_gives_the_image_that_was_asked_for() {
    let mut published = Published::start();
    let (mut feed, _) = published.listen();
    let mut trader = published.venue.trader(1);
    let ids = [3, 1, 2].map(|id| trader.place(buy(id, 5, 100)).order_id);
    (0..5).for_each(|_| drop(feed.next_frame()));
    let mut server = published.session(published.endpoints.spin);
    let sequence = until::<SpinImageAvailable>(&mut server).0.sequence;
    assert_eq!(sequence, feed.sequence - 1);
    trader.cancel(&Cancel::new(3)).unwrap();
    feed.next::<DeleteOrder>();

    server.send(SpinRequest { sequence, ..Message::new() }).unwrap();
    assert_fields!(until::<SpinResponse>(&mut server).0, { sequence: sequence, order_count: 3, status: b'A' });
    let (finished, spin) = until::<SpinFinished>(&mut server);
    assert_eq!(finished.sequence, sequence);
    assert_eq!(
        spin.iter().map(|frame| frame[1]).collect::<Vec<_>>(),
        [0x20, 0x31, 0x31, 0x2F, 0x2F, 0x2F]
    );
    assert!(spin[3..].iter().map(|frame| &frame[6..14]).eq(ids.map(|id| id.to_bytes())));

    server.send(InstrumentDefinitionRequest::new()).unwrap();
    assert_fields!(until::<InstrumentDefinitionResponse>(&mut server).0, { instrument_count: 2, status: b'A' });
    assert_eq!(until::<InstrumentDefinitionFinished>(&mut server).1.len(), 2);
    server.send(InstrumentDefinitionRequest { sequence, ..Message::new() }).unwrap();
    assert_eq!(until::<InstrumentDefinitionResponse>(&mut server).0.status, b'O');

    // One that is ahead waits for the next image, and meanwhile no other can begin.
    let ahead = SpinRequest { sequence: 1_000.into(), ..Message::new() };
    until::<SpinImageAvailable>(&mut server);
    (0..2).for_each(|_| server.send(ahead).unwrap());
    assert_eq!([0, 1].map(|_| until::<SpinResponse>(&mut server).0.status), *b"SO");
}

#[test]
fn the_client_joins_late_and_keeps_its_books_whole_through_losses() {
    let mut published = Published::start();
    let (mut trader, mut maker) = (published.venue.trader(1), published.venue.maker(1));
    (0..1_000).for_each(|id| _ = trader.place(buy(id, 1, 101)));
    let mut client = published.join();
    assert_eq!(
        client.builder().books().osi(PUT.symbol()).unwrap().to_string(),
        "XYZ270115P00012500"
    );
    wait_for_bid(&mut client, 1_000);

    published.venue.post("/test/drop-packets", r#"{"percent": 5, "feed": "depth", "unit": 1}"#);
    let (first, mut applied) = (client.builder().next_sequence(), 0);
    for size in 1..=300 {
        maker.quoted(Bulk::new(1), &[bid(size, 101)]);
        trader.heartbeat().unwrap();
        client
            .poll(Duration::from_millis(2), |it| {
                applied += u32::from(!matches!(it, PitchMessage::SymbolMapping(_)))
            })
            .unwrap();
    }
    assert!(applied > 0 && applied <= client.builder().next_sequence() - first);
    wait_for_bid(&mut client, 1_300);

    // More is lost than the proxy keeps, so only a spin can serve.
    published.venue.post("/test/drop-packets", r#"{"percent": 100}"#);
    (301..=3_000).for_each(|size| drop(maker.quoted(Bulk::new(1), &[bid(size, 101)])));
    wait_for_bid(&mut client, 4_000);
    let metrics =
        strikebook_net::client::http::get(published.venue.addresses.admin, "/metrics", PATIENCE)
            .unwrap()
            .body;
    assert!(
        metrics.contains("\nstrikebook_pitch_unsent_total ") && !metrics.contains("unsent_total 0")
    );
}
