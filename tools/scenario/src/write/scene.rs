//! The statements that declare and change classes, series, firms, ports and limits.

use std::time::Duration;

use strikebook_shards::{
    AutoCancel, AwayPrice, BestPrices, Buffer, ClassId, ClassRules, FirmId, LimitBands, Phase,
    Prevention, Price, PriceTable, Right, RiskLimit, SelfTrade, Series, SessionId, Tolerance, Trip,
};

use super::{Line, Pen, or_dash};

impl Pen<'_> {
    /// `firm`.
    pub fn firm(self, id: FirmId) -> String {
        let firm = &self.1.firms()[usize::from(id.0)];
        let others = firm.other_efids.iter().flatten().map(ToString::to_string);
        let others = others.reduce(|all, one| format!("{all},{one}")).unwrap_or("-".into());
        let line = Line(format!("firm {} efid={}", self.0.firm(id), firm.efid))
            .setting(firm.other_efids.is_some(), "other-efids", others)
            .setting(firm.risk_group.is_some(), "risk-group", firm.risk_group.unwrap_or(0));
        line.0
    }

    /// `port`.
    pub fn port(self, id: SessionId) -> String {
        let session = &self.1.sessions()[usize::from(id.0)];
        let (on_halt, on_disconnect) = (session.cancel_on_halt, session.cancel_on_disconnect);
        let word = |setting| match setting {
            AutoCancel::All => "all",
            AutoCancel::Day => "day",
            _ => "none",
        };
        let kind = format!("{:?}", session.port).to_lowercase();
        let line = Line(format!("port {} {} {kind}", self.0.port(id), self.0.firm(session.firm)))
            .setting(on_halt != AutoCancel::All, "cancel-on-halt", word(on_halt))
            .setting(
                on_disconnect != AutoCancel::Never,
                "cancel-on-disconnect",
                word(on_disconnect),
            )
            .number("limit-bands", session.limit_bands.as_ref().map(bands).unwrap_or_default());
        self_trade(line, "quote-stp", session.quote_self_trade).0
    }

    /// `class`.
    pub fn class(self, id: ClassId, phase: Phase, rules: &ClassRules) -> String {
        let line = Line(format!("class {}", self.0.class(id)));
        self.settings(
            line.setting(phase != Phase::Open, "phase", phase),
            &ClassRules::default(),
            rules,
        )
        .0
    }

    /// `rules`, which needs a setting even if none changes.
    pub fn rules(self, id: ClassId, old: &ClassRules, new: &ClassRules) -> String {
        let line = self.settings(Line(format!("rules {}", self.0.class(id))), old, new);
        line.setting(old == new, "ticks", new.ticks).0
    }

    /// `maker`.
    pub fn maker(self, firm: FirmId, class: ClassId) -> String {
        format!("maker {} {}", self.0.firm(firm), self.0.class(class))
    }

    /// `series` or `list`.
    pub fn series(self, verb: &str, name: &str, class: ClassId, series: &Series) -> String {
        let (class, osi) = (self.0.class(class), series.osi);
        let right = if osi.right() == Right::Put { "put" } else { "call" };
        let strike = Price::from_units(10 * i64::from(osi.strike().thousandths()));
        let pair =
            |prices: BestPrices| format!("{}/{}", or_dash(prices.bid()), or_dash(prices.offer()));
        let line = Line(format!("{verb} {name} {class} {} {right} {strike}", osi.expiry()))
            .setting(series.close != BestPrices::NONE, "close", pair(series.close))
            .setting(series.away != BestPrices::NONE, "away", pair(series.away));
        line.0
    }

    /// `away` or `prior-close`, unless there are no prices.
    pub fn prices<'a>(
        self,
        verb: &str,
        prices: impl Iterator<Item = &'a AwayPrice>,
    ) -> Option<String> {
        let words = |AwayPrice { series, prices, .. }: &AwayPrice| {
            format!(
                " {} {} {}",
                self.0.series(*series),
                or_dash(prices.bid()),
                or_dash(prices.offer())
            )
        };
        Some(format!("{verb}{}", prices.map(words).reduce(|all, one| all + &one)?))
    }

    /// `limit`, for one in a class.
    pub fn limit(self, limit: &RiskLimit) -> Option<String> {
        let (firm, class) =
            (self.0.firm(limit.scope().firm()?), self.0.class(limit.scope().class()?));
        let line = Line(format!("limit {firm} {class} {}={}", limit.measure(), limit.amount()));
        Some(line.number("per", limit.interval().map(time).unwrap_or_default()).0)
    }

    /// `trip`, without its count of resets.
    pub fn trip(self, trip: &Trip) -> Option<String> {
        let whose = match trip.scope.group() {
            Some(group) => format!("group {group}"),
            None => format!("firm {}", self.0.firm(trip.scope.firm()?)),
        };
        Some(format!("trip {whose} {}", trip.measure))
    }

    /// Adds the settings that make `new` of `old`.
    fn settings(self, line: Line, old: &ClassRules, new: &ClassRules) -> Line {
        let old = self.all_settings(old);
        self.all_settings(new).iter().fold(line, |line, word| line.word(!old.contains(word), word))
    }

    fn all_settings(self, rules: &ClassRules) -> Vec<String> {
        let switch = |is_on| if is_on { "on" } else { "off" };
        let (share, complex) = (rules.entitlement, &rules.complex);
        let drill = rules.drill_through.as_ref().map_or("drill=off".into(), |drill| {
            format!(
                "drill-amounts={} drill-interval={}",
                table(&drill.amounts),
                time(drill.interval)
            )
        });
        vec![
            format!("ticks={}", rules.ticks),
            format!("allocation={}", rules.allocation),
            format!("dpm={}", rules.dpm.map_or("-".into(), |it| self.0.firm(it))),
            format!(
                "entitlement={},{},{}",
                share.against_one, share.against_more, share.small_order
            ),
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
}

pub(super) fn self_trade(line: Line, name: &str, setting: SelfTrade) -> Line {
    if setting.mode == Prevention::Off {
        return line;
    }
    line.setting(true, name, setting.mode)
        .word(setting.by_efid, "stp-level=efid")
        .number("stp-group", setting.group)
}

/// A `TIME`.
pub fn time(duration: Duration) -> String {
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
