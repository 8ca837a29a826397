//! A scenario's firms and ports, and the statements that declare them.

use std::collections::HashMap;

use strikebook_shards::{
    AutoCancel, Efid, Firm, FirmId, Members, Port, Prevention, RiskLimit, Session, SessionId,
};

use super::values::{limit_bands, narrow_self_trade};
use super::words::{Cause, Flag, Words, choose, count};

const PORT_SETTINGS: &str = "a port setting: use cancel-on-halt=, cancel-on-disconnect=, \
    quote-stp=, stp-level=, stp-group=, limit-bands=, open-orders= or new-ids";
const FIRM_SETTINGS: &str = "a firm setting: use efid=, other-efids=, risk-group=, \
    cancel-on-halt=, cancel-on-disconnect=, quote-stp=, stp-level=, stp-group=, limit-bands=, \
    open-orders= or new-ids";

/// What may stand for `FIRM` in a request.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sender {
    pub firm: FirmId,
    /// The port, if the name is a port's.
    port: Option<SessionId>,
}

#[derive(Debug)]
struct Member {
    name: String,
    firm: Firm,
    /// Its other ports copy this one's settings.
    order_port: SessionId,
    /// These exist from their first use.
    bulk_port: Option<SessionId>,
    purge_port: Option<SessionId>,
    /// Whether it is too late for a `firm` statement.
    is_settled: bool,
}

#[derive(Debug)]
pub(super) struct Roster {
    senders: HashMap<String, Sender>,
    members: Vec<Member>,
    sessions: Vec<Session>,
    /// The limits that span classes.
    pub limits: Vec<RiskLimit>,
}

impl Roster {
    /// It starts with the firm of [`Scenario::STRANGER`](crate::script::Scenario::STRANGER).
    pub fn new() -> Self {
        let mut roster =
            Self { senders: HashMap::new(), members: vec![], sessions: vec![], limits: vec![] };
        roster.sender("no firm").expect("there is room for one firm");
        roster
    }

    /// A firm exists from its first mention.
    pub fn sender(&mut self, name: &str) -> Result<Sender, Cause> {
        if let Some(&sender) = self.senders.get(name) {
            return Ok(sender);
        }
        if name.is_empty() {
            return Err(Cause::unknown(name, "a firm's name"));
        }
        let id = FirmId(self.members.len() as u16);
        let order_port = self.add_session(Session::new(id, Port::Order))?;
        self.members.push(Member {
            name: name.into(),
            firm: Firm::new(name.parse().unwrap_or_else(|_| private_efid(id))),
            order_port,
            bulk_port: None,
            purge_port: None,
            is_settled: false,
        });
        let sender = Sender { firm: id, port: None };
        self.senders.insert(name.into(), sender);
        Ok(sender)
    }

    pub fn firm(&mut self, name: &str) -> Result<FirmId, Cause> {
        match self.sender(name)? {
            Sender { firm, port: None } => Ok(firm),
            Sender { port: Some(_), .. } => Err(Cause::WrongKind(name.into(), "port", "firm")),
        }
    }

    /// The port that was named, or else the firm's port of this kind.
    pub fn session(&mut self, sender: Sender, kind: Port) -> Result<SessionId, Cause> {
        let member = self.member(sender.firm);
        member.is_settled = true;
        let own = match kind {
            Port::Bulk => member.bulk_port,
            Port::Purge => member.purge_port,
            _ => Some(member.order_port),
        };
        if let Some(session) = sender.port.or(own) {
            return Ok(session);
        }
        let settings = self.settings_for(sender.firm, kind);
        let session = self.add_session(settings)?;
        let member = self.member(sender.firm);
        *(if kind == Port::Bulk { &mut member.bulk_port } else { &mut member.purge_port }) =
            Some(session);
        Ok(session)
    }

    /// The kind of port that the flag `bulk` asks for.
    pub fn bulk_flag(sender: Sender) -> Result<Port, Cause> {
        sender.port.map_or(Ok(Port::Bulk), |_| Err(Cause::Exclusive("bulk", "a port's name")))
    }

    pub fn own_efid(&self, firm: FirmId) -> Efid {
        self.members[usize::from(firm.0)].firm.efid
    }

    /// The value of a request's `efid=`.
    pub fn efid(&self, firm: FirmId, word: &str) -> Result<Efid, Cause> {
        let is_own = self.members[usize::from(firm.0)].name == word;
        Ok(if is_own { self.own_efid(firm) } else { word.parse()? })
    }

    pub fn known_group(&self, word: &str) -> Result<u16, Cause> {
        let group = count(word)?;
        let is_known = self.members.iter().any(|member| member.firm.risk_group == Some(group));
        is_known.then_some(group).ok_or(Cause::EmptyGroup(group))
    }

    pub fn declare_firm(&mut self, words: &mut Words<'_>) -> Result<(), Cause> {
        let id = self.firm(words.next("the firm's name")?)?;
        let Member { firm, order_port, is_settled, .. } = &mut self.members[usize::from(id.0)];
        if std::mem::replace(is_settled, true) {
            return Err(Cause::TooLate("a firm's one firm statement", "its ports and requests"));
        }
        let port = &mut self.sessions[usize::from(order_port.0)];
        words.flags(|flag| {
            match flag.parts {
                ("efid", Some(value)) => firm.efid = value.parse()?,
                ("other-efids", Some("-")) => firm.other_efids = Some(Vec::new()),
                ("other-efids", Some(list)) => {
                    firm.other_efids =
                        Some(list.split(',').map(str::parse).collect::<Result<_, _>>()?);
                }
                ("risk-group", Some(value)) => firm.risk_group = Some(count(value)?),
                _ => port_setting(port, flag, FIRM_SETTINGS)?,
            }
            Ok(())
        })
    }

    pub fn declare_port(&mut self, words: &mut Words<'_>) -> Result<(), Cause> {
        let name = words.next("the port's name")?;
        let firm = self.firm(words.next("a firm")?)?;
        if self.senders.contains_key(name) {
            return Err(Cause::Redeclared("the firm or port", name.into()));
        }
        let kinds = [("order", Port::Order), ("bulk", Port::Bulk), ("purge", Port::Purge)];
        let mut settings = self.settings_for(firm, words.choice("order, bulk or purge", &kinds)?);
        words.flags(|flag| port_setting(&mut settings, flag, PORT_SETTINGS))?;
        self.member(firm).is_settled = true;
        let port = Some(self.add_session(settings)?);
        self.senders.insert(name.into(), Sender { firm, port });
        Ok(())
    }

    /// The exchange's members, and the name of each firm.
    pub fn finish(self) -> (Members, Vec<String>) {
        const CHECKED: &str = "it was checked at its line";
        let (mut members, mut names) = (Members::new(), Vec::new());
        for member in self.members {
            members.add_firm(member.firm).expect(CHECKED);
            names.push(member.name);
        }
        for session in self.sessions {
            members.add_session(session).expect(CHECKED);
        }
        for limit in self.limits {
            members.add_risk_limit(limit).expect(CHECKED);
        }
        (members, names)
    }

    fn member(&mut self, firm: FirmId) -> &mut Member {
        &mut self.members[usize::from(firm.0)]
    }

    fn settings_for(&self, firm: FirmId, kind: Port) -> Session {
        let order_port = self.members[usize::from(firm.0)].order_port;
        let mut settings = self.sessions[usize::from(order_port.0)].clone();
        settings.port = kind;
        settings
    }

    fn add_session(&mut self, session: Session) -> Result<SessionId, Cause> {
        if self.sessions.len() == Members::LIMIT {
            return Err(Cause::TooMany(
                Members::LIMIT - 1,
                "ports, and each firm has at least one",
            ));
        }
        self.sessions.push(session);
        Ok(SessionId(self.sessions.len() as u16 - 1))
    }
}

/// An EFID that no statement can write, for a firm whose name is not one.
fn private_efid(firm: FirmId) -> Efid {
    let [high, low] = firm.0.to_be_bytes();
    Efid([b'~', b'~', high, low])
}

fn port_setting(port: &mut Session, flag: Flag<'_>, known: &'static str) -> Result<(), Cause> {
    let cancels = [("all", AutoCancel::All), ("day", AutoCancel::Day), ("none", AutoCancel::Never)];
    let auto_cancel = |word| choose(word, "all, day or none", &cancels);
    match flag.parts {
        ("cancel-on-halt", Some(value)) => port.cancel_on_halt = auto_cancel(value)?,
        ("cancel-on-disconnect", Some(value)) => port.cancel_on_disconnect = auto_cancel(value)?,
        ("quote-stp", Some(value)) => {
            use Prevention::{CancelBoth, CancelNewest, CancelOldest, Off};
            port.quote_self_trade.mode = match value.parse() {
                Ok(mode @ (Off | CancelNewest | CancelOldest | CancelBoth)) => mode,
                _ => return Err(Cause::unknown(value, "off, newest, oldest or both")),
            };
        }
        ("limit-bands", Some(value)) => port.limit_bands = Some(limit_bands(value)?),
        ("open-orders", Some(value)) => port.open_orders = Some(count(value)?),
        ("new-ids", None) => port.modify_keeps_id = false,
        _ => narrow_self_trade(&mut port.quote_self_trade, flag, known)?,
    }
    Ok(())
}
