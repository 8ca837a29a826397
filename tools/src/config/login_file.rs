//! The login file, which gives the load driver its sessions on another server.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use serde::Deserialize;
use strikebook_bench::stream::Sender;
use strikebook_net::admin::Token;
use strikebook_net::server::Login;

use super::schema::{Literal, Name};
use super::source::{Cause, ConfigError, Source};
use crate::failure::Failure;

/// The newest version of the file that this release reads.
pub(super) const VERSION: u64 = 1;
const LIMIT_MIB: u64 = 1;

/// What opens one session. Each field is known to fit the wire.
#[derive(Clone, PartialEq, Eq)]
pub struct Credentials {
    /// The session's id.
    pub id: String,
    /// Its sub-id.
    pub sub_id: String,
    /// Its password.
    pub password: String,
}

impl fmt::Debug for Credentials {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Credentials({} {})", self.id, self.sub_id)
    }
}

/// The logins of the load driver's senders, and the server's admin token.
pub struct LoginFile {
    name: String,
    admin_token: Option<String>,
    logins: Vec<(Sender, Credentials)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<Literal>,
    admin_token: Option<Name>,
    feed: Option<Entry>,
    customers: Option<Entry>,
    broker: Option<Entry>,
    #[serde(default)]
    responders: Vec<Entry>,
    #[serde(default)]
    makers: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with id, sub_id and password")]
struct Entry {
    id: Name,
    sub_id: Name,
    password: Name,
}

impl LoginFile {
    /// Reads the file at `path`. No error shows a password or the token.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        Ok(Self::parse(&Source::read(path, LIMIT_MIB)?)?)
    }

    pub(super) fn parse(source: &Source) -> Result<Self, ConfigError> {
        source.check_version(VERSION)?;
        let file: File = source.deserialize()?;
        if let Some(token) = &file.admin_token {
            token.get_ref().parse::<Token>().map_err(|cause| source.invalid(token, cause))?;
        }
        let entries = (file.feed.iter().map(|entry| (Sender::Feed, entry)))
            .chain(file.customers.iter().map(|entry| (Sender::Customers, entry)))
            .chain(file.broker.iter().map(|entry| (Sender::Broker, entry)))
            .chain((0..).map(Sender::Responder).zip(&file.responders))
            .chain((0..).map(Sender::Maker).zip(&file.makers));
        let (mut logins, mut names) = (Vec::new(), HashSet::new());
        for (sender, entry) in entries {
            let fields = [&entry.id, &entry.sub_id, &entry.password];
            let [id, sub_id, password] = fields.map(|field| field.get_ref().clone());
            Login::feed(&id, &sub_id, &password)
                .map_err(|cause| source.login_fault(fields, cause))?;
            if !names.insert((id.clone(), sub_id.clone())) {
                let what = format!("login {id:?} {sub_id:?}");
                return Err(source.fault(&entry.id, Cause::Duplicate(what)));
            }
            logins.push((sender, Credentials { id, sub_id, password }));
        }
        let admin_token = file.admin_token.map(|token| token.get_ref().trim().into());
        Ok(Self { name: source.name.clone(), admin_token, logins })
    }

    /// The login of `sender`, or a failure that says which key the file lacks.
    pub fn login(&self, sender: Sender) -> Result<&Credentials, Failure> {
        let found = self.logins.iter().find(|(listed, _)| *listed == sender);
        found.map(|(_, login)| login).ok_or_else(|| {
            let lacking = match sender {
                Sender::Maker(index) => format!("maker {} under `makers`", index + 1),
                Sender::Responder(index) => format!("responder {} under `responders`", index + 1),
                Sender::Customers => "`customers`".into(),
                Sender::Broker => "`broker`".into(),
                Sender::Feed => "`feed`".into(),
            };
            Failure::Input(format!(
                "{}: this run needs a login for {lacking}: add one, or write a new pair of files \
                 with `strikebook config --for-load --makers N`",
                self.name
            ))
        })
    }

    /// The token for admin calls that change anything.
    pub fn admin_token(&self) -> Option<&str> {
        self.admin_token.as_deref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOLDEN: &str = include_str!("../../tests/golden/logins-v1.toml");

    fn parse(text: &str) -> Result<LoginFile, ConfigError> {
        LoginFile::parse(&Source::new("x.toml".into(), text.into()))
    }

    #[test]
    fn the_golden_file_keeps_its_meaning() {
        let file = parse(GOLDEN).unwrap();
        assert_eq!(file.admin_token(), Some("golden-token-0123456789"));
        for (sender, expected) in [
            (Sender::Feed, ["AWAY", "0001", "feed1"]),
            (Sender::Customers, ["CUST", "0001", "orders1"]),
            (Sender::Broker, ["BRKR", "0001", "spreads1"]),
            (Sender::Responder(1), ["RESP", "0002", "answers2"]),
            (Sender::Maker(0), ["MAKR", "0001", "quotes1"]),
            (Sender::Maker(1), ["MAKR", "0002", "quotes2"]),
        ] {
            let login = file.login(sender).unwrap();
            assert_eq!([&login.id, &login.sub_id, &login.password], expected);
            assert!(!format!("{login:?}").contains(expected[2]));
        }
        let lacking = file.login(Sender::Maker(2)).unwrap_err().to_string();
        assert!(lacking.starts_with("x.toml: this run needs a login for maker 3"), "{lacking}");
    }

    #[test]
    fn a_fault_has_its_line_and_shows_no_secret() {
        for (old, new, expected) in [
            ("version = 1", "version = 2\nlater = 1", "line 2: this file has version 2"),
            ("golden-token-0123456789", "secret", "line 3: an admin token must be"),
            ("\"feed1\"", "\"secret-word\"", "line 5: a login's password must be"),
            ("\"orders1\"", "[\"secret\"]", "line 6: expected a string"),
            ("broker =", "brokers =", "line 7: unknown key `brokers`"),
            ("\"0002\"", "\"0001\"", "line 10: login \"RESP\" \"0001\" is given twice"),
        ] {
            let fault = parse(&GOLDEN.replacen(old, new, 1)).err().expect(new).to_string();
            assert!(fault.contains(expected) && !fault.contains("secret"), "{fault}");
        }
    }
}
