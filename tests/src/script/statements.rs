//! The statement for each input.

use strikebook_engine::{AwayPrice, ClientId, Efid, SessionId, Ticket};
use strikebook_scenario::write::time;

use super::{Script, class_name, order_name, port_name, series_name};
use crate::input::Input;

impl Script<'_> {
    /// The statement for the model's next input, unless that input can do nothing.
    pub(super) fn statement(&self, input: &Input) -> Option<String> {
        let (pen, now) = (self.pen(), self.model.now());
        let is_listed = |price: &&AwayPrice| self.is_listed(price.series);
        Some(match *input {
            Input::Order { session, ticket, ref order } => {
                pen.order(&order_name(ticket.ok()?), session, order, now)
            }
            Input::Respond { session, ticket, ref order, to } => {
                let order = pen.order(&order_name(ticket.ok()?), session, order, now);
                format!("{order} auction={}", order_name(to))
            }
            Input::Define { session, request, ref legs } => {
                let line = pen.strategy(&request_name(request.id), legs);
                let efid = if request.efid == Efid::BLANK {
                    String::new()
                } else {
                    format!(" efid={}", request.efid)
                };
                format!("{line} firm={}{efid}", port_name(session))
            }
            Input::Cross { session, ref cross, ref parties, .. } => {
                pen.cross(session, cross, parties, |it| order_name(it.ticket))?
            }
            Input::Modify { session, ticket, ref modify, .. } => {
                pen.modify(&self.target(session, ticket, modify.id), modify)
            }
            Input::Cancel { session, ticket, ref cancel } => {
                format!("cancel {}", self.target(session, ticket, cancel.id))
            }
            Input::Quotes { session, ref bulk, ref quotes } => pen.quotes(session, bulk, quotes),
            Input::MassCancel { session, ref request } => {
                pen.mass_cancel(&request_name(request.id), session, request)
            }
            Input::Reset { session, ref request } => {
                pen.reset(&request_name(request.id), session, request)
            }
            Input::Disconnect(session) => format!("disconnect {}", port_name(session)),
            Input::Wait(wait) => format!("wait {}", time(wait)),
            Input::SetRiskLimit(ref limit) => pen.limit(limit)?,
            Input::Trip(ref trip) => format!("{} resets={}", pen.trip(trip)?, trip.resets),
            Input::NearClose(class) => format!("near-close {}", class_name(class)),
            Input::List { class, ref series } => {
                pen.series("list", &series_name(self.model.next_listing(class)?), class, series)
            }
            Input::SetRules { class, ref rules } => {
                pen.rules(class, self.model.rules(class), rules)
            }
            Input::Away(ref prices) => pen.prices("away", prices.iter().filter(is_listed))?,
            Input::PriorClose(ref close) => {
                pen.prices("prior-close", [close].into_iter().filter(is_listed))?
            }
            Input::SetPhase { class, phase } => format!("phase {phase} {}", class_name(class)),
            Input::NextDay { class, date } => format!("day {date} {}", class_name(class)),
            Input::Appoint { firm, class } => pen.maker(firm, class),
            Input::Refuse(_) | Input::ReadBook(_) | Input::ReadPrices(_) => return None,
        })
    }

    /// The id of each request or quote in the model's next input, by which it may be rejected.
    pub(super) fn subjects(&self, input: &Input) -> Vec<String> {
        match *input {
            Input::Order { ticket, .. } | Input::Respond { ticket, .. } => {
                ticket.into_iter().map(order_name).collect()
            }
            Input::Define { request, .. } => vec![request_name(request.id)],
            Input::Cross { ref parties, .. } => {
                parties.iter().map(|it| order_name(it.ticket)).collect()
            }
            Input::Modify { session, ticket, modify, .. } => {
                vec![self.target(session, ticket, modify.id)]
            }
            Input::Cancel { session, ticket, cancel } => {
                vec![self.target(session, ticket, cancel.id)]
            }
            Input::Quotes { session, bulk, ref quotes } => quotes
                .iter()
                .map(|quote| {
                    self.pen().quote_name(session, bulk.efid, quote.series(), quote.side())
                })
                .collect(),
            Input::MassCancel { request, .. } => vec![request_name(request.id)],
            Input::Reset { request, .. } => vec![request_name(request.id)],
            _ => Vec::new(),
        }
    }

    /// A request that names its order wrongly gets an id that is never live.
    fn target(&self, session: SessionId, ticket: Ticket, id: ClientId) -> String {
        let named = (false, session, ticket, id);
        let is_live =
            self.model.live().any(|it| (it.is_quote, it.session, it.ticket, it.id) == named);
        if is_live { order_name(ticket) } else { "NONE".into() }
    }
}

fn request_name(id: ClientId) -> String {
    format!("R{id}")
}
