//! Multicast PITCH, message by message.

use std::net::{Ipv4Addr, SocketAddr};

use strikebook_net::boe::{OrderExecution, OrderModified, OrderRestated};
use strikebook_net::client::{PitchClient, PitchReceiver};
use strikebook_net::pitch::*;
use strikebook_shards::{Bulk, Cancel, Capacity, Modify, Side};

use crate::feeds::*;
use crate::support::*;

/// A server, and its feed after the first statuses.
fn start() -> (Published, Listener) {
    let mut published = Published::start();
    let (mut feed, _) = published.listen();
    for series in [CALL, PUT] {
        assert_fields!(feed.next::<TradingStatus>(), { symbol: series.symbol(), trading_status: b'T' });
    }
    (published, feed)
}

#[test]
fn a_unit_begins_with_mappings_and_a_time_and_then_beats_until_its_end() {
    let mut published = Published::start();
    let (mut feed, _) = published.listen();
    let first = feed.receiver.receive().unwrap();
    let Some(PitchMessage::SymbolMapping(mapping)) = first.messages().next() else {
        panic!("{first:?}")
    };
    assert_fields!(first.header, { sequence: 0, unit: 1, count: 2 });
    assert_fields!(mapping, { feed_symbol: CALL.symbol(), osi_symbol: *b"XYZ   270115C00012500", underlying: *b"XYZ     " });
    let second = feed.receiver.receive().unwrap();
    assert!(matches!(second.messages().next(), Some(PitchMessage::Time(_))));
    assert_fields!(second.header, { sequence: 1, count: 3 });
    eventually("a heartbeat comes", || feed.receiver.receive().unwrap().header.sequence == 4);

    feed.sequence = 4;
    let listed = published.venue.post("/series", r#"{"osi": "XYZ270115C00099000"}"#);
    assert_eq!(feed.next::<TradingStatus>().symbol, listed["symbol"].as_str().unwrap().as_bytes());
    published.venue.server.stop().unwrap();
    while u16::from(feed.next_frame()[1]) != EndOfSession::TYPE {}
}

#[test]
fn an_order_has_its_boe_ids_through_its_life() {
    let (published, mut feed) = start();
    let (mut buyer, mut seller) = (published.venue.trader(1), published.venue.trader(2));
    let order_id = buyer.place(buy(1, 10, 101)).order_id;
    assert_fields!(feed.next::<AddOrderExpanded>(), {
        order_id: order_id, side: b'B', quantity: 10, symbol: spaced(CALL.symbol()), price: wire(101),
        flags: 1, customer_indicator: b'C',
    });
    buyer.modify(&Modify::new(1, 8, cents(101))).unwrap();
    buyer.next::<OrderModified>();
    assert_fields!(feed.next::<ReduceSizeShort>(), { order_id: order_id, quantity: 2 });
    buyer.modify(&with(Modify::new(1, 70_000, cents(102)), |it| it.new_id = 2.into())).unwrap();
    buyer.next::<OrderModified>();
    assert_fields!(feed.next::<ModifyOrderLong>(), { order_id: order_id, quantity: 70_000, price: wire(102), flags: 1 });
    seller.place(with(sell(1, 3, 102), |it| it.iso = true));
    let execution_id = buyer.next::<OrderExecution>().exec_id;
    assert_fields!(feed.next::<OrderExecuted>(), { order_id: order_id, quantity: 3, execution_id: execution_id, trade_condition: b'S' });
    buyer.cancel(&Cancel::new(2)).unwrap();
    assert_fields!(feed.next::<DeleteOrder>(), { order_id: order_id });

    let mut maker = published.venue.maker(1);
    for (price, result) in [(100, "A"), (103, "L")] {
        assert_eq!(maker.quoted(Bulk::new(1), &[bid(5, price)]), result);
    }
    let quote: AddOrderShort = feed.next();
    assert_fields!(feed.next::<ModifyOrderShort>(), { order_id: quote.order_id, quantity: 5, price: 103 });
    seller.next::<OrderExecution>();
    seller
        .place(with(sell(2, 9, 109), |it| (it.all_or_none, it.capacity) = (true, Capacity::Firm)));
    assert_fields!(feed.next::<AddOrderShort>(), { side: b'S', quantity: 9, flags: 9 });
}

#[test]
fn reserve_size_never_shows_and_is_not_linked_to_its_order() {
    let (published, mut feed) = start();
    let (mut buyer, mut seller) = (published.venue.trader(1), published.venue.trader(2));
    let order_id = buyer.place(with(buy(1, 100, 101), |it| it.max_floor = 10)).order_id;
    assert_fields!(feed.next::<AddOrderExpanded>(), { quantity: 10 });
    // A cut that comes out of the reserve says nothing.
    buyer.modify(&Modify::new(1, 90, cents(101))).unwrap();
    buyer.next::<OrderModified>();
    seller.place(sell(1, 25, 101));
    assert_fields!(feed.next::<OrderExecuted>(), { order_id: order_id, quantity: 10, trade_condition: b'I' });
    let hidden: TradeShort = feed.next();
    assert_fields!(hidden, { quantity: 15, price: 101, symbol: CALL.symbol() });
    (0..2).for_each(|_| _ = buyer.next::<OrderExecution>());
    let refilled = buyer.next::<OrderRestated>().secondary_order_id;
    assert!(![order_id, refilled].contains(&hidden.order_id) && refilled != order_id);
    assert_fields!(feed.next::<AddOrderExpanded>(), { order_id: refilled, quantity: 10 });
    buyer.modify(&with(Modify::new(1, 90, cents(102)), |it| it.new_id = 2.into())).unwrap();
    assert_fields!(feed.next::<ModifyOrderShort>(), { order_id: refilled, quantity: 10 });
}

#[test]
fn an_opening_is_foretold_and_then_summed_up() {
    let (published, mut feed) = start();
    let venue = &published.venue;
    let (mut buyer, mut seller) = (venue.trader(1), venue.trader(2));
    let status = |feed: &mut Listener| feed.next::<TradingStatus>().trading_status;
    venue.post("/halt/XYZ", "");
    assert_eq!([status(&mut feed), status(&mut feed)], *b"HH");
    buyer.place(with(buy(1, 30, 106), |it| it.max_floor = 4));
    seller.place(sell(1, 20, 104));
    let mut update: OptionsAuctionUpdate = feed.next();
    while update.sell_contracts == 0 {
        buyer.heartbeat().unwrap();
        seller.heartbeat().unwrap();
        update = feed.next();
    }
    assert_fields!(update, {
        symbol: spaced(CALL.symbol()), auction_type: b'H', reference_price: wire(106),
        indicative_price: wire(106), auction_only_price: wire(106), buy_contracts: 4, sell_contracts: 20,
        opening_condition: b'O', composite_bid: wire(100), composite_offer: wire(110),
    });
    venue.post("/resume/XYZ", "");
    let mut frame = feed.next_frame();
    while u16::from(frame[1]) == OptionsAuctionUpdate::TYPE {
        frame = feed.next_frame();
    }
    assert_eq!([frame[14], status(&mut feed)], *b"RR");
    let trades =
        [feed.next::<TradeShort>(), feed.next()].map(|it| (it.quantity.get(), it.trade_condition));
    assert_eq!(trades, [(4, b'O'), (16, b'O')]);
    assert_fields!(feed.next::<AuctionSummary>(), { auction_type: b'H', price: wire(106), quantity: 20 });
    assert_eq!(status(&mut feed), b'T');
    assert_fields!(feed.next::<AddOrderExpanded>(), { quantity: 4, price: wire(106) });
}

#[test]
fn it_can_go_to_a_multicast_group() {
    let held = std::net::UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = held.local_addr().unwrap().port();
    let groups = |first: u8| {
        [first, first + 1].map(|last| SocketAddr::from(([239, 255, 77, last], port))).to_vec()
    };
    let mut settings = settings();
    (settings.pitch.depth, settings.pitch.depth_resend) = (groups(1), groups(3));
    (settings.pitch.interface, settings.pitch.ttl) = (Some(Ipv4Addr::LOCALHOST), 0);
    let venue = Venue::with(settings, |builder| builder);
    let endpoints = with(venue.server.pitch()[0], |it| it.interface = Some(Ipv4Addr::LOCALHOST));
    let mut clients = ["0001", "0002"]
        .map(|sub_id| PitchClient::join(endpoints, "ORDR", sub_id, "DEMO", PATIENCE).unwrap());
    venue.trader(1).place(buy(1, 7, 101));
    clients.iter_mut().for_each(|client| wait_for_bid(client, 7));
}

#[test]
fn a_burst_arrives_as_datagrams_that_fit_the_mtu() {
    const QUOTES: u32 = 2_000;
    let listen = |_| PitchReceiver::listen((Ipv4Addr::LOCALHOST, 0).into(), PATIENCE).unwrap();
    let ([mut live, rest], mut settings) = ([0, 1].map(listen), settings());
    let [first, other] = [&live, &rest].map(|it| it.socket().local_addr().unwrap());
    (settings.pitch.depth, settings.pitch.depth_resend) = (vec![first, other], vec![other; 2]);
    let venue = Venue::with(settings, |builder| builder);
    let (mut maker, mut bytes, mut one) = (venue.maker(1), Vec::new(), [0; 1_024]);
    let quotes: Vec<_> = (1..=QUOTES).map(|size| bid(size, 100)).collect();
    for some in quotes.chunks(20) {
        let size = maker.encoder.quote(&mut one, &Bulk::new(1), some).unwrap();
        bytes.extend(&one[..size]);
    }
    maker.send_bytes(&bytes).unwrap();

    let (mut builder, mut sizes) = (BookBuilder::new(Feed::Depth), Vec::new());
    eventually("the last quote is shown", || {
        let datagram = live.receive().unwrap();
        sizes.push(usize::from(datagram.header.length.get()));
        builder.handle_datagram(datagram, |_| {});
        let levels = builder.books().levels(CALL.symbol(), Side::Buy);
        levels.first().is_some_and(|best| best.size == u64::from(QUOTES))
    });
    assert!(builder.is_current());
    assert_eq!(sizes.iter().max(), Some(&Datagram::LARGEST), "{sizes:?}");
}
