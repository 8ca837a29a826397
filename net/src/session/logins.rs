//! Who may log in, and as what.

use std::collections::HashMap;
use std::fmt;

use strikebook_shards::{Efid, Firm, Members, Port, Session, SessionId};
use subtle::ConstantTimeEq;

use crate::wire::trimmed;

/// A login that cannot be used. It never holds a password.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoginError {
    /// A field does not fit the wire.
    #[error("a login's {0} must be 1 to {1} letters or digits")]
    BadField(&'static str, usize),
    /// Two logins have one name.
    #[error("the login {0} is given twice")]
    Duplicate(String),
    /// A login's session does not exist, is another's, or is on a thread that does not.
    #[error("the login {0} needs a session of its own, on one of the network threads")]
    BadSession(String),
}

/// A name and password, and the session or feed that they open.
#[derive(Clone)]
pub struct Login {
    id: [u8; 4],
    sub_id: [u8; 4],
    password: [u8; 10],
    /// A feed has none.
    pub(super) session: Option<SessionId>,
    demo: bool,
}

impl Login {
    /// A BOE login for a session.
    pub fn session(
        id: &str,
        sub_id: &str,
        password: &str,
        session: SessionId,
    ) -> Result<Self, LoginError> {
        Ok(Self { session: Some(session), ..Self::feed(id, sub_id, password)? })
    }

    /// A login for the away feed.
    pub fn feed(id: &str, sub_id: &str, password: &str) -> Result<Self, LoginError> {
        let (id, sub_id) = (field("id", id)?, field("sub-id", sub_id)?);
        Ok(Self { id, sub_id, password: field("password", password)?, session: None, demo: false })
    }
}

fn field<const N: usize>(name: &'static str, text: &str) -> Result<[u8; N], LoginError> {
    let fits =
        (1..=N).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric());
    fits.then(|| crate::wire::padded(text)).ok_or(LoginError::BadField(name, N))
}

impl fmt::Display for Login {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", trimmed(&self.id).escape_ascii(), trimmed(&self.sub_id).escape_ascii())
    }
}

impl fmt::Debug for Login {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Login({self})")
    }
}

/// The logins of a server with no configuration: `ORDR`, `QUOT`, `FEED`, `PRGE` and `PRGQ`, each
/// with the sub-ids `0001` to `0064` and the password `DEMO`. They work only on a loopback
/// listener.
///
/// Each `ORDR` and `QUOT` has a firm of its own, whose EFID is `ORAA`, `ORAB` and so on, or `QUAA`
/// and so on. A `QUOT` firm is appointed in every class. `PRGE` is the purge port of the `ORDR` firm
/// with its sub-id, and `PRGQ` of the `QUOT` firm. Sessions are dealt to the threads in turn.
pub fn demo_logins(net_threads: usize) -> (Members, Vec<Login>) {
    const SUB_IDS: u8 = 64;
    let (mut members, mut logins) = (Members::new(), Vec::new());
    let mut firms = |[a, b]: [u8; 2], new: fn(Efid) -> Firm| -> Vec<_> {
        let efid = |index| Efid([a, b, b'A' + index / 26, b'A' + index % 26]);
        (0..SUB_IDS).filter_map(|index| members.add_firm(new(efid(index))).ok()).collect()
    };
    let (traders, makers) = (firms(*b"OR", Firm::new), firms(*b"QU", Firm::maker));
    for (id, ports) in [
        (*b"ORDR", Some((Port::Order, &traders))),
        (*b"QUOT", Some((Port::Bulk, &makers))),
        (*b"FEED", None),
        (*b"PRGE", Some((Port::Purge, &traders))),
        (*b"PRGQ", Some((Port::Purge, &makers))),
    ] {
        for index in 0..usize::from(SUB_IDS) {
            let session = ports.and_then(|(port, firms)| {
                let mut session = Session::new(firms[index], port);
                session.handle = index % net_threads.max(1);
                session.modify_keeps_id = false;
                members.add_session(session).ok()
            });
            let sub_id = crate::wire::padded(format_args!("{:04}", index + 1));
            logins.push(Login {
                id,
                sub_id,
                password: crate::wire::padded("DEMO"),
                session,
                demo: true,
            });
        }
    }
    (members, logins)
}

/// Why a name and password open nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(super) enum Denied {
    #[error("unknown session id or sub-id")]
    Unknown,
    #[error("wrong password")]
    Password,
    #[error("demo logins work only on a loopback listener")]
    NotLoopback,
}

/// Every login of a server, by name.
#[derive(Debug)]
pub(crate) struct Directory {
    pub(crate) logins: Vec<Login>,
    by_name: HashMap<([u8; 4], [u8; 4]), usize>,
    /// Whether the BOE listener, and the feed's, are on loopback.
    loopback: [bool; 2],
}

impl Directory {
    /// Each BOE login's id and sub-id, with a space between, and its session.
    pub(crate) fn session_names(&self) -> Vec<(String, SessionId)> {
        let named = |login: &Login| Some((login.to_string().replace('/', " "), login.session?));
        self.logins.iter().filter_map(named).collect()
    }

    pub(crate) fn new(
        logins: Vec<Login>,
        members: &Members,
        threads: usize,
        loopback: [bool; 2],
    ) -> Result<Self, LoginError> {
        let mut by_name = HashMap::new();
        let mut free: Vec<bool> =
            members.sessions().iter().map(|session| session.handle < threads).collect();
        for (index, login) in logins.iter().enumerate() {
            if by_name.insert((login.id, login.sub_id), index).is_some() {
                return Err(LoginError::Duplicate(login.to_string()));
            }
            let take = |session: SessionId| {
                free.get_mut(usize::from(session.0)).is_some_and(std::mem::take)
            };
            if !login.session.is_none_or(take) {
                return Err(LoginError::BadSession(login.to_string()));
            }
        }
        Ok(Self { logins, by_name, loopback })
    }

    /// The index of the login, if it is of the kind asked for and the password is its own.
    pub(super) fn check(
        &self,
        feed: bool,
        id: [u8; 4],
        sub_id: [u8; 4],
        password: &[u8; 10],
    ) -> Result<usize, Denied> {
        let &index = self.by_name.get(&(id, sub_id)).ok_or(Denied::Unknown)?;
        let login = &self.logins[index];
        if login.session.is_none() != feed {
            Err(Denied::Unknown)
        } else if !bool::from(login.password.ct_eq(password)) {
            Err(Denied::Password)
        } else if login.demo && !self.loopback[usize::from(feed)] {
            Err(Denied::NotLoopback)
        } else {
            Ok(index)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::padded;

    #[test]
    fn only_demo_logins_need_their_own_listener_on_loopback() {
        for loopback in [[true, true], [true, false], [false, true], [false, false]] {
            let (members, mut logins) = demo_logins(1);
            logins.push(Login::feed("REAL", "0001", "DEMO").unwrap());
            let directory = Directory::new(logins, &members, 1, loopback).unwrap();
            let denial = |feed, id| directory.check(feed, id, *b"0001", &padded("DEMO")).err();
            let [boe, feed] = loopback.map(|local| (!local).then_some(Denied::NotLoopback));
            assert_eq!([denial(false, *b"ORDR"), denial(false, *b"QUOT")], [boe, boe]);
            assert_eq!([denial(true, *b"FEED"), denial(true, *b"REAL")], [feed, None]);
        }
    }
}
