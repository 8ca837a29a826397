//! Once sessions have logged in, a server's network, shard, risk and PITCH threads never call the
//! allocator.

mod complex;
mod counter;
mod market_data;
mod reports;
mod traffic;

use std::collections::BTreeSet;
use std::io::Write;
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{JoinHandle, sleep, spawn};
use std::time::Duration;

use strikebook_net::boe::{self, FromExchange, FromMember, Group, Message, padded};
use strikebook_net::client::{BoeClient, ClientError, Encoder, FeedClient, http};
use strikebook_net::meters::Pages;
use strikebook_net::server::{FeedLoss, Login, PitchSettings, PortAttributes, Server, Settings};
use strikebook_shards::{
    AutoCancel, Builder, Capacities, Capacity, ClassId, ClassRules, DataFolder, Durability, Efid,
    Exchange, Firm, FirmId, Market, Measure, Members, NewOrder, Port, Price, RiskLimit, RiskScope,
    Series, SeriesId, Session, Side, TimeInForce,
};
use zerocopy::IntoBytes;

use self::reports::{EXPECTED, read_reports};
use self::traffic::{CLASSES, SERIES, Traffic};

const PATIENCE: Duration = Duration::from_secs(30);
const SESSIONS: [&str; 4] = ["ORD0", "ORD1", "QUO0", "QUO1"];
const ROUNDS: usize = 1_000;
/// What each session, and the feed, sends in a round.
const BATCH: usize = 251;
const _: () = assert!(ROUNDS * BATCH * SESSIONS.len() > 1_000_000);

/// The EFID of the firm of one of the [`SESSIONS`].
fn efid(index: usize) -> Efid {
    Efid([b'F', b'R', b'M', b'A' + index as u8])
}

fn start(pitch: PitchSettings, stamps: bool, data: Option<DataFolder>) -> Server {
    let mut market = Market::new("2027-01-04".parse().unwrap());
    let mut rules = ClassRules::default();
    rules.drill_through.as_mut().unwrap().interval = Duration::from_millis(1);
    rules.dpm = Some(FirmId(2));
    let usual = rules.complex.coa_time;
    let [brief, long] = complex::CLASSES;
    let classes = [(CLASSES[0], usual), (CLASSES[1], usual), ("QUIET", usual), brief, long];
    let classes = classes.map(|(name, time)| {
        let complex = &mut rules.complex;
        (complex.coa_time, complex.aim_time, complex.sam_time) = (time, time, time);
        let class = market.add_class(name, rules.clone()).unwrap();
        for strike in 1..=SERIES {
            // Two calls on one side may not leg.
            let right = if time != usual && strike == 2 { 'P' } else { 'C' };
            let osi = format!("{name}271217{right}{:08}", strike * 1_000).parse().unwrap();
            market.add_series(class, Series::new(osi)).unwrap();
        }
        class
    });
    let (mut members, mut logins) = (Members::new(), vec![Login::feed("FEED", "1", "pw").unwrap()]);
    for (index, id) in SESSIONS.into_iter().enumerate() {
        let efid = efid(index);
        let mut firm = if id == "QUO1" { Firm::new(efid) } else { Firm::maker(efid) };
        (firm.other_efids, firm.risk_group) = (Some(Vec::new()), (index < 2).then_some(1));
        let port = if id.starts_with('Q') { Port::Bulk } else { Port::Order };
        let mut session = Session::new(members.add_firm(firm).unwrap(), port);
        (session.handle, session.modify_keeps_id) = (index % 2, false);
        (session.open_orders, session.restate_carried) = ((id == "ORD1").then_some(30), true);
        let attributes =
            PortAttributes { rate: (index % 2 == 1).then_some(u32::MAX), ..Default::default() };
        let login = Login::session(id, "1", "pw", members.add_session(session).unwrap());
        logins.push(login.unwrap().with_attributes(attributes));
    }
    let other = members.add_firm(Firm::new(Efid(*b"ELSE"))).unwrap();
    for (id, firm, port) in [
        ("DEAF", other, Port::Order),
        ("BRIF", other, Port::Order),
        ("PRGE", FirmId(0), Port::Purge),
    ] {
        let mut session = Session::new(firm, port);
        (session.handle, session.cancel_on_disconnect) =
            (usize::from(id == "PRGE"), AutoCancel::All);
        logins.push(Login::session(id, "1", "pw", members.add_session(session).unwrap()).unwrap());
    }
    for (handle, id) in complex::SESSIONS.into_iter().enumerate() {
        let mut session = Session::new(other, Port::Order);
        session.handle = handle;
        logins.push(Login::session(id, "1", "pw", members.add_session(session).unwrap()).unwrap());
    }
    let minute = Some(Duration::from_secs(60));
    for (scope, measure, amount, interval) in [
        (RiskScope::of_class(FirmId(0), classes[0]), Measure::Executions, 50, None),
        (RiskScope::of_class(FirmId(2), classes[1]), Measure::Percent, 5_000, minute),
        (RiskScope::of_firm(FirmId(2)), Measure::Contracts, 600, minute),
        (RiskScope::of_group(1), Measure::Notional, 600, None),
    ] {
        members.add_risk_limit(RiskLimit::new(scope, measure, amount, interval).unwrap()).unwrap();
    }
    let mut capacities = Capacities::default();
    (capacities.orders, capacities.auctions) = (40, 2);
    let exchange = Exchange::builder(market, members)
        .shards(2)
        .assign_class(classes[0], 1)
        .assign_class(classes[1], 2)
        .assign_class(classes[3], 1)
        .assign_class(classes[4], 2)
        .capacities(capacities)
        .open_orders(1_000)
        .ring_slots(256)
        .stamps(stamps);
    let exchange = data.into_iter().fold(exchange, Builder::data);
    let settings = Settings {
        threads: 2,
        pitch,
        test_controls: true,
        feed_loss: FeedLoss::Halt,
        replay_bytes: 1 << 20,
        ..Settings::default()
    };
    Server::start(exchange, logins, settings).unwrap()
}

struct Member {
    stream: TcpStream,
    encoder: Encoder,
    reader: JoinHandle<BTreeSet<String>>,
}

impl Member {
    fn log_out(mut self) -> BTreeSet<String> {
        self.stream.write_all(boe::LogoutRequest::new().as_bytes()).unwrap();
        self.reader.join().unwrap()
    }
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

/// Has an order step to its limit on timers, in a class that has no other traffic.
fn drill_through(address: SocketAddr) {
    let mut client = BoeClient::connect(address, PATIENCE).unwrap();
    client.login("BRIF", "1", "pw").unwrap();
    for (id, side, size, cents) in [(1, Side::Sell, 1, 100), (2, Side::Buy, 2, 140)] {
        let (series, limit) = (SeriesId::new(ClassId(2), 0), Price::from_cents(cents));
        client.order(&NewOrder::limit(id, Capacity::Firm, side, size, series, limit)).unwrap();
    }
    let is_last_step = |report: FromExchange<'_>| matches!(report, FromExchange::OrderRestated(it) if it.working_price == it.price);
    client.receive_if(is_last_step).unwrap();
}

/// A purge, and a session that trades briefly and is then cancelled on disconnect.
fn visit(address: SocketAddr, traffic: &mut Traffic) -> BTreeSet<String> {
    let mut brief = log_in(address, "BRIF");
    let bytes = batch(|out| traffic.request(&mut brief.encoder, out, false, Efid::BLANK));
    brief.stream.write_all(&bytes).unwrap();
    let mut purger = BoeClient::connect(address, PATIENCE).unwrap();
    purger.login("PRGE", "1", "pw").unwrap();
    let (request, root) = traffic.mass_cancel(efid(0));
    purger.purge(&request, root).unwrap();
    purger.request_logout().unwrap();
    &brief.log_out() | &read_reports(purger)
}

/// What the operator does after a round: a listing, and then halts, closes and new days.
fn operate(address: SocketAddr, round: usize) {
    let (path, body) = match (round, round % 50) {
        (7, _) => ("/series", r#"{"osi": "XYZ271217P00001000"}"#),
        (8, _) => ("/settings/ABC", r#"{"allocation": "price-time"}"#),
        (9, _) => ("/test/drop-packets", r#"{"percent": 5, "feed": "depth"}"#),
        (20, _) => ("/test/delay/ORD0/1", r#"{"delay": "1ms"}"#),
        (21, _) => ("/test/reject/QUO0/1", r#"{"count": 5}"#),
        (25, _) => ("/test/delay/ORD0/1", r#"{"delay": "0s"}"#),
        (_, 10) => ("/halt/XYZ", ""),
        (_, 12) => ("/resume/XYZ", ""),
        (_, 30) => ("/near-close", ""),
        (_, 44) => ("/phase", r#"{"phase": "closed"}"#),
        (_, 45) => ("/next-day", ""),
        (_, 46) => ("/phase", r#"{"phase": "open"}"#),
        _ => return,
    };
    let answer = http::post(address, path, body, PATIENCE).unwrap();
    assert!(answer.status < 300, "{path}: {}", answer.body);
}

fn wait_until_quiet(server: &Server) {
    let events = || server.meters().shards.iter().map(|it| it.events.get()).sum::<u64>();
    let mut before = 0;
    while events() - before > 1_000 {
        before = events();
        sleep(Duration::from_millis(200));
    }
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
    let response = client.receive().unwrap();
    assert!(
        matches!(response, FromExchange::LoginResponse(it, _) if it.login_response_status == b'A'),
        "{response:?}"
    );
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
    assert_eq!(counter::calls(), [0; counter::THREADS.len()]);
    // The counter knows a thread by its name, so the two servers take turns.
    [false, true].into_iter().for_each(allocate_nothing);
}

/// The server that has stamps has a journal too.
fn allocate_nothing(stamps: bool) {
    let before = counter::calls();
    let (complex_feed, receivers) = complex::receivers();
    let (pitch, ports) = market_data::settings(complex_feed);
    let folder = tempfile::tempdir().unwrap();
    let data = stamps.then(|| DataFolder::open(&folder, Durability::Write).unwrap());
    let server = start(pitch, stamps, data);
    let addresses = server.addresses();
    let traders = complex::log_in(addresses.boe);
    // Each thread has had a part in those logins, so its start-up is over, but for the risk totals'.
    // Later logins are counted.
    sleep(Duration::from_millis(200));
    let at_start = counter::calls();
    let counted = at_start.iter().zip(before).all(|(&start, before)| start > before);
    assert!(counted, "the counter missed a thread's start-up: {at_start:?}");

    complex::trade(traders, receivers);
    let stopped = Arc::new(AtomicBool::new(false));
    let follower = market_data::follow(&server, ports, stopped.clone());
    let mut members = SESSIONS.map(|id| log_in(addresses.boe, id));
    let (mut feed, mut traffic) = (log_in_feed(addresses.feed), Traffic::new());
    drill_through(addresses.boe);
    let mut seen = BTreeSet::new();
    for round in 1..=ROUNDS {
        // A session with a backlog would push the others' last reports out of the replay store.
        if round == ROUNDS {
            wait_until_quiet(&server);
        }
        for (index, (member, id)) in members.iter_mut().zip(SESSIONS).enumerate() {
            let bytes = batch(|out| {
                traffic.request(&mut member.encoder, out, id.starts_with('Q'), efid(index))
            });
            member.stream.write_all(&bytes).unwrap();
        }
        feed.send_bytes(&batch(|out| traffic.prices(out))).unwrap();
        operate(addresses.admin, round);
        if round % 4 == 0 {
            seen.append(&mut visit(addresses.boe, &mut traffic));
        }
        // A lost feed halts every class until its next sync, so a few rounds go without one.
        if round % 100 > 5 {
            assert_ne!(feed.sync().unwrap(), 0);
        } else if round % 100 == 0 {
            for path in
                ["/health", "/metrics", "/meters/logs/0,0", "/series", "/book/XYZ271217C00001000"]
            {
                assert_eq!(http::get(addresses.admin, path, PATIENCE).unwrap().status, 200);
            }
            // Long enough for every thread to sleep, and once for heartbeats.
            sleep(Duration::from_millis(if round == ROUNDS / 2 { 1_500 } else { 20 }));
            feed.request_logout().unwrap();
            feed.receive().unwrap();
            feed = log_in_feed(addresses.feed);
        }
    }
    members.into_iter().for_each(|member| seen.append(&mut member.log_out()));
    SESSIONS[..2].iter().for_each(|id| come_back(addresses.boe, id));
    never_read(addresses.boe);
    stopped.store(true, Ordering::Relaxed);
    assert!(follower.join().unwrap() > 1_000);

    assert_eq!(counter::calls(), at_start, "the calls of {:?}, stamps {stamps}", counter::THREADS);
    let logs = Pages::read(&server.meters(), &[0; 8]).threads;
    let stamped = logs.iter().filter(|thread| !thread.stamps.words.is_empty());
    assert_eq!(stamped.count(), if stamps { 4 } else { 0 });
    let came = |kind: &&str| seen.iter().any(|line| line.starts_with(kind));
    let missing: Vec<_> = EXPECTED.iter().copied().filter(|kind| !came(kind)).collect();
    assert!(missing.is_empty(), "the traffic never caused {missing:?}");

    // The counter still works: each thread frees its memory as it ends.
    server.stop().unwrap();

    let at_end = counter::calls();
    assert!(at_end.iter().zip(at_start).all(|(&end, start)| end > start), "{at_end:?}");
}
