//! The statements that declare classes, series, firms, ports and limits.

use std::collections::BTreeSet;

use strikebook_engine::{Appointments, Capacities, FirmId, SeriesId, SessionId};
use strikebook_scenario::write::Pen;

use super::series_name;
use crate::input::Input;
use crate::venue::Venue;

/// All of `venue` that has a say in `inputs`.
pub(super) fn declare(pen: Pen<'_>, venue: &Venue, inputs: &[Input]) -> Vec<String> {
    let Venue { market, members, capacities } = venue;
    let Capacities { orders, makers_per_class: makers, strategies, auctions, .. } = capacities;
    let mut lines = vec![format!("date {} 09:30:00", market.date())];
    lines.push(format!(
        "capacity orders={orders} makers={makers} strategies={strategies} auctions={auctions}"
    ));

    let ports: BTreeSet<SessionId> = inputs.iter().filter_map(sender).collect();
    let has_trips = inputs.iter().any(|input| matches!(input, Input::Trip(_)));
    let sends = |firm| ports.iter().any(|it| members.sessions()[usize::from(it.0)].firm == firm);
    let firms = (0..).map(FirmId).zip(members.firms());
    let firms: Vec<_> = firms.filter(|&(id, _)| has_trips || sends(id)).collect();
    lines.extend(firms.iter().map(|&(id, _)| pen.firm(id)));
    lines.extend(ports.iter().map(|&id| pen.port(id)));

    for (id, class) in market.classes() {
        lines.push(pen.class(id, class.phase, &class.rules));
        for (index, listed) in (0..).zip(class.series()) {
            lines.push(pen.series("series", &series_name(SeriesId::new(id, index)), id, listed));
        }
        for (firm_id, firm) in &firms {
            if !matches!(&firm.appointments, Appointments::Classes(own) if !own.contains(&id)) {
                lines.push(pen.maker(*firm_id, id));
            }
        }
    }
    let limits = members.risk_limits().iter().filter(|it| it.scope().firm().is_some_and(sends));
    lines.extend(limits.filter_map(|it| pen.limit(it)));
    lines
}

fn sender(input: &Input) -> Option<SessionId> {
    match *input {
        Input::Order { session, .. }
        | Input::Respond { session, .. }
        | Input::Define { session, .. }
        | Input::Cross { session, .. }
        | Input::Quotes { session, .. }
        | Input::MassCancel { session, .. }
        | Input::Reset { session, .. }
        | Input::Disconnect(session) => Some(session),
        _ => None,
    }
}
