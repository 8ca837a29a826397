//! A scenario while it is read: what its names stand for, and how large an exchange it needs.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::time::Duration;

use strikebook_shards::{
    Capacities, ClassId, Date, Efid, Firm, FirmId, LimitBands, Market, Members, Port, SeriesId,
    Session, SessionId, SetupError, Side,
};

use super::super::script::{Name, Scenario};
use super::words::{Cause, Words};

/// The trading date on which every scenario starts.
const FIRST_DAY: Date = Date::new(2026, 1, 5).expect("a real day");

/// A firm, which has one port of each kind.
#[derive(Debug, Clone, Copy)]
pub(super) struct Member {
    pub firm: FirmId,
    pub order_port: SessionId,
    pub bulk_port: SessionId,
}

/// What a `firm` statement may set on both ports.
#[derive(Debug, Default)]
pub(super) struct PortSettings {
    pub keep_on_halt: bool,
    pub limit_bands: Option<LimitBands>,
}

/// What an id stands for, once a request has used it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Order,
    Quote(SessionId, SeriesId, Side),
}

#[derive(Debug)]
pub(super) struct Draft {
    pub scenario: Scenario,
    pub series: HashMap<String, SeriesId>,
    pub firms: HashMap<String, Member>,
    pub uses: HashMap<Name, Use>,
    names: HashMap<String, Name>,
    pub date: Date,
    pub waited: Duration,
    /// The limits of a `capacity` statement.
    pub most_orders: Option<u32>,
    pub most_makers: Option<u32>,
}

impl Draft {
    pub fn new(title: String, line: usize) -> Self {
        let mut members = Members::new();
        let stranger = add_member(&mut members, &PortSettings::default());
        assert_eq!(stranger.map(|member| member.order_port), Ok(Scenario::STRANGER));
        let scenario = Scenario {
            title,
            line,
            market: Market::new(FIRST_DAY),
            members,
            capacities: Capacities::default(),
            orders: 0,
            names: Vec::new(),
            series_names: HashMap::new(),
            steps: Vec::new(),
        };
        Self {
            scenario,
            series: HashMap::new(),
            firms: HashMap::new(),
            uses: HashMap::new(),
            names: HashMap::new(),
            date: FIRST_DAY,
            waited: Duration::ZERO,
            most_orders: None,
            most_makers: None,
        }
    }

    pub fn name(&mut self, id: &str) -> Name {
        let names = &mut self.scenario.names;
        *self.names.entry(id.into()).or_insert_with(|| {
            names.push(id.into());
            Name(names.len() - 1)
        })
    }

    /// The name of an order or quote that is being sent.
    pub fn claim(&mut self, id: &str, purpose: Use) -> Result<Name, Cause> {
        let name = self.name(id);
        if *self.uses.entry(name).or_insert(purpose) != purpose {
            return Err(Cause::SharedId(id.into()));
        }
        Ok(name)
    }

    /// A firm exists from its first mention.
    pub fn member(&mut self, firm: &str, settings: &PortSettings) -> Result<Member, Cause> {
        if let Some(&member) = self.firms.get(firm) {
            return Ok(member);
        }
        let member = add_member(&mut self.scenario.members, settings)?;
        self.firms.insert(firm.into(), member);
        Ok(member)
    }

    pub fn known_class(&self, name: &str) -> Result<ClassId, Cause> {
        self.scenario.market.find_class(name).ok_or_else(|| Cause::Undeclared("class", name.into()))
    }

    pub fn known_series(&self, words: &mut Words<'_>) -> Result<SeriesId, Cause> {
        let name = words.next("a series")?;
        self.series.get(name).copied().ok_or_else(|| Cause::Undeclared("series", name.into()))
    }

    pub fn classes_so_far(&self) -> Range<u16> {
        0..self.scenario.market.classes().len() as u16
    }

    /// Sizes the exchange: all that the scenario sends must fit, and no more need be set up.
    pub fn finish(self) -> Scenario {
        let mut scenario = self.scenario;
        let mut makers: HashMap<ClassId, HashSet<SessionId>> = HashMap::new();
        for purpose in self.uses.values() {
            if let Use::Quote(session, series, _) = purpose {
                makers.entry(series.class()).or_default().insert(*session);
            }
        }
        let classes = scenario.market.classes();
        let counts =
            classes.map(|(id, it)| (it.series().len(), makers.get(&id).map_or(0, HashSet::len)));
        let (mut most_makers, mut slots) = (1, 0);
        for (series, makers) in counts {
            most_makers = most_makers.max(makers);
            slots += series * makers.max(1).next_multiple_of(4);
        }
        let mean_makers = slots.div_ceil(scenario.market.series_count().max(1));
        let allowed = |makers: usize| makers.clamp(1, 1_024) as u32;
        let live = self.uses.len() as u32;

        let capacities = &mut scenario.capacities;
        let orders = scenario.orders.max(1);
        capacities.orders = self.most_orders.map_or(orders, |most| most.min(orders));
        capacities.makers_per_class = self.most_makers.unwrap_or(allowed(most_makers));
        capacities.makers_per_series = Some(allowed(mean_makers));
        // Each of a message's twenty quotes can trade with everything, at two reports a trade.
        capacities.bulk_reports = (64 + 40 * live).min(capacities.bulk_reports + 2 * live);
        scenario
    }
}

fn add_member(members: &mut Members, settings: &PortSettings) -> Result<Member, SetupError> {
    // A firm's name may be any word, so its EFID is its number.
    let digits = format!("{:04}", members.firms().len()).into_bytes();
    let firm = members.add_firm(Firm::new(Efid(std::array::from_fn(|place| digits[place]))))?;
    let mut add_port = |port| {
        let mut session = Session::new(firm, port);
        if settings.keep_on_halt {
            session.cancel_on_halt = strikebook_shards::AutoCancel::Never;
        }
        session.limit_bands.clone_from(&settings.limit_bands);
        members.add_session(session)
    };
    Ok(Member { firm, order_port: add_port(Port::Order)?, bulk_port: add_port(Port::Bulk)? })
}
