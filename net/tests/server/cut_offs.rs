//! A session that is cut off again and again while others trade with it.

use std::net::Shutdown;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_net::boe::{FromExchange, UnitPair};
use strikebook_net::client::BoeClient;
use strikebook_net::server::Settings;

use crate::support::*;

const CUTS: u64 = 1_000;

/// The reports that a client has had.
#[derive(Default)]
struct Ledger {
    /// For each unit, the number of the last.
    seen: [u32; 2],
    accepted: u32,
    filled: u32,
}

impl Ledger {
    /// Takes the next message, which must not skip or repeat a number, and says if it ends a replay.
    fn take(&mut self, client: &mut BoeClient) -> bool {
        let message = client.receive().unwrap();
        let header = message.header();
        if header.sequence_number != 0 {
            let seen = &mut self.seen[usize::from(header.matching_unit) - 1];
            *seen += 1;
            assert_eq!(header.sequence_number, *seen, "{message:?}");
        }
        match message {
            FromExchange::OrderAcknowledgment(_) => self.accepted += 1,
            FromExchange::OrderExecution(fill) => self.filled += fill.last_shares.get(),
            FromExchange::ReplayComplete(_) => return true,
            _ => panic!("unexpected {message:?}"),
        }
        false
    }

    /// Logs in, and says how many reports the replay has.
    fn log_in(&self, venue: &Venue) -> (BoeClient, u32) {
        let seen = [0, 1]
            .map(|it| UnitPair { unit_number: it as u8 + 1, unit_sequence: self.seen[it].into() });
        let mut client = venue.connect();
        let latest = client.login_with_replay("ORDR", "0002", "DEMO", b'F', &seen).unwrap();
        (
            client,
            latest.iter().zip(self.seen).map(|(pair, seen)| pair.unit_sequence.get() - seen).sum(),
        )
    }
}

/// Sells into both units until it is told to stop, and says how much it sold.
fn sell_until(mut client: BoeClient, stop: &AtomicBool) -> u32 {
    let mut sold = 0;
    while !stop.load(Relaxed) {
        client.orders((0..8).map(|id| on([CALL, OTHER][id as usize % 2], ioc(sell(id, 1, 101)))));
        for _ in 0..16 {
            sold += u32::from(matches!(client.receive().unwrap(), FromExchange::OrderExecution(_)));
        }
    }
    sold
}

#[test]
fn a_client_that_is_cut_off_a_thousand_times_sees_each_report_once_and_in_order() {
    let settings =
        Settings { threads: 2, output_bytes: 8 << 20, replay_bytes: 8 << 20, ..settings() };
    let venue = Venue::with(settings, |builder| builder.capacities(room_for(50_000)));
    let (mut ledger, mut random) = (Ledger::default(), Xoshiro256PlusPlus::seed_from_u64(1));
    let (stop, mut replayed) = (AtomicBool::new(false), 0);
    let sold = thread::scope(|scope| {
        let seller = scope.spawn(|| sell_until(venue.trader(1), &stop));
        let cut_off = std::panic::AssertUnwindSafe(|| {
            for cut in 0..CUTS {
                let (mut client, missed) = ledger.log_in(&venue);
                replayed += missed;
                // One in four is cut inside its replay, and the rest inside an order.
                if random.random_ratio(1, 4) {
                    (0..random.random_range(0..=missed)).for_each(|_| _ = ledger.take(&mut client));
                    continue;
                }
                while !ledger.take(&mut client) {}
                let orders = (0..20)
                    .map(|it| on([CALL, OTHER][it as usize % 2], buy(20 * cut + it, 2, 101)));
                let bytes = encoded(&mut client.encoder, orders);
                let sent = random.random_range(0..bytes.len());
                client.send_bytes(&bytes[..sent]).unwrap();
                (0..random.random_range(0..=sent / (bytes.len() / 20)))
                    .for_each(|_| _ = ledger.take(&mut client));
                if random.random_ratio(1, 2) {
                    socket2::SockRef::from(client.stream())
                        .set_linger(Some(Default::default()))
                        .unwrap();
                } else {
                    client.stream().shutdown(Shutdown::Both).unwrap();
                }
            }
        });
        let outcome = std::panic::catch_unwind(cut_off);
        stop.store(true, Relaxed);
        outcome.map(|()| seller.join().unwrap()).unwrap()
    });
    let (mut client, _) = ledger.log_in(&venue);
    while !ledger.take(&mut client) {}
    let taken = client.encoder.last_sequence;
    assert_eq!((ledger.accepted, ledger.filled), (taken, sold));
    assert!(taken > 3_000 && replayed > 3_000, "{taken} orders, and {replayed} reports replayed");
}
