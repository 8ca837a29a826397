//! The statements of sessions' requests.

use std::time::Duration;

use strikebook_shards::{
    AuctionKind, Bulk, ClassId, Clear, Coa, Cross, CrossParty, Efid, FirmId, Leg, MassCancel,
    Modify, NewOrder, OnLock, Price, Quote, Reset, SeriesId, SessionId, Side, Terms, Time,
    TimeInForce,
};

use super::{Line, Pen, order_side, quote_side, scene};

impl Pen<'_> {
    /// `order`, without the auction that it may respond to.
    pub fn order(self, name: &str, session: SessionId, order: &NewOrder, now: Time) -> String {
        let line = Line(format!(
            "order {} {} {} {} {} {} {}",
            name,
            self.0.port(session),
            char::from(order.capacity.letter()),
            order_side(order.side),
            order.quantity,
            self.0.series(order.series),
            limit(order.market, order.limit),
        ));
        let life = Duration::from_nanos(order.expires.0.saturating_sub(now.0));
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
            .setting(order.directed != FirmId::NONE, "directed", self.0.firm(order.directed))
            .number("efid", order.efid)
            .number("routing", order.routing_firm)
            .number("custom-group", order.custom_group);
        scene::self_trade(line, "stp", order.self_trade).0
    }

    /// `modify`.
    pub fn modify(self, name: &str, modify: &Modify) -> String {
        let line = Line(format!(
            "modify {name} {} {}",
            modify.quantity,
            limit(modify.market, modify.limit)
        ))
        .number("display", modify.max_floor)
        .number("stop", modify.stop)
        .word(modify.cancel_on_reject, "cancel-on-reject");
        line.0
    }

    /// `quote`.
    pub fn quotes(self, session: SessionId, bulk: &Bulk, quotes: &[Quote]) -> String {
        let mut text = format!("quote {}", self.0.port(session));
        for quote in quotes {
            let (series, side) = (self.0.series(quote.series()), quote_side(quote.side()));
            text += &format!(" {series} {side} {} {}", quote.size(), quote.price());
        }
        let line = terms(Line(text), bulk.terms).number("efid", bulk.efid);
        line.number("custom-group", bulk.custom_group).word(bulk.reduce, "reduce").0
    }

    /// The id that a scenario gives a quote.
    pub fn quote_name(
        self,
        session: SessionId,
        efid: Efid,
        series: SeriesId,
        side: Side,
    ) -> String {
        let firm = self.1.sessions()[usize::from(session.0)].firm;
        let own = [Default::default(), self.1.firms()[usize::from(firm.0)].efid];
        let suffix = if own.contains(&efid) { String::new() } else { format!(".{efid}") };
        format!("{}.{}.{}{suffix}", self.0.port(session), self.0.series(series), quote_side(side))
    }

    /// `strategy`, without its sender.
    pub fn strategy(self, name: &str, legs: &[Leg]) -> String {
        let listed = |series: SeriesId| {
            if series.is_strategy() { "?".into() } else { self.0.series(series) }
        };
        let leg =
            |leg: &Leg| format!(" {} {} {}", order_side(leg.side), leg.ratio, listed(leg.series));
        format!("strategy {name}{}", legs.iter().map(leg).collect::<String>())
    }

    /// `aim` or `sam`, unless it has no orders.
    pub fn cross(
        self,
        session: SessionId,
        cross: &Cross,
        parties: &[CrossParty],
        name: impl Fn(&CrossParty) -> String,
    ) -> Option<String> {
        let (agency, contras) = parties.split_first()?;
        let own = self.0.firm(self.1.sessions()[usize::from(session.0)].firm);
        let contra = |it: &CrossParty| {
            let efid = if it.efid == Efid::BLANK { own.clone() } else { it.efid.to_string() };
            format!("{}:{}:{efid}:{}", it.quantity, char::from(it.capacity.letter()), name(it))
        };
        let contras = contras.iter().map(contra).reduce(|all, one| format!("{all},{one}"));
        let line = Line(format!(
            "{} {} {} {} {} {} {} {} contras={}",
            if cross.kind == AuctionKind::Aim { "aim" } else { "sam" },
            name(agency),
            self.0.port(session),
            char::from(agency.capacity.letter()),
            order_side(cross.side),
            agency.quantity,
            self.0.series(cross.strategy),
            cross.stop,
            contras.unwrap_or("-".into()),
        ))
        .word(cross.auto_match && !cross.limits_auto_match, "auto-match")
        .setting(cross.limits_auto_match, "auto-match", cross.auto_match_limit)
        .word(cross.last_priority, "last-priority")
        .number("efid", agency.efid)
        .number("routing", cross.routing_firm);
        Some(line.0)
    }

    /// `mass-cancel`.
    pub fn mass_cancel(self, name: &str, session: SessionId, request: &MassCancel) -> String {
        let groups = request.custom_groups.iter().filter(|&&group| group != 0).map(u16::to_string);
        let line = Line(format!("mass-cancel {} {}", name, self.0.port(session)))
            .number("efid", request.efid)
            .setting(request.class != ClassId::NONE, "class", self.0.class(request.class))
            .number("custom-groups", groups.collect::<Vec<_>>().join(","))
            .word(request.spare_gtc, "spare-gtc")
            .word(request.lockout, "lockout")
            .setting(true, "report", format!("{:?}", request.reporting).to_lowercase());
        line.0
    }

    /// `reset`.
    pub fn reset(self, name: &str, session: SessionId, request: &Reset) -> String {
        let level = |clear| match clear {
            Clear::All => "all",
            Clear::Lockout => "lockout",
            _ => "none",
        };
        let class =
            if request.class == ClassId::NONE { "-".into() } else { self.0.class(request.class) };
        let line = Line(format!("reset {} {class} id={}", self.0.port(session), name))
            .setting(true, "class", level(request.class_level))
            .setting(request.firm_level != Clear::Nothing, "firm", level(request.firm_level))
            .number("efid", request.efid)
            .number("custom-group", request.custom_group)
            .word(request.risk_group, "risk-group");
        line.0
    }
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
