//! Strategies, complex orders, legging and auctions, in two classes that have no other traffic.

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use strikebook_net::boe::FromExchange;
use strikebook_net::client::{BoeClient, PitchReceiver};
use strikebook_net::pitch::PitchMessage;
use strikebook_shards::Side::{Buy, Sell};
use strikebook_shards::*;

use crate::PATIENCE;

/// Their auctions are over at once in the first, and last until something ends them in the second.
pub const CLASSES: [(&str, Duration); 2] =
    [("BRIEF", Duration::from_millis(1)), ("LONG", Duration::from_secs(60))];
/// One for each network thread.
pub const SESSIONS: [&str; 2] = ["CPX0", "CPX1"];
const FIRST_CLASS: u16 = 3;
const ROUNDS: u64 = 200;

/// What must have come, by BOE and then by the feed.
const EXPECTED: &[&str] = &[
    "strategy",
    "strategy rejected",
    "cross rejected",
    "cross cancelled",
    "cancelled N",
    "fill 3 A ",
    "fill 3 R ",
    "fill 2 R ",
    "legged",
    "fill 3 C ",
    "fill 3 C b",
    "fill 2 C b",
    "fill 3 C s",
    "definition",
    "repeat",
    "heartbeat",
    "auction C",
    "auction B",
    "auction S",
    "trade",
    "cancel",
];

/// Receivers for two units, on neighbouring loopback ports, and the first's address.
pub fn receivers() -> (SocketAddr, [PitchReceiver; 2]) {
    let listen = |port| PitchReceiver::listen((Ipv4Addr::LOCALHOST, port).into(), PATIENCE);
    let pair = |_| {
        let first = listen(0).unwrap();
        let address = first.socket().local_addr().unwrap();
        Some((address, [first, listen(address.port().checked_add(1)?).ok()?]))
    };
    (0..100).find_map(pair).expect("two free ports in a row")
}

pub struct Trader {
    client: BoeClient,
    last_id: u64,
    seen: BTreeSet<String>,
}

impl Trader {
    fn id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    fn order(&mut self, side: Side, size: u32, book: SeriesId, cents: i64) -> NewOrder {
        let limit = Price::from_cents(cents);
        let mut order = NewOrder::limit(self.id(), Capacity::Firm, side, size, book, limit);
        order.coa = if book.is_strategy() { Coa::No } else { Coa::Default };
        order
    }

    fn send(&mut self, side: Side, size: u32, book: SeriesId, cents: i64) -> ClientId {
        let order = self.order(side, size, book, cents);
        self.client.order(&order).unwrap();
        order.id
    }

    /// Starts an auction to buy 500 at 2.03.
    fn auction(&mut self, kind: AuctionKind, strategy: SeriesId) {
        if kind == AuctionKind::Coa {
            let mut order = self.order(Buy, 500, strategy, 203);
            (order.coa, order.terms.time_in_force) = (Coa::Yes, TimeInForce::Ioc);
            return self.client.order(&order).unwrap();
        }
        let cross = Cross::new(self.id(), kind, Buy, strategy, Price::from_cents(203));
        let parties = [500, 200, 300].map(|size| CrossParty::new(self.id(), Capacity::Firm, size));
        self.client.cross(&cross, &parties).unwrap();
    }

    /// Reads its reports, up to the answer to a request that it sends to their class now.
    fn catch_up(&mut self, legs: [Leg; 2]) {
        self.client.define(&NewStrategy::new(0), &legs).unwrap();
        loop {
            let kind = match self.client.receive().unwrap() {
                FromExchange::NewComplexInstrumentAccepted(..) => {
                    self.seen.insert("strategy".into());
                    return;
                }
                FromExchange::NewComplexInstrumentRejected(_) => "strategy rejected".into(),
                FromExchange::CrossOrderRejected(_) => "cross rejected".into(),
                FromExchange::CrossOrderCancelled(..) => "cross cancelled".into(),
                FromExchange::OrderCancelled(it) => {
                    format!("cancelled {}", it.cancel_reason as char)
                }
                FromExchange::OrderExecution(it) if it.contra_capacity == 0 => "legged".into(),
                FromExchange::OrderExecution(it) => {
                    let letters = [
                        it.multileg_reporting_type,
                        it.base_liquidity_indicator,
                        it.sub_liquidity_indicator,
                    ];
                    let [part, base, sub] = letters.map(char::from);
                    format!("fill {part} {base} {sub}").replace('\0', "")
                }
                FromExchange::OrderRejected(it) if it.order_reject_reason != b'O' => {
                    panic!("{it:?}")
                }
                _ => continue,
            };
            self.seen.insert(kind);
        }
    }
}

/// One unit's feed.
struct Feed {
    client: PitchReceiver,
    seen: BTreeSet<String>,
    /// The last auction that started, and the last that traded or was cancelled.
    started: u64,
    ended: u64,
}

impl Feed {
    fn read_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed() < PATIENCE, "the feed told only of {:?}", self.seen);
            let datagram = self.client.receive().unwrap();
            self.seen.extend((datagram.header.count == 0).then(|| "heartbeat".into()));
            for message in datagram.messages() {
                self.seen.insert(match message {
                    _ if datagram.header.sequence == 0 => "repeat".into(),
                    PitchMessage::ComplexInstrumentDefinition(..) => "definition".into(),
                    PitchMessage::AuctionNotification(it) => {
                        self.started = it.auction_id.get();
                        format!("auction {}", char::from(it.auction_type))
                    }
                    PitchMessage::AuctionTrade(it) => {
                        self.ended = it.auction_id.get();
                        "trade".into()
                    }
                    PitchMessage::AuctionCancel(it) => {
                        self.ended = it.auction_id.get();
                        "cancel".into()
                    }
                    _ => continue,
                });
            }
        }
    }
}

pub fn log_in(address: SocketAddr) -> [Trader; 2] {
    SESSIONS.map(|id| {
        let mut client = BoeClient::connect(address, PATIENCE).unwrap();
        client.login(id, "1", "pw").unwrap();
        Trader { client, last_id: 0, seen: BTreeSet::new() }
    })
}

/// Trades in both classes, and checks what came of it.
pub fn trade(mut traders: [Trader; 2], feeds: [PitchReceiver; 2]) {
    let mut feeds =
        feeds.map(|client| Feed { client, seen: BTreeSet::new(), started: 0, ended: 0 });
    for (class, feed) in (FIRST_CLASS..).map(ClassId).zip(&mut feeds) {
        for _ in 0..ROUNDS {
            round(class, &mut traders, feed);
            traders.reverse();
        }
    }
    feeds[0].seen.remove("heartbeat");
    feeds[0].read_until(|feed| ["heartbeat", "repeat"].iter().all(|&it| feed.seen.contains(it)));
    let seen: BTreeSet<_> = traders
        .into_iter()
        .flat_map(|it| it.seen)
        .chain(feeds.into_iter().flat_map(|it| it.seen))
        .collect();
    let missing: Vec<_> = EXPECTED.iter().filter(|&&kind| !seen.contains(kind)).collect();
    assert!(missing.is_empty(), "the complex traffic never caused {missing:?}");
}

fn round(class: ClassId, [one, other]: &mut [Trader; 2], feed: &mut Feed) {
    let legs = [0, 1].map(|index| Leg::new(Buy, 1, SeriesId::new(class, index)));
    let (strategy, is_long) = (SeriesId::strategy(class, 0), class.0 > FIRST_CLASS);
    one.client.define(&NewStrategy::new(1), &[legs[0]; 2]).unwrap();
    one.auction(AuctionKind::Aim, SeriesId::strategy(class, 9));
    let sides = legs
        .map(|leg| [(Buy, 100), (Sell, 110)].map(|(side, at)| one.send(side, 5, leg.series, at)));
    one.catch_up(legs);

    one.send(Sell, 2, strategy, 210);
    one.catch_up(legs);
    other.send(Buy, 2, strategy, 210);
    other.send(Buy, 1, strategy, 220);
    other.catch_up(legs);

    for kind in [AuctionKind::Coa, AuctionKind::Aim, AuctionKind::Sam] {
        let last = feed.started;
        one.auction(kind, strategy);
        feed.read_until(|feed| feed.started != last);
        let mut response = other.order(Sell, 100, strategy, 202);
        (response.auction, response.coa) = (AuctionId(feed.started), Coa::Default);
        other.client.order(&response).unwrap();
        if is_long {
            // It would lift the SBB above the auction's price, so the auction ends early.
            let trigger = other.send(Buy, 1, legs[0].series, 104);
            other.client.cancel(&Cancel::new(trigger)).unwrap();
        }
        feed.read_until(|feed| feed.ended == feed.started);
        other.catch_up(legs);
    }
    sides.as_flattened().iter().for_each(|&id| one.client.cancel(&Cancel::new(id)).unwrap());
    one.catch_up(legs);
}
