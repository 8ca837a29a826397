//! The routes under `/test`, which only a server with test controls has.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::body;
use super::desk::Desk;
use super::refusal::Refusal;
use super::request::Request;
use super::vocabulary::{Fault, Node, Table};
use crate::pitch::Feed;
use crate::test_controls::Mischief;

const LONGEST_DELAY: Duration = Duration::from_secs(60);

/// A well-formed call.
#[derive(Debug, Clone)]
pub(super) enum TestCall {
    /// For the login whose id and sub-id are these, with a space between.
    Session(String, Mischief),
    Packets {
        feed: Option<Feed>,
        unit: Option<u8>,
        count: u32,
        percent: u32,
    },
    Reset,
}

fn number<T: TryFrom<u64> + PartialOrd + Display>(
    node: &Node,
    range: RangeInclusive<T>,
) -> Result<T, Fault> {
    let read = node.text()?.parse().ok().and_then(|number: u64| number.try_into().ok());
    let fault =
        || node.fault(format_args!("use a whole number from {} to {}", range.start(), range.end()));
    read.filter(|number| range.contains(number)).ok_or_else(fault)
}

fn count(table: Table<'_>, key: &str, default: u32) -> Result<u32, Fault> {
    table.or(key, default, |node| number(node, 0..=u32::MAX))
}

impl TestCall {
    /// Reads a request whose path goes on with `rest` after `/test/`.
    pub(super) fn read(request: &Request<'_>, rest: &str, body: &[u8]) -> Result<Self, Refusal> {
        let parts: Vec<_> =
            rest.split('/').map(|it| percent_decode_str(it).decode_utf8_lossy()).collect();
        let (route, login) = match &parts[..] {
            [route] if ["drop-packets", "reset"].contains(&&**route) => (route, String::new()),
            [route, id, sub_id]
                if ["drop", "heartbeats", "delay", "reject"].contains(&&**route) =>
            {
                (route, format!("{id} {sub_id}"))
            }
            _ => return Err(Refusal::NoTestRoute),
        };
        if request.method != "POST" {
            return Err(Refusal::WrongMethod("POST"));
        } else if request.has_query {
            return Err(Refusal::Malformed(
                "may not have a query: put its settings in a JSON body",
            ));
        }
        let body = body::read(body)?;
        Ok(match &**route {
            "reset" => body.table(&[]).map(|_| Self::Reset)?,
            "drop-packets" => {
                Self::read_packets(body.table(&["count", "percent", "feed", "unit"])?)?
            }
            route => Self::Session(login, mischief(route, &body)?),
        })
    }

    fn read_packets(table: Table<'_>) -> Result<Self, Fault> {
        let feed = |node: &Node| match node.text()? {
            "depth" => Ok(Feed::Depth),
            "complex" => Ok(Feed::Complex),
            _ => Err(node.fault("use depth or complex")),
        };
        Ok(Self::Packets {
            feed: table.get("feed").map(feed).transpose()?,
            unit: table.get("unit").map(|node| number(node, 1..=u8::MAX)).transpose()?,
            count: count(table, "count", table.get("percent").is_none().into())?,
            percent: table.or("percent", 0, |node| number(node, 0..=100))?,
        })
    }
}

fn mischief(route: &str, body: &Node) -> Result<Mischief, Fault> {
    Ok(match route {
        "drop" => Mischief::Drop {
            after_reports: count(body.table(&["after_reports"])?, "after_reports", 0)?,
        },
        "heartbeats" => {
            let switch = |node: &Node| node.switch().ok_or_else(|| node.fault("use true or false"));
            Mischief::Heartbeats {
                withhold: body.table(&["withhold"])?.or("withhold", true, switch)?,
            }
        }
        "delay" => {
            let node = body.table(&["delay"])?.required("delay")?;
            let delay = Some(node.duration()?).filter(|&delay| delay <= LONGEST_DELAY);
            Mischief::Delay(delay.ok_or_else(|| node.fault("the longest delay is 60s"))?)
        }
        _ => {
            let table = body.table(&["count", "code"])?;
            let code = table.or("code", b'A', |node| match *node.text()?.as_bytes() {
                [letter] if letter.is_ascii_graphic() => Ok(letter),
                _ => Err(node.fault("a reason code is one visible character")),
            })?;
            Mischief::Reject { count: count(table, "count", 1)?, code }
        }
    })
}

impl Desk {
    pub(super) fn test(&self, call: &TestCall) -> Result<Value, Refusal> {
        let controls = self.status.controls.as_ref().ok_or(Refusal::NoRoute)?;
        match *call {
            TestCall::Session(ref login, mischief) => {
                let (handle, meters) = (self.link.handle(), self.link.handle().meters());
                let found =
                    meters.logins.get().into_iter().flatten().find(|(name, _)| name == login);
                let &(_, session) = found.ok_or_else(|| Refusal::NoLogin(login.clone()))?;
                let thread = handle.members().sessions()[usize::from(session.0)].handle;
                let logged_in = controls.tell(thread, session, mischief).ok_or(Refusal::Busy)?;
                Ok(json!({ "login": login, "logged_in": logged_in }))
            }
            TestCall::Packets { feed, unit, count, percent } => {
                let all = self.status.pitch.iter().map(|it| (it.feed, it.unit));
                let is_named = |it: &(Feed, u8)| {
                    feed.is_none_or(|feed| feed == it.0) && unit.is_none_or(|unit| unit == it.1)
                };
                let named: Vec<_> = all.filter(is_named).collect();
                if named.is_empty() {
                    return Err(Refusal::Conflict("this server sends no such feed or unit".into()));
                }
                for loss in named.iter().map(|&(feed, unit)| controls.loss(feed, unit)) {
                    loss.next.store(count, Relaxed);
                    loss.percent.store(percent, Relaxed);
                }
                Ok(json!({ "units": named.len(), "count": count, "percent": percent }))
            }
            // The listener takes this one, since the desk does not outlive it.
            TestCall::Reset => Err(Refusal::NoRoute),
        }
    }
}
