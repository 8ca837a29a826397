//! Sessions that go on with the same requests whichever server they find.
//!
//! Each trades with itself in a class of its own, so its reports follow from its requests alone.

use std::net::SocketAddr;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;
use strikebook_net::boe::{FromExchange, UnitPair};
use strikebook_net::client::{BoeClient, ClientError, id_number};
use strikebook_shards::{
    Bulk, Cancel, Capacity, ClassId, Modify, NewOrder, Price, Quote, SeriesId, Side,
};

use crate::serving::{PATIENCE, Serving};

const LOGINS: [(&str, &str); 3] = [("ORDR", "0001"), ("ORDR", "0002"), ("QUOT", "0001")];
/// A session waits for its answers after so many requests.
const BATCH: u32 = 32;

/// The room for orders that a short test needs.
pub const ORDERS: u32 = 50_000;

/// The configuration of a small exchange, with `more` tables at its end.
pub fn small_exchange(orders: u32, more: &str) -> String {
    format!("{MARKET}[capacities]\norders = {orders}\n{more}")
}

/// Two units, with a class for each session, and one more.
const MARKET: &str = r#"
version = 1
date = 2027-01-04
[units]
count = 2
[classes.AAA]
unit = 1
series = [{ osi = "AAA270115C00010000" }]
[classes.BBB]
unit = 2
series = [{ osi = "BBB270115C00010000" }]
[classes.CCC]
unit = 2
series = [{ osi = "CCC270115C00010000" }]
[classes.DDD]
unit = 1
series = [{ osi = "DDD270115C00010000" }]
"#;

pub struct Trader {
    place: usize,
    /// For each unit, the number of the last report.
    seen: [u32; 2],
    /// Every numbered report, without its times.
    pub reports: Vec<String>,
    /// The number of the last request that the exchange is known to have.
    pub taken: u32,
}

pub fn traders() -> [Trader; 3] {
    [0, 1, 2].map(|place| Trader { place, seen: [0; 2], reports: Vec::new(), taken: 0 })
}

impl Trader {
    fn send(&self, client: &mut BoeClient) -> Result<(), ClientError> {
        let number = client.encoder.last_sequence + 1;
        let (id, series) = (u64::from(number), SeriesId::new(ClassId(self.place as u16), 0));
        let mut random = Xoshiro256PlusPlus::seed_from_u64(id);
        let (side, size) = (Side::BOTH[random.random_range(0..2)], random.random_range(1..20));
        let price = Price::from_cents(random.random_range(99..=101));
        let order = |side, size, price| {
            let mut order = NewOrder::limit(id, Capacity::Customer, side, size, series, price);
            // A customer's order on a bulk port must be Post Only.
            order.terms.post_only = self.place == 2;
            order
        };
        let far = order(Side::Buy, 9, Price::from_cents(10));
        let earlier = id.saturating_sub(u64::from(BATCH) + 1);
        match number % BATCH {
            0 => client.cancel(&Cancel::new(id - 1)),
            1 | 31 => client.order(&far),
            2 if number > BATCH => {
                let mut modify = Modify::new(earlier, size, far.limit);
                modify.new_id = id.into();
                client.modify(&modify)
            }
            3 if number > 2 * BATCH => client.cancel(&Cancel::new(earlier)),
            turn if self.place == 2 && turn % 2 == 0 => {
                client.quote(&Bulk::new(id), &[Quote::new(series, side, size, price)])
            }
            _ => client.order(&order(side, size, price)),
        }
    }

    /// Takes reports, which must not skip or repeat a number, as far as the one that is `last`.
    fn receive(
        &mut self,
        client: &mut BoeClient,
        last: impl Fn(FromExchange<'_>) -> bool,
    ) -> Result<(), ClientError> {
        loop {
            let report = client.receive()?;
            let header = report.header();
            if matches!(report, FromExchange::LogoutResponse(_)) {
                return Err(ClientError::Closed);
            } else if header.sequence_number != 0 {
                let seen = &mut self.seen[usize::from(header.matching_unit) - 1];
                *seen += 1;
                assert_eq!(header.sequence_number, *seen, "{report:?}");
                self.reports.push(timeless(report));
            }
            if last(report) {
                return Ok(());
            }
        }
    }

    /// Logs in, takes what it has missed, and sends each batch that is `wanted`.
    pub fn trade(
        &mut self,
        address: SocketAddr,
        wanted: impl Fn(u32) -> bool,
    ) -> Result<(), ClientError> {
        let seen = [0, 1]
            .map(|it| UnitPair { unit_number: it as u8 + 1, unit_sequence: self.seen[it].into() });
        let (mut client, (id, sub_id)) =
            (BoeClient::connect(address, PATIENCE)?, LOGINS[self.place]);
        client.login_with_replay(id, sub_id, "DEMO", b'F', &seen)?;
        self.receive(&mut client, |it| matches!(it, FromExchange::ReplayComplete(_)))?;
        assert!(client.encoder.last_sequence >= self.taken, "a request that was answered is lost");
        self.taken = client.encoder.last_sequence;
        while !self.taken.is_multiple_of(BATCH) || wanted(self.taken) {
            let last = (self.taken + 1).next_multiple_of(BATCH);
            (self.taken..last).try_for_each(|_| self.send(&mut client))?;
            let is_last = |it: FromExchange<'_>| matches!(it, FromExchange::OrderCancelled(it) if id_number(&it.cl_ord_id) == Some(u64::from(last) - 1));
            self.receive(&mut client, is_last)?;
            self.taken = last;
        }
        Ok(())
    }
}

fn timeless(report: FromExchange<'_>) -> String {
    macro_rules! fields {
        ($it:ident: $id:ident $($field:ident)*) => {
            format!("{} {:?} {:?}", $it.header.message_type, id_number(&$it.$id), [$($it.$field.get() as i128),*] as [i128; _])
        };
    }
    match report {
        FromExchange::OrderAcknowledgment(it) => {
            fields!(it: cl_ord_id order_id working_price leaves_qty)
        }
        FromExchange::OrderModified(it) => fields!(it: cl_ord_id order_id working_price leaves_qty),
        FromExchange::OrderRestated(it) => fields!(it: cl_ord_id order_id working_price),
        FromExchange::OrderCancelled(it) => fields!(it: cl_ord_id),
        FromExchange::OrderExecution(it) => {
            fields!(it: cl_ord_id exec_id last_shares last_px leaves_qty)
        }
        FromExchange::QuoteExecution(it) => {
            fields!(it: quote_update_id exec_id last_shares last_px leaves_qty)
        }
        FromExchange::QuoteRestated(it) => fields!(it: quote_update_id working_price),
        other => panic!("unexpected {other:?}"),
    }
}

/// Has them trade until `fault` returns, or until the server goes.
pub fn trade_during<T>(
    traders: &mut [Trader],
    address: SocketAddr,
    fault: impl FnOnce() -> T,
) -> T {
    let is_over = AtomicBool::new(false);
    let wanted = |_| {
        thread::sleep(Duration::from_millis(2));
        !is_over.load(Relaxed)
    };
    thread::scope(|scope| {
        for trader in traders {
            scope.spawn(move || {
                let ended = trader.trade(address, wanted);
                assert!(
                    !matches!(ended, Err(ClientError::Refused { .. } | ClientError::TimedOut)),
                    "{ended:?}"
                );
            });
        }
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(fault));
        is_over.store(true, Relaxed);
        outcome.unwrap()
    })
}

pub fn books(server: &Serving) -> [Value; 3] {
    ["AAA", "BBB", "CCC"].map(|class| server.get(&format!("/book/{class}270115C00010000")))
}

/// Asserts that the reports and the books are those of a server that was never stopped.
pub fn assert_as_if_unbroken(broken: &mut [Trader; 3], last: &Serving, config: &str) {
    let unbroken = Serving::start(&["--config", config]);
    for (broken, mut whole) in broken.iter_mut().zip(traders()) {
        broken.trade(last.address("boe"), |_| false).unwrap();
        whole.trade(unbroken.address("boe"), |taken| taken < broken.taken).unwrap();
        assert_eq!(
            broken.reports.iter().zip(&whole.reports).find(|(one, other)| one != other),
            None
        );
        assert_eq!(broken.reports.len(), whole.reports.len());
        assert!(broken.taken > BATCH && broken.reports.len() > broken.taken as usize / 2);
    }
    assert_eq!(books(last), books(&unbroken));
}
