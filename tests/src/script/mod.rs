//! Writes a run as a scenario that `strikebook run` replays, with the model's expectations.

mod complex;
mod expectations;
mod scene;
mod statements;

use strikebook_engine::{
    AuctionId, AuctionKind, Capacities, ClassId, FirmId, MAX_QUOTES, SeriesId, SessionId, Ticket,
};
use strikebook_scenario::write::{Names, Pen};

use crate::input::Input;
use crate::model::Model;
use crate::report::State;
use crate::shrink::Case;
use crate::venue::Venue;

/// Which statements are followed by `expect` lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expect {
    /// The last.
    AtTheEnd,
    /// All of them.
    Throughout,
}

/// The nearest run that a scenario can say. It has no gateway's refusals, reads or units, names no
/// unknown class, spares no kind of order, and leaves room for every report and limit.
pub fn expressible(case: &Case) -> Case {
    let mut venue = case.venue.clone();
    let roomy = Capacities::default();
    venue.capacities.bulk_reports = roomy.bulk_reports;
    venue.capacities.spare_risk_limits = roomy.spare_risk_limits;
    let is_known = |class: ClassId| venue.market.class(class).is_some();
    let mut inputs = case.inputs.clone();
    inputs.retain_mut(|input| match input {
        Input::Refuse(_) | Input::ReadBook(_) | Input::ReadPrices(_) => false,
        Input::Order { ticket, .. } | Input::Respond { ticket, .. } => ticket.is_ok(),
        Input::Define { legs, .. } => !legs.is_empty(),
        Input::Cross { refusal, cross, parties, .. } => {
            refusal.is_none()
                && !parties.is_empty()
                && matches!(cross.kind, AuctionKind::Aim | AuctionKind::Sam)
        }
        Input::Modify { refusal, .. } => refusal.is_none(),
        Input::Quotes { quotes, .. } => (1..=MAX_QUOTES).contains(&quotes.len()),
        Input::MassCancel { request, .. } => {
            request.unit = 0;
            !(request.spare_simple || request.spare_complex)
                && (request.class == ClassId::NONE || is_known(request.class))
        }
        Input::Reset { request, .. } => request.class == ClassId::NONE || is_known(request.class),
        Input::SetPhase { class, .. }
        | Input::NextDay { class, .. }
        | Input::SetRules { class, .. }
        | Input::Appoint { class, .. } => is_known(*class),
        _ => true,
    });
    Case { venue, inputs }
}

/// The scenario for all of `case` that is [`expressible`].
pub fn write(case: &Case, expect: Expect) -> String {
    let Case { venue, inputs } = &expressible(case);
    let mut script =
        Script { venue, model: Model::new(venue), lines: Vec::new(), auctioned: Vec::new() };
    for (place, input) in inputs.iter().enumerate() {
        let statement = script.statement(input);
        let subjects = script.subjects(input);
        script.auctioned = script.model.auctions().map(|(it, ticket)| (it.id, ticket)).collect();
        let reports = script.model.apply(input);
        let Some(statement) = statement else { continue };
        script.lines.push(statement);
        script.name_strategy(&reports);
        if expect == Expect::Throughout || place + 1 == inputs.len() {
            script.expect(&subjects, &reports);
        }
    }
    let lines = scene::declare(script.pen(), venue, inputs).into_iter().chain(script.lines);
    lines.map(|line| line + "\n").collect()
}

struct Script<'a> {
    venue: &'a Venue,
    model: Model,
    lines: Vec<String>,
    /// The auctions that ran before the last statement, with their orders' tickets.
    auctioned: Vec<(AuctionId, Ticket)>,
}

impl Script<'_> {
    fn is_listed(&self, series: SeriesId) -> bool {
        self.model.series_of(series.class()).any(|listed| listed == series)
    }

    fn pen(&self) -> Pen<'_> {
        Pen(self, &self.venue.members)
    }

    fn name(&self, state: &State) -> String {
        if state.is_quote {
            self.pen().quote_name(state.session, state.efid, state.series, state.side)
        } else {
            order_name(state.ticket)
        }
    }
}

impl Names for Script<'_> {
    fn class(&self, class: ClassId) -> String {
        class_name(class)
    }

    fn series(&self, series: SeriesId) -> String {
        let is_known = self.is_listed(series) || self.model.has_strategy(series);
        if is_known { series_name(series) } else { "?".into() }
    }

    fn firm(&self, firm: FirmId) -> String {
        firm_name(firm)
    }

    fn port(&self, session: SessionId) -> String {
        port_name(session)
    }
}

/// A ticket is like a scenario's id: whoever sends it, it is a duplicate until its order ends.
fn order_name(ticket: Ticket) -> String {
    format!("O{}", ticket.0)
}

fn class_name(class: ClassId) -> String {
    format!("C{}", class.0)
}

fn series_name(series: SeriesId) -> String {
    match (series.index() as usize).checked_sub(SeriesId::LIMIT) {
        Some(number) => format!("C{}K{number}", series.class().0),
        None => format!("C{}S{}", series.class().0, series.index()),
    }
}

fn firm_name(firm: FirmId) -> String {
    format!("F{}", firm.0)
}

fn port_name(session: SessionId) -> String {
    format!("P{}", session.0)
}
