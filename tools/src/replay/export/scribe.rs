//! Turns the commands that bear on some series into statements, and their trades into expectations.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use strikebook_scenario::write::{Names, time};
use strikebook_shards::{
    AuctionId, AutoCancel, ClassId, ClassRules, Clear, Command, Cross, Event, Filled, FirmId,
    Listing, Modify, NewOrder, Observer, OrderState, Osi, Reason, Rejected, Request, RiskLimit,
    SeriesId, SessionId, Side, Time, Trip,
};

use super::names::Cast;
use crate::run::LARGEST_FILE_MIB;

/// A command whose statement waits for its answer.
enum Asked {
    Order(SessionId, NewOrder),
    Modify(Modify),
    Cancel,
    Cross(Cross),
    Trip(Trip),
}

pub(super) struct Scribe {
    pub(super) class: ClassId,
    pub(super) osi: Osi,
    /// Whether it takes every series and strategy of the class.
    pub(super) is_whole: bool,
    pub(super) unit: u8,
    pub(super) rules: ClassRules,
    pub(super) cast: Cast,
    pub(super) heading: Vec<String>,
    pub(super) lines: Vec<String>,
    /// The lines that are needed only if a firm takes part.
    pub(super) firm_lines: HashMap<usize, FirmId>,
    bytes: usize,
    makers: HashSet<FirmId>,
    limits: Vec<RiskLimit>,
    /// The name of each auction's order.
    auctions: HashMap<AuctionId, String>,
    /// The time of the present command, and that of the last statement.
    pub(super) now: Time,
    written: Option<Time>,
    asked: Option<Asked>,

    first_side: Option<String>,
    fills: Vec<String>,
}

impl Scribe {
    pub(super) const MOST_BYTES: usize = (LARGEST_FILE_MIB as usize) << 20;

    pub(super) fn new(class: ClassId, osi: Osi, is_whole: bool) -> Self {
        let (unit, rules, cast, heading, lines, firm_lines, bytes, makers) = Default::default();
        let (limits, auctions, now, written, asked, first_side, fills) = Default::default();
        Self {
            class,
            osi,
            is_whole,
            unit,
            rules,
            cast,
            heading,
            lines,
            firm_lines,
            bytes,
            makers,
            limits,
            auctions,
            now,
            written,
            asked,
            first_side,
            fills,
        }
    }

    pub(super) fn has(&self, series: SeriesId) -> bool {
        series.class() == self.class && self.cast.books.contains_key(&series)
    }

    /// A class's refills are seeded by its number too, and in the scenario that is zero.
    pub(super) fn own_rules(&self, mut rules: ClassRules) -> ClassRules {
        rules.refill_seed = rules.refill_seed.wrapping_add(self.class.0.into());
        rules
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes > Self::MOST_BYTES
    }

    fn push(&mut self, line: String) {
        self.bytes += line.len();
        self.lines.push(line);
    }

    /// Brings the scenario's clock to the present command.
    pub(super) fn wait(&mut self) {
        if let Some(before) = self.written.filter(|&before| before < self.now) {
            self.push(format!("wait {}", time(Duration::from_nanos(self.now.0 - before.0))));
        }
        self.written = Some(self.now).filter(|now| now.0 > 0);
    }

    pub(super) fn say(&mut self, statement: String) {
        self.wait();
        self.push(statement);
    }

    pub(super) fn list(&mut self, verb: &str, listing: &Listing) {
        let is_new = listing.id().class() == self.class && !self.has(listing.id());
        if let Some(series) =
            listing.to_series().filter(|it| is_new && (self.is_whole || it.osi == self.osi))
        {
            let name = series.osi.to_string();
            self.say(self.cast.pen().series(verb, &name, self.class, &series));
            self.cast.books.insert(listing.id(), name);
        }
    }

    /// Writes a line about a firm, without giving that firm a part.
    fn aside(&mut self, firm: FirmId, line: impl FnOnce(&Cast) -> Option<String>) {
        let had_part = self.cast.firms.borrow().contains(&firm);
        if let Some(line) = line(&self.cast) {
            self.say(line);
            self.firm_lines.insert(self.lines.len() - 1, firm);
        }
        self.cast.firms.get_mut().retain(|&it| had_part || it != firm);
    }

    pub(super) fn appoint(&mut self, firm: FirmId) {
        let class = self.class;
        if self.makers.insert(firm) {
            self.aside(firm, |cast| Some(cast.pen().maker(firm, class)));
        }
    }

    pub(super) fn limit(&mut self, limit: &RiskLimit) {
        let firm = limit.scope().firm().filter(|_| limit.scope().class() == Some(self.class));
        if let Some(firm) = firm.filter(|_| !self.limits.contains(limit)) {
            self.limits.retain(|it| it.scope() != limit.scope() || !it.same_kind(limit));
            self.limits.push(*limit);
            self.aside(firm, |cast| cast.pen().limit(limit));
        }
    }

    fn name(&self, state: &OrderState) -> Option<String> {
        let OrderState { session, efid, series, side, .. } = *state;
        if state.is_quote && self.has(series) {
            return Some(self.cast.pen().quote_name(session, efid, series, side));
        }
        self.cast.orders.get(&state.order_id).cloned()
    }

    /// Expects the trades of the last command. Those of a timer follow the wait that fires it.
    pub(super) fn end_command(&mut self) {
        let fills = std::mem::take(&mut self.fills);
        if !fills.is_empty() {
            self.wait();
            self.push(format!("expect fills {}", fills.join(", ")));
        }
        (self.asked, self.first_side) = (None, None);
    }

    fn side_of_trade(&mut self, fill: &Filled, series: SeriesId, side: Side) {
        if self.has(series) {
            let name = self.name(&fill.order).unwrap_or("?".into());
            let Some(other) = self.first_side.take() else { return self.first_side = Some(name) };
            let (buyer, seller) = if side == Side::Buy { (name, other) } else { (other, name) };
            self.fills.push(format!("{buyer} {seller} {} {}", fill.quantity, fill.price));
        }
    }

    fn order(&mut self, session: SessionId, order: &NewOrder) -> String {
        let name = self.cast.christen(order.id);
        let auction = self.auctions.get(&order.auction).map(|it| format!(" auction={it}"));
        self.say(
            self.cast.pen().order(&name, session, order, self.now) + &auction.unwrap_or_default(),
        );
        name
    }

    fn answer(&mut self, asked: Asked, event: Event<'_>) {
        let name = event.order().and_then(|it| self.name(it));
        match (asked, event, name) {
            (Asked::Order(session, order), Event::Accepted(it), _) => {
                let name = self.order(session, &order);
                self.cast.orders.insert(it.order.order_id, name);
            }
            // The other causes lie outside the class.
            (Asked::Order(session, order), Event::Rejected(Rejected { why, .. }), _)
                if order.auction.0 == 0
                    && !matches!(why.reason, Reason::Duplicate | Reason::Capacity) =>
            {
                let name = self.order(session, &order);
                self.push(format!("expect rejected {name} {}", why.reason));
            }
            // One that leaves nothing open is answered by a cancel.
            (Asked::Modify(modify), Event::Modified(_) | Event::Cancelled(_), Some(name)) => {
                self.say(self.cast.pen().modify(&name, &modify))
            }
            // It may take its order along.
            (Asked::Modify(_), Event::Rejected(it), _) if it.request == Request::Modify => {
                self.asked = Some(Asked::Cancel)
            }
            (Asked::Cancel, Event::Cancelled(_), Some(name)) => self.say(format!("cancel {name}")),
            (Asked::Cross(cross), Event::Crossed(it, parties), _) => {
                for party in parties {
                    let name = self.cast.christen(party.id);
                    self.cast.orders.insert(party.order_id, name);
                }
                let statement = self.cast.pen().cross(it.session, &cross, parties, |it| {
                    self.cast.orders[&it.order_id].clone()
                });
                statement.into_iter().for_each(|it| self.say(it));
            }
            (Asked::Trip(trip), Event::Tripped(it), _) => {
                self.aside(it.firm, |cast| cast.pen().trip(&trip))
            }
            _ => {}
        }
    }

    /// The statement of a command that needs no answer to be written.
    fn statement(&mut self, command: &Command<'_>) -> Option<String> {
        let is_ours = |class: ClassId| class == self.class;
        let class_name = &self.cast.class;
        Some(match *command {
            Command::Quotes { session, bulk, quotes }
                if quotes.iter().all(|it| is_ours(it.series().class())) =>
            {
                let ours: Vec<_> =
                    quotes.iter().filter(|it| self.has(it.series())).copied().collect();
                (!ours.is_empty()).then(|| self.cast.pen().quotes(session, bulk, &ours))?
            }
            Command::Away(prices) => {
                self.cast.pen().prices("away", prices.iter().filter(|it| self.has(it.series)))?
            }
            Command::PriorClose(close) if self.has(close.series) => {
                self.cast.pen().prices("prior-close", [close].into_iter())?
            }
            Command::SetPhase { class, phase } if is_ours(class) => {
                format!("phase {phase} {class_name}")
            }
            Command::NextDay { class, date } if is_ours(class) => {
                format!("day {date} {class_name}")
            }
            Command::NearClose(class) if is_ours(class) => format!("near-close {class_name}"),
            Command::SetRules { class, rules } if is_ours(class) => {
                let new = self.own_rules(rules.unpack());
                let old = std::mem::replace(&mut self.rules, new);
                self.cast.pen().rules(class, &old, &self.rules)
            }
            Command::MassCancel { session, request }
                if (is_ours(request.class) || request.class == ClassId::NONE)
                    && [0, self.unit].contains(&request.unit)
                    && !request.spare_simple =>
            {
                let name = self.cast.christen(request.id);
                self.cast.pen().mass_cancel(&name, session, request)
            }
            Command::Reset { session, request } => {
                let mut request = *request;
                if !is_ours(request.class) {
                    (request.class, request.class_level) = (ClassId::NONE, Clear::Nothing);
                }
                let name = self.cast.christen(request.id);
                self.cast.pen().reset(&name, session, &request)
            }
            Command::Disconnect(session)
                if self.cast.ports.borrow().contains(&session)
                    && self.cast.members.sessions()[usize::from(session.0)]
                        .cancel_on_disconnect
                        != AutoCancel::Never =>
            {
                format!("disconnect {}", self.cast.port(session))
            }
            _ => return None,
        })
    }
}

impl Observer for Scribe {
    fn command(&mut self, time: Time, command: &Command<'_>) {
        self.end_command();
        if self.is_full() {
            return;
        }
        self.now = time;
        match *command {
            Command::Order { session, ticket: Ok(_), order } if self.has(order.series) => {
                self.asked = Some(Asked::Order(session, *order))
            }
            Command::Modify { modify, .. } => self.asked = Some(Asked::Modify(*modify)),
            Command::Cancel { .. } => self.asked = Some(Asked::Cancel),
            Command::Cross { cross, .. } if self.has(cross.strategy) => {
                self.asked = Some(Asked::Cross(*cross))
            }
            Command::Trip(trip) => self.asked = Some(Asked::Trip(*trip)),
            Command::List(listing) => self.list("list", listing),
            Command::Appoint { firm, class } if class == self.class => self.appoint(firm),
            Command::SetRiskLimit(limit) => self.limit(limit),
            _ => self.statement(command).into_iter().for_each(|it| self.say(it)),
        }
    }

    fn event(&mut self, event: Event<'_>) {
        if self.is_full() {
            return;
        }
        if let Some(asked) = self.asked.take() {
            self.answer(asked, event);
        }
        match event {
            Event::Filled(it) if !(it.legged && it.order.series.is_strategy()) => {
                self.side_of_trade(it, it.order.series, it.order.side)
            }
            Event::LegFilled(it) if it.fill.legged => {
                self.side_of_trade(&it.fill, it.series, it.side)
            }
            Event::Defined(it, legs) if it.strategy.class() == self.class => {
                self.define(it.strategy, legs)
            }
            Event::AuctionStarted(it) => self
                .auctions
                .extend(self.cast.orders.get(&it.order_id).map(|name| (it.id, name.clone()))),
            _ => {}
        }
    }
}
