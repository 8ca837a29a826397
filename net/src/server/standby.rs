//! A server's listeners while it stands by. They refuse every login, and pass to the server that
//! takes over, with any connections that wait at them.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam::queue::ArrayQueue;
use serde_json::json;
use strikebook_shards::{Builder, Setup, Summary};
use zerocopy::IntoBytes;

use super::{Addresses, Entrances, Listeners, Login, ServerError, Settings};
use crate::admin::{Admin, Follows, HeldCall, Watch};
use crate::boe::{self, Group, Message, padded};
use crate::feed;
use crate::pitch::Endpoints;

const REFUSAL: &str = "this is a standby, which has not taken over";
/// BOE's status for a session that is disabled.
const DISABLED: u8 = b'D';
const LOOK: Duration = Duration::from_millis(5);
/// How many connections are held at once, and for how long.
const MOST_CALLERS: usize = 256;
const PATIENCE: Duration = Duration::from_secs(2);

/// A server that has no exchange yet.
pub struct Standby {
    /// Where it is listening.
    pub addresses: Addresses,
    /// Each unit of each PITCH feed that it would send.
    pub pitch: Vec<Endpoints>,
    listeners: Arc<Listeners>,
    exchange: Builder,
    names: Vec<String>,
    watch: Arc<Watch>,
    stopping: Arc<AtomicBool>,
    refuser: Option<JoinHandle<()>>,
    _admin: Admin,
}

impl Standby {
    /// Checks all that [`Server::start`](super::Server::start) would before it starts its exchange.
    pub fn start(
        exchange: Builder,
        logins: Vec<Login>,
        settings: &Settings,
        follows: Arc<dyn Follows>,
    ) -> Result<Self, ServerError> {
        let Entrances { destinations, listeners, names, .. } =
            Entrances::open(&exchange, logins, settings)?;
        let (addresses, Summary { shards, units, hosted, .. }) =
            (listeners.addresses()?, exchange.summary());
        let facts = json!({
            "role": "standby",
            "durability": "replicated",
            "feed": "none",
            "feed_port": addresses.feed.port(),
            "floor": false,
            "test_controls": false,
            "shards": shards,
            "units": units,
            "hosted_units": hosted,
            "net_threads": settings.threads,
            "version": env!("CARGO_PKG_VERSION"),
        });
        let watch = Arc::new(Watch { follows, facts, takeovers: ArrayQueue::new(16) });
        let (Listeners { boe, feed, admin, .. }, stopping) =
            (listeners.try_clone()?, Arc::<AtomicBool>::default());
        let (pitch, _admin) = (
            listeners.endpoints(&destinations)?,
            Admin::stand_by(admin, watch.clone(), &settings.control)?,
        );
        let stop = stopping.clone();
        let refuser = Some(
            thread::Builder::new()
                .name("standby".into())
                .spawn(move || refuse(&boe, &feed, &stop))?,
        );
        Ok(Self {
            addresses,
            pitch,
            listeners: listeners.into(),
            exchange,
            names,
            watch,
            stopping,
            refuser,
            _admin,
        })
    }

    /// Checks that it could take over from a primary of this setup.
    pub fn check_succession(&self, primary: &Setup) -> Result<(), ServerError> {
        Ok(self.exchange.check_succession(primary, self.names.clone())?)
    }

    /// A call for a takeover, if one waits.
    pub fn take_call(&self) -> Option<HeldCall> {
        self.watch.takeovers.pop()
    }

    /// Ends its threads, and gives its listeners.
    pub fn stop(self) -> Arc<Listeners> {
        self.listeners.clone()
    }
}

impl Drop for Standby {
    fn drop(&mut self) {
        self.stopping.store(true, Relaxed);
        self.refuser.take().map(JoinHandle::join);
    }
}

struct Caller<'a> {
    stream: TcpStream,
    came: Instant,
    /// Until it has been sent.
    refusal: Option<&'a [u8]>,
}

impl Caller<'_> {
    /// Answers its first bytes, and says whether it is still there. Closing at once could lose it
    /// the answer.
    fn serve(&mut self) -> io::Result<bool> {
        let count = match self.stream.read(&mut [0; 4_096]) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(true),
            read => read?,
        };
        if let Some(refusal) = self.refusal.take() {
            self.stream.write_all(refusal).and_then(|()| self.stream.shutdown(Shutdown::Write))?;
        }
        Ok(count > 0)
    }
}

fn refuse(boe: &TcpListener, feed: &TcpListener, stopping: &AtomicBool) {
    let for_boe = boe::LoginResponse {
        login_response_status: DISABLED,
        login_response_text: padded(REFUSAL),
        ..Group::with_entries(0)
    };
    let for_feed = feed::LoginResponse {
        status: feed::LoginResponse::NOT_AUTHORIZED,
        text: padded(REFUSAL),
        ..Message::new()
    };
    let mut callers = Vec::<Caller<'_>>::new();
    while !stopping.load(Relaxed) {
        for (listener, refusal) in [(boe, for_boe.as_bytes()), (feed, for_feed.as_bytes())] {
            let streams =
                listener.incoming().take(MOST_CALLERS - callers.len()).map_while(Result::ok);
            let usable = streams.filter(|it| it.set_nonblocking(true).is_ok());
            callers.extend(usable.map(|stream| Caller {
                stream,
                came: Instant::now(),
                refusal: Some(refusal),
            }));
        }
        callers.retain_mut(|it| it.serve().unwrap_or(false) && it.came.elapsed() < PATIENCE);
        thread::sleep(LOOK);
    }
}
