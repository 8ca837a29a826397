//! The complex mix, played into a stepped exchange at 200,000 quotes a second of its clock.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use strikebook_bench::generate_market;
use strikebook_bench::stream::{
    Message, Mix, Notice, RESPONDERS, Sender, Settings, Stream, StreamError,
};
use strikebook_shards::{
    AuctionKind, BestPrices, ClassRules, Efid, EndCause, Event, Exchange, Firm, Handle, Market,
    Members, Port, Request, Series, SeriesId, Session, SessionId, Side, Stepper, Time,
};

const MAKERS: usize = 4;
const COMPLEX: Settings =
    Settings { seed: 1, makers: MAKERS, quotes_per_message: None, mix: Mix::Complex };

struct Venue {
    stepper: Stepper,
    handle: Handle,
    strategies: Vec<Option<SeriesId>>,
    notices: Vec<Notice>,
    seen: BTreeMap<String, u64>,
}

fn session(sender: Sender) -> SessionId {
    SessionId(match sender {
        Sender::Maker(maker) => maker,
        Sender::Responder(responder) => MAKERS + responder,
        Sender::Broker => MAKERS + RESPONDERS,
        Sender::Customers | Sender::Feed => MAKERS + RESPONDERS + 1,
    } as u16)
}

impl Venue {
    fn new(market: &Market) -> Self {
        let mut members = Members::new();
        for index in 0..=session(Sender::Customers).0 {
            let efid = Efid([b'F', b'I', b'R', b'A' + index as u8]);
            let (firm, port) = match usize::from(index) {
                ..MAKERS => (Firm::maker(efid), Port::Bulk),
                _ => (Firm::new(efid), Port::Order),
            };
            let firm = members.add_firm(firm).unwrap();
            members.add_session(Session::new(firm, port)).unwrap();
        }
        let (stepper, mut handles) = Exchange::builder(market.clone(), members).stepped().unwrap();
        let (strategies, notices, seen) = Default::default();
        Self { stepper, handle: handles.remove(0), strategies, notices, seen }
    }

    fn send(&mut self, time: Time, message: Message) -> Result<(), Infallible> {
        let (handle, from) = (&mut self.handle, session(message.sender()));
        match &message {
            Message::Quotes { bulk, quotes, .. } => handle.quote(from, bulk, quotes),
            Message::Order(order) | Message::Complex(order) | Message::Response { order, .. } => {
                handle.order(from, order)
            }
            Message::Modify(modify) => handle.modify(from, modify),
            Message::Cancel(cancel) | Message::ComplexCancel(cancel) => handle.cancel(from, cancel),
            Message::Away(prices) => handle.away(prices),
            Message::Define { request, legs } => handle.define(from, request, legs),
            Message::Cross { cross, parties } => handle.cross(from, cross, parties),
        }
        .unwrap();
        while self.stepper.step(time) + self.poll() > 0 {}
        Ok(())
    }

    fn poll(&mut self) -> usize {
        let Self { handle, strategies, notices, seen, .. } = self;
        let polled = handle.poll(|_, event| {
            let what = match event {
                Event::Defined(defined, _) => {
                    assert!(!defined.reversed);
                    return strategies.push(Some(defined.strategy));
                }
                Event::AuctionStarted(started) => {
                    let (auction, strategy) = (started.id, started.strategy);
                    let (side, quantity) = (started.side, started.quantity);
                    notices.push(Notice { auction, strategy, side, quantity });
                    started.kind.to_string()
                }
                Event::AuctionEnded(ended) => {
                    let is_opposite =
                        ended.cause.is_early() && ended.trigger_side != ended.auction.side;
                    end(ended.auction.kind, ended.cause, is_opposite)
                }
                Event::Filled(filled) if filled.order.series.is_strategy() => match filled {
                    _ if filled.legged => "legging".into(),
                    _ if filled.order.session < session(Sender::Broker) => {
                        format!("response filled in a {}", filled.auction)
                    }
                    _ => format!("broker filled in {}", filled.auction),
                },
                Event::Accepted(accepted) if accepted.order.session == session(Sender::Broker) => {
                    "order".into()
                }
                Event::Rejected(rejected) | Event::CrossRejected(rejected, ..)
                    if rejected.session == session(Sender::Broker) =>
                {
                    format!("{:?} rejected", rejected.request)
                }
                _ => return,
            };
            *seen.entry(what).or_default() += 1;
        });
        polled.unwrap()
    }

    fn count(&self, what: &str) -> u64 {
        self.seen.get(what).copied().unwrap_or(0)
    }
}

fn end(kind: AuctionKind, cause: EndCause, is_opposite: bool) -> String {
    format!("{kind} ended by {cause:?}{}", if is_opposite { ", opposite" } else { "" })
}

fn play(market: &Market, messages: usize) -> Venue {
    let (mut stream, mut venue) = (Stream::new(market, COMPLEX).unwrap(), Venue::new(market));
    let Ok(()) = stream.open_away(|message| venue.send(Time(0), message));
    let Ok(()) = stream.open_quotes(|message| venue.send(Time(0), message));
    let Ok(()) = stream.open_strategies(|message| venue.send(Time(0), message));
    stream.name_strategies(&venue.strategies);
    for _ in 0..messages {
        let (thirds, message) = stream.next_message();
        let time = Time(thirds * 5_000 / 3);
        let Ok(()) = venue.send(time, message);
        while let Some(notice) = venue.notices.pop() {
            for response in (0..RESPONDERS).filter_map(|who| stream.respond(who, &notice)) {
                let Ok(()) = venue.send(time, response);
            }
        }
    }
    println!("{:#?}", venue.seen);
    venue
}

/// The legs of the opening's strategies, each as its ratio, side and symbol.
fn definitions(market: &Market) -> Vec<Vec<(u32, Side, strikebook_shards::Osi)>> {
    let mut all = Vec::new();
    let Ok(()) = Stream::new(market, COMPLEX).unwrap().open_strategies(|message| {
        let Message::Define { legs, .. } = message else { panic!("{message:?}") };
        let osi = |series| market.series(series).unwrap().osi;
        all.push(legs.iter().map(|leg| (leg.ratio, leg.side, osi(leg.series))).collect());
        Ok::<(), Infallible>(())
    });
    all
}

fn shapes(market: &Market) -> BTreeSet<&'static str> {
    let shape = |legs: Vec<(u32, Side, strikebook_shards::Osi)>| match legs[..] {
        [(1, Side::Buy, _), (2, Side::Sell, _), (1, Side::Buy, _)] => "butterfly",
        [(1, Side::Buy, one), (1, side, other)] => {
            let same = (
                one.expiry() == other.expiry(),
                one.right() == other.right(),
                one.strike() == other.strike(),
            );
            match (side, same) {
                (Side::Sell, (true, true, false)) => "vertical",
                (Side::Sell, (false, true, true)) => "calendar",
                (Side::Buy, (true, false, true)) => "straddle",
                _ => "pair",
            }
        }
        _ => panic!("{legs:?}"),
    };
    definitions(market).into_iter().map(shape).collect()
}

fn market_of(tails: &[&str]) -> Market {
    let mut market = Market::new("2027-01-04".parse().unwrap());
    let class = market.add_class("XYZ", ClassRules::default()).unwrap();
    for tail in tails {
        let osi = format!("XYZ{tail}").parse().unwrap();
        market.add_series(class, Series::priced(osi, BestPrices::new(None, None))).unwrap();
    }
    market
}

#[test]
fn every_auction_ends_in_every_way_and_little_is_rejected() {
    let venue = play(&generate_market(500, 19_000).unwrap(), 100_000);
    for kind in [AuctionKind::Coa, AuctionKind::Aim, AuctionKind::Sam] {
        use EndCause::{BetterSbbo, Cancelled, ComplexOrder, CustomerSbbo, Timer};
        let mut ends =
            [Timer, BetterSbbo, CustomerSbbo, ComplexOrder].map(|it| (it, false)).to_vec();
        match kind {
            AuctionKind::Coa => ends.push((Cancelled, false)),
            _ => ends.extend([(BetterSbbo, true), (CustomerSbbo, true)]),
        }
        for (cause, is_opposite) in ends {
            assert!(venue.count(&end(kind, cause, is_opposite)) >= 5, "{kind} {cause:?}");
        }
        assert!(venue.count(&end(kind, Timer, false)) * 5 > venue.count(&kind.to_string()));
        assert!(venue.count(&format!("response filled in a {kind}")) >= 5, "{kind}");
    }
    assert!(venue.count("legging") > 300 && venue.count("broker filled in no auction") > 300);
    let rejected = |request: Request| venue.count(&format!("{request:?} rejected"));
    assert!(rejected(Request::Order) * 100 < venue.count("order"));
    assert!(rejected(Request::Cross) * 20 < venue.count("C-AIM"));
    assert_eq!(rejected(Request::Strategy), 0);
}

#[test]
fn a_market_gets_the_spreads_that_it_has_legs_for() {
    let usual = ["butterfly", "calendar", "straddle", "vertical"];
    assert_eq!(shapes(&generate_market(500, 19_000).unwrap()), usual.into());
    let calls = ["270115C00060000", "270115C00050000", "270115C00051000"];
    for (tails, shape) in [
        (&calls[..], "vertical"),
        (&["270115P00050000", "270115C00050000"], "straddle"),
        (&["270219P00050000", "270115P00050000"], "calendar"),
        (&["270219P00040000", "270115C00050000"], "pair"),
    ] {
        let market = market_of(tails);
        assert_eq!(shapes(&market), [shape].into());
        assert!(play(&market, 5_000).count("COA") > 0, "{shape}");
    }
    let lonely = Stream::new(&generate_market(3, 3).unwrap(), COMPLEX);
    assert_eq!(lonely.unwrap_err(), StreamError::NoSpreads);
}

#[test]
fn responses_change_no_later_message() {
    let market = generate_market(5, 500).unwrap();
    let mut quiet = Stream::new(&market, COMPLEX).unwrap();
    let strategy = SeriesId::strategy(strikebook_shards::ClassId(0), 0);
    quiet.name_strategies(&[Some(strategy)]);
    let (mut busy, mut responses) = (quiet.clone(), 0);
    let auction = strikebook_shards::AuctionId(1);
    for _ in 0..3_000 {
        let notice = Notice { auction, strategy, side: Side::Buy, quantity: 10 };
        responses += u32::from(busy.respond(0, &notice).is_some());
        assert_eq!(busy.next_message(), quiet.next_message());
    }
    assert!((1_800..2_200).contains(&responses), "{responses}");
}
