//! Complex PITCH, and auctions as those who listen to it take part in them.

use std::collections::VecDeque;
use std::time::UNIX_EPOCH;

use serde_json::json;
use strikebook_net::boe::{CrossOrderAcknowledgment, OrderCancelled, OrderModified, OrderRestated};
use strikebook_net::client::PitchReceiver;
use strikebook_net::pitch::*;
use strikebook_net::server::{Server, demo_logins};
use strikebook_shards::Side::{Buy, Sell};
use strikebook_shards::{AuctionKind, Cancel, Capacity, ClassId, Leg, Modify, SeriesId};
use zerocopy::IntoBytes;

use crate::spreads::*;
use crate::support::*;

/// One unit's numbered messages, which must have no gap and begin with a Time.
struct Listener {
    client: PitchReceiver,
    sequence: u32,
    time: Option<u32>,
    unread: VecDeque<Vec<u8>>,
}

impl Listener {
    fn new(client: PitchReceiver) -> Self {
        Self { client, sequence: 1, time: None, unread: VecDeque::new() }
    }

    /// The next one about a strategy's legs, an auction or the end, which must be an `M`, and the bytes that follow it.
    #[track_caller]
    fn with_tail<M: Message>(&mut self) -> (M, Vec<u8>) {
        let began = std::time::Instant::now();
        while self.unread.is_empty() {
            assert!(began.elapsed() < PATIENCE, "no message of type {:X}", M::TYPE);
            let datagram = self.client.receive().unwrap();
            if datagram.header.sequence == 0 {
                continue;
            }
            assert_eq!(datagram.header.sequence, self.sequence);
            self.sequence += u32::from(datagram.header.count);
            for message in datagram.messages() {
                self.unread.push_back(match message {
                    PitchMessage::Time(time) => {
                        assert_ne!(self.time.replace(time.time.get()), Some(time.time.get()));
                        continue;
                    }
                    PitchMessage::ComplexInstrumentDefinition(fixed, legs) => {
                        [fixed.as_bytes(), legs.as_bytes()].concat()
                    }
                    PitchMessage::AuctionNotification(it) => it.as_bytes().into(),
                    PitchMessage::AuctionTrade(it) => it.as_bytes().into(),
                    PitchMessage::AuctionCancel(it) => it.as_bytes().into(),
                    PitchMessage::EndOfSession(it) => it.as_bytes().into(),
                    _ => continue,
                });
                assert!(self.time.is_some());
            }
        }
        let bytes = self.unread.pop_front().unwrap();
        assert_eq!(u16::from(bytes[1]), M::TYPE);
        M::read_from_prefix(&bytes).map(|(message, tail)| (message, tail.into())).unwrap()
    }

    #[track_caller]
    fn next<M: Message>(&mut self) -> M {
        self.with_tail().0
    }
}

#[test]
fn a_strategy_is_announced_once_on_its_units_port_and_then_repeated() {
    let (address, [first, second]) = receivers();
    let venue = venue(NEVER, Some(address));
    let addresses = [&first, &second].map(|it| it.socket().local_addr().unwrap());
    assert_eq!(venue.get("/health")["complex_pitch"], json!(addresses));
    let (mut first, mut second) = (Listener::new(first), Listener::new(second));
    let legs = [Leg::new(Buy, 1, OTHER), Leg::new(Sell, 2, SeriesId::new(ClassId(1), 1))];
    (1..=2).rev().for_each(|number| drop(define(&mut venue.trader(number), &legs)));

    let (definition, tail) = second.with_tail::<ComplexInstrumentDefinition>();
    let id = SeriesId::strategy(ClassId(1), 0).symbol();
    assert_fields!(definition, { complex_instrument_id: id, underlying: *b"ABC     ", leg_count: 2 });
    assert_eq!(tail, b"004OmW  \x01\0\0\0O004OmX  \xFE\xFF\xFF\xFFO");
    // New York is four or five hours behind.
    let utc = UNIX_EPOCH.elapsed().unwrap().as_secs();
    let behind = (utc - u64::from(second.time.unwrap())) % 86_400;
    assert!([4, 5].contains(&(behind / 3_600)) && behind % 3_600 < 60, "{behind}");

    let (mut repeats, mut heartbeats) = (0, 0);
    eventually("it has been repeated, with a heartbeat", || {
        let datagram = second.client.receive().unwrap();
        let is_heartbeat = datagram.header.count == 0;
        assert_fields!(datagram.header, { unit: 2, sequence: 4 * u32::from(is_heartbeat) });
        heartbeats += u32::from(is_heartbeat);
        for message in datagram.messages() {
            match message {
                PitchMessage::ComplexInstrumentDefinition(again, legs) => {
                    assert_eq!((again.complex_instrument_id, legs.as_bytes()), (id, &tail[..]));
                    repeats += 1;
                }
                PitchMessage::SymbolMapping(_) => {}
                other => panic!("unexpected {other:?}"),
            }
        }
        repeats >= 2 && heartbeats >= 1
    });
    venue.server.stop().unwrap();
    first.next::<EndOfSession>();
    second.next::<EndOfSession>();
}

#[test]
fn a_responder_learns_of_an_auction_from_the_feed_alone() {
    // The two traders are on different threads.
    for number in [1, 2] {
        let (address, [feed, _other]) = receivers();
        let ((venue, mut maker), mut feed) =
            (straddle_venue(SOON, Some(address)), Listener::new(feed));
        let mut client = venue.trader(number);
        let order = with(coa(spread(1, Buy, 5, 212)), |it| it.capacity = Capacity::Customer);
        assert_fields!(client.place(order), { base_liquidity_indicator: b'C', working_price: 0 });

        let definition: ComplexInstrumentDefinition = feed.next();
        let notice: AuctionNotification = feed.next();
        assert_fields!(notice, {
            complex_instrument_id: definition.complex_instrument_id, auction_type: b'C', side: b'B',
            price: wire(212), quantity: 5, customer_indicator: b'C', participant_id: *b"    ",
            auction_end_offset: notice.time_offset + SOON.as_nanos() as u32,
        });
        let strategy = SeriesId::from_symbol(&notice.complex_instrument_id).unwrap();
        let offer = |id, size, at| {
            response(notice.auction_id.get(), on(strategy, spread(id, Sell, size, at)))
        };
        maker.place(offer(1, 3, 211));
        maker.modify(&with(Modify::new(1, 3, cents(209)), |it| it.new_id = 2.into())).unwrap();
        maker.next::<OrderModified>();
        maker.place(offer(3, 1, 208));
        maker.cancel(&Cancel::new(3)).unwrap();
        assert_eq!(maker.cancels(1, b'U'), [3]);
        maker.place(offer(4, 1, 215));

        let [filled, ..] = package(&mut client, 1, 3, 209);
        assert_fields!(filled, { base_liquidity_indicator: b'C', sub_liquidity_indicator: 0 });
        package(&mut maker, 2, 3, 209);
        assert_eq!(maker.cancels(1, b'N'), [4]);
        assert_fields!(feed.next::<AuctionTrade>(), {
            auction_id: notice.auction_id, execution_id: filled.exec_id, price: wire(209), quantity: 3,
        });
        assert_fields!(feed.next::<AuctionCancel>(), { auction_id: notice.auction_id });

        maker.order(&offer(5, 1, 209)).unwrap();
        assert_eq!(
            rejection(&mut maker),
            ('O', "that auction has ended, or never ran here".into())
        );
        client.finish();
    }
}

#[test]
fn each_kind_is_announced_and_only_size_that_is_left_is_cancelled() {
    let (address, [feed, _other]) = receivers();
    let ((venue, _maker), mut feed) = (straddle_venue(NEVER, Some(address)), Listener::new(feed));
    let (mut client, mut other) = (venue.trader(2), venue.trader(3));
    feed.next::<ComplexInstrumentDefinition>();

    client.place(with(coa(spread(1, Sell, 5, 212)), |it| it.all_or_none = true));
    let notice: AuctionNotification = feed.next();
    assert_fields!(notice, {
        auction_type: b'O', side: b'S', customer_indicator: b'N', auction_end_offset: u32::MAX,
    });
    client.cancel(&Cancel::new(1)).unwrap();
    client.next::<OrderCancelled>();
    assert_fields!(feed.next::<AuctionCancel>(), { auction_id: notice.auction_id });

    for (kind, letter, size) in [(AuctionKind::Aim, b'B', 7), (AuctionKind::Sam, b'S', 500)] {
        let (cross, parties) = pair(kind, 203, &[size]);
        client.cross(&cross, &parties).unwrap();
        let auction_id = client.next::<CrossOrderAcknowledgment>().auction_id;
        assert_fields!(feed.next::<AuctionNotification>(), {
            auction_id: auction_id, auction_type: letter, price: wire(203), quantity: size,
        });
        // A bid that lifts the SBB above the stop ends it at once.
        other.place(buy(1, 1, 104));
        assert_fields!(feed.next::<AuctionTrade>(), { auction_id: auction_id, quantity: size });
        package(&mut client, 101, size, 203);
        package(&mut client, 100, size, 203);
        other.cancel(&Cancel::new(1)).unwrap();
        other.next::<OrderCancelled>();
    }
    venue.server.stop().unwrap();
    feed.next::<EndOfSession>();
}

#[test]
fn a_feed_that_nobody_hears_harms_no_session() {
    let (address, receivers) = receivers();
    // Connected to themselves they keep their ports, and take nothing from the server.
    receivers.iter().for_each(|it| it.socket().connect(it.socket().local_addr().unwrap()).unwrap());
    let (venue, _maker) = straddle_venue(SOON / 100, Some(address));
    let mut client = venue.trader(1);
    client.place(coa(spread(1, Buy, 12, 225)));
    package(&mut client, 1, 10, 220);
    client.next::<OrderRestated>();
}

#[test]
fn an_address_that_cannot_serve_every_unit_is_refused() {
    for (address, cause) in [("127.0.0.1:0", "host and port"), ("127.0.0.1:65535", "2 units")] {
        let (members, logins) = demo_logins(1);
        let settings = with(settings(), |it| it.pitch.complex.push(address.parse().unwrap()));
        let error = Server::start(exchange(members), logins, settings).err().unwrap().to_string();
        assert!(error.contains(address) && error.contains(cause), "{error}");
    }
}
