//! The statement for each input.

use std::time::Duration;

use strikebook_engine::{
    AwayPrice, ClassId, Clear, ClientId, Coa, FirmId, MassCancel, NewOrder, OnLock, Price, Reset,
    SessionId, Terms, Ticket, TimeInForce,
};

use super::{
    Line, Script, class_name, firm_name, or_dash, order_name, order_side, port_name, quote_side,
    scene,
};
use crate::input::Input;

impl Script<'_> {
    /// The statement for the model's next input, unless that input can do nothing.
    pub(super) fn statement(&self, input: &Input) -> Option<String> {
        Some(match *input {
            Input::Order { session, ticket, ref order } => self.order(session, ticket.ok()?, order),
            Input::Respond { session, ticket, ref order, to } => {
                format!("{} auction={}", self.order(session, ticket.ok()?, order), order_name(to))
            }
            Input::Define { session, request, ref legs } => {
                let line = self.strategy(&request_name(request.id), legs);
                line.setting(true, "firm", port_name(session)).number("efid", request.efid).0
            }
            Input::Cross { session, ref cross, ref parties, .. } => {
                self.cross(session, cross, parties)?
            }
            Input::Modify { session, ticket, ref modify, .. } => {
                let (name, size) = (self.target(session, ticket, modify.id), modify.quantity);
                let line =
                    Line(format!("modify {name} {size} {}", limit(modify.market, modify.limit)))
                        .number("display", modify.max_floor)
                        .number("stop", modify.stop)
                        .word(modify.cancel_on_reject, "cancel-on-reject");
                line.0
            }
            Input::Cancel { session, ticket, ref cancel } => {
                format!("cancel {}", self.target(session, ticket, cancel.id))
            }
            Input::Quotes { session, ref bulk, ref quotes } => {
                let mut text = format!("quote {}", port_name(session));
                for quote in quotes {
                    let (series, side) = (self.series(quote.series()), quote_side(quote.side()));
                    text += &format!(" {series} {side} {} {}", quote.size(), quote.price());
                }
                let line = terms(Line(text), bulk.terms).number("efid", bulk.efid);
                line.number("custom-group", bulk.custom_group).word(bulk.reduce, "reduce").0
            }
            Input::MassCancel { session, ref request } => mass_cancel(session, request),
            Input::Reset { session, ref request } => reset(session, request),
            Input::Disconnect(session) => format!("disconnect {}", port_name(session)),
            Input::Wait(wait) => format!("wait {}", scene::time(wait)),
            Input::SetRiskLimit(ref limit) => scene::limit(limit)?,
            Input::Trip(trip) => {
                let whose = match trip.scope.group() {
                    Some(group) => format!("group {group}"),
                    None => format!("firm {}", firm_name(trip.scope.firm()?)),
                };
                format!("trip {whose} {} resets={}", trip.measure, trip.resets)
            }
            Input::NearClose(class) => format!("near-close {}", class_name(class)),
            Input::List { class, ref series } => {
                scene::series("list", self.model.next_listing(class)?, series)
            }
            Input::SetRules { class, ref rules } => {
                // The statement needs a setting, even if none changes.
                let line = Line(format!("rules {}", class_name(class)));
                let line = scene::settings(line, self.model.rules(class), rules);
                line.setting(self.model.rules(class) == &**rules, "ticks", rules.ticks).0
            }
            Input::Away(ref prices) => {
                let listed = prices.iter().filter_map(|price| self.prices(price));
                format!("away {}", listed.reduce(|all, one| format!("{all} {one}"))?)
            }
            Input::PriorClose(ref close) => format!("prior-close {}", self.prices(close)?),
            Input::SetPhase { class, phase } => format!("phase {phase} {}", class_name(class)),
            Input::NextDay { class, date } => format!("day {date} {}", class_name(class)),
            Input::Appoint { firm, class } => {
                format!("maker {} {}", firm_name(firm), class_name(class))
            }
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
                .map(|quote| self.quote_name(session, bulk.efid, quote.series(), quote.side()))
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

    fn order(&self, session: SessionId, ticket: Ticket, order: &NewOrder) -> String {
        let line = Line(format!(
            "order {} {} {} {} {} {} {}",
            order_name(ticket),
            port_name(session),
            char::from(order.capacity.letter()),
            order_side(order.side),
            order.quantity,
            self.series(order.series),
            limit(order.market, order.limit),
        ));
        let life = Duration::from_nanos(order.expires.0.saturating_sub(self.model.now().0));
        let line = terms(line, order.terms)
            .setting(order.terms.time_in_force == TimeInForce::Gtd, "gtd", scene::time(life))
            .word(order.all_or_none, "aon")
            .word(order.iso, "iso")
            .word(order.coa == Coa::Yes, "coa")
            .word(order.coa == Coa::No, "no-coa")
            .word(order.complex_only, "complex-only")
            .setting(order.own_drill, "drill", order.drill_amount)
            .number("min", order.min_quantity)
            .number("display", order.max_floor)
            .number("display-range", order.display_range)
            .number("stop", order.stop)
            .setting(order.directed != FirmId::NONE, "directed", firm_name(order.directed))
            .number("efid", order.efid)
            .number("routing", order.routing_firm)
            .number("custom-group", order.custom_group);
        scene::self_trade(line, "stp", order.self_trade).0
    }

    fn prices(&self, &AwayPrice { series, prices, .. }: &AwayPrice) -> Option<String> {
        let (bid, offer) = (or_dash(prices.bid()), or_dash(prices.offer()));
        self.is_listed(series).then(|| format!("{} {bid} {offer}", self.series(series)))
    }
}

fn request_name(id: ClientId) -> String {
    format!("R{id}")
}

fn limit(is_market: bool, price: Price) -> String {
    match (is_market, price) {
        (true, Price::ZERO) => "market".into(),
        (true, _) => format!("{price} market"),
        (false, _) => price.to_string(),
    }
}

fn terms(line: Line, terms: Terms) -> Line {
    line.word(terms.time_in_force == TimeInForce::Ioc, "ioc")
        .word(terms.time_in_force == TimeInForce::Fok, "fok")
        .word(terms.time_in_force == TimeInForce::Gtc, "gtc")
        .word(terms.time_in_force == TimeInForce::AtOpen, "opening")
        .word(terms.time_in_force == TimeInForce::AtClose, "closing")
        .word(terms.on_lock == OnLock::AdjustMultiple, "multiple")
        .word(terms.on_lock == OnLock::CancelBack, "cancel-back")
        .word(terms.post_only, "post-only")
        .word(terms.global_hours, "gth")
}

fn mass_cancel(session: SessionId, request: &MassCancel) -> String {
    let groups = request.custom_groups.iter().filter(|&&group| group != 0).map(u16::to_string);
    let line = Line(format!("mass-cancel {} {}", request_name(request.id), port_name(session)))
        .number("efid", request.efid)
        .setting(request.class != ClassId::NONE, "class", class_name(request.class))
        .number("custom-groups", groups.collect::<Vec<_>>().join(","))
        .word(request.spare_gtc, "spare-gtc")
        .word(request.lockout, "lockout")
        .setting(true, "report", format!("{:?}", request.reporting).to_lowercase());
    line.0
}

fn reset(session: SessionId, request: &Reset) -> String {
    let level = |clear| match clear {
        Clear::All => "all",
        Clear::Lockout => "lockout",
        _ => "none",
    };
    let class = if request.class == ClassId::NONE { "-".into() } else { class_name(request.class) };
    let line =
        Line(format!("reset {} {class} id={}", port_name(session), request_name(request.id)))
            .setting(true, "class", level(request.class_level))
            .setting(request.firm_level != Clear::Nothing, "firm", level(request.firm_level))
            .number("efid", request.efid)
            .number("custom-group", request.custom_group)
            .word(request.risk_group, "risk-group");
    line.0
}
