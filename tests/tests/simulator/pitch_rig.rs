//! The simulator's engine behind the PITCH publisher and its recovery servers, with no sockets.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr};

use strikebook_engine::{Coverage, Market, Osi, SeriesId, Side, Time};
use strikebook_net::pitch::{self, BookBuilder, Datagram, Feed, Message, PitchMessage, UnitHeader};
use strikebook_net::publish::{Door, Listings, Plan, Publisher, Recovery, Route, Service, Wire};
use strikebook_tests::flow::{Flow, Kind};
use strikebook_tests::input::Input;
use strikebook_tests::report::Report;
use strikebook_tests::simulator::{Outcome, Simulator};
use strikebook_tests::venue::Venue;
use zerocopy::IntoBytes;

pub const HOMES: [(Feed, u8); 4] =
    [(Feed::Depth, 1), (Feed::Depth, 2), (Feed::Complex, 1), (Feed::Complex, 2)];

#[derive(Default)]
pub struct Sent(Vec<(Route, Vec<u8>)>);

impl Wire for Sent {
    fn send(&mut self, route: Route, datagram: &[u8]) {
        assert!(datagram.len() <= Datagram::LARGEST);
        self.0.push((route, datagram.into()));
    }
}

struct Listed(Market);

impl Listings for Listed {
    fn market(&self) -> &Market {
        &self.0
    }

    fn osi(&self, series: SeriesId) -> Option<Osi> {
        self.0.series(series).map(|it| it.osi)
    }
}

struct Anyone;

impl Door for Anyone {
    fn logins(&self) -> usize {
        1
    }

    fn admit(&self, _: &pitch::Login, _: IpAddr) -> Result<usize, u8> {
        Ok(0)
    }
}

pub struct Rig {
    flow: Flow,
    pub simulator: Simulator,
    listed: Listed,
    pub publisher: Publisher<Sent>,
    recovery: Recovery<Anyone>,
    /// The recovery servers' clock.
    pub now: Time,
    pub outcome: Outcome,
}

fn publisher(simulator: &mut Simulator, listed: &Listed, room: usize) -> Publisher<Sent> {
    let plan = Plan {
        covers: Coverage { simple: true, complex: true },
        units: 2,
        class_units: listed.0.classes().map(|(id, _)| Venue::unit(id)).collect(),
        shards: vec![simulator.start_tape(room)],
        series: listed.0.series_count(),
        gap_bytes: 1 << 20,
    };
    Publisher::new(plan, listed, Sent::default()).unwrap()
}

impl Rig {
    /// `room` is the tape's to spare.
    pub fn new(kind: Kind, seed: u64, room: usize) -> Self {
        let flow = Flow::new(kind, seed);
        let (mut simulator, listed) =
            (Simulator::new(&flow.venue), Listed(flow.venue.market.clone()));
        let publisher = publisher(&mut simulator, &listed, room);
        let recovery = Recovery::new(Anyone, 8, &publisher).unwrap();
        Self {
            flow,
            simulator,
            listed,
            publisher,
            recovery,
            now: Venue::START,
            outcome: Outcome::default(),
        }
    }

    /// Applies the flow's next input, and leaves its changes on the tape.
    pub fn step(&mut self) -> Input {
        let input = self.flow.next(&self.simulator.model);
        self.outcome
            .clone_from(self.simulator.step(&input).unwrap_or_else(|fault| panic!("{fault}")));
        self.simulator.model.notes.clear();
        input
    }

    /// Publishes the tape, and gives all that has been sent since the last call.
    pub fn publish(&mut self) -> Vec<(Route, Vec<u8>)> {
        self.publisher.handle_changes(0, &self.simulator.take_tape(), &self.listed);
        self.publisher.flush();
        std::mem::take(&mut self.publisher.wire().0)
    }

    pub fn heartbeats(&mut self) {
        for _ in 0..2 {
            self.now.0 += 1_000_000_000;
            self.publisher.handle_time(self.now, &self.listed);
        }
    }

    /// Starts another publisher, to which the engine tells its books in their order of priority.
    pub fn start_again(&mut self) {
        self.publisher = publisher(&mut self.simulator, &self.listed, 1 << 16);
    }

    /// Opens a session, and gives its slot and the first answers.
    pub fn log_in(&mut self, service: Service) -> (usize, Vec<Vec<u8>>) {
        let slot = self.recovery.open(service, Ipv4Addr::LOCALHOST.into(), self.now).unwrap();
        (slot, self.ask(slot, pitch::Login::new()))
    }

    /// Sends a request, and gives the datagrams of its answer.
    pub fn ask(&mut self, slot: usize, message: impl Message) -> Vec<Vec<u8>> {
        let length = (8 + size_of_val(&message) as u16).into();
        let header = UnitHeader { length, count: 1, unit: 0, sequence: 0.into() };
        let request = [header.as_bytes(), message.as_bytes()].concat();
        assert_eq!(
            self.recovery.handle_input(slot, &request, self.now, &mut self.publisher),
            request.len()
        );
        let mut answers = Vec::new();
        loop {
            let output = self.recovery.poll_output(slot, &mut self.publisher, &self.listed);
            let Some((_, size)) = Datagram::read_from_stream(output).unwrap() else {
                return answers;
            };
            answers.push(output[..size].into());
            self.recovery.handle_sent(slot, size, self.now);
        }
    }
}

/// A builder for each of [`HOMES`].
pub struct Receivers(pub [BookBuilder; 4]);

impl Receivers {
    pub fn new() -> Self {
        Self(HOMES.map(|(feed, _)| BookBuilder::new(feed)))
    }

    fn place(home: (Feed, u8)) -> usize {
        HOMES.iter().position(|&it| it == home).unwrap()
    }

    pub fn take(&mut self, sent: &[(Route, Vec<u8>)], mut applied: impl FnMut(&PitchMessage<'_>)) {
        for (route, bytes) in sent {
            let builder = &mut self.0[Self::place((route.feed, route.unit))];
            builder.handle_datagram(Datagram::read(bytes).unwrap(), &mut applied);
        }
    }

    pub fn books(&self, book: SeriesId) -> &pitch::Books {
        let feed = if book.is_strategy() { Feed::Complex } else { Feed::Depth };
        self.0[Self::place((feed, Venue::unit(book.class())))].books()
    }

    /// Every order of every book that has had a status, in its turn.
    pub fn orders(&self) -> Vec<pitch::Order> {
        let books = self.0.iter().map(BookBuilder::books);
        let sides = books.flat_map(|books| {
            books
                .statuses()
                .flat_map(move |(symbol, _)| Side::BOTH.map(|side| books.orders(symbol, side)))
        });
        let all: Vec<_> = sides.flatten().copied().collect();
        assert_eq!(all.len(), self.0.iter().map(|it| it.books().order_count()).sum::<usize>());
        all
    }

    /// Checks each level and each series' status against the engine's own reads.
    #[track_caller]
    pub fn assert_same_as(&self, reads: &[Report], context: impl std::fmt::Debug) {
        let mut levels = HashMap::<_, Vec<_>>::new();
        for read in reads {
            match *read {
                Report::Level { series, side, price, size } => levels
                    .entry((series, side == Side::Buy))
                    .or_default()
                    .push((price.units(), size)),
                Report::Prices { series, phase, .. } => {
                    let status = self.books(series).statuses().find(|it| it.0 == series.symbol());
                    let trades = phase == strikebook_engine::Phase::Open;
                    assert_eq!(
                        status.map(|it| it.1 == b'T'),
                        Some(trades),
                        "{series:?}, {context:?}"
                    );
                }
                _ => {}
            }
        }
        let mut built = HashMap::new();
        for order in self.orders().iter().filter(|it| !it.all_or_none) {
            let book = SeriesId::from_symbol(&order.symbol).unwrap();
            built.entry((book, order.side == Side::Buy)).or_insert_with(|| {
                let levels = self.books(book).levels(order.symbol, order.side);
                levels.iter().map(|it| (it.price, it.size)).collect::<Vec<_>>()
            });
        }
        assert_eq!(built, levels, "{context:?}");
    }
}
