//! The routes of a standby, which the listener's thread answers by itself.

use std::sync::Arc;
use std::time::Duration;

use crossbeam::queue::ArrayQueue;
use serde_json::{Value, json};
use strikebook_shards::{Command, SeriesId, Shadow};

use super::book::Book;
use super::held::HeldCall;
use super::metrics;
use super::readings::Reading;
use super::refusal::Refusal;
use super::request::Request;
use super::response::{OK, Response};
use super::route::{Call, Name};

/// How a standby stands.
#[derive(Debug, Clone, Default)]
pub struct Standing {
    /// For each shard, the messages that it has yet to apply.
    pub lag: Vec<u64>,
    /// For how long it has not heard a primary.
    pub silence: Duration,
    /// Why it cannot read the log for now, if that is so.
    pub trouble: Option<String>,
}

/// What follows a primary.
pub trait Follows: Send + Sync {
    /// It never waits for the log.
    fn standing(&self) -> Standing;

    /// Shows `look` the state that it has followed to, if it has any.
    fn show(&self, look: &mut dyn FnMut(&mut Shadow));
}

pub(crate) struct Watch {
    pub(crate) follows: Arc<dyn Follows>,
    /// The keys of `/health` that never change.
    pub(crate) facts: Value,
    pub(crate) takeovers: ArrayQueue<HeldCall>,
}

impl Watch {
    /// A call for a takeover is held, and has no answer yet.
    pub(super) fn answer(
        &self,
        request: &Request<'_>,
        body: &[u8],
        held: impl FnOnce() -> Result<HeldCall, Refusal>,
    ) -> Result<Option<Response>, Refusal> {
        Ok(Some(match Reading::read(request)? {
            Some(Reading::Metrics) => Response::of_type(
                metrics::MEDIA,
                OK,
                "",
                metrics::of_standby(&self.follows.standing()),
            ),
            Some(_) => return Err(Refusal::Standby),
            None => match Call::read(request, body)? {
                Call::Health => self.health(),
                Call::Book(name) => Response::json(OK, &self.book(name)?),
                Call::Takeover => {
                    return self.takeovers.push(held()?).map(|()| None).map_err(|_| Refusal::Busy);
                }
                _ => return Err(Refusal::Standby),
            },
        }))
    }

    fn health(&self) -> Response {
        let (Standing { lag, trouble, .. }, mut health) =
            (self.follows.standing(), self.facts.clone());
        health["lag"] = json!(lag.into_iter().reduce(|sum, it| sum + it));
        health["status"] = if trouble.is_some() { "stuck" } else { "ok" }.into();
        let Some(cause) = trouble else { return Response::json(OK, &health) };
        health["error"] = cause.into();
        Response::json(Refusal::Busy.status(), &health)
    }

    fn book(&self, name: Name) -> Result<Value, Refusal> {
        let mut answer =
            Err(Refusal::Conflict("the standby has nothing from a primary yet".into()));
        self.follows.show(&mut |shadow| answer = read_book(shadow, name));
        answer
    }
}

fn read_book(shadow: &mut Shadow, name: Name) -> Result<Value, Refusal> {
    let (id, shown) = match name {
        Name::Osi(osi) => {
            (shadow.market().find_series(&osi).unwrap_or(SeriesId::UNKNOWN), osi.to_string())
        }
        Name::Symbol(id) => (id, id.to_string()),
    };
    let (osi, mut book) = (shadow.market().series(id).map(|it| it.osi), Book::default());
    shadow.read(id.class(), Command::ReadBook(id), &mut |event| book.take(event));
    if id.is_strategy() {
        return book.of_strategy(id);
    }
    shadow.read(id.class(), Command::ReadSeries(id), &mut |event| book.take(event));
    match (osi, book.day) {
        (Some(osi), Some(day)) => Ok(book.of_series(id, osi, day)),
        (Some(_), None) => {
            Err(Refusal::Elsewhere(shadow.setup().homes[usize::from(id.class().0)].0))
        }
        (None, _) => Err(Refusal::NotListed(shown)),
    }
}
