//! The admin server, over loopback, in front of a real exchange.

mod changes;
mod guards;
mod reads;

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use strikebook_net::admin::{Admin, Control, FeedState, Status};
use strikebook_net::client::http;
use strikebook_shards::*;

const PATIENCE: Duration = Duration::from_secs(60);
const OSI: &str = "C0270115C00001000";

/// Classes `C0`, `C1` and so on, with strikes from 1 up and an away market of 1.00 to 1.20, on two
/// shards with the smallest rings. Handle 0 has session 0, and handle 1 is spare.
fn builder(classes: usize, series_per_class: u32) -> Builder {
    let mut market = Market::new("2026-12-01".parse().unwrap());
    let (expiry, prices) = ("2027-01-15".parse().unwrap(), BestPrices::new(cents(100), cents(120)));
    for root in (0..classes).map(|class| format!("C{class}")) {
        let class = market.add_class(&root, ClassRules::default()).unwrap();
        for strike in (1..=series_per_class).filter_map(|at| Strike::from_thousandths(at * 1000)) {
            let osi = Osi::new(&root, expiry, Right::Call, strike).unwrap();
            market.add_series(class, Series::priced(osi, prices)).unwrap();
        }
    }
    let mut members = Members::new();
    let firm = members.add_firm(Firm::new("FIRM".parse().unwrap())).unwrap();
    members.add_session(Session::new(firm, Port::Order)).unwrap();
    Exchange::builder(market, members).shards(2).ring_slots(64).handles(2)
}

fn cents(cents: i64) -> Option<Price> {
    Some(Price::from_cents(cents))
}

/// An admin server with a member's handle, and whatever runs the shards.
struct Venue<S> {
    address: SocketAddr,
    status: Arc<Status>,
    admin: Admin,
    member: Handle,
    shards: S,
}

impl<S> Venue<S> {
    fn new(started: Result<(S, Vec<Handle>), StartError>) -> Self {
        Self::with(started, Control::default())
    }

    fn with(started: Result<(S, Vec<Handle>), StartError>, control: Control) -> Self {
        let (shards, mut handles) = started.unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, status) =
            (listener.local_addr().unwrap(), Arc::new(Status::new(false, 2, 1, 9_001)));
        let admin =
            Admin::start(listener, handles.pop().unwrap(), status.clone(), control).unwrap();
        Self { address, status, admin, member: handles.pop().unwrap(), shards }
    }

    fn get(&self, path: &str) -> (u16, Value) {
        get(self.address, path)
    }

    fn post(&self, path: &str, body: &str) -> (u16, Value) {
        parsed(http::post(self.address, path, body, PATIENCE).unwrap())
    }

    /// A connection on which `request` has been sent.
    fn open(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// Enters orders in the first series, and waits for their answers.
    fn rest(&mut self, orders: &[(Side, u32, i64)]) {
        for (id, &(side, size, price)) in (1..).zip(orders) {
            let (series, price) = (SeriesId::new(ClassId(0), 0), Price::from_cents(price));
            let order = NewOrder::limit(id, Capacity::Customer, side, size, series, price);
            self.member.order(SessionId(0), &order).unwrap();
            let (started, mut accepted) = (Instant::now(), false);
            while !accepted {
                assert!(started.elapsed() < PATIENCE);
                self.member.wait(Duration::from_millis(10));
                self.member
                    .poll(|_, event| accepted |= matches!(event, Event::Accepted(_)))
                    .unwrap();
            }
        }
    }
}

impl Venue<Stepper> {
    /// Lets the shards catch up, and keeps them going through one call.
    fn resume_and_get(&mut self, path: &'static str) -> (u16, Value) {
        while self.shards.step(Time(2)) > 0 {}
        let address = self.address;
        let call = thread::spawn(move || get(address, path));
        while !call.is_finished() {
            self.shards.step(Time(2));
            thread::sleep(Duration::from_millis(1));
        }
        call.join().unwrap()
    }
}

fn small_venue() -> Venue<Exchange> {
    Venue::new(builder(1, 1).start())
}

fn get(address: SocketAddr, path: &str) -> (u16, Value) {
    parsed(http::get(address, path, PATIENCE).unwrap())
}

fn parsed(response: http::Response) -> (u16, Value) {
    (response.status, serde_json::from_str(&response.body).unwrap())
}

fn rest_of(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}
