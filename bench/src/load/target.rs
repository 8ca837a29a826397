//! The exchange under load, and the way to it.

use std::net::SocketAddr;

use strikebook_engine::{Members, Port, Session, SetupError};
use strikebook_shards::Handle;

use super::Plan;
use crate::stream::Sender;
use crate::trace::Source;

/// The exchange under load.
pub struct Target {
    /// How it is reached.
    pub way: Way,
    /// Where its meters are read.
    pub meters: Source,
    /// Whether it is a floor, which has no books.
    pub floor: bool,
    /// Whether its books may already hold something.
    pub used: bool,
}

/// How an exchange is reached.
pub enum Way {
    /// Over TCP.
    Sockets(Listeners),
    /// In this process: a handle for each driver thread, and then one that reads the books and
    /// sets phases. Its members are those of [`embedded_members`].
    Handles(Vec<Handle>),
}

/// A server's listeners, and what they let in.
#[derive(Clone)]
pub struct Listeners {
    /// For BOE.
    pub boe: SocketAddr,
    /// For the away feed.
    pub feed: SocketAddr,
    /// For the admin routes.
    pub admin: SocketAddr,
    /// One for each of [`Plan::senders`].
    pub logins: Vec<Login>,
    /// What the admin routes ask of a change.
    pub token: Option<String>,
}

/// What opens one session.
#[derive(Clone)]
#[expect(missing_docs, reason = "the fields are BOE's")]
pub struct Login {
    pub id: String,
    pub sub_id: String,
    pub password: String,
}

impl Login {
    /// The demo login that a sender uses.
    pub fn demo(sender: Sender) -> Self {
        let (id, place) = match demo_port(sender) {
            Some((Port::Bulk, place)) => ("QUOT", place),
            Some((_, place)) => ("ORDR", place),
            None => ("FEED", 0),
        };
        Self { id: id.into(), sub_id: format!("{:04}", place + 1), password: "DEMO".into() }
    }

    pub(super) fn name(&self) -> String {
        format!("{} {}", self.id, self.sub_id)
    }
}

/// A sender's kind of port, and its place among the demo ports of that kind.
fn demo_port(sender: Sender) -> Option<(Port, usize)> {
    match sender {
        Sender::Maker(maker) => Some((Port::Bulk, maker)),
        Sender::Customers => Some((Port::Order, 0)),
        Sender::Broker => Some((Port::Order, 1)),
        Sender::Responder(responder) => Some((Port::Order, 2 + responder)),
        Sender::Feed => None,
    }
}

/// The `demo` members with only the plan's sessions: in the order of its senders, and each on the
/// handle of its thread.
pub fn embedded_members(demo: &Members, plan: &Plan) -> Result<Members, SetupError> {
    let mut members = Members::new();
    for firm in demo.firms() {
        members.add_firm(firm.clone())?;
    }
    for (index, sender) in plan.senders().into_iter().enumerate() {
        let Some((port, place)) = demo_port(sender) else { continue };
        let found = demo.sessions().iter().filter(|session| session.port == port).nth(place);
        let mut session: Session = found.expect("there are demo logins for every maker").clone();
        session.handle = plan.thread_of(index);
        members.add_session(session)?;
    }
    demo.risk_limits().iter().try_for_each(|limit| members.add_risk_limit(*limit))?;
    Ok(members)
}
