//! The thread that answers calls, one at a time, from the exchange, and follows the schedule.

use std::fmt::Display;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, Sender};
use mio::Waker;
use serde_json::{Value, json};
use strikebook_shards::{AwayPrice, BestPrices, ClassId, Osi, SeriesId};

use super::Status;
use super::book::Book;
use super::classes::Classes;
use super::link::{Link, LinkError, NAP};
use super::refusal::Refusal;
use super::response::{OK, Response, Text};
use super::route::{Call, Name};
use super::vocabulary::FirmNames;
use crate::pitch::Feed;
use crate::schedule::Timetable;

/// How long a call may wait for its turn.
const QUEUE_TIME: Duration = Duration::from_secs(30);

/// A call, and where its answer goes.
#[derive(Debug)]
pub(super) struct Job {
    pub(super) call: Call,
    pub(super) queued: Instant,
    pub(super) reply: Sender<Response>,
}

pub(super) struct Desk {
    pub(super) link: Link,
    pub(super) classes: Classes,
    /// Whether the shards may not yet have every class where it should be.
    pub(super) behind: bool,
    pub(super) firms: FirmNames,
    pub(super) status: Arc<Status>,
}

impl Desk {
    pub(super) fn new(
        link: Link,
        status: Arc<Status>,
        firms: FirmNames,
        timetable: Option<Timetable>,
    ) -> Self {
        let mut classes = Classes::new(link.handle().market(), timetable);
        classes.resume(link.handle());
        Self { link, classes, behind: false, firms, status }
    }

    /// Answers jobs until it is told to stop, waking the listener after each.
    pub(super) fn run(mut self, jobs: &Receiver<Job>, listener: &Waker) {
        self.status.take_desk();
        while self.link.check_running().is_ok() {
            if let Ok(job) = jobs.try_recv() {
                let response = self.answer(&job).unwrap_or_else(Response::from);
                // Either fails only if nobody is left to hear.
                let _ = job.reply.send(response);
                let _ = listener.wake();
                continue;
            }
            let stuck = matches!(self.keep_up(), Err(LinkError::Stuck));
            match (self.link.tidy() || stuck).then_some(NAP).or(self.classes.quiet_time()) {
                Some(time) => thread::park_timeout(time),
                None => thread::park(),
            }
        }
    }

    /// Brings every class to where the schedule, the operator and the feed now have it.
    pub(super) fn keep_up(&mut self) -> Result<(), LinkError> {
        self.behind |= self.classes.follow_schedule();
        self.behind |= self.status.is_feed_halt_pending();
        if self.behind {
            let turns = self.status.feed_halt_turns();
            self.classes.feed_halt = turns % 2 == 1;
            let (mut behind, classes) = (self.classes.behind(), &mut self.classes);
            behind.retain(|&id| !self.link.handle().is_elsewhere(id));
            if !behind.is_empty() || self.status.is_feed_halt_pending() {
                self.link.ask(&behind, |handle, &id| classes.send(id, handle), |_| {})?;
            }
            self.status.set_feed_halt_applied(turns);
            self.behind = false;
        }
        Ok(())
    }

    fn answer(&mut self, job: &Job) -> Result<Response, Refusal> {
        if job.queued.elapsed() > QUEUE_TIME {
            return Err(Refusal::Busy);
        }
        if !matches!(job.call, Call::Health) {
            self.keep_up()?;
        }
        let answer = match &job.call {
            Call::Health => return Ok(self.health()),
            Call::Takeover => self.takeover(),
            Call::Test(call) => self.test(call),
            Call::Series => return Ok(self.all_series()?),
            &Call::Book(Name::Symbol(id)) if id.is_strategy() => self.complex_book(id),
            &Call::Book(name) => self.book(name),
            &Call::Away(name, prices) => self.away(name, prices),
            Call::Classes(name) => self.describe(name.as_deref()),
            Call::Step(name, step) => self.step(name.as_deref(), *step),
            Call::Settings(name, changes) => self.settings(name, changes.as_ref()),
            Call::List(body) => self.list_series(body),
            Call::RiskLimit(name, body) => self.set_risk_limit(name, body),
        };
        Ok(Response::json(OK, &answer?))
    }

    /// A primary has taken over already.
    fn takeover(&mut self) -> Result<Value, Refusal> {
        if self.link.handle().meters().durability != Some("replicated") {
            return Err(Refusal::Conflict("only a server with a replicated log takes over".into()));
        }
        Ok(self.link.sync().map(|()| json!({ "role": "primary" }))?)
    }

    fn health(&mut self) -> Response {
        let meters = self.link.handle().meters();
        let troubled =
            || meters.shards.iter().find_map(|it| it.journal.trouble.lock().ok()?.clone());
        let synced = match troubled() {
            Some(cause) => Err(LinkError::NoQuorum(cause)),
            None => self
                .keep_up()
                .and_then(|()| self.link.sync())
                .map_err(|error| troubled().map_or(error, LinkError::NoQuorum)),
        };
        let mut health = json!({
            "role": "primary",
            "durability": meters.durability.unwrap_or("none"),
            "hosted_units": self.link.handle().hosted_units(),
            "status": match synced {
                Ok(()) => "ok",
                Err(LinkError::Stuck) => "stuck",
                Err(LinkError::NoQuorum(_)) => "no-quorum",
                Err(_) => "failed",
            },
            "feed": self.status.feed(),
            "feed_port": self.status.feed_port,
            "pitch": self.status.live_addresses(Feed::Depth),
            "complex_pitch": self.status.live_addresses(Feed::Complex),
            "pitch_units": self.status.pitch,
            "test_controls": self.status.controls.is_some(),
            "floor": self.status.floor,
            "shards": self.status.shards,
            "units": self.link.handle().unit_count(),
            "net_threads": self.status.net_threads,
            "version": env!("CARGO_PKG_VERSION"),
        });
        let Err(refusal) = synced.map_err(Refusal::from) else {
            return Response::json(OK, &health);
        };
        health["error"] = refusal.to_string().into();
        Response::json(refusal.status(), &health)
    }

    fn book(&mut self, name: Name) -> Result<Value, Refusal> {
        let (series, osi) = self.find(name)?;
        let (day, mut book) = (self.classes.get(series.class()).sent, Book::default());
        self.link.ask(
            &[true, false],
            |handle, &levels| match levels {
                true => handle.read_book(series),
                false => handle.read_series(series),
            },
            |event| book.take(event),
        )?;
        Ok(book.of_series(series, osi, (day.date, day.phase)))
    }

    fn complex_book(&mut self, strategy: SeriesId) -> Result<Value, Refusal> {
        let mut book = Book::default();
        self.check_hosted(strategy.class())?;
        if self.link.handle().unit_of(strategy.class()) != 0 {
            self.link.ask(
                &[strategy],
                |handle, &it| handle.read_book(it),
                |event| book.take(event),
            )?;
        }
        book.of_strategy(strategy)
    }

    fn away(&mut self, name: Name, prices: BestPrices) -> Result<Value, Refusal> {
        let (series, osi) = self.find(name)?;
        self.link.tell(|handle| handle.away(&[AwayPrice::new(series, prices)]))?;
        let (bid, ask) = (prices.bid().map(Text), prices.offer().map(Text));
        Ok(json!({ "osi": Text(osi), "symbol": Text(series), "bid": bid, "ask": ask }))
    }

    fn find(&self, name: Name) -> Result<(SeriesId, Osi), Refusal> {
        let handle = self.link.handle();
        let (found, shown): (_, &dyn Display) = match &name {
            Name::Osi(osi) => (handle.find_series(osi).map(|id| (id, *osi)), osi),
            Name::Symbol(id) => (handle.series(*id).map(|series| (*id, series.osi)), id),
        };
        let found = found.ok_or_else(|| Refusal::NotListed(shown.to_string()))?;
        self.check_hosted(found.0.class()).map(|()| found)
    }

    pub(super) fn check_hosted(&self, class: ClassId) -> Result<(), Refusal> {
        let handle = self.link.handle();
        if handle.is_elsewhere(class) {
            Err(Refusal::Elsewhere(handle.unit_of(class)))
        } else {
            Ok(())
        }
    }
}
