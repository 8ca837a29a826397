//! The thread that answers calls, one at a time, from the exchange.

use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender};
use mio::Waker;
use serde_json::json;
use strikebook_shards::{AwayPrice, BestPrices, Event, Osi, SeriesId, Side};

use super::link::{Link, LinkError, NAP};
use super::refusal::Refusal;
use super::response::{OK, Response, Text};
use super::route::{Call, Name};
use super::{Status, series};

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
    link: Link,
    status: Arc<Status>,
}

impl Desk {
    pub(super) fn new(link: Link, status: Arc<Status>) -> Self {
        Self { link, status }
    }

    /// Answers jobs until their sender is gone, waking the listener after each.
    pub(super) fn run(mut self, jobs: &Receiver<Job>, listener: &Waker) {
        loop {
            match jobs.recv_timeout(if self.link.tidy() { NAP } else { Duration::MAX }) {
                Ok(job) => {
                    let response = self.answer(&job).unwrap_or_else(Response::from);
                    // Either fails only if nobody is left to hear.
                    let _ = job.reply.send(response);
                    let _ = listener.wake();
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn answer(&mut self, job: &Job) -> Result<Response, Refusal> {
        self.link.check_running()?;
        if job.queued.elapsed() > QUEUE_TIME {
            return Err(Refusal::Busy);
        }
        match job.call {
            Call::Health => Ok(self.health()),
            Call::Series => Ok(series::list(&mut self.link)?),
            Call::Book(name) => self.book(name),
            Call::Away(name, prices) => self.away(name, prices),
        }
    }

    fn health(&mut self) -> Response {
        let synced = self.link.ask(&[], |_, &()| Ok(()), |_| {});
        let mut health = json!({
            "status": match synced {
                Ok(()) => "ok",
                Err(LinkError::Stuck) => "stuck",
                Err(_) => "failed",
            },
            "feed": self.status.feed(),
            "feed_port": self.status.feed_port,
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

    fn book(&mut self, name: Name) -> Result<Response, Refusal> {
        let (series, osi) = self.find(name)?;
        let (mut bids, mut offers) = (Vec::new(), Vec::new());
        self.link.ask(
            &[series],
            |handle, &series| handle.read_book(series),
            |event| {
                if let Event::Level(level) = event {
                    let side = if level.side == Side::Buy { &mut bids } else { &mut offers };
                    side.push(json!({ "price": Text(level.price), "size": level.size }));
                }
            },
        )?;
        let book =
            json!({ "osi": Text(osi), "symbol": Text(series), "bids": bids, "offers": offers });
        Ok(Response::json(OK, &book))
    }

    fn away(&mut self, name: Name, prices: BestPrices) -> Result<Response, Refusal> {
        let (series, osi) = self.find(name)?;
        let away = [AwayPrice::new(series, prices)];
        self.link.ask(&[away], |handle, away| handle.away(away), |_| {})?;
        let (bid, ask) = (prices.bid().map(Text), prices.offer().map(Text));
        let landed = json!({ "osi": Text(osi), "symbol": Text(series), "bid": bid, "ask": ask });
        Ok(Response::json(OK, &landed))
    }

    fn find(&self, name: Name) -> Result<(SeriesId, Osi), Refusal> {
        let market = self.link.handle().market();
        let (found, shown): (_, &dyn Display) = match &name {
            Name::Osi(osi) => (market.find_series(osi).map(|id| (id, *osi)), osi),
            Name::Symbol(id) => (market.series(*id).map(|series| (*id, series.osi)), id),
        };
        found.ok_or_else(|| Refusal::NotListed(shown.to_string()))
    }
}
