//! The file's firms and logins.

use std::collections::{HashMap, HashSet};

use strikebook_net::admin::vocabulary::{self, Fault, FirmNames, Node};
use strikebook_net::server::{Login, demo_logins};
use strikebook_shards::{
    Appointments, AutoCancel, Efid, Firm, FirmId, Market, Members, Port, Prevention, SelfTrade,
    Session,
};
use toml::Spanned;

use super::options::OPEN_ORDERS;
use super::schema::{self, Literal};
use super::source::Cause;
use super::{Config, ConfigError, tree};

/// The last two have no session.
const PORTS: [(&str, Option<Port>); 5] = [
    ("order", Some(Port::Order)),
    ("bulk", Some(Port::Bulk)),
    ("purge", Some(Port::Purge)),
    ("feed", None),
    ("pitch", None),
];
const AUTO_CANCELS: [(&str, AutoCancel); 3] =
    [("all", AutoCancel::All), ("day", AutoCancel::Day), ("none", AutoCancel::Never)];

/// Everyone who trades on a server.
#[derive(Default)]
pub struct Roster {
    /// The firms, their sessions and their risk limits.
    pub members: Members,
    /// The logins.
    pub logins: Vec<Login>,
    /// Each firm's name in the file, or a demo firm's EFID.
    pub firms: FirmNames,
    /// Whether the logins are the demo ones.
    pub demo: bool,
    pub(super) risk_groups: HashMap<String, u16>,
}

impl Config {
    /// The roster of a server with so many network threads. It has the demo logins in place of the
    /// file's if `demo` says so, or if the file has none.
    pub fn roster(
        &self,
        market: &Market,
        net_threads: usize,
        demo: bool,
    ) -> Result<Roster, ConfigError> {
        let mut roster = Roster { demo: demo || self.file.logins.is_empty(), ..Roster::default() };
        if roster.demo {
            (roster.members, roster.logins) = demo_logins(net_threads);
            roster.firms.0 =
                roster.members.firms().iter().map(|firm| firm.efid.to_string()).collect();
        }
        let (mut firms, mut efids) = (HashMap::new(), HashSet::new());
        // A data folder knows a firm by its place, so one that is added last must not move the others.
        let mut in_order: Vec<_> = self.file.firms.iter().collect();
        in_order.sort_by_key(|(name, _)| name.span().start);
        for (name, listed) in in_order {
            let mut firm = self.firm(listed, market, &mut efids)?;
            let next = roster.risk_groups.len() as u16;
            let group = self.source.optional(&listed.risk_group)?;
            firm.risk_group = group.map(|group| *roster.risk_groups.entry(group).or_insert(next));
            let id =
                roster.members.add_firm(firm).map_err(|cause| self.source.invalid(name, cause))?;
            firms.insert(name.get_ref().as_str(), id);
            roster.firms.0.push(name.get_ref().clone());
        }
        if roster.demo {
            // The file's logins go unused, but a fault in one is still a fault.
            self.logins(&mut roster.members.clone(), &firms, net_threads)?;
        } else {
            roster.logins = self.logins(&mut roster.members, &firms, net_threads)?;
        }
        self.add_risk_limits(market, &mut roster)?;
        Ok(roster)
    }

    fn logins(
        &self,
        members: &mut Members,
        firms: &HashMap<&str, FirmId>,
        net_threads: usize,
    ) -> Result<Vec<Login>, ConfigError> {
        let source = &self.source;
        let (mut logins, mut names) = (Vec::new(), HashSet::new());
        for (listed, node) in self.file.logins.iter().zip(tree::entries_of(self.node("logins"))) {
            let entries = tree::entries_of(Some(node));
            let password = self.password(listed)?;
            let fields = [&listed.id, &listed.sub_id, &password];
            let [id, sub_id, password] = fields.map(Spanned::get_ref);
            if !names.insert((id.clone(), sub_id.clone())) {
                return Err(
                    source.fault(&listed.id, Cause::Duplicate(format!("login {id:?} {sub_id:?}")))
                );
            }
            let login = match source.word(&listed.port, &PORTS)? {
                Some(port) => {
                    let mut session = self.session(listed, entries, port, firms)?;
                    let thread = source.count(
                        "net_thread",
                        listed.net_thread.as_ref(),
                        0..=net_threads - 1,
                    )?;
                    session.handle = thread.unwrap_or(members.sessions().len() % net_threads);
                    let attributes =
                        self.attributes(listed, &members.firms()[usize::from(session.firm.0)])?;
                    let session = members.add_session(session);
                    Login::session(
                        id,
                        sub_id,
                        password,
                        session.map_err(|cause| source.invalid(&listed.id, cause))?,
                    )
                    .map(|login| login.with_attributes(attributes))
                }
                None if has_session_keys(listed) => {
                    let cause =
                        "a feed or pitch login takes only id, sub_id, port, a password and allowed";
                    return Err(source.invalid(&listed.port, cause));
                }
                None if listed.port.get_ref().as_str() == Some("pitch") => {
                    Login::pitch(id, sub_id, password)
                }
                None => Login::feed(id, sub_id, password),
            };
            let login = login.map_err(|cause| source.login_fault(fields, cause))?;
            logins.push(login.only_from(self.allowed(listed)?));
        }
        Ok(logins)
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
        entries: &[Node],
        port: Port,
        firms: &HashMap<&str, FirmId>,
    ) -> Result<Session, ConfigError> {
        let source = &self.source;
        let name = listed.firm.as_ref();
        let name = name.ok_or_else(|| {
            source.invalid(&listed.port, "an order, bulk or purge login needs a firm")
        })?;
        let unknown = || source.fault(name, Cause::Unknown("firm", name.get_ref().clone()));
        let mut session =
            Session::new(*firms.get(name.get_ref().as_str()).ok_or_else(unknown)?, port);
        session.open_orders =
            source.count("open_orders", listed.open_orders.as_ref(), OPEN_ORDERS)?;
        let auto_cancel = |literal: &Option<Literal>, default| {
            literal.as_ref().map_or(Ok(default), |literal| source.word(literal, &AUTO_CANCELS))
        };
        session.cancel_on_halt = auto_cancel(&listed.cancel_on_halt, session.cancel_on_halt)?;
        session.cancel_on_disconnect =
            auto_cancel(&listed.cancel_on_disconnect, session.cancel_on_disconnect)?;
        if let Some(node) = tree::find(entries, "quote_self_trade") {
            session.quote_self_trade =
                self_trade(node, port).map_err(|fault| source.locate(fault))?;
        }
        session.restate_quotes = listed.restate_quotes.unwrap_or(session.restate_quotes);
        let bands = tree::find(entries, "limit_bands").map(vocabulary::limit_bands);
        session.limit_bands = bands.transpose().map_err(|fault| source.locate(fault))?;
        // BOE lets a modify keep its id only for a cut in size.
        session.modify_keeps_id = false;
        session.restate_carried = true;
        Ok(session)
    }
}

/// A mode, or a table that also gives a level and a trading group.
fn self_trade(node: &Node, port: Port) -> Result<SelfTrade, Fault> {
    use Prevention::{CancelBoth, CancelNewest, CancelOldest, Off};
    let mode = |node: &Node| match node.parse() {
        Ok(mode @ (Off | CancelNewest | CancelOldest | CancelBoth)) => Ok(SelfTrade::new(mode)),
        _ => Err(node.fault("for quotes, use off, newest, oldest or both")),
    };
    if port != Port::Bulk {
        return Err(node.fault("only a bulk login sends quotes"));
    }
    if node.text().is_ok() {
        return mode(node);
    }
    let table = node.table(&["mode", "level", "group"])?;
    let mut self_trade = mode(table.required("mode")?)?;
    self_trade.by_efid = table.or("level", false, |level| match level.text()? {
        "firm" => Ok(false),
        "efid" => Ok(true),
        _ => Err(level.fault("use firm or efid")),
    })?;
    self_trade.group = table.or("group", 0, |group| match *group.text()?.as_bytes() {
        [letter] if letter.is_ascii_alphanumeric() => Ok(letter),
        _ => Err(group.fault("a trading group is one letter or digit")),
    })?;
    Ok(self_trade)
}

fn has_session_keys(login: &schema::Login) -> bool {
    login.firm.is_some()
        || login.net_thread.is_some()
        || login.open_orders.is_some()
        || login.cancel_on_halt.is_some()
        || login.cancel_on_disconnect.is_some()
        || login.quote_self_trade.is_some()
        || login.restate_quotes.is_some()
        || login.limit_bands.is_some()
        || login.unit.is_some()
        || login.rate.is_some()
        || login.max_size.is_some()
        || login.defaults.is_some()
}
