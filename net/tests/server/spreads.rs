//! What the tests of complex orders share.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use strikebook_net::boe::{self, FromExchange, OrderExecution, padded};
use strikebook_net::client::{BoeClient, PitchReceiver};
use strikebook_net::server::{Server, Settings, demo_logins};
use strikebook_shards::*;

use crate::support::*;

/// The first class's first strategy. With [`straddle`] and [`quote_legs`] it is 2.00 to 2.20.
pub const STRADDLE: SeriesId = SeriesId::strategy(ClassId(0), 0);

pub fn straddle() -> [Leg; 2] {
    [Leg::new(Side::Buy, 1, CALL), Leg::new(Side::Buy, 1, PUT)]
}

/// A server on two threads whose first class lists 20 series, and whose auctions last `time`.
pub fn venue(time: Duration, complex_feed: Option<SocketAddr>) -> Venue {
    let (mut market, mut rules) =
        (Market::new("2027-01-04".parse().unwrap()), ClassRules::default());
    (rules.complex.coa_time, rules.complex.aim_time, rules.complex.sam_time) = (time, time, time);
    for (name, strikes) in [("XYZ", 10), ("ABC", 1)] {
        let class = market.add_class(name, rules.clone()).unwrap();
        for (strike, right) in (0..strikes).flat_map(|strike| [(strike, 'C'), (strike, 'P')]) {
            let osi = format!("{name}270115{right}{:08}", 12_500 + 1_000 * strike).parse().unwrap();
            market.add_series(class, Series::priced(osi, away(CALL, 100, 110).prices)).unwrap();
        }
    }
    let (members, logins) = demo_logins(2);
    let capacities = with(room_for(2_000), |it| (it.strategies, it.auctions) = (3, 8));
    let builder = Exchange::builder(market, members)
        .shards(2)
        .assign_class(CALL.class(), 1)
        .assign_class(OTHER.class(), 2)
        .capacities(capacities);
    let mut settings = Settings { threads: 2, ..settings() };
    settings.pitch.complex.extend(complex_feed);
    let server = Server::start(builder, logins, settings).unwrap();
    Venue { addresses: server.addresses(), server }
}

/// A server with [`STRADDLE`] defined and its legs quoted, and the maker who quotes them.
pub fn straddle_venue(time: Duration, complex_feed: Option<SocketAddr>) -> (Venue, BoeClient) {
    let venue = venue(time, complex_feed);
    let mut maker = venue.maker(1);
    assert_eq!(define(&mut maker, &straddle()).0.symbol, boe::symbol(STRADDLE));
    quote_legs(&mut maker);
    (venue, maker)
}

/// Quotes 10 at 1.00 and at 1.10 in both legs.
pub fn quote_legs(maker: &mut BoeClient) {
    let sides = [(Side::Buy, 100), (Side::Sell, 110)];
    let quotes =
        [CALL, PUT].map(|leg| sides.map(|(side, at)| Quote::new(leg, side, 10, cents(at))));
    assert_eq!(maker.quoted(Bulk::new(1), quotes.as_flattened()), "AAAA");
}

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

#[track_caller]
pub fn define(
    client: &mut BoeClient,
    legs: &[Leg],
) -> (boe::NewComplexInstrumentAccepted, Vec<boe::LegEntry>) {
    client.define(&NewStrategy::new(7), legs).unwrap();
    accepted_strategy(client)
}

#[track_caller]
pub fn accepted_strategy(
    client: &mut BoeClient,
) -> (boe::NewComplexInstrumentAccepted, Vec<boe::LegEntry>) {
    match client.receive().unwrap() {
        FromExchange::NewComplexInstrumentAccepted(accepted, legs) => (*accepted, legs.to_vec()),
        other => panic!("unexpected {other:?}"),
    }
}

/// A firm's order in [`STRADDLE`] that starts no auction.
pub fn spread(id: u64, side: Side, size: u32, limit: i32) -> NewOrder {
    let order = NewOrder::limit(id, Capacity::Firm, side, size, STRADDLE, cents(limit));
    with(order, |it| it.coa = Coa::No)
}

pub fn coa(order: NewOrder) -> NewOrder {
    with(order, |it| it.coa = Coa::Yes)
}

pub fn response(auction: u64, order: NewOrder) -> NewOrder {
    with(order, |it| (it.auction, it.coa) = (AuctionId(auction), Coa::Default))
}

/// A cross whose agency order buys [`STRADDLE`], with order ids from 100, and contras of these sizes.
pub fn pair(kind: AuctionKind, stop: i32, contras: &[u32]) -> (Cross, Vec<CrossParty>) {
    let agency = CrossParty::new(100, Capacity::Customer, contras.iter().sum());
    let contra = |(id, &size): (u64, &u32)| CrossParty::new(id, Capacity::Firm, size);
    let parties = [agency].into_iter().chain((101..).zip(contras).map(contra)).collect();
    (Cross::new(99, kind, Side::Buy, STRADDLE, cents(stop)), parties)
}

/// The next executions of a two-legged order: the strategy's, and then each leg's, which must agree.
#[track_caller]
pub fn package(client: &mut BoeClient, id: u64, size: u32, price: i64) -> [OrderExecution; 3] {
    let reports: [OrderExecution; 3] = std::array::from_fn(|_| client.next());
    let [whole, legs @ ..] = &reports;
    assert_fields!(whole, {
        cl_ord_id: padded(id), multileg_reporting_type: b'3', last_shares: size,
        last_px: wire(price), secondary_exec_id: whole.exec_id,
    });
    for (leg, series) in legs.iter().zip([CALL, PUT]) {
        assert_fields!(leg, {
            cl_ord_id: padded(id), multileg_reporting_type: b'2', symbol: boe::symbol(series),
            last_shares: size, leaves_qty: whole.leaves_qty, secondary_exec_id: whole.exec_id,
            base_liquidity_indicator: whole.base_liquidity_indicator,
            sub_liquidity_indicator: whole.sub_liquidity_indicator,
        });
        assert_ne!(leg.exec_id, whole.exec_id);
    }
    let signed =
        |leg: &OrderExecution| if leg.side == whole.side { leg.last_px } else { -leg.last_px };
    assert_eq!(signed(&legs[0]) + signed(&legs[1]), whole.last_px);
    reports
}

/// The letter and text of an Order Rejected, which must come next.
#[track_caller]
pub fn rejection(client: &mut BoeClient) -> (char, String) {
    let rejected: boe::OrderRejected = client.next();
    (rejected.order_reject_reason.into(), text(&rejected.text).into())
}

/// Long enough that nothing in a test waits for it.
pub const NEVER: Duration = Duration::from_secs(60);
/// Long enough to respond on a busy machine.
pub const SOON: Duration = Duration::from_millis(1_500);
