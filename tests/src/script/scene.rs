//! The statements that declare classes, series, firms, ports and limits.

use std::collections::BTreeSet;
use std::time::Duration;

use strikebook_engine::{
    Appointments, AutoCancel, BestPrices, Buffer, Capacities, ClassRules, FirmId, LimitBands,
    Phase, Prevention, Price, PriceTable, Right, RiskLimit, SelfTrade, Series, SeriesId, SessionId,
    Tolerance,
};

use super::{Line, class_name, firm_name, or_dash, port_name, series_name};
use crate::input::Input;
use crate::venue::Venue;

/// All of `venue` that has a say in `inputs`.
pub(super) fn declare(venue: &Venue, inputs: &[Input]) -> Vec<String> {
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
    for &(id, firm) in &firms {
        let others = firm.other_efids.iter().flatten().map(ToString::to_string);
        let others = others.reduce(|all, one| format!("{all},{one}")).unwrap_or("-".into());
        let line = Line(format!("firm {} efid={}", firm_name(id), firm.efid))
            .setting(firm.other_efids.is_some(), "other-efids", others)
            .setting(firm.risk_group.is_some(), "risk-group", firm.risk_group.unwrap_or(0));
        lines.push(line.0);
    }
    lines.extend(ports.iter().map(|&id| port(venue, id)));

    for (id, class) in market.classes() {
        let line = Line(format!("class {}", class_name(id)));
        let line = line.setting(class.phase != Phase::Open, "phase", class.phase);
        lines.push(settings(line, &ClassRules::default(), &class.rules).0);
        for (index, listed) in (0..).zip(class.series()) {
            lines.push(series("series", SeriesId::new(id, index), listed));
        }
        for (firm_id, firm) in &firms {
            if !matches!(&firm.appointments, Appointments::Classes(own) if !own.contains(&id)) {
                lines.push(format!("maker {} {}", firm_name(*firm_id), class_name(id)));
            }
        }
    }
    let limits = members.risk_limits().iter().filter(|it| it.scope().firm().is_some_and(sends));
    lines.extend(limits.filter_map(limit));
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

fn port(venue: &Venue, id: SessionId) -> String {
    let session = &venue.members.sessions()[usize::from(id.0)];
    let (on_halt, on_disconnect) = (session.cancel_on_halt, session.cancel_on_disconnect);
    let word = |setting| match setting {
        AutoCancel::All => "all",
        AutoCancel::Day => "day",
        _ => "none",
    };
    let kind = format!("{:?}", session.port).to_lowercase();
    let line = Line(format!("port {} {} {kind}", port_name(id), firm_name(session.firm)))
        .setting(on_halt != AutoCancel::All, "cancel-on-halt", word(on_halt))
        .setting(on_disconnect != AutoCancel::Never, "cancel-on-disconnect", word(on_disconnect))
        .number("limit-bands", session.limit_bands.as_ref().map(bands).unwrap_or_default());
    self_trade(line, "quote-stp", session.quote_self_trade).0
}

pub(super) fn self_trade(line: Line, name: &str, setting: SelfTrade) -> Line {
    if setting.mode == Prevention::Off {
        return line;
    }
    line.setting(true, name, setting.mode)
        .word(setting.by_efid, "stp-level=efid")
        .number("stp-group", setting.group)
}

pub(super) fn series(verb: &str, id: SeriesId, series: &Series) -> String {
    let (name, class, osi) = (series_name(id), class_name(id.class()), series.osi);
    let right = if osi.right() == Right::Put { "put" } else { "call" };
    let strike = Price::from_units(10 * i64::from(osi.strike().thousandths()));
    let pair =
        |prices: BestPrices| format!("{}/{}", or_dash(prices.bid()), or_dash(prices.offer()));
    let line = Line(format!("{verb} {name} {class} {} {right} {strike}", osi.expiry()))
        .setting(series.close != BestPrices::NONE, "close", pair(series.close))
        .setting(series.away != BestPrices::NONE, "away", pair(series.away));
    line.0
}

/// The statement for a class limit.
pub(super) fn limit(limit: &RiskLimit) -> Option<String> {
    let (firm, class) = (firm_name(limit.scope().firm()?), class_name(limit.scope().class()?));
    let line = Line(format!("limit {firm} {class} {}={}", limit.measure(), limit.amount()));
    Some(line.number("per", limit.interval().map(time).unwrap_or_default()).0)
}

/// Adds the settings that make `new` of `old`.
pub(super) fn settings(line: Line, old: &ClassRules, new: &ClassRules) -> Line {
    let old = all_settings(old);
    all_settings(new).iter().fold(line, |line, word| line.word(!old.contains(word), word))
}

fn all_settings(rules: &ClassRules) -> Vec<String> {
    let switch = |is_on| if is_on { "on" } else { "off" };
    let (share, complex) = (rules.entitlement, &rules.complex);
    let drill = rules.drill_through.as_ref().map_or("drill=off".into(), |drill| {
        format!("drill-amounts={} drill-interval={}", table(&drill.amounts), time(drill.interval))
    });
    vec![
        format!("ticks={}", rules.ticks),
        format!("allocation={}", rules.allocation),
        format!("dpm={}", rules.dpm.map_or("-".into(), firm_name)),
        format!("entitlement={},{},{}", share.against_one, share.against_more, share.small_order),
        format!("quote-buffer={}", tolerance(rules.quote_buffer)),
        format!("limit-bands={}", bands(&rules.limit_bands)),
        format!("market-width={}", rules.market_width.map_or("off".into(), tolerance)),
        format!("no-bid={}", rules.no_bid.map_or("off".into(), |price| price.to_string())),
        format!("put-strike={}", switch(rules.put_strike)),
        format!("market-ceiling={}", rules.market_ceiling),
        drill,
        format!("opening-widths={}", table(&rules.opening.widths)),
        format!("force-open={}", time(rules.opening.force_after)),
        format!("gth={}", switch(rules.global_hours)),
        format!("refill-seed={}", rules.refill_seed),
        format!("complex-allocation={}", if complex.pro_rata { "pro-rata" } else { "time" }),
        format!("legging-legs={}", complex.legging_legs),
        format!("complex-checks={}", switch(complex.price_checks)),
        format!("complex-drill={}", tolerance(complex.drill_through)),
        format!("coa-time={}", time(complex.coa_time)),
        format!("aim-time={}", time(complex.aim_time)),
        format!("sam-time={}", time(complex.sam_time)),
        format!("sam-minimum={}", complex.sam_minimum),
        format!("contra-share={},{}", complex.contra_against_one, complex.contra_against_more),
    ]
}

pub(super) fn time(duration: Duration) -> String {
    match duration.as_nanos() {
        nanos if nanos % 1_000_000 == 0 => format!("{}ms", duration.as_millis()),
        nanos => format!("{nanos}ns"),
    }
}

fn tolerance(rule: Tolerance) -> String {
    format!("{},{},{}", rule.percent(), rule.minimum(), rule.maximum())
}

fn rows(rows: impl Iterator<Item = (Price, String)>) -> String {
    let row = |(up_to, value)| match up_to {
        Price::MAX => format!("above:{value}"),
        _ => format!("{up_to}:{value}"),
    };
    rows.map(row).collect::<Vec<_>>().join(",")
}

fn table(table: &PriceTable) -> String {
    rows(table.rows().iter().map(|&(up_to, amount)| (up_to, amount.to_string())))
}

fn bands(bands: &LimitBands) -> String {
    let text = |buffer| match buffer {
        Buffer::Amount(amount) => amount.to_string(),
        Buffer::Percent(percent) => percent.to_string(),
        other => panic!("no scenario has words for {other:?}"),
    };
    let all = bands.bands().iter();
    rows(all.map(|it| (it.up_to, format!("{}/{}", text(it.pre_open), text(it.regular)))))
}
