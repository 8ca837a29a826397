//! What the golden file means.

mod faults;
mod printed;

use std::time::Duration;

use jiff::civil::{Weekday, time};
use strikebook_net::schedule::{Dates, GlobalHours, Schedule, Start};
use strikebook_net::server::FeedLoss;
use strikebook_shards::{
    Allocation, Appointments, AutoCancel, BestPrices, Capacities, ClassId, ClassRules,
    DrillThrough, Firm, FirmId, Idle, LimitBand, LimitBands, Market, Measure, Members, Phase, Port,
    Prevention, Price, PriceTable, RiskLimit, RiskScope, SelfTrade, Session, Ticks, Tolerance,
};

use super::*;

const GOLDEN: &str = include_str!("../../../tests/golden/config-v1.toml");

struct Opened {
    options: Options,
    market: Market,
    units: UnitPlan,
    members: Members,
    logins: usize,
    schedule: Option<(Schedule, Start)>,
}

fn open(text: &str) -> Result<Opened, ConfigError> {
    let config = Config::parse(Source::new("x.toml".into(), text.into()))?;
    let options = config.options()?;
    let mut market = config.own_market()?.unwrap_or(Market::new(value("2027-01-01")));
    config.list_series(&mut market)?;
    let Roster { members, logins, firms, .. } =
        config.roster(&market, options.net_threads.unwrap_or(1), false)?;
    config.apply_rules(&mut market, &firms)?;
    config.admin_token().and(config.admin_hosts())?;
    let units = config.units(&market, options.shards.unwrap_or(1))?;
    let schedule = config.schedule(&market)?;
    Ok(Opened { options, market, units, members, logins: logins.len(), schedule })
}

fn value<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn bands(rows: &[[&str; 3]]) -> LimitBands {
    let band = |&[up_to, pre_open, regular]: &[&str; 3]| {
        LimitBand::new(value(up_to), value(pre_open), value(regular))
    };
    LimitBands::new(&rows.iter().map(band).collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_golden_file_keeps_its_options_and_units() {
    let mut capacities = Capacities::default();
    (capacities.orders, capacities.bulk_reports) = (10_000, 2_048);
    (capacities.makers_per_class, capacities.makers_per_series) = (16, Some(8));
    (capacities.spare_series, capacities.spare_risk_limits) = (Some(4), 0);
    (capacities.strategies, capacities.auctions) = (200, 32);
    let options = Options {
        listen: Some(value("127.0.0.1:9300")),
        feed: Some(value("127.0.0.1:9310")),
        admin: Some(value("127.0.0.1:9320")),
        pitch: Default::default(),
        pending_logins: 1_024,
        feed_loss: FeedLoss::Clear,
        shards: Some(2),
        net_threads: Some(2),
        cpus: value("net=2-3,shards=4,6"),
        idle: Some(Idle::Yield),
        capacities,
        ring_slots: Some(1_024),
        open_orders: Some(5_000),
        output_bytes: 262_144,
        replay_bytes: 131_072,
    };
    let classes = vec![(ClassId(0), 1), (ClassId(1), 3)];
    let opened = open(GOLDEN).unwrap();
    assert_eq!(opened.options, options);
    assert_eq!(opened.units, UnitPlan { count: 3, shards: vec![0, 1, 1], classes });
}

#[test]
fn the_golden_file_keeps_its_market() {
    let buffer = |maximum| Tolerance::new(value("10%"), value("0.10"), value(maximum)).unwrap();
    let (mut abc, mut xyz) = (ClassRules::default(), ClassRules::default());
    (abc.ticks, abc.quote_buffer) = (Ticks::Nickel, buffer("2"));
    (xyz.allocation, xyz.quote_buffer, xyz.global_hours) =
        (Allocation::PriceTime, buffer("3"), true);
    xyz.limit_bands = bands(&[["5", "2", "1"], ["100000", "20%", "10%"]]);
    (abc.market_width, abc.no_bid, abc.put_strike, abc.drill_through) = (None, None, false, None);
    (xyz.dpm, xyz.no_bid, xyz.refill_seed) = (Some(FirmId(1)), Some(value("0.25")), 7);
    (xyz.entitlement.against_one, xyz.entitlement.against_more) = (value("50%"), value("30%"));
    (xyz.entitlement.small_order, xyz.market_ceiling) = (3, value("500"));
    xyz.market_width = Tolerance::new(value("50%"), value("5"), value("10")).ok();
    let (mut drill, rows) =
        (DrillThrough::default(), [(value("10"), value("0.15")), (Price::MAX, value("0.45"))]);
    (drill.amounts, drill.interval) = (PriceTable::new(&rows).unwrap(), Duration::from_secs(2));
    xyz.drill_through = Some(drill);
    xyz.opening.widths = PriceTable::new(&[(Price::MAX, value("1.5"))]).unwrap();
    xyz.opening.force_after = Duration::from_secs(60);
    let amount =
        |percent, least| Tolerance::new(value(percent), value(least), value("0.5")).unwrap();
    let complex = &mut abc.complex;
    (complex.legging_legs, complex.coa_time) = (2, Duration::from_millis(250));
    complex.drill_through = amount("5%", "0.02");
    let complex = &mut xyz.complex;
    (complex.pro_rata, complex.legging_legs, complex.price_checks) = (true, 2, false);
    (complex.drill_through, complex.sam_minimum) = (amount("8%", "0.03"), 750);
    [complex.coa_time, complex.aim_time, complex.sam_time] =
        [50, 300, 1_000].map(Duration::from_millis);
    (complex.contra_against_one, complex.contra_against_more) = (value("45%"), value("35%"));
    let market = open(GOLDEN).unwrap().market;
    let classes: Vec<_> =
        market.classes().map(|(_, class)| (class.name(), &class.rules, class.phase)).collect();
    assert_eq!(classes, [("ABC", &abc, Phase::Halted), ("XYZ", &xyz, Phase::Open)]);
    assert_eq!(market.date(), value("2027-01-04"));

    let cents =
        |bid, ask| BestPrices::new(Some(Price::from_cents(bid)), Some(Price::from_cents(ask)));
    let series: Vec<_> =
        market.all_series().map(|(_, series)| (series.osi, series.away, series.close)).collect();
    let expected = [
        (value("ABC270115P00100000"), BestPrices::NONE, BestPrices::NONE),
        (value("XYZ270115C00012500"), cents(105, 110), cents(105, 110)),
        (value("XYZ1270115C00012500"), cents(0, 7), cents(1, 9)),
    ];
    assert_eq!(series, expected);
}

#[test]
fn the_golden_file_keeps_its_members() {
    let firm = |efid, others: &[&str], appointments| {
        let mut firm = Firm::new(value(efid));
        firm.other_efids = Some(others.iter().map(|efid| value(efid)).collect());
        firm.appointments = appointments;
        firm
    };
    let mut firms = [
        firm("BRKR", &[], Appointments::Classes(vec![])),
        firm("MM01", &["MM02"], Appointments::Classes(vec![ClassId(1)])),
        firm("SPEC", &[], Appointments::All),
    ];
    (firms[1].risk_group, firms[2].risk_group) = (Some(0), Some(0));
    let mut orders = Session::new(FirmId(0), Port::Order);
    (orders.handle, orders.open_orders, orders.cancel_on_halt) = (1, Some(100), AutoCancel::Never);
    orders.cancel_on_disconnect = AutoCancel::Day;
    (orders.modify_keeps_id, orders.limit_bands) =
        (false, Some(bands(&[["100000", "0.5", "0.25"]])));
    let mut quotes = Session::new(FirmId(1), Port::Bulk);
    (quotes.handle, quotes.restate_quotes, quotes.modify_keeps_id) = (1, false, false);
    quotes.quote_self_trade = SelfTrade::new(Prevention::CancelOldest);
    (quotes.quote_self_trade.by_efid, quotes.quote_self_trade.group) = (true, b'A');
    let mut purges = Session::new(FirmId(1), Port::Purge);
    [orders.restate_carried, quotes.restate_carried, purges.restate_carried] = [true; 3];
    purges.modify_keeps_id = false;

    let Opened { members, logins, .. } = open(GOLDEN).unwrap();
    assert_eq!(
        (members.firms(), members.sessions(), logins),
        (&firms[..], &[orders, quotes, purges][..], 4)
    );
    let (second, maker) =
        (Some(Duration::from_secs(1)), |class| RiskScope::of_class(FirmId(1), ClassId(class)));
    let limits = [
        RiskLimit::new(maker(1), Measure::Percent, 300, second),
        RiskLimit::new(maker(0), Measure::Percent, 500, second),
        RiskLimit::new(RiskScope::of_firm(FirmId(0)), Measure::Notional, 1_000_000, None),
        RiskLimit::new(RiskScope::of_group(0), Measure::Trips, 10, None),
    ];
    assert_eq!(members.risk_limits(), limits.map(Result::unwrap));
}

#[test]
fn the_golden_file_keeps_its_schedule() {
    let at = |hour, minute| time(hour, minute, 0, 0);
    let (mut schedule, mut hours) = (Schedule::default(), GlobalHours::default());
    (schedule.pre_open, schedule.open, schedule.close) = (at(8, 0), at(9, 31), at(16, 1));
    (hours.pre_open, hours.open, hours.close) = (at(19, 0), at(19, 30), at(9, 15));
    (schedule.near_close, schedule.global_hours) = (Duration::from_secs(120), Some(hours));
    schedule.weekdays = Weekday::Monday.cycle_forward().take(4).collect();
    schedule.holidays = [value("2027-01-18")].into();
    schedule.early_closes = [(value("2027-01-14"), at(13, 0))].into();
    let mut start = Start::default();
    (start.dates, start.rehearse_from) = (Some(Dates::Market), Some(value("2027-01-11T03:00")));
    start.closes = [(ClassId(1), at(16, 15))].into();
    assert_eq!(open(GOLDEN).unwrap().schedule, Some((schedule, start)));
    assert_eq!(open("[schedule]").unwrap().schedule, Some(Default::default()));
}

#[test]
fn a_time_is_read_on_either_clock() {
    for close in ["16:15:00", "\"16:15\"", "\"4:15 pm\"", "\"04:15:00 PM\""] {
        let (schedule, _) = open(&format!("schedule.close = {close}")).unwrap().schedule.unwrap();
        assert_eq!(schedule.close, time(16, 15, 0, 0));
    }
}

#[test]
fn a_file_copied_from_a_page_is_read_and_keeps_its_line_numbers() {
    let copied = format!("```toml\n{}```\n", GOLDEN.replace(" = ", "\u{a0}=\u{202f}"));
    assert_eq!(open(&copied).unwrap().options, open(GOLDEN).unwrap().options);
    let fault = open("```\nshard\u{a0}= 1\n```").err().unwrap().to_string();
    assert!(fault.contains("line 2: unknown key `shard`"), "{fault}");
}

const ONE_CLASS: &str = "[classes.A]\nseries = [{ osi = \"A270115C00001000\" }]\n";

#[test]
fn a_demo_firm_goes_by_its_efid() {
    let limit = "[[risk_limits]]\nfirm = \"QUAB\"\nmeasure = \"executions\"\namount = 1";
    let Opened { market, members, .. } =
        open(&format!("{ONE_CLASS}dpm = \"QUAB\"\n{limit}")).unwrap();
    let dpm = market.class(ClassId(0)).unwrap().rules.dpm.unwrap();
    assert_eq!(members.firms()[usize::from(dpm.0)].efid, value("QUAB"));
    assert_eq!(members.risk_limits()[0].scope(), RiskScope::of_firm(dpm));
}

#[test]
fn a_class_is_checked_once_it_has_all_of_its_keys() {
    let fault =
        |keys: &str| open(&format!("{ONE_CLASS}{keys}")).err().map(|fault| fault.to_string());
    assert_eq!(fault("phase = \"gth\"\nglobal_hours = true"), None);
    assert!(fault("phase = \"gth\"").unwrap().contains("line 3: class A starts in gth without"));
    assert!(fault("close = \"16:15\"").unwrap().contains("line 3: close: this needs a [schedule]"));
    let defaults = "[class_defaults]\nmarket_ceiling = 9.99\nput_strike = true";
    assert_eq!(fault(&format!("ticks = \"penny-all\"\n{defaults}")), None);
    assert!(fault(defaults).unwrap().contains("line 4: market_ceiling: the market ceiling"));
}

#[test]
fn an_empty_file_sets_nothing() {
    let opened = open("").unwrap();
    assert_eq!(opened.options, Config::default().options().unwrap());
    let demo = strikebook_net::server::demo_logins(1).1.len();
    assert_eq!((opened.market.series_count(), opened.logins, opened.schedule), (0, demo, None));
}
