//! A BOE session's life: logging in, replay, sequence numbers, heartbeats and leaving.

use std::net::Shutdown;
use std::time::{Duration, Instant};

use strikebook_net::boe::*;
use strikebook_net::client::{BoeClient, ClientError, id_number};
use strikebook_net::server::Settings;
use zerocopy::IntoBytes;

use crate::support::*;

fn pair(unit_number: u8, sequence: u32) -> UnitPair {
    UnitPair { unit_number, unit_sequence: sequence.into() }
}

fn login_request(sub_id: &str, replay_instruction: u8) -> LoginRequest {
    LoginRequest {
        session_id: *b"ORDR",
        session_sub_id: padded(sub_id),
        password: padded("DEMO"),
        replay_instruction,
        ..Group::with_entries(0)
    }
}

/// The status of a login that must be refused, and its connection closed.
fn refusal(venue: &Venue, [id, sub_id, password]: [&str; 3], how: u8, seen: &[UnitPair]) -> char {
    let mut client = venue.connect();
    let outcome = client.login_with_replay(id, sub_id, password, how, seen);
    let Err(ClientError::Refused { status, text }) = outcome else { panic!("{outcome:?}") };
    assert!(!text.is_empty());
    assert!(matches!(client.receive(), Err(ClientError::Closed)));
    status
}

const FIRST: [&str; 3] = ["ORDR", "0001", "DEMO"];

/// Logs in again, and returns the unit and number of each report before Replay Complete.
fn replayed(venue: &Venue, how: u8, seen: &[UnitPair]) -> Vec<(u8, u32)> {
    let (mut client, mut reports) = (venue.connect(), Vec::new());
    client.login_with_replay("ORDR", "0001", "DEMO", how, seen).unwrap();
    loop {
        match client.receive().unwrap() {
            FromExchange::ReplayComplete(_) => break,
            report => reports.push(*report.header()),
        }
    }
    client.finish();
    reports.iter().map(|header| (header.matching_unit, header.sequence_number.get())).collect()
}

#[test]
fn each_bad_login_gets_its_status_and_leaves_the_session_usable() {
    let venue = Venue::start();
    assert_eq!(refusal(&venue, ["ORDR", "0001", "WRONG"], b'S', &[]), 'N');
    assert_eq!(refusal(&venue, ["ORDR", "0065", "DEMO"], b'S', &[]), 'S');
    assert_eq!(refusal(&venue, ["FEED", "0001", "DEMO"], b'S', &[]), 'S');
    assert_eq!(refusal(&venue, FIRST, b'D', &[]), 'X');
    assert_eq!(refusal(&venue, FIRST, b'F', &[pair(1, 0)]), 'I');
    assert_eq!(refusal(&venue, FIRST, b'S', &[pair(3, 1)]), 'I');
    assert_eq!(refusal(&venue, FIRST, b'S', &[pair(2, 1)]), 'Q');
    let mut client = venue.connect();
    client.order(&buy(1, 1, 100)).unwrap();
    assert_fields!(client.next::<LoginResponse>(), { login_response_status: b'M', number_of_units: 0 });
    assert_eq!(replayed(&venue, b'F', &[pair(1, 0), pair(2, 0), pair(9, 0)]), []);
}

#[test]
fn a_wrong_password_does_not_disturb_the_sessions_holder() {
    let venue = Venue::with(Settings { threads: 2, ..settings() }, |builder| builder);
    let mut holder = venue.trader(2);
    for (id, password) in (1..).zip(["WRONG", "DEM", "DEMO1", "demo"]) {
        assert_eq!(refusal(&venue, ["ORDR", "0002", password], b'S', &[]), 'N');
        assert_eq!(holder.place(buy(id, 1, 100)).header.sequence_number, id as u32);
    }
    holder.finish();
    assert_eq!(venue.bid_size(), 4);
}

#[test]
fn a_session_in_use_is_refused_and_its_holder_undisturbed() {
    let venue = Venue::with(Settings { threads: 2, ..settings() }, |builder| builder);
    let mut holder = venue.trader(2);
    assert_eq!(refusal(&venue, ["ORDR", "0002", "DEMO"], b'S', &[]), 'B');
    holder.place(buy(1, 1, 100));
    holder.send_bytes(login_request("0002", b'S').as_bytes()).unwrap();
    assert_eq!(holder.farewell(), ('!', "already logged in".into()));
}

#[test]
fn what_a_session_missed_is_replayed_by_unit() {
    let venue = Venue::start();
    let mut owner = venue.trader(1);
    owner.place(buy(1, 5, 105));
    owner.place(on(OTHER, buy(2, 5, 105)));
    owner.order(&buy(3, 0, 105)).unwrap();
    owner.next::<OrderRejected>();
    drop(owner);
    let mut other = venue.trader(2);
    other.place(sell(1, 2, 105));
    other.next::<OrderExecution>();

    let mut owner = venue.connect();
    let latest = owner.login_with_replay("ORDR", "0001", "DEMO", b'S', &[pair(1, 1)]).unwrap();
    assert_eq!((latest, owner.encoder.last_sequence), (vec![pair(1, 2), pair(2, 1)], 3));
    assert_fields!(owner.next::<OrderExecution>(), { cl_ord_id: padded("1"), leaves_qty: 3 });
    owner.next::<ReplayComplete>();
    assert_eq!(owner.place(buy(4, 1, 100)).header.sequence_number, 3);
    owner.finish();

    assert_eq!(replayed(&venue, b'R', &[]), [(1, 1), (2, 1), (1, 2), (1, 3)]);
    assert_eq!(replayed(&venue, b'R', &[pair(1, 3)]), [(2, 1)]);
    assert_eq!(replayed(&venue, b'S', &[]), []);
}

#[test]
fn a_replay_from_before_the_store_is_too_deep_and_quiet_sessions_keep_theirs() {
    let venue = Venue::with(Settings { replay_bytes: 16 << 10, ..settings() }, |builder| builder);
    let mut quiet = venue.trader(2);
    quiet.place(buy(1, 1, 100));
    quiet.finish();
    let mut busy = venue.trader(1);
    for id in 1..=500 {
        busy.place(buy(id, 1, 100));
    }
    busy.finish();
    assert_eq!(refusal(&venue, FIRST, b'R', &[]), 'R');
    assert_eq!(refusal(&venue, FIRST, b'S', &[pair(1, 300)]), 'R');
    let last_fifty: Vec<_> = (451..=500).map(|number| (1, number)).collect();
    assert_eq!(replayed(&venue, b'S', &[pair(1, 450)]), last_fifty);
    let mut quiet = venue.connect();
    quiet.login_with_replay("ORDR", "0002", "DEMO", b'R', &[]).unwrap();
    quiet.next::<OrderAcknowledgment>();
}

#[test]
fn an_order_behind_the_login_is_taken_unless_there_is_a_replay() {
    let venue = Venue::with(Settings { threads: 2, ..settings() }, |builder| builder);
    let pipeline = |sub_id, id| {
        let mut client = venue.connect();
        client.encoder.last_sequence = id as u32;
        let order = encoded(&mut client.encoder, [buy(id, 1, 100)]);
        client.send_bytes(&[login_request(sub_id, b'R').as_bytes(), &order].concat()).unwrap();
        assert_eq!(client.next::<LoginResponse>().login_response_status, b'A');
        client
    };
    for sub_id in ["0001", "0002"] {
        let mut client = pipeline(sub_id, 1);
        client.next::<ReplayComplete>();
        client.next::<OrderAcknowledgment>();
        client.finish();

        let mut client = pipeline(sub_id, 2);
        assert_eq!(client.next::<OrderAcknowledgment>().cl_ord_id, padded("1"));
        client.next::<ReplayComplete>();
        assert_fields!(client.next::<OrderRejected>(), { cl_ord_id: padded("2"), order_reject_reason: b'y' });
    }
}

#[test]
fn a_mass_cancel_and_a_reset_are_refused_during_a_replay() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    client.place(buy(1, 1, 100));
    client.finish();

    let mut client = venue.connect();
    let cancel = MassCancelOrder { mass_cancel_inst: padded("A"), ..Message::new() };
    let reset = ResetRisk { risk_reset: padded("F"), ..Message::new() };
    let login = login_request("0001", b'R');
    client.send_bytes(&[login.as_bytes(), cancel.as_bytes(), reset.as_bytes()].concat()).unwrap();
    client.receive_if(|it| matches!(it, FromExchange::ReplayComplete(_))).unwrap();
    assert_eq!(client.next::<MassCancelRejected>().mass_cancel_reject_reason, b'y');
    assert_eq!(client.next::<ResetRiskAcknowledgment>().risk_reset_result, b'y');
    assert_eq!(venue.bid_size(), 1);
}

#[test]
fn sequence_numbers_may_be_zero_or_skip_but_never_go_back() {
    let venue = Venue::start();
    let send = |client: &mut BoeClient, id, number: u32| {
        client.encoder.last_sequence = number.wrapping_sub(1);
        client.order(&buy(id, 1, 100)).unwrap();
    };
    let mut client = venue.trader(1);
    for (id, number) in [(1, 0), (2, 10), (3, 0), (4, 11)] {
        send(&mut client, id, number);
    }
    for id in 1..=3 {
        assert_eq!(id_number(&client.next::<OrderAcknowledgment>().cl_ord_id), Some(id));
    }
    assert_eq!(client.farewell(), ('!', "sequence number 11 is not after 11".into()));
    let mut client = venue.trader(1);
    send(&mut client, 4, 1);
    assert_eq!((client.farewell().0, venue.bid_size()), ('!', 3));
}

#[test]
fn heartbeats_keep_a_session_and_five_silent_seconds_end_one() {
    let venue = Venue::start();
    let began = Instant::now();
    let (mut beating, mut silent, mut nameless) =
        (venue.trader(1), venue.trader(2), venue.connect());
    let (mut beating_feed, mut silent_feed) = (venue.feed(1), venue.feed(2));
    let mut beats = 0;
    while began.elapsed() < Duration::from_millis(5_300) {
        assert!(matches!(beating.receive_any().unwrap(), FromExchange::ServerHeartbeat(_)));
        beating.heartbeat().unwrap();
        beating_feed.heartbeat().unwrap();
        beats += 1;
    }
    assert!((3..=6).contains(&beats), "{beats} heartbeats");
    assert_eq!(silent.farewell(), ('!', "no heartbeat for five seconds".into()));
    assert_eq!(nameless.farewell(), ('!', "no login for five seconds".into()));
    assert!(
        matches!(silent_feed.sync(), Err(ClientError::LoggedOut(text)) if text.contains("heartbeat"))
    );
    beating_feed
        .receive_if(|message| message == strikebook_net::feed::FromExchange::Heartbeat)
        .unwrap();
    beating_feed.sync().unwrap();
    beating.finish();
}

fn acknowledgments(client: &mut BoeClient, count: usize) {
    (0..count).for_each(|_| _ = client.next::<OrderAcknowledgment>());
}

fn on_both_shards() -> impl Iterator<Item = strikebook_shards::NewOrder> {
    (0..500).map(|id| on([CALL, OTHER][id as usize % 2], buy(id, 1, 100)))
}

#[test]
fn a_logout_comes_after_every_answer_and_what_follows_it_is_ignored() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    let before = encoded(&mut client.encoder, on_both_shards());
    let after = encoded(&mut client.encoder, [buy(999, 1, 100)]);
    client.send_bytes(&[&before, LogoutRequest::new().as_bytes(), &after].concat()).unwrap();
    acknowledgments(&mut client, 500);
    assert_eq!((client.farewell().0, venue.bid_size()), ('U', 250));
}

#[test]
fn a_client_that_half_closes_still_gets_every_answer() {
    let venue = Venue::start();
    let mut client = venue.trader(1);
    client.orders(on_both_shards());
    client.stream().shutdown(Shutdown::Write).unwrap();
    acknowledgments(&mut client, 500);
    assert!(matches!(client.receive(), Err(ClientError::Closed)));
}

#[test]
fn stopping_answers_what_was_read_and_logs_everyone_out() {
    let venue = Venue::with(Settings { threads: 2, ..settings() }, |builder| builder);
    let (mut busy, mut idle, mut feed) = (venue.trader(1), venue.maker(2), venue.feed(1));
    // They are few enough to be read at once, so the first answer shows that all were.
    busy.orders(on_both_shards().take(50));
    acknowledgments(&mut busy, 1);
    assert_eq!(venue.server.failure(), None);
    venue.server.stop().unwrap();
    acknowledgments(&mut busy, 49);
    assert_eq!([busy.farewell().0, idle.farewell().0], ['E', 'E']);
    assert!(matches!(feed.receive().unwrap(), strikebook_net::feed::FromExchange::Logout(_)));
}
