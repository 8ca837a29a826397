//! The statements of the risk monitor, and those that pull many orders at once.

use strikebook_shards::{
    Clear, MAX_CUSTOM_GROUPS, MassCancel, Port, Reporting, Reset, RiskLimit, RiskScope,
};

use super::draft::{Draft, Use};
use super::members::Roster;
use super::values::duration;
use super::words::{Cause, Words, choose, count};
use crate::script::Action;

/// The most class limits that an exchange can take while it trades.
const MOST_CLASS_LIMITS: usize = 1_000_000;

const RESET_FLAGS: &str =
    "a reset flag: use class=, firm=, risk-group, custom-group=, efid= or id=";
const CANCEL_FLAGS: &str = "a mass cancel's flag: use efid=, class=, custom-groups=, unit=, \
    spare-gtc, lockout, report= or, unless it is a purge, bulk";

impl Draft {
    pub(super) fn class_limit(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let firm = self.roster.firm(words.next("a firm")?)?;
        let scope = RiskScope::of_class(firm, self.known_class(words.next("a class")?)?);
        let limit = risk_limit(scope, words)?;
        self.class_limits.insert((scope, limit.measure() as u8, limit.interval()));
        if self.class_limits.len() > MOST_CLASS_LIMITS {
            return Err(Cause::TooMany(MOST_CLASS_LIMITS, "risk limits"));
        }
        Ok(Action::SetRiskLimit(limit))
    }

    pub(super) fn firm_limit(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        self.before_trading("a firm's limit")?;
        let scope = RiskScope::of_firm(self.roster.firm(words.next("a firm")?)?);
        self.roster.limits.push(risk_limit(scope, words)?);
        Ok(Action::Declare)
    }

    pub(super) fn group_limit(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        self.before_trading("a group's limit")?;
        let scope = RiskScope::of_group(self.roster.known_group(words.next("a risk group")?)?);
        self.roster.limits.push(risk_limit(scope, words)?);
        Ok(Action::Declare)
    }

    pub(super) fn trip(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let scope = if words.choice("firm or group", &[("firm", true), ("group", false)])? {
            RiskScope::of_firm(self.roster.firm(words.next("a firm")?)?)
        } else {
            RiskScope::of_group(self.roster.known_group(words.next("a risk group")?)?)
        };
        let (measure, mut resets) = (words.value("a risk measure")?, None);
        words.flags(|flag| match flag.parts {
            ("resets", Some(value)) => count(value).map(|number| resets = Some(number)),
            _ => Err(Cause::unknown(flag.word, "a trip's flag: use resets=")),
        })?;
        Ok(Action::Trip(scope, measure, resets))
    }

    pub(super) fn reset(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let sender = self.roster.sender(words.next("a firm")?)?;
        // No id that a statement gives has a blank in it.
        let unnamed = self.name("the reset");
        let class = words.next("a class, or -")?;
        let mut reset = match self.known_class(class) {
            Err(_) if class == "-" => Reset::new(unnamed),
            known => Reset::of_class(unnamed, known?),
        };
        let levels = [("all", Clear::All), ("lockout", Clear::Lockout), ("none", Clear::Nothing)];
        let level = |word| choose(word, "all, lockout or none", &levels);
        words.flags(|flag| {
            match flag.parts {
                ("class", Some(value)) => reset.class_level = level(value)?,
                ("firm", Some(value)) => reset.firm_level = level(value)?,
                ("risk-group", None) => reset.risk_group = true,
                ("custom-group", Some(value)) => reset.custom_group = count(value)?,
                ("efid", Some(value)) => reset.efid = self.roster.efid(sender.firm, value)?,
                ("id", Some(id)) => reset.id = self.claim(id, Use::Control)?.into(),
                _ => return Err(Cause::unknown(flag.word, RESET_FLAGS)),
            }
            Ok(())
        })?;
        Ok(Action::Reset(self.roster.session(sender, Port::Order)?, reset))
    }

    pub(super) fn mass_cancel(
        &mut self,
        words: &mut Words<'_>,
        mut port: Port,
    ) -> Result<Action, Cause> {
        let mut request =
            MassCancel::new(self.claim(words.next("the request's id")?, Use::Control)?);
        let sender = self.roster.sender(words.next("a firm")?)?;
        words.flags(|flag| {
            match flag.parts {
                ("bulk", None) if port == Port::Order => port = Roster::bulk_flag(sender)?,
                ("efid", Some(value)) => request.efid = self.roster.efid(sender.firm, value)?,
                ("class", Some(name)) => request.class = self.known_class(name)?,
                ("custom-groups", Some(list)) => request.custom_groups = custom_groups(list)?,
                ("unit", Some(value)) => request.unit = count(value)?,
                ("spare-gtc", None) => request.spare_gtc = true,
                ("lockout", None) => request.lockout = true,
                ("report", Some(value)) => request.reporting = reporting(value)?,
                _ => return Err(Cause::unknown(flag.word, CANCEL_FLAGS)),
            }
            Ok(())
        })?;
        Ok(Action::MassCancel(self.roster.session(sender, port)?, request))
    }

    pub(super) fn disconnect(&mut self, words: &mut Words<'_>) -> Result<Action, Cause> {
        let (sender, mut port) = (self.roster.sender(words.next("a firm")?)?, Port::Order);
        words.flags(|flag| match flag.word {
            "bulk" => Roster::bulk_flag(sender).map(|bulk| port = bulk),
            word => Err(Cause::unknown(word, "a disconnect's flag: use bulk")),
        })?;
        Ok(Action::Disconnect(self.roster.session(sender, port)?))
    }
}

fn risk_limit(scope: RiskScope, words: &mut Words<'_>) -> Result<RiskLimit, Cause> {
    const FORM: &str = "a measure and its limit, such as contracts=100";
    let (mut limit, mut interval) = (None, None);
    words.flags(|flag| {
        match flag.parts {
            ("per", Some(value)) => interval = Some(duration(value)?),
            (_, None) => return Err(Cause::unknown(flag.word, FORM)),
            _ if limit.is_some() => {
                return Err(Cause::unknown(flag.word, "per=TIME: give each measure its own line"));
            }
            (measure, Some(amount)) => limit = Some((measure.parse()?, count(amount)?)),
        }
        Ok(())
    })?;
    let (measure, amount) = limit.ok_or(Cause::Missing(FORM))?;
    Ok(RiskLimit::new(scope, measure, amount, interval)?)
}

fn custom_groups(list: &str) -> Result<[u16; MAX_CUSTOM_GROUPS], Cause> {
    let mut groups = [0; MAX_CUSTOM_GROUPS];
    for (place, word) in list.split(',').enumerate() {
        let too_many = Cause::TooMany(MAX_CUSTOM_GROUPS, "custom groups in a purge");
        *groups.get_mut(place).ok_or(too_many)? = count(word)?;
    }
    Ok(groups)
}

fn reporting(word: &str) -> Result<Reporting, Cause> {
    use Reporting::{Each, Owners, Total, Units};
    let ways = [("each", Each), ("total", Total), ("owners", Owners), ("units", Units)];
    choose(word, "each, total, owners or units", &ways)
}
