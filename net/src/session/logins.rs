//! Who may log in, and as what.

use std::collections::HashMap;
use std::fmt;
use std::net::IpAddr;

use ipnet::IpNet;
use strikebook_shards::{Efid, Firm, Members, Port, Session, SessionId};
use subtle::ConstantTimeEq;

use super::PortAttributes;
use crate::publish::Door;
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
    /// A login is tied to a unit that there is not.
    #[error("the login {0} is for unit {1}, but there is no such unit")]
    BadUnit(String, u8),
}

/// Which kind of listener a login comes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Entrance {
    Boe = 0,
    Feed = 1,
    Pitch = 2,
}

/// A name and password, and the session or feed that they open.
#[derive(Clone)]
pub struct Login {
    id: [u8; 4],
    sub_id: [u8; 4],
    password: [u8; 10],
    /// What it is for. Any login opens PITCH's recovery servers too.
    entrance: Entrance,
    /// Only a BOE login has one.
    pub(super) session: Option<SessionId>,
    /// Where it may connect from. With none listed, anywhere.
    allowed: Vec<IpNet>,
    /// A BOE login's port attributes.
    attributes: PortAttributes,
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
        Ok(Self {
            session: Some(session),
            entrance: Entrance::Boe,
            ..Self::feed(id, sub_id, password)?
        })
    }

    /// A login for the away feed.
    pub fn feed(id: &str, sub_id: &str, password: &str) -> Result<Self, LoginError> {
        let (id, sub_id) = (field("id", id)?, field("sub-id", sub_id)?);
        Ok(Self::new(id, sub_id, field("password", password)?))
    }

    /// A login for gap requests and spins alone.
    pub fn pitch(id: &str, sub_id: &str, password: &str) -> Result<Self, LoginError> {
        Ok(Self { entrance: Entrance::Pitch, ..Self::feed(id, sub_id, password)? })
    }

    /// The same, allowed only from these networks if there are any.
    pub fn only_from(self, allowed: Vec<IpNet>) -> Self {
        Self { allowed, ..self }
    }

    /// The same, with these attributes for its port.
    pub fn with_attributes(self, attributes: PortAttributes) -> Self {
        Self { attributes, ..self }
    }

    fn new(id: [u8; 4], sub_id: [u8; 4], password: [u8; 10]) -> Self {
        let (allowed, attributes) = Default::default();
        Self {
            id,
            sub_id,
            password,
            entrance: Entrance::Feed,
            session: None,
            allowed,
            attributes,
            demo: false,
        }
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
                (session.modify_keeps_id, session.restate_carried) = (false, true);
                members.add_session(session).ok()
            });
            let sub_id = crate::wire::padded(format_args!("{:04}", index + 1));
            let entrance = session.map_or(Entrance::Feed, |_| Entrance::Boe);
            let login = Login::new(id, sub_id, crate::wire::padded("DEMO"));
            logins.push(Login { entrance, session, demo: true, ..login });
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
    #[error("this login is not allowed from this address")]
    Address,
}

/// Every login of a server, by name.
#[derive(Debug)]
pub(crate) struct Directory {
    pub(crate) logins: Vec<Login>,
    by_name: HashMap<([u8; 4], [u8; 4]), usize>,
    /// For each [`Entrance`], whether its listeners are on loopback.
    loopback: [bool; 3],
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
        loopback: [bool; 3],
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

    /// Checks that each login's unit is one of so many.
    pub(crate) fn check_units(&self, units: u8) -> Result<(), LoginError> {
        self.logins.iter().try_for_each(|login| match login.attributes.unit {
            Some(unit) if !(1..=units).contains(&unit) => {
                Err(LoginError::BadUnit(login.to_string(), unit))
            }
            _ => Ok(()),
        })
    }

    /// The port attributes of each of so many sessions.
    pub(super) fn attributes(&self, sessions: usize) -> Vec<PortAttributes> {
        let mut all = vec![PortAttributes::default(); sessions];
        for login in &self.logins {
            login.session.into_iter().for_each(|it| all[usize::from(it.0)] = login.attributes);
        }
        all
    }

    /// The index of the login, if it opens this entrance from this address, with this password.
    pub(super) fn check(
        &self,
        entrance: Entrance,
        [id, sub_id]: [[u8; 4]; 2],
        password: &[u8; 10],
        from: IpAddr,
    ) -> Result<usize, Denied> {
        let &index = self.by_name.get(&(id, sub_id)).ok_or(Denied::Unknown)?;
        let (login, from) = (&self.logins[index], from.to_canonical());
        if ![login.entrance, Entrance::Pitch].contains(&entrance) {
            Err(Denied::Unknown)
        } else if !login.allowed.is_empty() && !login.allowed.iter().any(|net| net.contains(&from))
        {
            // This comes first, so that no password can be tried from elsewhere.
            Err(Denied::Address)
        } else if !bool::from(login.password.ct_eq(password)) {
            Err(Denied::Password)
        } else if login.demo && !self.loopback[entrance as usize] {
            Err(Denied::NotLoopback)
        } else {
            Ok(index)
        }
    }
}

impl Door for std::sync::Arc<Directory> {
    fn logins(&self) -> usize {
        self.logins.len()
    }

    fn admit(&self, login: &crate::pitch::Login, from: IpAddr) -> Result<usize, u8> {
        // PITCH pads with spaces, which no name or password holds.
        let unspace = |byte: u8| if byte == b' ' { 0 } else { byte };
        let name = [login.username, login.session_sub_id].map(|field| field.map(unspace));
        let checked = self.check(Entrance::Pitch, name, &login.password.map(unspace), from);
        checked.map_err(|denied| if denied == Denied::Unknown { b'S' } else { b'N' })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::padded;

    fn denial(directory: &Directory, entrance: Entrance, id: &str, from: &str) -> Option<Denied> {
        directory
            .check(entrance, [padded(id), *b"0001"], &padded("DEMO"), from.parse().unwrap())
            .err()
    }

    #[test]
    fn only_demo_logins_need_their_own_listener_on_loopback() {
        for bits in 0..8 {
            let loopback = [1, 2, 4].map(|bit| bits & bit != 0);
            let (members, mut logins) = demo_logins(1);
            logins.push(Login::feed("REAL", "0001", "DEMO").unwrap());
            let directory = Directory::new(logins, &members, 1, loopback).unwrap();
            let denial = |entrance, id| denial(&directory, entrance, id, "127.0.0.1");
            let [boe, feed, pitch] = loopback.map(|local| (!local).then_some(Denied::NotLoopback));
            assert_eq!([denial(Entrance::Boe, "ORDR"), denial(Entrance::Boe, "QUOT")], [boe, boe]);
            assert_eq!(
                [denial(Entrance::Feed, "FEED"), denial(Entrance::Feed, "REAL")],
                [feed, None]
            );
            assert_eq!(
                [denial(Entrance::Pitch, "ORDR"), denial(Entrance::Pitch, "REAL")],
                [pitch, None]
            );
        }
    }

    #[test]
    fn a_list_of_addresses_admits_only_those() {
        let mut login = Login::pitch("DATA", "0001", "DEMO").unwrap();
        login.allowed = ["192.0.2.0/25", "2001:db8::1/128"].map(|net| net.parse().unwrap()).into();
        let directory = Directory::new(vec![login], &Members::new(), 1, [true; 3]).unwrap();
        let from = |address| denial(&directory, Entrance::Pitch, "DATA", address);
        assert_eq!(["192.0.2.127", "::ffff:192.0.2.1", "2001:db8::1"].map(from), [None; 3]);
        assert_eq!(
            ["192.0.2.128", "127.0.0.1", "2001:db8::2"].map(from),
            [Some(Denied::Address); 3]
        );
        assert_eq!(denial(&directory, Entrance::Feed, "DATA", "192.0.2.1"), Some(Denied::Unknown));
    }
}
