//! 500 sessions at once, of which one never reads and one sends garbage.

use std::fs;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_net::boe::FromExchange;
use strikebook_net::client::{BoeClient, id_number};
use strikebook_shards::{Capacity, NewOrder, Side, TimeInForce};

use crate::serving::{PATIENCE, Serving};
use crate::support::Folder;

const SESSIONS: usize = 500;
const ROUNDS: u64 = 200;
/// The rounds before memory is first read.
const WARM_UP: u64 = 5;

fn resident_kib(serving: &Serving) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", serving.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

/// An order that is acknowledged and then cancelled.
fn order(id: u64) -> NewOrder {
    let (series, limit) = ("000000".parse().unwrap(), "0.05".parse().unwrap());
    let mut order = NewOrder::limit(id, Capacity::Customer, Side::Buy, 1, series, limit);
    order.terms.time_in_force = TimeInForce::Ioc;
    order
}

/// Sends each client's order, and then reads each one's two reports.
fn play_round(clients: &mut [BoeClient], round: u64) {
    clients.iter_mut().for_each(|client| client.order(&order(round)).unwrap());
    for client in clients {
        for sequence in [2 * round - 1, 2 * round] {
            let report = client.receive().unwrap();
            let id = match report {
                FromExchange::OrderAcknowledgment(it) if sequence % 2 == 1 => it.cl_ord_id,
                FromExchange::OrderCancelled(it) if sequence % 2 == 0 => it.cl_ord_id,
                other => panic!("unexpected {other:?}"),
            };
            assert_eq!(
                (id_number(&id), report.header().sequence_number.get()),
                (Some(round), sequence as u32)
            );
        }
    }
}

#[test]
fn the_others_get_every_answer_and_memory_stays_flat() {
    let login = |number| {
        format!(
            "[[logins]]\nid = 'MANY'\nsub_id = '{number:04}'\npassword = 'secret'\nport = 'order'\nfirm = 'a'\n"
        )
    };
    let (folder, logins) = (Folder::new(), (1..=SESSIONS).map(login).collect::<String>());
    let config = folder.file("x.toml", format!("firms.a.efid = 'FIRM'\n{logins}"));
    let serving = Serving::start(&["--classes", "1", "--config", &config]);
    let boe = serving.address("boe");
    let log_in = |number: usize| {
        let mut client = BoeClient::connect(boe, PATIENCE).unwrap();
        client.login("MANY", &format!("{number:04}"), "secret").unwrap();
        client
    };
    let mut clients: Vec<_> = (3..=SESSIONS).map(log_in).collect();
    (1..=WARM_UP).for_each(|round| play_round(&mut clients, round));
    let (before, is_over) = (resident_kib(&serving), AtomicBool::new(false));

    let (unread, logouts) = thread::scope(|scope| {
        let deaf = scope.spawn(|| {
            let mut client = log_in(1);
            (0..300_000)
                .take_while(|&id| !is_over.load(Relaxed) && client.order(&order(id)).is_ok())
                .count()
        });
        let garbage = scope.spawn(|| {
            let (mut random, mut bytes) = (Xoshiro256PlusPlus::seed_from_u64(1), [0; 999]);
            let babble = |_: &_| {
                let mut client = log_in(2);
                random.fill_bytes(&mut bytes);
                client.stream().write_all(&bytes).unwrap();
                matches!(client.receive(), Ok(FromExchange::LogoutResponse(it)) if it.logout_reason == b'!')
            };
            (0..200).filter(babble).count()
        });
        // It goes on until the deaf one has been dropped, or has sent all that it will.
        let mut round = WARM_UP;
        while round < ROUNDS
            || !(deaf.is_finished() && garbage.is_finished()) && round < 100 * ROUNDS
        {
            round += 1;
            play_round(&mut clients, round);
        }
        is_over.store(true, Relaxed);
        (deaf.join().unwrap(), garbage.join().unwrap())
    });
    assert!(unread > 30_000 && logouts == 200, "{unread} orders unread, {logouts} logouts");
    let after = resident_kib(&serving);
    assert!(after < before + 1_024, "memory went from {before} KiB to {after} KiB");
}
