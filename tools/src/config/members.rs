//! The file's firms and logins.

use std::collections::{HashMap, HashSet};

use strikebook_net::server::{Login, LoginError};
use strikebook_shards::{Appointments, Efid, Firm, FirmId, Market, Members, Port, Session};
use toml::Spanned;

use super::options::OPEN_ORDERS;
use super::schema::{self, Literal};
use super::source::Cause;
use super::{Config, ConfigError};

/// A feed port has no session.
const PORTS: [(&str, Option<Port>); 3] =
    [("order", Some(Port::Order)), ("bulk", Some(Port::Bulk)), ("feed", None)];

impl Config {
    /// The firms, their sessions and the logins, for a server with so many network threads.
    pub fn members(
        &self,
        market: &Market,
        net_threads: usize,
    ) -> Result<(Members, Vec<Login>), ConfigError> {
        let source = &self.source;
        let (mut members, mut firms, mut efids) = (Members::new(), HashMap::new(), HashSet::new());
        for (name, firm) in &self.file.firms {
            let id = members.add_firm(self.firm(firm, market, &mut efids)?);
            firms.insert(name.get_ref().as_str(), id.map_err(|cause| source.invalid(name, cause))?);
        }

        let (mut logins, mut names) = (Vec::new(), HashSet::new());
        for listed in &self.file.logins {
            let [id, sub_id, password] =
                [&listed.id, &listed.sub_id, &listed.password].map(Spanned::get_ref);
            if !names.insert((id, sub_id)) {
                return Err(
                    source.fault(&listed.id, Cause::Duplicate(format!("login {id:?} {sub_id:?}")))
                );
            }
            let login = match source.word(&listed.port, &PORTS)? {
                Some(port) => {
                    let mut session = self.session(listed, port, &firms)?;
                    let thread = source.count(
                        "net_thread",
                        listed.net_thread.as_ref(),
                        0..=net_threads - 1,
                    )?;
                    session.handle = thread.unwrap_or(members.sessions().len() % net_threads);
                    let session = members.add_session(session);
                    Login::session(
                        id,
                        sub_id,
                        password,
                        session.map_err(|cause| source.invalid(&listed.id, cause))?,
                    )
                }
                None if has_session_keys(listed) => {
                    let cause = "a feed login takes only id, sub_id, password and port";
                    return Err(source.invalid(&listed.port, cause));
                }
                None => Login::feed(id, sub_id, password),
            };
            logins.push(login.map_err(|cause| match cause {
                LoginError::BadField("password", _) => source.invalid(&listed.password, cause),
                LoginError::BadField("sub-id", _) => source.invalid(&listed.sub_id, cause),
                _ => source.invalid(&listed.id, cause),
            })?);
        }
        Ok((members, logins))
    }

    /// `efids` holds those of the firms before it. An EFID belongs to one firm.
    fn firm(
        &self,
        listed: &schema::Firm,
        market: &Market,
        efids: &mut HashSet<Efid>,
    ) -> Result<Firm, ConfigError> {
        let mut claim = |literal: &Literal| {
            let efid = self.source.parse(literal)?;
            let twice = || self.source.fault(literal, Cause::Duplicate(format!("EFID {efid}")));
            efids.insert(efid).then_some(efid).ok_or_else(twice)
        };
        let mut firm = Firm::new(claim(&listed.efid)?);
        firm.other_efids = Some(listed.other_efids.iter().map(claim).collect::<Result<_, _>>()?);

        let (mut names, mut classes) = (HashSet::new(), Vec::new());
        for name in &listed.appointments {
            if !names.insert(name.get_ref().as_str()) {
                let what = format!("the appointment in {:?}", name.get_ref());
                return Err(self.source.fault(name, Cause::Duplicate(what)));
            }
            if name.get_ref() != "*" {
                classes.push(self.class_id(market, name)?);
            }
        }
        firm.appointments =
            if names.contains("*") { Appointments::All } else { Appointments::Classes(classes) };
        Ok(firm)
    }

    fn session(
        &self,
        listed: &schema::Login,
        port: Port,
        firms: &HashMap<&str, FirmId>,
    ) -> Result<Session, ConfigError> {
        let source = &self.source;
        let name = listed.firm.as_ref();
        let name = name
            .ok_or_else(|| source.invalid(&listed.port, "an order or bulk login needs a firm"))?;
        let unknown = || source.fault(name, Cause::Unknown("firm", name.get_ref().clone()));
        let mut session =
            Session::new(*firms.get(name.get_ref().as_str()).ok_or_else(unknown)?, port);
        session.open_orders =
            source.count("open_orders", listed.open_orders.as_ref(), OPEN_ORDERS)?;
        if listed.cancel_on_halt == Some(false) {
            session.cancel_on_halt = strikebook_shards::AutoCancel::Never;
        }
        session.restate_quotes = listed.restate_quotes.unwrap_or(session.restate_quotes);
        session.limit_bands =
            listed.limit_bands.as_ref().map(|bands| self.limit_bands(bands)).transpose()?;
        // BOE lets a modify keep its id only for a cut in size.
        session.modify_keeps_id = false;
        Ok(session)
    }
}

fn has_session_keys(login: &schema::Login) -> bool {
    login.firm.is_some()
        || login.net_thread.is_some()
        || login.open_orders.is_some()
        || login.cancel_on_halt.is_some()
        || login.restate_quotes.is_some()
        || login.limit_bands.is_some()
}
