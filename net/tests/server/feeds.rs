//! What the tests of PITCH share.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use strikebook_net::client::{PitchClient, PitchReceiver, PitchSession};
use strikebook_net::pitch::{Endpoints, Message, Time};
use strikebook_net::server::Settings;

use crate::support::*;

pub const LOGIN: [&str; 3] = ["ORDR", "0001", "DEMO"];

/// A server with both feeds and test controls.
pub struct Published {
    pub venue: Venue,
    /// The depth feed of unit 1.
    pub endpoints: Endpoints,
    /// Unit 1's live and resend addresses, and then one for all the rest.
    receivers: Vec<PitchReceiver>,
}

impl Published {
    pub fn start() -> Self {
        let listen = |_| PitchReceiver::listen((Ipv4Addr::LOCALHOST, 0).into(), PATIENCE).unwrap();
        let receivers: Vec<_> = (0..3).map(listen).collect();
        let [live, resend, rest]: [SocketAddr; 3] =
            [0, 1, 2].map(|it| receivers[it].socket().local_addr().unwrap());
        let mut settings = Settings { test_controls: true, ..settings() };
        let pitch = &mut settings.pitch;
        (pitch.depth, pitch.depth_resend) = (vec![live, rest], vec![resend, rest]);
        (pitch.complex, pitch.complex_resend, pitch.gap_bytes) =
            (vec![rest; 2], vec![rest; 2], 1 << 16);
        let venue = Venue::with(settings, |builder| builder);
        Self { endpoints: venue.server.pitch()[0], venue, receivers }
    }

    /// All that has come, and will come, to unit 1's live and resend addresses.
    pub fn listen(&mut self) -> (Listener, PitchReceiver) {
        let live =
            Listener { receiver: self.receivers.remove(0), sequence: 1, unread: VecDeque::new() };
        (live, self.receivers.remove(0))
    }

    /// A client that has missed all so far.
    pub fn join(&mut self) -> PitchClient {
        self.receivers.drain(..2);
        let [id, sub_id, password] = LOGIN;
        PitchClient::join(self.endpoints, id, sub_id, password, PATIENCE).unwrap()
    }

    pub fn session(&self, address: SocketAddr) -> PitchSession {
        PitchSession::open(address, LOGIN, PATIENCE).unwrap()
    }
}

/// One unit's numbered messages, which must have no gap.
pub struct Listener {
    pub receiver: PitchReceiver,
    /// The number of the next that is to be received.
    pub sequence: u32,
    unread: VecDeque<Vec<u8>>,
}

impl Listener {
    /// The bytes of the next one but a Time.
    pub fn next_frame(&mut self) -> Vec<u8> {
        let began = Instant::now();
        while self.unread.is_empty() {
            assert!(began.elapsed() < PATIENCE, "no message came");
            let datagram = self.receiver.receive().unwrap();
            if datagram.header.sequence != 0 {
                assert_eq!(datagram.header.sequence, self.sequence);
                self.sequence += u32::from(datagram.header.count);
                let frames = datagram.frames().filter(|frame| u16::from(frame[1]) != Time::TYPE);
                self.unread.extend(frames.map(Vec::from));
            }
        }
        self.unread.pop_front().unwrap()
    }

    /// That one, which must be an `M`.
    #[track_caller]
    pub fn next<M: Message>(&mut self) -> M {
        let frame = self.next_frame();
        assert_eq!(
            u16::from(frame[1]),
            M::TYPE,
            "{:?}",
            strikebook_net::pitch::PitchMessage::read(&frame)
        );
        M::read_from_bytes(&frame).unwrap()
    }
}

/// The next `M` of a session, and the bytes of each message before it.
pub fn until<M: Message>(session: &mut PitchSession) -> (M, Vec<Vec<u8>>) {
    let (mut before, began) = (Vec::new(), Instant::now());
    loop {
        assert!(began.elapsed() < PATIENCE, "no message of type {:X}", M::TYPE);
        for frame in session.receive().unwrap().frames() {
            if u16::from(frame[1]) == M::TYPE {
                return (M::read_from_bytes(frame).unwrap(), before);
            }
            before.push(frame.into());
        }
        session.keep_alive().unwrap();
    }
}

/// Polls until the client's best bid in `CALL` has this size.
pub fn wait_for_bid(client: &mut PitchClient, size: u64) {
    eventually("the client has the bid", || {
        client.poll(Duration::from_millis(5), |_| {}).unwrap();
        let levels = client.builder().books().levels(CALL.symbol(), strikebook_shards::Side::Buy);
        client.builder().is_current() && levels.first().map_or(0, |best| best.size) == size
    });
}
