//! Sends each message of a recording when it is due, whatever has or has not been answered.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rustix::event::{Timespec, poll};
use strikebook_engine::{Event, SessionId};
use strikebook_net::boe::{self, Message as _, trimmed};
use strikebook_net::client::{BoeClient, ClientError, FeedClient};
use strikebook_net::feed;
use strikebook_net::server::{Addresses, Login};
use strikebook_shards::{Handle, Idle, Idler, SubmitError};
use zerocopy::IntoBytes;

use super::recording::{Change, Recording, Step};
use super::timing::{Played, Timer};
use crate::load::clock::Clock;
use crate::load::path::{Socket, from_boe, had_room};
use crate::load::{LoadError, PATIENCE};

/// The most requests that may be unanswered, and that go out before answers are looked for.
const WINDOW: usize = 20_480;
const BATCH: usize = 64;
const HEARTBEAT_NS: u64 = 500_000_000;
/// A sleep ends this long before a message is due, since waking takes time.
const WAKE_EARLY_NS: u64 = 1_000_000;

/// How a recording is played.
#[derive(Debug, Clone, Copy)]
pub struct Playing<'a> {
    /// Its times are divided by this.
    pub speed: f64,
    /// The time at the start that is sent but not measured.
    pub warmup: Duration,
    /// The most that is measured.
    pub duration: Duration,
    /// What the thread does when nothing is due, and whether it shares its CPU.
    pub idle: (Idle, bool),
    /// The password of every login.
    pub password: &'a str,
    /// Once it is set, the run ends early.
    pub stop: &'a AtomicBool,
}

/// The id and sub-id of a session, or of the away feed.
fn login(session: Option<SessionId>) -> [String; 2] {
    session.map_or(["FEED".into(), "1".into()], |it| ["SESS".into(), format!("{:04X}", it.0)])
}

impl Recording {
    /// The logins that [`play`] uses.
    pub fn logins(&self, password: &str) -> Result<Vec<Login>, strikebook_net::server::LoginError> {
        let sessions = (0..self.setup.members.sessions().len() as u16).map(SessionId).map(Some);
        let made = sessions.chain([None]).map(|session| {
            let [id, sub_id] = login(session);
            session.map_or_else(
                || Login::feed(&id, &sub_id, password),
                |it| Login::session(&id, &sub_id, password, it),
            )
        });
        made.collect()
    }
}

struct Link {
    session: Option<SessionId>,
    socket: Socket,
    /// Whether it waits for the answer to a sync.
    is_syncing: bool,
}

impl Link {
    fn log_in(
        at: Addresses,
        session: Option<SessionId>,
        password: &str,
    ) -> Result<Self, LoadError> {
        let ([id, sub_id], address) =
            (login(session), if session.is_some() { at.boe } else { at.feed });
        let connect = || {
            let (stream, unread) = if session.is_some() {
                let mut client = BoeClient::connect(address, PATIENCE)?;
                client.login(&id, &sub_id, password)?;
                let (stream, unread, _) = client.into_parts();
                (stream, unread)
            } else {
                let mut client = FeedClient::connect(address, PATIENCE)?;
                client.login(&id, &sub_id, password)?;
                client.into_parts()
            };
            Ok(Socket::new(stream, &unread)?)
        };
        let socket = connect().map_err(|cause| LoadError::Login {
            session: login(session).join(" "),
            address,
            cause,
        })?;
        Ok(Self { session, socket, is_syncing: false })
    }

    /// Writes and reads once, and says whether anything moved.
    fn exchange(&mut self, clock: &Clock, timer: &mut Timer) -> Result<bool, ClientError> {
        let wrote = self.socket.flush()? > 0;
        if !self.socket.fill()? {
            return Ok(wrote);
        }
        let now_ns = clock.now_ns();
        let logged_out =
            |text: &[u8]| ClientError::LoggedOut(trimmed(text).escape_ascii().to_string());
        self.socket.drain(|bytes| match self.session {
            Some(_) => match boe::FromExchange::read(bytes)? {
                Some((boe::FromExchange::LogoutResponse(it), _)) => {
                    Err(logged_out(&it.logout_reason_text))
                }
                read => Ok(read.map(|(message, size)| {
                    from_boe::read(message).iter().for_each(|report| timer.take(report, now_ns));
                    size
                })),
            },
            None => match feed::FromExchange::read(bytes)? {
                Some((feed::FromExchange::Logout(it), _)) => Err(logged_out(&it.text)),
                read => Ok(read.map(|(message, size)| {
                    self.is_syncing &= !matches!(message, feed::FromExchange::Synced(_));
                    size
                })),
            },
        })?;
        Ok(true)
    }
}

struct Player {
    links: Vec<Link>,
    handle: Handle,
    clock: Clock,
    timer: Timer,
    idler: Idler,
    beat_ns: u64,
    /// When the server last owed nothing, or answered.
    heard_ns: u64,
}

/// Plays a recording to a server that has its market, its members and its logins. Changes go
/// through `handle`, once all that came before them has been answered.
pub fn play(
    recording: &Recording,
    at: Addresses,
    handle: Handle,
    playing: Playing<'_>,
) -> Result<Played, LoadError> {
    let (clock, idler) = (Clock::start(), Idler::new(playing.idle.0, playing.idle.1));
    let mut player = Player {
        links: Vec::new(),
        handle,
        clock,
        timer: Timer::default(),
        idler,
        beat_ns: 0,
        heard_ns: 0,
    };
    let mut places = HashMap::new();
    for (_, step) in &recording.steps {
        if let Step::Send(request) = step
            && !places.contains_key(&request.session)
        {
            places.insert(request.session, player.links.len());
            player.links.push(Link::log_in(at, request.session, playing.password)?);
            player.turn(0)?;
        }
    }
    let start_ns = clock.now_ns();
    let measure_ns = start_ns + playing.warmup.as_nanos() as u64;
    let end_ns = measure_ns + playing.duration.as_nanos() as u64;
    let (mut last_ns, mut unflushed, mut is_settled) = (measure_ns, 0, true);
    for (offset_ns, step) in &recording.steps {
        let due_ns = start_ns.saturating_add((*offset_ns as f64 / playing.speed) as u64);
        let request = match step {
            _ if due_ns > end_ns || playing.stop.load(Relaxed) => break,
            Step::Send(request) => Some((request, places[&request.session])),
            Step::Change(_) => None,
        };
        let is_held = |it: &Player| {
            it.timer.unanswered() >= WINDOW
                || request.is_some_and(|(_, place)| it.links[place].socket.is_full())
        };
        let mut now_ns = clock.now_ns();
        while (now_ns < due_ns || is_held(&player) || unflushed >= BATCH)
            && !playing.stop.load(Relaxed)
        {
            player.turn(due_ns.saturating_sub(now_ns))?;
            (now_ns, unflushed) = (clock.now_ns(), 0);
        }
        match (step, request) {
            _ if now_ns < due_ns || is_held(&player) => break,
            (Step::Change(change), _) => {
                if !std::mem::replace(&mut is_settled, true) {
                    player.settle()?;
                }
                player.change(change)?;
            }
            (_, Some((request, place))) => {
                player.links[place].socket.queue(&recording.bytes[request.bytes.clone()]);
                player.timer.sent(request, (due_ns >= measure_ns).then_some(due_ns), now_ns);
                (unflushed, is_settled) = (unflushed + 1, false);
            }
            _ => {}
        }
        last_ns = last_ns.max(due_ns);
    }
    player.settle()?;
    let [planned, measured] = [last_ns, last_ns.max(player.timer.answered_ns)]
        .map(|it| Duration::from_nanos(it - measure_ns));
    Ok(Played { planned, measured, interrupted: playing.stop.load(Relaxed), ..player.timer.played })
}

impl Player {
    fn is_owed(&self) -> bool {
        self.timer.unanswered() > 0
            || self.links.iter().any(|it| it.is_syncing || it.socket.is_blocked())
    }

    /// Looks after every session once, and idles if nothing moved and there is so much slack.
    fn turn(&mut self, slack_ns: u64) -> Result<(), LoadError> {
        let now_ns = self.clock.now_ns();
        let beats = now_ns - self.beat_ns > HEARTBEAT_NS;
        let (mut moved, unanswered) = (false, self.timer.unanswered());
        for link in &mut self.links {
            match link.session {
                _ if !beats || link.socket.is_full() => {}
                Some(_) => link.socket.queue(boe::ClientHeartbeat::new().as_bytes()),
                None => link.socket.queue(feed::Heartbeat::new().as_bytes()),
            }
            let failed =
                |session, cause| LoadError::Session { session: login(session).join(" "), cause };
            moved |= link
                .exchange(&self.clock, &mut self.timer)
                .map_err(|cause| failed(link.session, cause))?;
        }
        if beats {
            self.beat_ns = now_ns;
            self.handle.poll(|_, _| {}).map_err(SubmitError::from)?;
        }
        if !self.is_owed() || self.timer.unanswered() < unanswered {
            self.heard_ns = now_ns;
        } else if u128::from(now_ns - self.heard_ns) > PATIENCE.as_nanos() {
            return Err(LoadError::Silent { session: "SESS".into(), unanswered });
        }
        if self.idler.should_sleep(moved.into()) && slack_ns > WAKE_EARLY_NS {
            let mut sockets: Vec<_> = self.links.iter().map(|it| it.socket.interest()).collect();
            let longest_ns = (slack_ns - WAKE_EARLY_NS).min(HEARTBEAT_NS / 10);
            let _ = poll(&mut sockets, Some(&Timespec { tv_sec: 0, tv_nsec: longest_ns as _ }));
        }
        Ok(())
    }

    /// Waits until every request has been answered, and every away price applied.
    fn settle(&mut self) -> Result<(), LoadError> {
        for link in self.links.iter_mut().filter(|it| it.session.is_none()) {
            link.socket.queue(feed::Sync::new().as_bytes());
            link.is_syncing = true;
        }
        self.turn(0)?;
        while self.is_owed() {
            self.turn(u64::MAX)?;
        }
        Ok(())
    }

    fn change(&mut self, change: &Change) -> Result<(), LoadError> {
        let submit = |handle: &mut Handle| match *change {
            Change::Phase(class, phase) => handle.set_phase(class, phase),
            Change::NextDay(class, date) => handle.next_day(class, date),
            Change::NearClose(class) => handle.near_close(class),
            Change::Rules(class, ref rules) => handle.set_rules(class, rules),
            Change::Appoint(firm, class) => handle.appoint(firm, class),
            Change::Limit(ref limit) => handle.set_risk_limit(limit),
            Change::PriorClose(ref close) => handle.prior_close(close),
        };
        while !had_room(submit(&mut self.handle))? {
            self.turn(0)?;
        }
        while !had_room(self.handle.sync(0))? {
            self.turn(0)?;
        }
        let mut is_synced = false;
        while !is_synced {
            self.turn(0)?;
            self.handle
                .poll(|_, event| is_synced |= matches!(event, Event::Synced(_)))
                .map_err(SubmitError::from)?;
        }
        Ok(())
    }
}
