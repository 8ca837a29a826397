//! Once sessions have logged in, a server's network and shard threads never call the allocator.

mod counter;
mod traffic;

use std::collections::BTreeSet;
use std::io::Write;
use std::net::{SocketAddr, TcpStream};
use std::thread::{JoinHandle, sleep, spawn};
use std::time::Duration;

use strikebook_net::boe::{self, FromExchange, FromMember, Group, Message, padded, trimmed};
use strikebook_net::client::{BoeClient, ClientError, Encoder, FeedClient, http};
use strikebook_net::server::{FeedLoss, Login, Server, Settings};
use strikebook_shards::{
    Capacities, Capacity, ClassId, ClassRules, Efid, Exchange, Firm, Market, Members, NewOrder,
    Port, Price, Series, SeriesId, Session, Side, TimeInForce,
};
use zerocopy::IntoBytes;

use self::traffic::{SERIES, Traffic};

const PATIENCE: Duration = Duration::from_secs(30);
const SESSIONS: [&str; 4] = ["ORD0", "ORD1", "QUO0", "QUO1"];
const ROUNDS: usize = 1_000;
/// What each session, and the feed, sends in a round.
const BATCH: usize = 251;
const _: () = assert!(ROUNDS * BATCH * SESSIONS.len() > 1_000_000);

/// What the traffic must have caused, for the count to mean anything.
const EXPECTED: &[&str] = &[
    "order adjusted",
    "order filled",
    "order modified",
    "order restated",
    "quote filled",
    "quote restated",
    "quote cancelled H",
    "cancelled U",
    "cancelled N",
    "cancelled H",
    "order Z fat-finger: price",
    "order Z is not a multiple",
    "order Z a price must be",
    "order Z ExecInst",
    "order L would lock",
    "order W would lock",
    "order D",
    "order M",
    "order Y",
    "order A only an appointed",
    "order A the firm may not",
    "order A quotes need a bulk port",
    "order A the class's phase",
    "order o no room for another open order",
    "order o no room for another order in the book",
    "modify O",
    "modify P",
    "modify D",
    "modify Z fat-finger",
    "cancel O",
    "update C",
    "update F",
    "update L",
    "update R",
    "update S",
    "quote A",
    "quote D",
    "quote L",
    "quote d",
    "quote R",
    "quote I",
    "quote U",
    "quote O",
    "quote P",
    "quote S",
    "quote a",
    "quote p",
    "quote r",
    "quote u",
];

fn start() -> Server {
    let mut market = Market::new("2027-01-04".parse().unwrap());
    let classes = ["XYZ", "ABC"].map(|name| {
        let class = market.add_class(name, ClassRules::default()).unwrap();
        for strike in 1..=SERIES {
            let osi = format!("{name}270115C{:08}", strike * 1_000).parse().unwrap();
            market.add_series(class, Series::new(osi)).unwrap();
        }
        class
    });
    let (mut members, mut logins) = (Members::new(), vec![Login::feed("FEED", "1", "pw").unwrap()]);
    for (index, id) in SESSIONS.into_iter().enumerate() {
        let efid = Efid([b'F', b'R', b'M', b'A' + index as u8]);
        let mut firm = if id == "QUO1" { Firm::new(efid) } else { Firm::maker(efid) };
        firm.other_efids = Some(Vec::new());
        let port = if id.starts_with('Q') { Port::Bulk } else { Port::Order };
        let mut session = Session::new(members.add_firm(firm).unwrap(), port);
        (session.handle, session.modify_keeps_id) = (index % 2, false);
        session.open_orders = (id == "ORD1").then_some(30);
        logins.push(Login::session(id, "1", "pw", members.add_session(session).unwrap()).unwrap());
    }
    let deaf = Session::new(members.add_firm(Firm::new(Efid(*b"DEAF"))).unwrap(), Port::Order);
    logins.push(Login::session("DEAF", "1", "pw", members.add_session(deaf).unwrap()).unwrap());
    let mut capacities = Capacities::default();
    capacities.orders = 40;
    let exchange = Exchange::builder(market, members)
        .shards(2)
        .assign_class(classes[0], 1)
        .assign_class(classes[1], 2)
        .capacities(capacities)
        .open_orders(1_000)
        .ring_slots(256);
    let settings = Settings {
        threads: 2,
        feed_loss: FeedLoss::Halt,
        replay_bytes: 256 << 10,
        ..Settings::default()
    };
    Server::start(exchange, logins, settings).unwrap()
}

/// Reads a session's reports up to its Logout Response, and returns the kinds that came.
fn read_reports(mut client: BoeClient) -> BTreeSet<String> {
    let mut kinds = BTreeSet::new();
    loop {
        let mut note = |kind: &'static str, letter: u8, text: [u8; 60]| {
            kinds.insert((kind, letter, text));
        };
        let none = [0; 60];
        match client.receive().unwrap() {
            FromExchange::OrderAcknowledgment(it)
                if ![0.into(), it.price].contains(&it.working_price) =>
            {
                note("order adjusted", 0, none)
            }
            FromExchange::OrderExecution(_) => note("order filled", 0, none),
            FromExchange::OrderModified(_) => note("order modified", 0, none),
            FromExchange::OrderRestated(_) => note("order restated", 0, none),
            FromExchange::QuoteExecution(_) => note("quote filled", 0, none),
            FromExchange::QuoteRestated(_) => note("quote restated", 0, none),
            FromExchange::QuoteCancelled(it) => note("quote cancelled", it.cancel_reason, none),
            FromExchange::OrderCancelled(it) => note("cancelled", it.cancel_reason, none),
            FromExchange::OrderRejected(it) => note("order", it.order_reject_reason, it.text),
            FromExchange::ModifyRejected(it) => note("modify", it.modify_reject_reason, it.text),
            FromExchange::CancelRejected(it) => note("cancel", it.cancel_reject_reason, it.text),
            FromExchange::QuoteUpdateRejected(it) => note("update", it.quote_reject_reason, none),
            FromExchange::QuoteUpdateAcknowledgment(_, results) => {
                results.iter().for_each(|result| note("quote", result.quote_result, none))
            }
            FromExchange::LogoutResponse(logout) => {
                assert_eq!(
                    logout.logout_reason,
                    b'U',
                    "{}",
                    logout.logout_reason_text.escape_ascii()
                );
                break;
            }
            _ => {}
        }
    }
    let line = |(kind, letter, text): (_, u8, [u8; 60])| {
        let text = str::from_utf8(trimmed(&text)).unwrap();
        let text = text.trim_start_matches(|it: char| it.is_ascii_digit() || ". ".contains(it));
        format!("{kind} {} {text} ", char::from(letter))
    };
    kinds.into_iter().map(line).collect()
}

struct Member {
    stream: TcpStream,
    encoder: Encoder,
    reader: JoinHandle<BTreeSet<String>>,
}

fn log_in(address: SocketAddr, id: &str) -> Member {
    let mut client = BoeClient::connect(address, PATIENCE).unwrap();
    client.login(id, "1", "pw").unwrap();
    let (stream, encoder) = (client.stream().try_clone().unwrap(), client.encoder.clone());
    Member { stream, encoder, reader: spawn(|| read_reports(client)) }
}

fn log_in_feed(address: SocketAddr) -> FeedClient {
    let mut feed = FeedClient::connect(address, PATIENCE).unwrap();
    feed.login("FEED", "1", "pw").unwrap();
    feed
}

fn batch(mut write: impl FnMut(&mut [u8]) -> usize) -> Vec<u8> {
    let (mut bytes, mut one) = (Vec::new(), [0; FromMember::LARGEST]);
    for _ in 0..BATCH {
        let size = write(&mut one);
        bytes.extend_from_slice(&one[..size]);
    }
    bytes
}

/// Shows that every request was taken and that the replay store has wrapped, and has a request
/// rejected during a replay. The session ends with a bad frame.
fn come_back(address: SocketAddr, id: &str) {
    let connect = || BoeClient::connect(address, PATIENCE).unwrap();
    let from_the_start = connect().login_with_replay(id, "1", "pw", b'R', &[]);
    assert!(matches!(from_the_start, Err(ClientError::Refused { status: 'R', .. })));
    let mut client = connect();
    let mut seen = client.login(id, "1", "pw").unwrap();
    assert_eq!(client.encoder.last_sequence as usize, ROUNDS * BATCH);
    drop(client);

    seen.iter_mut().for_each(|pair| pair.unit_sequence -= 1);
    let login = boe::LoginRequest {
        session_id: padded(id),
        session_sub_id: padded(1),
        password: padded("pw"),
        replay_instruction: b'F',
        ..Group::with_entries(2)
    };
    let mut client = connect();
    let order = boe::NewOrder::new();
    client
        .send_bytes(&[login.as_bytes(), seen.as_bytes(), order.as_bytes(), b"??"].concat())
        .unwrap();
    client
        .receive_if(
            |it| matches!(it, FromExchange::OrderRejected(it) if it.order_reject_reason == b'y'),
        )
        .unwrap();
    assert!(matches!(client.receive().unwrap(), FromExchange::LogoutResponse(_)));
}

/// Sends 200,000 orders and reads nothing, until the server has dropped the session for it.
fn never_read(address: SocketAddr) {
    let mut client = BoeClient::connect(address, PATIENCE).unwrap();
    client.login("DEAF", "1", "pw").unwrap();
    let series = SeriesId::new(ClassId(0), 0);
    for id in 0..200_000 {
        let mut order =
            NewOrder::limit(id, Capacity::Customer, Side::Buy, 1, series, Price::from_cents(1));
        order.terms.time_in_force = TimeInForce::Ioc;
        client.order(&order).unwrap();
    }
    let last = client.receive_if(|it| matches!(it, FromExchange::LogoutResponse(_))).unwrap();
    assert!(matches!(last, FromExchange::LogoutResponse(it) if it.logout_reason == b'A'));
}

#[test]
fn a_million_mixed_messages_allocate_nothing() {
    assert_eq!(counter::calls(), [0; 4]);
    let server = start();
    let addresses = server.addresses();
    let mut members = SESSIONS.map(|id| log_in(addresses.boe, id));
    let (mut feed, mut traffic) = (log_in_feed(addresses.feed), Traffic::new());
    // Each thread has had a part in those logins, so its start-up is over. Later logins are counted.
    let at_start = counter::calls();
    assert!(!at_start.contains(&0), "the counter missed a thread's start-up: {at_start:?}");

    for round in 1..=ROUNDS {
        for (member, id) in members.iter_mut().zip(SESSIONS) {
            let bytes = batch(|out| traffic.request(&mut member.encoder, out, id.starts_with('Q')));
            member.stream.write_all(&bytes).unwrap();
        }
        feed.send_bytes(&batch(|out| traffic.prices(out))).unwrap();
        // A lost feed halts every class until its next sync, so a few rounds go without one.
        if round % 100 > 5 {
            assert_ne!(feed.sync().unwrap(), 0);
        } else if round % 100 == 0 {
            for path in ["/health", "/series", "/book/XYZ270115C00001000"] {
                assert_eq!(http::get(addresses.admin, path, PATIENCE).unwrap().status, 200);
            }
            // Long enough for every thread to sleep, and once for heartbeats.
            sleep(Duration::from_millis(if round == ROUNDS / 2 { 1_500 } else { 20 }));
            feed.request_logout().unwrap();
            feed.receive().unwrap();
            feed = log_in_feed(addresses.feed);
        }
    }
    let mut seen = BTreeSet::new();
    for mut member in members {
        member.stream.write_all(boe::LogoutRequest::new().as_bytes()).unwrap();
        seen.append(&mut member.reader.join().unwrap());
    }
    SESSIONS[..2].iter().for_each(|id| come_back(addresses.boe, id));
    never_read(addresses.boe);

    assert_eq!(counter::calls(), at_start, "the calls of {:?}", counter::THREADS);
    let came = |kind: &&str| seen.iter().any(|line| line.starts_with(kind));
    let missing: Vec<_> = EXPECTED.iter().copied().filter(|kind| !came(kind)).collect();
    assert!(missing.is_empty(), "the traffic never caused {missing:?}");

    // The counter still works: each thread frees its memory as it ends.
    server.stop().unwrap();
    let at_end = counter::calls();
    assert!(at_end.iter().zip(at_start).all(|(&end, start)| end > start), "{at_end:?}");
}
